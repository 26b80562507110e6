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

impl Notation {
    /// The generator whose parser takes yacc's default at each conflict of such a grammar.
    pub(crate) fn yacc_tool(self) -> Option<&'static str> {
        match self {
            Notation::Bison => Some("bison"),
            Notation::Menhir => Some("menhir"),
            _ => None,
        }
    }

    /// The tool that takes one reading of an ambiguous input, in silence.
    pub(crate) fn deciding_tool(self) -> Option<&'static str> {
        match self {
            Notation::Antlr => Some("ANTLR"),
            Notation::Lark | Notation::LarkLalr | Notation::LarkEarley => Some("Lark"),
            _ => None,
        }
    }

    /// Whether its symbols are spelled as in a native grammar.
    pub(crate) fn spells_natively(self) -> bool {
        matches!(self, Notation::Native | Notation::Ebnf | Notation::Abnf)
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
