//! Two LR parsers that read the same symbols, and the moves that they can make.
//!
//! The next token is never guessed. Each reduction narrows the set that it may come from, and a
//! shift picks from what is left. The sides reduce in a fixed order, the taller first, so that no
//! pair of stacks is reached once for each interleaving.

use crate::analysis::yields::EMPTY_RULE;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::graph::StateGraph;
use super::stacks::{Extension, StackId, Stacks, TALLEST};
use crate::analysis::yields::NEVER;
use crate::analysis::{SetId, SetPool};
use crate::grammar::{RuleId, Symbol, TermId};
use crate::table::{Action, StateId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Config {
    pub(super) stacks: [StackId; 2],
    /// What the next token may be.
    pub(super) allowed: SetId,
    /// Whether a side has done its reductions, and waits to shift.
    pub(super) waits: [bool; 2],
    /// Whether the sides stand on one base. If not, they may have read different things before.
    pub(super) linked: bool,
    /// Tokens read since the conflict, as far as they are counted.
    pub(super) read: u8,
}

impl Config {
    pub(super) fn is_merged(&self) -> bool {
        self.stacks[0] == self.stacks[1]
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sides {
    Only(u8),
    Both,
}

#[derive(Clone, Copy)]
pub(super) enum Move {
    Stay,
    Reduce(Sides, RuleId),
    Shift(Symbol),
}

/// A move, what it costs, and where it leads.
pub(super) type Edge = (Move, u32, Config);

/// The actions of a state, as sets of tokens.
struct Row {
    any: SetId,
    shifts: SetId,
    reductions: Vec<(RuleId, SetId)>,
}

pub(in crate::explain) struct Space<'a> {
    pub(super) graph: &'a StateGraph<'a>,
    pub(super) stacks: Stacks<'a>,
    pub(super) sets: SetPool<TermId>,
    /// One token of each kind that the grammar can tell apart.
    pub(super) any_token: SetId,
    pub(super) stand_ins: Vec<TermId>,
    /// How often a move was left out because its stacks were too tall or too many.
    pub(super) cuts: u64,
    rows: Vec<Option<Rc<Row>>>,
    meets: FxHashMap<(SetId, SetId), SetId>,
    reduced: Vec<(StackId, Option<Extension>)>,
}

impl<'a> Space<'a> {
    pub(in crate::explain) fn new(graph: &'a StateGraph<'a>) -> Self {
        let (mut sets, stand_ins) = (SetPool::new(), graph.yields.stand_ins(graph.cfg));
        let usable = |&id: &TermId| graph.yields.cost(Symbol::Term(id)) < NEVER;
        Space {
            any_token: sets.of(stand_ins.iter().copied().filter(usable)),
            stacks: Stacks::new(graph),
            rows: vec![None; graph.table.state_count()],
            meets: FxHashMap::default(),
            reduced: Vec::new(),
            cuts: 0,
            graph,
            sets,
            stand_ins,
        }
    }

    /// The steps taken so far, which is what budgets count.
    pub(in crate::explain) fn work(&self) -> u64 {
        self.stacks.work
    }

    pub(in crate::explain) fn charge(&mut self, steps: usize) {
        self.stacks.work += steps as u64;
    }

    /// Both sides on `stack`, before any token or before `token`.
    pub(super) fn begin(&mut self, stack: StackId, token: Option<TermId>) -> Config {
        let allowed = token.map_or(self.any_token, |token| self.sets.of([token]));
        Config { stacks: [stack; 2], allowed, waits: [false; 2], linked: true, read: 0 }
    }

    pub(super) fn tops(&self, config: &Config) -> [StateId; 2] {
        config.stacks.map(|stack| self.stacks.top(stack))
    }

    /// Makes `sides` take one action of the cell that they stand at.
    pub(super) fn take(&mut self, mut config: Config, sides: Sides, action: Action) -> Vec<Edge> {
        let mut edges = Vec::new();
        match (action, sides) {
            (Action::Reduce(rule), _) => {
                let allowed = self.row(self.tops(&config)[Self::lead(sides)]).reductions.clone();
                let tokens =
                    allowed.iter().find(|entry| entry.0 == rule).map_or(SetId::EMPTY, |e| e.1);
                self.reduce(config, sides, rule, tokens, &mut edges);
                return edges;
            }
            (_, Sides::Only(side)) => config.waits[usize::from(side)] = true,
            (_, Sides::Both) => config.waits = [true; 2],
        }
        vec![(Move::Stay, 0, config)]
    }

    fn lead(sides: Sides) -> usize {
        usize::from(sides == Sides::Only(1))
    }

    /// Adds every reduction to `edges`. Gives the configuration in which both sides shift instead.
    pub(super) fn reductions(
        &mut self,
        mut config: Config,
        edges: &mut Vec<Edge>,
    ) -> Option<Config> {
        if config.is_merged() && config.waits != [false; 2] {
            config.waits = [true; 2];
        }
        while config.waits != [true; 2] {
            let [left, right] = config.stacks.map(|stack| self.stacks.height(stack));
            let side = usize::from(config.waits[0] || !config.waits[1] && right > left);
            let sides = if config.is_merged() { Sides::Both } else { Sides::Only(side as u8) };
            let row = self.row(self.tops(&config)[side]);
            for &(rule, tokens) in &row.reductions {
                self.reduce(config, sides, rule, tokens, edges);
            }
            config.allowed = self.meet(config.allowed, row.shifts)?;
            config.waits[side] = true;
            config.waits[1 - side] |= sides == Sides::Both;
        }
        Some(config)
    }

    fn reduce(
        &mut self,
        from: Config,
        sides: Sides,
        id: RuleId,
        tokens: SetId,
        edges: &mut Vec<Edge>,
    ) {
        let Some(allowed) = self.meet(from.allowed, tokens) else { return };
        let (side, body) = (Self::lead(sides), &self.graph.cfg.rules[id].rhs);
        if body.len() > TALLEST && body.len() > self.stacks.height(from.stacks[side]) {
            self.cuts += 1;
            return;
        }
        let unseen = &body[..body.len().saturating_sub(self.stacks.height(from.stacks[side]))];
        let cost = if body.is_empty() { EMPTY_RULE } else { self.graph.yields.total(unseen) };
        let mut results = std::mem::take(&mut self.reduced);
        if self.stacks.reduce(from.stacks[side], id, &mut results).is_err() {
            self.cuts += 1;
            results.clear();
        }
        self.stacks.work += results.len() as u64;
        for (stack, extension) in results.drain(..) {
            let any = self.row(self.stacks.top(stack)).any;
            let Some(allowed) = self.meet(allowed, any) else { continue };
            let mut config = Config { allowed, ..from };
            config.stacks[1 - side] = match extension {
                _ if sides == Sides::Both => stack,
                Some(extension) if from.linked => {
                    self.stacks.extend_down(from.stacks[1 - side], &extension)
                }
                _ => from.stacks[1 - side],
            };
            config.stacks[side] = stack;
            if self.fits(&config) {
                edges.push((Move::Reduce(sides, id), cost, config));
            }
        }
        self.reduced = results;
    }

    /// Both sides take `symbol` to `targets`, and then expect one of `next`.
    pub(super) fn shift(
        &mut self,
        from: Config,
        symbol: Symbol,
        targets: [StateId; 2],
        next: SetId,
    ) -> Option<Edge> {
        self.stacks.work += 1;
        // Where a rule holds `$end`, nothing else follows it.
        let ended = symbol == Symbol::Term(TermId::END);
        let mut allowed = if ended { self.sets.of([TermId::END]) } else { next };
        for target in targets {
            let any = self.row(target).any;
            allowed = self.meet(allowed, any)?;
        }
        let stacks = [0, 1].map(|side| self.stacks.push(from.stacks[side], targets[side]));
        let config = Config { stacks, allowed, waits: [false; 2], ..from };
        self.fits(&config).then_some((Move::Shift(symbol), self.graph.yields.cost(symbol), config))
    }

    /// Where `symbol` takes the two sides, if both can take it.
    pub(super) fn targets(&self, config: &Config, symbol: Symbol) -> Option<[StateId; 2]> {
        let [left, right] = self.tops(config);
        let first = self.graph.step(left, symbol)?;
        Some([first, if left == right { first } else { self.graph.step(right, symbol)? }])
    }

    /// Whether both sides may accept here.
    pub(super) fn accepts(&self, config: &Config) -> bool {
        let accepts = |top| self.graph.table.actions(top, TermId::END).contains(&Action::Accept);
        self.sets[config.allowed].contains(TermId::END)
            && self.tops(config).into_iter().all(accepts)
    }

    fn fits(&mut self, config: &Config) -> bool {
        let fits = config.stacks.iter().all(|&stack| self.stacks.height(stack) <= TALLEST);
        self.cuts += u64::from(!fits);
        fits
    }

    /// The tokens in both sets, unless there are none.
    fn meet(&mut self, a: SetId, b: SetId) -> Option<SetId> {
        let both = *self.meets.entry((a, b)).or_insert_with(|| self.sets.intersection(a, b));
        (both != SetId::EMPTY).then_some(both)
    }

    fn row(&mut self, state: StateId) -> Rc<Row> {
        if let Some(row) = &self.rows[state.index()] {
            return row.clone();
        }
        let table = self.graph.table;
        let keeps = |token, action| {
            table.conflict_cell(state, token).is_none_or(|cell| cell.actions().contains(&action))
        };
        let shifts = table.shifts(state).filter(|&(token, to)| keeps(token, Action::Shift(to)));
        let accept = table.accepts(state).then_some(TermId::END);
        let shifts = self.sets.of(shifts.map(|(token, _)| token).chain(accept));
        let mut reductions = Vec::new();
        for (rule, tokens) in table.reductions(state) {
            let kept = tokens.iter().filter(|&token| keeps(token, Action::Reduce(rule)));
            reductions.push((rule, self.sets.of(kept)));
        }
        let any = self.sets.union(reductions.iter().map(|entry| entry.1).chain([shifts]));
        self.rows[state.index()].insert(Rc::new(Row { any, shifts, reductions })).clone()
    }
}
