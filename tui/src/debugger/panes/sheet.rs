//! What every pane is made of: rows that are produced only when they are drawn or searched.

use std::ops::{Range, RangeInclusive};

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::debugger::model::selection::{Selection, Viewport};
use crate::debugger::screen::text::{faint, wrap_words};

/// The columns of one step sideways.
pub const PAN: usize = 8;
/// Rows are made lazily, so their widest is unknown. This many steps pass the end of any.
const MOST_PANS: isize = 1000;

pub struct Sheet<'a> {
    /// Stands after the pane's title.
    pub note: Line<'static>,
    /// Rows that stay above the others, and under them.
    pub header: Vec<Row>,
    pub footer: Vec<Row>,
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
        let (note, header, footer) = Default::default();
        Sheet {
            note,
            header,
            footer,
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
    pub fn window(&self, viewport: &Viewport, height: usize) -> Range<usize> {
        let height = height.saturating_sub(self.header.len() + self.footer.len());
        let centred = self.home.start.saturating_sub(height.saturating_sub(self.home.len()) / 2);
        let mut top = viewport.top.unwrap_or(centred);
        if let Some(cursor) = viewport.cursor {
            top = top.min(cursor).max((cursor + 1).saturating_sub(height));
        }
        let top = top.min(self.len.saturating_sub(height));
        top..self.len.min(top + height)
    }
}

/// The room that a sheet is made for.
#[derive(Clone, Copy)]
pub struct Room {
    pub width: usize,
    pub height: usize,
    pub viewport: Viewport,
}

pub fn room_in(area: Rect, viewport: Viewport) -> Room {
    Room { width: area.width.into(), height: area.height.into(), viewport }
}

#[derive(Clone, Default)]
pub struct Row {
    pub line: Line<'static>,
    pub about: Selection,
    /// Columns that can be clicked on their own.
    pub spots: Vec<(Range<usize>, Spot)>,
}

#[derive(Clone)]
pub enum Spot {
    /// Stands for another row of the sheet.
    Row(usize),
    Own(Selection),
}

impl Row {
    pub fn of(spans: impl IntoIterator<Item = Span<'static>>) -> Row {
        Row { line: spans.into_iter().collect(), ..Row::default() }
    }

    pub fn about(self, about: Selection) -> Row {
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
