//! Moving about in one tree.

use super::{Node, Tree};

/// A place in a [`Tree`]. Each move says whether it was possible; if not, the cursor stays.
///
/// ```
/// let parser = glrdbg_engine::Parser::new(&"S -> ( S ) | x".parse()?)?;
/// let forest = parser.parse("(x)")?;
/// let mut cursor = forest.tree().cursor();
/// assert!(cursor.goto_first_child() && cursor.goto_next_sibling());
/// assert_eq!((cursor.node().text(), cursor.depth()), ("x", 1));
/// assert!(cursor.goto_parent() && !cursor.goto_parent());
/// # Ok::<(), glrdbg_engine::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Cursor<'f> {
    /// The root, and then the children of each node on the way down.
    trees: Vec<Tree<'f>>,
    /// For each ancestor, its index in `trees` and that of its first child.
    ancestors: Vec<(usize, usize)>,
    at: usize,
}

impl<'f> Tree<'f> {
    /// A cursor that stands on the root.
    pub fn cursor(&self) -> Cursor<'f> {
        let mut root = self.clone();
        root.root = self.top();
        Cursor { trees: vec![root], ancestors: Vec::new(), at: 0 }
    }
}

impl<'f> Cursor<'f> {
    /// The subtree that it stands on.
    pub fn tree(&self) -> &Tree<'f> {
        &self.trees[self.at]
    }

    /// The node that it stands on.
    pub fn node(&self) -> Node<'f> {
        self.tree().root()
    }

    /// How far it is below the root.
    pub fn depth(&self) -> usize {
        self.ancestors.len()
    }

    /// Moves down.
    pub fn goto_first_child(&mut self) -> bool {
        let first = self.trees.len();
        self.trees.extend(self.tree().children());
        let has_children = self.trees.len() > first;
        if has_children {
            self.ancestors.push((std::mem::replace(&mut self.at, first), first));
        }
        has_children
    }

    /// Moves right.
    pub fn goto_next_sibling(&mut self) -> bool {
        let has_next = self.at + 1 < self.trees.len();
        self.at += usize::from(has_next);
        has_next
    }

    /// Moves left.
    pub fn goto_previous_sibling(&mut self) -> bool {
        let has_previous = self.ancestors.last().is_some_and(|&(_, first)| self.at > first);
        self.at -= usize::from(has_previous);
        has_previous
    }

    /// Moves up.
    pub fn goto_parent(&mut self) -> bool {
        let Some((parent, first)) = self.ancestors.pop() else { return false };
        self.trees.truncate(first);
        self.at = parent;
        true
    }
}
