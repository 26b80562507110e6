//! The trees of one step as plain data: drawn top-down over the text, or under `ll` as an outline from the top.

use glrdbg_engine::trace::Kind;
use glrdbg_engine::{Engine, Node};
use ratatui::text::Span;

use super::canvas::Canvas;
use super::forest::name;
use super::scene::Scene;
use super::sheet::{Room, Row, Sheet};
use crate::debugger::forest::folds::Path;
use crate::debugger::model::selection::Selection;
use crate::debugger::screen::text::{excerpt, faint, plain, short, span};
use crate::debugger::screen::theme;

/// A larger tree is of no use as a drawing.
const MOST_NODES: usize = 600;
/// How many of the LL parser's open rules are shown.
const MOST_OPEN: usize = 100;
const LABEL_COLUMNS: usize = 20;

/// A node of a sketch. Children come after their parents, and siblings from the left.
struct Entry<'f> {
    label: Span<'static>,
    parent: Option<usize>,
    depth: usize,
    node: Option<Node<'f>>,
}

#[derive(Default)]
struct Sketch<'f> {
    entries: Vec<Entry<'f>>,
    is_cut: bool,
}

impl<'f> Sketch<'f> {
    /// `depth` bounds how far finished nodes are opened.
    fn of(scene: &Scene<'f>, depth: usize) -> Self {
        let mut sketch = Sketch::default();
        if !is_top_down(scene) {
            let roots: Vec<Node> = scene.snapshot.nodes().take(MOST_NODES).collect();
            roots.into_iter().rev().for_each(|root| sketch.add_tree(scene, root, None, depth));
            return sketch;
        }
        let mut finished = scene.snapshot.nodes();
        let open = scene.snapshot.open_rules().take(MOST_OPEN);
        let open: Vec<_> = open
            .map(|(rule, count)| (rule, Vec::from_iter(finished.by_ref().take(count))))
            .collect();
        let mut parents = Vec::new();
        for (rule, children) in open.iter().rev() {
            let parent = sketch.add(
                short(rule.head(), LABEL_COLUMNS, theme::MERGED),
                parents.last().copied(),
                None,
            );
            children
                .iter()
                .rev()
                .for_each(|&child| sketch.add_tree(scene, child, Some(parent), depth));
            parents.push(parent);
        }
        for (level, ((rule, children), &parent)) in
            open.iter().zip(parents.iter().rev()).enumerate()
        {
            for symbol in rule.symbols().skip(children.len() + usize::from(level > 0)) {
                sketch.add(
                    short(&format!("{symbol} ?"), LABEL_COLUMNS, theme::FAINT),
                    Some(parent),
                    None,
                );
            }
            if rule.symbols().len() == 0 {
                sketch.add(faint("ε"), Some(parent), None);
            }
        }
        if open.is_empty() {
            sketch.add(faint(&format!("{} ?", scene.trace.parser().grammar().start())), None, None);
        }
        sketch
    }

    fn add(
        &mut self,
        label: Span<'static>,
        parent: Option<usize>,
        node: Option<Node<'f>>,
    ) -> usize {
        let depth = parent.map_or(0, |parent| self.entries[parent].depth + 1);
        self.entries.push(Entry { label, parent, depth, node });
        self.entries.len() - 1
    }

    /// With the readings that the user has chosen.
    fn add_tree(&mut self, scene: &Scene, root: Node<'f>, parent: Option<usize>, depth: usize) {
        let mut pending = vec![(root, Path::of_root(root), parent, depth)];
        while let Some((node, path, parent, depth)) = pending.pop() {
            let entry = scene.state.folds.entry(node, path);
            let label = match &entry.opened {
                None => {
                    short(&excerpt(entry.node.text(), LABEL_COLUMNS), LABEL_COLUMNS, theme::TOKEN)
                }
                Some(opened) if opened.reading.1 > 1 => {
                    span(&format!("{} ◆", node.name()), theme::MARKED)
                }
                Some(opened) => {
                    opened.rule.label().map_or(name(entry.node), |it| span(it, theme::NONTERMINAL))
                }
            };
            let own = Some(self.add(label, parent, Some(entry.node)));
            let Some(opened) = entry.opened.filter(|_| depth > 0) else { continue };
            self.is_cut |= opened.partial || self.entries.len() + pending.len() > MOST_NODES;
            if opened.children.is_empty() {
                self.add(faint("ε"), own, None);
            } else if !self.is_cut {
                let children = opened.children.iter().rev().enumerate();
                pending.extend(
                    children.map(|(at, &child)| (child, entry.path.child(at), own, depth - 1)),
                );
            }
        }
    }

    fn children(&self) -> Vec<Vec<usize>> {
        let mut children = vec![Vec::new(); self.entries.len()];
        self.entries.iter().enumerate().for_each(|(index, entry)| {
            entry.parent.into_iter().for_each(|it| children[it].push(index))
        });
        children
    }
}

/// Whether the tree is growing from the top.
pub fn is_top_down(scene: &Scene) -> bool {
    scene.snapshot.engine() == Engine::Ll && scene.step.kind() != Kind::Accept
}

/// The Forest pane under `ll`.
pub fn outline<'a>(scene: &'a Scene, room: Room) -> Sheet<'a> {
    let sketch = Sketch::of(scene, 0);
    let (children, entries) = (sketch.children(), &sketch.entries);
    let is_last = |index: usize| {
        entries[index].parent.is_none_or(|parent| children[parent].last() == Some(&index))
    };
    let row = |(index, entry): (usize, &Entry)| {
        let lineage = std::iter::successors(Some(index), |&at| entries[at].parent)
            .take(entry.depth.min(room.width / 4));
        let mut guides: Vec<_> = lineage
            .map(|at| {
                [["│ ", "  "], ["├ ", "└ "]][usize::from(at == index)][usize::from(is_last(at))]
            })
            .collect();
        guides.reverse();
        let mut row = Row::of([faint(&guides.concat()), entry.label.clone()]);
        if let Some(node) = entry.node.filter(|node| !node.is_token()) {
            row.line.extend([plain("  "), faint(&excerpt(node.text(), room.width / 2))]);
        }
        row.about(entry.node.map(Selection::node).unwrap_or_default())
    };
    let begun = entries.iter().rposition(|entry| entry.label.style != theme::FAINT);
    Sheet::of(entries.iter().enumerate().map(row).collect())
        .at(begun)
        .noted(faint("from the top; ? is still to find"))
}

/// Each node stands over the middle of its children, and the tokens in one row under all.
pub fn drawing<'a>(scene: &'a Scene, room: Room) -> Sheet<'a> {
    let sketch = Sketch::of(scene, usize::MAX);
    if sketch.is_cut || sketch.entries.is_empty() {
        let too_large = "This tree is too large to draw here. u folds chains in the Forest pane, and s exports it as SVG.";
        return Sheet::remark(
            if sketch.is_cut { too_large } else { "Nothing is built yet." },
            room.width,
        );
    }
    let (children, entries) = (sketch.children(), &sketch.entries);
    let mut widths = vec![0; entries.len()];
    for index in (0..entries.len()).rev() {
        widths[index] = children[index]
            .iter()
            .map(|&child| widths[child])
            .sum::<usize>()
            .max(entries[index].label.width().max(1) + 1);
    }
    let (mut lefts, mut next_root) = (vec![0; entries.len()], 0);
    for (index, entry) in entries.iter().enumerate() {
        if entry.parent.is_none() {
            (lefts[index], next_root) = (next_root, next_root + widths[index]);
        }
        let mut left = lefts[index]
            + (widths[index] - children[index].iter().map(|&child| widths[child]).sum::<usize>())
                / 2;
        children[index]
            .iter()
            .for_each(|&child| (lefts[child], left) = (left, left + widths[child]));
    }
    // A node's level is its height, so that what was built first stands lowest.
    let (mut centres, mut heights) = (vec![0; entries.len()], vec![0; entries.len()]);
    for index in (0..entries.len()).rev() {
        let half = entries[index].label.width().saturating_sub(1) / 2;
        let ends = children[index].first().zip(children[index].last());
        let middle = ends.map_or(lefts[index] + (widths[index] - 2) / 2, |(&first, &last)| {
            (centres[first] + centres[last]) / 2
        });
        centres[index] = middle.clamp(
            lefts[index] + half,
            lefts[index] + widths[index] + half - entries[index].label.width() - 1,
        );
        heights[index] = children[index].iter().map(|&child| heights[child] + 1).max().unwrap_or(0);
    }
    let top = heights.iter().max().copied().unwrap_or(0);
    let (mut canvas, row_of) = (Canvas::default(), |index: usize| 2 * (top - heights[index]));
    for (index, entry) in entries.iter().enumerate() {
        canvas.put(
            row_of(index),
            centres[index] - entry.label.width().saturating_sub(1) / 2,
            entry.label.clone(),
        );
        let below: Vec<usize> = children[index].iter().map(|&child| centres[child]).collect();
        if let Some((&first, &last)) = below.first().zip(below.last()) {
            let (first, last) = (first.min(centres[index]), last.max(centres[index]));
            let glyph =
                |x| fork_glyph(x == centres[index], below.contains(&x), x > first, x < last);
            canvas.put(
                row_of(index) + 1,
                first,
                faint(&(first..=last).map(glyph).collect::<String>()),
            );
        }
        for &child in &children[index] {
            (row_of(index) + 2..row_of(child))
                .for_each(|row| _ = canvas.put(row, centres[child], faint("│")));
        }
    }
    let rows: Vec<Row> =
        canvas.lines().into_iter().map(|line| Row { line, ..Row::default() }).collect();
    let bottom = rows.len() - 1;
    Sheet::of(rows).at(Some(bottom)).noted(faint("◆ has other readings"))
}

fn fork_glyph(up: bool, down: bool, left: bool, right: bool) -> char {
    match (up, down, left, right) {
        (true, true, false, false) => '│',
        (true, true, true, true) => '┼',
        (true, true, false, _) => '├',
        (true, true, ..) => '┤',
        (true, false, true, true) => '┴',
        (true, false, false, _) => '╰',
        (true, false, ..) => '╯',
        (false, true, true, true) => '┬',
        (false, true, false, _) => '╭',
        (false, true, ..) => '╮',
        (false, false, ..) => '─',
    }
}
