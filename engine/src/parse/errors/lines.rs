//! Repairs that go back to where a mistake was made, which lines and their indentation tell: a
//! bracket is closed where it ended, or a line that was left unfinished is dropped.

use super::brackets::{closer_of, is_closer, line_at};
use super::search::{ACCEPTED, Attempt, Change, Cheapest, Point, Reach, Search};
use crate::grammar::TermId;
use crate::lexer::{Lexeme, TokenSpan};

/// So many lines up to an error may be the unfinished one.
pub(super) const SUSPECT_LINES: usize = 4;
/// A line of more tokens is too much to lose.
const LONGEST_DROPPED: usize = 32;

/// The tokens from an earlier point up to the wrong one, each with the point before it.
pub(super) struct Trail {
    /// Where the token before them ends.
    start: u32,
    wrong: Lexeme,
    steps: Vec<(Point, Lexeme)>,
}

/// A repair that begins where its [`Trail`] does.
pub(super) struct Rework {
    pub(super) attempt: Attempt,
    pub(super) reach: Reach,
    /// The bracket that it closes.
    pub(super) opener: Option<TokenSpan>,
}

/// A bracket of a [`Trail`], and the first and last index at which the indentation ends it.
struct Bracket {
    opener: TokenSpan,
    indentation: u32,
    ends: Option<[usize; 2]>,
}

/// The indentation of the line that this token begins, if it begins one.
pub(super) fn begun_line(text: &str, span: TokenSpan) -> Option<u32> {
    let is_blank = text.get(span.range())?.trim_ascii_start().is_empty();
    line_at(text, span.range().start).filter(|line| line.1 && !is_blank).map(|line| line.0)
}

impl Rework {
    /// To close a bracket loses nothing, so that wins a tie.
    pub(super) fn beats(&self, cheapest: &Cheapest) -> bool {
        self.reach > cheapest.reach || self.reach == cheapest.reach && self.opener.is_some()
    }
}

impl Trail {
    /// Makes `rework`, which begins at `index`, the best if it reaches further.
    fn offer(&self, index: usize, mut rework: Rework, best: &mut Option<Rework>) {
        if best.as_ref().is_none_or(|best| best.reach < rework.reach) {
            let kept = self.steps[..index].iter().map(|&(_, token)| Change::Keep(token));
            rework.attempt.changes = kept.chain(rework.attempt.changes).collect();
            *best = Some(rework);
        }
    }

    /// The brackets that may lack their closer, of `opener` and those inside it: the first that took
    /// the closer of an outer one, and the innermost that stays open.
    fn ended_brackets(&self, text: &str, opener: TokenSpan) -> Option<Vec<Bracket>> {
        let mut line = line_at(text, opener.range().start)?.0;
        let mut open = vec![Bracket { opener, indentation: line, ends: None }];
        let mut suspects = Vec::new();
        let inside = self.steps.iter().enumerate().skip_while(|(_, it)| it.1.1.start < opener.end);
        for (index, &(_, (kind, span))) in inside {
            let (token, top) = (&text[span.range()], open.last_mut()?);
            let first = if kind == TermId::END { Some(0) } else { begun_line(text, span) };
            line = first.unwrap_or(line);
            if first.is_some_and(|own| own + u32::from(is_closer(token)) <= top.indentation) {
                top.ends = Some([top.ends.map_or(index, |ends| ends[0]), index]);
            }
            if index + 1 == self.steps.len() {
                suspects.extend(open.pop());
            } else if closer_of(token).is_some() {
                open.push(Bracket { opener: span, indentation: line, ends: None });
            } else if is_closer(token) {
                let closed = open.pop()?;
                // What opens after a bracket that spans lines belongs to the first of them.
                line = line.min(closed.indentation);
                if suspects.is_empty() && first.is_some_and(|own| own < closed.indentation) {
                    suspects.push(closed);
                }
            }
        }
        Some(suspects)
    }
}

impl Search<'_, '_> {
    pub(super) fn trail(&mut self, start: u32, mut point: Point, wrong: Lexeme) -> Trail {
        let mut steps = Vec::new();
        loop {
            let (token, after) = self.read(point);
            steps.push((point, token));
            match after.filter(|_| token.0 != TermId::END) {
                Some(after) => point = after,
                None => return Trail { start, wrong, steps },
            }
        }
    }

    /// The repair that lets most be read. `opener` is a bracket that has ended, by the indentation.
    pub(super) fn rework(
        &mut self,
        trail: &Trail,
        opener: Option<TokenSpan>,
        cheapest: &Cheapest,
    ) -> Option<Rework> {
        let closing = opener.and_then(|opener| self.close_bracket(trail, opener));
        if closing.as_ref().map_or(0, |it| it.reach).max(cheapest.reach) == self.horizon {
            return closing;
        }
        // A further error on the same line is a true one, unless a token was left unfinished.
        let is_sound = cheapest.reach > 0 && trail.wrong.0 != TermId::INVALID;
        let dropping =
            self.drop_line(trail, opener, if is_sound { cheapest.reach } else { ACCEPTED });
        dropping.into_iter().chain(closing).max_by_key(|it| it.reach)
    }

    /// Closes `opener` or a bracket inside it, at the line where the indentation says that it ended.
    fn close_bracket(&mut self, trail: &Trail, opener: TokenSpan) -> Option<Rework> {
        let mut best = None;
        for Bracket { opener, ends, .. } in trail.ended_brackets(self.text, opener)? {
            let closer = closer_of(&self.text[opener.range()]);
            for index in ends.into_iter().flatten() {
                let end =
                    index.checked_sub(1).map_or(trail.start, |last| trail.steps[last].1.1.end);
                let next = (TermId::INVALID, TokenSpan { start: end, end });
                for attempt in self.closings(trail.steps[index].0, next) {
                    let is_closed = attempt.changes.iter().any(|change| {
                        matches!(*change, Change::Insert(kind, _) if self.vocabulary.sample(kind) == closer)
                    });
                    if is_closed
                        && let Some(reach) =
                            self.reach(attempt.point, trail.wrong.1.start, self.horizon)
                    {
                        trail.offer(
                            index,
                            Rework { attempt, reach, opener: Some(opener) },
                            &mut best,
                        );
                        if reach == self.horizon {
                            return best;
                        }
                    }
                }
            }
        }
        best
    }

    /// Drops the line that lets most be read, of the last few and that of `opener`. It must end by the
    /// offset `until`, and have a line end.
    fn drop_line(
        &mut self,
        trail: &Trail,
        opener: Option<TokenSpan>,
        until: Reach,
    ) -> Option<Rework> {
        let (text, mut best) = (self.text, None);
        let span_at = |index: usize| trail.steps[index].1.1;
        let starts =
            (0..trail.steps.len()).rev().filter(|&at| begun_line(text, span_at(at)).is_some());
        let of_opener = opener.and_then(|it| starts.clone().find(|&at| span_at(at) <= it));
        'lines: for index in starts.take(SUSPECT_LINES).chain(of_opener) {
            let mut attempt = Attempt::at(trail.steps[index].0);
            let start = span_at(index).range().start;
            let Some(length) = memchr::memchr2(b'\n', b'\r', &text.as_bytes()[start..]) else {
                continue;
            };
            while let Some((mut token, mut after)) = self.skip(attempt.point) {
                if token.1.range().start > start + length {
                    break;
                }
                if token.1.start >= until || attempt.changes.len() == LONGEST_DROPPED {
                    continue 'lines;
                }
                (token, after) = self.skip_unfinished(token, after).unwrap_or((token, after));
                attempt.changes.push(Change::Skip(token));
                attempt.point = after;
            }
            if let Some(reach) = self.reach(attempt.point, trail.wrong.1.start, self.horizon) {
                trail.offer(index, Rework { attempt, reach, opener: None }, &mut best);
            }
        }
        best
    }
}
