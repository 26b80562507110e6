//! Tokens to text that lexes back to just those tokens.
//!
//! Samples are joined by a best-first search, a token at a time, which may put skipped text and
//! changes of mode before each. It follows the earlier matches that could still grow, and refuses
//! text that would let one. The search keeps only the best few texts, so it is linear in the
//! tokens and can miss a spelling; but the real scanner checks each that it gives out.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::samples::{Random, Sample, Samples};
use crate::analysis::yields::{EMPTY_RULE, TOKEN, Yields};
use crate::grammar::lexicon::{Emit, ModeChange, ModeId};
use crate::grammar::stages::Stages;
use crate::grammar::{Cfg, TermId};
use crate::lexer::automaton::dfa::{Dfa, State};
use crate::lexer::automaton::witnesses::Characters;
use crate::lexer::scanner::Scanner;
use crate::lexer::{TokenList, TokenSpan, Tokenizer};

/// How many texts are kept after each token: at first, and if that fails.
const WIDTHS: [usize; 2] = [1, 12];
/// How many ways to go on are tried before one token, for each text that is kept.
const TRIES: usize = 48;

/// Costs, which make one blank the best thing to have between two tokens.
const BLANK: usize = 1;
const NO_GAP: usize = 3;
const OTHER_TEXT: usize = 4;

/// The tokens of a text, as the parser gets them.
pub(crate) type Reader<'a> = Box<dyn Fn(&str) -> Option<TokenList> + 'a>;

pub(crate) struct Speller<'a> {
    read: Reader<'a>,
    tokenizer: &'a Tokenizer,
    dfa: &'a Dfa,
    characters: Characters,
    /// For each mode: within a line, and at the start of one.
    samples: Vec<[OnceCell<Samples>; 2]>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Spelling {
    pub(crate) text: String,
    /// One for each token.
    pub(crate) spans: Vec<TokenSpan>,
}

/// All that decides what may follow a text.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Situation {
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
struct Front {
    situation: Situation,
    step: Option<usize>,
    cost: usize,
}

impl<'a> Speller<'a> {
    pub(crate) fn new(cfg: &Cfg, tokenizer: &'a Tokenizer, read: Reader<'a>) -> Self {
        let dfa = &tokenizer.dfa;
        let samples = dfa.modes.iter().map(|_| Default::default()).collect();
        Speller { read, tokenizer, dfa, characters: Characters::new(&cfg.lexicon, dfa), samples }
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
        let places = (0..self.samples.len())
            .flat_map(|mode| [false, true].map(|at| (ModeId::new(mode), at)));
        let mut found =
            places.filter_map(|(mode, at)| self.samples(mode, at).of_token(kind).first());
        found
            .next()
            .map(|sample| sample.text.clone())
            .or_else(|| self.ends_input(kind).then(String::new))
    }

    /// A short text whose tokens are `kinds`, and then `$end`.
    pub(crate) fn spell(&self, kinds: &[TermId]) -> Option<Spelling> {
        WIDTHS.into_iter().find_map(|width| self.search(kinds, width, None))
    }

    /// A text whose tokens are `kinds`, and whose spellings vary with `seed`.
    pub(crate) fn spell_random(&self, kinds: &[TermId], seed: u64) -> Option<Spelling> {
        let kinds = &without_stray_pieces(&self.tokenizer.stages, kinds);
        let varied =
            WIDTHS.into_iter().find_map(|width| self.search(kinds, width, Some(Random(seed))));
        varied.or_else(|| self.spell(kinds))
    }

    fn search(&self, wanted: &[TermId], width: usize, random: Option<Random>) -> Option<Spelling> {
        let kinds = &written_kinds(&self.tokenizer.stages, wanted, |kind| {
            self.scanned_sample(kind).is_some()
        });
        let mut search = Search { speller: self, width, random, steps: Vec::new() };
        let mut fronts = vec![Front { situation: Situation::default(), step: None, cost: 0 }];
        // The last few tokens may be those that rules give at the end of the input.
        let unwritten =
            kinds.iter().rev().take(self.dfa.modes.len()).take_while(|&&k| self.ends_input(k));
        let written = kinds.len() - unwritten.count();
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

    fn samples(&self, mode: ModeId, at_line_start: bool) -> &Samples {
        let start = self.dfa.start(mode, at_line_start);
        let cell = &self.samples[mode.index()][usize::from(start != self.dfa.start(mode, false))];
        cell.get_or_init(|| Samples::new(self.dfa, &self.characters, mode, at_line_start))
    }
}

struct Search<'s> {
    speller: &'s Speller<'s>,
    width: usize,
    random: Option<Random>,
    steps: Vec<TextLink>,
}

impl Search<'_> {
    /// The best texts that go on from `fronts` to the token `kind`, or else to where input may end.
    fn advance(&mut self, fronts: Vec<Front>, kind: Option<TermId>) -> Vec<Front> {
        let wanted = if kind.is_some() { self.width } else { self.width + WIDTHS[1] };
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
                for (sample, cost, gives) in self.offers(&front.situation, kind) {
                    let Some(situation) = front.situation.after(&sample, self.speller.dfa) else {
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
        let dfa = self.speller.dfa;
        let samples = self.speller.samples(situation.mode, !situation.is_within_line);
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

    fn text(&self, front: &Front) -> String {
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

/// What each open block adds to its lines.
const INDENTATION: &str = "  ";

/// `kinds` with the pieces of a split token replaced. All of them in a row become `whole` of it, and
/// any other its plain part.
fn replace_pieces(stages: &Stages, mut kinds: &[TermId], joins: bool) -> Vec<TermId> {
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
    replaced
}

/// No text gives a piece of a split token without the others, so such a one becomes its plain part.
fn without_stray_pieces(stages: &Stages, kinds: &[TermId]) -> Vec<TermId> {
    replace_pieces(stages, kinds, false)
}

/// The tokens that have a text of their own. `has_text` tells that of an inserted one.
fn written_kinds(
    stages: &Stages,
    kinds: &[TermId],
    has_text: impl Fn(TermId) -> bool,
) -> Vec<TermId> {
    let mut written = replace_pieces(stages, kinds, true);
    written.retain(|&kind| !stages.made_tokens().any(|made| made == kind) || has_text(kind));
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
