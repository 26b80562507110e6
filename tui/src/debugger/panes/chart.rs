//! Earley's chart: the latest sets side by side in the Stack pane, and one in full under Items.

use std::ops::Range;

use glrdbg_engine::trace::{Kind, Step};

use super::grammar::dotted;
use super::log::badge;
use super::scene::Scene;
use super::sheet::{Room, Row, Sheet, Spot};
use crate::debugger::controls::command::Command;
use crate::debugger::model::selection::Selection;
use crate::debugger::screen::text::{clip, faint, label, plain, short, span};
use crate::debugger::screen::theme;

/// The columns of a set: enough for a short item, and few enough that two sets fit most screens.
const NARROWEST: usize = 16;
const WIDEST: usize = 46;
/// How many items of a set decide its width.
const SAMPLE: usize = 40;

pub fn sheet<'a>(scene: &'a Scene, room: Room) -> Sheet<'a> {
    let now = scene.step.position();
    let last = now.saturating_add_signed(room.viewport.pan.min(0));
    let (mut sets, mut space) = (Vec::new(), room.width + 2);
    for position in (0..=last).rev() {
        let steps = set(scene, position);
        let items = steps.clone().take(SAMPLE).filter_map(|index| scene.trace.step(index));
        let widest = items.map(|step| item(scene, step, usize::MAX).line.width()).max();
        let width = widest.unwrap_or(0).clamp(NARROWEST, WIDEST).min(space.saturating_sub(2));
        if width < NARROWEST && !sets.is_empty() {
            break;
        }
        space = space.saturating_sub(width + 2);
        sets.insert(0, (position, steps, width));
    }
    let mut header = Row::default();
    for &(position, _, width) in &sets {
        let end = header.line.width() + width + 2;
        header.line.extend(clip(title(scene, position).line, 0, width));
        header.pad_to(end);
    }
    let len = sets.iter().map(|(_, steps, _)| steps.len()).max().unwrap_or(0);
    let home = set(scene, now).len().checked_sub(1).filter(|_| last == now);
    let row = move |index: usize| {
        let mut row = Row::default();
        for (_, steps, width) in &sets {
            let start = row.line.width();
            if let Some(step) = steps.clone().nth(index).and_then(|at| scene.trace.step(at)) {
                let own = item(scene, step, *width);
                row.line.extend(clip(own.line, 0, *width));
                row.spots.push((start..start + width, Spot::Own(own.about.clone())));
                row.about = own.about;
            }
            row.pad_to(start + width + 2);
        }
        row
    };
    let left_out = if scene.state.session.built.setup.textbook {
        ""
    } else {
        " · only what can go on (:textbook shows all)"
    };
    let note = faint(&format!("[item, its first set]{left_out}"));
    Sheet { header: vec![header], panned: true, pans: -(now as isize)..=0, ..Sheet::new(len, row) }
        .at(home)
        .noted(note)
}

pub fn items<'a>(scene: &'a Scene, room: Room) -> Sheet<'a> {
    let position = scene.look.selected.tokens.as_ref().map_or(scene.step.position(), |set| set.end);
    let steps = set(scene, position);
    let home = steps.contains(&scene.step.index()).then(|| steps.len() - 1);
    let row = move |index: usize| {
        let Some(step) = scene.trace.step(steps.start + index) else { return Row::default() };
        let own = item(scene, step, room.width.saturating_sub(9));
        let mut row = Row::of([faint(&format!("{:<9.8}", badge(step).0))]).about(own.about);
        row.line.extend(own.line);
        row
    };
    Sheet::new(set(scene, position).len(), row)
        .at(home)
        .noted(span(&format!("set {position}"), theme::STRONG))
}

/// The steps that have filled a set so far.
fn set(scene: &Scene, position: usize) -> Range<usize> {
    let steps = scene.trace.steps_at(position);
    let mut steps = steps.start..steps.end.min(scene.step.index() + 1).max(steps.start);
    let is_item = |index: usize| {
        scene
            .trace
            .step(index)
            .is_some_and(|step| step.dot().is_some() || step.kind() == Kind::Leap)
    };
    while !steps.is_empty() && !is_item(steps.start) {
        steps.start += 1;
    }
    while !steps.is_empty() && !is_item(steps.end - 1) {
        steps.end -= 1;
    }
    steps
}

fn title(scene: &Scene, position: usize) -> Row {
    let mut row = Row::of([span(&format!("set {position}"), theme::STRONG)]);
    if let Some(token) = scene.trace.token_into(position) {
        row.line.extend([faint(" after "), short(&label(token.text(), true), 20, theme::TOKEN)]);
    }
    row
}

fn item(scene: &Scene, step: Step, columns: usize) -> Row {
    let origin = step.origin().unwrap_or(step.position());
    let style = if step.index() == scene.step.index() { theme::CURRENT } else { theme::FAINT };
    let again = if step.merges() { span("◆", theme::MARKED) } else { plain(" ") };
    let (mut row, end) = (Row::of([again]), format!(", {origin}]"));
    match step.rule() {
        Some(rule) => {
            row.add(span("[", style));
            row.line.extend(dotted(rule, step.dot(), columns.saturating_sub(2 + end.len())));
            row.add(span(&end, style));
        }
        None => row.add(faint(&step.action())),
    }
    row.about(Selection {
        rule: step.rule().map(|rule| rule.number()),
        ..scene.about_tokens(origin..step.position(), Command::Step(step.index()))
    })
}
