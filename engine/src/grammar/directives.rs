//! What a grammar asks of its tables and parsers, in so many words or by its notation.

use super::first_tree::FirstTree;
use super::notation::Dialect;
use crate::source::Span;

#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Directives {
    /// The one that an EBNF grammar was read in.
    pub(crate) dialect: Option<Dialect>,
    /// Its users run no LR parser, so ambiguities concern them and conflicts do not.
    pub(crate) is_general: bool,
    /// Its tool needs a lexer, and none was found.
    pub(crate) lacks_lexer: bool,
    /// As in ANTLR without `EOF`: its tool takes a sentence and leaves the rest of the input.
    pub(crate) stops_early: bool,
    pub(crate) first_tree: FirstTree,
    /// Its tool is a plain LR parser, whose lexer offers what the top state has an action on. That gives the verdict.
    pub(crate) is_steered: bool,
    /// Its tool is a plain LR parser that takes yacc's default at each conflict. That gives the first tree, but not the verdict.
    pub(crate) takes_defaults: bool,
    /// Loops get no helpers of their own, so that a node's children tell it from all others.
    pub(crate) keeps_loops: bool,
    /// As in Lark, or `%shape-all`: each listed tree is shaped throughout, even where that hides a choice.
    pub(crate) shapes_first_tree: bool,
    /// `%define lr.type`, or `%table`.
    pub(crate) lr_type: Option<LrType>,
    /// `%define lr.keep-unreachable-state`.
    pub(crate) keep_unreachable_states: bool,
    /// `%expect`.
    pub(crate) expect_shift_reduce: Option<(usize, Span)>,
    /// `%expect-rr`.
    pub(crate) expect_reduce_reduce: Option<(usize, Span)>,
    /// As in menhir, or `%optional-end`: a sentence may leave the lexer's end-of-file token unread.
    pub(crate) optional_end: bool,
    /// As in bison and menhir: tables keep a repeated alternative, with its conflict.
    pub(crate) keeps_repeats: bool,
    /// The table is LALR unless `lr_type` names another, and its states have bison's numbers.
    pub(crate) tables_as_bison: bool,
    /// As in menhir: precedence settles a cell with several reductions only if it settles each alike.
    pub(crate) precedence_must_agree: bool,
    /// As in menhir: the generated parser never sees the end of the input.
    pub(crate) has_no_end_token: bool,
    /// `%define parse.lac full`: yacc finds an error before it reduces on that token.
    pub(crate) checks_lookahead: bool,
    /// `%define lr.default-reduction`, which moves the place from which yacc recovers.
    pub(crate) default_reductions: Option<DefaultReductions>,
}

/// The states in which yacc reduces on a token that has no action.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum DefaultReductions {
    Most,
    /// Those that can do nothing else.
    Consistent,
    /// None but the one that accepts.
    Accepting,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum LrType {
    Lalr,
    Ielr,
    Canonical,
}

impl LrType {
    pub(crate) const ALL: [LrType; 3] = [LrType::Lalr, LrType::Ielr, LrType::Canonical];

    /// As `%table` writes it.
    pub(crate) fn name(self) -> &'static str {
        match self {
            LrType::Lalr => "lalr",
            LrType::Ielr => "ielr",
            LrType::Canonical => "lr1",
        }
    }
}
