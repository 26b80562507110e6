//! The flags that say which grammar is read, how, and which of its warnings are accepted.

use std::path::{Path, PathBuf};

use encoding_rs::Encoding;
use glrdbg_engine::{Code, Diagnostic, Dialect, Notation, Place, ReadOptions, Severity};
use serde::{Deserialize, Serialize};

request! {
    pub struct GrammarArgs {
        /// A grammar file (.cfg, .glr, .y, .mly, .ebnf, .abnf, .g4, .lark), or a name from `glrdbg examples`
        #[serde(rename = "path")]
        #[arg(value_name = "GRAMMAR", value_hint = clap::ValueHint::FilePath)]
        pub grammar: PathBuf,

        /// A flex or ocamllex lexer, or overrides in native token syntax (repeatable)
        #[arg(long, value_name = "FILE", help_heading = "Grammar")]
        pub lexer: Vec<PathBuf>,

        /// Read the grammar in this notation, whatever its extension and content say
        #[arg(long, value_name = "NAME", help_heading = "Grammar")]
        pub notation: Option<NotationChoice>,

        /// Read the grammar as EBNF in this dialect
        #[arg(long, value_name = "NAME", help_heading = "Grammar")]
        pub dialect: Option<DialectChoice>,

        /// Read an EBNF or ABNF grammar's input by characters, or as tokens with blanks between them
        #[arg(long, help_heading = "Grammar")]
        pub level: Option<Level>,

        /// In a plain grammar, read a word such as au as the letters a u
        #[arg(long, help_heading = "Grammar")]
        pub split_letters: bool,
        /// The input is bytes, not text
        #[arg(long, help_heading = "Grammar", conflicts_with = "encoding")]
        pub bytes: bool,

        /// Start from this non-terminal
        #[arg(long, value_name = "NAME", help_heading = "Grammar")]
        pub start: Option<String>,

        /// Say whether a predicate holds: its code, a name in it or FILE:LINE, and then =true or =false (repeatable)
        #[arg(long, value_name = "WHICH=BOOL", value_parser = Predicate::parse, help_heading = "Grammar")]
        pub predicate: Vec<Predicate>,

        /// Read the input as token names, with no lexer
        #[arg(long, help_heading = "Grammar")]
        pub token_names: bool,

        /// Let keywords match their names in any case
        #[arg(long, help_heading = "Grammar")]
        pub ignore_case: bool,

        /// The encoding of files that are not UTF-8, such as latin1 or utf-16le
        #[arg(long, value_name = "NAME", value_parser = super::decode::named, help_heading = "Grammar")]
        pub encoding: Option<&'static Encoding>,

        /// Leave out the warnings with a code, or about FILE or FILE:LINE; `: CODE` or `: TEXT` narrows a file (repeatable)
        #[arg(long, value_name = "WHICH", value_parser = Accepted::parse, help_heading = "Grammar")]
        pub accept: Vec<Accepted>,

        /// Read no glrdbg.toml
        #[arg(long, help_heading = "Grammar")]
        pub no_project: bool,

        #[serde(skip)]
        #[arg(skip)]
        pub project: ProjectSearch,
    }
}

/// What came of looking for the grammar's entry in a project file.
#[derive(Clone, Default)]
pub struct ProjectSearch {
    pub has_entry: bool,
    /// Where a project file was looked for, whether or not there is one.
    pub paths: Vec<PathBuf>,
    pub warnings: Vec<Diagnostic>,
}

choice! {
    pub enum NotationChoice for Notation {
        Plain, Native, Bison, Menhir, Ebnf, Abnf, Antlr, Lark, LarkLalr, LarkEarley
    }
}

choice!(pub enum DialectChoice for Dialect { W3c, Iso, Wirth, Manual, Python, Lines });

choice!(
    pub enum Level {
        Characters,
        Tokens,
    }
);

impl GrammarArgs {
    /// `options`, with what the flags say of the notation.
    pub(super) fn notation_options(&self, mut options: ReadOptions) -> ReadOptions {
        if let Some(notation) = self.notation {
            options = options.notation(notation.into());
        }
        if let Some(dialect) = self.dialect {
            options = options.dialect(dialect.into());
        }
        if let Some(level) = self.level {
            options = options.character_level(level == Level::Characters);
        }
        if self.split_letters {
            options = options.split_letters();
        }
        for Predicate { which, holds } in &self.predicate {
            options = options.predicate(which, *holds);
        }
        if self.bytes { options.bytes() } else { options }
    }

    /// The flags about the notation, as words of a command line.
    pub fn notation_flags(&self) -> Vec<String> {
        fn flag(name: &str, value: Option<impl Serialize>) -> Option<String> {
            Some(format!("--{name}={}", serde_json::to_value(value?).ok()?.as_str()?))
        }
        let bytes = self.bytes.then(|| "--bytes".to_owned());
        [
            flag("notation", self.notation),
            flag("dialect", self.dialect),
            flag("level", self.level),
            bytes,
            self.split_letters.then(|| "--split-letters".to_owned()),
        ]
        .into_iter()
        .flatten()
        .chain(self.predicate.iter().map(|it| format!("--predicate={}={}", it.which, it.holds)))
        .collect()
    }

    /// The grammar at `path`, or of that bundled name, with no flag given.
    pub fn of(path: impl Into<PathBuf>) -> Self {
        GrammarArgs { grammar: path.into(), ..Self::default() }
    }
}

/// The value that the user gives to a predicate.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct Predicate {
    which: String,
    holds: bool,
}

impl Predicate {
    pub fn parse(written: &str) -> Result<Self, &'static str> {
        let parts = written.rsplit_once('=').and_then(|(which, holds)| {
            Some(Predicate { which: which.trim().to_owned(), holds: holds.trim().parse().ok()? })
        });
        parts.ok_or(
            "write the predicate's code, a name in it or FILE:LINE, and then =true or =false",
        )
    }
}

impl TryFrom<String> for Predicate {
    type Error = &'static str;

    fn try_from(written: String) -> Result<Self, Self::Error> {
        Predicate::parse(&written)
    }
}

/// Warnings that the user has checked: a code; or `FILE` or `FILE:LINE`, perhaps followed by `: ` and a code or a part of the message.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct Accepted {
    written: String,
    file: String,
    line: Option<usize>,
    says: String,
}

impl Accepted {
    pub fn parse(written: &str) -> Result<Self, &'static str> {
        let (place, says) = written.split_once(": ").unwrap_or((written, ""));
        let numbered =
            place.rsplit_once(':').and_then(|(file, line)| Some((file, line.parse().ok()?)));
        let (file, line) = numbered.map_or((place, None), |(file, line)| (file, Some(line)));
        if file.is_empty() {
            return Err(
                "write a code, FILE or FILE:LINE; `: ` and a code or a part of the message may follow a file",
            );
        }
        Ok(Accepted {
            written: written.to_owned(),
            file: file.replace('\\', "/"),
            line,
            says: says.to_owned(),
        })
    }

    pub fn covers(&self, diagnostic: &Diagnostic) -> bool {
        let code = diagnostic.code().name();
        let is_at = |place: &Place| {
            place.file().is_some_and(|file| Path::new(file).ends_with(&self.file))
                && self.line.is_none_or(|line| line == place.line())
        };
        let is_meant = self.says == code || diagnostic.message().contains(&self.says);
        diagnostic.severity() != Severity::Error
            && (self.written == code || is_meant && diagnostic.place().is_some_and(is_at))
    }

    /// Whether it is meant for warnings that only an input can bring.
    pub fn is_for_inputs(&self) -> bool {
        [&self.written, &self.says].iter().any(|it| *it == Code::DroppedText.name())
    }

    /// The warning for an entry that covers no diagnostic.
    pub fn stale(&self) -> Diagnostic {
        let message = format!("`{}` is accepted, but no warning matches it", self.written);
        Code::StaleAccept
            .warning(message)
            .with_help("the file may have changed: correct it, or remove it")
    }
}

impl TryFrom<String> for Accepted {
    type Error = &'static str;

    fn try_from(written: String) -> Result<Self, Self::Error> {
        Accepted::parse(&written)
    }
}

/// Those of `diagnostics` that none of `accepted` covers.
pub fn unaccepted<'d>(
    accepted: &[Accepted],
    diagnostics: impl IntoIterator<Item = &'d Diagnostic>,
) -> Vec<Diagnostic> {
    diagnostics
        .into_iter()
        .filter(|one| !accepted.iter().any(|it| it.covers(one)))
        .cloned()
        .collect()
}
