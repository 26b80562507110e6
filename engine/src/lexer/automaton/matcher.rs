//! The longest match at one place, in time linear in the whole input.
//!
//! A scanner that backs up can read the same text again and again: tokens `a` and `a*b` on a long
//! run of `a`. Reps ("Maximal-munch tokenization in linear time", 1998) remembers every pair of
//! state and position that led nowhere. We remember only long overshoots, and of those only every
//! sixteenth position, together with the match that they led to, so trailing context is covered too.

use std::cmp::Reverse;
use std::ops::Range;

use smallvec::SmallVec;

use super::dfa::{Dfa, IrregularRule, Keep, State};
use crate::grammar::lexicon::{Less, ModeId, Order};

/// The distance between remembered positions.
const STRIDE: usize = 16;

/// An overshoot is worth remembering if it is longer than the automaton has states, or than this.
const LONGEST_FORGOTTEN: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Match {
    rule: usize,
    end: usize,
}

/// The rule that wins at some place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Found {
    pub(crate) rule: usize,
    /// The end of its match, without any trailing context.
    pub(crate) matched: usize,
    /// The end of what it consumes: before `matched`, if it gives text back.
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

    /// What wins at `from`, after `yymore` has kept the text from `kept` on. A pattern over bytes
    /// that stops inside a character takes the rest of it.
    #[inline]
    pub(crate) fn find(&mut self, start: State, kept: usize, from: usize) -> Option<Found> {
        self.trails.retain(|trail| (trail.first + trail.states.len()) * STRIDE > from);
        let (longest, stop) = self.search(start, from, self.text.len(), &self.trails);
        let found = longest.map(|longest| self.consumed(longest, kept, from));
        let end = found.map_or(from, |found| found.end.max(from));
        if stop > end + self.long_overshoot {
            self.remember(start, from, end..stop, longest);
        }
        found
    }

    /// What wins at `from` among the matches that `admits`, with those that need backtracking.
    #[inline(never)]
    pub(crate) fn find_among(
        &self,
        (mode, at_line_start): (ModeId, bool),
        kept: usize,
        from: usize,
        admits: &mut dyn FnMut(Found) -> bool,
    ) -> Option<Found> {
        let mut admitted = |it: Match| Some(self.consumed(it, kept, from)).filter(|&it| admits(it));
        let Matcher { dfa, text, .. } = *self;
        let mut matches = SmallVec::<[Match; 16]>::new();
        let mut state = dfa.start(mode, at_line_start);
        let mut end = from;
        loop {
            // Of the matches of one rule, only the longest can win.
            while end < text.len() && dfa.step(state, text, end) == state && state != State::DEAD {
                end += 1;
            }
            for rule in dfa.all_accepted(state) {
                matches.retain(|it| it.rule != rule);
                matches.push(Match { rule, end });
            }
            if end == text.len() {
                let last = dfa.at_input_end.get(&state);
                if let Some(found) = last.and_then(|&rule| admitted(Match { rule, end })) {
                    return Some(found);
                }
                break;
            }
            state = dfa.step(state, text, end);
            end += 1;
            if state == State::DEAD {
                break;
            }
        }
        let may_start = |rule: &&IrregularRule| {
            text.as_bytes().get(from).is_none_or(|&byte| rule.first_bytes[usize::from(byte)])
        };
        for irregular in dfa.irregular_rules(mode, at_line_start).filter(may_start) {
            let (rule, program) = (irregular.rule, &irregular.program);
            match irregular.order {
                Order::Antlr if cfg!(any(feature = "antlr", feature = "stored")) => {
                    match program.find_longest(text, from) {
                        Some((end, true)) if let Some(found) = admitted(Match { rule, end }) => {
                            return Some(found);
                        }
                        found => matches.extend(found.map(|(end, _)| Match { rule, end })),
                    }
                }
                _ => matches.extend(program.find(text, from).map(|end| Match { rule, end })),
            }
        }
        let length = |it: &Match| if dfa.first_match { usize::from(it.end > from) } else { it.end };
        matches.sort_unstable_by_key(|it| (Reverse(length(it)), it.rule));
        let (best, found) = matches.iter().find_map(|&it| Some((it, admitted(it)?)))?;
        let keywords =
            matches.iter().filter(|it| it.end == best.end && dfa.replaces(it.rule, best.rule));
        keywords.copied().find_map(admitted).or(Some(found))
    }

    #[inline]
    fn consumed(&self, longest: Match, kept: usize, from: usize) -> Found {
        let (rule, matched) = (longest.rule, self.without_context(longest, from));
        let less = self.dfa.actions[rule].less;
        Found { rule, matched, end: less.map_or(matched, |less| self.end_of(less, kept..matched)) }
    }

    #[cold]
    fn end_of(&self, less: Less, whole: Range<usize>) -> usize {
        let text = &self.text[whole.clone()];
        let mut starts = text.char_indices().map(|(at, _)| at);
        let length = match (less, self.dfa.counts_characters) {
            (Less::AllBut(0), _) => text.len(),
            (Less::First(kept), true) => starts.nth(kept).unwrap_or(text.len()),
            (Less::AllBut(returned), true) => starts.nth_back(returned - 1).unwrap_or(0),
            (Less::First(kept), false) => kept,
            (Less::AllBut(returned), false) => text.len().saturating_sub(returned),
        };
        whole.start + text.ceil_char_boundary(length)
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
                let at_end = self.dfa.at_input_end.get(&state).map(|&rule| Match { rule, end: at });
                return (at_end.or(found), at);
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
    fn without_context(&self, found: Match, from: usize) -> usize {
        self.text.ceil_char_boundary(match self.dfa.actions[found.rule].keep {
            Keep::All | Keep::Undecided => found.end,
            Keep::First(length) => found.end.min(from.saturating_add(length)),
            Keep::AllBut(length) => from.max(found.end.saturating_sub(length)),
            Keep::Longest(front) => {
                self.search(front, from, found.end, &[]).0.map_or(from, |front| front.end)
            }
            Keep::Split { front, rest, shortest } => {
                self.split(front, rest, shortest, from..found.end)
            }
        })
    }

    /// Runs `rest` from each end of a front at once. Runs that meet go on as the better one.
    #[cold]
    fn split(&self, mut front: State, rest: State, shortest: bool, whole: Range<usize>) -> usize {
        let mut runs: Vec<(State, usize)> = Vec::new();
        for at in whole.start..=whole.end {
            if self.dfa.accepted(front).is_some() {
                runs.push((rest, at));
            }
            runs.sort_unstable_by_key(|&(state, from)| {
                (state, if shortest { from } else { at - from })
            });
            runs.dedup_by_key(|run| run.0);
            if at < whole.end {
                front = self.dfa.step(front, self.text, at);
                runs.iter_mut().for_each(|run| run.0 = self.dfa.step(run.0, self.text, at));
            }
        }
        let splits = runs.iter().filter(|run| self.dfa.accepted(run.0).is_some()).map(|run| run.1);
        if shortest { splits.min() } else { splits.max() }.unwrap_or(whole.start)
    }

    #[cold]
    fn remember(
        &mut self,
        mut state: State,
        from: usize,
        overshoot: Range<usize>,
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
