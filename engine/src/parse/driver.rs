//! The one loop between the lexer and whatever takes its tokens. It goes through the text once.
//!
//! Tokens come in batches, as if context had no say. A token that the parser takes was right, since
//! it wins among all and so among those that can come next. One that it refuses leaves no trace, and
//! the lexer goes back to it and asks. So context costs nothing where it changes nothing.

use std::collections::VecDeque;

use super::errors::brackets::MOST_TAKEN_BACK;
use super::observer::{NoObserver, Outcome};
use super::rivals::Lattice;
use super::run::Run;
use crate::error::Error;
use crate::forest::{Arena, NodeRef, reserve_large};
use crate::grammar::TermId;
use crate::lexer::{Cursor, Lexeme, TokenSource, TokenSpan};
use crate::limits::Halt;

/// Room for one batch of the lexer.
const BATCH_ROOM: usize = 1 << 14;
/// Where refusals lie fewer bytes apart, each token is asked about; where more, batches are whole.
const DENSE: usize = 12;
const SPARSE: usize = 4096;

/// What takes tokens.
pub(super) trait Consumer {
    /// Where the next spans go.
    fn spans(&mut self) -> &mut Vec<TokenSpan>;

    /// It may drop the spans so far.
    fn begin_batch(&mut self) -> Result<(), Halt> {
        Ok(())
    }

    /// Takes `kinds`, whose spans start at `first`.
    fn take(&mut self, kinds: &mut [TermId], first: usize) -> Result<Taken, Error>;

    /// Whether some sentence has these tokens next.
    fn admits(&mut self, kinds: &[TermId]) -> Result<bool, Halt>;

    /// Whether it can [refuse](Taken::Refused). If not, it is asked before each contested token.
    fn refuses(&self) -> bool {
        false
    }

    /// Calls `follow` with its parse, if that can follow rival cuts.
    fn with_rivals(&mut self, _follow: &mut dyn FnMut(&mut Run, &mut Arena)) {}
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Taken {
    All,
    Accepted,
    /// It took those before this one, and stands as it did after them.
    Refused(usize),
    Rejected,
}

pub(super) enum End {
    Accepted,
    /// This token cannot come next. The lexer and the consumer stand before it.
    Refused(Lexeme),
    Rejected,
}

pub(super) struct Driver<'a> {
    pub(super) source: TokenSource<'a>,
    is_contested: &'a [bool],
    has_rivals: bool,
    /// The last batch, or else all tokens.
    pub(super) kinds: Vec<TermId>,
    keeps_kinds: bool,
    pub(super) last_kind: Option<TermId>,
    /// The offset of the last refusal, and its distance from the one before.
    refusal: (usize, usize),
    /// If a repair may go back: where the latest batches began, each with its position.
    marks: Option<VecDeque<(usize, Cursor)>>,
    /// The next token has no rivals, since the last one was no plain shift.
    takes_winner: bool,
}

impl<'a> Driver<'a> {
    #[inline]
    pub(super) fn new(source: TokenSource<'a>, is_contested: &'a [bool], has_rivals: bool) -> Self {
        Driver {
            source,
            is_contested,
            has_rivals,
            kinds: Vec::new(),
            keeps_kinds: false,
            last_kind: None,
            refusal: (0, SPARSE),
            marks: None,
            takes_winner: false,
        }
    }

    /// It keeps the kind of every token, if `keeps_kinds`.
    pub(super) fn keeping_kinds(self, keeps_kinds: bool) -> Self {
        Driver { keeps_kinds, ..self }
    }

    /// It can tell [where the lexer stood](Self::cursor_at) before the latest tokens.
    pub(super) fn keeping_marks(self) -> Self {
        Driver { marks: Some(VecDeque::new()), ..self }
    }

    /// Feeds `consumer` until the text ends or is wrong.
    #[inline]
    pub(super) fn run(&mut self, consumer: &mut impl Consumer) -> Result<End, Error> {
        let mut steps = self.takes_winner;
        loop {
            let offset = self.source.offset();
            let reach = self.refusal.1.max(offset.saturating_sub(self.refusal.0));
            if steps || reach < DENSE || self.source.is_holding() {
                match self.step(consumer)? {
                    Some(end) => return Ok(end),
                    None => steps = false,
                }
                continue;
            }
            let (cursor, start, spans) =
                (self.source.cursor(), self.begin_batch(consumer)?, consumer.spans());
            let first = spans.len();
            self.mark(first, cursor);
            reserve_large(spans, BATCH_ROOM.min(self.source.bytes_left()));
            let until = if reach < SPARSE { offset + reach } else { usize::MAX };
            steps = self.source.fill(&mut self.kinds, spans, until) || spans.len() == first;
            let count = match self.offer(consumer, start, first)? {
                Taken::All => self.kinds.len() - start,
                Taken::Accepted => return Ok(End::Accepted),
                Taken::Rejected => return Ok(End::Rejected),
                Taken::Refused(count) => {
                    let spans = consumer.spans();
                    spans.truncate(first + count);
                    self.source.rewind(cursor, &spans[first..]);
                    self.note_refusal();
                    steps = true;
                    count
                }
            };
            self.kinds.truncate(start + count);
            self.last_kind = self.kinds.last().copied().or(self.last_kind);
        }
    }

    #[inline]
    fn begin_batch(&mut self, consumer: &mut (impl Consumer + ?Sized)) -> Result<usize, Halt> {
        consumer.begin_batch()?;
        if !self.keeps_kinds {
            self.kinds.clear();
        }
        Ok(self.kinds.len())
    }

    fn note_refusal(&mut self) {
        let offset = self.source.offset();
        // The mean of the last few distances is the best guess at the next.
        let distance = offset.saturating_sub(self.refusal.0).min(SPARSE);
        self.refusal = (offset, self.refusal.1.midpoint(distance).min(4 * distance + DENSE / 2));
    }

    #[inline]
    fn offer(
        &mut self,
        consumer: &mut impl Consumer,
        start: usize,
        first: usize,
    ) -> Result<Taken, Error> {
        let kinds = &mut self.kinds[start..];
        let mut done = 0;
        if !self.is_contested.is_empty() && !consumer.refuses() {
            for at in 0..kinds.len() {
                if self.is_contested[kinds[at].index()] {
                    match consumer.take(&mut kinds[done..at], first + done)? {
                        Taken::All if consumer.admits(&kinds[at..=at])? => done = at,
                        Taken::All => return Ok(Taken::Refused(at)),
                        ended => return Ok(ended),
                    }
                }
            }
        }
        consumer.take(&mut kinds[done..], first + done)
    }

    /// Finds one token in its context, and feeds it.
    #[inline(never)]
    fn step(&mut self, consumer: &mut dyn Consumer) -> Result<Option<End>, Error> {
        let mut found = None;
        if self.has_rivals && !std::mem::take(&mut self.takes_winner) {
            let Driver { source, kinds, marks, .. } = self;
            consumer.with_rivals(&mut |run, arena| {
                let position = run.position();
                found = Some(Lattice::follow(source, run, arena, kinds));
                marks.iter_mut().filter(|_| run.position() > position).for_each(VecDeque::clear);
            });
        }
        let before = self.source.cursor();
        let token = match found.transpose()?.flatten() {
            Some((token, after)) => {
                self.source.seek(after);
                token
            }
            None => self.ask(consumer)?,
        };
        Ok(match self.feed(consumer, token)? {
            Taken::All => {
                self.takes_winner = false;
                self.mark(consumer.spans().len(), self.source.cursor());
                None
            }
            Taken::Accepted => Some(End::Accepted),
            Taken::Rejected => Some(End::Rejected),
            Taken::Refused(_) => {
                self.source.seek(before);
                Some(End::Refused(token))
            }
        })
    }

    /// The next token in its context.
    pub(super) fn ask(&mut self, consumer: &mut dyn Consumer) -> Result<Lexeme, Halt> {
        let (mut halt, mut was_refused) = (None, false);
        let token = self.source.next(&mut |kinds| {
            let admits = consumer.admits(kinds).map_err(|error| halt = Some(error)) != Ok(false);
            was_refused |= !admits;
            admits
        });
        if was_refused && self.refusal.1 < DENSE {
            self.refusal.0 = self.source.offset();
        }
        halt.map_or(Ok(token), Err)
    }

    /// Feeds one token, which need not come from the lexer.
    pub(super) fn feed(
        &mut self,
        consumer: &mut dyn Consumer,
        (kind, span): Lexeme,
    ) -> Result<Taken, Error> {
        let (start, spans) = (self.begin_batch(consumer)?, consumer.spans());
        let first = spans.len();
        spans.push(span);
        self.kinds.push(kind);
        let taken = consumer.take(&mut self.kinds[start..], first)?;
        if let Taken::Refused(_) = taken {
            self.kinds.truncate(start);
            consumer.spans().truncate(first);
        } else {
            self.last_kind = Some(kind);
        }
        Ok(taken)
    }

    #[inline]
    fn mark(&mut self, position: usize, cursor: Cursor) {
        if let Some(marks) = &mut self.marks {
            while marks.get(1).is_some_and(|next| next.0 + MOST_TAKEN_BACK < position) {
                marks.pop_front();
            }
            marks.push_back((position, cursor));
        }
    }

    /// The first position for which there is a [cursor](Self::cursor_at).
    pub(super) fn oldest_mark(&self) -> Option<usize> {
        Some(self.marks.as_ref()?.front()?.0)
    }

    /// Where the lexer stood after the tokens at `spans`, if that is recent and no repair came since.
    pub(super) fn cursor_at(&mut self, spans: &[TokenSpan]) -> Option<Cursor> {
        let &(position, cursor) = self.marks.as_ref()?.iter().rfind(|it| it.0 <= spans.len())?;
        self.source.rewind(cursor, &spans[position..]);
        Some(self.source.cursor())
    }

    /// Goes on from `cursor`, after a repair.
    pub(super) fn resume(&mut self, cursor: Cursor) {
        self.source.seek(cursor);
        self.marks.iter_mut().for_each(VecDeque::clear);
        self.note_refusal();
        self.takes_winner = self.has_rivals;
    }
}

/// A parse that builds a forest.
pub(super) struct Parse {
    pub(super) run: Run,
    pub(super) arena: Arena,
    pub(super) root: NodeRef,
}

impl Consumer for Parse {
    #[inline]
    fn spans(&mut self) -> &mut Vec<TokenSpan> {
        &mut self.arena.spans
    }

    #[inline]
    fn take(&mut self, kinds: &mut [TermId], first: usize) -> Result<Taken, Error> {
        Ok(match self.run.feed(kinds, &mut self.arena, &mut NoObserver)? {
            Outcome::NeedsInput => Taken::All,
            Outcome::Accepted(root) => {
                self.root = root;
                Taken::Accepted
            }
            Outcome::Rejected(Some(wrong)) if self.refuses() => Taken::Refused(wrong - first),
            Outcome::Rejected(_) => Taken::Rejected,
        })
    }

    fn admits(&mut self, kinds: &[TermId]) -> Result<bool, Halt> {
        self.run.offers(kinds, &mut self.arena)
    }

    #[inline]
    fn refuses(&self) -> bool {
        self.run.refuses()
    }

    fn with_rivals(&mut self, follow: &mut dyn FnMut(&mut Run, &mut Arena)) {
        if self.run.follows_rivals() {
            follow(&mut self.run, &mut self.arena);
        }
    }
}
