//! A walk that knows each node's number of children ahead, and can fold chains of single children.

use std::borrow::Cow;

use glrdbg_engine::{Node, Rule, Tree, Visit};

pub enum TreeEvent<'f> {
    Open(Chain<'f>),
    Token(Node<'f>),
    Close,
}

/// An inner node, or a chain of them in which each is the only child of the one before.
pub struct Chain<'f> {
    pub top: Node<'f>,
    pub below: Vec<Node<'f>>,
    /// What each node below is called: its alternative's label, or else its name.
    pub names_below: Vec<&'f str>,
    /// The label of the top node's alternative.
    pub top_label: Option<&'f str>,
    /// The rule of the lowest node.
    pub rule: Rule<'f>,
    pub children: u32,
    /// Whether it is a run of characters, which stands as its text and has no children.
    pub is_run: bool,
}

impl<'f> TreeEvent<'f> {
    /// The field that the node or token fills.
    pub fn field(&self) -> Option<&'f str> {
        match self {
            TreeEvent::Open(branch) => branch.top.field(),
            TreeEvent::Token(token) => token.field(),
            TreeEvent::Close => None,
        }
    }
}

impl<'f> Chain<'f> {
    /// The names at both ends of the chain. Between them stand only those that tell one reading
    /// from another, so that different trees never print alike.
    pub fn label(&self, separator: &'f str) -> Cow<'f, str> {
        let mut label = Cow::from(self.top_label.unwrap_or(self.top.name()));
        let (mut parent, mut skipping) = (self.top, false);
        for (index, &node) in self.below.iter().enumerate() {
            let kept = index + 1 == self.below.len() || parent.is_ambiguous();
            if kept || !skipping {
                label += separator;
                label += if kept { self.names_below[index] } else { "…" };
            }
            (parent, skipping) = (node, !kept);
        }
        label
    }
}

/// The events of `tree`. With `compact`, a chain of only children is one node. With `folds_runs`,
/// a node that holds nothing but single characters stands as its text.
pub fn drawn<'f>(
    tree: &Tree<'f>,
    compact: bool,
    folds_runs: bool,
) -> impl Iterator<Item = TreeEvent<'f>> {
    let mut counts = child_counts(tree).into_iter();
    let mut runs = if folds_runs { runs(tree) } else { Vec::new() }.into_iter();
    let mut visits = tree.walk_with_repairs().peekable();
    // For each open branch, how many nodes are folded into it.
    let mut folded = Vec::new();
    std::iter::from_fn(move || {
        Some(match visits.next()? {
            Visit::Enter(top, rule) => {
                let mut branch = Chain {
                    top,
                    below: Vec::new(),
                    names_below: Vec::new(),
                    top_label: rule.label(),
                    rule,
                    children: counts.next()?,
                    is_run: runs.next() == Some(true),
                };
                while compact
                    && !branch.is_run
                    && branch.children == 1
                    && let Some(Visit::Enter(node, rule)) = visits.next_if(
                        |visit| matches!(visit, Visit::Enter(node, _) if node.field().is_none()),
                    )
                {
                    branch.below.push(node);
                    branch.names_below.push(rule.label().unwrap_or(node.name()));
                    (branch.rule, branch.children) = (rule, counts.next()?);
                    branch.is_run = runs.next() == Some(true);
                }
                let mut depth = 0;
                while branch.is_run
                    && let Some(visit) =
                        visits.next_if(|visit| depth > 0 || !matches!(visit, Visit::Leave))
                {
                    match visit {
                        Visit::Enter(..) => (depth, _, _) = (depth + 1, counts.next(), runs.next()),
                        Visit::Leave => depth -= 1,
                        Visit::Token(_) => {}
                    }
                }
                folded.push(branch.below.len());
                TreeEvent::Open(branch)
            }
            Visit::Token(token) => TreeEvent::Token(token),
            Visit::Leave => {
                visits.by_ref().take(folded.pop()?).for_each(drop);
                TreeEvent::Close
            }
        })
    })
}

/// For each inner node in the order of entry, whether it has some text, no choice, and no named node
/// of several characters below it.
fn runs(tree: &Tree) -> Vec<bool> {
    let (mut runs, mut open) = (Vec::new(), Vec::new());
    for visit in tree.walk_with_repairs() {
        match visit {
            Visit::Enter(node, rule) => {
                open.push((runs.len(), node, rule));
                runs.push(!node.is_ambiguous());
            }
            Visit::Leave if let Some((index, node, rule)) = open.pop() => {
                if let Some(&(parent, ..)) = open.last() {
                    runs[parent] &= runs[index] && (!rule.is_named() || node.tokens().len() <= 1);
                }
                runs[index] &= !node.tokens().is_empty();
            }
            _ => {}
        }
    }
    runs
}

/// The number of children of each inner node, in the order of entry.
fn child_counts(tree: &Tree) -> Vec<u32> {
    let (mut counts, mut open) = (Vec::new(), Vec::new());
    for visit in tree.walk_with_repairs() {
        if let Visit::Leave = visit {
            open.pop();
            continue;
        }
        if let Some(&parent) = open.last() {
            counts[parent] += 1;
        }
        if let Visit::Enter(..) = visit {
            open.push(counts.len());
            counts.push(0);
        }
    }
    counts
}
