//! Nullable, FIRST and FOLLOW.

use std::fmt;

use super::symbol::Symbol;
use crate::analysis::{Analysis, TermSet};
use crate::error::Error;
use crate::grammar::{Grammar, NontermId};
use crate::limits::Limits;

/// Nullable, FIRST and FOLLOW of every non-terminal.
///
/// The sets are exact: a rule that derives no string of terminals adds to none, and a rule that the
/// start symbol does not reach adds to no FOLLOW.
///
/// ```
/// use glrdbg_engine::{Grammar, inspect::Sets};
///
/// let grammar: Grammar = "S -> A b \n A -> a | ε".parse()?;
/// let sets = Sets::new(&grammar)?;
/// let a = sets.iter().find(|sets| sets.symbol().name() == "A").expect("A has rules");
/// assert!(a.is_nullable());
/// assert_eq!(a.follow().map(|token| token.name()).collect::<Vec<_>>(), ["b"]);
/// # Ok::<(), glrdbg_engine::Error>(())
/// ```
#[derive(Clone)]
pub struct Sets {
    grammar: Grammar,
    analysis: Analysis,
}

impl Sets {
    /// Computes the sets under the default limits.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] or [`Error::Cancelled`].
    pub fn new(grammar: &Grammar) -> Result<Self, Error> {
        Self::with_limits(grammar, &Limits::default())
    }

    /// Computes the sets under `limits`.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] or [`Error::Cancelled`].
    pub fn with_limits(grammar: &Grammar, limits: &Limits) -> Result<Self, Error> {
        Ok(Sets { grammar: grammar.clone(), analysis: Analysis::new(&grammar.cfg, limits)? })
    }

    /// The sets of each non-terminal, in the grammar's order.
    pub fn iter(&self) -> impl Iterator<Item = SymbolSets<'_>> {
        let cfg = &self.grammar.cfg;
        let defined = cfg.nonterm_ids().filter(|&id| !cfg.nonterminals[id].rules.is_empty());
        defined.map(|id| SymbolSets { sets: self, id })
    }
}

impl fmt::Debug for Sets {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

/// The sets of one non-terminal. Terminals come sorted by name, with `$end` last.
#[derive(Clone, Copy)]
pub struct SymbolSets<'a> {
    sets: &'a Sets,
    id: NontermId,
}

impl<'a> SymbolSets<'a> {
    /// The non-terminal.
    pub fn symbol(self) -> Symbol<'a> {
        Symbol::nonterminal(&self.sets.grammar.cfg, self.id)
    }

    /// Whether it derives the empty word.
    pub fn is_nullable(self) -> bool {
        self.sets.analysis.nullable(self.id)
    }

    /// The terminals that its strings start with.
    pub fn first(self) -> impl Iterator<Item = Symbol<'a>> {
        self.by_name(self.sets.analysis.first(self.id))
    }

    /// The terminals that can come next after it.
    pub fn follow(self) -> impl Iterator<Item = Symbol<'a>> {
        self.by_name(self.sets.analysis.follow(self.id))
    }

    fn by_name(self, set: &TermSet) -> std::vec::IntoIter<Symbol<'a>> {
        let cfg = &self.sets.grammar.cfg;
        let mut symbols: Vec<_> = set.iter().map(|id| Symbol::terminal(cfg, id)).collect();
        symbols.sort_by_key(|symbol| (symbol.is_end(), symbol.name()));
        symbols.into_iter()
    }
}

impl fmt::Debug for SymbolSets<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct(self.symbol().name())
            .field("nullable", &self.is_nullable())
            .field("first", &self.first().collect::<Vec<_>>())
            .field("follow", &self.follow().collect::<Vec<_>>())
            .finish()
    }
}
