//! The kinds of diagnostic.

use std::fmt;

macro_rules! codes {
    ($($(#[$meaning:meta])* $variant:ident = $name:literal,)*) => {
        /// What kind of thing a [`Diagnostic`](super::Diagnostic) says. Unlike the wording of a message, a
        /// code is the same in every notation and stays in later releases.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $($(#[$meaning])* $variant,)*
        }

        impl Code {
            /// Every code.
            pub const ALL: &'static [Code] = &[$(Code::$variant,)*];

            /// The code as messages and JSON give it, such as `undefined-symbol`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Code::$variant => $name,)*
                }
            }
        }
    };
}

codes! {
    /// The text is not written as its notation requires.
    Malformed = "malformed",
    /// A name has no rule, token, mode or other definition.
    UndefinedSymbol = "undefined-symbol",
    /// A name is defined twice, or gets two precedences.
    RedefinedSymbol = "redefined-symbol",
    /// The file has no rules.
    NoRules = "no-rules",
    /// The start symbol does not exist, or had to be guessed.
    StartSymbol = "start-symbol",
    /// A template is given arguments that it cannot take.
    WrongArguments = "wrong-arguments",
    /// An imported file is missing, or imports itself.
    Import = "import",
    /// A token can match the empty string.
    EmptyToken = "empty-token",
    /// A restriction cannot be used, or leaves nothing.
    Restriction = "restriction",
    /// A notation, or a part of one, is not read or is passed over.
    Unsupported = "unsupported",
    /// The text can be read in several ways, and one was taken.
    GuessedReading = "guessed-reading",
    /// Code that is not run may decide something, and one outcome was assumed.
    AssumedCode = "assumed-code",
    /// The grammar's own tool would refuse it, or act otherwise.
    ToolDiffers = "tool-differs",
    /// An alternative stands twice.
    RepeatedAlternative = "repeated-alternative",
    /// No sentence needs a rule or a template.
    UnusedRule = "unused-rule",
    /// A rule derives no text.
    UnproductiveRule = "unproductive-rule",
    /// A rule derives itself.
    Cycle = "cycle",
    /// Precedence or yacc's default keeps a rule from ever being reduced.
    NeverReduced = "never-reduced",
    /// No text gives a token.
    UnmatchedToken = "unmatched-token",
    /// One literal takes text from another.
    OverlappingTokens = "overlapping-tokens",
    /// A precedence settles no conflict.
    UnusedPrecedence = "unused-precedence",
    /// The table has conflicts that are not expected, or that the engine cannot follow.
    Conflict = "conflict",
    /// Another table would act otherwise, or another engine or table was taken.
    TableChoice = "table-choice",
    /// The input is no sentence.
    UnexpectedToken = "unexpected-token",
    /// The parse needs prose or an undefined rule, so the input is neither accepted nor rejected.
    NoVerdict = "no-verdict",
    /// Why the input, or a reading of it, was rejected.
    RejectionCause = "rejection-cause",
    /// flex's default rule skips text of the input that no rule matches.
    DroppedText = "dropped-text",
    /// An input has several trees.
    Ambiguity = "ambiguity",
    /// A token that was given from outside does not fit the grammar or the text.
    BadToken = "bad-token",
    /// A stored parser is damaged, is of another version, or lacks a table.
    StoredParser = "stored-parser",
    /// The arguments ask for something that cannot be done.
    Usage = "usage",
    /// A file or the terminal cannot be read or written.
    File = "file",
    /// A file is no text in its encoding.
    Encoding = "encoding",
    /// `glrdbg.toml` has a fault.
    Project = "project",
    /// A file of cases has a fault.
    Cases = "cases",
    /// A lexer beside the grammar is not used.
    LexerChoice = "lexer-choice",
    /// An `accept` matches no warning.
    StaleAccept = "stale-accept",
    /// A fix was written, is not safe, or was not found.
    Fix = "fix",
    /// No sentence was found.
    NoSentence = "no-sentence",
    /// The result cannot keep all that the grammar says.
    Untranslatable = "untranslatable",
    /// A remark on a construction of the workbench, or on its automaton.
    Construction = "construction",
    /// A finding was denied by `--deny`.
    Denied = "denied",
    /// A limit was reached, or the work was cancelled.
    Limit = "limit",
    /// A program's own message, from `Diagnostic::new`.
    Other = "other",
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
