//! The LR(0) item sets, which are the cores of every table's states.
//!
//! They are found breadth first with transitions in symbol order, as bison finds them, at a cost
//! linear in the total size of the closures, apart from sorting.

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use crate::analysis::{Lists, SetId};
use crate::grammar::{Cfg, ItemId, NontermId, RuleId, Symbol, TermId};
use crate::limits::{Halt, Limit, Limits};
use crate::table::automaton::{Cores, DROPPED, StateId, States};

/// The rules of `head` in a table. A repeated alternative stays only where its own tool keeps it.
pub(crate) fn table_rules(cfg: &Cfg, head: NontermId) -> impl Iterator<Item = RuleId> {
    let keeps_repeats = cfg.directives.keeps_repeats;
    cfg.useful_rules(head).filter(move |&rule| keeps_repeats || cfg.rules[rule].original == rule)
}

impl Cores {
    pub(super) fn build(cfg: &Cfg, limits: &Limits) -> Result<Self, Halt> {
        let arena = Bump::new();
        let mut builder = Builder::new(cfg, &arena);
        for &rule in &cfg.start_rules {
            builder.core_of(&[cfg.rules[rule].first_item]);
        }
        let mut core = 0;
        while core < builder.cores.len() {
            builder.expand(core);
            check_size(limits, builder.cores.len(), builder.cores.bytes())?;
            core += 1;
        }
        Ok(builder.cores)
    }

    pub(super) fn slot_count(&self, core: usize) -> usize {
        self.kernels[core].len() + self.gotos[core].len()
    }

    /// Whether the core needs a lookahead to choose its action.
    pub(super) fn is_inadequate(&self, core: usize) -> bool {
        let shifts = !self.shifts[core].is_empty() || self.accepts[core];
        self.reductions[core].len() + usize::from(shifts) > 1
    }

    pub(super) fn bytes(&self) -> usize {
        let symbols = self.shifts.bytes() + self.gotos.bytes();
        let items = self.kernels.bytes() + self.sources.bytes() + self.reductions.bytes();
        symbols + items + self.targets.bytes()
    }
}

struct Builder<'a> {
    cfg: &'a Cfg,
    arena: &'a Bump,
    cores: Cores,
    first_items: Lists<ItemId>,
    /// Most kernels are one item, and need no hashing.
    by_item: Vec<Option<StateId>>,
    by_kernel: FxHashMap<&'a [ItemId], StateId>,
    /// For each symbol, terminals first: the items that move over it, and where each comes from.
    moves: Vec<Vec<(ItemId, Origin)>>,
    goto_slots: Vec<u32>,
}

#[derive(Clone, Copy)]
enum Origin {
    Kernel(u32),
    Closure(NontermId),
}

impl<'a> Builder<'a> {
    fn new(cfg: &'a Cfg, arena: &'a Bump) -> Self {
        let mut first_items = Lists::default();
        for head in (0..cfg.nonterminals.len()).map(NontermId::new) {
            first_items.push(table_rules(cfg, head).map(|rule| cfg.rules[rule].first_item));
        }
        Builder {
            cfg,
            arena,
            cores: Cores { starts: cfg.start_rules.len(), ..Cores::default() },
            first_items,
            by_item: vec![None; cfg.items.len()],
            by_kernel: FxHashMap::default(),
            moves: vec![Vec::new(); cfg.terminals.len() + cfg.nonterminals.len()],
            goto_slots: vec![0; cfg.nonterminals.len()],
        }
    }

    fn core_of(&mut self, kernel: &[ItemId]) -> StateId {
        let new = StateId::new(self.cores.len());
        let core = match kernel {
            [item] => *self.by_item[item.index()].get_or_insert(new),
            _ => self.by_kernel.get(kernel).copied().unwrap_or_else(|| {
                self.by_kernel.insert(self.arena.alloc_slice_copy(kernel), new);
                new
            }),
        };
        if core == new {
            self.cores.kernels.push(kernel.iter().copied());
        }
        core
    }

    fn expand(&mut self, core: usize) {
        let (symbols, complete) = self.close(core);
        let terminals = self.cfg.terminals.len();
        let (shifts, gotos) = symbols.split_at(symbols.partition_point(|&at| at < terminals));
        self.cores.shifts.push(shifts.iter().map(|&at| TermId::new(at)));
        self.cores.gotos.push(gotos.iter().map(|&at| NontermId::new(at - terminals)));
        for (&at, slot) in gotos.iter().zip(self.cores.kernels[core].len() as u32..) {
            self.goto_slots[at - terminals] = slot;
        }
        self.add_reductions(core, complete);
        self.add_transitions(&symbols);
    }

    /// Fills `moves` from the closure. Gives the symbols that have moves, and the complete items.
    fn close(&mut self, core: usize) -> (Vec<usize>, Vec<(RuleId, Origin)>) {
        let (mut symbols, mut complete, mut heads) = (Vec::new(), Vec::new(), Vec::new());
        let mut visit = |id: ItemId, origin, heads: &mut Vec<NontermId>| {
            let item = self.cfg.items[id];
            let at = match item.next {
                None => return complete.push((item.rule, origin)),
                Some(Symbol::Term(id)) => id.index(),
                Some(Symbol::Nonterm(id)) => self.cfg.terminals.len() + id.index(),
            };
            if self.moves[at].is_empty() {
                symbols.push(at);
                if let Some(Symbol::Nonterm(head)) = item.next {
                    heads.push(head);
                }
            }
            self.moves[at].push((ItemId(id.0 + 1), origin));
        };
        for (&item, slot) in self.cores.kernels[core].iter().zip(0..) {
            visit(item, Origin::Kernel(slot), &mut heads);
        }
        while let Some(head) = heads.pop() {
            for &item in &self.first_items[head.index()] {
                visit(item, Origin::Closure(head), &mut heads);
            }
        }
        symbols.sort();
        (symbols, complete)
    }

    fn add_reductions(&mut self, core: usize, mut complete: Vec<(RuleId, Origin)>) {
        let count = complete.len();
        complete.retain(|&(rule, _)| self.cfg.rules[rule].lhs != NontermId::ACCEPT);
        complete.sort_unstable_by_key(|&(rule, _)| rule);
        let accepts = complete.len() < count;
        self.cores.accepts.push(accepts);
        if accepts && self.cores.shifts[core].first() != Some(&TermId::END) {
            self.cores.end_states.push((core, self.cores.len()));
        }
        let slots = complete.iter().map(|&(rule, origin)| (rule, origin.slot(&self.goto_slots)));
        self.cores.reductions.push(slots);
    }

    fn add_transitions(&mut self, symbols: &[usize]) {
        let (mut targets, mut kernel) = (Vec::with_capacity(symbols.len()), Vec::new());
        for &at in symbols {
            let moves = &mut self.moves[at];
            moves.sort_unstable_by_key(|&(item, _)| item);
            kernel.clear();
            kernel.extend(moves.iter().map(|&(item, _)| item));
            self.cores.sources.push(moves.drain(..).map(|(_, from)| from.slot(&self.goto_slots)));
            targets.push(self.core_of(&kernel));
        }
        self.cores.targets.push(targets);
    }
}

impl Origin {
    fn slot(self, goto_slots: &[u32]) -> u32 {
        match self {
            Origin::Kernel(slot) => slot,
            Origin::Closure(head) => goto_slots[head.index()],
        }
    }
}

impl States {
    /// One state for each core, with empty lookaheads.
    pub(super) fn unsplit(cores: &Cores) -> Self {
        let mut states = States::default();
        (0..cores.len()).for_each(|core| _ = states.add(cores, core));
        states
    }

    /// Adds a copy of `core` that has the core's own targets.
    pub(super) fn add(&mut self, cores: &Cores, core: usize) -> StateId {
        self.core_of.push(core as u32);
        self.targets.push(cores.targets[core].iter().copied());
        self.lookaheads.push(std::iter::repeat_n(SetId::EMPTY, cores.slot_count(core)));
        StateId::new(self.len() - 1)
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.core_of[..]) + self.targets.bytes() + self.lookaheads.bytes()
    }

    /// Which states the first `roots` lead to, by the transitions that are `open(state, position)`.
    pub(super) fn reachable(&self, roots: usize, open: impl Fn(usize, usize) -> bool) -> Vec<bool> {
        let mut reached = vec![false; self.len()];
        reached[..roots].fill(true);
        let mut pending: Vec<usize> = (0..roots).collect();
        while let Some(state) = pending.pop() {
            for (position, target) in self.targets[state].iter().enumerate() {
                if !reached[target.index()] && open(state, position) {
                    reached[target.index()] = true;
                    pending.push(target.index());
                }
            }
        }
        reached
    }

    /// Drops the states that are not `kept`, and gives each old state's new id.
    pub(super) fn retain(&mut self, kept: &[bool]) -> Vec<StateId> {
        let mut ids = (0..).map(StateId);
        let renamed: Vec<StateId> = kept
            .iter()
            .map(|&kept| kept.then(|| ids.next()).flatten().unwrap_or(DROPPED))
            .collect();
        let old = std::mem::take(self);
        for state in (0..old.len()).filter(|&state| kept[state]) {
            self.core_of.push(old.core_of[state]);
            self.targets.push(old.targets[state].iter().map(|target| renamed[target.index()]));
            self.lookaheads.push(old.lookaheads[state].iter().copied());
        }
        renamed
    }
}

/// Tables are bounded in states and bytes, never in time, so one grammar always gets one table.
pub(super) fn check_size(limits: &Limits, states: usize, bytes: usize) -> Result<(), Halt> {
    limits.check(Limit::TableStates, states, "the LR table")?;
    limits.check(Limit::Memory, bytes, "the LR table")
}
