//! Top-down prediction: FIRST_k, FOLLOW_k and the LL(k) table.
//!
//! Everything here is over the rules that trees are made of and that the start symbol reaches, so
//! every symbol derives some sentence.

mod sets;
mod table;
mod words;

use rustc_hash::FxHashSet;

use crate::grammar::{Cfg, NontermId, Symbol};
use crate::limits::Limits;

pub(crate) use sets::Lookaheads;
pub(crate) use table::{LlTable, Prediction, Row};
pub(crate) use words::{Word, set_text, word_text};

/// Whether the grammar is LL(1); `None` if its table would pass a limit.
///
/// Most grammars that are not give themselves away at a glance, before any set is computed.
pub(crate) fn is_ll1(cfg: &Cfg, limits: &Limits) -> Option<bool> {
    if reached(cfg).into_iter().any(|head| clashes_at_a_glance(cfg, head)) {
        return Some(false);
    }
    LlTable::build(cfg, 1, limits).ok().map(|table| !table.has_clash())
}

/// Whether a rule of `head` starts with `head`, or two start with the same terminal.
fn clashes_at_a_glance(cfg: &Cfg, head: NontermId) -> bool {
    let mut seen = FxHashSet::default();
    cfg.tree_rules(head).any(|rule| match cfg.rules[rule].rhs.first() {
        Some(&Symbol::Term(terminal)) => !seen.insert(terminal),
        first => first == Some(&Symbol::Nonterm(head)),
    })
}

/// The start symbol, then the other non-terminals that its trees can hold, in the grammar's order.
fn reached(cfg: &Cfg) -> Vec<NontermId> {
    let mut seen = vec![false; cfg.nonterminals.len()];
    let mut pending = vec![cfg.start()];
    while let Some(head) = pending.pop() {
        if !std::mem::replace(&mut seen[head.index()], true) {
            pending.extend(cfg.tree_rules(head).flat_map(|rule| cfg.rules[rule].nonterminals()));
        }
    }
    let others = cfg.nonterm_ids().filter(|&id| seen[id.index()] && id != cfg.start());
    std::iter::once(cfg.start()).chain(others).collect()
}
