//! Completion, concatenation and star, on automata of any kind.

use super::{Automaton, DEAD, State};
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
}
