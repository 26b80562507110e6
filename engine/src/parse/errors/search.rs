//! The search for a repair, after Diekmann and Tratt, "Don't Panic!" (2020).
//!
//! Insertions and deletions are tried in order of their number, until some let three tokens be read.
//! Of those, the ones that let the most be read win. It runs on the parser's own graph-structured
//! stack, so conflicts need no care, and each attempt has its own place in the lexer, so brackets,
//! layout, context and modes follow it. When the budget runs out, a cruder search skips tokens and
//! closes what is open; that one is linear, and so is the whole.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::analysis::yields::{Act, NEVER, Yields};
use crate::grammar::{Cfg, Symbol, TermId};
use crate::lexer::{Cursor, Lexeme, TokenSource, Writer};
use crate::limits::{Halt, Limits};
use crate::parse::glr::{Glr, Heads, Recogniser};

/// How many tokens must be read after a repair.
const PROOF: usize = 3;
/// How far repairs are followed to rank them.
const FOLLOWED: usize = 100;
/// How many equally good repairs are given.
const OFFERED: usize = 3;
/// How many open constructs may be closed in mid-input, in tokens.
const MOST_CLOSED: usize = 32;

/// What a repair can put into a text.
pub(in crate::parse) struct Vocabulary {
    yields: Yields,
    /// One of each set of tokens that the rules cannot tell apart.
    insertable: Vec<TermId>,
    samples: Vec<Option<String>>,
}

impl Vocabulary {
    pub(super) fn new(cfg: &Cfg, writer: &Writer) -> Self {
        let yields = writer.yields();
        let stand_ins = yields.stand_ins(cfg);
        let is_insertable =
            |&id: &TermId| yields.cost(Symbol::Term(id)) < NEVER && stand_ins[id.index()] == id;
        Vocabulary {
            insertable: cfg.user_term_ids().filter(is_insertable).collect(),
            samples: cfg.term_ids().map(|id| writer.sample(id).map(str::to_owned)).collect(),
            yields,
        }
    }

    /// A text that the token could have.
    pub(super) fn sample(&self, kind: TermId) -> Option<&str> {
        self.samples[kind.index()].as_deref()
    }
}

/// One step of a repair.
#[derive(Clone, Copy)]
pub(super) enum Change {
    /// A token that goes before this one of the text.
    Insert(TermId, Lexeme),
    Skip(Lexeme),
    Keep(Lexeme),
}

/// Where parser and lexer stand.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub(super) heads: Heads,
    pub(super) cursor: Cursor,
}

/// Some changes, and the point that they lead to.
#[derive(Clone)]
pub(super) struct Attempt {
    pub(super) point: Point,
    pub(super) changes: SmallVec<[Change; 4]>,
}

impl Attempt {
    pub(super) fn at(point: Point) -> Self {
        Attempt { point, changes: SmallVec::new() }
    }

    fn then(&self, change: Change, point: Point) -> Self {
        Attempt { point, changes: self.changes.iter().copied().chain([change]).collect() }
    }
}

/// The offset of the first token that a repair cannot read, up to the horizon.
pub(super) type Reach = u32;
pub(super) const ACCEPTED: Reach = Reach::MAX;

pub(super) struct Cheapest {
    pub(super) repairs: Vec<Attempt>,
    /// 0 if none was found.
    pub(super) reach: Reach,
    /// Whether the budget was enough.
    pub(super) is_complete: bool,
}

pub(super) struct Search<'a, 's> {
    pub(super) cfg: &'a Cfg,
    pub(super) limits: &'a Limits,
    pub(super) vocabulary: &'a Vocabulary,
    pub(super) text: &'a str,
    pub(super) source: &'a mut TokenSource<'s>,
    pub(super) recogniser: Recogniser<'a, &'a mut Glr>,
    /// The offset up to which repairs are followed.
    pub(super) horizon: Reach,
}

/// The offset that lies so far past `cursor` that no repair is followed further.
pub(super) fn horizon(source: &mut TokenSource, cursor: Cursor) -> Reach {
    source.seek(cursor);
    let tokens = std::iter::repeat_with(|| source.next(&mut |_| true)).take(FOLLOWED);
    let mut offsets =
        tokens.map(|(kind, span)| if kind == TermId::END { ACCEPTED } else { span.end });
    offsets.try_fold(0, |_, offset| Some(offset).filter(|&it| it != ACCEPTED)).unwrap_or(ACCEPTED)
}

impl Search<'_, '_> {
    /// The next token at `point`. The lexer then stands after it.
    fn peek(&mut self, point: Point) -> Lexeme {
        self.source.seek(point.cursor);
        let recogniser = &mut self.recogniser;
        self.source.next(&mut |kinds| {
            recogniser
                .trying(|it| kinds.iter().try_fold(point.heads, |at, &kind| it.step(at, kind)))
                .is_some()
        })
    }

    /// The next token, and the point after it if it can be read.
    pub(super) fn read(&mut self, point: Point) -> (Lexeme, Option<Point>) {
        let token = self.peek(point);
        let heads = self.recogniser.step(point.heads, token.0);
        (token, heads.map(|heads| Point { heads, cursor: self.source.cursor() }))
    }

    fn insert(&mut self, point: Point, kind: TermId) -> Option<Point> {
        let heads = self.recogniser.step(point.heads, kind)?;
        self.source.seek(point.cursor);
        self.source.insert(kind);
        Some(Point { heads, cursor: self.source.cursor() })
    }

    /// The next token, and the point after it as if it were not there.
    pub(super) fn skip(&mut self, point: Point) -> Option<(Lexeme, Point)> {
        let token = Some(self.peek(point)).filter(|token| token.0 != TermId::END)?;
        self.source.forget(token.0);
        Some((token, Point { cursor: self.source.cursor(), ..point }))
    }

    /// If the token just skipped begins one that never ends, as a string may: all of that on its line.
    pub(super) fn skip_unfinished(
        &mut self,
        (kind, span): Lexeme,
        after: Point,
    ) -> Option<(Lexeme, Point)> {
        let rest = (kind == TermId::INVALID).then(|| self.source.skip_unfinished(span))??;
        Some(((kind, rest), Point { cursor: self.source.cursor(), ..after }))
    }

    /// How far the text can be read from `point`, if that is three tokens from `wrong` on.
    pub(super) fn reach(&mut self, mut point: Point, wrong: u32, horizon: Reach) -> Option<Reach> {
        let (checkpoint, mut count) = (self.recogniser.checkpoint(), 0);
        let reach = loop {
            match self.read(point) {
                ((TermId::END, _), Some(_)) => break Some(horizon),
                ((_, span), _) if count >= PROOF && span.start >= horizon => break Some(horizon),
                ((_, span), None) => break (count >= PROOF).then_some(span.start),
                ((_, span), Some(next)) => {
                    count += usize::from(span.start >= wrong);
                    point = next;
                }
            }
        };
        self.recogniser.rewind(checkpoint);
        reach
    }

    /// The best repairs among those with the fewest changes; none if `budget` ends first.
    pub(super) fn cheapest(&mut self, point: Point, budget: u64) -> Result<Cheapest, Halt> {
        let until = self.recogniser.work.saturating_add(budget);
        let (mut level, mut found, mut best) = (vec![Attempt::at(point)], Vec::new(), 0);
        while found.is_empty() && !level.is_empty() {
            for attempt in std::mem::take(&mut level) {
                self.recogniser.check(self.limits)?;
                if self.recogniser.work > until {
                    return Ok(Cheapest { repairs: found, reach: best, is_complete: false });
                }
                for changed in self.changes(&attempt) {
                    match self.reach(changed.point, 0, self.horizon) {
                        Some(reach) if reach > best => (found, best) = (vec![changed], reach),
                        Some(reach) if reach == best => found.push(changed),
                        None if found.is_empty() => self.read_on(changed, &mut level),
                        _ => {}
                    }
                }
            }
        }
        Ok(Cheapest { repairs: found, reach: best, is_complete: true })
    }

    /// `attempt` with one more change. An insertion never follows a deletion, since the other
    /// order gives the same.
    fn changes(&mut self, attempt: &Attempt) -> Vec<Attempt> {
        let (point, mut attempts) = (attempt.point, Vec::new());
        if !matches!(attempt.changes.last(), Some(Change::Skip(_))) {
            let next = self.peek(point);
            for &kind in &self.vocabulary.insertable {
                let inserted = self.insert(point, kind);
                attempts.extend(inserted.map(|it| attempt.then(Change::Insert(kind, next), it)));
            }
        }
        if let Some((token, after)) = self.skip(point) {
            let skips = [(token, after)].into_iter().chain(self.skip_unfinished(token, after));
            attempts.extend(skips.map(|(token, after)| attempt.then(Change::Skip(token), after)));
        }
        self.recogniser.work += (attempts.len() * attempt.changes.len()) as u64;
        attempts
    }

    /// Adds `attempt`, and the same after each further token that it can read.
    fn read_on(&mut self, mut attempt: Attempt, level: &mut Vec<Attempt>) {
        while let (token, Some(next)) = self.read(attempt.point) {
            let longer = attempt.then(Change::Keep(token), next);
            level.push(std::mem::replace(&mut attempt, longer));
        }
        level.push(attempt);
    }

    /// `point`, and the same after each further token of the shortest ending.
    pub(super) fn closings(&mut self, point: Point, next: Lexeme) -> Vec<Attempt> {
        let mut closed = vec![Attempt::at(point)];
        for kind in self.ending(point.heads).into_iter().take(MOST_CLOSED) {
            let last = &closed[closed.len() - 1];
            let Some(after) = self.insert(last.point, kind) else { break };
            closed.push(last.then(Change::Insert(kind, next), after));
        }
        closed
    }

    /// Skips as few tokens as it can, and inserts a start of the shortest ending of the input.
    pub(super) fn crude(&mut self, point: Point, may_close: bool) -> Result<Option<Attempt>, Halt> {
        let next = self.peek(point);
        let closed = if may_close { self.closings(point, next) } else { vec![Attempt::at(point)] };
        let mut points: Vec<_> = closed.iter().map(|attempt| Some(attempt.point)).collect();
        let mut skipped = 0;
        while points.iter().any(Option::is_some) {
            self.limits.poll()?;
            for (attempt, point) in closed.iter().zip(&mut points) {
                let Some(here) = *point else { continue };
                if self.reach(here, 0, 0).is_some() {
                    return Ok(Some(self.skipping(attempt.clone(), skipped)));
                }
                *point = self.skip(here).map(|(_, after)| after);
            }
            skipped += 1;
        }
        Ok(self.giving_up(point))
    }

    pub(super) fn skipping(&mut self, mut attempt: Attempt, count: usize) -> Attempt {
        for _ in 0..count {
            let Some((token, after)) = self.skip(attempt.point) else { break };
            attempt.changes.push(Change::Skip(token));
            attempt.point = after;
        }
        attempt
    }

    /// Inserts the whole shortest ending, and skips the rest of the text.
    pub(super) fn giving_up(&mut self, point: Point) -> Option<Attempt> {
        let (next, ending) = (self.peek(point), self.ending(point.heads));
        let step = |heads, &kind| self.recogniser.step(heads, kind);
        ending.iter().chain(&[TermId::END]).try_fold(point.heads, step)?;
        let changes = ending.into_iter().map(|kind| Change::Insert(kind, next)).collect();
        let mut attempt = self.skipping(Attempt { point, changes }, usize::MAX);
        attempt.changes.push(Change::Keep(self.peek(attempt.point)));
        Some(attempt)
    }

    fn ending(&mut self, heads: Heads) -> Vec<TermId> {
        let (cfg, yields) = (self.cfg, &self.vocabulary.yields);
        let items = self.recogniser.ending(heads, yields).unwrap_or_default();
        let rests = items
            .into_iter()
            .flat_map(|id| &cfg.rules[cfg.items[id].rule].rhs[cfg.items[id].dot as usize..]);
        let acts = rests.filter_map(|&symbol| yields.tree(cfg, symbol)).flatten();
        acts.filter_map(|act| Act::token(&act)).filter(|&token| token != TermId::END).collect()
    }
}

/// Keeps the likeliest of equal `repairs`. `neighbours` tells how often each token follows each other.
pub(super) fn rank(
    repairs: &mut Vec<Attempt>,
    cfg: &Cfg,
    last_kind: Option<TermId>,
    neighbours: &FxHashMap<[TermId; 2], u64>,
) {
    // Keeping what was written is the better guess, a fixed token better than a made-up name, and
    // a name better than a soft keyword that stands for one.
    let doubt = |change: &Change| match *change {
        Change::Insert(kind, _) if cfg.lexicon.stages.soft.iter().any(|it| it.1 == kind) => 3,
        Change::Insert(kind, _) if cfg.terminals[kind].literal => 0,
        Change::Keep(_) => 0,
        _ => 2,
    };
    repairs.sort_by_cached_key(|Attempt { changes, .. }| {
        let (mut before, mut oddest) = (last_kind, u64::MAX);
        for &change in changes {
            match change {
                Change::Insert(kind, (next, _)) => {
                    let pairs = before.map(|it| [it, kind]).into_iter().chain([[kind, next]]);
                    oddest =
                        oddest.min(pairs.map(|it| 1 + neighbours.get(&it).unwrap_or(&0)).product());
                }
                Change::Keep((kind, _)) => before = Some(kind),
                Change::Skip(_) => {}
            }
        }
        (changes.iter().map(doubt).sum::<u32>(), Reverse(oddest))
    });
    repairs.truncate(OFFERED);
}
