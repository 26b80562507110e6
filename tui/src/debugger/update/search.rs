//! Searching a pane or a list. A pattern without capitals matches in any case.

use crate::debugger::controls::action::Way;
use crate::debugger::model::state::State;
use crate::debugger::panes::scene::Scene;
use crate::debugger::screen::layout::Pane;

/// One search makes no more rows than this, so that a log of millions of steps cannot hold the keys.
const MOST_ROWS: usize = 100_000;

impl State {
    pub(super) fn find(&mut self, way: Way) {
        if self.search.is_empty() {
            return self.complain("there is no search yet: / starts one");
        }
        let is_found = match self.overlay.is_none() && self.focus() == Pane::Input {
            true => self.find_in_input(way),
            false => self.find_in_rows(way),
        };
        if !is_found {
            self.complain(format!("\"{}\" is not found here", self.search));
        }
    }

    fn find_in_input(&mut self, way: Way) -> bool {
        let (text, pattern) = (self.comparable(self.input.text()), self.search.as_str());
        let from = match self.look().selected.bytes {
            Some(bytes) => bytes.start + usize::from(way == Way::Forward),
            None => Scene::of(self).next_bytes().start,
        };
        let (before, after) = text.split_at(text.ceil_char_boundary(from.min(text.len())));
        let found = match way {
            Way::Forward => {
                after.find(pattern).map(|at| before.len() + at).or_else(|| text.find(pattern))
            }
            Way::Back => before.rfind(pattern).or_else(|| text.rfind(pattern)),
        };
        found.map(|offset| self.select_text(offset, Some(self.search.len()))).is_some()
    }

    fn find_in_rows(&mut self, way: Way) -> bool {
        let scene = Scene::of(self);
        let (sheet, room) = scene.active();
        let top = sheet.window(&room.viewport, room.height).start;
        let first = room.viewport.cursor.map_or(top, |cursor| way.round(cursor, sheet.len));
        let rows = std::iter::successors(Some(first), |&row| Some(way.round(row, sheet.len)));
        let matches =
            |row| self.comparable(&(sheet.row)(row).line.to_string()).contains(&self.search);
        let mut rows = rows.take(sheet.len).enumerate();
        let found = rows.find(|&(count, row)| count == MOST_ROWS || matches(row));
        drop(sheet);
        let Some((count, row)) = found else { return false };
        self.select(row, None);
        if count == MOST_ROWS {
            self.complain(format!("no match in these {MOST_ROWS} rows; n and N search on"));
        }
        true
    }

    /// `text` with every byte in its place.
    fn comparable(&self, text: &str) -> String {
        match self.search.contains(char::is_uppercase) {
            true => text.to_owned(),
            false => text.to_ascii_lowercase(),
        }
    }
}
