//! A native file as it is written.

use super::scan::Word;
use crate::grammar::ebnf::{Expr, Prec};
use crate::grammar::{Associativity, Directives};
use crate::source::Span;

#[derive(Default)]
pub(super) struct File<'w> {
    pub(super) lexical: Vec<Lexical<'w>>,
    pub(super) fragments: Vec<(&'w Word<'w>, &'w Word<'w>)>,
    /// The names of each `%mode` block.
    pub(super) blocks: Vec<Vec<&'w Word<'w>>>,
    /// The loosest first.
    pub(super) levels: Vec<(Associativity, Vec<&'w Word<'w>>)>,
    pub(super) starts: Vec<&'w Word<'w>>,
    pub(super) directives: Directives,
    /// `%characters`.
    pub(super) by_characters: bool,
    /// `%overlap`.
    pub(super) overlaps: bool,
    /// The declarations of [stages](super::stages) and of [shape](super::shape).
    pub(super) listings: Vec<Listing<'w>>,
    pub(super) fields: Vec<&'w str>,
    pub(super) rules: Vec<Definition<'w>>,
    /// The first thing that is not about tokens, which a lexer file must not have.
    pub(super) first_syntactic: Option<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Token,
    /// A token that no text matches.
    External,
    Skip,
    More,
    Error,
}

/// One entry of `%token`, `%skip` or their kin.
pub(super) struct Lexical<'w> {
    pub(super) role: Role,
    /// The `%mode` block that holds it.
    pub(super) block: Option<usize>,
    pub(super) name: Option<&'w Word<'w>>,
    pub(super) literal: Option<&'w Word<'w>>,
    /// A pattern or `$end`.
    pub(super) pattern: Option<&'w Word<'w>>,
    pub(super) before: Option<&'w Word<'w>>,
    pub(super) at_line_start: bool,
    pub(super) shortest: bool,
    pub(super) longest_front: bool,
    pub(super) changes: Vec<Change<'w>>,
    pub(super) span: Span,
}

/// A declaration that lists symbols.
pub(super) struct Listing<'w> {
    pub(super) keyword: &'w Word<'w>,
    pub(super) symbols: Vec<&'w Word<'w>>,
    /// Those after `%before` or `%brackets`.
    pub(super) further: Vec<&'w Word<'w>>,
    pub(super) span: Span,
}

/// The listings that are about tokens, and may stand in a lexer file.
pub(super) const STAGES: [&str; 6] =
    ["%contextual", "%optional", "%insert", "%soft", "%split", "%layout"];
/// The listings that are about trees.
pub(super) const SHAPES: [&str; 5] = ["%inline", "%collapse", "%hide", "%flat", "%longest"];

pub(super) enum Change<'w> {
    Push(&'w Word<'w>),
    Switch(&'w Word<'w>),
    Pop,
}

pub(super) struct Definition<'w> {
    pub(super) head: &'w Word<'w>,
    pub(super) parameters: Vec<&'w Word<'w>>,
    pub(super) alternatives: Vec<Alternative<'w>>,
    pub(super) span: Span,
}

pub(super) struct Alternative<'w> {
    pub(super) body: Expression<'w>,
    pub(super) precedence: Prec<&'w Word<'w>>,
    pub(super) dynamic_precedence: u32,
    /// `%prefer` or `%avoid`.
    pub(super) preference: Option<&'w Word<'w>>,
    pub(super) weight: i32,
    pub(super) label: Option<&'w Word<'w>>,
    pub(super) span: Span,
}

pub(super) type Expression<'w> = Expr<Use<'w>>;

/// A name, a literal, a set or `$end`; or one of the operators `!`, `-`, `**` and `++`.
pub(super) struct Use<'w> {
    pub(super) word: &'w Word<'w>,
    /// Those of a template, or the operands.
    pub(super) arguments: Vec<Expression<'w>>,
}
