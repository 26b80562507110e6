//! The deterministic automaton of all lexical rules, and what each rule does with its match.

use rustc_hash::FxHashMap;

use super::alphabet::Alphabet;
use super::backtracking::Program;
use crate::grammar::TermId;
use crate::grammar::lexicon::{Emit, Less, ModeChange, ModeId, Order};

/// The offset of a state's row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct State(pub(crate) u32);

impl State {
    pub(crate) const DEAD: State = State(0);
}

pub(crate) const NO_RULE: u32 = u32::MAX;

/// Two rules match the text that leads to `state`, and the earlier wins.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Tie {
    pub(crate) loser: u32,
    pub(crate) winner: u32,
    pub(crate) state: State,
}

#[derive(Debug)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Dfa {
    pub(crate) alphabet: Alphabet,
    /// A row for each state: the rule that it accepts, then the next state for each letter.
    pub(crate) cells: Vec<u32>,
    pub(crate) modes: Vec<ModeEntry>,
    /// One for each rule of the lexicon, and with rivals an [undecided](Keep::Undecided) one.
    pub(crate) actions: Vec<Action>,
    /// The rule that wins in a state if the input ends there, where that is another than usual.
    pub(crate) at_input_end: FxHashMap<State, usize>,
    pub(crate) counts_characters: bool,
    pub(crate) first_match: bool,
    /// Some text can be cut in several ways.
    pub(crate) has_rivals: bool,
    /// Where a match ends is all that the next one depends on.
    pub(crate) is_stateless: bool,
    pub(crate) is_strict: bool,
    pub(crate) of_empty_input: Option<TermId>,
    /// Sorted by loser.
    pub(crate) ties: Vec<Tie>,
    pub(crate) losers: FxHashMap<State, Box<[u32]>>,
    pub(crate) irregular: Vec<IrregularRule>,
}

/// A rule that is matched by backtracking.
#[derive(Debug)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct IrregularRule {
    pub(crate) rule: usize,
    pub(crate) program: Program,
    pub(crate) order: Order,
    #[cfg_attr(feature = "stored", serde(with = "serde_big_array::BigArray"))]
    pub(crate) first_bytes: [bool; 256],
    pub(crate) sample: String,
    pub(crate) modes: Vec<ModeId>,
    pub(crate) at_line_start: bool,
}

#[derive(Debug)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct ModeEntry {
    /// The start states within a line, and at the start of one.
    pub(crate) starts: [State; 2],
    /// Start states whose runs find the winner, or stop where an irregular rule or a rival may match.
    pub(crate) guarded_starts: [State; 2],
    /// Its rules that change the mode.
    pub(crate) changing_rules: Vec<usize>,
    pub(crate) end_rule: Option<usize>,
    /// That rule gives a token which the mode also gives for text, so the end closes what was begun.
    pub(crate) end_closes_token: bool,
    pub(crate) may_end_input: bool,
}

#[derive(Debug)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Action {
    pub(crate) emit: Emit,
    pub(crate) changes: Box<[ModeChange]>,
    pub(crate) keep: Keep,
    /// What it consumes of that.
    pub(crate) less: Option<Less>,
    pub(crate) more: bool,
    /// It matches only where its token can come next.
    pub(crate) is_contextual: bool,
    /// It is tried even where another rule wins.
    pub(crate) is_ambiguous: bool,
    /// Another rule may match where it does.
    pub(crate) has_rival: bool,
    pub(crate) hosts: Vec<Host>,
    /// It is a keyword that may win among all rules, and yet lose in its context.
    pub(crate) is_doubtful: bool,
}

/// A rule that matches all of a keyword.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Host {
    pub(crate) rule: usize,
    /// Where it can come next, the keyword is not tried by itself.
    pub(crate) embeds: bool,
}

impl Action {
    #[cfg(feature = "compiler")]
    pub(crate) fn simple(emit: Emit) -> Self {
        Action {
            emit,
            changes: Box::default(),
            keep: Keep::All,
            less: None,
            more: false,
            is_contextual: false,
            is_ambiguous: false,
            has_rival: false,
            hosts: Vec::new(),
            is_doubtful: false,
        }
    }

    /// Whether its match is consumed, no more and no less, and then done with.
    pub(crate) fn consumes_all(&self) -> bool {
        self.keep == Keep::All && self.less.is_none()
    }
}

/// How much of a match is consumed; the rest is trailing context.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Keep {
    All,
    /// The automaton has only found that an irregular rule or a rival may match.
    Undecided,
    First(usize),
    AllBut(usize),
    /// The longest front that is accepted from this state, as flex takes it.
    Longest(State),
    /// The longest or shortest front accepted from one state whose rest is accepted from the other.
    Split {
        front: State,
        rest: State,
        shortest: bool,
    },
}

impl Dfa {
    /// Whether `keyword` takes the place of `winner` where both match the same text.
    pub(crate) fn replaces(&self, keyword: usize, winner: usize) -> bool {
        self.actions[keyword].hosts.iter().any(|host| host.rule == winner)
            && self.actions[winner].emit != Emit::Skip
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
    pub(crate) fn guarded_start(&self, mode: ModeId, at_line_start: bool) -> State {
        self.modes[mode.index()].guarded_starts[usize::from(at_line_start)]
    }

    pub(crate) fn irregular_rules(
        &self,
        mode: ModeId,
        at_line_start: bool,
    ) -> impl Iterator<Item = &IrregularRule> {
        self.irregular
            .iter()
            .filter(move |it| it.modes.contains(&mode) && (at_line_start || !it.at_line_start))
    }

    /// The winner, and then the rules that context may put in its place.
    pub(crate) fn all_accepted(&self, state: State) -> impl Iterator<Item = usize> {
        let losers = self.accepted(state).and_then(|_| self.losers.get(&state));
        self.accepted(state)
            .into_iter()
            .chain(losers.into_iter().flatten().map(|&rule| rule as usize))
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
