//! Rows of styled text, written at any column.

use std::ops::Range;

use ratatui::text::{Line, Span};

#[derive(Default)]
pub struct Canvas {
    rows: Vec<Vec<(usize, Span<'static>)>>,
}

impl Canvas {
    /// Pieces of one row must not overlap. Gives the columns that it takes.
    pub fn put(&mut self, row: usize, column: usize, span: Span<'static>) -> Range<usize> {
        self.rows.resize(self.rows.len().max(row + 1), Vec::new());
        let columns = column..column + span.width();
        self.rows[row].push((column, span));
        columns
    }

    pub fn lines(self) -> Vec<Line<'static>> {
        let line = |mut pieces: Vec<(usize, Span<'static>)>| {
            pieces.sort_by_key(|piece| piece.0);
            let (mut line, mut end) = (Line::default(), 0);
            for (column, span) in pieces {
                line.push_span(Span::raw(" ".repeat(column.saturating_sub(end))));
                end = end.max(column) + span.width();
                line.push_span(span);
            }
            line
        };
        self.rows.into_iter().map(line).collect()
    }
}
