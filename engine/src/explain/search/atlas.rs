//! What the searches know of a table beforehand: the ways into each state, and the cheapest
//! sentence around each item. One pass of Dijkstra's algorithm over the items of all states.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use crate::analysis::Lists;
use crate::explain::yields::{NEVER, Yields, sum};
use crate::grammar::{Cfg, ItemId, NontermId, Symbol};
use crate::limits::{Halt, Limits};
use crate::table::{Action, StateId, Table};

/// What it costs to begin at another start symbol than the chosen one.
const OTHER_START: u32 = 100_000;

pub(in crate::explain) struct Atlas<'a> {
    pub(in crate::explain) cfg: &'a Cfg,
    pub(in crate::explain) table: &'a Table,
    pub(in crate::explain) yields: Yields,
    /// For each state, those that a sentence can enter it from.
    sources: Lists<StateId>,
    /// For each kernel item, the cheapest sentence that uses it in its state, less the symbol
    /// before the dot and all that follows the dot.
    surroundings: Lists<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Spot {
    Kernel(StateId, usize),
    Closure(StateId, NontermId),
}

impl<'a> Atlas<'a> {
    pub(in crate::explain) fn new(
        cfg: &'a Cfg,
        table: &'a Table,
        yields: Yields,
        limits: &Limits,
    ) -> Result<Self, Halt> {
        let mut atlas =
            Atlas { cfg, table, yields, sources: Lists::default(), surroundings: Lists::default() };
        atlas.surroundings = atlas.survey(limits)?;
        let mut entries = Vec::new();
        for state in table.state_ids().filter(|&state| atlas.is_used(state)) {
            limits.poll()?;
            let shifts = table.shifts(state).map(|(token, to)| (Symbol::Term(token), to));
            let gotos = table.gotos(state).map(|(head, to)| (Symbol::Nonterm(head), to));
            let open = shifts.chain(gotos).filter(|&(symbol, _)| atlas.allows(state, symbol));
            entries.extend(open.map(|(_, to)| (to.0, state)));
        }
        atlas.sources = Lists::grouped(table.state_count(), &entries);
        Ok(atlas)
    }

    /// Where `symbol` leads, if a sentence can have it and precedence left the move.
    pub(super) fn step(&self, state: StateId, symbol: Symbol) -> Option<StateId> {
        self.table.transition(state, symbol).filter(|_| self.allows(state, symbol))
    }

    fn allows(&self, state: StateId, symbol: Symbol) -> bool {
        let contest = match symbol {
            Symbol::Term(token) => self.table.contest(state, token),
            Symbol::Nonterm(_) => None,
        };
        self.yields.cost(symbol) < NEVER
            && contest.is_none_or(|cell| matches!(cell.actions(), [Action::Shift(_), ..]))
    }

    pub(super) fn sources(&self, state: StateId) -> &[StateId] {
        &self.sources[state.index()]
    }

    /// Whether the parse of some sentence may pass through `state`.
    pub(in crate::explain) fn is_used(&self, state: StateId) -> bool {
        self.cheapest_through(state) < NEVER
    }

    /// The cheapest sentence that passes through `state`, less the symbol that enters it.
    pub(in crate::explain) fn cheapest_through(&self, state: StateId) -> u32 {
        let items = self.table.kernel(state).iter().zip(&self.surroundings[state.index()]);
        items.map(|(&item, &around)| sum(self.yields.rest(item), around)).min().unwrap_or(NEVER)
    }

    pub(in crate::explain) fn surrounding(&self, state: StateId, item: ItemId) -> u32 {
        let slot = self.table.kernel(state).binary_search(&item);
        slot.map_or(NEVER, |slot| self.surroundings[state.index()][slot])
    }

    fn survey(&self, limits: &Limits) -> Result<Lists<u32>, Halt> {
        let (cfg, table) = (self.cfg, self.table);
        let mut survey = Survey::default();
        table
            .state_ids()
            .for_each(|id| survey.kernels.push(table.kernel(id).iter().map(|_| NEVER)));
        for state in (0..cfg.start_rules.len()).map(StateId::new) {
            survey.reach(Spot::Kernel(state, 0), OTHER_START * u32::from(state != table.initial()));
        }
        while let Some(Reverse((cost, spot))) = survey.pending.pop() {
            limits.poll()?;
            match spot {
                _ if *survey.cost(spot) < cost => {}
                Spot::Kernel(state, slot) => {
                    let behind = table.accessing_symbol(state).map_or(0, |s| self.yields.cost(s));
                    self.pass(&mut survey, state, table.kernel(state)[slot], sum(cost, behind));
                }
                Spot::Closure(state, head) => {
                    for rule in cfg.useful_rules(head) {
                        self.pass(&mut survey, state, cfg.rules[rule].first_item, cost);
                    }
                }
            }
        }
        Ok(survey.kernels)
    }

    /// Moves the dot of `item`, whose surroundings and left part cost `cost`.
    fn pass(&self, survey: &mut Survey, state: StateId, item: ItemId, cost: u32) {
        let Some(next) = self.cfg.items[item].next else { return };
        let after = ItemId(item.0 + 1);
        if let Symbol::Nonterm(head) = next {
            survey.reach(Spot::Closure(state, head), sum(cost, self.yields.rest(after)));
        }
        if let Some(target) = self.step(state, next)
            && let Ok(slot) = self.table.kernel(target).binary_search(&after)
        {
            survey.reach(Spot::Kernel(target, slot), cost);
        }
    }
}

#[derive(Default)]
struct Survey {
    kernels: Lists<u32>,
    closures: FxHashMap<(StateId, NontermId), u32>,
    pending: BinaryHeap<Reverse<(u32, Spot)>>,
}

impl Survey {
    fn cost(&mut self, spot: Spot) -> &mut u32 {
        match spot {
            Spot::Kernel(state, slot) => {
                let at = self.kernels.range(state.index()).start + slot;
                &mut self.kernels.values_mut()[at]
            }
            Spot::Closure(state, head) => self.closures.entry((state, head)).or_insert(NEVER),
        }
    }

    fn reach(&mut self, spot: Spot, cost: u32) {
        if cost < *self.cost(spot) {
            *self.cost(spot) = cost;
            self.pending.push(Reverse((cost, spot)));
        }
    }
}
