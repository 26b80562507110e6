//! Canonical LR(1) (Knuth, 1965): one state for each core and each different tuple of kernel
//! lookaheads. The first state of a core keeps the core's number and the others follow all of
//! those, as in bison. The cost is one look-up for each transition of the result.

use std::collections::VecDeque;

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::lookahead::Relations;
use super::lr0::check_size;
use crate::analysis::{Lists, SetId, SetPool};
use crate::grammar::TermId;
use crate::limits::{Halt, Limit, Limits};
use crate::table::automaton::{Cores, StateId, States};

pub(super) fn split(
    cores: &Cores,
    flow: &Flow,
    pool: &mut SetPool<TermId>,
    limits: &Limits,
) -> Result<States, Halt> {
    let arena = Bump::new();
    let mut states = States::unsplit(cores);
    let mut known: Vec<FxHashMap<&[SetId], StateId>> = vec![FxHashMap::default(); cores.len()];
    (0..cores.starts).for_each(|state| states.lookaheads[state][0] = pool.of([TermId::END]));
    let mut kernel = Vec::new();
    let mut state = 0;
    while state < states.len() {
        let core = states.core(state);
        flow.close(cores, core, &mut states.lookaheads[state], pool);
        for (transition, &next) in cores.targets[core].iter().enumerate() {
            let slots = &states.lookaheads[state];
            kernel.clear();
            kernel.extend(cores.sources(core, transition).iter().map(|&at| slots[at as usize]));
            let known = &mut known[next.index()];
            states.targets[state][transition] =
                known.get(&kernel[..]).copied().unwrap_or_else(|| {
                    let target =
                        if known.is_empty() { next } else { states.add(cores, next.index()) };
                    states.lookaheads[target.index()][..kernel.len()].copy_from_slice(&kernel);
                    known.insert(arena.alloc_slice_copy(&kernel), target);
                    target
                });
        }
        check_size(limits, states.len(), states.bytes() + pool.bytes() + arena.allocated_bytes())?;
        state += 1;
    }
    Ok(states)
}

/// Each slot's lookaheads as a function of those of its state's kernel: what Denny and Malloy call
/// `always_follows` and `follow_kernel_items`. Splitting states needs nothing else of a closure.
/// Both lists have an entry for each slot of each core.
pub(super) struct Flow {
    /// Lookaheads that the slot has in every state of its core.
    pub(super) always: Lists<SetId>,
    /// The kernel items whose lookaheads it has too, as sets in `positions`.
    inherits: Lists<SetId>,
    positions: SetPool<usize>,
}

impl Flow {
    pub(super) fn new(
        cores: &Cores,
        relations: &Relations,
        pool: &mut SetPool<TermId>,
        limits: &Limits,
    ) -> Result<Self, Halt> {
        let (mut graph, mut inherits) = (Lists::default(), Lists::default());
        let mut positions = SetPool::new();
        for core in 0..cores.len() {
            let (base, slots) = (graph.len() as u32, 0..cores.slot_count(core));
            for slot in slots.clone() {
                graph.push(relations.includes(core, slot).iter().map(|from| base + from));
            }
            let in_kernel = |slot| (slot < cores.kernels[core].len()).then_some(slot);
            inherits.push(slots.map(|slot| positions.of(in_kernel(slot))));
        }
        let mut always = relations.read.clone();
        pool.propagate(&graph, always.values_mut(), limits)?;
        positions.propagate(&graph, inherits.values_mut(), limits)?;
        Ok(Flow { always, inherits, positions })
    }

    /// Widens `always`, in the `wanted` cores, to all that a slot has by every path: the greatest
    /// fixed point below the LALR sets. Most annotations then end where they start. Each core
    /// that has a transition must be wanted.
    pub(super) fn widen(
        &mut self,
        cores: &Cores,
        lalr: &States,
        wanted: &[bool],
        pool: &mut SetPool<TermId>,
        limits: &Limits,
    ) -> Result<(), Halt> {
        let mut certain = lalr.lookaheads.clone();
        let mut queue: VecDeque<usize> = (0..cores.len()).filter(|&core| wanted[core]).collect();
        let mut queued = wanted.to_vec();
        while let Some(core) = queue.pop_front() {
            queued[core] = false;
            self.close(cores, core, &mut certain[core], pool);
            let targets = cores.targets[core].iter().map(|next| next.index()).enumerate();
            for (transition, next) in targets.filter(|&(_, next)| wanted[next]) {
                for (item, &slot) in cores.sources(core, transition).iter().enumerate() {
                    let both = pool.intersection(certain[next][item], certain[core][slot as usize]);
                    let shrank = std::mem::replace(&mut certain[next][item], both) != both;
                    if shrank && !std::mem::replace(&mut queued[next], true) {
                        queue.push_back(next);
                    }
                }
            }
            limits.check(Limit::Memory, pool.bytes(), "the lookahead sets")?;
        }
        for core in (0..cores.len()).filter(|&core| wanted[core]) {
            self.always[core].copy_from_slice(&certain[core]);
        }
        Ok(())
    }

    pub(super) fn inherits(&self, core: usize, slot: usize) -> impl Iterator<Item = usize> {
        self.positions[self.inherits[core][slot]].iter()
    }

    /// Computes the gotos' sets among `slots`, which belong to a state of `core`, from its kernel's.
    pub(super) fn close(
        &self,
        cores: &Cores,
        core: usize,
        slots: &mut [SetId],
        pool: &mut SetPool<TermId>,
    ) {
        for slot in cores.kernels[core].len()..slots.len() {
            let inherited = self.inherits(core, slot).map(|item| slots[item]);
            slots[slot] = pool.union(inherited.chain([self.always[core][slot]]));
        }
    }
}
