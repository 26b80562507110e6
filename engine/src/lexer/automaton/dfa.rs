//! The deterministic automaton of all lexical rules, and what each rule does with its match.

use regex_syntax::hir::Hir;
use rustc_hash::FxHashMap;

use super::alphabet::Alphabet;
use super::backtracking::{self, Program};
use super::nfa::{Nfa, NodeId};
use super::subsets::{NO_RULE, Rows, State, Subsets, Tie};
use crate::grammar::TermId;
use crate::grammar::irregular::is_regular;
use crate::grammar::lexicon::{Emit, Less, Lexicon, ModeChange, ModeId, Order, Pattern};
use crate::limits::{Halt, Limits};

#[derive(Debug)]
pub(crate) struct Dfa {
    pub(crate) alphabet: Alphabet,
    /// A row for each state: the rule that it accepts, then the next state for each letter.
    cells: Vec<u32>,
    pub(crate) modes: Vec<ModeEntry>,
    /// One for each rule of the lexicon.
    pub(crate) actions: Vec<Action>,
    /// The rule that wins in a state if the input ends there, where that is another than usual.
    pub(crate) at_input_end: FxHashMap<State, usize>,
    pub(crate) counts_characters: bool,
    pub(crate) first_match: bool,
    pub(crate) is_strict: bool,
    pub(crate) of_empty_input: Option<TermId>,
    /// Sorted by loser.
    pub(crate) ties: Vec<Tie>,
    losers: FxHashMap<State, Box<[u32]>>,
    pub(crate) irregular: Vec<IrregularRule>,
}

/// A rule that is matched by backtracking.
#[derive(Debug)]
pub(crate) struct IrregularRule {
    pub(crate) rule: usize,
    pub(crate) program: Program,
    pub(crate) order: Order,
    pub(crate) first_bytes: [bool; 256],
    pub(crate) sample: String,
    modes: Vec<ModeId>,
    at_line_start: bool,
}

#[derive(Debug)]
pub(crate) struct ModeEntry {
    /// Within a line, and at the start of one.
    pub(crate) starts: [State; 2],
    /// The same, but they stop where an irregular rule may match.
    pub(crate) guarded_starts: [State; 2],
    pub(crate) end_rule: Option<usize>,
    /// That rule gives a token which the mode also gives for text, so the end closes what was begun.
    pub(crate) end_closes_token: bool,
    pub(crate) may_end_input: bool,
}

#[derive(Debug)]
pub(crate) struct Action {
    pub(crate) emit: Emit,
    pub(crate) changes: Box<[ModeChange]>,
    pub(crate) keep: Keep,
    /// What it consumes of that.
    pub(crate) less: Option<Less>,
    pub(crate) more: bool,
    /// It matches only where its token can come next.
    pub(crate) is_contextual: bool,
    pub(crate) priority: i32,
    pub(crate) is_keyword: bool,
}

impl Action {
    /// Whether its match is consumed, no more and no less, and then done with.
    pub(crate) fn consumes_all(&self) -> bool {
        self.keep == Keep::All && self.less.is_none()
    }
}

/// How much of a match is consumed; the rest is trailing context.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keep {
    All,
    /// The automaton has only found that an irregular rule may match.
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
    pub(crate) fn build(lexicon: &Lexicon, limits: &Limits) -> Result<Dfa, Halt> {
        let mut nfa = Nfa::new(limits);
        let mut entries = vec![[Vec::new(), Vec::new()]; lexicon.modes.len()];
        let (mut guarded, mut irregular) = (entries.clone(), Vec::new());
        let mut end_rules = vec![None; lexicon.modes.len()];
        let mut fronts = vec![None; lexicon.rules.len()];
        for (index, rule) in lexicon.rules.iter().enumerate() {
            let Some(pattern) = rule.pattern() else {
                rule.modes.iter().for_each(|mode| _ = end_rules[mode.index()].get_or_insert(index));
                continue;
            };
            let backtracks = !is_regular(&pattern.hir);
            let entry = match &pattern.trailing {
                _ if backtracks => nfa.add_trigger(index, &backtracking::trigger(&pattern.hir))?,
                Some(trailing) => nfa.add_rule(index, &[&pattern.hir, trailing])?,
                None => nfa.add_rule(index, &[&pattern.hir])?,
            };
            for mode in &rule.modes {
                let lists =
                    [&mut guarded, &mut entries].into_iter().take(if backtracks { 1 } else { 2 });
                let places = lists
                    .flat_map(|list| &mut list[mode.index()][usize::from(pattern.at_line_start)..]);
                places.for_each(|nodes: &mut Vec<NodeId>| nodes.push(entry));
            }
            if backtracks {
                let program = Program::new(pattern, limits)?;
                irregular.push(IrregularRule {
                    rule: index,
                    first_bytes: program.first_bytes(),
                    program,
                    order: pattern.order,
                    sample: backtracking::sample(&pattern.hir, &mut Vec::new()),
                    modes: rule.modes.clone(),
                    at_line_start: pattern.at_line_start,
                });
            }
            if let (None, Some(trailing)) = (fixed_keep(pattern), &pattern.trailing) {
                fronts[index] =
                    Some([nfa.add_part(index, &pattern.hir)?, nfa.add_part(index, trailing)?]);
            }
        }

        let mut closes = vec![false; lexicon.modes.len()];
        for rule in lexicon.rules.iter().filter(|rule| rule.pattern().is_some()) {
            for mode in rule.modes.iter().map(|mode| mode.index()) {
                closes[mode] |=
                    end_rules[mode].is_some_and(|end: usize| lexicon.rules[end].emit == rule.emit);
            }
        }
        let (alphabet, members) = Alphabet::new(&nfa.sets.iter().collect::<Vec<_>>());
        let mut subsets = Subsets::new(&nfa, lexicon, members, alphabet.len());
        let modes =
            (lexicon.modes.iter().zip(entries.into_iter().zip(guarded)).zip(end_rules).zip(closes))
                .map(|(((mode, (entries, guarded)), end_rule), end_closes_token)| ModeEntry {
                    starts: entries.map(|nodes| subsets.state(&nodes)),
                    guarded_starts: guarded.map(|nodes| subsets.state(&nodes)),
                    end_rule,
                    end_closes_token,
                    may_end_input: mode.may_end_input,
                })
                .collect();
        let actions = (lexicon.rules.iter().zip(fronts))
            .map(|(rule, front)| Action {
                emit: rule.emit,
                changes: rule.changes.as_slice().into(),
                keep: match rule.pattern().zip(front) {
                    Some((pattern, [front, _])) if pattern.splits_as_flex => {
                        Keep::Longest(subsets.state(&[front]))
                    }
                    Some((&Pattern { shortest, .. }, parts)) => {
                        let [front, rest] = parts.map(|part| subsets.state(&[part]));
                        Keep::Split { front, rest, shortest }
                    }
                    None => rule.pattern().and_then(fixed_keep).unwrap_or(Keep::All),
                },
                less: rule.pattern().and_then(|pattern| pattern.less),
                more: rule.pattern().is_some_and(|pattern| pattern.more),
priority: rule.pattern().map_or(0, |pattern| pattern.priority),
is_keyword: rule.pattern().is_some_and(|pattern| pattern.is_keyword),
is_contextual: matches!(rule.emit, Emit::Token(kind) if lexicon.stages.is_contextual(kind)),
            })
            .collect();
        let Rows { cells, ties, at_input_end, losers } = subsets.finish(limits)?;
        let counts_characters = lexicon.counts_characters;
        Ok(Dfa {
            alphabet,
            cells,
            modes,
            actions,
            at_input_end,
            counts_characters,
            first_match: lexicon.first_match,
            is_strict: lexicon.is_strict,
            of_empty_input: lexicon.of_empty_input,
            ties,
            losers,
            irregular,
        })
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

/// What is consumed of the pattern's matches, if lengths alone tell.
fn fixed_keep(pattern: &Pattern) -> Option<Keep> {
    let length = |hir: &Hir| {
        let properties = hir.properties();
        properties.minimum_len().filter(|&least| Some(least) == properties.maximum_len())
    };
    let Some(trailing) = &pattern.trailing else {
        return Some(if is_regular(&pattern.hir) { Keep::All } else { Keep::Undecided });
    };
    length(&pattern.hir).map(Keep::First).or(length(trailing).map(Keep::AllBut))
}
