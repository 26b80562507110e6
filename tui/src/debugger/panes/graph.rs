//! The [lanes](Lanes) of a graph-structured stack in characters, under the input's tokens.

use std::collections::HashSet;
use std::ops::Range;

use glrdbg_app::picture::{Lanes, MOST_EDGES, text_between};
use glrdbg_app::print::text::width;
use glrdbg_engine::Node;
use glrdbg_engine::trace::{Role, Trace, Vertex};
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::canvas::Canvas;
use crate::debugger::screen::text::{excerpt, faint, short, span};
use crate::debugger::screen::theme;

const SYMBOL_COLUMNS: usize = 18;
/// The columns that the text between two vertices may claim: the first of these with which all fits.
const TEXT_COLUMNS: [usize; 3] = [24, 10, 3];
const FOLD: &str = "… shared ";

pub struct Drawing<'t> {
    /// The input, and then each lane.
    pub lines: Vec<Line<'static>>,
    /// The line and the columns of each vertex, wherever it stands.
    pub places: Vec<(Vertex<'t>, usize, Range<usize>)>,
    pub width: usize,
}

pub fn sign(role: Role) -> (&'static str, &'static str, Style) {
    match role {
        Role::Forking => ("◆", "forks", theme::MARKED),
        Role::Merged => ("●", "merged", theme::MERGED),
        Role::Dying => ("✗", "dies", theme::BAD),
        _ => ("◀", "", theme::GOOD),
    }
}

/// If there is a `lit` vertex, its stacks have heavy lines and all else is dim.
pub fn draw<'t>(
    trace: &Trace,
    lanes: &Lanes<'t>,
    lit: Option<Vertex<'t>>,
    room: usize,
) -> Drawing<'t> {
    let fits = |xs: &Vec<usize>| xs.last().is_some_and(|last| last + "00 ● merged".len() <= room);
    let mut layouts = TEXT_COLUMNS.iter().map(|&most| places(trace, lanes, most));
    let xs = layouts.clone().find(fits).or_else(|| layouts.next_back()).unwrap_or_default();
    let beneath = lit.map(|top| reached(lanes, top));
    let is_lit = |vertex: &Vertex<'t>| beneath.as_ref().map(|all| all.contains(vertex));
    let (mut canvas, mut places) = (Canvas::default(), Vec::new());
    canvas.put(0, 0, faint(""));
    for (pair, x) in
        lanes.positions.windows(2).zip(xs.windows(2)).filter(|(pair, _)| pair[0] < pair[1])
    {
        let text = excerpt(text_between(trace, pair[0], pair[1]), x[1] - x[0] - 2);
        canvas.put(0, x[0] + 2, short(&text, x[1] - x[0] - 2, theme::TOKEN));
    }
    for run in &lanes.runs {
        let (row, mut end) = (run.lane + 1, 0);
        for (index, vertex) in run.vertices.iter().enumerate() {
            let (x, is_own) =
                (xs[lanes.column(vertex)], lanes.seats[vertex].1 == run.lane && !run.is_popped);
            if index > 0 {
                let look = if run.is_popped { None } else { Some(is_lit(vertex)) };
                edge(run.labels[index - 1], x - end, look)
                    .into_iter()
                    .for_each(|it| end = canvas.put(row, end, it).end);
            } else if is_own && lanes.cut.contains(vertex) {
                let mark = if lanes.folded == Some(*vertex) { FOLD } else { "…" };
                canvas.put(row, x.saturating_sub(width(mark)), faint(mark));
            }
            let is_head = index + 1 == run.vertices.len() && run.lane < lanes.heads;
            let role = lanes.roles.get(vertex).filter(|_| is_head).map(|&role| sign(role));
            let style = match role {
                _ if Some(*vertex) == lit && (is_own || is_head) => theme::CURRENT,
                Some((_, _, style)) => style,
                None if is_own && is_lit(vertex) != Some(false) => theme::STRONG,
                None => theme::FAINT,
            };
            let number = vertex.state().number();
            let text = if is_own || is_head || run.is_popped && index > 0 {
                number.to_string()
            } else {
                format!("{number}↑")
            };
            let columns = canvas.put(row, x, span(&text, style));
            end = columns.end;
            places.push((*vertex, row, columns));
            if let Some((sign, word, style)) = role {
                canvas.put(row, end, span(format!(" {sign} {word}").trim_end(), style));
            }
        }
        if run.is_popped {
            canvas.put(row, end, span(" popped", theme::MARKED.not_bold()));
        }
    }
    let lines = canvas.lines();
    Drawing { width: lines.iter().map(Line::width).max().unwrap_or(0), lines, places }
}

/// Where each column starts.
fn places(trace: &Trace, lanes: &Lanes, text_columns: usize) -> Vec<usize> {
    let margin =
        if lanes.folded.is_some() { width(FOLD) } else { usize::from(!lanes.cut.is_empty()) };
    let mut least = vec![Vec::new(); lanes.positions.len()];
    for run in &lanes.runs {
        for (index, (pair, label)) in run.vertices.windows(2).zip(&run.labels).enumerate() {
            let repeats = index == 0 && (run.is_popped || lanes.seats[&pair[0]].1 != run.lane);
            let number = pair[0].state().number().to_string().len() + usize::from(repeats);
            least[lanes.column(&pair[1])]
                .push((lanes.column(&pair[0]), number + 2 + symbol(*label).width()));
        }
    }
    let mut xs = vec![margin];
    for (column, pair) in lanes.positions.windows(2).enumerate() {
        let text = width(&excerpt(text_between(trace, pair[0], pair[1]), text_columns));
        let after_edges = least[column + 1].iter().map(|&(from, needed)| xs[from] + needed);
        xs.push(after_edges.fold(xs[column] + text.max(3) + 2, usize::max));
    }
    xs
}

fn symbol(label: Node) -> Span<'static> {
    short(
        label.name(),
        SYMBOL_COLUMNS,
        if label.is_token() { theme::TOKEN } else { theme::NONTERMINAL },
    )
}

/// `look` is `None` for a popped edge, and else tells whether it is lit, if any is.
fn edge(label: Node, columns: usize, look: Option<Option<bool>>) -> [Span<'static>; 3] {
    let (glyph, style, name) = match (look, symbol(label)) {
        (None, name) => ("═", theme::MARKED.not_bold(), name),
        (Some(Some(true)), name) => ("━", theme::NONTERMINAL, name.patch_style(theme::STRONG)),
        (Some(Some(false)), name) => ("─", theme::FAINT, name.patch_style(theme::FAINT)),
        (Some(None), name) => ("─", theme::FAINT, name),
    };
    let line = columns.saturating_sub(name.width());
    [span(&glyph.repeat(line / 2), style), name, span(&glyph.repeat(line - line / 2), style)]
}

fn reached<'t>(lanes: &Lanes<'t>, top: Vertex<'t>) -> HashSet<Vertex<'t>> {
    let (mut pending, mut seen) = (vec![top], HashSet::from([top]));
    while let Some(vertex) = pending.pop() {
        let below = vertex.edges().take(MOST_EDGES).map(|(_, lower)| lower);
        pending
            .extend(below.filter(|lower| lanes.seats.contains_key(lower) && seen.insert(*lower)));
    }
    seen
}
