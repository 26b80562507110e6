//! Trees that own their text, and what tells two of them apart.

use std::collections::BTreeSet;
use std::fmt;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::yields::Act;
use crate::forest::{Tree, Visit, write_name};
use crate::grammar::{Cfg, Shown, Symbol, TermId};
use crate::lexer::TokenSpan;
use crate::source::write_quoted;

/// A tree as a list of its nodes in pre-order. It prints as an S-expression.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outline {
    lines: Vec<Line>,
}

/// One node of an [`Outline`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Line {
    depth: usize,
    name: Option<Box<str>>,
    text: Option<Box<str>>,
    range: Range<usize>,
}

impl Line {
    /// How many nodes lie above it.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// The non-terminal, or its alternative's label; `None` for a token.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The text of a token, or of a non-terminal whose children are left out.
    pub fn text(&self) -> Option<&str> {
        self.text.as_deref()
    }
}

impl Outline {
    /// The nodes, each before its children.
    pub fn lines(&self) -> &[Line] {
        &self.lines
    }

    /// Where each token lies.
    pub(super) fn token_ranges(&self) -> Vec<Range<usize>> {
        self.lines
            .iter()
            .filter(|line| line.name.is_none())
            .map(|line| line.range.clone())
            .collect()
    }

    /// For each node, its first token and the one after its last.
    pub(super) fn token_groups(&self) -> BTreeSet<(usize, usize)> {
        self.groups_of(&self.token_ranges())
    }

    /// The same among `tokens`, which this tree may leave out.
    pub(super) fn groups_of(&self, tokens: &[Range<usize>]) -> BTreeSet<(usize, usize)> {
        let group = |line: &Line| {
            let from = tokens.partition_point(|token| token.start < line.range.start);
            (from, tokens.partition_point(|token| token.start < line.range.end).max(from))
        };
        self.lines.iter().map(group).collect()
    }

    /// The name of the node right above the token with this index.
    pub(super) fn parent_of_token(&self, index: usize) -> Option<&str> {
        let (at, token) =
            self.lines.iter().enumerate().filter(|(_, line)| line.name.is_none()).nth(index)?;
        self.lines[..at].iter().rfind(|line| line.depth < token.depth)?.name()
    }

    pub(super) fn of_tree(tree: &Tree) -> Self {
        Outline::of_visits(tree, false)
    }

    /// As one reading among others. Lark's trees drop the operators that tell those apart, so they are put back.
    pub(super) fn of_reading(tree: &Tree) -> Self {
        Outline::of_visits(tree, tree.root().forest.cfg().directives.shapes_first_tree)
    }

    fn of_visits(tree: &Tree, shows_dropped: bool) -> Self {
        let (forest, mut position) = (tree.root().forest, tree.root().tokens().start);
        let (mut lines, mut ends, arena) = (Vec::new(), Vec::new(), forest.arena());
        for visit in tree.walk() {
            let (depth, next) = match visit {
                Visit::Enter(node, _) | Visit::Token(node) => (ends.len(), node.tokens().start),
                Visit::Leave => (ends.len(), ends.pop().unwrap_or(position)),
            };
            let dropped =
                arena.spans.get(position..next).filter(|_| shows_dropped).unwrap_or_default();
            // Rival tokens overlap, so their text makes one leaf.
            for spans in dropped.chunk_by(|_, _| !arena.cuts.is_empty()) {
                let range = spans[0].range().start..spans[spans.len() - 1].range().end;
                let text = forest.text().get(range.clone()).filter(|it| !it.is_empty());
                lines.extend(text.map(|it| Line {
                    depth,
                    name: None,
                    text: Some(it.into()),
                    range,
                }));
            }
            position = next;
            match visit {
                Visit::Enter(node, rule) => {
                    let name = Some(rule.label().unwrap_or(node.name()).into());
                    lines.push(Line { depth, name, text: None, range: node.range() });
                    ends.push(node.tokens().end);
                }
                Visit::Token(node) => {
                    let text = Some(node.text().into());
                    lines.push(Line { depth, name: None, text, range: node.range() });
                    position = node.tokens().end;
                }
                Visit::Leave => {}
            }
        }
        Outline { lines }
    }

    /// A node over `range` whose children are `trees`.
    pub(super) fn above(
        name: &str,
        range: Range<usize>,
        trees: impl Iterator<Item = Outline>,
    ) -> Self {
        let root = Line { depth: 0, name: Some(name.into()), text: None, range };
        let lowered =
            trees.flat_map(|tree| tree.lines).map(|line| Line { depth: line.depth + 1, ..line });
        Outline { lines: [root].into_iter().chain(lowered).collect() }
    }

    /// The tree that `acts` build over `text`, whose tokens lie at `spans`.
    pub(super) fn of_acts(cfg: &Cfg, acts: &[Act], text: &str, spans: &[TokenSpan]) -> Self {
        let start_of =
            |token| spans.get(token).map_or(text.len(), |span: &TokenSpan| span.range().start);
        // For each act, its children and tokens.
        let mut nodes: Vec<(Vec<usize>, Range<usize>)> = Vec::new();
        let (mut stack, mut read) = (Vec::new(), 0);
        for (index, act) in acts.iter().enumerate() {
            let (count, from) = match *act {
                Act::Shift(_) => (0, read),
                Act::Reduce(rule) => (cfg.rules[rule].rhs.len(), read),
            };
            read += usize::from(act.token().is_some_and(|token| token != TermId::END));
            let children: Vec<usize> = stack.split_off(stack.len() - count);
            let from = children.first().map_or(from, |&first| nodes[first].1.start);
            nodes.push((children, from..read));
            stack.push(index);
        }
        let mut lines = Vec::new();
        let mut pending: Vec<_> = stack.into_iter().map(|root| (root, 0, false)).collect();
        while let Some((index, depth, is_spliced)) = pending.pop() {
            let (children, tokens) = &nodes[index];
            let start = start_of(tokens.start);
            let range = start..spans[tokens.clone()].last().map_or(start, |last| last.range().end);
            let rule = match acts[index] {
                Act::Reduce(rule) if cfg.nonterminals[cfg.rules[rule].lhs].leaf.is_none() => {
                    Some(rule)
                }
                _ => None,
            };
            let Some(rule) = rule else {
                lines.push(Line {
                    depth,
                    name: None,
                    text: Some(text[range.clone()].into()),
                    range,
                });
                continue;
            };
            let (label, rule) = (cfg.label(rule), &cfg.rules[rule]);
            if !is_spliced && cfg.nonterminals[rule.lhs].shown != Shown::Never {
                let name =
                    Some(label.unwrap_or(cfg.name(cfg.original(Symbol::Nonterm(rule.lhs)))).into());
                lines.push(Line { depth, name, text: None, range });
            }
            let depth = depth + usize::from(!is_spliced);
            let children = children.iter().enumerate().rev();
            pending.extend(children.map(|(at, &child)| (child, depth, rule.spliced == Some(at))));
        }
        Outline { lines }
    }

    /// Cuts two trees of `text` down to the smallest subtrees that hold all their differences, and
    /// folds the parts that both have.
    pub(super) fn contrast(trees: [&Outline; 2], text: &str) -> [Outline; 2] {
        let mut ids = FxHashMap::default();
        let subtrees = trees.map(|tree| tree.subtrees(&mut ids));
        let mut roots = [0, 0];
        loop {
            let [left, right] = [0, 1].map(|side| &subtrees[side][roots[side]].children);
            let mut differing =
                left.iter().zip(right).filter(|&(&a, &b)| subtrees[0][a].id != subtrees[1][b].id);
            let (Some((&a, &b)), None) = (differing.next(), differing.next()) else { break };
            let (one, other) = (&trees[0].lines[a], &trees[1].lines[b]);
            if left.len() != right.len() || (&one.name, &one.range) != (&other.name, &other.range) {
                break;
            }
            roots = [a, b];
        }
        [0, 1].map(|side| {
            let shared: FxHashSet<usize> =
                subtrees[1 - side].iter().map(|subtree| subtree.id).collect();
            let (mut lines, mut pending) = (Vec::new(), vec![(roots[side], 0)]);
            while let Some((at, depth)) = pending.pop() {
                let (mut line, subtree) = (trees[side].lines[at].clone(), &subtrees[side][at]);
                if depth > 0 && shared.contains(&subtree.id) {
                    line.text = Some(text[line.range.clone()].into());
                } else {
                    pending.extend(subtree.children.iter().rev().map(|&child| (child, depth + 1)));
                }
                lines.push(Line { depth, ..line });
            }
            Outline { lines }
        })
    }

    fn subtrees<'a>(&'a self, ids: &mut FxHashMap<SubtreeKey<'a>, usize>) -> Vec<Subtree> {
        let mut subtrees = vec![Subtree::default(); self.lines.len()];
        let mut orphans: Vec<usize> = Vec::new();
        for (at, line) in self.lines.iter().enumerate().rev() {
            let is_child = |&mut other: &mut usize| self.lines[other].depth > line.depth;
            let children: Vec<usize> = std::iter::from_fn(|| orphans.pop_if(is_child)).collect();
            let key =
                (line.name(), line.range.start, children.iter().map(|&c| subtrees[c].id).collect());
            let fresh = ids.len();
            subtrees[at] = Subtree { id: *ids.entry(key).or_insert(fresh), children };
            orphans.push(at);
        }
        subtrees
    }
}

/// A name, a place, and the ids of the children.
type SubtreeKey<'a> = (Option<&'a str>, usize, Vec<usize>);

/// Equal subtrees at one place have equal ids.
#[derive(Clone, Default)]
struct Subtree {
    id: usize,
    children: Vec<usize>,
}

impl fmt::Display for Outline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut open = 0;
        for line in &self.lines {
            f.write_str(&")".repeat(open - line.depth))?;
            f.write_str(if line.depth > 0 { " " } else { "" })?;
            open = line.depth;
            if let Some(name) = line.name() {
                f.write_str("(")?;
                write_name(f, name)?;
                open += 1;
            }
            if let Some(text) = line.text().filter(|text| line.name.is_none() || !text.is_empty()) {
                f.write_str(if line.name.is_some() { " " } else { "" })?;
                write_quoted(f, text)?;
            }
        }
        f.write_str(&")".repeat(open))
    }
}
