//! Minimisation of a deterministic automaton that is complete, or has no dead state but perhaps its start.
//!
//! Hopcroft's refinement finds the classes in O(m log n) for m moves; since moves may be missing,
//! both first blocks are splitters (Valmari and Lehtinen). Moore's rounds, which are what one does
//! by hand, can take quadratic time and are made only to be shown.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Automaton, State};
use crate::limits::Halt;
use crate::workbench::budget::Budget;

impl Automaton {
    /// The minimal automaton, with states numbered breadth first, and the class of each state.
    pub(in crate::workbench) fn minimised(
        &self,
        budget: &Budget,
    ) -> Result<(Self, Vec<Vec<State>>), Halt> {
        let Partition { mut blocks, block_of, .. } = self.coarsest_partition(budget)?;
        let mut order = IndexSet::<_, FxBuildHasher>::from_iter([block_of[0]]);
        let (mut minimal, mut classes) = (Automaton::starting_at_zero(), Vec::new());
        while let Some(&block) = order.get_index(minimal.len()) {
            let mut class = std::mem::take(&mut blocks[block]);
            class.sort_unstable();
            let state = minimal.add_state(format!("q{}", minimal.len()), self.accepting[class[0]]);
            for &(letter, to) in &self.moves[class[0]] {
                minimal.moves[state].push((letter, order.insert_full(block_of[to]).0));
            }
            classes.push(class);
        }
        Ok((minimal, classes))
    }

    fn coarsest_partition(&self, budget: &Budget) -> Result<Partition, Halt> {
        let entries = self.entries();
        let mut partition = Partition::whole(self.len());
        partition.split(self.accepting_states());
        while let Some(splitter) = partition.splitters.pop() {
            let members = partition.blocks[splitter].iter();
            let mut entering: Vec<_> = members.flat_map(|&state| &entries[state]).collect();
            budget.spend(entering.len())?;
            entering.sort_unstable();
            for moves in entering.chunk_by(|a, b| a.0 == b.0) {
                partition.split(moves.iter().map(|step| step.1));
            }
        }
        Ok(partition)
    }

    /// The classes that words of length at most 0, 1, 2… tell apart, until they stay the same.
    pub(in crate::workbench) fn moore_rounds(
        &self,
        budget: &Budget,
    ) -> Result<Vec<Vec<Vec<State>>>, Halt> {
        let mut rounds = vec![grouped(self.accepting.iter())];
        loop {
            let last = &rounds[rounds.len() - 1];
            let mut class_of = vec![0; self.len()];
            for (class, members) in last.iter().enumerate() {
                members.iter().for_each(|&state| class_of[state] = class);
            }
            budget.spend(self.len() * size_of::<Vec<State>>() + self.edges().count())?;
            let next = grouped(self.states().map(|state| {
                let moves = self.moves[state].iter().map(|&(letter, to)| (letter, class_of[to]));
                (class_of[state], moves.collect::<Vec<_>>())
            }));
            if next.len() == last.len() {
                return Ok(rounds);
            }
            rounds.push(next);
        }
    }
}

/// The states with equal keys, by their first members.
fn grouped<Key: Eq + std::hash::Hash>(keys: impl Iterator<Item = Key>) -> Vec<Vec<State>> {
    let mut groups = indexmap::IndexMap::<Key, Vec<State>, FxBuildHasher>::default();
    keys.enumerate().for_each(|(state, key)| groups.entry(key).or_default().push(state));
    groups.into_values().collect()
}

struct Partition {
    blocks: Vec<Vec<State>>,
    block_of: Vec<usize>,
    /// Where each state stands in its block.
    position: Vec<usize>,
    /// The blocks by which the others have yet to be split.
    splitters: Vec<usize>,
}

impl Partition {
    fn whole(size: usize) -> Self {
        let all: Vec<State> = (0..size).collect();
        let block_of = vec![0; size];
        Partition { blocks: vec![all.clone()], block_of, position: all, splitters: vec![0] }
    }

    /// Parts `marked`, which holds no state twice, from the rest of each block. The smaller part
    /// becomes the new block, and a splitter.
    fn split(&mut self, marked: impl Iterator<Item = State>) {
        let mut counts = FxHashMap::<usize, usize>::default();
        for state in marked {
            let (block, from) = (self.block_of[state], self.position[state]);
            let count = counts.entry(block).or_default();
            let members = &mut self.blocks[block];
            let to = members.len() - 1 - *count;
            members.swap(from, to);
            (self.position[members[from]], self.position[members[to]]) = (from, to);
            *count += 1;
        }
        for (block, count) in counts {
            let unmarked = self.blocks[block].len() - count;
            if unmarked == 0 {
                continue;
            }
            let marked = self.blocks[block].split_off(unmarked);
            self.blocks.push(marked);
            let new = self.blocks.len() - 1;
            if count > unmarked {
                self.blocks.swap(block, new);
                self.index(block);
            }
            self.index(new);
            self.splitters.push(new);
        }
    }

    fn index(&mut self, block: usize) {
        for (position, &state) in self.blocks[block].iter().enumerate() {
            (self.block_of[state], self.position[state]) = (block, position);
        }
    }
}
