//! Tokens to text that lexes back to just those tokens.
//!
//! The [one best way](super::memo) to each token is tried first, and then a wider [search](super::search).
//! Both can miss a spelling; but the real scanner checks each that is given out.

use std::borrow::Cow;
use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::memo::{Memo, Place};
use super::samples::SplitMix;
use super::search::{Front, Sampler, Search, Situation, WIDTH};
use crate::analysis::yields::{EMPTY_RULE, TOKEN, Yields};
use crate::grammar::lexicon::{Emit, ModeId};
use crate::grammar::stages::Stages;
use crate::grammar::{Cfg, TermId};
use crate::lexer::automaton::dfa::Dfa;
use crate::lexer::scanner::Scanner;
use crate::lexer::{TokenList, TokenSpan, Tokenizer};

/// After so many failures past one dead end, the wide search is no longer tried there.
const WIDE_FAILURES: u32 = 3;

/// A situation, and a token that cannot be written there.
type DeadEnd = (Place, TermId);

/// The tokens of a text, as the parser gets them.
pub(crate) type Reader<'a> = Box<dyn Fn(&str) -> Option<TokenList> + 'a>;

pub(crate) struct Speller<'a> {
    read: Reader<'a>,
    tokenizer: &'a Tokenizer,
    dfa: &'a Dfa,
    pub(crate) sampler: Sampler<'a>,
    memo: RefCell<Memo>,
    /// How often in a row the wide search has failed after each.
    dead_ends: RefCell<FxHashMap<Option<DeadEnd>, u32>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Spelling {
    pub(crate) text: String,
    /// One for each token.
    pub(crate) spans: Vec<TokenSpan>,
}

impl<'a> Speller<'a> {
    pub(crate) fn new(cfg: &Cfg, tokenizer: &'a Tokenizer, read: Reader<'a>) -> Self {
        let dfa = &tokenizer.dfa;
        let (sampler, memo, dead_ends) =
            (Sampler::new(cfg, dfa), RefCell::default(), RefCell::default());
        Speller { read, tokenizer, dfa, sampler, memo, dead_ends }
    }

    /// The shortest readable text of `kind`, in the first mode that has one.
    pub(crate) fn sample(&self, kind: TermId) -> Option<String> {
        let stages = &self.tokenizer.stages;
        let mut parts =
            stages.splits.iter().flat_map(|split| split.pieces.iter().zip(&split.parts));
        let kind = parts.find(|(piece, _)| **piece == kind).map_or(kind, |(_, part)| part.0);
        self.scanned_sample(kind)
            .or_else(|| stages.made_tokens().any(|made| made == kind).then(String::new))
    }

    fn scanned_sample(&self, kind: TermId) -> Option<String> {
        let places = (0..self.dfa.modes.len())
            .flat_map(|mode| [false, true].map(|at| (ModeId::new(mode), at)));
        let mut found =
            places.filter_map(|(mode, at)| self.sampler.samples(mode, at).of_token(kind).first());
        found
            .next()
            .map(|sample| sample.text.clone())
            .or_else(|| self.ends_input(kind).then(String::new))
    }

    /// A short text whose tokens are `kinds`, and then `$end`.
    pub(crate) fn spell(&self, kinds: &[TermId]) -> Option<Spelling> {
        self.spell_by(kinds, &mut None)
    }

    /// A text whose tokens are `kinds`, and whose spellings vary with `seed`.
    pub(crate) fn spell_random(&self, kinds: &[TermId], seed: u64) -> Option<Spelling> {
        let kinds = &without_stray_pieces(&self.tokenizer.stages, kinds);
        self.spell_by(kinds, &mut Some(SplitMix(seed))).or_else(|| self.spell(kinds))
    }

    fn spell_by(&self, wanted: &[TermId], random: &mut Option<SplitMix>) -> Option<Spelling> {
        let has_text = |kind| self.scanned_sample(kind).is_some();
        let kinds = &written_kinds(&self.tokenizer.stages, wanted, has_text);
        // The last few tokens may be those that rules give at the end of the input.
        let unwritten =
            kinds.iter().rev().take(self.dfa.modes.len()).take_while(|&&k| self.ends_input(k));
        let written = kinds.len() - unwritten.count();
        let stuck = match self.by_best_ways(wanted, (kinds, written), random) {
            Ok(found) => return Some(found),
            Err(stuck) => stuck,
        };
        let mut dead_ends = self.dead_ends.borrow_mut();
        let failures = dead_ends.entry(stuck).or_default();
        let is_hopeless = stuck.is_some() && *failures >= WIDE_FAILURES;
        let found = (!is_hopeless).then(|| self.search(wanted, (kinds, written), random))?;
        *failures = if found.is_some() { 0 } else { *failures + 1 };
        found
    }

    fn by_best_ways(
        &self,
        wanted: &[TermId],
        (kinds, written): (&[TermId], usize),
        random: &mut Option<SplitMix>,
    ) -> Result<Spelling, Option<DeadEnd>> {
        let (memo, mut text) = (&mut *self.memo.borrow_mut(), String::with_capacity(8 * written));
        let mut place = memo.start(&self.sampler);
        for count in 0..=kinds.len() {
            for ending in if count >= written { memo.endings(place, &self.sampler) } else { &[] } {
                if let Some(found) = self.checked([&*text, ending].concat(), wanted) {
                    return Ok(found);
                }
            }
            let next = (place, *kinds.get(count).ok_or(None)?);
            place = memo.write(next, &mut text, &self.sampler, random).ok_or(Some(next))?;
        }
        Err(None)
    }

    fn search(
        &self,
        wanted: &[TermId],
        (kinds, written): (&[TermId], usize),
        random: &mut Option<SplitMix>,
    ) -> Option<Spelling> {
        let mut search = Search::new(&self.sampler, WIDTH, random);
        let mut fronts = Front::at(&Situation::default());
        for count in 0..=kinds.len() {
            if count >= written {
                let texts = search.advance(fronts.clone(), None);
                let found = texts.iter().find_map(|front| self.checked(search.text(front), wanted));
                if found.is_some() {
                    return found;
                }
            }
            fronts = search.advance(fronts, Some(*kinds.get(count)?));
        }
        None
    }

    fn checked(&self, text: String, kinds: &[TermId]) -> Option<Spelling> {
        let text = indented(self.tokenizer, text, kinds);
        let spans = (self.read)(&text)?.spans_of(kinds)?;
        Some(Spelling { text, spans })
    }

    fn ends_input(&self, kind: TermId) -> bool {
        let mut rules = self.dfa.modes.iter().filter_map(|mode| mode.end_rule);
        kind == TermId::END || rules.any(|rule| self.dfa.actions[rule].emit == Emit::Token(kind))
    }
}

/// What each open block adds to its lines.
const INDENTATION: &str = "  ";

/// `kinds` with the pieces of a split token replaced. All of them in a row become `whole` of it, and
/// any other its plain part.
fn replace_pieces<'k>(stages: &Stages, mut kinds: &'k [TermId], joins: bool) -> Cow<'k, [TermId]> {
    if stages.splits.is_empty() {
        return kinds.into();
    }
    let mut replaced = Vec::new();
    while let Some(&kind) = kinds.first() {
        let mut parts =
            stages.splits.iter().flat_map(|split| split.pieces.iter().zip(&split.parts));
        let whole = stages.splits.iter().find(|split| kinds.starts_with(&split.pieces));
        match whole {
            Some(split) if joins => replaced.push(split.whole),
            Some(split) => replaced.extend(&split.pieces),
            None => replaced
                .push(parts.find(|(piece, _)| **piece == kind).map_or(kind, |(_, part)| part.0)),
        }
        kinds = &kinds[whole.map_or(1, |split| split.pieces.len())..];
    }
    replaced.into()
}

/// No text gives a piece of a split token without the others, so such a one becomes its plain part.
fn without_stray_pieces<'k>(stages: &Stages, kinds: &'k [TermId]) -> Cow<'k, [TermId]> {
    replace_pieces(stages, kinds, false)
}

/// The tokens that have a text of their own. `has_text` tells that of an inserted one.
fn written_kinds<'k>(
    stages: &Stages,
    kinds: &'k [TermId],
    has_text: impl Fn(TermId) -> bool,
) -> Cow<'k, [TermId]> {
    let mut written = replace_pieces(stages, kinds, true);
    for made in stages.made_tokens().filter(|&made| !has_text(made)) {
        written.to_mut().retain(|&kind| kind != made);
    }
    written
}

/// `text` with each line indented as the blocks in `kinds` ask.
fn indented(tokenizer: &Tokenizer, text: String, kinds: &[TermId]) -> String {
    let Some(layout) = &tokenizer.stages.layout else { return text };
    let (mut scanner, mut ends) = (Scanner::new(&tokenizer.dfa, None, &text), Vec::new());
    while !scanner.state.finished {
        let found = scanner.winner();
        let line_end = scanner.take(found).filter(|token| token.0 == layout.newline);
        ends.extend(line_end.map(|(_, span)| span.range().end));
    }
    ends.push(text.len());
    let (mut lines, mut depth, mut start) = (String::new(), 0usize, 0);
    for (tokens, end) in kinds.split(|&kind| kind == layout.newline).zip(ends) {
        let count = |wanted| tokens.iter().filter(|&&kind| kind == wanted).count();
        depth = (depth + count(layout.indent)).saturating_sub(count(layout.dedent));
        lines.extend([&INDENTATION.repeat(depth), text[start..end].trim_start_matches(' ')]);
        start = end;
    }
    lines + &text[start..]
}

/// What a token costs that the lexer never gives: an example holds one only if it must.
const UNWRITABLE: u32 = 200 * TOKEN;

/// Among tokens, short and plain ones read best. These costs stay below that of one more token.
const LONGEST_COUNTED: usize = 4;
const ODD_CHARACTERS: u32 = 4;

pub(crate) struct Writer<'a> {
    cfg: &'a Cfg,
    pub(crate) speller: Speller<'a>,
    samples: Vec<Option<String>>,
}

impl<'a> Writer<'a> {
    pub(crate) fn new(cfg: &'a Cfg, tokenizer: &'a Tokenizer, read: Reader<'a>) -> Self {
        let speller = Speller::new(cfg, tokenizer, read);
        let sample = |id| if id == TermId::END { Some(String::new()) } else { speller.sample(id) };
        Writer { cfg, samples: cfg.term_ids().map(sample).collect(), speller }
    }

    /// A short text of the token, unless the lexer never gives it.
    pub(crate) fn sample(&self, token: TermId) -> Option<&str> {
        self.samples[token.index()].as_deref()
    }

    /// Costs by which the best example has the fewest tokens, and then the plainest ones.
    pub(crate) fn yields(&self) -> Yields {
        self.yields_for(self.cfg, |token| token)
    }

    /// The costs of examples in another grammar, whose tokens `own` turns into this one's.
    pub(crate) fn yields_for(&self, cfg: &Cfg, own: impl Fn(TermId) -> TermId) -> Yields {
        Yields::new(cfg, EMPTY_RULE, |token| match self.sample(own(token)) {
            Some(text) => {
                let is_odd = !text.chars().all(|c| c.is_ascii_graphic() && c != '\'');
                let is_word = text.chars().all(char::is_alphanumeric);
                TOKEN
                    + text.len().min(LONGEST_COUNTED) as u32
                    + ODD_CHARACTERS * u32::from(is_odd)
                    + u32::from(!is_word)
            }
            None => UNWRITABLE,
        })
    }

    /// The tokens by their names, for when no text gives them.
    pub(crate) fn names(&self, tokens: &[TermId]) -> Spelling {
        let (mut text, mut spans) = (String::new(), Vec::new());
        for &token in tokens {
            let terminal = &self.cfg.terminals[token];
            let is_blank = terminal.name.chars().any(|c| c.is_whitespace() || c.is_control());
            text.push_str(if spans.is_empty() { "" } else { " " });
            let start = text.len();
            text.push_str(if is_blank { &terminal.spelling } else { &terminal.name });
            spans.push(TokenSpan::new(start..text.len()));
        }
        Spelling { text, spans }
    }
}
