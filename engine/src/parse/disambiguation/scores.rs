//! `%weight` and `%longest`: of a node's readings, those with the best score stay.
//!
//! A tree's score is the sum of its weights, and then the set of its `%longest` spans: of two sets,
//! that one wins which has the earliest span, and then the longest, that the other lacks. Both
//! add up over subtrees, so the best trees are found from the leaves up, however a parser binarised
//! its rules. Where a node has endlessly many trees there may be no best, and all are kept. An
//! intermediate node may serve such a node too, so it is never changed: its owners get a copy.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::forest::{Arena, Extent, Label, NodeRef, Pair, Preference, Recorded, Stored, index_log};
use crate::grammar::{Cfg, RuleId};
use crate::limits::{Halt, Limits};

/// A node, with the rule that it belongs to and the rank of its first operand if it is an intermediate one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Part {
    node: NodeRef,
    rule: RuleId,
    rank: u32,
    /// The index of its first token, counted from the node whose readings are compared.
    start: u32,
}

/// An intermediate node is no span, and may start with one of any width.
const ANY_WIDTH: u32 = u32::MAX;

type Parts = SmallVec<[Part; 4]>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Score {
    Unseen,
    /// It is being scored, or it leads to a cycle.
    Endless,
    Best {
        weight: i64,
        has_spans: bool,
    },
}

struct Scorer<'a> {
    cfg: &'a Cfg,
    arena: &'a mut Arena,
    extents: Vec<Extent>,
    /// For each record of the log, and then for each shared node.
    scores: Vec<Score>,
    /// What is left of each intermediate node that lost readings, and what chose.
    copies: FxHashMap<NodeRef, (NodeRef, Preference)>,
}

pub(super) fn prefer(
    root: NodeRef,
    cfg: &Cfg,
    arena: &mut Arena,
    limits: &Limits,
) -> Result<(), Halt> {
    if arena.packed_len() == 0 {
        return Ok(());
    }
    let mut extents = Vec::new();
    index_log(cfg, arena, &mut extents);
    let scores = vec![Score::Unseen; arena.log.len() + arena.nodes.len()];
    let mut scorer = Scorer { cfg, arena, extents, scores, copies: FxHashMap::default() };
    let mut pending = vec![(Part { node: root, rule: RuleId(0), rank: 0, start: 0 }, false)];
    while let Some((part, leaving)) = pending.pop() {
        let slot = scorer.slot(part.node);
        if leaving {
            scorer.scores[slot] = scorer.choose(part, limits)?;
        } else if scorer.scores[slot] == Score::Unseen {
            scorer.scores[slot] = Score::Endless;
            pending.push((part, true));
            for (label, pair) in scorer.alternatives(part.node) {
                pending.extend(
                    scorer.parts(part, label, pair).into_iter().map(|below| (below, false)),
                );
            }
        }
    }
    Ok(())
}

impl Scorer<'_> {
    fn slot(&self, node: NodeRef) -> usize {
        match node.stored() {
            Stored::Logged(record) => record,
            _ => self.arena.log.len() + node.index(),
        }
    }

    fn width(&self, node: NodeRef) -> u32 {
        match node.stored() {
            Stored::Logged(record) => self.extents[record].width,
            _ => self.arena.node(node).width,
        }
    }

    /// A record's pair is empty, since its operands lie before it in the log.
    fn alternatives(&self, node: NodeRef) -> SmallVec<[(Label, Pair); 2]> {
        let Stored::Logged(record) = node.stored() else {
            let node = self.copies.get(&node).map_or(node, |copy| copy.0);
            let of_group = |group| {
                self.arena.pairs(group).map(move |pair| (self.arena.node(group).label, pair))
            };
            return self.arena.groups(node).flat_map(of_group).collect();
        };
        match self.arena.log[record].read() {
            Recorded::Rule(rule) => {
                SmallVec::from_slice(&[(Label::rule(rule), [NodeRef::NONE; 2])])
            }
            _ => SmallVec::new(),
        }
    }

    /// What one alternative of `whole` is made of.
    fn parts(&self, whole: Part, label: Label, pair: Pair) -> Parts {
        let (rule, mut rank) = label.as_rule().map_or((whole.rule, whole.rank), |rule| (rule, 0));
        let symbols = self.cfg.rules[rule].rhs.iter().zip(0..);
        let operands = symbols.filter(|&(&symbol, _)| {
            self.cfg.is_operand(symbol) || self.arena.stores_tokens(self.cfg, whole.node)
        });
        let terminals_before =
            |rank: u32| operands.clone().nth(rank as usize).map_or(0, |(_, dot)| dot - rank);
        let mut sides: SmallVec<[NodeRef; 4]> =
            pair.into_iter().filter(|&side| side != NodeRef::NONE).collect();
        if let Stored::Logged(mut record) = whole.node.stored() {
            for _ in operands.clone() {
                sides.insert(0, self.arena.at_record(record - 1));
                record = self.extents[record - 1].first_record as usize;
            }
        }
        let passed = if label.as_rule().is_some() { 0 } else { terminals_before(rank) };
        let mut start = whole.start;
        let place = |node| {
            let part = Part { node, rule, rank, start: start + terminals_before(rank) - passed };
            rank += self.arena.operand_count(node);
            start += self.width(node);
            part
        };
        sides.into_iter().map(place).collect()
    }

    fn is_longest(&self, label: Label) -> bool {
        label.as_rule().is_some_and(|rule| self.cfg.nonterminals[self.cfg.rules[rule].lhs].longest)
    }

    /// Keeps the best readings of `part`, whose own parts have theirs.
    fn choose(&mut self, part: Part, limits: &Limits) -> Result<Score, Halt> {
        let part = Part { start: 0, ..part };
        let (alternatives, mut has_spans) = (self.alternatives(part.node), false);
        let (mut winners, mut best) = (SmallVec::<[(Label, Pair); 2]>::new(), (0, Parts::new()));
        let mut by = None;
        for &(label, pair) in &alternatives {
            let parts = self.parts(part, label, pair);
            let mut total =
                label.as_rule().map_or(0, |rule| i64::from(self.cfg.rules[rule].weight));
            has_spans |= self.is_longest(label);
            for below in &parts {
                let Score::Best { weight, has_spans: has } = self.scores[self.slot(below.node)]
                else {
                    return Ok(Score::Endless);
                };
                total = total.saturating_add(weight);
                has_spans |= has;
            }
            let order = match total.cmp(&best.0) {
                _ if winners.is_empty() => Ordering::Greater,
                Ordering::Equal => {
                    limits.poll()?;
                    let order = self.compare_spans(&parts, &best.1);
                    by = by.or(order.is_ne().then_some(Preference::Longest));
                    order
                }
                order => {
                    by = Some(Preference::Weight);
                    order
                }
            };
            if order.is_gt() {
                winners.clear();
                best = (total, parts);
            }
            if order.is_ge() {
                winners.push((label, pair));
            }
        }
        for side in winners.iter_mut().flat_map(|(_, pair)| pair).filter(|_| !self.copies.is_empty()) {
            if let Some(&(copy, preference)) = self.copies.get(side) {
                (*side, by) = (copy, by.or(Some(preference)));
            }
        }
        if let Some(by) = by {
            let copy = self.arena.reserve(self.width(part.node));
            for group in winners.chunk_by(|a, b| a.0 == b.0) {
                self.arena.add_group(copy, group[0].0, group.iter().map(|&(_, pair)| pair));
            }
            match self.arena.operand_count(part.node) {
                1 => self.arena.supersede(part.node, copy, by),
                _ => _ = self.copies.insert(part.node, (copy, by)),
            }
            self.scores.resize(self.arena.log.len() + self.arena.nodes.len(), Score::Unseen);
            self.scores[self.arena.log.len() + copy.index()] = Score::Best { weight: best.0, has_spans };
            self.arena.check(limits, size_of_val(&self.scores[..]))?;
        }
        Ok(Score::Best { weight: best.0, has_spans })
    }

    /// Takes both sides apart, the earliest and widest part first. Parts that they share cancel, so
    /// the work follows their difference.
    fn compare_spans(&self, ours: &Parts, theirs: &Parts) -> Ordering {
        let mut queue = BinaryHeap::new();
        let add = |queue: &mut BinaryHeap<_>, parts: &Parts, side: i64| {
            for &part in parts {
                if matches!(self.scores[self.slot(part.node)], Score::Best { has_spans: true, .. })
                {
                    let is_intermediate = self.arena.operand_count(part.node) > 1;
                    let width = if is_intermediate { ANY_WIDTH } else { self.width(part.node) };
                    queue.push(((Reverse(part.start), width), part, side));
                }
            }
        };
        add(&mut queue, ours, 1);
        add(&mut queue, theirs, -1);
        // How many more nodes over the present span our side has.
        let (mut span, mut lead) = (None, 0_i64);
        while let Some((place, part, mut side)) = queue.pop() {
            if place.1 != ANY_WIDTH && span.replace(place) != Some(place) && lead != 0 {
                break;
            }
            while let Some(&(_, _, other)) =
                queue.peek().filter(|next| (next.0, next.1.node) == (place, part.node))
            {
                side += other;
                queue.pop();
            }
            if let Some(&(label, pair)) = self.alternatives(part.node).first().filter(|_| side != 0)
            {
                lead += side * i64::from(self.is_longest(label));
                add(&mut queue, &self.parts(part, label, pair), side);
            }
        }
        lead.cmp(&0)
    }
}
