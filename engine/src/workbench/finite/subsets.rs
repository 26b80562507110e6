//! ε-closures, the removal of ε-moves, and Rabin and Scott's subset construction.
//!
//! Only reachable subsets are made, breadth first, and never the empty one. There can be
//! exponentially many, so the budget bounds both their number and their total size.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Automaton, Letter, State};
use crate::limits::Halt;
use crate::workbench::budget::Budget;
use crate::workbench::names::letter_name;

/// Follows ε-moves, in time proportional to what it finds.
pub(in crate::workbench) struct Closures<'a> {
    automaton: &'a Automaton,
    budget: &'a Budget<'a>,
    /// All false between calls.
    seen: Vec<bool>,
}

impl<'a> Closures<'a> {
    pub(in crate::workbench) fn new(automaton: &'a Automaton, budget: &'a Budget<'a>) -> Self {
        Closures { automaton, budget, seen: vec![false; automaton.len()] }
    }

    /// `states` and all that their ε-moves reach, in order.
    pub(in crate::workbench) fn of(&mut self, states: &[State]) -> Result<Vec<State>, Halt> {
        let (mut pending, mut closure, mut work) = (states.to_vec(), Vec::new(), 0);
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut self.seen[state], true) {
                let moves = &self.automaton.moves[state];
                closure.push(state);
                pending.extend(moves.iter().filter(|step| step.0.is_none()).map(|step| step.1));
                work += 1 + moves.len();
            }
        }
        closure.iter().for_each(|&state| self.seen[state] = false);
        closure.sort_unstable();
        self.budget.spend(work)?;
        Ok(closure)
    }
}

impl Automaton {
    /// Each state takes over the moves and the acceptance of its closure. States that only ε-moves
    /// entered are dropped.
    pub(in crate::workbench) fn without_epsilon(&self, budget: &Budget) -> Result<Self, Halt> {
        let mut entered = vec![false; self.len()];
        let targets = self.edges().filter_map(|(_, letter, to)| letter.and(Some(to)));
        targets.chain(self.starts.iter().copied()).for_each(|state| entered[state] = true);
        let mut closures = Closures::new(self, budget);
        let mut direct = self.clone();
        for state in self.states().filter(|&state| entered[state]) {
            let closure = closures.of(&[state])?;
            let moves = self.lettered_moves(&closure).into_iter();
            direct.moves[state] = moves.map(|(letter, to)| (Some(letter), to)).collect();
            direct.accepting[state] = self.accepts_in(&closure);
            budget.spend(direct.moves[state].len() * size_of::<(Option<Letter>, State)>())?;
        }
        Ok(direct.restricted(&direct.reachable()))
    }

    /// The other way round: each move, and each start, leads to the whole closure of its target.
    pub(in crate::workbench) fn with_closed_targets(&self, budget: &Budget) -> Result<Self, Halt> {
        let mut closures = Closures::new(self, budget);
        let mut direct = Automaton { starts: closures.of(&self.starts)?, ..self.clone() };
        for state in self.states() {
            direct.moves[state].clear();
            for moves in self.lettered_moves(&[state]).chunk_by(|a, b| a.0 == b.0) {
                let targets: Vec<State> = moves.iter().map(|step| step.1).collect();
                let closure = closures.of(&targets)?;
                budget.spend(closure.len() * size_of::<(Option<Letter>, State)>())?;
                direct.moves[state].extend(closure.into_iter().map(|to| (Some(moves[0].0), to)));
            }
        }
        Ok(direct)
    }

    /// The deterministic automaton, and the set that each of its states stands for.
    pub(in crate::workbench) fn determinised(
        &self,
        budget: &Budget,
    ) -> Result<(Self, Vec<Vec<State>>), Halt> {
        let mut closures = Closures::new(self, budget);
        let mut subsets = IndexSet::<_, FxBuildHasher>::default();
        subsets.insert(closures.of(&self.starts)?);
        let mut dfa = Automaton::starting_at_zero();
        while let Some(subset) = subsets.get_index(dfa.len()) {
            budget.count(subsets.len())?;
            let state = dfa.add_state(letter_name(dfa.len()), self.accepts_in(subset));
            for moves in self.lettered_moves(subset).chunk_by(|a, b| a.0 == b.0) {
                let targets: Vec<State> = moves.iter().map(|step| step.1).collect();
                let (target, _) = subsets.insert_full(closures.of(&targets)?);
                dfa.moves[state].push((Some(moves[0].0), target));
            }
        }
        Ok((dfa, subsets.into_iter().collect()))
    }

    pub(in crate::workbench) fn accepts_in(&self, states: &[State]) -> bool {
        states.iter().any(|&state| self.accepting[state])
    }

    /// The moves of `states` that read a letter, in order and with no repeats.
    fn lettered_moves(&self, states: &[State]) -> Vec<(Letter, State)> {
        let moves = states.iter().flat_map(|&state| &self.moves[state]);
        let mut moves: Vec<_> = moves.filter_map(|&(letter, to)| Some((letter?, to))).collect();
        moves.sort_unstable();
        moves.dedup();
        moves
    }
}
