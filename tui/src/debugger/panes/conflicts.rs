//! The list of conflicts, each with its verdict and example, under the details of the selected one.

use glrdbg_engine::explain::{Conflict, Verdict};

use super::sheet::{Room, Row, Sheet};
use crate::debugger::controls::command::Command;
use crate::debugger::model::selection::Selection;
use crate::debugger::model::state::{Conflicts, State};
use crate::debugger::screen::text::{excerpt, faint, plain, short, span, wrap_words};
use crate::debugger::screen::theme;

/// Fixed, so that the list stands still.
const DETAIL_ROWS: usize = 7;

pub fn sheet(state: &State, room: Room) -> Sheet<'_> {
    let Conflicts::Ready(report, last) = &state.conflicts else {
        return Sheet::remark("Looking for examples…", room.width);
    };
    let all = report.conflicts();
    let Some(selected) = all.get(room.viewport.cursor.unwrap_or(*last)) else {
        let text = match &state.session.built.setup.trial {
            Some(trial) => format!(
                "With fix {0}, no conflict is left. `glrdbg explain --fix {0} --write` applies it to the file.",
                trial.index + 1
            ),
            None => format!("The {} table has no conflict.", report.table().title()),
        };
        return Sheet::remark(&text, room.width);
    };
    let mut header = details(selected, room.width);
    header.resize(DETAIL_ROWS.min(room.height / 2), Row::default());
    header
        .push(Row::of([span("state  token           verdict    example", theme::FAINT.italic())]));
    let (shift_reduce, reduce_reduce) = (report.shift_reduce(), report.reduce_reduce());
    let note = format!(
        "{shift_reduce} shift/reduce, {reduce_reduce} reduce/reduce · Enter loads the example"
    );
    let row = move |index: usize| {
        row(&all[index], room.width).about(Selection::command(Command::Example(index)))
    };
    Sheet { header, ..Sheet::new(all.len(), row) }.at(Some(*last)).noted(faint(&note))
}

fn row(conflict: &Conflict, width: usize) -> Row {
    let mut row = Row::of([span(&format!("{:>5}  ", conflict.state()), theme::STRONG)]);
    row.add(short(conflict.token(), 15, theme::TOKEN));
    row.pad_to(23);
    let style = if conflict.verdict() == Verdict::Ambiguous { theme::MARKED } else { theme::PLAIN };
    row.add(span(&format!("{:<11}", conflict.verdict()), style));
    row.add(match conflict.examples().first() {
        Some(example) => plain(&excerpt(example.text(), width.saturating_sub(34).max(10))),
        None => faint("none was found"),
    });
    row
}

fn details(conflict: &Conflict, width: usize) -> Vec<Row> {
    let reason = wrap_words(&format!("{}: {}", conflict.root(), conflict.reason()), width);
    let mut rows: Vec<Row> = reason.iter().map(|line| Row::of([plain(line)])).collect();
    for branch in conflict.branches() {
        rows.extend(branch.items().take(2).map(|(item, place)| {
            let action = span(&format!("  {:<7}", branch.action()), theme::KEY);
            Row::of([action, plain(item), faint(&format!("  line {}", place.line()))])
        }));
    }
    let advice = conflict.advice().map(|advice| wrap_words(advice, width)).unwrap_or_default();
    rows.extend(advice.iter().map(|line| Row::of([faint(line)])));
    rows
}
