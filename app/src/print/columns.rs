//! Rows of cells, aligned in columns.

use std::fmt;

use super::text::width;

const GAP: usize = 2;

/// A table that prints with each column as wide as its widest cell. Cells are already escaped, and
/// may be painted.
#[derive(Default)]
pub struct Columns {
    rows: Vec<Vec<String>>,
    right_aligned: Vec<usize>,
    indent: usize,
}

impl Columns {
    pub fn new() -> Self {
        Self::default()
    }

    /// Aligns these columns, counted from 0, to the right.
    pub fn align_right(mut self, columns: impl IntoIterator<Item = usize>) -> Self {
        self.right_aligned.extend(columns);
        self
    }

    pub fn indent(mut self, spaces: usize) -> Self {
        self.indent = spaces;
        self
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = impl fmt::Display>) {
        self.rows.push(cells.into_iter().map(|cell| cell.to_string()).collect());
    }

    fn widths(&self) -> Vec<usize> {
        let mut widths = vec![0; self.rows.iter().map(Vec::len).max().unwrap_or(0)];
        for row in &self.rows {
            for (widest, cell) in widths.iter_mut().zip(row) {
                *widest = width(cell).max(*widest);
            }
        }
        widths
    }
}

impl fmt::Display for Columns {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let widths = self.widths();
        for row in &self.rows {
            // Spaces are owed until text follows them, so that no line ends in blanks.
            let mut owed = self.indent;
            for (column, cell) in row.iter().enumerate() {
                let spare = widths[column] - width(cell);
                let before = if self.right_aligned.contains(&column) { spare } else { 0 };
                owed += before;
                if !cell.is_empty() {
                    write!(f, "{}{cell}", " ".repeat(std::mem::take(&mut owed)))?;
                }
                owed += spare - before + GAP;
            }
            writeln!(f)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_characters_line_up_and_no_line_ends_in_blanks() {
        let mut table = Columns::new().align_right([1]);
        table.row(["日本", "1", "x"]);
        table.row(["a", "200", ""]);
        assert_eq!(table.to_string(), "日本    1  x\na     200\n");
    }
}
