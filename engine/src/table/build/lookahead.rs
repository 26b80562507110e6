//! LALR(1) lookaheads, after DeRemer and Pennello, "Efficient Computation of LALR(1) Look-Ahead
//! Sets" (1982).
//!
//! The paper's `includes` and `lookback` walk a whole rule from each goto. Here every kernel item
//! is a node too, so those walks share their steps, and each item gets its lookaheads on the way.
//! The cost is one edge for each kernel item of each transition's target.

use crate::analysis::{Lists, SetId, SetPool, nullable};
use crate::grammar::{Cfg, Symbol, TermId};
use crate::limits::{Halt, Limit, Limits};
use crate::table::automaton::{Cores, States};

/// How lookaheads arise and move inside one core. Both fields have an entry for each slot of each core.
pub(super) struct Relations {
    /// `Read` of a goto; empty for a kernel item.
    pub(super) read: Lists<SetId>,
    /// One list for each of all `read`: the slots of the same core whose lookaheads it includes.
    includes: Lists<u32>,
    /// What Lark adds to those: a core and its slot, and the core and slot that it includes.
    excess: Vec<[(usize, usize); 2]>,
}

impl Relations {
    pub(super) fn new(
        cfg: &Cfg,
        cores: &Cores,
        pool: &mut SetPool<TermId>,
        limits: &Limits,
    ) -> Result<Self, Halt> {
        let nullable = nullable(cfg);
        let readable = readable(cores, &nullable, pool, limits)?;
        let vanishes = vanishing_rests(cfg, &nullable);
        let excess =
            if cfg.directives.is_steered { excess(cfg, cores, &vanishes) } else { Vec::new() };
        let mut relations =
            Relations { read: Lists::default(), includes: Lists::default(), excess };
        for core in 0..cores.len() {
            let kernel = cores.kernels[core].iter();
            let after = |transition: usize| cores.targets[core][transition].index();
            let read = cores.goto_transitions(core).map(|transition| readable[after(transition)]);
            relations.read.push(kernel.clone().map(|_| SetId::EMPTY).chain(read));
            kernel.for_each(|_| relations.includes.push([]));
            for transition in cores.goto_transitions(core) {
                let moved = cores.kernels[after(transition)].iter();
                let moved = moved.zip(cores.sources(core, transition));
                let last = moved.filter(|(item, _)| vanishes[item.index()]);
                relations.includes.push(last.map(|(_, &slot)| slot));
            }
        }
        Ok(relations)
    }

    pub(super) fn includes(&self, core: usize, slot: usize) -> &[u32] {
        &self.includes[self.read.range(core).start + slot]
    }

    /// Sets all lookaheads of `states`.
    pub(super) fn solve(
        &self,
        cores: &Cores,
        states: &mut States,
        pool: &mut SetPool<TermId>,
        limits: &Limits,
    ) -> Result<(), Halt> {
        let mut edges = Vec::new();
        for state in 0..states.len() {
            let (core, slots) = (states.core(state), states.lookaheads.range(state));
            let base = slots.start as u32;
            for (slot, node) in slots.clone().enumerate() {
                edges.extend(
                    self.includes(core, slot).iter().map(|from| (node as u32, base + from)),
                );
            }
            for (transition, target) in states.targets[state].iter().enumerate() {
                let nodes = states.lookaheads.range(target.index()).start as u32..;
                edges.extend(nodes.zip(cores.sources(core, transition).iter().map(|at| base + at)));
            }
            let sets = &mut states.lookaheads.values_mut()[slots];
            sets.copy_from_slice(&self.read[core]);
            if state < cores.starts {
                sets[0] = pool.of([TermId::END]);
            }
            limits.check(Limit::Memory, size_of_val(&edges[..]), "the lookahead relations")?;
        }
        if states.len() == cores.len() {
            let node = |(core, slot)| (states.lookaheads.range(core).start + slot) as u32;
            edges.extend(self.excess.iter().map(|&[to, from]| (node(to), node(from))));
        }
        let sets = states.lookaheads.values_mut();
        pool.propagate(&Lists::grouped(sets.len(), &edges), sets, limits)
    }
}

/// Lark walks the rest of a kernel item too, as if its rule began in this core, wherever the core has
/// a goto on that rule's head. So its rows can hold more than LALR's, and its lexer goes by them.
fn excess(cfg: &Cfg, cores: &Cores, vanishes: &[bool]) -> Vec<[(usize, usize); 2]> {
    let goto = |core: usize, head| cores.gotos[core].binary_search(&head).ok();
    let slot = |core: usize, goto: usize| (core, cores.kernels[core].len() + goto);
    let mut edges = Vec::new();
    for (first, item) in
        (0..cores.len()).flat_map(|core| cores.kernels[core].iter().map(move |it| (core, it)))
    {
        let Some(own) = goto(first, cfg.rules[cfg.items[*item].rule].lhs) else { continue };
        let mut core = first;
        for (index, symbol) in
            (item.index()..).map_while(|index| Some((index, cfg.items[index].next?)))
        {
            let transition = match symbol {
                Symbol::Term(token) => cores.shifts[core].binary_search(&token).ok(),
                Symbol::Nonterm(head) => goto(core, head).map(|at| {
                    edges.extend(vanishes[index + 1].then_some([slot(core, at), slot(first, own)]));
                    cores.shifts[core].len() + at
                }),
            };
            let Some(transition) = transition else { break };
            core = cores.targets[core][transition].index();
        }
    }
    edges
}

/// For each core that a goto enters, what can be shifted there, perhaps after nullable gotos.
fn readable(
    cores: &Cores,
    nullable: &[bool],
    pool: &mut SetPool<TermId>,
    limits: &Limits,
) -> Result<Vec<SetId>, Halt> {
    let mut entered = vec![false; cores.len()];
    let mut reads = Lists::default();
    for core in 0..cores.len() {
        let targets = &cores.targets[core][cores.goto_transitions(core)];
        targets.iter().for_each(|target| entered[target.index()] = true);
        let gotos = cores.gotos[core].iter().zip(targets);
        reads.push(gotos.filter(|(head, _)| nullable[head.index()]).map(|(_, target)| target.0));
    }
    let mut sets = vec![SetId::EMPTY; cores.len()];
    for core in (0..cores.len()).filter(|&core| entered[core]) {
        let end = cores.accepts[core].then_some(TermId::END);
        sets[core] = pool.of(end.into_iter().chain(cores.shifts[core].iter().copied()));
    }
    pool.propagate(&reads, &mut sets, limits)?;
    Ok(sets)
}

/// For each item, whether all after its dot is nullable.
fn vanishing_rests(cfg: &Cfg, nullable: &[bool]) -> Vec<bool> {
    let mut vanishes = vec![false; cfg.items.len()];
    for (index, item) in cfg.items.iter().enumerate().rev() {
        vanishes[index] = match item.next {
            None => true,
            Some(Symbol::Term(_)) => false,
            Some(Symbol::Nonterm(id)) => nullable[id.index()] && vanishes[index + 1],
        };
    }
    vanishes
}
