//! The notations that are read.

/// The language that a grammar file is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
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
}
