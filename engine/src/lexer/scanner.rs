//! Runs the automaton over one input: modes, skipping, and the end of the input.

use std::ops::Range;

use smallvec::SmallVec;

use super::automaton::dfa::{Dfa, Keep, State};
use super::automaton::matcher::{Found, Matcher};
use super::bulk::blocks::{BLOCK, Blocks, Boundary, scan_short};
use super::bulk::restarts::Restarts;
use super::span::{Batch, Lexeme, TokenSpan};
use super::stacks::{StackId, Stacks};
use crate::grammar::TermId;
use crate::grammar::lexicon::{Emit, ModeChange, ModeId};

/// A batch ends once it has this many tokens.
const BATCH: usize = 1024;

/// A bulk run of fewer bytes costs more to start than it saves.
const SHORT_RUN: usize = 12;
/// The matcher goes at most this many bytes past trouble before bulk scanning is tried again.
const LONGEST_CAUTION: usize = 255;

/// The matches of one input. It can go on from any earlier `state`.
#[derive(Clone, Debug)]
pub(super) struct Scanner<'a> {
    dfa: &'a Dfa,
    pub(super) text: &'a str,
    pub(super) state: ScanState,
    matcher: Matcher<'a>,
    table: Option<&'a Restarts>,
    blocks: Option<Box<Blocks<'a>>>,
    /// Up to here the matcher does the work, a token at a time.
    pub(super) careful_until: usize,
    /// How far it goes on after trouble.
    caution: usize,
    visits: Stacks<Visit>,
    stalls: Stacks<(ModeId, u32)>,
    /// The first rule of a strict lexicon that went wrong, and where.
    rule_fault: Option<(usize, RuleFault)>,
}

/// All that the next match depends on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ScanState {
    pub(super) at: usize,
    /// Where the next token starts: before `at` if `Emit::More` left text for it.
    pub(super) token_start: usize,
    /// Where flex's `yytext` will start: before `at` after `yymore`.
    kept: usize,
    /// After text was given back: the place, and whether the whole match had ended a line.
    line_start: Option<(u32, bool)>,
    /// The furthest place from which text before a match was given back, and how often since then.
    retreats: (u32, u32),
    /// The end of the last token given out.
    pub(super) last_end: u32,
    mode: Visit,
    outer_modes: StackId,
    /// The place where a rule last consumed nothing, and the modes in which one did, each with its depth.
    stalls: (u32, StackId),
    pub(super) finished: bool,
}

impl ScanState {
    /// Without what no longer matters, so that two ways to one place compare equal.
    pub(super) fn settled(self) -> Self {
        let at = self.at as u32;
        ScanState {
            line_start: self.line_start.filter(|it| it.0 == at),
            retreats: if self.retreats.0 < at { (0, 0) } else { self.retreats },
            stalls: if self.stalls.0 == at { self.stalls } else { Default::default() },
            ..self
        }
    }
}

/// A rule that matched, and whose match is an error.
#[derive(Clone, Copy, Debug)]
pub(super) struct RuleFault {
    pub(super) rule: usize,
    pub(super) what: &'static str,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Visit {
    id: ModeId,
    /// The text that entered the mode.
    opener: TokenSpan,
    /// How many modes lie under it.
    depth: u32,
}

impl<'a> Scanner<'a> {
    #[inline(always)]
    pub(super) fn new(dfa: &'a Dfa, table: Option<&'a Restarts>, text: &'a str) -> Self {
        let for_blocks = table.filter(|_| text.len() >= BLOCK);
        Scanner {
            dfa,
            text,
            state: ScanState::default(),
            matcher: Matcher::new(dfa, text),
            table,
            blocks: for_blocks.map(|table| Blocks::new(table, &dfa.alphabet, text).into()),
            careful_until: 0,
            caution: 0,
            visits: Stacks::new(),
            stalls: Stacks::new(),
            rule_fault: None,
        }
    }

    #[cfg(test)]
    pub(super) fn without_wide_vectors(self) -> Self {
        Scanner { blocks: self.blocks.map(|blocks| blocks.narrow().into()), ..self }
    }

    /// Appends a batch of the matches that win, about as far as the offset `until`. The last is `$end`.
    /// A character that no rule matches is one `TermId::INVALID`. It stops early before rival
    /// matches, and then says so.
    #[inline]
    pub(super) fn fill(&mut self, batch: &mut Batch, until: usize) -> bool {
        let is_short = self.state.at == 0 && self.text.len() < BLOCK.min(until);
        let table = self.table.filter(|_| is_short && self.state == ScanState::default());
        if table.is_some_and(|table| scan_short(table, self.dfa, self.text, batch)) {
            (self.state.at, self.state.finished) = (self.text.len(), true);
            return false;
        }
        self.fill_long(batch, until)
    }

    fn fill_long(&mut self, batch: &mut Batch, until: usize) -> bool {
        // A batch that is read again must not end sooner than it did.
        let full = if until == usize::MAX { batch.kinds.len() + BATCH } else { usize::MAX };
        while !self.state.finished && batch.kinds.len() < full && self.state.at < until {
            match self.run_blocks(batch, until) {
                Some(trouble) if trouble > until => break,
                Some(_) => continue,
                None => {}
            }
            let found = match self.longest() {
                Err(()) if self.dfa.has_rivals => return true,
                Err(()) => match self.among(&mut |_| true) {
                    Some(found) if self.is_doubtful(found) => return true,
                    found => found,
                },
                Ok(found) => found,
            };
            if let Some((kind, span)) = self.take(found) {
                batch.push(kind, span.range());
            }
        }
        false
    }

    /// The mode, and whether a line starts here.
    #[inline]
    pub(super) fn place(&self) -> (ModeId, bool) {
        let at_line_start = match self.state.line_start {
            Some((at, is_start)) if at as usize == self.state.at => is_start,
            _ => self.follows_line_end(self.state.at),
        };
        (self.state.mode.id, at_line_start)
    }

    fn follows_line_end(&self, at: usize) -> bool {
        at == 0 || self.text.as_bytes()[at - 1] == b'\n'
    }

    pub(super) fn is_stateless(&self) -> bool {
        self.dfa.is_stateless
    }

    /// Whether a mode was entered since the last token.
    pub(super) fn is_inner(&self) -> bool {
        self.state.mode.id != ModeId::INITIAL && self.state.mode.opener.start >= self.state.last_end
    }

    /// Goes on after a token that ends at `offset`.
    pub(super) fn jump(&mut self, offset: usize) {
        let state = &mut self.state;
        (state.at, state.token_start, state.kept) = (offset, offset, offset);
        state.last_end = offset as u32;
    }

    /// Takes the fast way, if it is open here, and gives the offset of any trouble, or else 0.
    #[inline]
    fn run_blocks(&mut self, batch: &mut Batch, until: usize) -> Option<usize> {
        let ScanState { at, token_start, last_end, .. } = self.state;
        if at < self.careful_until || token_start != at || at == self.text.len() {
            return None;
        }
        let ((mode, at_line_start), given) = (self.place(), batch.spans.len());
        let mut place = Boundary { at, mode };
        let trouble = self.blocks.as_mut()?.run(&mut place, at_line_start, until, batch);
        if trouble.is_none_or(|trouble| trouble <= until) {
            // Where trouble is dense, each short run costs more than it saves.
            self.caution = match place.at - at < SHORT_RUN {
                true => LONGEST_CAUTION.min(2 * self.caution + 1),
                false => self.caution / 2,
            };
            self.careful_until = trouble.map_or(0, |trouble| trouble + 1 + self.caution);
        }
        self.jump(place.at);
        self.state.mode.id = place.mode;
        self.state.last_end = batch.spans[given..].last().map_or(last_end, |last| last.end);
        Some(trouble.unwrap_or(0))
    }

    /// The match that wins, unless the automaton cannot tell.
    #[inline]
    fn longest(&mut self) -> Result<Option<Found>, ()> {
        let (ScanState { at, kept, .. }, (mode, at_line_start)) = (self.state, self.place());
        if at == self.text.len() {
            return Ok(None);
        }
        match self.matcher.find(self.dfa.guarded_start(mode, at_line_start), kept, at) {
            Some(found) if self.dfa.actions[found.rule].keep == Keep::Undecided => Err(()),
            found => Ok(found),
        }
    }

    fn among(&self, admits: &mut dyn FnMut(Found) -> bool) -> Option<Found> {
        self.matcher.find_among(self.place(), self.state.kept, self.state.at, admits)
    }

    /// The match that wins if every token can come next.
    pub(super) fn winner(&mut self) -> Option<Found> {
        self.longest().unwrap_or_else(|()| self.among(&mut |_| true))
    }

    /// Whether `rule` needs no context, or gives a token that `can_come` next.
    pub(super) fn may_take(&self, rule: usize, can_come: &mut dyn FnMut(TermId) -> bool) -> bool {
        let action = &self.dfa.actions[rule];
        match action.emit {
            Emit::Token(kind) if action.is_contextual && action.has_rival => can_come(kind),
            _ => true,
        }
    }

    /// The match that wins among those that it [may take](Self::may_take).
    pub(super) fn winner_among(&self, can_come: &mut dyn FnMut(TermId) -> bool) -> Option<Found> {
        let (mut has_winner, mut is_lost) = (false, false);
        let found = self.among(&mut |Found { rule, .. }| {
            let action = &self.dfa.actions[rule];
            if has_winner {
                // Lark does not skip a keyword that takes the place of a token. A rule must take it.
                let is_taken = action.emit != Emit::Skip && self.may_take(rule, can_come);
                is_lost = !is_taken && (is_lost || action.emit == Emit::Skip);
                return is_taken;
            }
            let mut hosts = action.hosts.iter().filter(|host| host.embeds);
            has_winner = !hosts.any(|host| self.may_take(host.rule, can_come))
                && self.may_take(rule, can_come);
            has_winner
        });
        found.filter(|_| !is_lost)
    }

    /// Whether only [context](Self::winner_among) can tell that this match wins.
    pub(super) fn is_doubtful(&self, found: Found) -> bool {
        self.dfa.actions[found.rule].is_doubtful
    }

    /// The match of every rule, the best first.
    pub(super) fn all_matches(&self) -> SmallVec<[Found; 4]> {
        let mut all = SmallVec::new();
        self.among(&mut |found| {
            all.push(found);
            false
        });
        all
    }

    /// Whether some reading skips text here, whatever can come next.
    pub(super) fn is_skip_certain(&self) -> bool {
        let mut actions = self.all_matches().into_iter().map(|found| &self.dfa.actions[found.rule]);
        actions.next().is_some_and(|winner| winner.emit == Emit::Skip)
            || actions.any(|loser| loser.emit == Emit::Skip && loser.is_ambiguous)
    }

    /// The matches that count even where they lose: for a token with several rules, the best.
    pub(super) fn ambiguous_matches(&mut self) -> SmallVec<[Found; 4]> {
        let mut kept = SmallVec::<[Found; 4]>::new();
        if self.longest().is_err() {
            let action = |found: &Found| &self.dfa.actions[found.rule];
            for found in self.all_matches().into_iter().filter(|it| action(it).is_ambiguous) {
                let emit = action(&found).emit;
                let is_new = emit == Emit::Skip || kept.iter().all(|it| action(it).emit != emit);
                kept.extend((is_new && found.end > self.state.at).then_some(found));
            }
        }
        kept
    }

    /// Takes a match, or at the end of the input one rule for that, and gives any token.
    #[inline]
    pub(super) fn take(&mut self, found: Option<Found>) -> Option<Lexeme> {
        let start = self.state.at;
        match found {
            Some(Found { rule, matched, end })
                if end > start || self.may_stand_still(rule, end) =>
            {
                if end < matched {
                    self.state.line_start = Some((end as u32, self.follows_line_end(matched)));
                }
                self.state.at = end;
                self.apply(rule)
            }
            _ if start == self.text.len() => self.end_input(),
            _ => {
                if let Some(Found { rule, .. }) = found.filter(|_| self.dfa.is_strict) {
                    let what = "matches the empty text here, again and again";
                    self.rule_fault.get_or_insert((start, RuleFault { rule, what }));
                }
                self.jump(self.text.ceil_char_boundary(start + 1));
                Some((TermId::INVALID, TokenSpan::new(start..self.state.at)))
            }
        }
    }

    #[inline]
    fn apply(&mut self, rule: usize) -> Option<Lexeme> {
        let action = &self.dfa.actions[rule];
        let text = self.state.token_start..self.state.at;
        for &change in &action.changes {
            if change == ModeChange::Pop && self.dfa.is_strict && self.state.mode.depth == 0 {
                let what = "pops a mode here, but none was pushed";
                self.rule_fault.get_or_insert((text.start, RuleFault { rule, what }));
                self.state.kept = self.state.at;
                return Some(self.give(TermId::INVALID, text));
            }
            self.change(change, TokenSpan::new(text.clone()));
        }
        let token = match action.emit {
            Emit::Skip => {
                self.state.token_start = self.state.at;
                None
            }
            Emit::More => None,
            Emit::Token(kind) => Some(self.give(kind, text)),
        };
        if action.more {
            self.state.token_start = self.state.token_start.min(self.state.kept);
        } else {
            self.state.kept = self.state.at;
        }
        token
    }

    #[inline]
    fn give(&mut self, kind: TermId, mut text: Range<usize>) -> Lexeme {
        if kind == TermId::END {
            self.state.finished = true;
            text = self.text.len()..self.text.len();
        }
        self.state.token_start = self.state.at;
        self.state.last_end = text.end as u32;
        (kind, TokenSpan::new(text))
    }

    fn change(&mut self, change: ModeChange, opener: TokenSpan) {
        let ScanState { mode, outer_modes, .. } = &mut self.state;
        match change {
            ModeChange::Set(id) if id == mode.id => {}
            ModeChange::Set(id) => *mode = Visit { id, opener, ..*mode },
            ModeChange::Push(id) => {
                *outer_modes = self.visits.push(*outer_modes, *mode);
                *mode = Visit { id, opener, depth: mode.depth + 1 };
            }
            ModeChange::Pop => {
                let outermost = (Visit { opener, ..Visit::default() }, StackId::EMPTY);
                (*mode, *outer_modes) = self.visits.pop(*outer_modes).unwrap_or(outermost);
            }
        }
    }

    /// Changes the mode as a token of this kind would here.
    pub(super) fn insert(&mut self, kind: TermId) {
        let (dfa, at) = (self.dfa, self.state.at);
        let rules = &dfa.modes[self.state.mode.id.index()].changing_rules;
        let mut actions = rules.iter().map(|&rule| &dfa.actions[rule]);
        for &change in
            actions.find(|it| it.emit == Emit::Token(kind)).iter().flat_map(|it| &it.changes)
        {
            self.change(change, TokenSpan::new(at..at));
        }
    }

    /// Goes on in the modes of an `earlier` state.
    pub(super) fn restore_mode(&mut self, earlier: ScanState) {
        (self.state.mode, self.state.outer_modes) = (earlier.mode, earlier.outer_modes);
    }

    /// The end of the line, if the character at `range` begins some token that could take all up to there.
    pub(super) fn unfinished_end(&self, range: Range<usize>) -> Option<usize> {
        let mut state = self.dfa.start(self.state.mode.id, false);
        for (at, byte) in (range.start..).zip(self.text[range.start..].bytes()) {
            if matches!(byte, b'\n' | b'\r') {
                return (at > range.end).then_some(at);
            }
            state = Some(self.dfa.step(state, self.text, at)).filter(|&it| it != State::DEAD)?;
        }
        (self.text.len() > range.end).then_some(self.text.len())
    }

    /// A rule that consumes nothing must change the mode, and not in a circle. So must one that goes
    /// back into what `yymore` kept.
    fn may_stand_still(&mut self, rule: usize, end: usize) -> bool {
        let (action, ScanState { at, kept, retreats, .. }) = (&self.dfa.actions[rule], self.state);
        if end == at {
            return (!action.changes.is_empty() || kept < end && !action.more)
                && self.is_new_stall();
        }
        let (furthest, count) = match at as u32 {
            at if at > retreats.0 => (at, 0),
            _ => (retreats.0, retreats.1 + 1),
        };
        self.state.retreats = (furthest, count);
        count as usize <= self.dfa.modes.len() + (furthest as usize - end)
    }

    /// Whether the scanner has not yet stood here in this mode, or only with a deeper stack.
    fn is_new_stall(&mut self) -> bool {
        let ScanState { at, mode, stalls: (stalled_at, stalls), .. } = self.state;
        let stalls = if stalled_at as usize == at { stalls } else { StackId::EMPTY };
        let last = self.stalls.iter(stalls).find(|&(id, _)| id == mode.id);
        let is_new = last.is_none_or(|(_, depth)| mode.depth < depth);
        if is_new {
            self.state.stalls = (at as u32, self.stalls.push(stalls, (mode.id, mode.depth)));
        }
        is_new
    }

    /// Applies one rule for the end of the input, or gives `$end`.
    fn end_input(&mut self) -> Option<Lexeme> {
        let (entry, at) = (&self.dfa.modes[self.state.mode.id.index()], self.state.at);
        // flex forgets what `yymore` kept at the end of the input.
        if self.state.kept == self.state.token_start || !entry.end_closes_token {
            (self.state.token_start, self.state.kept) = (at, at);
        }
        let emit = entry.end_rule.map(|rule| self.dfa.actions[rule].emit);
        let is_fault = emit.map_or(!entry.may_end_input, |e| e == Emit::Token(TermId::INVALID));
        let of_empty_input = self.dfa.of_empty_input.filter(|_| self.text.is_empty());
        if (is_fault || emit.is_some() || of_empty_input.is_some()) && self.is_new_stall() {
            return match entry.end_rule {
                _ if is_fault => Some(self.give(TermId::INVALID, self.unclosed_text())),
                Some(rule) => self.apply(rule),
                None => of_empty_input.map(|kind| self.give(kind, 0..0)),
            };
        }
        Some(self.give(TermId::END, at..at))
    }

    /// The text that entered the present mode; but no token may start before the last one, so it is
    /// the end of the input if tokens were found since.
    fn unclosed_text(&self) -> Range<usize> {
        let is_late = |text: &Range<usize>| text.start >= self.state.last_end as usize;
        let opener = match self.blocks {
            // The fast way does not note what enters a mode.
            Some(_) => Scanner::at_end(self.dfa, self.text).openers().filter(is_late).last(),
            None => self.openers().filter(is_late).last(),
        };
        opener.unwrap_or(self.state.at..self.state.at)
    }

    /// The text that entered the mode in which `text` ends, at its outermost nesting.
    pub(super) fn last_opener(dfa: &Dfa, text: &str) -> Option<Range<usize>> {
        let scanner = Scanner::at_end(dfa, text);
        scanner.openers().last().filter(|_| scanner.state.mode.id != ModeId::INITIAL)
    }

    /// The rule that made the text at `offset` an error.
    pub(super) fn rule_fault(dfa: &Dfa, text: &str, offset: usize) -> Option<RuleFault> {
        let mut scanner = dfa.is_strict.then(|| Scanner::new(dfa, None, text))?;
        scanner.jump(if dfa.is_stateless { offset } else { 0 });
        while scanner.state.at <= offset && scanner.rule_fault.is_none() && !scanner.state.finished
        {
            let found = scanner.winner();
            scanner.take(found);
        }
        let first = scanner.rule_fault?;
        (first.0 == offset).then_some(first.1)
    }

    fn openers(&self) -> impl Iterator<Item = Range<usize>> {
        let ScanState { mode, outer_modes, .. } = self.state;
        let nested = self.visits.iter(outer_modes).take_while(move |outer| outer.id == mode.id);
        let openers = std::iter::once(mode).chain(nested).map(|visit| visit.opener.range());
        openers.filter(|text| !text.is_empty())
    }

    /// A scanner that has taken all of `text` a token at a time.
    fn at_end(dfa: &'a Dfa, text: &'a str) -> Self {
        let mut scanner = Scanner::new(dfa, None, text);
        while !scanner.state.finished {
            let found = scanner.winner();
            scanner.take(found);
        }
        scanner
    }
}
