//! What every pane is made of: rows that are produced only when they are drawn or searched.

use std::ops::{Range, RangeInclusive};

use glrdbg_engine::Node;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use crate::debugger::command::Command;
use crate::debugger::theme;
use crate::print::text::{cut, escape};

/// The most bytes of one name or text that a row takes.
const LONGEST: usize = 1000;
const MOST_PANS: isize = 1000;

pub struct Sheet<'a> {
    /// Stands after the pane's title.
    pub note: Line<'static>,
    /// Rows that stay above the others.
    pub header: Vec<Row>,
    pub len: usize,
    /// The rows that are kept in view until the user scrolls.
    pub home: Range<usize>,
    /// Whether it has already applied the sideways scrolling.
    pub panned: bool,
    /// How far that can go.
    pub pans: RangeInclusive<isize>,
    pub row: Box<dyn Fn(usize) -> Row + 'a>,
}

impl<'a> Sheet<'a> {
    pub fn new(len: usize, row: impl Fn(usize) -> Row + 'a) -> Self {
        let (note, header) = Default::default();
        Sheet {
            note,
            header,
            len,
            home: 0..0,
            panned: false,
            pans: 0..=MOST_PANS,
            row: Box::new(row),
        }
    }

    pub fn of(rows: Vec<Row>) -> Self {
        Sheet::new(rows.len(), move |index| rows[index].clone())
    }

    /// A remark in place of rows.
    pub fn remark(text: &str, width: usize) -> Self {
        let rows = wrap_words(text, width).into_iter().map(|line| Row::of([faint(&line)]));
        Sheet { header: rows.collect(), ..Sheet::of(Vec::new()) }
    }

    pub fn noted(self, note: impl Into<Line<'static>>) -> Self {
        Sheet { note: note.into(), ..self }
    }

    pub fn at(self, row: Option<usize>) -> Self {
        Sheet { home: row.map_or(0..0, |row| row..row + 1), ..self }
    }

    /// The rows in view in a pane of this height.
    pub fn window(&self, place: &Place, height: usize) -> Range<usize> {
        let height = height.saturating_sub(self.header.len());
        let centred = self.home.start.saturating_sub(height.saturating_sub(self.home.len()) / 2);
        let mut top = place.top.unwrap_or(centred);
        if let Some(cursor) = place.cursor {
            top = top.min(cursor).max((cursor + 1).saturating_sub(height));
        }
        let top = top.min(self.len.saturating_sub(height));
        top..self.len.min(top + height)
    }
}

/// Where the user has scrolled a pane to. By default it follows the parse.
#[derive(Clone, Copy, Debug, Default)]
pub struct Place {
    pub cursor: Option<usize>,
    pub top: Option<usize>,
    /// Steps to the right.
    pub pan: isize,
}

/// The room that a sheet is made for.
#[derive(Clone, Copy)]
pub struct Room {
    pub width: usize,
    pub height: usize,
    pub place: Place,
}

#[derive(Clone, Default)]
pub struct Row {
    pub line: Line<'static>,
    pub about: About,
    /// Columns that can be clicked on their own.
    pub spots: Vec<(Range<usize>, Spot)>,
}

#[derive(Clone)]
pub enum Spot {
    /// Stands for another row of the sheet.
    Row(usize),
    Own(About),
}

impl Row {
    pub fn of(spans: impl IntoIterator<Item = Span<'static>>) -> Row {
        Row { line: spans.into_iter().collect(), ..Row::default() }
    }

    pub fn about(self, about: About) -> Row {
        Row { about, ..self }
    }

    pub fn add(&mut self, span: Span<'static>) {
        self.line.push_span(span);
    }

    /// Adds spaces up to `column`.
    pub fn pad_to(&mut self, column: usize) {
        self.add(Span::raw(" ".repeat(column.saturating_sub(self.line.width()))));
    }
}

/// What a row stands for. The other panes show it when the row is selected.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct About {
    pub state: Option<usize>,
    pub rule: Option<usize>,
    pub token: Option<String>,
    pub bytes: Option<Range<usize>>,
    /// The tokens of a chart's cell, or the empty range at an Earley set.
    pub tokens: Option<Range<usize>>,
    /// What Enter does.
    pub command: Option<Command>,
}

impl About {
    pub fn node(node: Node) -> About {
        let token = node.is_token().then(|| node.name().to_owned());
        About { token, bytes: Some(node.range()), ..About::default() }
    }

    pub fn command(command: Command) -> About {
        About { command: Some(command), ..About::default() }
    }
}

/// All text that comes from a grammar or an input passes through here, and so stays text.
pub fn span(text: &str, style: Style) -> Span<'static> {
    Span::styled(escape(&text[..text.floor_char_boundary(LONGEST)]).into_owned(), style)
}

/// As [`span`], in at most `columns`.
pub fn short(text: &str, columns: usize, style: Style) -> Span<'static> {
    Span::styled(cut(&span(text, style).content, columns).into_owned(), style)
}

pub fn plain(text: &str) -> Span<'static> {
    span(text, theme::PLAIN)
}

pub fn faint(text: &str) -> Span<'static> {
    span(text, theme::FAINT)
}

/// A stretch of the input on one line, with its middle left out if it is wider than `columns`.
pub fn excerpt(text: &str, columns: usize) -> String {
    let squeezed = |part: &str| {
        let words: Vec<_> = part.split_ascii_whitespace().collect();
        escape(&words.join(" ")).into_owned()
    };
    let head = squeezed(&text[..text.floor_char_boundary(LONGEST)]);
    match text.len() {
        0 => "ε".to_owned(),
        _ if head.is_empty() => {
            cut(&span(&format!("{text:.20?}"), theme::PLAIN).content, columns).into()
        }
        ..=LONGEST if crate::print::text::width(&head) <= columns => head,
        length => {
            let tail = squeezed(&text[text.ceil_char_boundary(length.saturating_sub(LONGEST))..]);
            let tail = crate::print::text::cut_start(&tail, columns / 3 + 1);
            let head = cut(&head, columns - columns / 3);
            format!("{}…{}", head.trim_end_matches('…'), tail.trim_start_matches('…'))
        }
    }
}

/// Escaped `text` in lines of at most `width` columns, unless one word is wider.
pub fn wrap_words(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in escape(text).split(' ') {
        match lines.last_mut() {
            Some(line) if Span::raw(&*line).width() + Span::raw(word).width() < width => {
                line.extend([" ", word]);
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_excerpt_keeps_both_ends() {
        assert_eq!(excerpt("[1,\n  2]", 20), "[1, 2]");
        assert_eq!(excerpt(&format!("[{}9]", "1, ".repeat(900)), 12), "[1, 1, …, 9]");
        assert_eq!(excerpt("", 9), "ε");
        assert_eq!(excerpt("\n", 9), r#""\n""#);
    }
}
