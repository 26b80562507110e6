//! The part of a forest that is unfolded, as rows.
//!
//! Nodes unfold by themselves, breadth first, while the pane has room; the user's choices go over
//! that. So the cost follows the pane and what the user opened, never the forest. A row is known by
//! its path from a root, since one node can stand in a tree twice, with different readings.

use std::collections::{HashMap, HashSet, VecDeque};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use glrdbg_engine::{Node, Rule, Tree, Visit};

/// The most readings of one node that are counted.
pub const MOST_READINGS: usize = 999;
/// How many children of a long list show at first.
const FIRST_CHILDREN: usize = 40;
/// How many nodes "unfold all" opens.
const MOST_UNFOLDED: usize = 2000;
/// How many folded nodes are looked at in search of an ambiguous one.
const MOST_SEARCHED: usize = 200_000;
/// A tree that nests this deep over the same tokens is taken to be endless.
const LONGEST_CYCLE: usize = 10_000;
/// How many nodes one row of a folded chain takes.
const LONGEST_CHAIN: usize = 64;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Path(u64);

impl Path {
    /// The parent of the roots.
    pub const TOP: Path = Path(0);

    fn then(self, part: impl Hash) -> Path {
        let mut hasher = DefaultHasher::new();
        (self, part).hash(&mut hasher);
        Path(hasher.finish())
    }

    pub fn of_root(root: Node) -> Path {
        Path::TOP.then((root.name(), root.tokens()))
    }

    /// Children count from the last, as only the end of a long list is read.
    fn child(self, from_last: usize) -> Path {
        self.then(from_last)
    }
}

/// What the user has chosen.
#[derive(Clone, Default)]
pub struct Folds {
    pub open: HashMap<Path, bool>,
    pub readings: HashMap<Path, usize>,
    /// How often more of a long list was asked for.
    pub lengthened: HashMap<Path, u32>,
    pub chains: bool,
}

/// One reading of a node.
pub struct Opened<'f> {
    pub rule: Rule<'f>,
    pub children: Vec<Node<'f>>,
    /// Which reading it is, from 0, of how many.
    pub reading: (usize, usize),
    /// Whether earlier children are left out.
    pub partial: bool,
}

impl<'f> Opened<'f> {
    /// With at most `limit` children. `None` for a token.
    pub fn of(node: Node<'f>, reading: usize, limit: usize) -> Option<Opened<'f>> {
        let (rule, mut children, reading) = match node.last_children(limit) {
            Some((rule, children)) => (rule, children, (0, 1)),
            None => {
                // Each reading of a long list costs its length.
                let most = (1_000_000 / (node.tokens().len() + 1)).clamp(2, MOST_READINGS);
                let count = node.readings().take(most.max(reading + 1)).count();
                let index = reading.checked_rem(count)?;
                let found = node.readings().nth(index)?;
                (found.rule(), found.children().to_vec(), (index, count))
            }
        };
        let partial = children.drain(..children.len().saturating_sub(limit)).len() > 0;
        Some(Opened { rule, children, reading, partial })
    }
}

impl Folds {
    /// How many of the last children of `path` show.
    pub fn shown(&self, path: Path, at_first: usize) -> usize {
        at_first << (2 * self.lengthened.get(&path).copied().unwrap_or(0)).min(20)
    }

    fn read<'f>(&self, node: Node<'f>, path: Path) -> Option<Opened<'f>> {
        let reading = self.readings.get(&path).copied().unwrap_or(0);
        Opened::of(node, reading, self.shown(path, FIRST_CHILDREN))
    }

    /// The row for `node`, which goes down a chain of single children if those are folded.
    fn entry<'f>(&self, node: Node<'f>, path: Path) -> Entry<'f> {
        let opened = self.read(node, path);
        let mut entry = Entry { node, path, opened, chain: Vec::new(), open: false, again: false };
        while self.chains
            && entry.chain.len() < LONGEST_CHAIN
            && let Some(Opened { children, reading: (_, 1), .. }) = &entry.opened
            && let [only] = children[..]
        {
            entry.chain.push(entry.node);
            (entry.node, entry.path) = (only, entry.path.child(0));
            entry.opened = self.read(only, entry.path);
        }
        entry
    }

    /// Opens what lies below a node, nearest first.
    pub fn unfold_all(&mut self, node: Node, path: Path) {
        for path in self.nearest(node, path, MOST_UNFOLDED, usize::MAX).0 {
            self.open.insert(path, true);
        }
    }

    /// The nodes to open, breadth first from the right, for at most `rows` more rows; and the rows left.
    fn nearest(&self, root: Node, path: Path, mut rows: usize, depth: usize) -> (Vec<Path>, usize) {
        let mut queue = VecDeque::from([(root, path, 0)]);
        let (mut found, mut seen) = (Vec::new(), HashSet::new());
        while let Some((node, path, level)) = queue.pop_front().filter(|_| rows > 0) {
            let entry = self.entry(node, path);
            let Some(opened) = &entry.opened else { continue };
            let chosen = self.readings.contains_key(&entry.path);
            let repeats = !seen.insert(entry.node) && opened.reading.1 > 1 && !chosen;
            if repeats || level > depth || level > 0 && opened.children.len() > rows {
                continue;
            }
            rows = rows.saturating_sub(opened.children.len());
            found.push(entry.path);
            let children = opened.children.iter().rev().enumerate();
            queue.extend(children.map(|(at, &child)| (child, entry.path.child(at), level + 1)));
        }
        (found, rows)
    }

    /// The paths from the nearest ambiguous node below `root` up to `root`.
    fn way_to_ambiguity(&self, root: Node, path: Path) -> Option<Vec<Path>> {
        let mut met = vec![(root, path, None)];
        let mut passed: Vec<(Path, Option<usize>)> = Vec::new();
        while let Some(&(node, path, parent)) =
            met.get(passed.len()).filter(|_| met.len() < MOST_SEARCHED)
        {
            let (entry, own) = (self.entry(node, path), Some(passed.len()));
            passed.push((entry.path, parent));
            if entry.readings() > 1 {
                let upwards = std::iter::successors(own, |&index| passed[index].1);
                return Some(upwards.map(|index| passed[index].0).collect());
            }
            let children = entry.opened.iter().flat_map(|opened| opened.children.iter().rev());
            met.extend(children.enumerate().map(|(at, &child)| (child, entry.path.child(at), own)));
        }
        None
    }

    /// The tree that the chosen readings make, unless they go round a cycle.
    pub fn tree<'f>(&self, root: Node<'f>) -> Option<Tree<'f>> {
        if self.readings.is_empty() {
            return root.trees().next();
        }
        // With each path, the number of its ancestors that cover the same tokens.
        let mut pending = vec![(Path::of_root(root), 0)];
        root.tree_by(|node| {
            let (path, alike) = pending.pop().filter(|&(_, alike)| alike < LONGEST_CYCLE)?;
            let chosen = self.readings.get(&path).copied().unwrap_or(0);
            let count = node.readings().take(chosen + 1).count();
            let reading = node.readings().nth(chosen.checked_rem(count)?)?;
            let children = reading.children().iter().rev().enumerate();
            pending.extend(children.filter(|(_, child)| !child.is_token()).map(|(at, child)| {
                (path.child(at), if child.tokens() == node.tokens() { alike + 1 } else { 0 })
            }));
            Some(reading)
        })
    }

    /// Chooses the readings that make `tree`.
    pub fn show_tree(&mut self, tree: &Tree) {
        self.readings.clear();
        // Each node gives the readings chosen at or below it, by their paths from it, deepest step first.
        let mut open: Vec<(Node, Rule, Vec<Node>, Vec<(usize, Choice)>)> = Vec::new();
        let mut whole = None;
        for visit in tree.walk() {
            if let (Visit::Enter(node, _) | Visit::Token(node), Some(parent)) =
                (visit, open.last_mut())
            {
                parent.2.push(node);
            }
            match visit {
                Visit::Enter(node, rule) => open.push((node, rule, Vec::new(), Vec::new())),
                Visit::Token(_) => {}
                Visit::Leave => {
                    let Some((node, rule, children, below)) = open.pop() else { break };
                    let reading = reading_of(node, rule, &children);
                    if reading.is_none() && below.is_empty() {
                        continue;
                    }
                    let below = below.into_iter().map(|(at, one)| (children.len() - at, one));
                    let choice = Choice { reading, below: below.collect() };
                    match open.last_mut() {
                        Some(parent) => parent.3.push((parent.2.len(), choice)),
                        None => whole = Some(choice),
                    }
                }
            }
        }
        let mut pending = Vec::from_iter(whole.map(|choice| (Path::of_root(tree.root()), choice)));
        while let Some((path, Choice { reading, below })) = pending.pop() {
            self.readings.extend(reading.map(|reading| (path, reading)));
            pending.extend(below.into_iter().map(|(at, choice)| (path.child(at), choice)));
        }
    }
}

/// The reading of a node in some tree, and the children, counted from the last, that hold more.
struct Choice {
    reading: Option<usize>,
    below: Vec<(usize, Choice)>,
}

fn reading_of(node: Node, rule: Rule, children: &[Node]) -> Option<usize> {
    let is_it =
        |reading: glrdbg_engine::Reading| reading.rule() == rule && reading.children() == children;
    node.is_ambiguous().then(|| node.readings().take(100 * MOST_READINGS).position(is_it))?
}

/// A node in the outline.
pub struct Entry<'f> {
    pub node: Node<'f>,
    pub path: Path,
    pub opened: Option<Opened<'f>>,
    /// The single parents above it that share its row.
    pub chain: Vec<Node<'f>>,
    pub open: bool,
    /// Whether it is its own ancestor.
    pub again: bool,
}

impl Entry<'_> {
    pub fn readings(&self) -> usize {
        self.opened.as_ref().map_or(0, |opened| opened.reading.1)
    }
}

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
        let (paths, left) = folds.nearest(root, Path::of_root(root), rows, width / 4);
        open.extend(paths);
        left
    };
    let reserved = roots.nodes.len().min(1 + height / 4);
    let left = current.map_or(0, |index| unfold(index, height.saturating_sub(reserved)));
    let others = (0..roots.nodes.len()).rev().filter(|&index| Some(index) != current);
    others
        .fold(left.saturating_sub(roots.nodes.len() - reserved), |left, index| unfold(index, left));
    open
}
