//! What a reader took for granted, and which parses rest on it.

use regex_syntax::hir::ClassUnicode;

use super::{NontermId, RuleId};
use crate::source::{Diagnostic, Span};

#[derive(Clone, Debug)]
pub(crate) struct Assumption {
    pub(crate) warning: Diagnostic,
    pub(crate) scope: Scope,
}

#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "ebnf"), allow(dead_code))]
pub(crate) enum Scope {
    /// Every use of the lexer.
    Lexer,
    /// A match of a lexical rule that stands at one of these places. If there is a class, the match must hold a member.
    Matches(Vec<Span>, Option<ClassUnicode>),
    /// A reading that has one of these productions.
    Productions(Vec<RuleId>),
    /// A node of this rule, which spells a word, with blanks between two of its letters.
    Blanks(NontermId),
}
