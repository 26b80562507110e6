//! A pattern's pieces put together.

use std::iter::Peekable;
use std::ops::Range;

use regex_syntax::hir::{Class, ClassBytes, Hir};

use super::file::File;
use super::options::Options;
use super::pieces::{Cutter, Definitions, Flags, Piece};
use super::regex::repeat;
use crate::error::Error;
use crate::grammar::lexicon::Pattern;
use crate::limits::Limit;

pub(super) struct Patterns<'s> {
    file: File<'s>,
    definitions: Definitions<'s>,
    work: usize,
}

impl<'s> Patterns<'s> {
    pub(super) fn new(file: File<'s>, definitions: Definitions<'s>) -> Self {
        Patterns { file, definitions, work: 0 }
    }

    /// The pattern that starts at `start`, and where it ends.
    pub(super) fn read(
        &mut self,
        start: usize,
        options: &Options,
    ) -> Result<(Pattern, usize), Error> {
        let mut cutter = Cutter {
            file: self.file,
            definitions: &self.definitions,
            brackets_definitions: !options.lex_compatible,
            flags: Flags { ignores_case: options.ignores_case, ..Flags::default() },
            outer_flags: Vec::new(),
            expanding: Vec::new(),
            work: &mut self.work,
            pieces: Vec::new(),
        };
        let end = cutter.cut(start..self.file.text().len(), true)?;
        let mut joiner = Joiner {
            file: self.file,
            pieces: cutter.pieces.into_iter().peekable(),
            end,
            counts_series: options.lex_compatible || options.posix_compatible,
        };
        Ok((joiner.pattern()?, end))
    }
}

struct Joiner<'s> {
    file: File<'s>,
    pieces: Peekable<std::vec::IntoIter<(Piece, Range<usize>)>>,
    end: usize,
    /// Whether `{n}` repeats all of the series before it.
    counts_series: bool,
}

/// A part of a pattern, and how deep it nests.
type Nested = (Hir, usize);

impl Joiner<'_> {
    fn pattern(&mut self) -> Result<Pattern, Error> {
        let at_line_start = self.take(&Piece::LineStart);
        let (hir, _) = self.choice(0)?;
        let trailing = if self.take(&Piece::Slash) {
            Some(self.choice(0)?.0)
        } else {
            self.take(&Piece::LineEnd).then(|| Hir::literal(*b"\n"))
        };
        match self.pieces.next() {
            None => {
                Ok(Pattern { at_line_start, trailing, splits_as_flex: true, ..Pattern::new(hir) })
            }
            Some(extra) => Err(self.misplaced(extra)),
        }
    }

    fn choice(&mut self, brackets: usize) -> Result<Nested, Error> {
        self.file.limits.check(Limit::Nesting, brackets, "a pattern")?;
        let (first, mut depth) = self.series(brackets)?;
        let mut choices = vec![first];
        while self.take(&Piece::Or) {
            let (next, next_depth) = self.series(brackets)?;
            choices.push(next);
            depth = depth.max(next_depth);
        }
        Ok((Hir::alternation(choices), depth))
    }

    fn series(&mut self, brackets: usize) -> Result<Nested, Error> {
        let (mut parts, mut deepest) = (Vec::new(), 0);
        loop {
            let (mut hir, mut depth) = self.atom(brackets)?;
            let is_repeat = |(p, _): &(Piece, _)| matches!(p, Piece::Repeat(..) | Piece::Count(..));
            while let Some((piece @ (Piece::Repeat(min, max) | Piece::Count(min, max)), _)) =
                self.pieces.next_if(is_repeat)
            {
                if self.counts_series && matches!(piece, Piece::Count(..)) {
                    hir = Hir::concat(parts.drain(..).chain([hir]).collect());
                    depth = depth.max(deepest);
                }
                (hir, depth) = (repeat(hir, min, max), depth + 1);
                self.file.limits.check(Limit::Nesting, depth, "a pattern")?;
            }
            parts.push(hir);
            deepest = deepest.max(depth);
            if !matches!(
                self.pieces.peek(),
                Some((Piece::Set(_) | Piece::Quoted(_) | Piece::Open, _))
            ) {
                return Ok((Hir::concat(parts), deepest));
            }
        }
    }

    fn atom(&mut self, brackets: usize) -> Result<Nested, Error> {
        match self.pieces.next() {
            Some((Piece::Set(class), _)) => {
                Ok((Hir::class(Class::Bytes(self.combined(class)?)), 0))
            }
            Some((Piece::Quoted(hir), _)) => Ok((hir, 0)),
            Some((Piece::Open, open)) => {
                let inside = self.choice(brackets + 1)?;
                match self.pieces.next() {
                    Some((Piece::Close, _)) => Ok(inside),
                    Some(other) => Err(self.misplaced(other)),
                    None => {
                        let help =
                            "end it with `)`; white space ends a pattern unless it is quoted";
                        Err(self.file.fault(open, "this `(` is never closed", help))
                    }
                }
            }
            other => {
                let range = other.map_or(self.end..self.end, |(_, range)| range);
                let help = "put a character in quotes to match it, as in `\"*\"`";
                Err(self.file.fault(range, "expected a pattern", help))
            }
        }
    }

    /// Applies any `{-}` and `{+}` that follow.
    fn combined(&mut self, mut class: ClassBytes) -> Result<ClassBytes, Error> {
        let is_operator =
            |(piece, _): &(Piece, _)| matches!(piece, Piece::Difference | Piece::Union);
        while let Some(operator) = self.pieces.next_if(is_operator) {
            match (self.pieces.next(), &operator.0) {
                (Some((Piece::Set(other), _)), Piece::Union) => class.union(&other),
                (Some((Piece::Set(other), _)), _) => class.difference(&other),
                _ => return Err(self.misplaced(operator)),
            }
        }
        Ok(class)
    }

    fn misplaced(&self, (piece, range): (Piece, Range<usize>)) -> Error {
        let (message, help) = match piece {
            Piece::Close => ("this `)` closes nothing", "write `\\)` to match the character"),
            Piece::Difference | Piece::Union => {
                ("this must stand between two classes", "write it as in `[a-z]{-}[aeiou]`")
            }
            _ => (
                "trailing context cannot start here",
                "a rule has one `/` or `$` at most, outside brackets; quote it to match the character",
            ),
        };
        self.file.fault(range, message, help)
    }

    fn take(&mut self, wanted: &Piece) -> bool {
        self.pieces.next_if(|(piece, _)| piece == wanted).is_some()
    }
}
