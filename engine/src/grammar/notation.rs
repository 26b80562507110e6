//! The notations that are read.

/// The language that a grammar file is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub enum Notation {
    /// Textbook rules such as `E -> E + E | n` (`.cfg`).
    Plain,
    /// glrdbg's own, with tokens and rules in one file (`.glr`).
    Native,
    /// bison or yacc (`.y`).
    Bison,
    /// menhir or ocamlyacc (`.mly`).
    Menhir,
    /// A flex lexer alone (`.l`): the grammar is any sequence of its tokens.
    Flex,
    /// An ocamllex lexer alone (`.mll`): the grammar is any sequence of its tokens.
    Ocamllex,
    /// EBNF in any [`Dialect`] (`.ebnf`).
    Ebnf,
    /// ABNF, as RFC 5234 and RFC 7405 define it (`.abnf`).
    Abnf,
    /// ANTLR 4 (`.g4`).
    Antlr,
    /// Lark (`.lark`), as its LALR parser reads it if that would accept the grammar, and else as its
    /// Earley parser does. A grammar that was read says which.
    Lark,
    /// Lark, with its LALR parser and contextual lexer.
    LarkLalr,
    /// Lark, with its Earley parser.
    LarkEarley,
}

/// How a notation writes things, and what its tool does. Past the readers, code asks this, and never
/// which notation it has.
#[cfg_attr(not(feature = "workbench"), allow(dead_code))]
pub(crate) struct Syntax {
    extensions: &'static [&'static str],
    /// The cargo feature that holds its reader.
    pub(crate) feature: &'static str,
    /// The notation of the file that has its tokens' patterns, if its own has none.
    lexer: Option<Notation>,
    /// A small rule.
    pub(crate) example: &'static str,
    /// A new rule: what stands before its name, after it, between two branches, and at its end.
    pub(crate) rule: [&'static str; 4],
    /// What parts two branches.
    pub(crate) bar: &'static str,
    /// A branch with no symbols.
    pub(crate) empty: &'static str,
    /// What joins the words of a name.
    pub(crate) joiner: char,
    /// What opens each kind of comment, and what closes it.
    pub(crate) comments: &'static [[&'static str; 2]],
    /// As in a textbook, `aSb` may be three symbols, and a name may have primes.
    pub(crate) is_textbook: bool,
    /// Its symbols are spelled as in a native grammar.
    pub(crate) spells_natively: bool,
    /// It has `%left` and `%prec`.
    pub(crate) has_precedence: bool,
    /// `%soft` and its kin can stand in the grammar's own file.
    pub(crate) declares_lexing: bool,
    /// It has `x*`, `x+` and `x?`, and brackets.
    pub(crate) has_operators: bool,
    /// It has menhir's rules `option`, `list` and their kin.
    pub(crate) has_library: bool,
    /// What marks a rule that the tool writes out where it is used.
    pub(crate) inline: Option<&'static str>,
    /// The declaration that names a kind of table.
    pub(crate) table: Option<&'static str>,
    /// The declaration that asks the tool for a general parser.
    pub(crate) glr: Option<&'static str>,
    pub(crate) actions: Option<Language>,
    /// Branches with no action of their own have that of the next.
    pub(crate) shares_actions: bool,
    /// The generator whose parser takes yacc's default at each conflict.
    pub(crate) yacc_tool: Option<&'static str>,
    /// The tool that takes one reading of an ambiguous input, in silence.
    pub(crate) deciding_tool: Option<&'static str>,
    /// Its tool chooses among alternatives from the top, and knows no shifts or reductions.
    pub(crate) is_top_down: bool,
    /// In a left-recursive rule, the order of the alternatives ranks their operators.
    pub(crate) ranks_by_order: bool,
    /// What stands before the name that an alternative gives its nodes.
    pub(crate) label: Option<&'static str>,
    /// What marks a rule that makes no node for a single child.
    pub(crate) collapse: Option<&'static str>,
    /// What stands between a token's name and its priority. Without it, the earlier rule wins a tie.
    pub(crate) priority: Option<&'static str>,
    /// The tool that ends a pattern of the grammar's own file at a word boundary, unasked.
    pub(crate) adds_word_boundaries: Option<&'static str>,
}

#[cfg(feature = "explain")]
impl Syntax {
    /// The tool whose parser takes one of several readings.
    pub(crate) fn tool(&self) -> Option<&'static str> {
        self.yacc_tool.or(self.deciding_tool)
    }
}

/// The language of a grammar's actions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Language {
    C,
    Ocaml,
}

const BASE: Syntax = Syntax {
    extensions: &[],
    feature: "compiler",
    lexer: None,
    example: "s : A s | B ;",
    rule: ["\n", "\n  : ", "\n  | ", "\n  ;"],
    bar: "|",
    empty: "%empty",
    joiner: '_',
    comments: &[["/*", "*/"], ["//", "\n"]],
    is_textbook: false,
    spells_natively: false,
    has_precedence: false,
    declares_lexing: false,
    has_operators: false,
    has_library: false,
    inline: None,
    table: None,
    glr: None,
    actions: None,
    shares_actions: false,
    yacc_tool: None,
    deciding_tool: None,
    is_top_down: false,
    ranks_by_order: false,
    label: None,
    collapse: None,
    priority: None,
    adds_word_boundaries: None,
};

impl Notation {
    /// The notation that the extension of the file `name` stands for.
    pub fn of_file(name: &str) -> Option<Notation> {
        use Notation::*;
        let extension = name.rsplit_once('.')?.1.to_ascii_lowercase();
        let all = [Plain, Native, Bison, Menhir, Flex, Ocamllex, Ebnf, Abnf, Antlr, Lark];
        all.into_iter().find(|it| it.extensions().contains(&&*extension))
    }

    /// The extensions of its files, the usual one first.
    pub fn extensions(self) -> &'static [&'static str] {
        self.syntax().extensions
    }

    /// The notation of the lexer that goes with such a grammar, as flex goes with bison.
    pub fn lexer(self) -> Option<Notation> {
        self.syntax().lexer
    }

    /// Whether it has tokens and no rules.
    pub fn is_lexer(self) -> bool {
        matches!(self, Notation::Flex | Notation::Ocamllex)
    }

    /// Whether it is written as in a textbook, so that the reader must guess where a symbol ends.
    pub fn is_textbook(self) -> bool {
        self.syntax().is_textbook
    }

    /// Whether its rules and the patterns of their tokens stand in one notation.
    pub fn defines_tokens(self) -> bool {
        !self.is_textbook() && !self.is_lexer() && self.lexer().is_none()
    }

    /// Whether its tool chooses among alternatives from the top, so that its users know no shifts or reductions.
    pub fn is_top_down(self) -> bool {
        self.syntax().is_top_down
    }

    /// Whether its files are written for another tool.
    pub fn is_foreign(self) -> bool {
        !self.is_textbook() && !self.syntax().spells_natively
    }

    pub(crate) fn syntax(self) -> &'static Syntax {
        match self {
            Notation::Plain => &Syntax {
                extensions: &["cfg"],
                example: "S -> a S | b",
                rule: ["", " -> ", " | ", ""],
                empty: "ε",
                comments: &[["/*", "*/"], ["//", "\n"], ["#", "\n"]],
                is_textbook: true,
                has_precedence: true,
                ..BASE
            },
            Notation::Native => &Syntax {
                extensions: &["glr"],
                feature: "native",
                comments: &[["/*", "*/"], ["//", "\n"], ["#", "\n"]],
                spells_natively: true,
                has_precedence: true,
                declares_lexing: true,
                has_operators: true,
                table: Some("%table"),
                ..BASE
            },
            Notation::Bison => &Syntax {
                extensions: &["y", "yy", "ypp", "yxx", "y++", "yacc", "jison"],
                feature: "bison",
                lexer: Some(Notation::Flex),
                has_precedence: true,
                table: Some("%define lr.type"),
                glr: Some("%glr-parser"),
                actions: Some(Language::C),
                yacc_tool: Some("bison"),
                adds_word_boundaries: Some("jison"),
                ..BASE
            },
            Notation::Menhir => &Syntax {
                extensions: &["mly"],
                feature: "menhir",
                lexer: Some(Notation::Ocamllex),
                rule: ["\n", ":\n  | ", "\n  | ", ""],
                empty: "",
                comments: &[["/*", "*/"], ["//", "\n"], ["(*", "*)"]],
                has_precedence: true,
                has_library: true,
                inline: Some("%inline"),
                actions: Some(Language::Ocaml),
                shares_actions: true,
                yacc_tool: Some("menhir"),
                ..BASE
            },
            Notation::Flex => &Syntax {
                extensions: &["l", "ll", "lex", "lpp", "lxx", "l++", "flex"],
                feature: "bison",
                ..BASE
            },
            Notation::Ocamllex => &Syntax { extensions: &["mll"], feature: "menhir", ..BASE },
            Notation::Ebnf => &Syntax {
                extensions: &["ebnf", "isoebnf"],
                empty: "",
                feature: "ebnf",
                comments: &[["/*", "*/"], ["(*", "*)"], ["//", "\n"], ["#", "\n"]],
                spells_natively: true,
                ..BASE
            },
            Notation::Abnf => &Syntax {
                extensions: &["abnf"],
                feature: "ebnf",
                bar: "/",
                empty: "\"\"",
                joiner: '-',
                comments: &[[";", "\n"]],
                spells_natively: true,
                ..BASE
            },
            Notation::Antlr => &Syntax {
                extensions: &["g4"],
                feature: "antlr",
                empty: "",
                deciding_tool: Some("ANTLR"),
                is_top_down: true,
                ranks_by_order: true,
                ..BASE
            },
            Notation::Lark | Notation::LarkLalr | Notation::LarkEarley => &Syntax {
                extensions: &["lark"],
                feature: "lark",
                comments: &[["//", "\n"], ["#", "\n"]],
                empty: "",
                deciding_tool: Some("Lark"),
                label: Some("->"),
                collapse: Some("?"),
                priority: Some("."),
                ..BASE
            },
        }
    }
}

/// A style of EBNF.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub enum Dialect {
    /// That of XML: `[a-z]` is a class, `#x20` a character, and a backslash is itself.
    W3c,
    /// ISO 14977: `a = b, [c], {d};`.
    Iso,
    /// `a = b [c] {d}.`
    Wirth,
    /// The mixtures of language manuals, where `[ ]` is an option or a class by its content.
    Manual,
    /// `a: b [c] d*`, as in Python's grammar.
    Python,
    /// One alternative a line, as in the Java and C standards.
    Lines,
}

/// `w3c`, `iso`, `wirth`, `manual`, `python` or `lines`.
impl std::fmt::Display for Dialect {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(["w3c", "iso", "wirth", "manual", "python", "lines"][*self as usize])
    }
}
