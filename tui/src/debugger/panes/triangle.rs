//! CYK's triangle in the Stack pane: a column for each first token, and a row for each length.

use std::ops::Range;

use glrdbg_engine::trace::Kind;

use super::grammar::dotted;
use super::scene::Scene;
use super::sheet::{Room, Row, Sheet, Spot};
use crate::debugger::controls::command::Command;
use crate::debugger::model::selection::Selection;
use crate::debugger::screen::text::{excerpt, faint, plain, short, span};
use crate::debugger::screen::theme;

/// Of one symbol in the Items pane.
const MOST_READINGS: usize = 30;

pub fn sheet<'a>(scene: &'a Scene, room: Room) -> Sheet<'a> {
    let tokens = scene.trace.token_count().saturating_sub(1);
    let margin = tokens.to_string().len() + 1;
    let space = room.width.saturating_sub(margin);
    let width = (space / tokens.max(1)).clamp(7, 20);
    let current = current(scene);
    let across = (space / width).max(1);
    let first = current.as_ref().map_or(0, |cell| cell.start.saturating_sub(across / 2));
    let last_first = tokens.saturating_sub(across);
    let centred = first.min(last_first);
    let first = centred.saturating_add_signed(room.viewport.pan).min(last_first);
    let starts = first..tokens.min(first + across);
    let mut footer = Row::default();
    for (column, token) in starts.clone().filter_map(|start| scene.trace.token(start)).enumerate() {
        footer.pad_to(margin + column * width);
        footer.add(short(token.text(), width - 1, theme::TOKEN));
    }
    let home = Some(tokens.saturating_sub(current.as_ref().map_or(1, Range::len)));
    let row = move |from_top: usize| {
        let index = tokens - 1 - from_top;
        let mut row = Row::of([faint(&format!("{:>1$} ", index + 1, margin - 1))]);
        for start in starts.clone().take_while(|start| start + index < tokens) {
            let cell = start..start + index + 1;
            let (column, is_current) = (row.line.width(), Some(&cell) == current.as_ref());
            let (text, style) = match scene.snapshot.cell(cell.start, cell.end) {
                None => ("·".to_owned(), theme::FAINT),
                Some(nodes) if nodes.is_empty() => ("∅".to_owned(), theme::FAINT),
                Some(nodes) => {
                    let names: Vec<_> = nodes.iter().take(width).map(|node| node.name()).collect();
                    (names.join(","), theme::NONTERMINAL)
                }
            };
            row.add(short(&text, width - 1, if is_current { theme::CURRENT } else { style }));
            row.pad_to(column + width);
            let about = scene.about_tokens(cell.clone(), Command::Token(cell.end));
            if start == starts.start || current.as_ref().is_some_and(|own| own.start == start) {
                row.about = about.clone();
            }
            row.spots.push((column..column + width, Spot::Own(about)));
        }
        row
    };
    let note = faint("a cell stands over its first token, as high as it is long");
    Sheet {
        footer: vec![footer],
        panned: true,
        pans: -(centred as isize)..=(last_first - centred) as isize,
        ..Sheet::new(tokens, row)
    }
    .at(home)
    .noted(note)
}

/// The Items pane: the symbols of one cell, each with the ways in which it was found.
pub fn items<'a>(scene: &'a Scene, room: Room) -> Sheet<'a> {
    let Some(cell) = scene.look.selected.tokens.clone().or_else(|| current(scene)) else {
        return Sheet::remark("No cell is filled yet.", room.width);
    };
    let note = span(&format!("cell {cell:?}"), theme::STRONG);
    let nodes = match scene.snapshot.cell(cell.start, cell.end) {
        None => return Sheet::remark("This cell is not filled yet.", room.width).noted(note),
        Some(nodes) if nodes.is_empty() => {
            return Sheet::remark("No symbol derives these tokens.", room.width).noted(note);
        }
        Some(nodes) => nodes,
    };
    let readings: Vec<_> =
        nodes.iter().flat_map(|node| node.readings().take(MOST_READINGS)).collect();
    let len = readings.len();
    let row = move |index: usize| {
        let reading = &readings[index];
        let mut row = Row::of(dotted(reading.rule(), None, usize::MAX));
        row.add(plain(" "));
        for child in reading.children().iter().take(room.width) {
            row.add(faint(&format!(" [{}]", excerpt(child.text(), 20))));
        }
        let about = scene.about_tokens(cell.clone(), Command::Token(cell.end));
        row.about(Selection { rule: Some(reading.rule().number()), ..about })
    };
    Sheet::new(len, row).noted(note)
}

/// The tokens of the cell that the step filled, or of the whole input once it is accepted.
fn current(scene: &Scene) -> Option<Range<usize>> {
    match scene.step.kind() {
        Kind::Accept => Some(0..scene.trace.token_count() - 1).filter(|all| !all.is_empty()),
        _ => Some(scene.step.origin()?..scene.step.position()),
    }
}
