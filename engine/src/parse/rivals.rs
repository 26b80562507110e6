//! Readings that cut the text into different tokens, followed until they agree again.
//!
//! A position stands for one gap: the end of a token and the start of the next. So every node has one
//! text. The parser makes the reductions of all tokens that leave a position at once, which is exact
//! unless precedence tells them apart; a token that has one therefore gets a position to itself.

use std::collections::BTreeMap;

use smallvec::{SmallVec, smallvec};

use super::run::Run;
use crate::forest::Arena;
use crate::grammar::{Cfg, TermId};
use crate::lexer::{Cursor, Cut, Lexeme, Rivals, TokenSource, TokenSpan, surviving};
use crate::limits::Halt;

/// A token, and the place after it.
type Step = (Lexeme, Cursor);

pub(super) struct Lattice<'a, 's> {
    source: &'a mut TokenSource<'s>,
    run: &'a mut Run,
    arena: &'a mut Arena,
    /// For each position, one of the kinds that leave it.
    kinds: &'a mut Vec<TermId>,
    /// The places that tokens lead to, the earliest first. First tokens that start apart stay apart,
    /// since they share position 0.
    pending: BTreeMap<(Cursor, u32), Vec<Cut>>,
    cuts: Vec<Cut>,
    /// The tokens after which the input may end, and `$end` itself.
    ending: (Vec<Cut>, Option<Step>),
    /// The tokens after which a reading went furthest and died.
    failing: (Vec<Cut>, Option<(u32, Cursor)>),
}

impl<'a, 's> Lattice<'a, 's> {
    /// Gives the next token that has no rival, with `run` and `source` standing before it. If every
    /// reading dies, they stand where the last one did.
    pub(super) fn follow(
        source: &'a mut TokenSource<'s>,
        run: &'a mut Run,
        arena: &'a mut Arena,
        kinds: &'a mut Vec<TermId>,
    ) -> Result<Option<Step>, Halt> {
        let (pending, cuts, ending, failing) = Default::default();
        let mut lattice = Lattice { source, run, arena, kinds, pending, cuts, ending, failing };
        let start = lattice.source.cursor();
        let mut rivals = lattice.rivals()?;
        // No position stands for text that is skipped before the first token, so a reading with no token
        // cannot run beside others. It wins if it is a sentence, and is forgotten if it is none.
        if lattice.run.position() == 0 && !rivals.tokens.is_empty() {
            let end = rivals.tokens.iter().find(|step| step.0.0 == TermId::END).copied();
            rivals =
                Rivals { tokens: end.map_or(rivals.tokens, |end| smallvec![end]), dead_end: None };
        }
        match (&rivals.tokens[..], rivals.dead_end) {
            ([], dead_end) => lattice.source.seek(dead_end.map_or(start, |it| it.1)),
            (&[only @ ((_, span), _)], dead_end) if dead_end.is_none_or(|it| it.0 < span.end) => {
                lattice.source.seek(start);
                return Ok(Some(only));
            }
            _ => return lattice.follow_from(rivals),
        }
        Ok(None)
    }

    fn rivals(&mut self) -> Result<Rivals, Halt> {
        let mut halt = None;
        let rivals = self.source.rivals(&mut |kinds| {
            self.run.admits(kinds, self.arena).map_err(|error| halt = Some(error)) == Ok(true)
        });
        halt.map_or(Ok(rivals), Err)
    }

    fn follow_from(mut self, mut rivals: Rivals) -> Result<Option<Step>, Halt> {
        let mut arrivals = Vec::from_iter(self.run.take_back_shift(self.arena));
        let next = loop {
            if let Some((offset, _)) = rivals.dead_end {
                if self.failing.1.is_none_or(|(furthest, _)| furthest < offset) {
                    self.failing = (Vec::new(), rivals.dead_end);
                }
                if self.failing.1.is_some_and(|(furthest, _)| furthest == offset) {
                    self.failing.0.extend(&arrivals);
                }
            }
            if let [only @ ((_, span), _)] = rivals.tokens[..]
                && self.pending.is_empty()
                && self.ending.1.is_none()
                && self.failing.1.is_none_or(|(furthest, _)| furthest < span.end)
            {
                break Some(only);
            }
            self.leave(&arrivals, rivals.tokens)?;
            let Some(((cursor, _), arriving)) = self.pending.pop_first() else {
                let (reached, ends) = (self.ending.1.is_some(), self.ending.1);
                arrivals =
                    std::mem::take(if reached { &mut self.ending.0 } else { &mut self.failing.0 });
                self.failing.1.inspect(|&(_, cursor)| self.source.seek(cursor));
                break ends;
            };
            arrivals = arriving;
            self.run.arrive(&arrivals, self.arena);
            self.source.seek(cursor);
            rivals = self.rivals()?;
        };
        arrivals.sort_unstable();
        arrivals.dedup();
        // A text's only token can lie in several places. That is one reading, but each is noted.
        let places = arrivals.clone();
        arrivals.dedup_by_key(|cut| (cut.from, cut.kind));
        self.settle(&arrivals);
        let to = self.run.position() as u32;
        self.cuts
            .extend(places.iter().filter(|it| !arrivals.contains(it)).map(|&it| Cut { to, ..it }));
        self.finish();
        Ok(next)
    }

    /// Makes the position that `arrivals` lead to.
    fn settle(&mut self, arrivals: &[Cut]) {
        let Some(end) = arrivals.iter().map(|cut| cut.span.end).max() else { return };
        self.run.arrive(arrivals, self.arena);
        let to = self.run.position() as u32;
        self.cuts.extend(arrivals.iter().map(|&cut| Cut { to, ..cut }));
        self.arena.spans[to as usize - 1].end = end;
    }

    /// Takes the `tokens` that can follow `arrivals`.
    fn leave(&mut self, arrivals: &[Cut], mut tokens: SmallVec<[Step; 2]>) -> Result<(), Halt> {
        if let Some(at) = tokens.iter().position(|step| step.0.0 == TermId::END) {
            self.ending.0.extend(arrivals);
            self.ending.1 = Some(tokens.remove(at));
        }
        let (cfg, is_first) = (self.run.cfg(), arrivals.is_empty());
        let gap = |&((kind, span), _): &Step| {
            (!is_first).then(|| (span.start, is_told_apart(&cfg, kind).then_some(kind)))
        };
        tokens.sort_by_key(|step| (gap(step), step.0.1.start, step.0.0));
        for group in tokens.chunk_by(|a, b| gap(a) == gap(b)) {
            self.settle(arrivals);
            let from = self.run.position() as u32;
            for &((kind, span), cursor) in group {
                let cut = Cut { from, kind, to: 0, span };
                let tag = if is_first { span.start } else { 0 };
                self.pending.entry((cursor, tag)).or_default().push(cut);
                self.cuts.push(cut);
            }
            let mut kinds: SmallVec<[TermId; 4]> = group.iter().map(|step| step.0.0).collect();
            kinds.sort_unstable();
            kinds.dedup();
            self.run.leave(&kinds, self.arena)?;
            self.kinds.push(kinds[0]);
            self.arena.spans.push(group[0].0.1);
        }
        Ok(())
    }

    fn finish(mut self) {
        self.cuts.sort_unstable_by_key(|cut| (cut.from, cut.kind, cut.span, cut.to));
        // Each was noted as it was taken, and again for each position that it led to.
        self.cuts.dedup_by(|later, first| {
            let is_same = first.to == 0 && Cut { to: 0, ..*later } == *first;
            if is_same {
                *first = *later;
            }
            is_same
        });
        self.cuts.sort_unstable();
        let live = surviving(&self.cuts);
        if let Some(start) = Cut::from(&live, 0).iter().map(|cut| cut.span.start).min() {
            self.arena.spans[0] = TokenSpan { start, ..self.arena.spans[0] };
        }
        self.arena.cuts.append(&mut self.cuts);
    }
}

/// Whether the table may have lost an action on this token.
fn is_told_apart(cfg: &Cfg, kind: TermId) -> bool {
    cfg.terminals[kind].precedence.is_some()
        || cfg.nonterminals.iter().any(|it| it.not_before.contains(&kind))
}
