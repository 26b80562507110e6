//! Folding the forest, and choosing among its readings and trees.

use glrdbg_engine::Count;
use num_bigint::BigUint;

use crate::debugger::action::{ForestAction, Way};
use crate::debugger::layout::Pane;
use crate::debugger::outline::{Content, Path};
use crate::debugger::panes::Scene;
use crate::debugger::state::{Overlay, OverlayKind, Page, State};

impl State {
    pub(super) fn act_on_forest(&mut self, action: ForestAction) {
        self.set_focus(Pane::Forest);
        match action {
            ForestAction::UnfoldAll => self.unfold_all(),
            ForestAction::Reading(way) => self.next_reading(way),
            ForestAction::Tree(way) => self.next_tree(way),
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
    fn select_path(&mut self, path: Path) {
        if let Some(row) = Scene::of(self).outline().row_of(path) {
            self.select(row, None);
        }
    }

    fn compare(&mut self) {
        if let Some((path, (index, count))) = self.select_ambiguity() {
            self.open(OverlayKind::Comparison(path, [index, Way::Forward.round(index, count)]));
        }
    }

    fn change_side(&mut self, side: usize, way: Way) {
        let Some(Overlay { kind: OverlayKind::Comparison(path, mut readings), .. }) = self.overlay
        else {
            return;
        };
        let count = Scene::of(self).outline().entry_at(path).map_or(1, |entry| entry.readings());
        readings[side] = way.round(readings[side], count);
        if readings[0] == readings[1] {
            readings[if count > 2 { side } else { 1 - side }] = way.round(readings[side], count);
        }
        self.open(OverlayKind::Comparison(path, readings));
    }

    fn next_tree(&mut self, way: Way) {
        let scene = Scene::of(self);
        let Some(root) = scene.selected_root() else {
            return self.complain("nothing is built yet");
        };
        let number = |count: &Count| count.to_string().parse::<BigUint>().ok();
        let page = self.page.as_ref();
        let page =
            page.filter(|page| (page.step, page.root) == (scene.step.index(), Path::of_root(root)));
        let (first, last) = (BigUint::from(1u8), number(&root.count()));
        // Untouched, a finite forest shows its first tree.
        let shown = (self.folds.readings.is_empty() && last.is_some()).then(|| first.clone());
        let next = match (page.and_then(|page| number(&page.number)).or(shown), way) {
            (Some(now), Way::Forward) if Some(&now) != last.as_ref() => now + 1u8,
            (Some(now), Way::Back) if now > first => now - 1u8,
            (_, Way::Back) => last.unwrap_or(first),
            (_, Way::Forward) => first,
        };
        if let Ok(next) = next.to_string().parse() {
            self.show_tree(next);
        }
    }

    pub(super) fn show_tree(&mut self, number: Count) {
        let scene = Scene::of(self);
        let Some(root) = scene.selected_root() else {
            return self.complain("nothing is built yet");
        };
        let total = root.count();
        if total == Count::from(1) {
            return self.tell(format!("this is the only tree of {}", root.name()));
        }
        let Some(tree) = root.nth(&number) else {
            return self.complain(match total.is_infinite() {
                true => format!("tree {number} of an infinite forest is out of reach"),
                false => format!("there is no tree {number}: they count from 1 to {total}"),
            });
        };
        let mut folds = self.folds.clone();
        folds.show_tree(&tree);
        let page = Page { step: scene.step.index(), root: Path::of_root(root), number, total };
        let had_cursor = scene.look.places[Pane::Forest as usize].cursor.is_some();
        let path = page.root;
        // The pane's title may have to round the numbers.
        self.tell(page.title(60));
        (self.folds, self.page) = (folds, Some(page));
        self.set_focus(Pane::Forest);
        if had_cursor {
            self.select_path(path);
        }
    }

    /// Drops every cursor in the forest, whose rows have changed.
    fn leave_rows(&mut self) {
        for look in self.looks.values_mut() {
            if std::mem::take(&mut look.places[Pane::Forest as usize]).cursor.is_some() {
                look.selected = Default::default();
            }
        }
    }
}
