//! One match of the lexer, looked at closely.

use super::automaton::dfa::Dfa;
use super::automaton::matcher::Matcher;
use super::automaton::subsets::State;
use crate::grammar::lexicon::{Lexicon, ModeId};
use crate::limits::{Halt, Limits};

/// Where the scanner stood, and the rule that it took.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Turn {
    pub(crate) mode: ModeId,
    pub(crate) at_line_start: bool,
    pub(crate) from: usize,
    pub(crate) winner: Option<usize>,
}

/// For a lexicon of one rule: the length of its match at `from`, and how many bytes it can read there.
pub(crate) fn match_alone(
    lexicon: &Lexicon,
    place: (ModeId, bool),
    text: &str,
    from: usize,
    limits: &Limits,
) -> Result<(Option<usize>, usize), Halt> {
    let dfa = Dfa::build(lexicon, limits)?;
    let matched = Matcher::new(&dfa, text)
        .find_among(place, from, from, &mut |_| true)
        .map(|it| it.matched - from);
    let mut state = dfa.start(place.0, place.1);
    let stop = (from..text.len()).find(|&at| {
        state = dfa.step(state, text, at);
        state == State::DEAD
    });
    let read = text.floor_char_boundary(stop.unwrap_or(text.len())) - from;
    Ok((matched, read.max(matched.unwrap_or(0))))
}
