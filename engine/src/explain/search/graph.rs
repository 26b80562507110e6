//! What the searches know of a table beforehand: the ways into each state, and the cheapest
//! sentence around each item. One pass of Dijkstra's algorithm over the items of all states.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use crate::analysis::Lists;
use crate::analysis::yields::{NEVER, Yields, sum};
use crate::grammar::{Cfg, ItemId, NontermId, Symbol};
use crate::limits::{Halt, Limits};
use crate::table::{Action, StateId, Table};

/// What it costs to begin at another start symbol: more than any example from the chosen one.
const OTHER_START: u32 = 100_000;

pub(in crate::explain) struct StateGraph<'a> {
    pub(in crate::explain) cfg: &'a Cfg,
    pub(in crate::explain) table: &'a Table,
    pub(in crate::explain) yields: Yields,
    /// For each state, those that a sentence can enter it from.
    predecessors: Lists<StateId>,
    /// For each kernel item, the cheapest sentence that uses it in its state, less the symbol
    /// before the dot and all that follows the dot.
    surroundings: Lists<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Vertex {
    Kernel(StateId, usize),
    Closure(StateId, NontermId),
}

impl<'a> StateGraph<'a> {
    pub(in crate::explain) fn new(
        cfg: &'a Cfg,
        table: &'a Table,
        yields: Yields,
        limits: &Limits,
    ) -> Result<Self, Halt> {
        let mut graph = StateGraph {
            cfg,
            table,
            yields,
            predecessors: Lists::default(),
            surroundings: Lists::default(),
        };
        graph.surroundings = graph.find_surroundings(limits)?;
        let mut entries = Vec::new();
        for state in table.state_ids().filter(|&state| graph.is_used(state)) {
            limits.poll()?;
            let shifts = table.shifts(state).map(|(token, to)| (Symbol::Term(token), to));
            let gotos = table.gotos(state).map(|(head, to)| (Symbol::Nonterm(head), to));
            let open = shifts.chain(gotos).filter(|&(symbol, _)| graph.allows(state, symbol));
            entries.extend(open.map(|(_, to)| (to.0, state)));
        }
        graph.predecessors = Lists::grouped(table.state_count(), &entries);
        Ok(graph)
    }

    /// Where `symbol` leads, if a sentence can have it and precedence left the move.
    pub(super) fn step(&self, state: StateId, symbol: Symbol) -> Option<StateId> {
        self.table.transition(state, symbol).filter(|_| self.allows(state, symbol))
    }

    fn allows(&self, state: StateId, symbol: Symbol) -> bool {
        let cell = match symbol {
            Symbol::Term(token) => self.table.conflict_cell(state, token),
            Symbol::Nonterm(_) => None,
        };
        self.yields.cost(symbol) < NEVER
            && cell.is_none_or(|cell| matches!(cell.actions(), [Action::Shift(_), ..]))
    }

    pub(in crate::explain) fn predecessors(&self, state: StateId) -> &[StateId] {
        &self.predecessors[state.index()]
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

    fn find_surroundings(&self, limits: &Limits) -> Result<Lists<u32>, Halt> {
        let (cfg, table) = (self.cfg, self.table);
        let mut search = Dijkstra::default();
        table
            .state_ids()
            .for_each(|id| search.kernels.push(table.kernel(id).iter().map(|_| NEVER)));
        for state in (0..cfg.start_rules.len()).map(StateId::new) {
            search
                .reach(Vertex::Kernel(state, 0), OTHER_START * u32::from(state != table.initial()));
        }
        while let Some(Reverse((cost, vertex))) = search.pending.pop() {
            limits.poll()?;
            match vertex {
                _ if *search.cost(vertex) < cost => {}
                Vertex::Kernel(state, slot) => {
                    let behind = table.accessing_symbol(state).map_or(0, |s| self.yields.cost(s));
                    self.pass(&mut search, state, table.kernel(state)[slot], sum(cost, behind));
                }
                Vertex::Closure(state, head) => {
                    for rule in cfg.useful_rules(head) {
                        self.pass(&mut search, state, cfg.rules[rule].first_item, cost);
                    }
                }
            }
        }
        Ok(search.kernels)
    }

    /// Moves the dot of `item`, whose surroundings and left part cost `cost`.
    fn pass(&self, search: &mut Dijkstra, state: StateId, item: ItemId, cost: u32) {
        let Some(next) = self.cfg.items[item].next else { return };
        let after = ItemId(item.0 + 1);
        if let Symbol::Nonterm(head) = next {
            search.reach(Vertex::Closure(state, head), sum(cost, self.yields.rest(after)));
        }
        if let Some(target) = self.step(state, next)
            && let Ok(slot) = self.table.kernel(target).binary_search(&after)
        {
            search.reach(Vertex::Kernel(target, slot), cost);
        }
    }
}

#[derive(Default)]
struct Dijkstra {
    kernels: Lists<u32>,
    closures: FxHashMap<(StateId, NontermId), u32>,
    pending: BinaryHeap<Reverse<(u32, Vertex)>>,
}

impl Dijkstra {
    fn cost(&mut self, vertex: Vertex) -> &mut u32 {
        match vertex {
            Vertex::Kernel(state, slot) => {
                let at = self.kernels.range(state.index()).start + slot;
                &mut self.kernels.values_mut()[at]
            }
            Vertex::Closure(state, head) => self.closures.entry((state, head)).or_insert(NEVER),
        }
    }

    fn reach(&mut self, vertex: Vertex, cost: u32) {
        if cost < *self.cost(vertex) {
            *self.cost(vertex) = cost;
            self.pending.push(Reverse((cost, vertex)));
        }
    }
}
