//! The input cut into screen rows, so that any part of a huge text can be drawn at once.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use glrdbg_app::print::text::{acts_on_terminal, escape};
use unicode_width::UnicodeWidthChar;

const TAB: &str = "    ";

pub struct Wrapped {
    text: Arc<str>,
    width: usize,
    /// For each row, its first byte and its line from 1.
    rows: Vec<(u32, u32)>,
}

impl Wrapped {
    pub fn new(text: Arc<str>, width: usize) -> Wrapped {
        let mut rows = vec![(0, 1)];
        let (mut line, mut column) = (1, 0);
        for (at, c) in text.char_indices() {
            let next = at + 1;
            if c == '\n' || c == '\r' && text.as_bytes().get(next) != Some(&b'\n') {
                (line, column) = (line + 1, 0);
                rows.push((next as u32, line));
                continue;
            }
            let columns = columns_of(c);
            if column + columns > width && column > 0 {
                column = 0;
                rows.push((at as u32, line));
            }
            column += columns;
        }
        Wrapped { text, width, rows }
    }

    pub fn is_for(&self, text: &Arc<str>, width: Option<usize>) -> bool {
        Arc::ptr_eq(&self.text, text) && width.is_none_or(|width| self.width == width)
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// With its line end.
    pub fn bytes(&self, row: usize) -> Range<usize> {
        let end = self.rows.get(row + 1).map_or(self.text.len(), |&(start, _)| start as usize);
        self.rows[row].0 as usize..end
    }

    pub fn line(&self, row: usize) -> usize {
        self.rows[row].1 as usize
    }

    pub fn starts_line(&self, row: usize) -> bool {
        row == 0 || self.line(row - 1) != self.line(row)
    }

    pub fn row_of(&self, offset: usize) -> usize {
        self.rows.partition_point(|&(start, _)| start as usize <= offset) - 1
    }

    /// The line and the column in characters, from 1.
    pub fn line_and_column(&self, offset: usize) -> (usize, usize) {
        let line = self.line(self.row_of(offset));
        let start = self.start_of(line).unwrap_or(0);
        (line, 1 + self.text.get(start..offset).map_or(0, |before| before.chars().count()))
    }

    /// The byte at a line and column from 1, or at the line's end if that is shorter.
    pub fn offset(&self, line: usize, column: usize) -> Option<usize> {
        let start = self.start_of(line)?;
        let before = self.text[start..].chars().take(column.saturating_sub(1));
        Some(start + before.take_while(|c| !"\r\n".contains(*c)).map(char::len_utf8).sum::<usize>())
    }

    /// The byte that is drawn at a column of a row.
    pub fn offset_under(&self, row: usize, column: usize) -> usize {
        let bytes = self.bytes(row);
        let text = self.text[bytes.clone()].trim_end_matches(['\r', '\n']);
        let mut used = 0;
        let found = text.char_indices().find(|&(_, c)| {
            used += columns_of(c);
            used > column
        });
        bytes.start + found.map_or(text.len(), |(at, _)| at)
    }

    fn start_of(&self, line: usize) -> Option<usize> {
        let row = self.rows.partition_point(|&(_, own)| (own as usize) < line);
        self.rows.get(row).filter(|row| row.1 as usize == line).map(|row| row.0 as usize)
    }
}

/// How a character of the input is drawn. A line end takes no room.
pub fn shown(c: char, buffer: &mut [u8; 4]) -> Cow<'_, str> {
    match c {
        '\t' => TAB.into(),
        '\r' | '\n' => "".into(),
        _ => escape(c.encode_utf8(buffer)),
    }
}

#[inline]
fn columns_of(c: char) -> usize {
    match c {
        ' '..='~' => 1,
        _ if acts_on_terminal(c) => shown(c, &mut [0; 4]).len(),
        _ => c.width().unwrap_or(0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_break_by_columns_and_at_every_kind_of_line_end() {
        let text: Arc<str> = "a日本語\r\nb\x1bc\rd".into();
        let wrapped = Wrapped::new(text.clone(), 6);
        let rows: Vec<_> = (0..wrapped.len()).map(|row| &text[wrapped.bytes(row)]).collect();
        assert_eq!(rows, ["a日本", "語\r\n", "b", "\x1b", "c\r", "d"]);
        assert_eq!(wrapped.line_and_column(7), (1, 4));
        assert_eq!(wrapped.offset(2, 9), Some(15));
        assert_eq!(wrapped.offset(4, 1), None);
        assert_eq!(wrapped.offset_under(0, 4), 4);
    }
}
