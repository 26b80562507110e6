//! Draws a graph-structured stack with box characters: the bottom on the left, heads on the right.
//!
//! A vertex stands one column left of the leftmost vertex above it. The edges are cut into chains,
//! and each chain runs along the first row with room for it. Where a chain leaves a vertex or joins one in another row, it
//! uses a vertical track that belongs to that vertex alone, so lines that touch always meet, and
//! lines that only cross are drawn unbroken. The cost follows the part of the graph that is given.

use std::ops::Range;

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use crate::debugger::screen::text::clip;
use crate::debugger::screen::theme;

/// A vertex to draw.
pub struct Knot {
    pub label: Line<'static>,
    /// Indices of the knots below it.
    pub below: Vec<usize>,
    /// Whether it has edges that are left out.
    pub goes_on: bool,
    /// The edge that the step made or followed.
    pub lit: Vec<usize>,
}

const UP: u8 = 1;
const DOWN: u8 = 2;
const LEFT: u8 = 4;
const RIGHT: u8 = 8;
const LIT: u8 = 16;
const GLYPHS: [&str; 16] =
    [" ", "│", "│", "│", "─", "╯", "╮", "┤", "─", "╰", "╭", "├", "─", "┴", "┬", "┼"];

/// One edge: from the left of `upper`, along `row`, to the right of `lower`.
struct Route {
    upper: usize,
    lower: usize,
    row: usize,
}

#[derive(Clone, Copy, Default)]
struct Seat {
    row: usize,
    /// Counted from the right.
    column: usize,
    x: usize,
    left_track: Option<usize>,
    right_track: Option<usize>,
}

pub struct Drawing {
    knots: Vec<Knot>,
    seats: Vec<Seat>,
    routes: Vec<Route>,
    pub width: usize,
    pub height: usize,
}

impl Drawing {
    pub fn new(mut knots: Vec<Knot>) -> Drawing {
        let order = top_down(&mut knots);
        let mut seats = vec![Seat::default(); knots.len()];
        for &knot in &order {
            for &lower in &knots[knot].below {
                seats[lower].column = seats[lower].column.max(seats[knot].column + 1);
            }
        }
        let mut drawing = Drawing { knots, seats, routes: Vec::new(), width: 0, height: 0 };
        drawing.give_rows(&order);
        drawing.give_places();
        drawing
    }

    /// The row and the columns of a knot's label.
    pub fn place(&self, knot: usize) -> (usize, Range<usize>) {
        let Seat { row, x, .. } = self.seats[knot];
        (row, x..x + self.knots[knot].label.width())
    }

    fn give_rows(&mut self, order: &[usize]) {
        let mut seated = vec![false; self.knots.len()];
        // For each row, the stretches that chains take, as from `stretch`.
        let mut taken: Vec<Vec<Range<usize>>> = Vec::new();
        for &top in order {
            let mut pending = Vec::from_iter((!seated[top]).then_some((top, 0)));
            while let Some((start, edge)) = pending.pop() {
                let (knots, stretch) = self.chain(start, edge, &seated);
                let is_free = |row: &Vec<Range<usize>>| {
                    row.iter().all(|other| other.end <= stretch.start || stretch.end <= other.start)
                };
                let row = taken.iter().position(is_free).unwrap_or(taken.len());
                taken.resize(taken.len().max(row + 1), Vec::new());
                taken[row].push(stretch);
                let routes =
                    knots.windows(2).map(|pair| Route { upper: pair[0], lower: pair[1], row });
                self.routes.extend(routes);
                for knot in knots {
                    if !std::mem::replace(&mut seated[knot], true) {
                        self.seats[knot].row = row;
                        pending.extend(
                            (1..self.knots[knot].below.len()).rev().map(|edge| (knot, edge)),
                        );
                    }
                }
            }
        }
        self.height = taken.len();
    }

    /// The knots from `start` by this edge, and then by first edges, to one that has its row. Also the
    /// stretch that they take, counted from the right in thirds of a column: tracks, label, tracks.
    fn chain(&self, start: usize, edge: usize, seated: &[bool]) -> (Vec<usize>, Range<usize>) {
        let second = self.knots[start].below.get(edge).copied();
        let next =
            |&knot: &usize| self.knots[knot].below.first().copied().filter(|_| !seated[knot]);
        let knots: Vec<usize> =
            [start].into_iter().chain(std::iter::successors(second, next)).collect();
        let [first, last] = [start, knots[knots.len() - 1]];
        let right = 3 * self.seats[first].column + if seated[first] { 2 } else { 0 };
        let left = 3 * self.seats[last].column + if seated[last] { 1 } else { 3 };
        (knots, right..left)
    }

    fn give_places(&mut self) {
        let mut joined = vec![false; self.knots.len()];
        for route in &self.routes {
            joined[route.lower] |= route.row != self.seats[route.lower].row;
        }
        let mut order: Vec<usize> = (0..self.knots.len()).collect();
        order.sort_by_key(|&knot| std::cmp::Reverse(self.seats[knot].column));
        let columns: Vec<usize> = self.seats.iter().map(|seat| seat.column).collect();
        let mut x = usize::from(self.knots.iter().any(|knot| knot.goes_on));
        for column in order.chunk_by(|&a, &b| columns[a] == columns[b]) {
            for &knot in column.iter().filter(|&&knot| self.knots[knot].below.len() > 1) {
                self.seats[knot].left_track = Some(x);
                x += 1;
            }
            column.iter().for_each(|&knot| self.seats[knot].x = x);
            x += column.iter().map(|&knot| self.knots[knot].label.width()).max().unwrap_or(0);
            for &knot in column.iter().filter(|&&knot| joined[knot]) {
                self.seats[knot].right_track = Some(x);
                x += 1;
            }
            self.width = x;
            x += 1;
        }
    }

    /// The part of the picture in these rows and columns.
    pub fn lines(&self, rows: Range<usize>, columns: Range<usize>) -> Vec<Line<'static>> {
        let mut grid = Grid::new(rows.clone(), columns.clone());
        for route in &self.routes {
            let (upper, lower) = (self.seats[route.upper], self.seats[route.lower]);
            let lit = if self.knots[route.upper].lit.contains(&route.lower) { LIT } else { 0 };
            let end = self.place(route.lower).1.end - 1;
            let right = upper.left_track.unwrap_or(upper.x);
            let left = lower.right_track.unwrap_or(end);
            grid.across(upper.row, right, upper.x, lit);
            grid.down(right, upper.row, route.row, lit);
            grid.across(route.row, left, right, lit);
            grid.down(left, route.row, lower.row, lit);
            grid.across(lower.row, end, left, lit);
        }
        let mut labels = vec![Vec::new(); rows.len()];
        for knot in 0..self.knots.len() {
            let (row, place) = self.place(knot);
            if rows.contains(&row) && place.end > columns.start && place.start < columns.end {
                labels[row - rows.start].push((place.start, knot));
            }
        }
        let line = |(row, mut labels): (usize, Vec<(usize, usize)>)| {
            labels.sort_unstable();
            self.line(&grid, row, &labels)
        };
        labels.into_iter().enumerate().map(line).collect()
    }

    fn line(&self, grid: &Grid, row: usize, labels: &[(usize, usize)]) -> Line<'static> {
        let mut line = Line::default();
        let mut labels = labels.iter().peekable();
        let mut x = grid.columns.start;
        while x < grid.columns.end {
            if let Some(&(start, knot)) = labels.next_if(|label| label.0 <= x) {
                let (label, is_cut) = (&self.knots[knot].label, start < x);
                if is_cut {
                    line.push_span(Span::styled("…", theme::FAINT));
                }
                line.extend(clip(label.clone(), x - start + usize::from(is_cut), label.width()));
                x = start + label.width();
                continue;
            }
            let cut_short = labels.peek().is_some_and(|&&(start, knot)| {
                let Knot { goes_on, below, .. } = &self.knots[knot];
                start == x + 1 && *goes_on && below.is_empty()
            });
            let (glyph, style) = grid.glyph(row, x);
            let cut_off = x == grid.columns.start && x > 0 && glyph != " ";
            line.push_span(Span::styled(if cut_short || cut_off { "…" } else { glyph }, style));
            x += 1;
        }
        line
    }
}

/// The knots, each before those below it. An edge that closes a cycle, as empty rules can make, is
/// taken out and shown as `↺`.
fn top_down(knots: &mut [Knot]) -> Vec<usize> {
    let (mut seen, mut open) = (vec![false; knots.len()], vec![false; knots.len()]);
    let mut order = Vec::with_capacity(knots.len());
    for start in (0..knots.len()).rev() {
        let mut path = Vec::from_iter((!seen[start]).then_some((start, 0)));
        while let Some((knot, edge)) = path.pop() {
            (seen[knot], open[knot]) = (true, true);
            match knots[knot].below.get(edge).copied() {
                Some(lower) if open[lower] => {
                    knots[knot].below.remove(edge);
                    knots[knot].label.push_span(Span::styled("↺ ", theme::MARKED));
                    path.push((knot, edge));
                }
                Some(lower) => {
                    path.push((knot, edge + 1));
                    if !seen[lower] {
                        path.push((lower, 0));
                    }
                }
                None => {
                    open[knot] = false;
                    order.push(knot);
                }
            }
        }
    }
    order.reverse();
    order
}

/// For each cell in view, the directions in which lines leave it.
struct Grid {
    rows: Range<usize>,
    columns: Range<usize>,
    /// Of horizontal lines, and of vertical lines with the bit `LEFT` where one ends.
    cells: Vec<(u8, u8)>,
}

impl Grid {
    fn new(rows: Range<usize>, columns: Range<usize>) -> Grid {
        Grid { cells: vec![(0, 0); rows.len() * columns.len()], rows, columns }
    }

    fn cell(&mut self, row: usize, x: usize) -> &mut (u8, u8) {
        &mut self.cells[(row - self.rows.start) * self.columns.len() + x - self.columns.start]
    }

    fn across(&mut self, row: usize, from: usize, to: usize, lit: u8) {
        if self.rows.contains(&row) && from < to {
            for x in from.max(self.columns.start)..(to + 1).min(self.columns.end) {
                self.cell(row, x).0 |=
                    lit | (LEFT * u8::from(x > from)) | (RIGHT * u8::from(x < to));
            }
        }
    }

    fn down(&mut self, x: usize, one: usize, other: usize, lit: u8) {
        let (from, to) = (one.min(other), one.max(other));
        if self.columns.contains(&x) && from < to {
            for row in from.max(self.rows.start)..(to + 1).min(self.rows.end) {
                let ends = LEFT * u8::from(row == from || row == to);
                self.cell(row, x).1 |=
                    lit | ends | (UP * u8::from(row > from)) | (DOWN * u8::from(row < to));
            }
        }
    }

    fn glyph(&self, row: usize, x: usize) -> (&'static str, Style) {
        let (across, down) = self.cells[row * self.columns.len() + x - self.columns.start];
        let bits = if down == 0 || down & LEFT != 0 { across | (down & !LEFT) } else { down };
        let style = if bits & LIT == 0 { theme::FAINT } else { theme::MERGED };
        (GLYPHS[usize::from(bits & !LIT)], style)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drawn(graph: &[(&'static str, &[usize])]) -> Vec<String> {
        let knot = |&(label, below): &(&'static str, &[usize])| Knot {
            label: label.into(),
            below: below.to_vec(),
            goes_on: false,
            lit: Vec::new(),
        };
        let drawing = Drawing::new(graph.iter().map(knot).collect());
        let lines = drawing.lines(0..drawing.height, 0..drawing.width);
        lines.iter().map(|line| line.to_string().trim_end().to_owned()).collect()
    }

    #[test]
    fn a_fork_and_its_merge_make_a_loop() {
        let graph: [(_, &[usize]); 5] =
            [("e", &[1, 2]), ("c", &[3]), ("d", &[4]), ("b", &[4]), ("a", &[])];
        assert_eq!(drawn(&graph), ["a┬─b─c─┬e", " ╰───d─╯"]);
    }

    #[test]
    fn lines_that_only_cross_do_not_meet() {
        let graph: [(_, &[usize]); 5] =
            [("x", &[3]), ("y", &[4]), ("z", &[3]), ("b", &[4]), ("a", &[])];
        assert_eq!(drawn(&graph), ["a┬─b┬─x", " ╰──│─y", "    ╰─z"]);
    }

    #[test]
    fn loops_that_do_not_overlap_share_a_row() {
        let graph: [(_, &[usize]); 5] =
            [("e", &[1, 2]), ("d", &[2]), ("c", &[3, 4]), ("b", &[4]), ("a", &[])];
        assert_eq!(drawn(&graph), ["a┬─b─┬c┬─d─┬e", " ╰───╯ ╰───╯"]);
    }

    #[test]
    fn a_cycle_is_marked() {
        assert_eq!(drawn(&[("b", &[0, 1]), ("a", &[])]), ["a─b↺"]);
    }
}
