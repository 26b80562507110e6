//! Lines, columns and excerpts. A line ends at LF, CRLF or a lone CR.

use std::fmt;
use std::ops::Range;

/// Characters kept on each side of a place, and of the place itself, so that a huge line costs little.
const WINDOW: usize = 60;

/// A place in a text, with enough of its line to show it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    file: Option<String>,
    range: Range<usize>,
    line: usize,
    column: usize,
    excerpt: Excerpt,
}

/// A window on one line, in three parts. `…` stands where the line was cut. Nothing is escaped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Excerpt {
    /// The text before the place.
    pub(crate) before: String,
    /// The text at the place; empty at the end of a line.
    pub(crate) marked: String,
    /// The text after the place.
    pub(crate) after: String,
}

impl Place {
    /// The place of the bytes `range` in `text`, widened to whole characters.
    pub fn new(text: &str, range: Range<usize>) -> Self {
        let (index, start) = line_starts(text)
            .take_while(|&start| start <= range.start)
            .enumerate()
            .last()
            .unwrap_or_default();
        Place::on_line(text, range, index + 1, start)
    }

    /// The places of `ranges`, which are sorted by their starts, in one pass over `text`.
    pub(crate) fn all_in(text: &str, ranges: impl Iterator<Item = Range<usize>>) -> Vec<Self> {
        let mut counter = LineCounter::default();
        ranges.map(|range| counter.place(text, range)).collect()
    }

    pub(super) fn on_line(text: &str, range: Range<usize>, line: usize, line_start: usize) -> Self {
        let start = text.floor_char_boundary(range.start);
        let end = text.ceil_char_boundary(range.end.max(start));
        let before = &text[line_start..start];
        let kept_from = before.char_indices().rev().nth(WINDOW - 1).map_or(0, |(at, _)| at);
        let marked = rest_of_line(&text[start..end]);
        let whole = marked.len() == end - start && !marked.ends_with('…');
        let excerpt = Excerpt {
            before: format!("{}{}", if kept_from > 0 { "…" } else { "" }, &before[kept_from..]),
            after: if whole { rest_of_line(&text[end..]) } else { String::new() },
            marked,
        };
        Place { file: None, range: start..end, line, column: before.chars().count() + 1, excerpt }
    }

    /// The same place, in a file of this name.
    #[must_use]
    pub fn in_file(mut self, name: impl Into<String>) -> Self {
        self.file = Some(name.into());
        self
    }

    /// The file's name, if the text has one.
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    /// The byte at which the place starts.
    pub fn offset(&self) -> usize {
        self.range.start
    }

    /// The bytes that the place covers.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    /// The line, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> usize {
        self.column
    }

    /// The surrounding text.
    pub(crate) fn excerpt(&self) -> &Excerpt {
        &self.excerpt
    }
}

/// Finds places from left to right, and reads each byte once. The text may grow in between.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LineCounter {
    counted: usize,
    line_start: usize,
    /// The line ends before `counted`, and the characters since the last.
    lines: usize,
    columns: usize,
}

impl LineCounter {
    pub(crate) fn place(&mut self, text: &str, range: Range<usize>) -> Place {
        let start = text.floor_char_boundary(range.start);
        // What follows a CR tells whether it ends a line, and that may not be final yet.
        let certain = start - usize::from(text[..start].ends_with('\r'));
        self.advance(text, certain);
        let mut here = *self;
        here.advance(text, start);
        let near = text.floor_char_boundary(start.saturating_sub(4 * (WINDOW + 1)));
        Place {
            column: here.columns + 1,
            ..Place::on_line(text, range, here.lines + 1, here.line_start.max(near))
        }
    }

    fn advance(&mut self, text: &str, to: usize) {
        let from = self.counted.min(to);
        let with_next = &text[from..text.ceil_char_boundary(to + 1)];
        for start in line_starts(with_next).skip(1).map(|at| from + at).take_while(|&at| at <= to) {
            (self.lines, self.line_start, self.columns) = (self.lines + 1, start, 0);
        }
        self.columns += text[from.max(self.line_start).min(to)..to].chars().count();
        self.counted = self.counted.max(to);
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(f, "{file}:")?;
        }
        write!(f, "{}:{}", self.line, self.column)
    }
}

fn rest_of_line(text: &str) -> String {
    let mut characters = text.chars().take_while(|c| !matches!(c, '\n' | '\r'));
    let mut kept: String = characters.by_ref().take(WINDOW).collect();
    if kept.chars().count() == WINDOW && characters.next().is_some() {
        kept.push('…');
    }
    kept
}

pub(super) fn line_starts(text: &str) -> impl Iterator<Item = usize> {
    let bytes = text.as_bytes();
    let ends = memchr::memchr2_iter(b'\n', b'\r', bytes)
        .filter(|&at| bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n'));
    std::iter::once(0).chain(ends.map(|at| at + 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_line_end_counts_once() {
        let place = Place::new("a\r\nb\rc\nxé!z", 10..11);
        assert_eq!((place.line(), place.column()), (4, 3));
        let Excerpt { before, marked, after } = place.excerpt();
        assert_eq!([before, marked, after], ["xé", "!", "z"]);
    }

    #[test]
    fn a_huge_line_shows_a_window() {
        let place = Place::new(&"x".repeat(10_000), 5_000..5_001);
        assert_eq!(place.column(), 5_001);
        assert_eq!(place.excerpt().before, format!("…{}", "x".repeat(WINDOW)));
        assert_eq!(place.excerpt().after, format!("{}…", "x".repeat(WINDOW)));
    }
}
