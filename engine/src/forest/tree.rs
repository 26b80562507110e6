//! One tree of a forest.

use std::fmt::{self, Write};

use super::Node;
use super::choices::Choices;
use super::sppf::Placed;
use crate::grammar::{Rule, RuleId, Shown, Symbol};
use crate::source::write_quoted;

/// One tree of a [`Forest`](super::Forest). It prints as an S-expression: `(E (E "n") "+" (E "n"))`.
///
/// It holds only the choices that tell it from the others, so it is small however large the input.
#[derive(Clone)]
pub struct Tree<'f> {
    pub(super) root: Node<'f>,
    /// The way taken at each choice, in pre-order; past the end, the first.
    pub(super) decisions: Vec<u32>,
}

/// One step of a [`Tree::walk`].
#[derive(Clone, Copy, Debug)]
pub enum Visit<'f> {
    /// A non-terminal begins, read by this rule.
    Enter(Node<'f>, Rule<'f>),
    /// A leaf.
    Token(Node<'f>),
    /// The innermost non-terminal that began ends.
    Leave,
}

impl<'f> Tree<'f> {
    /// The node that it is a tree of.
    pub fn root(&self) -> Node<'f> {
        self.root
    }

    /// Visits the tree from the left, with no recursion.
    pub fn walk(&self) -> impl Iterator<Item = Visit<'f>> + use<'f> {
        let (forest, mut decisions) = (self.root.forest, self.decisions.clone().into_iter());
        let is_as_tool = forest.cfg().directives.shapes_first_tree && self.decisions.is_empty();
        let root = if is_as_tool { collapsed(self.root) } else { self.root };
        walk_by(root, move |node, out| match is_as_tool {
            true => forest.read_first(node, out),
            false => forest.read(node, out, |_, _| decisions.next().unwrap_or(0) as usize),
        })
    }

    /// Computes a value from the leaves up, with no recursion.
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

/// Walks the tree that `choose` picks: it is given a node, the node's choices and a point in them.
pub(super) fn walk<'f>(
    root: Node<'f>,
    mut choose: impl FnMut(Placed, &Choices, usize) -> usize,
) -> impl Iterator<Item = Visit<'f>> {
    walk_by(root, move |node, out| {
        root.forest.read(node, out, |choices, point| choose(node, choices, point))
    })
}

/// `read` appends a node's children, last first.
fn walk_by<'f>(
    root: Node<'f>,
    mut read: impl FnMut(Placed, &mut Vec<Placed>) -> Option<RuleId>,
) -> impl Iterator<Item = Visit<'f>> {
    let forest = root.forest;
    let mut pending = vec![root.placed];
    // For each open node, how long `pending` is once its children are done.
    let mut open = Vec::new();
    std::iter::from_fn(move || {
        if open.pop_if(|height| *height == pending.len()).is_some() {
            return Some(Visit::Leave);
        }
        let next = pending.pop()?;
        let height = pending.len();

        let rule = if next.is_token() { None } else { read(next, &mut pending) };
        let Some(rule) = rule else { return Some(Visit::Token(forest.node(next))) };
        open.push(height);
        Some(Visit::Enter(forest.node(next), Rule::new(forest.cfg(), rule)))
    })
}

impl fmt::Display for Tree<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A formatter costs a dynamic call for each piece.
        const CHUNK: usize = 1 << 14;
        let (out, f) = (f, &mut String::new());
        for (index, visit) in self.walk().enumerate() {
            if f.len() > CHUNK {
                out.write_str(f)?;
                f.clear();
            }
            if index > 0 && !matches!(visit, Visit::Leave) {
                f.write_char(' ')?;
            }
            if let Visit::Enter(node, _) | Visit::Token(node) = visit
                && let Some(field) = node.field().filter(|_| index > 0)
            {
                write_name(f, field)?;
                f.write_str(": ")?;
            }
            match visit {
                Visit::Enter(node, rule) => {
                    f.write_char('(')?;
                    write_name(f, rule.label().unwrap_or(node.name()))?;
                }
                Visit::Token(node) => write_quoted(f, node.text())?,
                Visit::Leave => f.write_char(')')?,
            }
        }
        out.write_str(f)
    }
}

pub(crate) fn write_name(f: &mut impl Write, name: &str) -> fmt::Result {
    let is_special = |c: char| c.is_whitespace() || c.is_control() || "()[]{}\"'".contains(c);
    let is_word = || name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    if name.is_empty() || !is_word() && name.contains(is_special) {
        write_quoted(f, name)
    } else {
        f.write_str(name)
    }
}

impl fmt::Debug for Tree<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
