//! States that remember the matches so far, for lexers in which the longest is not all that counts.
//!
//! They take the place of the guarded starts, so that the plain loop and the bulk scanner can run
//! them. One kind ends where the earliest rule that matches does. The other stops at rival matches.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::grammar::lexicon::Emit;
use crate::lexer::automaton::dfa::{Action, Dfa, Keep, NO_RULE, State};
use crate::limits::{Halt, Limit, Limits};

/// The least and the greatest of some rules.
type Bounds = (u32, u32);

/// A state of the automaton, the rule that is remembered, and the one that is accepted.
type Key = (State, u32, u32);

impl Dfa {
    pub(super) fn settle_contests(&mut self, limits: &Limits) -> Result<(), Halt> {
        let is_ambiguous = self.actions.iter().any(|action| action.is_ambiguous);
        if !self.first_match && !is_ambiguous && !self.actions.iter().any(|it| it.is_contextual) {
            return Ok(());
        }
        let ahead = self.rules_ahead();
        self.mark_rivals(&ahead);
        self.has_rivals = self.actions.iter().any(|it| it.is_ambiguous && it.has_rival);
        if self.has_rivals {
            let undecided = self.actions.len() as u32;
            self.actions.push(Action { keep: Keep::Undecided, ..Action::simple(Emit::Skip) });
            self.refine(limits, |dfa, state, seen| Some(dfa.among_rivals(state, seen, undecided)))?;
        } else if self.first_match {
            self.refine(limits, |dfa, state, best| {
                (ahead[dfa.index(state)].0 <= best).then(|| dfa.by_first_match(state, best))
            })?;
            for action in self.actions.iter_mut().filter(|it| it.is_doubtful) {
                action.keep = Keep::Undecided;
            }
        }
        Ok(())
    }

    fn index(&self, state: State) -> usize {
        state.0 as usize / (self.alphabet.len() + 1)
    }

    pub(super) fn successors(&self, state: State) -> impl Iterator<Item = State> {
        let all = (0..self.alphabet.len() as u32).map(move |letter| self.next(state, letter));
        all.filter(|&next| next != State::DEAD)
    }

    /// Whether only the matcher can tell what wins in `state`.
    pub(super) fn is_undecided(&self, state: State) -> bool {
        self.accepted(state).is_some_and(|rule| self.actions[rule].keep == Keep::Undecided)
            || self.at_input_end.contains_key(&state)
    }

    /// For each state, the rules that can still be accepted.
    fn rules_ahead(&self) -> Vec<Bounds> {
        let join = |a: Bounds, b: Bounds| (a.0.min(b.0), a.1.max(b.1));
        let own = |state| match self.is_undecided(state) {
            true => (0, NO_RULE),
            false => {
                self.all_accepted(state).map(|it| (it as u32, it as u32)).fold((NO_RULE, 0), join)
            }
        };
        let states: Vec<State> = self.states().collect();
        let mut ahead: Vec<Bounds> = states.iter().copied().map(own).collect();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (index, &state) in states.iter().enumerate().rev() {
                let later = self.successors(state).map(|next| ahead[self.index(next)]);
                let all = later.fold(ahead[index], join);
                changed |= std::mem::replace(&mut ahead[index], all) != all;
            }
        }
        ahead
    }

    /// Marks each rule that shares a first letter with another.
    fn mark_rivals(&mut self, ahead: &[Bounds]) {
        let starts = || self.modes.iter().flat_map(|mode| mode.starts);
        let is_shared = |&state: &State| ahead[self.index(state)].0 < ahead[self.index(state)].1;
        let mut pending: Vec<State> =
            starts().flat_map(|start| self.successors(start)).filter(is_shared).collect();
        let all = !self.irregular.is_empty() || starts().any(|it| self.accepted(it).is_some());
        let (mut seen, mut rivals) = (vec![false; ahead.len()], vec![all; self.actions.len()]);
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut seen[self.index(state)], true) {
                for rule in self.all_accepted(state).chain(self.at_input_end.get(&state).copied()) {
                    rivals[rule] = true;
                }
                pending.extend(self.successors(state));
            }
        }
        for (action, has_rival) in self.actions.iter_mut().zip(rivals) {
            action.has_rival = has_rival;
        }
    }

    /// `best` is the earliest rule that has matched so far.
    fn by_first_match(&self, state: State, best: u32) -> Key {
        let accepted = self.accepted(state);
        match accepted {
            Some(rule) if self.actions[rule].keep == Keep::Undecided => (state, best, rule as u32),
            Some(rule) if rule as u32 <= best => {
                let is_keyword = |&other: &usize| self.replaces(other, rule);
                (
                    state,
                    rule as u32,
                    self.all_accepted(state).find(is_keyword).unwrap_or(rule) as u32,
                )
            }
            _ => (state, best, NO_RULE),
        }
    }

    /// `seen` is the rule that has matched so far, if it counts even where it loses.
    fn among_rivals(&self, state: State, seen: u32, undecided: u32) -> Key {
        let counts = |rule: usize| self.actions[rule].is_ambiguous || self.first_match;
        let mut accepted = self.all_accepted(state);
        match accepted.next() {
            _ if self.is_undecided(state) => (State::DEAD, NO_RULE, undecided),
            None => (state, seen, NO_RULE),
            Some(winner) if ![NO_RULE, winner as u32].contains(&seen) || accepted.any(counts) => {
                (State::DEAD, NO_RULE, undecided)
            }
            Some(winner) => {
                (state, if counts(winner) { winner as u32 } else { seen }, winner as u32)
            }
        }
    }

    /// Adds the states that `enter` makes of a state and what is remembered, from the guarded starts on.
    fn refine(
        &mut self,
        limits: &Limits,
        enter: impl Fn(&Dfa, State, u32) -> Option<Key>,
    ) -> Result<(), Halt> {
        let (first, width) = (self.cells.len(), self.alphabet.len() + 1);
        let mut keys = IndexSet::<Key, FxBuildHasher>::default();
        let number =
            |keys: &mut IndexSet<_, _>, key| (first + keys.insert_full(key).0 * width) as u32;
        for mode in &mut self.modes {
            for start in &mut mode.guarded_starts {
                *start = State(number(&mut keys, (*start, NO_RULE, self.cells[start.0 as usize])));
            }
        }
        while let Some(&(state, memory, accepted)) =
            keys.get_index((self.cells.len() - first) / width)
        {
            let cells = first + (keys.len() + width) * width;
            let bytes = if u32::try_from(cells).is_ok() { cells * 4 } else { usize::MAX };
            limits.check(Limit::Memory, bytes, "the lexer")?;
            if let Some(&rule) = self.at_input_end.get(&state) {
                self.at_input_end.insert(State(self.cells.len() as u32), rule);
            }
            self.cells.push(accepted);
            for letter in 0..width as u32 - 1 {
                let next = Some(self.next(state, letter)).filter(|&next| next != State::DEAD);
                let key = next.and_then(|next| enter(self, next, memory));
                self.cells.push(key.map_or(State::DEAD.0, |key| number(&mut keys, key)));
            }
        }
        Ok(())
    }
}
