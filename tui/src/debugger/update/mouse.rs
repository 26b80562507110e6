//! Clicks and the wheel. A click selects, and a click on the selection acts as Enter does.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::{Position, Rect};

use crate::debugger::controls::action::{Move, Scroll, Way};
use crate::debugger::controls::keys::Context;
use crate::debugger::model::state::State;
use crate::debugger::panes::scene::Scene;
use crate::debugger::panes::sheet::Spot;
use crate::debugger::panes::{self};
use crate::debugger::screen::layout::Pane;
use crate::debugger::view;

const WHEEL_ROWS: isize = 3;

impl State {
    pub(super) fn point(&mut self, mouse: MouseEvent) {
        let at = Position::new(mouse.column, mouse.row);
        match mouse.kind {
            MouseEventKind::Down(MouseButton::Left) => {
                self.notice = None;
                self.click(at);
            }
            _ if matches!(self.context(), Context::Prompt | Context::Editor) => {}
            MouseEventKind::ScrollDown => self.wheel(at, Way::Forward),
            MouseEventKind::ScrollUp => self.wheel(at, Way::Back),
            MouseEventKind::ScrollRight => self.scroll(Scroll::Pan(Way::Forward)),
            MouseEventKind::ScrollLeft => self.scroll(Scroll::Pan(Way::Back)),
            _ => {}
        }
    }

    /// Scrolls the pane under the pointer; under the panes, steps.
    fn wheel(&mut self, at: Position, way: Way) {
        let layout = self.layout();
        match layout.slots.iter().find(|slot| slot.area.contains(at)) {
            _ if self.overlay.is_some() => self.scroll(Scroll::Line(way)),
            None => self.travel(Move::Step(way)),
            Some(slot) => {
                let scene = Scene::of(self);
                let room = scene.room(slot.shown);
                let top = scene.pane(slot.shown, room).window(&room.viewport, room.height).start;
                let viewport = &mut self.look_mut().viewports[slot.shown as usize];
                viewport.top = Some(top.saturating_add_signed(way.sign() * WHEEL_ROWS));
                viewport.cursor = None;
            }
        }
    }

    fn click(&mut self, at: Position) {
        let layout = self.layout();
        let slot = layout.slots.iter().find(|slot| slot.area.contains(at));
        if layout.hints.contains(at) {
            view::hint_at(self, layout.hints, at.x).into_iter().for_each(|action| self.act(action));
        } else if self.prompt.is_some() {
            self.prompt = None;
        } else if let Some(overlay) = &self.overlay {
            match layout.overlay(overlay.kind.size()) {
                (frame, _) if !frame.contains(at) => self.overlay = None,
                (_, inner) => self.click_row(inner, at),
            }
        } else if let Some(slot) = slot {
            if self.editing.is_some() && slot.shown != Pane::Input {
                return self.stop_editing();
            }
            let tab = slot.titles().find(|(_, area)| area.contains(at));
            self.set_focus(tab.map_or(slot.shown, |(pane, _)| pane));
            self.click_row(slot.inner(), at);
        }
    }

    fn click_row(&mut self, area: Rect, at: Position) {
        if !area.contains(at) {
            return;
        }
        let scene = Scene::of(self);
        let (sheet, room) = scene.active();
        let (line, column) = (usize::from(at.y - area.y), usize::from(at.x - area.x));
        let mut window = sheet.window(&room.viewport, room.height);
        let under = line.checked_sub(sheet.header.len()).and_then(|line| window.nth(line));
        let row = under.map(&sheet.row).or_else(|| sheet.header.get(line).cloned());
        let mut spots = row.into_iter().flat_map(|row| row.spots);
        let (index, mut part) = match spots.find(|(columns, _)| columns.contains(&column)) {
            Some((_, Spot::Row(index))) => (Some(index), None),
            Some((_, Spot::Own(about))) => (under, Some(about)),
            None => (under, None),
        };
        drop(sheet);
        let Some(index) = index else { return };
        if self.overlay.is_none() && self.focus() == Pane::Input {
            let offset = panes::offset_under(&scene, index, column);
            if self.editing.is_some() {
                return self.input.place_caret(offset);
            }
            part = Some(panes::token_selection(&scene, offset));
        }
        let is_same_part = part.as_ref().is_none_or(|part| *part == scene.look.selected);
        if room.viewport.cursor == Some(index) && is_same_part {
            self.confirm();
        } else {
            self.select(index, part);
        }
    }
}
