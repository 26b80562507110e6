//! The tokens of one text: the scanner's matches, after layout, context, insertions and splits.
//!
//! A batch holds the tokens that the text has if the parser takes every one. Only a token that it
//! refuses need be asked about: the source then goes back to it, and steps. All its state is a
//! [`Cursor`], so a repair or a rival reading can go on from any earlier place.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::automaton::matcher::Found;
use super::layout::{Indenter, LayoutState};
use super::scanner::{ScanState, Scanner};
use super::span::{Batch, Lexeme, TokenSpan};
use super::tokens::TokenList;
use crate::grammar::TermId;
use crate::grammar::stages::Stages;

/// Whether some sentence has these tokens next.
pub(crate) type Admits<'a> = dyn FnMut(&[TermId]) -> bool + 'a;

/// A place between two tokens, with the lexer's state there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cursor {
    scan: ScanState,
    layout: LayoutState,
    held: Option<Held>,
}

/// A token that is found, and not yet given in full.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Held {
    token: Lexeme,
    /// What goes before it.
    inserted: Option<TermId>,
    pieces_given: usize,
}

/// The ways to go on from one place, each with the place after its token.
#[derive(Default)]
pub(crate) struct Rivals {
    pub(crate) tokens: SmallVec<[(Lexeme, Cursor); 2]>,
    /// Of the ways on which no token can come next, the furthest: its offset, and the place before that token.
    pub(crate) dead_end: Option<(u32, Cursor)>,
}

/// The last token is `$end`.
#[derive(Clone, Debug)]
pub(crate) struct TokenSource<'a> {
    stages: &'a Stages,
    /// For each kind, whether layout or a split looks at it. It is empty if there are neither.
    is_staged: &'a [bool],
    /// A sentence may leave the lexer's own end-of-file token unread.
    optional_end: bool,
    scanner: Scanner<'a>,
    /// Tokens from outside, without `$end`. The scanner's offset then counts them.
    given: Option<&'a TokenList>,
    indenter: Option<Indenter<'a>>,
    layout: LayoutState,
    held: Option<Held>,
    /// The place before the last match that a step took.
    before_match: Cursor,
    scanned: Scanned,
    /// Room for the tokens that are read again on the way back.
    passed: (Vec<TermId>, Vec<TokenSpan>),
}

/// The matches that batches are made of. Where those depend on nothing but their offset, a batch
/// that begins again among them scans nothing twice.
#[derive(Clone, Debug, Default)]
struct Scanned {
    kinds: Vec<TermId>,
    spans: Vec<TokenSpan>,
    start: usize,
    end: ScanState,
    /// Rival matches come next.
    is_contested: bool,
}

impl Scanned {
    /// Moves `scanner` past the matches before `until`, and gives their indices. It also tells whether
    /// a step must follow.
    fn take(&mut self, scanner: &mut Scanner, until: usize) -> (Range<usize>, bool) {
        let (at, kinds, spans) = (scanner.state.at, &mut self.kinds, &mut self.spans);
        if !scanner.is_stateless() || at < self.start || at >= self.end.at {
            kinds.clear();
            spans.clear();
            let reach = if scanner.is_stateless() { usize::MAX } else { until };
            self.is_contested = scanner.fill(&mut Batch { kinds, spans }, reach);
            (self.start, self.end) = (at, scanner.state);
            if reach == until {
                return (0..spans.len(), self.is_contested);
            }
        }
        let first = spans.partition_point(|span| span.range().start < at);
        let is_in_step = at == self.start
            || spans.get(first).is_some_and(|next| next.range().start == at)
            || spans[..first].last().is_some_and(|last| last.range().end == at);
        if !is_in_step {
            return (0..0, true);
        }
        let end = first + spans[first..].iter().take_while(|span| span.range().end < until).count();
        scanner.state = self.end;
        if end < spans.len() {
            scanner.state.finished = false;
            scanner.jump(spans[first..end].last().map_or(at, |last| last.range().end));
        }
        (first..end, end == spans.len() && self.is_contested)
    }
}

/// For each of `count` kinds, whether layout or a split looks at it.
pub(super) fn staged_kinds(stages: &Stages, count: usize) -> Vec<bool> {
    let of_layout = stages.layout.iter().flat_map(|layout| {
        layout.brackets.as_flattened().iter().chain([&layout.newline, &TermId::END])
    });
    let mut is_staged = Vec::new();
    for kind in of_layout.chain(stages.splits.iter().map(|split| &split.whole)) {
        is_staged.resize(count, false);
        is_staged[kind.index()] = true;
    }
    is_staged
}

impl<'a> TokenSource<'a> {
    #[inline(always)]
    pub(super) fn new(
        scanner: Scanner<'a>,
        stages: &'a Stages,
        is_staged: &'a [bool],
        optional_end: bool,
    ) -> Self {
        let layout = LayoutState::START;
        TokenSource {
            stages,
            is_staged,
            optional_end,
            given: None,
            indenter: stages.layout.as_ref().map(|layout| Indenter::new(layout, scanner.text)),
            layout,
            held: None,
            before_match: Cursor { scan: scanner.state, layout, held: None },
            scanned: Scanned::default(),
            passed: Default::default(),
            scanner,
        }
    }

    /// It gives the tokens of `list`, and uses no lexical rule.
    pub(crate) fn giving(self, list: &'a TokenList) -> Self {
        TokenSource { given: Some(list), indenter: None, ..self }
    }

    #[inline]
    pub(crate) fn cursor(&self) -> Cursor {
        Cursor { scan: self.scanner.state, layout: self.layout, held: self.held }
    }

    #[inline]
    pub(crate) fn seek(&mut self, cursor: Cursor) {
        (self.scanner.state, self.layout, self.held) = (cursor.scan, cursor.layout, cursor.held);
    }

    /// Whether it has given `$end`.
    #[inline]
    pub(crate) fn is_finished(&self) -> bool {
        self.scanner.state.finished && self.held.is_none()
    }

    /// Whether the next token is one that a step has found already.
    #[inline]
    pub(crate) fn is_holding(&self) -> bool {
        self.held.is_some()
    }

    #[inline]
    pub(crate) fn bytes_left(&self) -> usize {
        self.scanner.text.len().saturating_sub(self.offset())
    }

    /// How far it has read.
    #[inline]
    pub(crate) fn offset(&self) -> usize {
        self.scanner.state.at
    }

    /// Appends the usual tokens, as far as the offset `until`. It stops early where a step
    /// must follow, as before rival matches, and then says so.
    #[inline]
    pub(crate) fn fill(
        &mut self,
        kinds: &mut Vec<TermId>,
        spans: &mut Vec<TokenSpan>,
        until: usize,
    ) -> bool {
        let out = &mut Batch { kinds, spans };
        match until == usize::MAX
            && self.is_staged.is_empty()
            && self.given.is_none()
            && self.held.is_none()
        {
            true => self.scanner.fill(out, until),
            false => self.fill_staged(out, until),
        }
    }

    #[inline(never)]
    fn fill_staged(&mut self, out: &mut Batch, until: usize) -> bool {
        /// So many given tokens make a batch.
        const GIVEN: usize = 1024;
        let until = if self.given.is_some() { until.min(self.offset() + GIVEN) } else { until };
        while self.held.is_some()
            || self.given.is_some() && self.offset() < until && !self.is_finished()
        {
            let (kind, span) = self.next(&mut |_| true);
            out.push(kind, span.range());
        }
        if self.given.is_some() || self.is_finished() {
            return false;
        }
        let TokenSource { stages, is_staged, indenter, layout, scanned, scanner, .. } = self;
        let (taken, is_contested) = scanned.take(scanner, until);
        layout.has_just_made &= taken.is_empty();
        let (kinds, spans) = (&scanned.kinds[taken.clone()], &scanned.spans[taken]);
        let mut at = 0;
        loop {
            if indenter.is_none() || layout.is_within_line() {
                while let Some((&kind, span)) = kinds.get(at).zip(spans.get(at))
                    && is_staged.get(kind.index()) != Some(&true)
                {
                    out.push(kind, span.range());
                    at += 1;
                }
            }
            let Some(found) = kinds.get(at).map(|&kind| (kind, spans[at])) else {
                return is_contested;
            };
            at += 1;
            while let Some(made) = indenter.as_mut().and_then(|it| it.before(layout, found)) {
                push_pieces(stages, made, out);
            }
            if indenter.as_ref().is_none_or(|it| it.pass(layout, found)) {
                push_pieces(stages, found, out);
            }
        }
    }

    /// Goes to the place after the tokens at `spans`, which are those that followed `from` in a batch.
    pub(crate) fn rewind(&mut self, from: Cursor, spans: &[TokenSpan]) {
        self.seek(from);
        if !self.scanner.is_stateless() {
            self.scanner.careful_until = 0;
        }
        // A batch ends between matches, so the last few tokens take steps.
        let longest_split = self.stages.splits.iter().map(|split| split.pieces.len()).max();
        let near = spans.len().checked_sub(longest_split.unwrap_or(1));
        let (mut kinds, mut passed) = std::mem::take(&mut self.passed);
        kinds.clear();
        passed.clear();
        if let Some(near) = near.filter(|_| self.given.is_none() && self.held.is_none()) {
            if self.scanner.is_stateless() && self.is_staged.is_empty() {
                return self.scanner.jump(spans[near].range().end);
            }
            self.fill(&mut kinds, &mut passed, spans[near].range().start);
        }
        for _ in kinds.len()..spans.len() {
            self.next(&mut |_| true);
        }
        self.passed = (kinds, passed);
    }

    /// The next token in its context. If none can come next, it is the one to report.
    pub(crate) fn next(&mut self, admits: &mut Admits) -> Lexeme {
        loop {
            if let Some(token) = self.step(None, admits) {
                return token;
            }
        }
    }

    /// Takes `rival`, or else the match that wins. That may give no token.
    fn step(&mut self, rival: Option<Found>, admits: &mut Admits) -> Option<Lexeme> {
        self.before_match = self.cursor();
        if let Some(held) = self.held {
            return Some(self.give(held));
        }
        let token = self.find(rival, admits)?;
        let (kind, span) = token;
        let piece = |kind| first_piece(self.stages, kind);
        // menhir accepts a whole sentence without asking for another token.
        let is_end = self.optional_end
            && kind.index() >= TermId::RESERVED
            && span.range().start == self.scanner.text.len();
        let is_optional = self.given.is_none() && self.stages.optional.contains(&kind);
        let mut before = self.stages.inserted_before(kind).filter(|_| self.given.is_none());
        let mut inserted = None;
        if (is_end || is_optional || before.clone().next().is_some()) && !admits(&[piece(kind)]) {
            if is_optional || is_end && admits(&[TermId::END]) {
                let is_line_end = self.stages.layout.as_ref().is_some_and(|it| it.newline == kind);
                if is_line_end && span.start < span.end {
                    self.layout.join_line();
                }
                return None;
            }
            inserted = before.find(|&it| admits(&[piece(it)])).filter(|&it| {
                let all = pieces(self.stages, (it, span)).map(|(kind, _)| kind);
                admits(&all.chain([piece(kind)]).collect::<SmallVec<[_; 4]>>())
            });
        }
        Some(self.give(Held { token, inserted, pieces_given: 0 }))
    }

    /// A token of the layout, or else that of the next match.
    fn find(&mut self, rival: Option<Found>, admits: &mut Admits) -> Option<Lexeme> {
        let TokenSource { stages, scanner, indenter, layout, .. } = self;
        let start = scanner.state;
        if let Some(given) = self.given {
            let (at, end) = (start.at, TokenSpan::new(scanner.text.len()..scanner.text.len()));
            (scanner.state.at, scanner.state.finished) = (at + 1, at >= given.kinds.len());
            return Some(
                given.kinds.get(at).map_or((TermId::END, end), |&it| (it, given.spans[at])),
            );
        }
        let usual = rival.or_else(|| scanner.winner());
        let is_doubtful = usual.is_some_and(|it| scanner.is_doubtful(it));
        let mut token = match scanner.take(usual) {
            None if is_doubtful => {
                scanner.state = start;
                scanner
                    .take(scanner.winner_among(&mut |kind| admits(&[first_piece(stages, kind)])))?
            }
            token => token?,
        };
        layout.has_just_made = false;
        // Blocks open and close first, since they change what can come next.
        if let Some(made) = indenter.as_mut().and_then(|it| it.before(layout, token)) {
            (scanner.state, layout.has_just_made) = (start, true);
            return Some(made);
        }
        let mut is_candidate = |kind| admits(&[first_piece(stages, kind)]);
        let may_take =
            usual.is_none_or(|it| rival.is_some() || scanner.may_take(it.rule, &mut is_candidate));
        if is_doubtful || !may_take {
            scanner.state = start;
            token = scanner
                .take(scanner.winner_among(&mut is_candidate).or(usual.filter(|_| !may_take)))?;
        }
        indenter.as_ref().is_none_or(|it| it.pass(layout, token)).then_some(token)
    }

    /// The next piece of what is `held`.
    fn give(&mut self, held: Held) -> Lexeme {
        let (_, span) = held.token;
        let empty = TokenSpan { end: span.start, ..span };
        let token = held.inserted.map_or(held.token, |kind| (kind, empty));
        let mut rest = pieces(self.stages, token).skip(held.pieces_given);
        let piece = rest.next().expect("a held token has a piece left");
        self.held = match rest.next() {
            Some(_) => Some(Held { pieces_given: held.pieces_given + 1, ..held }),
            None => held.inserted.map(|_| Held { inserted: None, pieces_given: 0, ..held }),
        };
        piece
    }

    /// Every token that can come next, where readings may cut the text in several ways.
    pub(crate) fn rivals(&mut self, admits: &mut Admits) -> Rivals {
        let mut rivals = Rivals::default();
        let mut places: SmallVec<[Cursor; 4]> = smallvec![self.cursor()];
        let mut done = 0;
        while let Some(&place) = places.get(done) {
            done += 1;
            self.seek(place);
            let is_free = self.held.is_none() && self.given.is_none();
            let losers = if is_free { self.scanner.ambiguous_matches() } else { SmallVec::new() };
            // The readings that skip text here get their layout tokens after it.
            let may_skip = !self.layout.has_just_made || !self.scanner.is_skip_certain();
            let (mut goes_on, mut refused) = (false, None);
            for rival in std::iter::once(None).chain(losers.into_iter().map(Some)) {
                self.seek(place);
                let token = self.step(rival, admits);
                let after = Cursor { scan: self.scanner.state.settled(), ..self.cursor() };
                match token {
                    Some(token) if rivals.tokens.iter().any(|it| it.0 == token) => {}
                    Some(token) if admits(&[token.0]) => rivals.tokens.push((token, after)),
                    Some((_, span)) => {
                        refused.get_or_insert((span.start, place));
                        continue;
                    }
                    None if !may_skip && self.scanner.state.last_end == place.scan.last_end => {
                        continue;
                    }
                    None if places.contains(&after) => {}
                    None => places.push(after),
                }
                goes_on = true;
            }
            rivals.dead_end = rivals.dead_end.max(refused.filter(|_| !goes_on));
        }
        rivals
    }

    /// Goes on as if the text had a token of this kind here.
    pub(crate) fn insert(&mut self, kind: TermId) {
        if self.given.is_none() {
            self.scanner.insert(kind);
        }
        if let Some(indenter) = &mut self.indenter {
            indenter.insert(&mut self.layout, kind);
        }
    }

    /// Goes on as if the text lacked the token that the last step gave.
    pub(crate) fn forget(&mut self, kind: TermId) {
        self.scanner.restore_mode(self.before_match.scan);
        if let Some(indenter) = &mut self.indenter {
            indenter.skip(&mut self.layout, self.before_match.layout, kind);
        }
    }

    /// Skips the rest of the line of a token that began at `span` and never ended, as a string may.
    pub(crate) fn skip_unfinished(&mut self, span: TokenSpan) -> Option<TokenSpan> {
        let end = self.scanner.unfinished_end(span.range()).filter(|_| self.given.is_none())?;
        self.scanner.jump(end);
        Some(TokenSpan::new(span.range().start..end))
    }

    /// Appends the usual tokens up to `$end`, while `goes_on`.
    pub(crate) fn fill_list<E>(
        &mut self,
        list: &mut TokenList,
        goes_on: impl Fn(&TokenList) -> Result<(), E>,
    ) -> Result<(), E> {
        while !self.is_finished() {
            if self.fill(&mut list.kinds, &mut list.spans, usize::MAX) {
                list.push(self.next(&mut |_| true));
            }
            goes_on(list)?;
        }
        Ok(())
    }
}

pub(super) fn first_piece(stages: &Stages, kind: TermId) -> TermId {
    stages.splits.iter().find(|split| split.whole == kind).map_or(kind, |split| split.pieces[0])
}

#[inline(always)]
pub(super) fn push_pieces(stages: &Stages, token: Lexeme, out: &mut Batch) {
    #[cold]
    fn push_split(stages: &Stages, token: Lexeme, out: &mut Batch) {
        pieces(stages, token).for_each(|(kind, span)| out.push(kind, span.range()));
    }
    match stages.splits.iter().any(|split| split.whole == token.0) {
        true => push_split(stages, token, out),
        false => out.push(token.0, token.1.range()),
    }
}

/// A token, or its pieces if it is split.
fn pieces(stages: &Stages, (kind, whole): Lexeme) -> impl Iterator<Item = Lexeme> {
    let split = stages.splits.iter().find(|split| split.whole == kind);
    let (kinds, parts) = split.map_or((&[][..], &[][..]), |it| (&it.pieces[..], &it.parts[..]));
    // Where a pattern gives the token another spelling, the last piece has all of that.
    let is_spelled = parts.iter().map(|part| part.1).sum::<usize>() == whole.range().len();
    let mut end = whole.start;
    (0..kinds.len().max(1)).map(move |index| {
        let start = end;
        end = match index + 1 < kinds.len() {
            true => start + parts[index].1 as u32 * u32::from(is_spelled),
            false => whole.end,
        };
        (kinds.get(index).copied().unwrap_or(kind), TokenSpan { start, end })
    })
}
