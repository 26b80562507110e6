//! The Log pane: every step up to the present one.

use glrdbg_engine::trace::{Kind, Step};
use ratatui::style::Style;

use super::scene::Scene;
use super::sheet::{Room, Row, Sheet};
use crate::debugger::controls::command::Command;
use crate::debugger::model::selection::Selection;
use crate::debugger::screen::text::{faint, plain, span};
use crate::debugger::screen::theme;

/// A pane this wide has room for whole sentences.
const WIDE: usize = 75;

pub fn sheet<'a>(scene: &'a Scene, room: Room) -> Sheet<'a> {
    let now = scene.step.index();
    let digits = now.to_string().len();
    let row = move |index: usize| {
        let Some(step) = scene.trace.step(index) else { return Row::default() };
        let text = if room.width >= WIDE { step.explanation() } else { step.action() };
        let style = match badge(step).1 {
            _ if index == now => theme::STRONG,
            theme::STRONG => theme::PLAIN,
            special => special.not_bold(),
        };
        let about = Selection {
            rule: step.rule().map(|rule| rule.number()),
            state: step.target().or(step.state()).map(|state| state.number()),
            bytes: step.node().or(step.token()).map(|node| node.range()),
            ..Selection::command(Command::Step(index))
        };
        Row::of([faint(&format!("{index:>digits$}")), plain(" "), span(&text, style)]).about(about)
    };
    Sheet::new(now + 1, row).at(Some(now))
}

/// A word for the kind of step, and its style.
pub fn badge(step: Step) -> (String, Style) {
    let style = match step.kind() {
        _ if step.merges() => return ("merge".to_owned(), theme::MERGED),
        Kind::Fork | Kind::Ambiguity | Kind::Restart => theme::MARKED,
        Kind::Drop | Kind::Error | Kind::Fault | Kind::Discard | Kind::Pop => theme::BAD,
        Kind::Accept => theme::GOOD,
        _ => theme::STRONG,
    };
    (format!("{:?}", step.kind()).to_lowercase(), style)
}
