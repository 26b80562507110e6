//! One state and its items. Closures are computed when asked for.

use std::fmt;

use rustc_hash::FxHashMap;

use super::symbol::Symbol;
use crate::grammar::{self, Cfg, ItemId, Rule};
use crate::table::{StateId, Table, TableKind, table_rules};

/// A state of an [`Automaton`](super::Automaton).
#[derive(Clone, Copy)]
pub struct State<'a> {
    pub(super) cfg: &'a Cfg,
    pub(super) table: &'a Table,
    pub(crate) id: StateId,
}

impl<'a> State<'a> {
    /// Its number, from 0. A bison grammar has bison's own under LALR(1) and canonical LR(1), so
    /// the number of the state after `$end` is left out.
    pub fn number(self) -> usize {
        self.table.number(self.id)
    }

    /// The symbol on every transition into it; `None` for an initial state.
    pub fn accessing_symbol(self) -> Option<Symbol<'a>> {
        let cfg = self.cfg;
        self.table.accessing_symbol(self.id).map(|id| Symbol { cfg, id })
    }

    /// The items that define it, in rule order.
    pub fn kernel(self) -> impl ExactSizeIterator<Item = Item<'a>> {
        let kernel = self.table.kernel(self.id).iter().enumerate();
        kernel.map(move |(slot, &id)| Item { state: self, id, slot })
    }

    /// The kernel, then the rest of the closure in the order that closing adds it.
    pub fn items(self) -> impl ExactSizeIterator<Item = Item<'a>> {
        let cfg = self.cfg;
        let mut items: Vec<Item> = self.kernel().collect();
        let heads = self.table.gotos(self.id).map(|(head, _)| head);
        let mut unopened: FxHashMap<_, _> = heads.zip(items.len()..).collect();
        let mut next = 0;
        while let Some(item) = items.get(next) {
            if let Some(grammar::Symbol::Nonterm(head)) = cfg.items[item.id].next
                && let Some(slot) = unopened.remove(&head)
            {
                let firsts = table_rules(cfg, head).map(|rule| cfg.rules[rule].first_item);
                items.extend(firsts.map(|id| Item { state: self, id, slot }));
            }
            next += 1;
        }
        items.into_iter()
    }

    /// Its row of the goto table.
    pub fn gotos(self) -> impl Iterator<Item = (Symbol<'a>, State<'a>)> {
        let gotos = self.table.gotos(self.id);
        gotos.map(move |(head, id)| (Symbol::nonterminal(self.cfg, head), State { id, ..self }))
    }

    /// The shifts that precedence left, then the gotos.
    pub fn transitions(self) -> impl Iterator<Item = (Symbol<'a>, State<'a>)> {
        let shifts = self.table.shifts(self.id).filter(move |&(token, _)| {
            self.table.conflict_cell(self.id, token).is_none_or(|cell| cell.keeps_shift())
        });
        shifts
            .map(move |(token, id)| (Symbol::terminal(self.cfg, token), State { id, ..self }))
            .chain(self.gotos())
    }

    /// Whether it accepts on `$end`.
    pub fn accepts(self) -> bool {
        self.table.accepts(self.id)
    }
}

impl PartialEq for State<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.table, other.table) && self.id == other.id
    }
}

impl Eq for State<'_> {}

impl fmt::Debug for State<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "state {}", self.number())
    }
}

/// A dotted rule in a [`State`]. It prints as `E -> E • + E`.
#[derive(Clone, Copy)]
pub struct Item<'a> {
    pub(super) state: State<'a>,
    pub(crate) id: ItemId,
    pub(super) slot: usize,
}

impl<'a> Item<'a> {
    /// Its rule.
    pub fn rule(self) -> Rule<'a> {
        let cfg = self.state.cfg;
        Rule::new(cfg, cfg.items[self.id].rule)
    }

    /// How many symbols stand before the dot.
    pub fn dot(self) -> usize {
        self.state.cfg.items[self.id].dot as usize
    }

    /// The symbol after the dot; `None` if the item is complete.
    pub fn next_symbol(self) -> Option<Symbol<'a>> {
        let cfg = self.state.cfg;
        cfg.items[self.id].next.map(|id| Symbol { cfg, id })
    }

    /// Whether it is in the kernel, and not only in the closure.
    pub fn is_kernel(self) -> bool {
        self.slot < self.state.kernel().len()
    }

    /// What can follow the rule here, before precedence, with `$end` last. Items of LR(0) and
    /// SLR(1) automata have none.
    pub fn lookaheads(self) -> impl Iterator<Item = Symbol<'a>> {
        let (cfg, table) = (self.state.cfg, self.state.table);
        let has_them = !matches!(table.kind(), TableKind::Lr0 | TableKind::Slr);
        let set = has_them.then(|| table.lookaheads(self.state.id, self.slot));
        let all = move || set.into_iter().flat_map(|set| set.iter());
        let all = move || all().map(|id| Symbol::terminal(cfg, id));
        all().filter(|token| !token.is_end()).chain(all().take(1).filter(|token| token.is_end()))
    }
}

impl fmt::Display for Item<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.state.cfg.item_text(self.id))
    }
}

impl fmt::Debug for Item<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
