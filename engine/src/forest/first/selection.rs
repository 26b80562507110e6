//! The derivations that Lark's Earley parser has found, and the tree that it takes from them.
//!
//! At each node it tries the derivations that are not empty, then those with the highest sum of
//! priorities, then the earlier rule, and then the one that was found first. It passes over any that
//! cannot do without a node that it lies under.

use std::cmp::Reverse;

use smallvec::SmallVec;

use crate::grammar::{Cfg, RuleId};
use crate::lexer::Lexeme;
use crate::limits::Limits;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Part {
    None,
    Token(u32),
    Node(u32),
}

/// One derivation: all of the rule before its last child, and that child.
#[derive(Clone, Copy)]
pub(super) struct Packed {
    pub(super) rule: RuleId,
    pub(super) parts: [Part; 2],
}

/// A sum of priorities. A derivation that leads round a cycle has none, which is the least.
type Sum = Option<i64>;

struct Node {
    /// It stands for a non-terminal, and not for the front of a rule.
    is_whole: bool,
    is_open: bool,
    /// How often its derivations were sorted.
    sorts: u8,
    sum: Sum,
    derivations: SmallVec<[(Packed, Sum); 1]>,
}

pub(super) struct Derivations<'a> {
    pub(super) cfg: &'a Cfg,
    limits: &'a Limits,
    nodes: Vec<Node>,
    tokens: Vec<(Lexeme, i32)>,
    has_priorities: bool,
    steps_left: usize,
}

/// A node that is being visited: which derivation, and how many of its parts are done.
struct Visit {
    node: usize,
    derivation: usize,
    parts: usize,
    /// The lengths of the tree's two lists before it.
    before: (usize, usize),
}

impl<'a> Derivations<'a> {
    pub(super) fn new(
        cfg: &'a Cfg,
        has_priorities: bool,
        steps: usize,
        limits: &'a Limits,
    ) -> Self {
        let (nodes, tokens) = Default::default();
        Derivations { cfg, limits, nodes, tokens, has_priorities, steps_left: steps }
    }

    /// Gives nothing once the work is too much, or is cancelled.
    pub(super) fn spend(&mut self, steps: usize) -> Option<()> {
        self.steps_left = self.steps_left.checked_sub(steps)?;
        self.limits.poll().ok()
    }

    pub(super) fn token(&mut self, token: Lexeme, priority: i32) -> Part {
        self.tokens.push((token, priority));
        Part::Token(self.tokens.len() as u32 - 1)
    }

    pub(super) fn node(&mut self, is_whole: bool) -> Part {
        let derivations = SmallVec::new();
        self.nodes.push(Node { is_whole, is_open: false, sorts: 0, sum: None, derivations });
        Part::Node(self.nodes.len() as u32 - 1)
    }

    pub(super) fn add(&mut self, node: Part, packed: Packed) -> Option<()> {
        let Part::Node(node) = node else { return None };
        let derivations = &mut self.nodes[node as usize].derivations;
        // Only an empty child is met twice, and soon after the first time.
        if derivations.iter().rev().take(4).all(|known| known.0.parts != packed.parts) {
            derivations.push((packed, None));
        }
        self.spend(1)
    }

    /// The tree of `root`, as its rules in post-order and its tokens.
    pub(super) fn first(mut self, root: Part) -> Option<(Vec<RuleId>, Vec<Lexeme>)> {
        let Part::Node(root) = root else { return None };
        if self.has_priorities {
            self.add_up(root);
        }
        let (mut rules, mut tokens) = (Vec::new(), Vec::new());
        let mut path = vec![self.enter(root, 2, (0, 0))];
        while let Some(visit) = path.last_mut() {
            self.spend(1)?;
            let node = &mut self.nodes[visit.node];
            let Some(&(packed, _)) = node.derivations.get(visit.derivation) else {
                node.is_open = false;
                path.pop();
                path.last_mut()?.give_up(&mut rules, &mut tokens);
                continue;
            };
            visit.parts += 1;
            match packed.parts.get(visit.parts - 1) {
                Some(Part::None) => {}
                Some(&Part::Token(token)) => tokens.push(self.tokens[token as usize].0),
                Some(&Part::Node(part)) => match self.nodes[part as usize].is_open {
                    true => visit.give_up(&mut rules, &mut tokens),
                    false => path.push(self.enter(part, 2, (rules.len(), tokens.len()))),
                },
                None => {
                    node.is_open = false;
                    rules.extend(node.is_whole.then_some(packed.rule));
                    path.pop();
                }
            }
        }
        Some((rules, tokens))
    }

    /// Opens `node`, whose derivations are sorted once in each `pass`.
    fn enter(&mut self, node: u32, pass: u8, before: (usize, usize)) -> Visit {
        let Node { is_open, sorts, derivations, .. } = &mut self.nodes[node as usize];
        *is_open = true;
        if std::mem::replace(sorts, pass) < pass {
            derivations
                .sort_by_key(|&(it, sum)| (it.parts == [Part::None; 2], Reverse(sum), it.rule));
        }
        Visit { node: node as usize, derivation: 0, parts: 0, before }
    }

    /// Each node is visited once, so within a cycle the order of visits decides which sums there are.
    fn add_up(&mut self, root: u32) {
        let mut path = vec![self.enter(root, 1, (0, 0))];
        while let Some(visit) = path.last_mut() {
            let node = &mut self.nodes[visit.node];
            let Some(&(packed, _)) = node.derivations.get(visit.derivation) else {
                node.is_open = false;
                node.sum = node.derivations.iter().map(|it| it.1).max().flatten();
                path.pop();
                continue;
            };
            let own = self.cfg.nonterminals[self.cfg.rules[packed.rule].lhs].priority;
            let own = if node.is_whole { own.into() } else { 0 };
            visit.parts += 1;
            match packed.parts.get(visit.parts - 1) {
                Some(&Part::Node(part)) if self.nodes[part as usize].sorts == 0 => {
                    path.push(self.enter(part, 1, (0, 0)));
                }
                Some(_) => {}
                None => {
                    let sum = packed
                        .parts
                        .iter()
                        .try_fold(own, |sum: i64, &part| Some(sum.saturating_add(self.sum(part)?)));
                    self.nodes[visit.node].derivations[visit.derivation].1 = sum;
                    (visit.derivation, visit.parts) = (visit.derivation + 1, 0);
                }
            }
        }
    }

    fn sum(&self, part: Part) -> Sum {
        match part {
            Part::None => Some(0),
            Part::Token(token) => Some(self.tokens[token as usize].1.into()),
            Part::Node(node) => self.nodes[node as usize].sum,
        }
    }
}

impl Visit {
    /// Goes on to the next derivation.
    fn give_up(&mut self, rules: &mut Vec<RuleId>, tokens: &mut Vec<Lexeme>) {
        rules.truncate(self.before.0);
        tokens.truncate(self.before.1);
        (self.derivation, self.parts) = (self.derivation + 1, 0);
    }
}
