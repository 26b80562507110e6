//! Texts that the rules of one mode match.

use rustc_hash::FxHashMap;

use crate::grammar::TermId;
use crate::grammar::lexicon::{Emit, ModeId};
use crate::lexer::automaton::dfa::{Dfa, State};
use crate::lexer::automaton::matcher::Matcher;
use crate::lexer::automaton::witnesses::{Characters, Witnesses};

/// More than one, since the first may run together with its neighbours.
const SAMPLES_PER_RULE: usize = 3;

#[derive(Clone, Debug)]
pub(crate) struct Sample {
    pub(crate) rule: usize,
    /// What the rule consumes.
    pub(crate) text: String,
    /// The state after `text`.
    pub(crate) state: State,
    /// The rule matches only if trailing context follows.
    pub(crate) needs_more: bool,
}

/// The samples from one start state, the best first.
#[derive(Default)]
pub(crate) struct Samples {
    /// Those that give no token.
    pub(crate) silent: Vec<Sample>,
    by_token: FxHashMap<TermId, Vec<Sample>>,
}

impl Samples {
    pub(crate) fn new(
        dfa: &Dfa,
        characters: &Characters,
        mode: ModeId,
        at_line_start: bool,
    ) -> Self {
        let start = dfa.start(mode, at_line_start);
        let witnesses = Witnesses::new(dfa, characters, [start]);
        let mut counts = vec![0; dfa.actions.len()];
        let is_wanted = |&state: &State| {
            dfa.accepted(state).is_some_and(|rule| {
                counts[rule] += 1;
                counts[rule] <= SAMPLES_PER_RULE
            })
        };
        let found = witnesses.states().filter(is_wanted).filter_map(|state| witnesses.text(state));
        // One state stands for all white space, but an anchor tells a line end from a blank.
        let spaces = [" ", "\n"].map(String::from);
        let winners = found.chain(spaces).filter_map(|text| Sample::new(dfa, start, text));
        let plain = |rule, text: String| Sample {
            rule,
            state: dfa.run(start, &text),
            text,
            needs_more: false,
        };
        let irregular =
            dfa.irregular_rules(mode, at_line_start).map(|it| plain(it.rule, it.sample.clone()));
        let mut is_sampled = vec![false; dfa.actions.len()];
        let losers = (witnesses.states())
            .flat_map(|state| dfa.all_accepted(state).skip(1).map(move |rule| (rule, state)))
            .filter(|&(rule, _)| !std::mem::replace(&mut is_sampled[rule], true))
            .filter_map(|(rule, state)| Some(plain(rule, witnesses.text(state)?)));
        let mut samples = Samples::default();
        for sample in winners.chain(irregular).chain(losers) {
            let list = match dfa.actions[sample.rule].emit {
                Emit::Token(kind) => samples.by_token.entry(kind).or_default(),
                Emit::Skip | Emit::More => &mut samples.silent,
            };
            if !list.iter().any(|other| (other.rule, &other.text) == (sample.rule, &sample.text)) {
                list.push(sample);
            }
        }
        samples
    }

    pub(crate) fn of_token(&self, kind: TermId) -> &[Sample] {
        self.by_token.get(&kind).map_or(&[], Vec::as_slice)
    }
}

impl Sample {
    fn new(dfa: &Dfa, start: State, mut text: String) -> Option<Self> {
        let found = Matcher::new(dfa, &text).find(start, 0, 0)?;
        if found.end == 0 && dfa.actions[found.rule].changes.is_empty() {
            return None;
        }
        let needs_more = found.end < text.len();
        text.truncate(found.end);
        Some(Sample { rule: found.rule, state: dfa.run(start, &text), text, needs_more })
    }

    /// A match of the same rule, made by random insertions and replacements that keep it one.
    pub(crate) fn varied(&self, dfa: &Dfa, start: State, random: &mut SplitMix) -> Sample {
        const DRAWN: &str =
            "abcdefghijklmnopqrstuvwxyzaeiounrstl01234567890123456789ABCDEFNTXZ_.-+ ";
        const DRAWS: usize = 24;
        let mut sample = self.clone();
        let changes = if self.needs_more { 0 } else { 1 + random.below(5) };
        for _ in 0..changes {
            let at = sample.text.floor_char_boundary(random.below(sample.text.len() + 1));
            let (front, old) = sample.text.split_at(at);
            let back = &old[old.ceil_char_boundary(random.below(2))..];
            let before = dfa.run(start, front);
            let changed = (0..DRAWS).find_map(|_| {
                let drawn = &DRAWN[random.below(DRAWN.len())..][..1];
                let state = dfa.run(dfa.run(before, drawn), back);
                let text = (dfa.accepted(state) == Some(self.rule))
                    .then(|| [front, drawn, back].concat())?;
                // A keyword in mixed case is no better an example.
                (!text.eq_ignore_ascii_case(&sample.text)).then_some(text)
            });
            sample = changed.and_then(|text| Sample::new(dfa, start, text)).unwrap_or(sample);
        }
        sample
    }
}

/// Steele, Lea and Flood's SplitMix64, so that a seed gives the same text on every machine.
pub(crate) struct SplitMix(pub(crate) u64);

impl SplitMix {
    pub(crate) fn number(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    /// A number below `bound`, or 0.
    pub(crate) fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.number()) * bound as u128) >> 64) as usize
    }
}
