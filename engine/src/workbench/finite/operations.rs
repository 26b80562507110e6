//! Completion, concatenation and star of any automata; products and complements of deterministic
//! ones, and their shortest words.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Automaton, DEAD, Letter, State};
use crate::limits::Halt;
use crate::workbench::budget::Budget;
use crate::workbench::names::Names;

impl Automaton {
    /// Every missing move leads to a new dead state, which comes last.
    pub(in crate::workbench) fn completed(
        &self,
        letters: usize,
        budget: &Budget,
    ) -> Result<Self, Halt> {
        let (mut total, dead) = (self.clone(), self.len());
        for moves in &mut total.moves {
            budget.spend(letters * size_of::<State>())?;
            let mut is_read = vec![false; letters];
            moves.iter().filter_map(|step| step.0).for_each(|letter| is_read[letter] = true);
            moves.extend((0..letters).filter(|&it| !is_read[it]).map(|it| (Some(it), dead)));
            moves.sort_unstable();
        }
        if total.edges().any(|(_, _, to)| to == dead) {
            total.add_state(Names::new(&self.names).claim(DEAD), false);
            total.moves[dead] = (0..letters).map(|letter| (Some(letter), dead)).collect();
        }
        Ok(total)
    }

    /// ε-moves lead from its accepting states to the starts of `next`, which alone accepts.
    pub(in crate::workbench) fn followed_by(
        &self,
        next: &Automaton,
        budget: &Budget,
    ) -> Result<Self, Halt> {
        budget.count(self.len() + next.len())?;
        let (mut both, mut names, offset) = (self.clone(), Names::new(&self.names), self.len());
        for end in self.accepting_states() {
            budget.spend(next.starts.len() * size_of::<State>())?;
            both.accepting[end] = false;
            both.moves[end].extend(next.starts.iter().map(|start| (None, start + offset)));
        }
        for state in next.states() {
            let copy = both.add_state(names.claim(&next.names[state]), next.accepting[state]);
            both.moves[copy]
                .extend(next.moves[state].iter().map(|&(letter, to)| (letter, to + offset)));
        }
        Ok(both)
    }

    /// A new start accepts. ε-moves lead from it to the old starts, and back from each accepting state.
    pub(in crate::workbench) fn starred(&self) -> Self {
        let mut looped = self.clone();
        let start = looped.add_state(Names::new(&self.names).claim("s"), true);
        looped.moves[start].extend(self.starts.iter().map(|&old| (None, old)));
        self.accepting_states().for_each(|end| looped.moves[end].push((None, start)));
        looped.starts = vec![start];
        looped
    }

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

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::workbench) enum Combination {
    Union,
    Intersection,
    /// The words that just one of the two accepts.
    Disagreement,
}
