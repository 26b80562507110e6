//! Each slot's lookaheads as a function of those of its state's kernel: what Denny and Malloy call
//! `always_follows` and `follow_kernel_items`. Splitting states needs nothing else of a closure.

use super::cores::Cores;
use super::lookahead::Relations;
use crate::analysis::{Lists, SetId, SetPool};
use crate::grammar::TermId;
use crate::limits::{Halt, Limits};

/// Both lists have an entry for each slot of each core.
pub(super) struct Flow {
    /// The lookaheads that the slot has in every state of its core.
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
