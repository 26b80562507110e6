//! Canonical LR(1) (Knuth, 1965): one state for each core and each different tuple of kernel
//! lookaheads. The first state of a core keeps the core's number and the others follow all of
//! those, as in bison. The cost is one look-up for each transition of the result.

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::action::StateId;
use super::budget::check_size;
use super::cores::Cores;
use super::flow::Flow;
use super::states::States;
use crate::analysis::{SetId, SetPool};
use crate::grammar::TermId;
use crate::limits::{Halt, Limits};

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
