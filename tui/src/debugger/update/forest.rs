//! Folding the forest, and choosing among its readings and trees.

use crate::debugger::controls::action::{ForestAction, Way};
use crate::debugger::forest::folds::Path;
use crate::debugger::forest::outline::Content;
use crate::debugger::forest::reading::Opened;
use crate::debugger::model::overlay::{Overlay, OverlayKind};
use crate::debugger::model::state::{Paging, State};
use crate::debugger::panes::scene::Scene;
use crate::debugger::screen::layout::Pane;

impl State {
    pub(super) fn act_on_forest(&mut self, action: ForestAction) {
        self.set_focus(Pane::Forest);
        match action {
            ForestAction::UnfoldAll => self.unfold_all(),
            ForestAction::Reading(way) => self.next_reading(way),
            ForestAction::Tree(way) => self.turn_page(Paging::Turn(way)),
            ForestAction::Compare => self.compare(),
            ForestAction::Side(side, way) => self.change_side(side, way),
            ForestAction::Chains => {
                self.folds.chains = !self.folds.chains;
                self.leave_rows();
            }
        }
    }

    /// The step that made the selected node.
    pub(super) fn origin(&self) -> Option<usize> {
        let scene = Scene::of(self);
        let outline = scene.outline();
        Some(self.trace().step_of(outline.entry(scene.forest_row(&outline))?.node))
    }

    pub(super) fn toggle_fold(&mut self, row: usize) {
        let mut folds = self.folds.clone();
        match Scene::of(self).outline().lines.get(row).map(|line| &line.content) {
            Some(Content::Node(entry)) => _ = folds.open.insert(entry.path, !entry.open),
            Some(Content::Earlier(parent)) => *folds.lengthened.entry(*parent).or_default() += 1,
            None => return,
        }
        self.folds = folds;
        self.select(row, None);
    }

    fn unfold_all(&mut self) {
        let scene = Scene::of(self);
        let (outline, mut folds) = (scene.outline(), self.folds.clone());
        let row = scene.forest_row(&outline);
        outline.entry(row).into_iter().for_each(|entry| folds.unfold_all(entry.node, entry.path));
        self.folds = folds;
        self.select(row, None);
    }

    /// Selects the ambiguous node nearest to the cursor, unfolding the way to it. Gives its path,
    /// its present reading and how many it has.
    fn select_ambiguity(&mut self) -> Option<(Path, (usize, usize))> {
        let scene = Scene::of(self);
        let outline = scene.outline();
        let Some(lineage) = outline.way_to_ambiguity(scene.forest_row(&outline), &self.folds)
        else {
            self.complain("no node here has several readings; a goes to the next that has");
            return None;
        };
        let path = *lineage.first()?;
        self.folds.open.extend(lineage.into_iter().map(|path| (path, true)));
        let scene = Scene::of(self);
        let outline = scene.outline();
        let row = outline.row_of(path)?;
        let reading = outline.entry(row)?.opened.as_ref()?.reading;
        self.select(row, None);
        Some((path, reading))
    }

    fn next_reading(&mut self, way: Way) {
        if let Some((path, (index, count))) = self.select_ambiguity() {
            self.folds.readings.insert(path, way.round(index, count));
            self.page = None;
            self.select_path(path);
        }
    }

    /// Follows a node, as another reading can unfold other rows above it.
    pub(super) fn select_path(&mut self, path: Path) {
        if let Some(row) = Scene::of(self).outline().row_of(path) {
            self.select(row, None);
        }
    }

    fn compare(&mut self) {
        let is_about_step = self.look().viewports[Pane::Forest as usize].cursor.is_none()
            && self.step().adds_reading();
        let before = self.step().index();
        if is_about_step && self.seek_ambiguous_node() {
            // The pane may not reach that node, or may show only an end of it.
            let scene = Scene::of(self);
            let outline = scene.outline();
            let is_it = |row: &usize| {
                outline
                    .entry(*row)
                    .is_some_and(|it| Some(it.node) == scene.ambiguous_node() && it.readings() > 1)
            };
            match (0..outline.lines.len()).find(is_it) {
                Some(row) => self.select(row, None),
                None => return self.open(OverlayKind::Comparison(Path::TOP, [0, 1])),
            }
        } else if is_about_step {
            self.session.trace.seek(before);
            return self.complain(
                "the rule that gains this reading is not finished here; # lists those that last",
            );
        }
        if let Some((path, (index, count))) = self.select_ambiguity() {
            self.open(OverlayKind::Comparison(path, [index, Way::Forward.round(index, count)]));
        }
    }

    /// A reading may be found before its node is whole, so this steps on until it is.
    fn seek_ambiguous_node(&mut self) -> bool {
        const FOLLOWED: usize = 2000;
        let first = self.step().index();
        (first..first + FOLLOWED).any(|step| {
            self.session.trace.seek(step) == step && Scene::of(self).ambiguous_node().is_some()
        })
    }

    fn change_side(&mut self, side: usize, way: Way) {
        let Some(Overlay { kind: OverlayKind::Comparison(path, mut readings), .. }) = self.overlay
        else {
            return;
        };
        let compared = Scene::of(self)
            .compared(path)
            .and_then(|node| Some(Opened::of(node, readings[side], usize::MAX)?.reading.1));
        let count = compared.unwrap_or(1);
        readings[side] = way.round(readings[side], count);
        if readings[0] == readings[1] {
            readings[if count > 2 { side } else { 1 - side }] = way.round(readings[side], count);
        }
        self.open(OverlayKind::Comparison(path, readings));
    }

    /// Drops every cursor in the forest, whose rows have changed.
    fn leave_rows(&mut self) {
        for look in self.looks.values_mut() {
            if std::mem::take(&mut look.viewports[Pane::Forest as usize]).cursor.is_some() {
                look.selected = Default::default();
            }
        }
    }
}
