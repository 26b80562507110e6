//! The part of a forest that is unfolded, as rows.
//!
//! Nodes unfold by themselves, breadth first, while the pane has room; the user's choices go over
//! that. So the cost follows the pane and what the user opened, never the forest.

use std::collections::HashSet;
use std::ops::Range;

use glrdbg_engine::Node;

use super::folds::{Entry, Folds, Path};

pub enum Content<'f> {
    Node(Entry<'f>),
    /// Stands for the earlier children of this parent.
    Earlier(Path),
}

pub struct Line<'f> {
    pub content: Content<'f>,
    pub parent: Option<usize>,
    pub depth: usize,
    pub is_last: bool,
}

/// The nodes that have no parent yet, from the left.
pub struct Roots<'f> {
    pub nodes: Vec<Node<'f>>,
    /// Whether earlier ones are left out.
    pub partial: bool,
    /// The one that the step is about.
    pub current: Option<usize>,
}

#[derive(Default)]
pub struct Outline<'f> {
    pub lines: Vec<Line<'f>>,
    /// The rows of the current root.
    pub current: Range<usize>,
}

impl<'f> Outline<'f> {
    pub fn new(roots: &Roots<'f>, folds: &Folds, width: usize, height: usize) -> Outline<'f> {
        let mut outline = Outline::default();
        let current = roots.current.or(roots.nodes.iter().rposition(|root| !root.is_token()));
        let open = opened_unasked(roots, current, folds, width, height);
        if roots.partial {
            let content = Content::Earlier(Path::TOP);
            outline.lines.push(Line { content, parent: None, depth: 0, is_last: false });
        }
        for (index, &root) in roots.nodes.iter().enumerate() {
            let first = outline.lines.len();
            outline.add(root, folds, &open);
            if roots.current.unwrap_or(roots.nodes.len() - 1) == index {
                outline.current = first..outline.lines.len();
            }
        }
        outline
    }

    fn add(&mut self, root: Node<'f>, folds: &Folds, unasked: &HashSet<Path>) {
        let mut pending = vec![(root, Path::of_root(root), None, 0, true)];
        while let Some((node, path, parent, depth, is_last)) = pending.pop() {
            let mut entry = folds.entry(node, path);
            let wanted = folds.open.get(&entry.path).copied();
            entry.open = entry.opened.is_some() && wanted.unwrap_or(unasked.contains(&entry.path));
            let alike =
                self.ancestors(parent).take_while(|above| above.node.tokens() == node.tokens());
            entry.again = { alike }.any(|above| above.node == entry.node);
            let (own, mut earlier) = (Some(self.lines.len()), None);
            if let Some(opened) = entry.opened.as_ref().filter(|_| entry.open) {
                let children = opened.children.iter().rev().enumerate();
                let path = entry.path;
                pending.extend(
                    children.map(|(at, &one)| (one, path.child(at), own, depth + 1, at == 0)),
                );
                earlier = opened.partial.then_some(Content::Earlier(path));
            }
            self.lines.push(Line { content: Content::Node(entry), parent, depth, is_last });
            let line = |content| Line { content, parent: own, depth: depth + 1, is_last: false };
            self.lines.extend(earlier.map(line));
        }
    }

    pub fn entry(&self, row: usize) -> Option<&Entry<'f>> {
        match &self.lines.get(row)?.content {
            Content::Node(entry) => Some(entry),
            Content::Earlier(_) => None,
        }
    }

    /// The row itself, then its parents.
    pub fn lineage(&self, row: Option<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(row.filter(|&row| row < self.lines.len()), |&row| {
            self.lines[row].parent
        })
    }

    fn ancestors(&self, row: Option<usize>) -> impl Iterator<Item = &Entry<'f>> {
        self.lineage(row).filter_map(|row| self.entry(row))
    }

    pub fn row_of(&self, path: Path) -> Option<usize> {
        (0..self.lines.len()).find(|&row| self.entry(row).is_some_and(|entry| entry.path == path))
    }

    pub fn entry_at(&self, path: Path) -> Option<&Entry<'f>> {
        self.entry(self.row_of(path)?)
    }

    /// The paths up to its root from the ambiguous node that is nearest to `row`: that row, one
    /// below it, one above it, or else one below any root.
    pub fn way_to_ambiguity(&self, row: usize, folds: &Folds) -> Option<Vec<Path>> {
        let roots = (0..self.lines.len()).rev().filter(|&row| self.lines[row].parent.is_none());
        let ambiguous = |&row: &usize| self.entry(row).is_some_and(|entry| entry.readings() > 1);
        let above = self.lineage(Some(row)).find(ambiguous);
        [row].into_iter().chain(above).chain(roots).find_map(|row| {
            let entry = self.entry(row)?;
            let mut way = folds.way_to_ambiguity(entry.node, entry.path)?;
            way.extend(self.ancestors(self.lines[row].parent).map(|entry| entry.path));
            Some(way)
        })
    }
}

/// Each level takes two columns, and half of the pane is kept for names and text.
pub fn deepest_readable(width: usize) -> usize {
    width / 4
}

/// The current root gets most of the pane, and the others what it leaves.
fn opened_unasked(
    roots: &Roots,
    current: Option<usize>,
    folds: &Folds,
    width: usize,
    height: usize,
) -> HashSet<Path> {
    let mut open = HashSet::new();
    let mut unfold = |index: usize, rows: usize| {
        let root = roots.nodes[index];
        let (paths, left) = folds.nearest(root, Path::of_root(root), rows, deepest_readable(width));
        open.extend(paths);
        left
    };
    // Up to a quarter of the rows stay for the other roots.
    let reserved = roots.nodes.len().min(1 + height / 4);
    let left = current.map_or(0, |index| unfold(index, height.saturating_sub(reserved)));
    let others = (0..roots.nodes.len()).rev().filter(|&index| Some(index) != current);
    others
        .fold(left.saturating_sub(roots.nodes.len() - reserved), |left, index| unfold(index, left));
    open
}
