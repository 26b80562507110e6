//! Which sheet each pane and overlay holds.

use glrdbg_engine::Engine;

use super::scene::Scene;
use super::sheet::{Room, Sheet, room_in};
use super::{
    answers, chart, compare, conflicts, forest, grammar, input, items, log, menus, predictive,
    shared, sketch, stack, table, triangle,
};
use crate::debugger::controls::action::Picture;
use crate::debugger::model::overlay::OverlayKind;
use crate::debugger::screen::layout::Pane;

impl Scene<'_> {
    /// The room of the overlay if there is one, and else of the focused pane.
    pub fn active(&self) -> (Sheet<'_>, Room) {
        let state = self.state;
        match &state.overlay {
            Some(overlay) => {
                let room = room_in(state.layout().overlay(overlay.kind.size()).1, overlay.viewport);
                (self.overlay(&overlay.kind, room), room)
            }
            None => {
                let room = self.room(state.focus());
                (self.pane(state.focus(), room), room)
            }
        }
    }

    pub fn pane(&self, pane: Pane, room: Room) -> Sheet<'_> {
        match (pane, self.snapshot.engine()) {
            (Pane::Input, _) => input::sheet(self),
            (Pane::Stack, Engine::Earley) => chart::sheet(self, room),
            (Pane::Stack, Engine::Cyk) => triangle::sheet(self, room),
            (Pane::Stack, Engine::Ll) => predictive::stack(self, room),
            (Pane::Stack, _) => stack::sheet(self, room),
            (Pane::Items, Engine::Earley) => chart::items(self, room),
            (Pane::Items, Engine::Cyk) => triangle::items(self, room),
            (Pane::Items, Engine::Ll) => predictive::items(self),
            (Pane::Items, _) => items::sheet(self, room),
            (Pane::Forest, _) if sketch::is_top_down(self) => sketch::outline(self, room),
            (Pane::Forest, _) => forest::sheet(self, room),
            (Pane::Grammar, _) => grammar::sheet(self, room),
            (Pane::Table, Engine::Ll) => predictive::table(self, room),
            (Pane::Table, _) => table::sheet(self, room),
            (Pane::Log, _) => log::sheet(self, room),
        }
    }

    pub fn overlay(&self, kind: &OverlayKind, room: Room) -> Sheet<'_> {
        match kind {
            OverlayKind::Help => menus::help(room),
            OverlayKind::Engines => menus::engines(self.state),
            OverlayKind::Tables => menus::tables(self.state),
            OverlayKind::Breakpoints => menus::breakpoints(self.state, room),
            OverlayKind::Conflicts => conflicts::sheet(self.state, room),
            OverlayKind::Messages => menus::messages(self, room),
            OverlayKind::Overwrite(export) => menus::overwrite(export),
            OverlayKind::Comparison(path, readings) => match self.compared(*path) {
                Some(node) => compare::sheet(node, *readings, room),
                None => Sheet::of(Vec::new()),
            },
            OverlayKind::Answer(_) => answers::sheet(self, room),
            OverlayKind::Ambiguity(index) => answers::ambiguity(self, *index, room),
            OverlayKind::Picture(Picture::Stacks) => stack::plain_stacks(self, room),
            OverlayKind::Picture(Picture::Shared) => shared::sheet(self, room),
            OverlayKind::Picture(Picture::Tree) => sketch::drawing(self, room),
        }
    }

    /// A pane with room to spare, for a file.
    pub fn as_text(&self, pane: Pane) -> String {
        let sheet =
            self.pane(pane, Room { width: 2000, height: 1000, viewport: Default::default() });
        let rows = sheet
            .header
            .iter()
            .cloned()
            .chain((0..sheet.len).map(&sheet.row))
            .chain(sheet.footer.iter().cloned());
        rows.map(|row| format!("{}\n", row.line.to_string().trim_end())).collect()
    }
}
