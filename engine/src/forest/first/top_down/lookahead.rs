//! The rules' automata, with what one token of lookahead tells of them.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::analysis::{Analysis, Lists};
use crate::grammar::first_tree::{Decisions, Step};
use crate::grammar::{Cfg, NontermId, Symbol, TermId};

pub(super) struct Lookahead<'a> {
    pub(super) decisions: &'a Decisions,
    pub(super) analysis: &'a Analysis,
    /// For each rule, itself and its copies for each level.
    pub(super) copies: Lists<NontermId>,
}

impl<'a> Lookahead<'a> {
    pub(super) fn new(cfg: &Cfg, decisions: &'a Decisions, analysis: &'a Analysis) -> Self {
        let original = |id: NontermId| (cfg.nonterminals[id].stands_for.unwrap_or(id).0, id);
        let copies = Vec::from_iter(cfg.nonterm_ids().map(original));
        Lookahead { decisions, analysis, copies: Lists::grouped(cfg.nonterminals.len(), &copies) }
    }

    pub(super) fn may_begin(&self, head: NontermId, kind: TermId) -> bool {
        self.copies[head.index()].iter().any(|&copy| self.analysis.first(copy).contains(kind))
    }

    pub(super) fn may_follow(&self, head: NontermId, kind: TermId) -> bool {
        self.copies[head.index()].iter().any(|&copy| self.analysis.follow(copy).contains(kind))
    }

    /// Whether a token of this `kind` may come next at a `step` of the rule `own`.
    pub(super) fn may_take(&self, own: NontermId, step: usize, kind: TermId) -> bool {
        let (mut pending, mut seen) =
            (SmallVec::<[_; 8]>::from_elem(step, 1), FxHashSet::default());
        while let Some(step) = pending.pop() {
            match self.decisions.steps[step] {
                Step::Take(ref symbols, next) => match symbols[..] {
                    [Symbol::Nonterm(head)] if self.may_begin(head, kind) => return true,
                    [Symbol::Nonterm(head)] => {
                        pending.extend(self.analysis.nullable(head).then_some(next))
                    }
                    _ if symbols.binary_search(&Symbol::Term(kind)).is_ok() => return true,
                    _ => {}
                },
                Step::Fork(ref branches) if seen.insert(step) => {
                    pending.extend_from_slice(branches)
                }
                Step::AtEnd(next) | Step::Assume(_, next) => pending.push(next),
                Step::Operator(_, next) | Step::Operand(_, next) => pending.push(next),
                Step::Accept(_) if self.may_follow(own, kind) => return true,
                Step::Fork(_) | Step::Accept(_) => {}
            }
        }
        false
    }
}
