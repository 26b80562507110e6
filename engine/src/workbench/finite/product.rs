//! Products and complements of deterministic automata, and their shortest words.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Automaton, DEAD, Letter};
use crate::limits::Halt;
use crate::workbench::budget::Budget;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::workbench) enum Combination {
    Union,
    Intersection,
    /// The words that just one of the two accepts.
    Disagreement,
}

impl Automaton {
    /// Runs both automata side by side. Only reachable pairs are made.
    pub(in crate::workbench) fn product(
        &self,
        other: &Automaton,
        combination: Combination,
        budget: &Budget,
    ) -> Result<Automaton, Halt> {
        let sides = [self, other];
        let mut pairs = IndexSet::<_, FxBuildHasher>::from_iter([[Some(0), Some(0)]]);
        let mut product = Automaton::starting_at_zero();
        while let Some(&pair) = pairs.get_index(product.len()) {
            budget.count(pairs.len())?;
            let [left, right] = [0, 1].map(|at| pair[at].is_some_and(|s| sides[at].accepting[s]));
            let accepting = match combination {
                Combination::Union => left || right,
                Combination::Intersection => left && right,
                Combination::Disagreement => left != right,
            };
            let [left, right] = [0, 1].map(|at| pair[at].map_or(DEAD, |s| &sides[at].names[s]));
            let state = product.add_state(format!("({left},{right})"), accepting);
            let moves = [0, 1].into_iter().filter_map(|at| Some(&sides[at].moves[pair[at]?]));
            let mut letters: Vec<Letter> = moves.flatten().filter_map(|step| step.0).collect();
            budget.spend(letters.len())?;
            letters.sort_unstable();
            letters.dedup();
            for letter in letters {
                let next = [0, 1].map(|at| sides[at].next(pair[at]?, letter));
                if combination != Combination::Intersection || !next.contains(&None) {
                    product.moves[state].push((Some(letter), pairs.insert_full(next).0));
                }
            }
        }
        Ok(product)
    }

    /// Adds the dead state, if a move is missing, and swaps accepting states with the others.
    pub(in crate::workbench) fn complement(
        &self,
        letters: usize,
        budget: &Budget,
    ) -> Result<Automaton, Halt> {
        let mut total = self.completed(letters, budget)?;
        total.accepting.iter_mut().for_each(|accepting| *accepting = !*accepting);
        Ok(total)
    }

    /// The first of the shortest accepted words. States must be numbered breadth first.
    pub(in crate::workbench) fn shortest_word(&self) -> Option<Vec<Letter>> {
        let entries = self.entries();
        let (mut state, mut word) = (self.accepting_states().next()?, Vec::new());
        while state != 0 {
            let (letter, from) = entries[state][0];
            word.extend(letter);
            state = from;
        }
        word.reverse();
        Some(word)
    }
}
