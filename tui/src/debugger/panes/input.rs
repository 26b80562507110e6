//! The Input pane: the text, with what is consumed, the lookahead and the selection.

use std::ops::Range;
use std::rc::Rc;

use glrdbg_engine::trace::Kind;
use ratatui::style::Style;
use ratatui::text::Span;

use super::scene::Scene;
use super::sheet::{Row, Sheet};
use crate::debugger::controls::breakpoint::{Breakpoint, Position};
use crate::debugger::controls::command::Command;
use crate::debugger::model::selection::Selection;
use crate::debugger::screen::layout::Pane;
use crate::debugger::screen::text::{faint, label, short, span};
use crate::debugger::screen::theme;
use crate::debugger::screen::wrap::{Wrapped, shown};

/// Styles for stretches of the text; a later one goes over an earlier.
type Marks = Vec<(Range<usize>, Style)>;

pub fn sheet<'a>(scene: &'a Scene) -> Sheet<'a> {
    let text = scene.state.input.text();
    let digits = digits(text);
    let (wrapped, next) = (rows(scene), scene.next_bytes());
    let (marks, home) = match scene.state.editing {
        Some(_) => (editing_marks(scene), scene.state.input.caret()),
        None => {
            let selected = scene.look.selected.bytes.as_ref();
            (marks(scene, &next), selected.map_or(next.start, |bytes| bytes.start))
        }
    };
    let (note, home) = (note(scene, &wrapped, next.start), wrapped.row_of(home));
    let breaks: Vec<usize> = (scene.state.breakpoints.iter())
        .filter_map(|breakpoint| match *breakpoint {
            Breakpoint::At(Position::Line { line, column }) => wrapped.offset(line, column),
            Breakpoint::At(Position::Byte(offset)) => Some(scene.state.offsets().in_text(offset)),
            _ => None,
        })
        .map(|offset| wrapped.row_of(offset))
        .collect();
    // The row after a last line end is there for the caret alone.
    let ends_line = wrapped.len() > 1 && wrapped.bytes(wrapped.len() - 1).is_empty();
    let len = wrapped.len() - usize::from(ends_line && scene.state.editing.is_none());
    let row = move |index| {
        let bytes = wrapped.bytes(index);
        let mut row = Row::default();
        if digits > 0 {
            let number = wrapped.starts_line(index).then(|| wrapped.line(index).to_string());
            row.add(faint(&format!("{:>digits$}", number.unwrap_or_default())));
        }
        row.add(span(if breaks.contains(&index) { "●" } else { " " }, theme::BAD));
        row.line.extend(styled(text, bytes.clone(), &marks, index + 1 == len));
        row.about(token_selection(scene, bytes.start))
    };
    Sheet { panned: true, ..Sheet::new(len, row) }.at(Some(home.min(len - 1))).noted(note)
}

/// The input in the rows of its pane. The last columns are kept for the mark of a line's end.
pub fn rows(scene: &Scene) -> Rc<Wrapped> {
    let margins = gutter(digits(scene.state.input.text())) + 1;
    scene.state.wrapped(Some(scene.room(Pane::Input).width.saturating_sub(margins).max(1)))
}

/// The byte at a column of a row.
pub fn offset_under(scene: &Scene, row: usize, column: usize) -> usize {
    let column = column.saturating_sub(gutter(digits(scene.state.input.text())));
    rows(scene).offset_under(row, column)
}

pub fn token_selection(scene: &Scene, offset: usize) -> Selection {
    let index = scene.trace.token_at(offset);
    let about = scene.trace.token(index).map(Selection::node).unwrap_or_default();
    Selection { command: Some(Command::Token(index)), ..about }
}

/// The room for line numbers, which a single line does without.
fn digits(text: &str) -> usize {
    match text.len() {
        0..=100_000 => match text.trim_end().lines().count() {
            0 | 1 => 0,
            lines => (lines + 1).to_string().len(),
        },
        // Counting lines in each frame would be slow; lines of ten bytes or more fit this.
        bytes => bytes.to_string().len() - 1,
    }
}

fn gutter(digits: usize) -> usize {
    digits + 1
}

fn marks(scene: &Scene, next: &Range<usize>) -> Marks {
    let failed = matches!(scene.step.kind(), Kind::Error | Kind::Fault);
    let is_cell = scene.step.kind() == Kind::Cell;
    let mut marks = vec![(0..if is_cell { 0 } else { next.start }, theme::FAINT)];
    let made = scene.step.node().filter(|_| scene.step.kind() != Kind::Accept);
    marks.extend(made.map(|node| (node.range(), theme::COVERED)));
    let cell = scene.step.origin().filter(|_| is_cell).map(|start| start..scene.step.position());
    marks.extend(
        cell.and_then(|tokens| scene.bytes_of(tokens)).map(|bytes| (bytes, theme::COVERED)),
    );
    marks.extend(scene.look.selected.bytes.clone().map(|bytes| (bytes, theme::SELECTED)));
    let rivals = scene.trace.rivals(scene.step.position()).into_iter().filter(|_| !is_cell);
    marks.extend(rivals.map(|rival| (rival.range(), theme::PLAIN.underlined())));
    let style = if failed { theme::CURRENT.patch(theme::BAD) } else { theme::CURRENT };
    // CYK has no lookahead.
    if !is_cell {
        marks.push((next.start..next.end.max(next.start + 1), style));
    }
    marks
}

fn editing_marks(scene: &Scene) -> Marks {
    let caret = scene.state.input.caret();
    let wrong = scene.next_token().filter(|_| scene.step.kind() == Kind::Error);
    let wrong = wrong.map(|token| (token.range(), theme::BAD.underlined()));
    wrong.into_iter().chain([(caret..caret + 1, theme::CURRENT)]).collect()
}

fn styled(text: &str, bytes: Range<usize>, marks: &Marks, is_last: bool) -> Vec<Span<'static>> {
    let style_at = |offset: usize| {
        let over = marks.iter().filter(|(range, _)| range.contains(&offset));
        over.fold(theme::PLAIN, |style, &(_, mark)| style.patch(mark))
    };
    let starts_mark = |offset| marks.last().is_some_and(|(range, _)| range.start == offset);
    let mut spans: Vec<Span> = Vec::new();
    let mut buffer = [0; 4];
    for (at, c) in text[bytes.clone()].char_indices() {
        let (mut piece, mut style) = (shown(c, &mut buffer), style_at(bytes.start + at));
        if piece.is_empty() && starts_mark(bytes.start + at) {
            piece = "↵".into();
        } else if piece.starts_with('\\') && c != '\\' {
            style = style.red();
        }
        match spans.last_mut().filter(|last| last.style == style) {
            Some(last) => last.content.to_mut().push_str(&piece),
            None => spans.push(Span::styled(piece.into_owned(), style)),
        }
    }
    if is_last && starts_mark(text.len()) {
        spans.push(Span::styled("⊣", style_at(text.len())));
    }
    spans
}

fn note(scene: &Scene, wrapped: &Wrapped, next: usize) -> Vec<Span<'static>> {
    let state = scene.state;
    if state.editing.is_some() {
        return vec![span("editing", theme::MARKED), faint(": the parse follows as you type")];
    }
    let edited = if state.given.input_name.is_none() || *state.input.text() == state.given.text {
        ""
    } else {
        " (edited)"
    };
    let name = glrdbg_app::print::text::cut_start(
        state.given.input_name.as_deref().unwrap_or("<typed>"),
        30,
    );
    let (line, column) = wrapped.line_and_column(next);
    let mut note = vec![faint(&format!("{name}{edited} {line}:{column}"))];
    let rivals = scene.trace.rivals(scene.step.position());
    if rivals.len() > 1 {
        note.push(faint(" · rivals"));
        for (index, rival) in rivals.iter().enumerate() {
            note.push(faint(if index == 0 { " " } else { " | " }));
            let name =
                if rival.is_literal() { String::new() } else { format!("{} ", rival.name()) };
            note.push(short(&(name + &label(rival.text(), true)), 24, theme::TOKEN));
        }
    } else if scene.lookahead().is_some() {
        note.extend([faint(" · next "), short(&scene.lookahead_label(), 24, theme::TOKEN)]);
    }
    note
}
