//! The deterministic automaton of all lexical rules, and what each rule does with its match.

use std::sync::OnceLock;

use regex_syntax::hir::Hir;

use super::alphabet::Alphabet;
use super::nfa::{Nfa, NodeId};
use super::restarts::Restarts;
use super::scanner::Scanner;
use super::subsets::{Subsets, Tie};
use crate::error::Error;
use crate::grammar::Cfg;
use crate::grammar::lexicon::{Emit, Less, Lexicon, ModeChange, ModeId, Pattern};
use crate::limits::{Halt, Limits};

/// The offset of a state's row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct State(pub(super) u32);

impl State {
    pub(super) const DEAD: State = State(0);
}

pub(super) const NO_RULE: u32 = u32::MAX;

#[derive(Debug)]
pub(crate) struct Dfa {
    pub(super) alphabet: Alphabet,
    /// A row for each state: the rule that it accepts, then the next state for each letter.
    cells: Vec<u32>,
    pub(super) modes: Vec<ModeEntry>,
    /// One for each rule of the lexicon.
    pub(super) actions: Vec<Action>,
    /// Sorted by loser.
    pub(super) ties: Vec<Tie>,
    restarts: OnceLock<Option<Restarts>>,
}

#[derive(Debug)]
pub(super) struct ModeEntry {
    /// Within a line, and at the start of one.
    pub(super) starts: [State; 2],
    pub(super) end_rule: Option<usize>,
    pub(super) may_end_input: bool,
}

#[derive(Debug)]
pub(super) struct Action {
    pub(super) emit: Emit,
    pub(super) changes: Box<[ModeChange]>,
    pub(super) keep: Keep,
}

/// How much of a match is consumed; the rest is trailing context.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Keep {
    All,
    First(usize),
    AllBut(usize),
    /// The longest front that is accepted from this state, as flex takes it.
    Longest(State),
}

impl Dfa {
    pub(crate) fn build(cfg: &Cfg, limits: &Limits) -> Result<Dfa, Error> {
        Ok(Dfa::from_lexicon(&cfg.lexicon, limits)?)
    }

    pub(super) fn from_lexicon(lexicon: &Lexicon, limits: &Limits) -> Result<Dfa, Halt> {
        let mut nfa = Nfa::new(limits);
        let mut entries = vec![[Vec::new(), Vec::new()]; lexicon.modes.len()];
        let mut end_rules = vec![None; lexicon.modes.len()];
        let mut fronts = vec![None; lexicon.rules.len()];
        for (index, rule) in lexicon.rules.iter().enumerate() {
            let Some(pattern) = rule.pattern() else {
                rule.modes.iter().for_each(|mode| _ = end_rules[mode.index()].get_or_insert(index));
                continue;
            };
            let entry = match &pattern.trailing {
                Some(trailing) => nfa.add_rule(index, &[&pattern.hir, trailing])?,
                None => nfa.add_rule(index, &[&pattern.hir])?,
            };
            for mode in &rule.modes {
                let places = &mut entries[mode.index()][usize::from(pattern.at_line_start)..];
                places.iter_mut().for_each(|nodes: &mut Vec<NodeId>| nodes.push(entry));
            }
            if fixed_keep(pattern).is_none() {
                fronts[index] = Some(nfa.add_rule(index, &[&pattern.hir])?);
            }
        }

        let (alphabet, members) = Alphabet::new(&nfa.sets.iter().collect::<Vec<_>>());
        let mut subsets = Subsets::new(&nfa, lexicon, members, alphabet.len());
        let modes = (lexicon.modes.iter().zip(entries).zip(end_rules))
            .map(|((mode, entries), end_rule)| ModeEntry {
                starts: entries.map(|nodes| subsets.state(&nodes)),
                end_rule,
                may_end_input: mode.may_end_input,
            })
            .collect();
        let actions = (lexicon.rules.iter().zip(fronts))
            .map(|(rule, front)| Action {
                emit: rule.emit,
                changes: rule.changes.as_slice().into(),
                keep: match front {
                    Some(front) => Keep::Longest(subsets.state(&[front])),
                    None => rule.pattern().and_then(fixed_keep).unwrap_or(Keep::All),
                },
            })
            .collect();
        let (cells, ties) = subsets.finish(limits)?;
        Ok(Dfa { alphabet, cells, modes, actions, ties, restarts: OnceLock::new() })
    }

    /// Starts on `text`, which is no longer than `Limit::InputBytes` can be.
    pub(crate) fn scan<'a>(&'a self, text: &'a str) -> Scanner<'a> {
        Scanner::new(self, text)
    }

    /// The table for long inputs, if one of `length` bytes repays building it.
    pub(super) fn restarts(&self, length: usize) -> Option<&Restarts> {
        const BYTES_TO_REPAY_A_STATE: usize = 256;
        if length / BYTES_TO_REPAY_A_STATE < self.state_count() && self.restarts.get().is_none() {
            return None;
        }
        self.restarts.get_or_init(|| Restarts::new(self)).as_ref()
    }

    pub(super) fn state_count(&self) -> usize {
        self.cells.len() / (self.alphabet.len() + 1)
    }

    pub(super) fn states(&self) -> impl Iterator<Item = State> {
        (0..self.cells.len() as u32).step_by(self.alphabet.len() + 1).map(State)
    }

    /// The state after all of `text`.
    pub(super) fn run(&self, state: State, text: &str) -> State {
        self.alphabet.letters_of(text).fold(state, |state, letter| self.next(state, letter))
    }

    pub(super) fn start(&self, mode: ModeId, at_line_start: bool) -> State {
        self.modes[mode.index()].starts[usize::from(at_line_start)]
    }

    #[inline]
    pub(super) fn next(&self, state: State, letter: u32) -> State {
        State(self.cells[state.0 as usize + 1 + letter as usize])
    }

    /// The state after the byte at `at`.
    #[inline]
    pub(super) fn step(&self, state: State, text: &str, at: usize) -> State {
        self.next(state, self.alphabet.letter_at(text, at))
    }

    #[inline]
    pub(super) fn accepted(&self, state: State) -> Option<usize> {
        let rule = self.cells[state.0 as usize];
        (rule != NO_RULE).then_some(rule as usize)
    }
}

/// What is consumed of the pattern's matches, if lengths alone tell.
fn fixed_keep(pattern: &Pattern) -> Option<Keep> {
    let length = |hir: &Hir| {
        let properties = hir.properties();
        properties.minimum_len().filter(|&least| Some(least) == properties.maximum_len())
    };
    match (pattern.less, &pattern.trailing) {
        (None, None) => Some(Keep::All),
        (Some(Less::First(kept)), _) => Some(Keep::First(kept)),
        (Some(Less::AllBut(returned)), None) => Some(Keep::AllBut(returned)),
        (_, Some(trailing)) => {
            length(&pattern.hir).map(Keep::First).or(length(trailing).map(Keep::AllBut))
        }
    }
}
