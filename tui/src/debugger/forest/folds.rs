//! Which nodes of a forest are open, and which reading each shows. A node is known by its path from
//! a root, since one node can stand in a tree twice, with different readings.

use std::collections::{HashMap, HashSet, VecDeque};
use std::hash::{DefaultHasher, Hash, Hasher};

use glrdbg_engine::Node;

use super::reading::Opened;

/// How many children of a long list show at first.
const FIRST_CHILDREN: usize = 40;
/// How many nodes "unfold all" opens.
const MOST_UNFOLDED: usize = 2000;
/// How many folded nodes are looked at in search of an ambiguous one.
const MOST_SEARCHED: usize = 200_000;
/// How many nodes one row of a folded chain takes.
const LONGEST_CHAIN: usize = 64;
/// Each time, a long list shows four times as much. Beyond this the product could overflow.
const MOST_LENGTHENINGS: u32 = 10;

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
    pub fn child(self, from_last: usize) -> Path {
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

impl Folds {
    /// How many of the last children of `path` show.
    pub fn shown(&self, path: Path, at_first: usize) -> usize {
        at_first
            * 4_usize.pow(self.lengthened.get(&path).copied().unwrap_or(0).min(MOST_LENGTHENINGS))
    }

    fn read<'f>(&self, node: Node<'f>, path: Path) -> Option<Opened<'f>> {
        let reading = self.readings.get(&path).copied().unwrap_or(0);
        Opened::of(node, reading, self.shown(path, FIRST_CHILDREN))
    }

    /// The row for `node`, which goes down a chain of single children if those are folded.
    pub fn entry<'f>(&self, node: Node<'f>, path: Path) -> Entry<'f> {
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
    pub fn nearest(
        &self,
        root: Node,
        path: Path,
        mut rows: usize,
        depth: usize,
    ) -> (Vec<Path>, usize) {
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
    pub fn way_to_ambiguity(&self, root: Node, path: Path) -> Option<Vec<Path>> {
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
}
