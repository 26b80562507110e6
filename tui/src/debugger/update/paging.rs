//! Paging through whole trees.

use glrdbg_engine::Count;
use num_bigint::BigUint;

use crate::debugger::controls::action::Way;
use crate::debugger::forest::folds::Path;
use crate::debugger::model::state::{Page, Paging, State};
use crate::debugger::panes::scene::Scene;
use crate::debugger::screen::layout::Pane;

/// In a parse of more steps, finding a tree is a noticeable wait.
const QUICK_STEPS: usize = 200_000;
/// A change that lies deeper than this stays folded.
const DEEPEST_SHOWN: usize = 2000;

impl State {
    pub(super) fn turn_page(&mut self, paging: Paging) {
        self.paging = Some(paging);
        if self.step().index() <= QUICK_STEPS {
            self.finish_paging();
        }
    }

    pub(super) fn finish_paging(&mut self) {
        if let Some(Err(reason)) = self.paging.take().map(|paging| self.show_tree(paging)) {
            self.complain(reason);
        }
    }

    fn show_tree(&mut self, paging: Paging) -> Result<(), String> {
        let scene = Scene::of(self);
        let root = scene.selected_root().ok_or("nothing is built yet")?;
        let (step, path) = (scene.step.index(), Path::of_root(root));
        let page = self.page.as_ref().filter(|page| (page.step, page.root) == (step, path));
        let total = page
            .map(|page| page.total.clone())
            .or_else(|| root.count_unless(&self.slow_work))
            .ok_or("interrupted")?;
        if total == Count::from(1) {
            self.tell(format!("this is the only tree of {}", root.name()));
            return Ok(());
        }
        // Untouched, a finite forest shows its first tree.
        let first =
            (self.folds.readings.is_empty() && !total.is_infinite()).then(|| Count::from(1));
        let number = match paging {
            Paging::To(number) => number,
            Paging::Turn(way) => {
                neighbour(page.map(|it| &it.number).or(first.as_ref()), &total, way)
            }
        };
        if number == Count::from(0) || number > total {
            return Err(format!("there is no tree {number}: they count from 1 to {total}"));
        }
        let mut folds = self.folds.clone();
        let changed =
            root.nth_unless(&number, &self.slow_work).and_then(|tree| folds.show_tree(&tree));
        if self.slow_work.is_cancelled() {
            return Err("interrupted".to_owned());
        }
        let changed =
            changed.ok_or(format!("tree {number} is out of reach; try an earlier one"))?;
        let page = Page { step, root: path, number, total };
        // The pane's title may have to round the numbers.
        self.tell(page.title(60));
        (self.folds, self.page) = (folds, Some(page));
        self.set_focus(Pane::Forest);
        self.reveal(&changed);
        Ok(())
    }

    /// Selects the first of `lineage` if it is out of view, or if there is a cursor to move.
    fn reveal(&mut self, lineage: &[Path]) {
        let Some(&path) = lineage.first().filter(|_| lineage.len() <= DEEPEST_SHOWN) else {
            return;
        };
        let scene = Scene::of(self);
        let (outline, room) = (scene.outline(), scene.room(Pane::Forest));
        let window = scene.pane(Pane::Forest, room).window(&room.viewport, room.height);
        let is_open = |row| window.contains(&row) && outline.entry(row).is_some_and(|it| it.open);
        if room.viewport.cursor.is_some() || !outline.row_of(path).is_some_and(is_open) {
            self.folds.open.extend(lineage.iter().map(|&path| (path, true)));
            self.select_path(path);
        }
    }
}

/// The next or previous number in a ring of `total`. An infinite one stops at 1.
fn neighbour(now: Option<&Count>, total: &Count, way: Way) -> Count {
    let first = Count::from(1);
    let number = now.and_then(|now| now.to_string().parse::<BigUint>().ok());
    let next = match (number, way) {
        (Some(number), Way::Forward) if now != Some(total) => number + 1u8,
        (Some(number), Way::Back) if now > Some(&first) => number - 1u8,
        (_, Way::Back) if !total.is_infinite() => return total.clone(),
        _ => return first,
    };
    next.to_string().parse().unwrap_or(first)
}
