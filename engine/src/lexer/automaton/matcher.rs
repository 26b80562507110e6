//! The longest match at one place, in time linear in the whole input.
//!
//! A scanner that backs up can read the same text again and again: tokens `a` and `a*b` on a long
//! run of `a`. Reps ("Maximal-munch tokenization in linear time", 1998) remembers every pair of
//! state and position that led nowhere. We remember only long overshoots, and of those only every
//! sixteenth position, together with the match that they led to, so trailing context is covered too.

use super::dfa::{Dfa, Keep};
use super::subsets::State;

/// The distance between remembered positions.
const STRIDE: usize = 16;

/// An overshoot is worth remembering if it is longer than the automaton has states, or than this.
const LONGEST_FORGOTTEN: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Match {
    pub(crate) rule: usize,
    pub(crate) end: usize,
}

/// The states that an earlier search went through, past the text that it consumed.
#[derive(Clone, Debug)]
struct Trail {
    /// `states[i]` is the state at position `(first + i) * STRIDE`.
    first: usize,
    states: Vec<State>,
    found: Option<Match>,
}

#[derive(Clone, Debug)]
pub(crate) struct Matcher<'a> {
    dfa: &'a Dfa,
    text: &'a str,
    trails: Vec<Trail>,
    long_overshoot: usize,
}

impl<'a> Matcher<'a> {
    pub(crate) fn new(dfa: &'a Dfa, text: &'a str) -> Self {
        let long_overshoot = dfa.state_count().clamp(2 * STRIDE, LONGEST_FORGOTTEN);
        Matcher { dfa, text, trails: Vec::new(), long_overshoot }
    }

    /// The rule that wins at `from`, and the end of what it consumes. A pattern over bytes that
    /// stops inside a character takes the rest of it.
    #[inline]
    pub(crate) fn find(&mut self, start: State, from: usize) -> Option<Match> {
        self.trails.retain(|trail| (trail.first + trail.states.len()) * STRIDE > from);
        let (found, stop) = self.search(start, from, self.text.len(), &self.trails);
        let consumed = found.map(|found| Match { end: self.consumed(found, from), ..found });
        let end = consumed.map_or(from, |consumed| consumed.end);
        if stop > end + self.long_overshoot {
            self.remember(start, from, end..stop, found);
        }
        consumed
    }

    /// The longest match that ends by `limit`, and how far the search read.
    #[inline]
    fn search(
        &self,
        mut state: State,
        mut at: usize,
        limit: usize,
        trails: &[Trail],
    ) -> (Option<Match>, usize) {
        let mut found = None;
        loop {
            if let Some(rule) = self.dfa.accepted(state) {
                found = Some(Match { rule, end: at });
            }
            if !trails.is_empty()
                && at.is_multiple_of(STRIDE)
                && let Some(trail) = trails.iter().find(|trail| trail.passes(state, at))
            {
                return (trail.found.filter(|later| later.end >= at).or(found), at);
            }
            if at == limit {
                return (found, at);
            }
            let next = self.dfa.step(state, self.text, at);
            if next == State::DEAD {
                return (found, at);
            }
            at += 1;
            // While the state stays the same, no step has to wait for the last.
            if std::mem::replace(&mut state, next) == next && trails.is_empty() {
                while at < limit && self.dfa.step(next, self.text, at) == next {
                    at += 1;
                }
            }
        }
    }

    #[inline]
    fn consumed(&self, found: Match, from: usize) -> usize {
        self.text.ceil_char_boundary(match self.dfa.actions[found.rule].keep {
            Keep::All => found.end,
            Keep::First(length) => found.end.min(from.saturating_add(length)),
            Keep::AllBut(length) => from.max(found.end.saturating_sub(length)),
            Keep::Longest(front) => {
                self.search(front, from, found.end, &[]).0.map_or(from, |front| front.end)
            }
        })
    }

    #[cold]
    fn remember(
        &mut self,
        mut state: State,
        from: usize,
        overshoot: std::ops::Range<usize>,
        found: Option<Match>,
    ) {
        let mut states = Vec::with_capacity(overshoot.len() / STRIDE + 1);
        for at in from..overshoot.end {
            if at >= overshoot.start && at.is_multiple_of(STRIDE) {
                states.push(state);
            }
            state = self.dfa.step(state, self.text, at);
        }
        self.trails.push(Trail { first: overshoot.start.div_ceil(STRIDE), states, found });
    }
}

impl Trail {
    fn passes(&self, state: State, at: usize) -> bool {
        (at / STRIDE).checked_sub(self.first).and_then(|i| self.states.get(i)) == Some(&state)
    }
}
