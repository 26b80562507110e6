//! Facts about a grammar that need no automaton: nullable, FIRST, FOLLOW and cycles.
//!
//! FIRST and FOLLOW are each the least solution of a system of set inclusions, which
//! [`SetPool::propagate`] solves with one union for each symbol of the grammar.

mod cycles;
mod graph;
mod pool;
#[cfg(feature = "compiler")]
mod restricted;
mod set;
pub(crate) mod yields;

use crate::grammar::{Cfg, NontermId, Production, Symbol, TermId, derivable, derivable_without};
use crate::limits::{Halt, Limits};

pub(crate) use cycles::{cycles, largest_empty_tree, on_cycles};
pub(crate) use graph::{Lists, components};
pub(crate) use pool::{SetId, SetPool};
#[cfg(feature = "compiler")]
pub(crate) use restricted::RestrictedFollow;
pub(crate) use set::TermSet;

/// For each non-terminal, whether it derives the empty word.
pub(crate) fn nullable(cfg: &Cfg) -> Vec<bool> {
    let mut nullable = vec![false; cfg.nonterminals.len()];
    for (rule, empty) in cfg.rules.iter().zip(derivable(&cfg.rules, nullable.len(), |_| false)) {
        nullable[rule.lhs.index()] |= empty;
    }
    nullable
}

/// Nullable, FIRST over the productive rules, and FOLLOW over the useful ones.
#[derive(Clone, Debug)]
pub(crate) struct Analysis {
    nullable: Vec<bool>,
    first: Vec<SetId>,
    follow: Vec<SetId>,
    pool: SetPool<TermId>,
}

impl Analysis {
    pub(crate) fn new(cfg: &Cfg, limits: &Limits) -> Result<Self, Halt> {
        let (nullable, pool) = (nullable(cfg), SetPool::new());
        let mut analysis = Analysis { nullable, first: Vec::new(), follow: Vec::new(), pool };
        analysis.find_first(cfg, limits)?;
        analysis.find_follow(cfg, limits)?;
        Ok(analysis)
    }

    /// From now on, a symbol is nullable only if its empty tree needs no rule that fails.
    pub(crate) fn without_failing_rules(mut self, cfg: &Cfg) -> Self {
        let empty =
            derivable_without(&cfg.rules, self.nullable.len(), |_| false, Production::fails);
        self.nullable.fill(false);
        for (rule, empty) in cfg.rules.iter().zip(empty) {
            self.nullable[rule.lhs.index()] |= empty;
        }
        self
    }

    pub(crate) fn nullable(&self, id: NontermId) -> bool {
        self.nullable[id.index()]
    }

    pub(crate) fn first(&self, id: NontermId) -> &TermSet {
        &self.pool[self.first[id.index()]]
    }

    pub(crate) fn follow(&self, id: NontermId) -> &TermSet {
        &self.pool[self.follow[id.index()]]
    }

    /// FOLLOW of each non-terminal, and the pool that holds them.
    pub(crate) fn into_follow(self) -> (Vec<SetId>, SetPool<TermId>) {
        (self.follow, self.pool)
    }

    fn find_first(&mut self, cfg: &Cfg, limits: &Limits) -> Result<(), Halt> {
        let count = cfg.nonterminals.len();
        let productive = derivable(&cfg.rules, count, |_| true);
        let mut direct = vec![Vec::new(); count];
        let mut edges = Vec::new();
        for (rule, _) in cfg.rules.iter().zip(productive).filter(|&(_, productive)| productive) {
            for &symbol in &rule.rhs {
                match symbol {
                    Symbol::Term(id) => direct[rule.lhs.index()].push(id),
                    Symbol::Nonterm(id) => edges.push((rule.lhs.0, id.0)),
                }
                if !matches!(symbol, Symbol::Nonterm(id) if self.nullable(id)) {
                    break;
                }
            }
        }
        self.first = direct.into_iter().map(|terms| self.pool.of(terms)).collect();
        self.pool.propagate(&Lists::grouped(count, &edges), &mut self.first, limits)
    }

    /// Each item has a node for what can come at its dot, so a long nullable rule stays linear.
    fn find_follow(&mut self, cfg: &Cfg, limits: &Limits) -> Result<(), Halt> {
        let count = cfg.nonterminals.len();
        let mut sets = vec![SetId::EMPTY; count + cfg.items.len()];
        sets[NontermId::ACCEPT.index()] = self.pool.of([TermId::END]);
        let mut edges = Vec::new();
        for (item, node) in cfg.items.iter().zip(count as u32..) {
            let rule = &cfg.rules[item.rule];
            match item.next {
                _ if !rule.useful => {}
                None => edges.push((node, rule.lhs.0)),
                Some(Symbol::Term(id)) => sets[node as usize] = self.pool.of([id]),
                Some(Symbol::Nonterm(id)) => {
                    sets[node as usize] = self.first[id.index()];
                    edges.push((id.0, node + 1));
                    if self.nullable(id) && item.dot > 0 {
                        edges.push((node, node + 1));
                    }
                }
            }
        }
        self.pool.propagate(&Lists::grouped(sets.len(), &edges), &mut sets, limits)?;
        sets.truncate(count);
        self.follow = sets;
        Ok(())
    }
}

/// How often `$end` may have to be read for each token of an input, and once more. A bison grammar
/// may use it in its rules, and a shortest ending finishes each rule once at most for each token.
pub(crate) fn ends_needed(cfg: &Cfg) -> usize {
    /// Only a grammar that doubles them again and again needs more.
    const MOST: usize = 1 << 16;
    let end = Symbol::Term(TermId::END);
    if !cfg.items.iter().any(|item| item.next == Some(end)) {
        return 0;
    }
    let ends =
        yields::Yields::new(cfg, 0, |token| if token == TermId::END { 1 } else { yields::NEVER });
    let costs = cfg.items.iter().filter_map(|item| item.next).map(|symbol| ends.cost(symbol));
    costs.filter(|&cost| cost < yields::NEVER).map(|cost| cost as usize).sum::<usize>().min(MOST)
}
