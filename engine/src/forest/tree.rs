//! One tree of a forest, and a cursor that moves about in it.

use std::sync::Arc;

use super::Node;
use super::shaped::Shaped;
use super::walk::{Visit, walk_by};
use crate::grammar::{Rule, Shown, Symbol};

/// One tree of a [`Forest`](super::Forest). It prints as an S-expression: `(E (E "n") "+" (E "n"))`.
///
/// It holds only the choices that tell it from the others, so it is small however large the input.
#[derive(Clone)]
pub struct Tree<'f> {
    pub(super) root: Node<'f>,
    /// The way taken at each choice, in pre-order; past the end, the first.
    pub(super) decisions: Vec<u32>,
    /// Its nodes are shaped as if they had no other reading, as the grammar's own tool would.
    pub(super) hides_choices: bool,
    /// If it is shaped so although it has decisions: all of that tree, and its own place there.
    shaped: Option<(Arc<Shaped>, usize)>,
}

impl<'f> Tree<'f> {
    pub(crate) fn new(root: Node<'f>, decisions: Vec<u32>) -> Self {
        let hides_choices = root.forest.cfg().directives.shapes_first_tree && decisions.is_empty();
        Tree { root, decisions, hides_choices, shaped: None }
    }

    /// The first tree of `root`, shaped as if there were no other. The forest must be finite.
    pub(crate) fn as_if_only(root: Node<'f>) -> Self {
        Tree { root, decisions: Vec::new(), hides_choices: true, shaped: None }
    }

    /// This tree of a grammar that shapes them all, as if there were no other.
    pub(super) fn shaped(&self) -> Self {
        let (forest, mut decisions) = (self.root.forest, self.decisions.iter());
        let shaped = (!self.hides_choices).then(|| {
            let shaped = Shaped::new(&forest.sppf, self.root.placed, |node, out| {
                forest.derive(node, out, |_, _| decisions.next().map_or(0, |&way| way as usize))
            });
            let top = shaped.top();
            (Arc::new(shaped), top)
        });
        Tree { shaped, ..Tree::as_if_only(self.root) }
    }

    /// This tree with a root that does not collapse. It must be its forest's only one.
    pub(crate) fn with_root_kept(self) -> Self {
        Tree { hides_choices: false, ..self }
    }

    /// The node that a walk begins with.
    pub(super) fn top(&self) -> Node<'f> {
        if let Some((shaped, at)) = &self.shaped {
            return self.root.forest.node(shaped.placed(*at));
        }
        let root_collapses =
            self.hides_choices && self.root.forest.cfg().directives.shapes_first_tree;
        if root_collapses { collapsed(self.root) } else { self.root }
    }

    /// The node that it is a tree of.
    pub fn root(&self) -> Node<'f> {
        self.root
    }

    /// Visits the tree from the left, with no recursion.
    #[inline]
    pub fn walk(&self) -> impl Iterator<Item = Visit<'f>> + use<'f> {
        let (forest, hides_choices) = (self.root.forest, self.hides_choices);
        let mut decisions = self.decisions.clone().into_iter();
        let mut shaped = self.shaped.clone().map(|(shaped, at)| (shaped, vec![at]));
        walk_by(self.top(), shaped.is_some(), move |node, out| match &mut shaped {
            Some((shaped, pending)) => shaped.read(pending, out),
            None => forest.read_decided(node, out, hides_choices, &mut decisions),
        })
    }

    /// The rule that the root is read by, unless the root is a token.
    pub fn rule(&self) -> Option<Rule<'f>> {
        match self.walk().next()? {
            Visit::Enter(_, rule) => Some(rule),
            _ => None,
        }
    }

    /// The subtrees, from the left. A token's subtree has no children.
    ///
    /// ```
    /// let parser = glrdbg_engine::Parser::new(&r#"pair : key="k" ":" value="v" ;"#.parse()?)?;
    /// let forest = parser.parse("k:v")?;
    /// let texts: Vec<_> = forest.tree().children().map(|child| child.root().text()).collect();
    /// assert_eq!(texts, ["k", ":", "v"]);
    /// assert_eq!(forest.tree().child("value").unwrap().root().text(), "v");
    /// # Ok::<(), glrdbg_engine::Error>(())
    /// ```
    pub fn children(&self) -> std::vec::IntoIter<Tree<'f>> {
        if let Some((shaped, at)) = &self.shaped {
            let subtree = |child| Tree {
                shaped: Some((Arc::clone(shaped), child)),
                ..Tree::as_if_only(self.root.forest.node(shaped.placed(child)))
            };
            let mut children: Vec<_> = shaped.children(*at).map(subtree).collect();
            children.reverse();
            return children.into_iter();
        }
        let (top, hides_choices) = (self.top(), self.hides_choices);
        let (forest, mut decisions, mut children) =
            (top.forest, self.decisions.iter().copied(), Vec::new());
        if !top.is_token() {
            forest.read_decided(top.placed, &mut children, hides_choices, &mut decisions);
        }
        let subtree = |&child| {
            let (root, left) = (forest.node(child), decisions.len());
            if left > 0 {
                let read =
                    |node, out: &mut _| forest.read_decided(node, out, false, &mut decisions);
                walk_by(root, false, read).for_each(drop);
            }
            let own = &self.decisions[self.decisions.len() - left..][..left - decisions.len()];
            Tree { root, decisions: own.to_vec(), hides_choices, shaped: None }
        };
        children.iter().rev().map(subtree).collect::<Vec<_>>().into_iter()
    }

    /// The first subtree in this field.
    pub fn child(&self, field: &str) -> Option<Tree<'f>> {
        self.children().find(|child| child.root.field() == Some(field))
    }

    /// Computes a value from the leaves up, with no recursion. [`evaluate`](Self::evaluate) is quicker.
    ///
    /// ```
    /// use glrdbg_engine::Parser;
    ///
    /// let parser = Parser::new(&"S -> ( S ) | x".parse()?)?;
    /// let forest = parser.parse("((x))")?;
    /// let depth = forest.tree().fold(|_| 0, |_, _, below| below.into_iter().max().unwrap_or(0) + 1);
    /// assert_eq!(depth, 3);
    /// # Ok::<(), glrdbg_engine::Error>(())
    /// ```
    pub fn fold<T>(
        &self,
        mut token: impl FnMut(Node<'f>) -> T,
        mut node: impl FnMut(Node<'f>, Rule<'f>, Vec<T>) -> T,
    ) -> T {
        let (mut open, mut values) = (Vec::new(), Vec::new());
        for visit in self.walk() {
            match visit {
                Visit::Enter(parent, rule) => open.push((parent, rule, values.len())),
                Visit::Token(leaf) => values.push(token(leaf)),
                Visit::Leave => {
                    let (parent, rule, first) = open.pop().expect("a walk leaves what it entered");
                    let children = values.split_off(first);
                    values.push(node(parent, rule, children));
                }
            }
        }
        values.pop().expect("a walk visits its root")
    }

    /// A cursor that stands on the root.
    pub fn cursor(&self) -> Cursor<'f> {
        let mut root = self.clone();
        root.root = self.top();
        Cursor { trees: vec![root], ancestors: Vec::new(), at: 0 }
    }
}

/// What stands in the place of `root` in the first tree, where even a root collapses.
fn collapsed(mut root: Node) -> Node {
    let (forest, mut children) = (root.forest, Vec::new());
    while let Symbol::Nonterm(id) = root.placed.symbol
        && forest.cfg().nonterminals[id].shown == Shown::Collapsed
        && forest
            .read_first(root.placed, &mut children)
            .is_some_and(|rule| forest.cfg().label(rule).is_none())
        && let Some(only) = children.pop().filter(|_| children.is_empty())
    {
        root = forest.node(only);
    }
    root
}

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
