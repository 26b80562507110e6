//! One state and its items. Closures are computed when asked for.

use std::fmt;

use rustc_hash::FxHashMap;

use super::{Automaton, Cell, Symbol};
use crate::grammar::{self, ItemId, Rule};
use crate::table::{StateId, TableKind, table_rules};

/// A state of an [`Automaton`].
#[derive(Clone, Copy)]
pub struct State<'a> {
    pub(super) automaton: &'a Automaton,
    pub(crate) id: StateId,
}

impl<'a> State<'a> {
    /// Its number, from 0. A bison grammar has bison's own under LALR(1) and canonical LR(1), so
    /// the number of the state after `$end` is left out.
    pub fn number(self) -> usize {
        self.automaton.table.number(self.id)
    }

    /// The symbol on every transition into it; `None` for an initial state.
    pub fn accessing_symbol(self) -> Option<Symbol<'a>> {
        let cfg = self.automaton.cfg();
        self.automaton.table.accessing_symbol(self.id).map(|id| Symbol { cfg, id })
    }

    /// The items that define it, in rule order.
    pub fn kernel(self) -> impl ExactSizeIterator<Item = Item<'a>> {
        let kernel = self.automaton.table.kernel(self.id).iter().enumerate();
        kernel.map(move |(slot, &id)| Item { state: self, id, slot })
    }

    /// The kernel, then the rest of the closure in the order that closing adds it.
    pub fn items(self) -> impl ExactSizeIterator<Item = Item<'a>> {
        let cfg = self.automaton.cfg();
        let mut items: Vec<Item> = self.kernel().collect();
        let heads = self.automaton.table.gotos(self.id).map(|(head, _)| head);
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

    /// Its row of the action table, with `$end` last. A cell that `%nonassoc` emptied is among them.
    pub fn cells(self) -> impl ExactSizeIterator<Item = Cell<'a>> {
        let table = &self.automaton.table;
        let emptied = table.contests(self.id).iter().filter(|cell| cell.actions().is_empty());
        let row = table.row(self.id).into_iter().chain(emptied.map(|cell| (cell.token, &[][..])));
        let mut cells: Vec<_> =
            row.map(|(token, actions)| Cell { state: self, token, actions }).collect();
        cells.sort_by_key(|cell| cell.token());
        cells.into_iter()
    }

    /// The cells in which precedence left several actions, with `$end` last.
    pub fn conflicts(self) -> impl Iterator<Item = Cell<'a>> {
        self.contested().filter(|cell| cell.is_conflict())
    }

    /// The cells that had several actions before precedence, with `$end` last.
    pub fn contested(self) -> impl Iterator<Item = Cell<'a>> {
        let contests = self.automaton.table.contests(self.id);
        let on_end = contests.partition_point(|cell| cell.token == grammar::TermId::END);
        let contests = contests[on_end..].iter().chain(&contests[..on_end]);
        contests.map(move |cell| Cell { state: self, token: cell.token, actions: cell.actions() })
    }

    /// Its row of the goto table.
    pub fn gotos(self) -> impl Iterator<Item = (Symbol<'a>, State<'a>)> {
        let automaton = self.automaton;
        let gotos = automaton.table.gotos(self.id);
        gotos.map(|(head, to)| (Symbol::nonterminal(automaton.cfg(), head), automaton.state_of(to)))
    }

    /// The shifts that precedence left, then the gotos.
    pub fn transitions(self) -> impl Iterator<Item = (Symbol<'a>, State<'a>)> {
        let (automaton, table) = (self.automaton, &self.automaton.table);
        let shifts = table.shifts(self.id).filter(move |&(token, _)| {
            table.contest(self.id, token).is_none_or(|cell| cell.keeps_shift())
        });
        shifts
            .map(|(token, to)| (Symbol::terminal(automaton.cfg(), token), automaton.state_of(to)))
            .chain(self.gotos())
    }

    /// Whether it accepts on `$end`.
    pub fn accepts(self) -> bool {
        self.automaton.table.accepts(self.id)
    }
}

impl PartialEq for State<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(&*self.automaton.table, &*other.automaton.table) && self.id == other.id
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
        let cfg = self.state.automaton.cfg();
        Rule::new(cfg, cfg.items[self.id].rule)
    }

    /// How many symbols stand before the dot.
    pub fn dot(self) -> usize {
        self.state.automaton.cfg().items[self.id].dot as usize
    }

    /// The symbol after the dot; `None` if the item is complete.
    pub fn next_symbol(self) -> Option<Symbol<'a>> {
        let cfg = self.state.automaton.cfg();
        cfg.items[self.id].next.map(|id| Symbol { cfg, id })
    }

    /// Whether it is in the kernel, and not only in the closure.
    pub fn is_kernel(self) -> bool {
        self.slot < self.state.kernel().len()
    }

    /// What can follow the rule here, before precedence, with `$end` last. Items of LR(0) and
    /// SLR(1) automata have none.
    pub fn lookaheads(self) -> impl Iterator<Item = Symbol<'a>> {
        let (cfg, table) = (self.state.automaton.cfg(), &self.state.automaton.table);
        let has_them = !matches!(table.kind(), TableKind::Lr0 | TableKind::Slr);
        let set = has_them.then(|| table.lookaheads(self.state.id, self.slot));
        let all = move || set.into_iter().flat_map(|set| set.iter());
        let all = move || all().map(|id| Symbol::terminal(cfg, id));
        all().filter(|token| !token.is_end()).chain(all().take(1).filter(|token| token.is_end()))
    }
}

impl fmt::Display for Item<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.state.automaton.cfg().item_text(self.id))
    }
}

impl fmt::Debug for Item<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
