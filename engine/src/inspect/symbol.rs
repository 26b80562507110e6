//! Symbols, and the order in which views list them.

use std::fmt;

use crate::grammar::{self, Cfg, NontermId, TermId};

/// A terminal or non-terminal. It prints as the grammar's notation spells it.
///
/// Symbols of one grammar sort as a table's columns stand: the terminals in the grammar's order,
/// then `$end`, then the non-terminals.
#[derive(Clone, Copy)]
pub struct Symbol<'a> {
    pub(crate) cfg: &'a Cfg,
    pub(crate) id: grammar::Symbol,
}

impl<'a> Symbol<'a> {
    pub(crate) fn terminal(cfg: &'a Cfg, id: TermId) -> Self {
        Symbol { cfg, id: grammar::Symbol::Term(id) }
    }

    pub(crate) fn nonterminal(cfg: &'a Cfg, id: NontermId) -> Self {
        Symbol { cfg, id: grammar::Symbol::Nonterm(id) }
    }

    /// A literal's bare text, a token's or non-terminal's name, or `$end`.
    pub fn name(self) -> &'a str {
        self.cfg.name(self.id)
    }

    /// As rules write it: `+` in a plain grammar, `"+"` in a native one, `'+'` in bison.
    pub fn spelling(self) -> &'a str {
        self.cfg.spelling(self.id)
    }

    /// Whether it is a token or `$end`.
    pub fn is_terminal(self) -> bool {
        matches!(self.id, grammar::Symbol::Term(_))
    }

    /// Whether it is a token whose name is its text.
    pub fn is_literal(self) -> bool {
        matches!(self.id, grammar::Symbol::Term(id) if self.cfg.terminals[id].literal)
    }

    pub(super) fn is_end(self) -> bool {
        self.id == grammar::Symbol::Term(TermId::END)
    }

    fn column(self) -> (bool, bool, grammar::Symbol) {
        (!self.is_terminal(), self.is_end(), self.id)
    }
}

impl PartialEq for Symbol<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for Symbol<'_> {}

impl PartialOrd for Symbol<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Symbol<'_> {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.column().cmp(&other.column())
    }
}

impl fmt::Display for Symbol<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.spelling())
    }
}

impl fmt::Debug for Symbol<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
