//! The deterministic automaton of all lexical rules, and what each rule does with its match.

use regex_syntax::hir::Hir;

use super::alphabet::Alphabet;
use super::nfa::{Nfa, NodeId};
use super::subsets::{NO_RULE, State, Subsets, Tie};
use crate::grammar::lexicon::{Emit, Less, Lexicon, ModeChange, ModeId, Pattern};
use crate::limits::{Halt, Limits};

#[derive(Debug)]
pub(crate) struct Dfa {
    pub(crate) alphabet: Alphabet,
    /// A row for each state: the rule that it accepts, then the next state for each letter.
    cells: Vec<u32>,
    pub(crate) modes: Vec<ModeEntry>,
    /// One for each rule of the lexicon.
    pub(crate) actions: Vec<Action>,
    /// Sorted by loser.
    pub(crate) ties: Vec<Tie>,
}

#[derive(Debug)]
pub(crate) struct ModeEntry {
    /// Within a line, and at the start of one.
    pub(crate) starts: [State; 2],
    pub(crate) end_rule: Option<usize>,
    pub(crate) may_end_input: bool,
}

#[derive(Debug)]
pub(crate) struct Action {
    pub(crate) emit: Emit,
    pub(crate) changes: Box<[ModeChange]>,
    pub(crate) keep: Keep,
}

/// How much of a match is consumed; the rest is trailing context.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keep {
    All,
    First(usize),
    AllBut(usize),
    /// The longest front that is accepted from this state, as flex takes it.
    Longest(State),
}

impl Dfa {
    pub(crate) fn build(lexicon: &Lexicon, limits: &Limits) -> Result<Dfa, Halt> {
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
        Ok(Dfa { alphabet, cells, modes, actions, ties })
    }

    pub(crate) fn state_count(&self) -> usize {
        self.cells.len() / (self.alphabet.len() + 1)
    }

    pub(crate) fn states(&self) -> impl Iterator<Item = State> {
        (0..self.cells.len() as u32).step_by(self.alphabet.len() + 1).map(State)
    }

    /// The state after all of `text`.
    pub(crate) fn run(&self, state: State, text: &str) -> State {
        self.alphabet.letters_of(text).fold(state, |state, letter| self.next(state, letter))
    }

    pub(crate) fn start(&self, mode: ModeId, at_line_start: bool) -> State {
        self.modes[mode.index()].starts[usize::from(at_line_start)]
    }

    #[inline]
    pub(crate) fn next(&self, state: State, letter: u32) -> State {
        State(self.cells[state.0 as usize + 1 + letter as usize])
    }

    /// The state after the byte at `at`.
    #[inline]
    pub(crate) fn step(&self, state: State, text: &str, at: usize) -> State {
        self.next(state, self.alphabet.letter_at(text, at))
    }

    #[inline]
    pub(crate) fn accepted(&self, state: State) -> Option<usize> {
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
