//! Two moves compete if they leave one state, and neither the input nor the top of the stack tells
//! them apart. An automaton with no such pair is deterministic. Linear in the number of moves.

use rustc_hash::FxHashMap;

use super::machine::Machine;

/// What a move asks of the input or of the stack.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Demand {
    Exactly(Option<usize>),
    /// Only in the index: whatever it asks.
    Any,
}

fn overlapping(symbol: Option<usize>) -> [Demand; 2] {
    symbol.map_or([Demand::Any; 2], |_| [Demand::Exactly(symbol), Demand::Exactly(None)])
}

/// Each move that competes with an earlier one, after the first such.
pub(super) fn clashes(machine: &Machine) -> Vec<[usize; 2]> {
    let mut first = FxHashMap::default();
    let mut clashes = Vec::new();
    for (index, step) in machine.moves.iter().enumerate() {
        let rivals = overlapping(step.read).map(|read| {
            overlapping(step.pop).map(|pop| first.get(&(step.from, read, pop)).copied())
        });
        clashes.extend(rivals.into_iter().flatten().flatten().min().map(|rival| [rival, index]));
        for read in [Demand::Exactly(step.read), Demand::Any] {
            for pop in [Demand::Exactly(step.pop), Demand::Any] {
                first.entry((step.from, read, pop)).or_insert(index);
            }
        }
    }
    clashes
}
