//! The search for text that gives one more token.
//!
//! It is best-first over samples, and may put skipped text and changes of mode before the token. It follows the
//! earlier matches that could still grow, and refuses text that would let one. It keeps only the best few texts,
//! so it is linear in the tokens.

use std::cell::{Cell, OnceCell};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::samples::{Sample, Samples, SplitMix};
use crate::grammar::lexicon::{Emit, ModeChange, ModeId};
use crate::grammar::{Cfg, TermId};
use crate::lexer::automaton::dfa::{Dfa, State};
use crate::lexer::automaton::witnesses::Characters;

/// How many texts are kept after each token, where the best one alone leads nowhere.
pub(super) const WIDTH: usize = 12;
/// How many ways to go on are tried before one token, for each text that is kept.
const TRIES: usize = 48;

/// To go on from one text takes as long as so many steps of a search for ambiguity.
const STEPS_A_TEXT: u64 = 8;

/// Costs, which make one blank the best thing to have between two tokens.
const BLANK: usize = 1;
const NO_GAP: usize = 3;
const OTHER_TEXT: usize = 4;

pub(crate) struct Sampler<'a> {
    dfa: &'a Dfa,
    characters: Characters,
    /// For each mode: within a line, and at the start of one.
    samples: Vec<[OnceCell<Samples>; 2]>,
    /// What its searches have cost, in the steps of a search for ambiguity.
    pub(crate) work: Cell<u64>,
}

/// All that decides what may follow a text.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Situation {
    mode: ModeId,
    outer_modes: SmallVec<[ModeId; 4]>,
    is_within_line: bool,
    /// A token has just ended, with no white space.
    wants_gap: bool,
    open: SmallVec<[Open; 2]>,
}

/// An earlier match whose automaton is still alive.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Open {
    state: State,
    /// The rule that may accept, if it has trailing context.
    rule: Option<usize>,
    /// That rule has not yet accepted.
    is_waiting: bool,
}

/// A text, as a link to a shorter one.
struct TextLink {
    before: Option<usize>,
    text: String,
}

#[derive(Clone)]
pub(super) struct Front {
    situation: Situation,
    step: Option<usize>,
    cost: usize,
}

impl Front {
    pub(super) fn at(situation: &Situation) -> Vec<Front> {
        vec![Front { situation: situation.clone(), step: None, cost: 0 }]
    }
}

impl<'a> Sampler<'a> {
    pub(super) fn new(cfg: &Cfg, dfa: &'a Dfa) -> Self {
        let samples = dfa.modes.iter().map(|_| Default::default()).collect();
        Sampler { dfa, characters: Characters::new(&cfg.lexicon, dfa), samples, work: Cell::new(0) }
    }

    /// The best text that gives `kind`, where it leads, and whether it is the token's alone and starts with no white space.
    pub(super) fn best_way(
        &self,
        from: &Situation,
        kind: TermId,
        random: &mut Option<SplitMix>,
    ) -> Option<(String, Situation, bool)> {
        let mut search = Search::new(self, 1, random);
        let front = search.advance(Front::at(from), Some(kind)).pop()?;
        let text = search.text(&front);
        let is_alone = front.step.is_some_and(|step| search.steps[step].before.is_none());
        let is_bare = is_alone && !text.starts_with(char::is_whitespace);
        Some((text, front.situation, is_bare))
    }

    pub(super) fn endings(&self, from: &Situation) -> Vec<String> {
        let random = &mut None;
        let mut search = Search::new(self, 1, random);
        search.advance(Front::at(from), None).iter().map(|front| search.text(front)).collect()
    }

    pub(super) fn after_blank(&self, from: &Situation) -> Option<Situation> {
        let silent = &self.samples(from.mode, !from.is_within_line).silent;
        from.after(silent.iter().find(|it| from.wants_gap && it.text == " ")?, self.dfa)
    }

    pub(super) fn samples(&self, mode: ModeId, at_line_start: bool) -> &Samples {
        let start = self.dfa.start(mode, at_line_start);
        let cell = &self.samples[mode.index()][usize::from(start != self.dfa.start(mode, false))];
        cell.get_or_init(|| Samples::new(self.dfa, &self.characters, mode, at_line_start))
    }
}

pub(super) struct Search<'s> {
    sampler: &'s Sampler<'s>,
    width: usize,
    random: &'s mut Option<SplitMix>,
    steps: Vec<TextLink>,
}

impl<'s> Search<'s> {
    pub(super) fn new(
        sampler: &'s Sampler,
        width: usize,
        random: &'s mut Option<SplitMix>,
    ) -> Self {
        Search { sampler, width, random, steps: Vec::new() }
    }

    /// The best texts that go on from `fronts` to the token `kind`, or else to where input may end.
    pub(super) fn advance(&mut self, fronts: Vec<Front>, kind: Option<TermId>) -> Vec<Front> {
        let wanted = if kind.is_some() { self.width } else { self.width + WIDTH };
        let mut queue: BinaryHeap<_> =
            fronts.iter().zip(0..).map(|(f, i)| Reverse((f.cost, i))).collect();
        // Each with the text that is still to be linked, and whether it gave the token.
        let mut known: Vec<_> =
            fronts.into_iter().map(|front| Some((front, String::new(), false))).collect();
        let (mut seen, mut done) = (FxHashSet::default(), Vec::new());
        while done.len() < wanted
            && let Some(Reverse((_, index))) = queue.pop()
            && let Some((mut front, text, is_given)) = known[index].take()
        {
            let is_spent = !is_given && seen.len() >= TRIES * self.width;
            if is_spent || !seen.insert((front.situation.clone(), is_given)) {
                continue;
            }
            if !text.is_empty() {
                self.steps.push(TextLink { before: front.step, text });
                front.step = Some(self.steps.len() - 1);
            }
            if !is_given {
                self.sampler.work.update(|work| work + STEPS_A_TEXT);
                for (sample, cost, gives) in self.offers(&front.situation, kind) {
                    let Some(situation) = front.situation.after(&sample, self.sampler.dfa) else {
                        continue;
                    };
                    queue.push(Reverse((front.cost + cost, known.len())));
                    known.push(Some((
                        Front { situation, cost: front.cost + cost, ..front },
                        sample.text,
                        gives,
                    )));
                }
            }
            if is_given
                || (kind.is_none() && !front.situation.open.iter().any(|open| open.is_waiting))
            {
                done.push(front);
            }
        }
        done
    }

    /// What could be written next, what it costs, and whether it gives the token.
    fn offers(
        &mut self,
        situation: &Situation,
        kind: Option<TermId>,
    ) -> Vec<(Sample, usize, bool)> {
        let dfa = self.sampler.dfa;
        let samples = self.sampler.samples(situation.mode, !situation.is_within_line);
        let tokens = kind.map_or(&[][..], |kind| samples.of_token(kind));
        let mut tokens: Vec<&Sample> = tokens.iter().collect();
        let varied = self.random.as_mut().filter(|_| !tokens.is_empty()).map(|random| {
            let start = dfa.start(situation.mode, !situation.is_within_line);
            tokens[random.below(tokens.len())].varied(dfa, start, random)
        });
        tokens.splice(0..0, &varied);
        let gap = |sample: &Sample| {
            if situation.wants_gap && !sample.text.starts_with(char::is_whitespace) {
                NO_GAP
            } else {
                0
            }
        };
        let silent = samples.silent.iter().map(|sample| {
            let cost = if sample.text == " " { BLANK } else { OTHER_TEXT + sample.text.len() };
            (sample.clone(), cost + gap(sample), false)
        });
        let giving =
            tokens.into_iter().enumerate().map(|(rank, s)| (s.clone(), rank.min(1) + gap(s), true));
        giving.chain(silent).collect()
    }

    pub(super) fn text(&self, front: &Front) -> String {
        let links = std::iter::successors(front.step, |&step| self.steps[step].before);
        let backwards: Vec<&str> = links.map(|step| &self.steps[step].text[..]).collect();
        backwards.into_iter().rev().collect()
    }
}

impl Situation {
    /// None if `sample` would spoil an earlier match.
    fn after(&self, sample: &Sample, dfa: &Dfa) -> Option<Situation> {
        let action = &dfa.actions[sample.rule];
        let mut next = self.clone();
        for letter in dfa.alphabet.letters_of(&sample.text) {
            next.open.iter_mut().try_for_each(|open| open.take(letter, dfa))?;
            next.open.retain(|open| open.state != State::DEAD);
        }
        let rule = (!action.consumes_all()).then_some(sample.rule);
        next.open.push(Open { state: sample.state, rule, is_waiting: sample.needs_more });
        next.open.sort_unstable();
        next.open.dedup();
        if let Some(last) = sample.text.chars().next_back() {
            next.is_within_line = last != '\n';
            next.wants_gap = matches!(action.emit, Emit::Token(_)) && !last.is_whitespace();
        }
        for &change in &action.changes {
            next.mode = match change {
                ModeChange::Set(mode) => mode,
                ModeChange::Push(mode) => {
                    next.outer_modes.push(next.mode);
                    mode
                }
                ModeChange::Pop => next.outer_modes.pop().unwrap_or(ModeId::INITIAL),
            };
        }
        Some(next)
    }
}

impl Open {
    /// None if the match would now be another than was meant.
    fn take(&mut self, letter: u32, dfa: &Dfa) -> Option<()> {
        self.state = dfa.next(self.state, letter);
        let accepted = dfa.accepted(self.state);
        if accepted.is_some() && accepted == self.rule {
            self.is_waiting = false;
            return Some(());
        }
        let is_spoilt = if self.is_waiting {
            self.state == State::DEAD
        } else {
            accepted.is_some_and(|rule| !dfa.actions[rule].is_contextual && !dfa.has_rivals)
        };
        (!is_spoilt).then_some(())
    }
}
