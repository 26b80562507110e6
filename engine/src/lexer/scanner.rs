//! Runs the automaton over one input: modes, skipping, and the end of the input.

use std::ops::Range;

use super::automaton::dfa::{Dfa, Keep};
use super::automaton::matcher::{Found, Matcher};
use super::bulk::blocks::{Blocks, Boundary};
use super::bulk::restarts::Restarts;
use super::span::{Batch, Skipped, TokenSpan};
use crate::grammar::TermId;
use crate::grammar::lexicon::{Emit, ModeChange, ModeId};

/// A batch ends once it has this many tokens.
const BATCH: usize = 1024;

/// A bulk run of fewer bytes costs more to start than it saves.
const SHORT_RUN: usize = 12;
/// The matcher goes at most this many bytes past trouble before bulk scanning is tried again.
const LONGEST_CAUTION: usize = 255;

/// The tokens of one input, in batches. A clone goes on from the same place.
#[derive(Clone, Debug)]
pub(crate) struct Scanner<'a> {
    dfa: &'a Dfa,
    text: &'a str,
    matcher: Matcher<'a>,
    blocks: Option<Blocks<'a>>,
    /// Up to here the matcher does the work, a token at a time.
    careful_until: usize,
    /// How far it goes on after trouble.
    caution: usize,
    at: usize,
    /// Where the next token starts: before `at` if `Emit::More` left text for it.
    token_start: usize,
    /// Where flex's `yytext` will start: before `at` after `yymore`.
    kept: usize,
    /// After text was given back: the place, and whether the whole match had ended a line.
    line_start: Option<(usize, bool)>,
    /// The furthest place from which text before a match was given back, and how often since then.
    retreats: (usize, usize),
    /// The end of the last token given out.
    last_end: usize,
    mode: Visit,
    outer_modes: Vec<Visit>,
    /// The modes in which a rule consumed nothing at `stalled_at`, each with the least stack depth.
    stalls: Vec<(ModeId, usize)>,
    stalled_at: usize,
    pub(super) finished: bool,
    /// The first rule of a strict lexicon that went wrong, and where.
    rule_fault: Option<(usize, RuleFault)>,
    /// Each match that was skipped, if those are wanted.
    pub(super) skipped: Option<Vec<Skipped>>,
    /// The start of a token that is asked about, and the last match for it.
    pub(super) watched: usize,
    pub(super) watched_match: Option<WatchedMatch>,
}

/// Where the scanner stood, and the rule that it took.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WatchedMatch {
    pub(crate) mode: ModeId,
    pub(crate) at_line_start: bool,
    pub(crate) from: usize,
    pub(crate) winner: Option<usize>,
}

/// A rule that matched, and whose match is an error.
#[derive(Clone, Copy, Debug)]
pub(super) struct RuleFault {
    pub(super) rule: usize,
    pub(super) what: &'static str,
}

#[derive(Clone, Copy, Debug)]
struct Visit {
    id: ModeId,
    /// The text that entered the mode.
    opener: TokenSpan,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(dfa: &'a Dfa, table: Option<&'a Restarts>, text: &'a str) -> Self {
        Scanner {
            dfa,
            text,
            matcher: Matcher::new(dfa, text),
            blocks: table.map(|table| Blocks::new(table, &dfa.alphabet, text)),
            careful_until: 0,
            caution: 0,
            at: 0,
            token_start: 0,
            kept: 0,
            line_start: None,
            retreats: (0, 0),
            last_end: 0,
            mode: Visit { id: ModeId::INITIAL, opener: TokenSpan::default() },
            outer_modes: Vec::new(),
            stalls: Vec::new(),
            stalled_at: 0,
            finished: false,
            rule_fault: None,
            skipped: None,
            watched: usize::MAX,
            watched_match: None,
        }
    }

    #[cfg(test)]
    pub(super) fn without_wide_vectors(self) -> Self {
        Scanner { blocks: self.blocks.map(Blocks::narrow), ..self }
    }

    /// Appends at least one token, and says whether more follow. The last is `$end`, after which
    /// nothing is appended. A character that no rule matches is one `TermId::INVALID`.
    pub(crate) fn fill(&mut self, kinds: &mut Vec<TermId>, spans: &mut Vec<TokenSpan>) -> bool {
        let full = kinds.len() + BATCH;
        let mut batch = Batch { kinds, spans };
        while !self.finished && batch.kinds.len() < full {
            if self.at < self.text.len() {
                self.run_blocks(&mut batch).unwrap_or_else(|| self.match_once(&mut batch));
            } else {
                self.end_input(&mut batch);
            }
        }
        !self.finished
    }

    fn at_line_start(&self) -> bool {
        match self.line_start {
            Some((at, is_start)) if at == self.at => is_start,
            _ => self.follows_line_end(self.at),
        }
    }

    fn follows_line_end(&self, at: usize) -> bool {
        at == 0 || self.text.as_bytes()[at - 1] == b'\n'
    }

    /// Takes the fast way, if it is open here.
    #[inline]
    fn run_blocks(&mut self, batch: &mut Batch) -> Option<()> {
        if self.at < self.careful_until || self.token_start != self.at {
            return None;
        }
        let (at_line_start, given) = (self.at_line_start(), batch.spans.len());
        let mut place = Boundary { at: self.at, mode: self.mode.id };
        let trouble = self.blocks.as_mut()?.run(&mut place, at_line_start, batch);
        // Where trouble is dense, each short run costs more than it saves.
        let is_short = place.at - self.at < SHORT_RUN;
        self.caution =
            if is_short { LONGEST_CAUTION.min(2 * self.caution + 1) } else { self.caution / 2 };
        self.careful_until = trouble.map_or(0, |trouble| trouble + 1 + self.caution);
        (self.at, self.token_start, self.kept) = (place.at, place.at, place.at);
        self.mode.id = place.mode;
        self.last_end = batch.spans[given..].last().map_or(self.last_end, |last| last.range().end);
        Some(())
    }

    #[inline]
    fn match_once(&mut self, batch: &mut Batch) {
        let found = self.longest();
        self.take(found, batch);
    }

    #[inline]
    fn longest(&mut self) -> Option<Found> {
        let place = (self.mode.id, self.at_line_start());
        if self.dfa.first_match {
            return self.matcher.find_among(place, self.kept, self.at, &mut |_| true);
        }
        let found =
            self.matcher.find(self.dfa.guarded_start(place.0, place.1), self.kept, self.at)?;
        match self.dfa.actions[found.rule].keep {
            Keep::Undecided => self.matcher.find_among(place, self.kept, self.at, &mut |_| true),
            _ => Some(found),
        }
    }

    /// Takes one match, which may give no token. `admits` is asked whether a contextual token can
    /// start at an offset. If no candidate matches, the usual winner is the error to report.
    pub(super) fn step(
        &mut self,
        batch: &mut Batch,
        admits: &mut dyn FnMut(TermId, usize) -> bool,
    ) {
        if self.at == self.text.len() {
            return self.end_input(batch);
        }
        let (dfa, start) = (self.dfa, self.token_start);
        let mut is_candidate = |rule: usize| match dfa.actions[rule].emit {
            Emit::Token(kind) if dfa.actions[rule].is_contextual => admits(kind, start),
            _ => true,
        };
        let mut found = self.longest();
        if found.is_some_and(|found| !is_candidate(found.rule)) {
            let place = (self.mode.id, self.at_line_start());
            found = self.matcher.find_among(place, self.kept, self.at, &mut is_candidate).or(found);
        }
        self.take(found, batch);
    }

    #[inline]
    fn take(&mut self, found: Option<Found>, batch: &mut Batch) {
        if self.token_start == self.watched {
            let (mode, at_line_start) = (self.mode.id, self.at_line_start());
            self.watched_match = Some(WatchedMatch {
                mode,
                at_line_start,
                from: self.at,
                winner: found.map(|it| it.rule),
            });
        }
        match found {
            Some(Found { rule, matched, end })
                if end > self.at || self.may_stand_still(rule, end) =>
            {
                if end < matched {
                    self.line_start = Some((end, self.follows_line_end(matched)));
                }
                self.at = end;
                self.apply(rule, batch);
            }
            _ => {
                let start = self.at;
                if let Some(Found { rule, .. }) = found.filter(|_| self.dfa.is_strict) {
                    self.rule_fault.get_or_insert((
                        start,
                        RuleFault { rule, what: "matches the empty text here, again and again" },
                    ));
                }
                self.at = self.text.ceil_char_boundary(start + 1);
                self.give(TermId::INVALID, start..self.at, batch);
                self.kept = self.at;
            }
        }
    }

    #[inline]
    fn apply(&mut self, rule: usize, batch: &mut Batch) {
        let action = &self.dfa.actions[rule];
        let text = self.token_start..self.at;
        let is_inner =
            self.mode.id != ModeId::INITIAL && self.mode.opener.start as usize >= self.last_end;
        for &change in &action.changes {
            if change == ModeChange::Pop && self.dfa.is_strict && self.outer_modes.is_empty() {
                self.rule_fault.get_or_insert((
                    text.start,
                    RuleFault { rule, what: "pops a mode here, but none was pushed" },
                ));
                self.kept = self.at;
                return self.give(TermId::INVALID, text, batch);
            }
            self.change(change, TokenSpan::new(text.clone()));
        }
        match action.emit {
            Emit::Skip => {
                if let Some(skipped) = &mut self.skipped {
                    skipped.push(Skipped { span: TokenSpan::new(text), is_inner });
                }
                self.token_start = self.at;
            }
            Emit::More => {}
            Emit::Token(kind) => self.give(kind, text, batch),
        }
        if action.more {
            self.token_start = self.token_start.min(self.kept);
        } else {
            self.kept = self.at;
        }
    }

    #[inline]
    fn give(&mut self, kind: TermId, mut text: Range<usize>, batch: &mut Batch) {
        if kind == TermId::END {
            self.finished = true;
            text = self.text.len()..self.text.len();
        }
        self.token_start = self.at;
        self.last_end = text.end;
        batch.push(kind, text);
    }

    fn change(&mut self, change: ModeChange, opener: TokenSpan) {
        match change {
            ModeChange::Set(id) if id == self.mode.id => {}
            ModeChange::Set(id) => self.mode = Visit { id, opener },
            ModeChange::Push(id) => {
                self.outer_modes.push(std::mem::replace(&mut self.mode, Visit { id, opener }));
            }
            ModeChange::Pop => {
                self.mode = self.outer_modes.pop().unwrap_or(Visit { id: ModeId::INITIAL, opener });
            }
        }
    }

    /// A rule that consumes nothing must change the mode, and not in a circle. So must one that goes
    /// back into what `yymore` kept.
    fn may_stand_still(&mut self, rule: usize, end: usize) -> bool {
        let action = &self.dfa.actions[rule];
        if end == self.at {
            return (!action.changes.is_empty() || self.kept < end && !action.more)
                && self.is_new_stall();
        }
        let (furthest, count) = self.retreats;
        self.retreats = if self.at > furthest { (self.at, 0) } else { (furthest, count + 1) };
        self.retreats.1 <= self.dfa.modes.len() + (self.retreats.0 - end)
    }

    /// Whether the scanner has not yet stood here in this mode, or only with a deeper stack.
    fn is_new_stall(&mut self) -> bool {
        if std::mem::replace(&mut self.stalled_at, self.at) != self.at {
            self.stalls.clear();
        }
        let depth = self.outer_modes.len();
        match self.stalls.iter_mut().find(|(mode, _)| *mode == self.mode.id) {
            Some((_, least)) if *least <= depth => return false,
            Some((_, least)) => *least = depth,
            None => self.stalls.push((self.mode.id, depth)),
        }
        true
    }

    /// Applies one rule for the end of the input, or gives `$end`.
    fn end_input(&mut self, batch: &mut Batch) {
        let entry = &self.dfa.modes[self.mode.id.index()];
        // flex forgets what `yymore` kept at the end of the input.
        if self.kept == self.token_start || !entry.end_closes_token {
            (self.token_start, self.kept) = (self.at, self.at);
        }
        let emit = entry.end_rule.map(|rule| self.dfa.actions[rule].emit);
        let is_fault = emit.map_or(!entry.may_end_input, |e| e == Emit::Token(TermId::INVALID));
        if is_fault {
            self.give(TermId::INVALID, self.unclosed_text(), batch);
        } else if let Some(rule) = entry.end_rule
            && self.is_new_stall()
        {
            return self.apply(rule, batch);
        }
        if let Some(kind) = self.dfa.of_empty_input.filter(|_| self.text.is_empty()) {
            self.give(kind, 0..0, batch);
        }
        self.give(TermId::END, self.at..self.at, batch);
    }

    /// The text that entered the present mode; but no token may start before the last one, so it is
    /// the end of the input if tokens were found since.
    fn unclosed_text(&self) -> Range<usize> {
        if self.blocks.is_some() {
            // The fast way does not note what enters a mode.
            return Scanner::at_end(self.dfa, self.text).1;
        }
        self.openers().filter(|text| text.start >= self.last_end).last().unwrap_or(self.at..self.at)
    }

    /// The text that entered the mode in which `text` ends, at its outermost nesting.
    pub(super) fn last_opener(dfa: &Dfa, text: &str) -> Option<Range<usize>> {
        let (scanner, _) = Scanner::at_end(dfa, text);
        scanner.openers().last().filter(|_| scanner.mode.id != ModeId::INITIAL)
    }

    /// The rule that made the text at `offset` an error.
    pub(super) fn rule_fault(dfa: &Dfa, text: &str, offset: usize) -> Option<RuleFault> {
        let first = dfa.is_strict.then(|| Scanner::at_end(dfa, text).0.rule_fault)??;
        (first.0 == offset).then_some(first.1)
    }

    fn openers(&self) -> impl Iterator<Item = Range<usize>> {
        let nested = self.outer_modes.iter().rev().take_while(|outer| outer.id == self.mode.id);
        let openers = std::iter::once(&self.mode).chain(nested).map(|visit| visit.opener.range());
        openers.filter(|text| !text.is_empty())
    }

    /// A scanner that has taken all of `text` a token at a time, and the last token before `$end`.
    fn at_end(dfa: &'a Dfa, text: &'a str) -> (Self, Range<usize>) {
        let (mut scanner, mut kinds, mut spans) =
            (Scanner::new(dfa, None, text), Vec::new(), Vec::new());
        while scanner.fill(&mut kinds, &mut spans) {
            kinds.clear();
            spans.clear();
        }
        let last = spans.iter().nth_back(1).map_or(text.len()..text.len(), |span| span.range());
        (scanner, last)
    }
}
