//! A native file as it is written.

use super::scan::Word;
use crate::grammar::document::Document;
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
    pub(super) document: Document,
    /// The first thing that is not about tokens, which a lexer file must not have.
    pub(super) first_syntactic: Option<Span>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Role {
    #[default]
    Token,
    /// A token that no text matches.
    External,
    Skip,
    More,
    Error,
}

/// One entry of `%token`, `%skip` or their kin.
#[derive(Default)]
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
pub(super) const STAGES: [&str; 7] =
    ["%contextual", "%ambiguous", "%optional", "%insert", "%soft", "%split", "%layout"];
/// The listings that are about trees.
pub(in crate::notation) const SHAPES: [&str; 5] =
    ["%inline", "%collapse", "%hide", "%flat", "%longest"];

pub(super) enum Change<'w> {
    Push(&'w Word<'w>),
    Switch(&'w Word<'w>),
    Pop,
}
