//! The cursor of a pane or a list, and what it selects.

use crate::debugger::controls::action::{Scroll, Way};
use crate::debugger::controls::breakpoint::{Breakpoint, Position};
use crate::debugger::model::selection::{Selection, Viewport};
use crate::debugger::model::state::State;
use crate::debugger::panes::scene::Scene;
use crate::debugger::panes::{self};
use crate::debugger::screen::layout::Pane;

/// Keeps sums of columns far from overflowing.
const FARTHEST_PAN: isize = 10_000;

impl State {
    pub(super) fn scroll(&mut self, scroll: Scroll) {
        let scene = Scene::of(self);
        let (sheet, room) = scene.active();
        let window = sheet.window(&room.viewport, room.height);
        let moved = |from: usize| match scroll {
            Scroll::Line(way) => from.saturating_add_signed(way.sign()),
            Scroll::Page(way) => from.saturating_add_signed(way.sign() * window.len() as isize),
            Scroll::Edge(Way::Forward) => sheet.len,
            Scroll::Edge(Way::Back) | Scroll::Pan(_) => 0,
        };
        let home = if window.contains(&sheet.home.start) { sheet.home.start } else { window.start };
        let row = match (room.viewport.cursor, scroll) {
            // A pane shows no cursor until it is first moved; a list always does.
            (None, Scroll::Line(_)) if self.overlay.is_none() => home,
            (cursor, _) => moved(cursor.unwrap_or(home)),
        };
        let top = moved(window.start).min(sheet.len - window.len());
        let pans = sheet.pans.clone();
        drop(sheet);
        match scroll {
            Scroll::Pan(way) if self.overlay.is_none() && self.focus() == Pane::Input => {
                self.select_next_token(way);
            }
            Scroll::Pan(way) => {
                let pan = (room.viewport.pan + way.sign()).clamp(*pans.start(), *pans.end());
                self.viewport_mut().pan = pan.clamp(-FARTHEST_PAN, FARTHEST_PAN);
            }
            _ if self.overlay.as_ref().is_some_and(|overlay| overlay.kind.is_prose()) => {
                self.viewport_mut().top = Some(top);
            }
            _ => self.select(row, None),
        }
    }

    /// The viewport of the overlay if there is one, and else of the focused pane.
    pub(super) fn viewport_mut(&mut self) -> &mut Viewport {
        let (step, pane) = (self.step().index(), self.focus());
        match &mut self.overlay {
            Some(overlay) => &mut overlay.viewport,
            None => &mut self.looks.entry(step).or_default().viewports[pane as usize],
        }
    }

    /// Puts the cursor on a row, and selects what it stands for, or else this `part` of it.
    pub(super) fn select(&mut self, row: usize, part: Option<Selection>) {
        let scene = Scene::of(self);
        let (sheet, room) = scene.active();
        let Some(row) = sheet.len.checked_sub(1).map(|last| row.min(last)) else { return };
        let top = sheet.window(&room.viewport, room.height).start;
        let mut viewport = Viewport { cursor: Some(row), top: Some(top), ..room.viewport };
        viewport.top = Some(sheet.window(&viewport, room.height).start);
        let about = part.unwrap_or_else(|| (sheet.row)(row).about);
        drop(sheet);
        *self.viewport_mut() = viewport;
        if self.overlay.is_none() {
            self.show_selection(about);
        }
    }

    /// There is one selection: the other panes drop their cursors, and turn to it.
    fn show_selection(&mut self, about: Selection) {
        let focus = self.focus();
        let look = self.look_mut();
        for pane in Pane::ALL.into_iter().filter(|&pane| pane != focus) {
            look.viewports[pane as usize] = Viewport::default();
        }
        if focus != Pane::Items {
            look.trail = Vec::from_iter(about.state);
        }
        look.selected = about;
    }

    fn select_next_token(&mut self, way: Way) {
        let trace = self.trace();
        let selected = self.look().selected.bytes.map(|bytes| trace.token_at(bytes.start));
        let index = selected.unwrap_or(self.step().position()).saturating_add_signed(way.sign());
        if let Some(offset) = trace.token(index).map(|token| token.range().start) {
            self.select_text(offset, None);
        }
    }

    /// Selects `length` bytes of the input, or else the token there.
    pub(super) fn select_text(&mut self, offset: usize, length: Option<usize>) {
        let scene = Scene::of(self);
        let row = panes::input_rows(&scene).row_of(offset);
        let mut about = panes::token_selection(&scene, offset);
        about.bytes = length.map(|length| offset..offset + length).or(about.bytes);
        self.select(row, Some(about));
    }

    pub(super) fn confirm(&mut self) {
        let scene = Scene::of(self);
        let (sheet, room) = scene.active();
        let row = room.viewport.cursor.unwrap_or(sheet.home.start);
        let command = match room.viewport.cursor {
            Some(_) if self.overlay.is_none() => scene.look.selected.command.clone(),
            _ => (row < sheet.len).then(|| (sheet.row)(row).about.command).flatten(),
        };
        drop(sheet);
        if self.overlay.take().is_none() && self.focus() == Pane::Forest {
            self.toggle_fold(row);
        } else if let Some(command) = command {
            self.obey(command);
        }
    }

    pub(super) fn browse_state(&mut self, number: usize) {
        self.set_focus(Pane::Items);
        let look = self.look_mut();
        if look.trail.last() != Some(&number) {
            look.trail.push(number);
        }
        (look.viewports, look.selected) = Default::default();
    }

    pub(super) fn browse_back(&mut self) {
        let look = self.look_mut();
        if look.trail.pop().is_some() {
            (look.viewports, look.selected) = Default::default();
        }
    }

    pub(super) fn toggle_breakpoint(&mut self) {
        let breakpoint = self.breakpoint_on_selection();
        if self.breakpoints.contains(&breakpoint) {
            self.breakpoints.retain(|other| *other != breakpoint);
            self.tell(format!("cleared the breakpoint \"{breakpoint}\""));
        } else {
            self.set_breakpoint(breakpoint);
        }
    }

    fn breakpoint_on_selection(&self) -> Breakpoint {
        let scene = Scene::of(self);
        let (sheet, room) = scene.active();
        let about = match room.viewport.cursor {
            None if !sheet.home.is_empty() && self.focus() != Pane::Input => {
                (sheet.row)(sheet.home.start).about
            }
            _ => scene.look.selected.clone(),
        };
        let (rule, state) = (about.rule.map(Breakpoint::Rule), about.state.map(Breakpoint::State));
        let shown = scene.shown_state().map(|state| Breakpoint::State(state.number()));
        let found = match self.focus() {
            Pane::Input => None,
            Pane::Stack | Pane::Table => state.or(rule),
            Pane::Items => rule.or(state).or(shown),
            _ => rule.or(about.token.map(Breakpoint::Token)).or(state),
        };
        found.unwrap_or_else(|| {
            let offset = about.bytes.unwrap_or(scene.next_bytes()).start;
            let (line, column) = self.wrapped(None).line_and_column(offset);
            Breakpoint::At(Position::Line { line, column })
        })
    }
}
