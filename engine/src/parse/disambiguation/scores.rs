//! `%weight` and `%longest`: of a node's readings, those with the best score stay.
//!
//! A tree's score is the sum of its weights, and then the set of its `%longest` spans: of two sets,
//! that one wins which has the earliest span, and then the longest, that the other lacks. Both
//! add up over subtrees, so the best trees are found from the leaves up, however a parser binarised
//! its rules. Where a node has endlessly many trees there may be no best, and all are kept. An
//! intermediate node may serve such a node too, so it is never changed: its owners get a copy.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::forest::{Arena, Extent, Label, NodeRef, Pair, Preference, Recorded, Stored};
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

/// A weight, and in the lowest bit whether there is a `%longest` span.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Score(i64);

impl Score {
    /// It is being scored, or it leads to a cycle.
    const ENDLESS: Score = Score(i64::MIN);

    fn of(cfg: &Cfg, label: Label) -> Score {
        let Some(rule) = label.as_rule().map(|rule| &cfg.rules[rule]) else { return Score(0) };
        Score(2 * i64::from(rule.weight) + i64::from(cfg.nonterminals[rule.lhs].longest))
    }

    fn weight(self) -> i64 {
        self.0 >> 1
    }

    fn has_spans(self) -> bool {
        self.0 & 1 == 1
    }

    fn plus(self, other: Score) -> Score {
        let weight = (self.weight() + other.weight()).clamp(i64::MIN / 4, i64::MAX / 4);
        let is_endless = self == Score::ENDLESS || other == Score::ENDLESS;
        if is_endless { Score::ENDLESS } else { Score(2 * weight + ((self.0 | other.0) & 1)) }
    }
}

/// A subtree of the log.
#[derive(Clone, Copy)]
struct Logged {
    extent: Extent,
    /// Without that of its graft.
    score: Score,
}

struct Scorer<'a> {
    cfg: &'a Cfg,
    arena: &'a mut Arena,
    /// Those under the present node with several readings.
    scores: FxHashMap<NodeRef, Score>,
    /// By their last records.
    subtrees: FxHashMap<usize, Logged>,
    /// What is left of each intermediate node that lost readings, and what chose.
    copies: FxHashMap<NodeRef, (NodeRef, Preference)>,
    pending: Vec<(Part, bool)>,
}

/// Scores only what lies under a node with several readings.
pub(super) fn prefer(
    root: NodeRef,
    cfg: &Cfg,
    arena: &mut Arena,
    limits: &Limits,
) -> Result<(), Halt> {
    if arena.packed_len() == 0 {
        return Ok(());
    }
    let mut seen = vec![false; arena.nodes.len()];
    let (scores, subtrees, copies, pending) = Default::default();
    let mut scorer = Scorer { cfg, arena, scores, subtrees, copies, pending };
    let (mut owners, mut sides) = (vec![root], Vec::new());
    // The log has no choices, but for those of its grafts. The outer ones come first, so nothing is scored twice.
    for record in [None].into_iter().chain((0..scorer.arena.log.len()).rev().map(Some)) {
        match record.map(|record| scorer.arena.log[record].read()) {
            Some(Recorded::Graft(node)) => owners.push(node),
            Some(_) => continue,
            None => {}
        }
        while let Some(owner) = owners.pop() {
            let Stored::Shared(index) = owner.stored() else { continue };
            if seen.get_mut(index).is_none_or(|seen| std::mem::replace(seen, true)) {
                continue;
            }
            sides.push(owner);
            while let Some(side) = sides.pop() {
                let Some((_, pair)) = scorer.arena.sole(side) else {
                    sides.clear();
                    scorer.score(owner, limits)?;
                    scorer.scores.keys().for_each(|node| {
                        seen.get_mut(node.index()).into_iter().for_each(|it| *it = true)
                    });
                    scorer.forget();
                    break;
                };
                for side in pair {
                    if scorer.arena.operand_count(side) > 1 { &mut sides } else { &mut owners }
                        .push(side);
                }
            }
        }
    }
    Ok(())
}

impl Scorer<'_> {
    fn score(&mut self, node: NodeRef, limits: &Limits) -> Result<(), Halt> {
        self.pending.push((Part { node, rule: RuleId(0), rank: 0, start: 0 }, false));
        while let Some((part, leaving)) = self.pending.pop() {
            if leaving {
                let score = self.choose(part, limits)?;
                self.scores.insert(part.node, score);
            } else if let Entry::Vacant(unseen) = self.scores.entry(part.node) {
                unseen.insert(Score::ENDLESS);
                self.pending.push((part, true));
                for (label, pair) in self.alternatives(part.node) {
                    let (rule, rank) =
                        label.as_rule().map_or((part.rule, part.rank), |rule| (rule, 0));
                    for (side, rank) in
                        pair.into_iter().zip([rank, rank + self.arena.operand_count(pair[0])])
                    {
                        let below =
                            self.shared_part(side).map(|node| Part { node, rule, rank, start: 0 });
                        self.pending.extend(below.map(|below| (below, false)));
                    }
                }
            }
        }
        Ok(())
    }

    /// Clearing takes as long as the tables are large, so they are not left so.
    fn forget(&mut self) {
        const KEPT: usize = 128;
        self.scores.clear();
        self.scores.shrink_to(KEPT);
        self.subtrees.clear();
        self.subtrees.shrink_to(KEPT);
    }

    /// The shared node that holds all the choices in `node`: itself, or the graft of its subtree.
    fn shared_part(&mut self, node: NodeRef) -> Option<NodeRef> {
        let first = match node.stored() {
            Stored::Logged(record) => {
                let first = self.subtree(record).extent.first_record;
                self.arena.at_record(first as usize)
            }
            _ => node,
        };
        matches!(first.stored(), Stored::Shared(_)).then_some(first)
    }

    /// Goes back through the log until the subtree is whole.
    fn subtree(&mut self, last: usize) -> Logged {
        if let Some(&known) = self.subtrees.get(&last) {
            return known;
        }
        let (mut record, mut missing, mut width, mut score) = (last + 1, 1, 0, Score(0));
        while missing > 0 {
            record -= 1;
            missing -= 1;
            match self.arena.log[record].read() {
                Recorded::Rule(rule) => {
                    let shape = &self.cfg.shapes()[rule];
                    missing += shape.operands;
                    width += shape.slots.len() as u32 - shape.operands;
                    score = score.plus(Score::of(self.cfg, Label::rule(rule)));
                }
                Recorded::Graft(node) => width += self.arena.node(node).width,
                Recorded::Skip(index) => {
                    width += self.arena.skips[index].width;
                    record = self.arena.skips[index].first_record as usize;
                }
            }
        }
        let logged = Logged { extent: Extent { first_record: record as u32, width }, score };
        self.subtrees.insert(last, logged);
        logged
    }

    /// The operands of the record at `last`, from the left. A large subtree is indexed once, so that
    /// going down into it takes linear time.
    fn operands(&mut self, last: usize) -> SmallVec<[NodeRef; 4]> {
        const LARGE: usize = 64;
        let first = self.subtree(last).extent.first_record as usize;
        if last - first > LARGE && !self.subtrees.contains_key(&(last - 1)) {
            for record in first..last {
                let own = self.operands_of(record);
                let Recorded::Rule(rule) = self.arena.log[record].read() else { continue };
                let width = self.cfg.rules[rule].rhs.len() as u32 - own.len() as u32;
                let extent = Extent { first_record: record as u32, width };
                let mut whole = Logged { extent, score: Score::of(self.cfg, Label::rule(rule)) };
                for part in own.into_iter().map(|operand| self.subtree(operand)) {
                    let width = whole.extent.width + part.extent.width;
                    whole = Logged {
                        extent: Extent { width, ..part.extent },
                        score: whole.score.plus(part.score),
                    };
                }
                self.subtrees.insert(record, whole);
            }
        }
        self.operands_of(last)
            .into_iter()
            .rev()
            .map(|record| self.arena.at_record(record))
            .collect()
    }

    /// The last records of the operands, from the right.
    fn operands_of(&mut self, mut record: usize) -> SmallVec<[usize; 4]> {
        let Recorded::Rule(rule) = self.arena.log[record].read() else { return SmallVec::new() };
        let count = self.cfg.shapes()[rule].operands;
        let operand = |_| {
            let last = record - 1;
            record = self.subtree(last).extent.first_record as usize;
            last
        };
        (0..count).map(operand).collect()
    }

    /// The score of a node whose shared part has one.
    fn score_of(&mut self, node: NodeRef) -> Score {
        let own = match node.stored() {
            Stored::Logged(record) => self.subtree(record).score,
            _ => Score(0),
        };
        self.shared_part(node).map_or(own, |part| own.plus(self.scores[&part]))
    }

    fn score_of_reading(&mut self, label: Label, pair: Pair) -> Score {
        Score::of(self.cfg, label).plus(self.score_of(pair[0])).plus(self.score_of(pair[1]))
    }

    fn width(&mut self, node: NodeRef) -> u32 {
        match node.stored() {
            Stored::Logged(record) => self.subtree(record).extent.width,
            _ => self.arena.node(node).width,
        }
    }

    /// A record's pair is empty, since its operands lie before it in the log.
    fn alternatives(&self, node: NodeRef) -> SmallVec<[(Label, Pair); 2]> {
        let mut all = SmallVec::new();
        if let Stored::Logged(record) = node.stored() {
            if let Recorded::Rule(rule) = self.arena.log[record].read() {
                all.push((Label::rule(rule), [NodeRef::NONE; 2]));
            }
            return all;
        }
        let node = self.copies.get(&node).map_or(node, |copy| copy.0);
        if let Some(only) = self.arena.sole(node) {
            all.push(only);
            return all;
        }
        for group in self.arena.groups(node) {
            all.extend(self.arena.pairs(group).map(|pair| (self.arena.node(group).label, pair)));
        }
        all
    }

    /// What one alternative of `whole` is made of, as far as it has spans.
    fn parts(&mut self, whole: Part, (label, pair): (Label, Pair)) -> Parts {
        let (rule, mut rank) = label.as_rule().map_or((whole.rule, whole.rank), |rule| (rule, 0));
        let (cfg, stores_tokens) = (self.cfg, self.arena.stores_tokens(self.cfg, whole.node));
        let symbols = cfg.rules[rule].rhs.iter().zip(0..);
        let operands = symbols.filter(|&(&symbol, _)| stores_tokens || cfg.is_operand(symbol));
        let terminals_before =
            |rank: u32| operands.clone().nth(rank as usize).map_or(0, |(_, dot)| dot - rank);
        let sides = match whole.node.stored() {
            Stored::Logged(record) => self.operands(record),
            _ => pair.into_iter().filter(|&side| side != NodeRef::NONE).collect(),
        };
        let passed = if label.as_rule().is_some() { 0 } else { terminals_before(rank) };
        let (mut start, mut parts) = (whole.start, Parts::new());
        for node in sides {
            if self.score_of(node).has_spans() {
                parts.push(Part {
                    node,
                    rule,
                    rank,
                    start: start + terminals_before(rank) - passed,
                });
            }
            rank += self.arena.operand_count(node);
            start += self.width(node);
        }
        parts
    }

    /// Keeps the best readings of `part`, whose own parts have theirs.
    fn choose(&mut self, part: Part, limits: &Limits) -> Result<Score, Halt> {
        if let Some((label, pair)) = self.arena.sole(part.node)
            && pair.iter().all(|side| !self.copies.contains_key(side))
        {
            return Ok(self.score_of_reading(label, pair));
        }
        let (mut winners, mut best) = (SmallVec::<[(Label, Pair); 2]>::new(), Score(0));
        let mut by = None;
        for (label, pair) in self.alternatives(part.node) {
            let score = self.score_of_reading(label, pair);
            if score == Score::ENDLESS {
                return Ok(score);
            }
            let order = match score.weight().cmp(&best.weight()) {
                _ if winners.is_empty() => Ordering::Greater,
                Ordering::Equal if !score.has_spans() && !best.has_spans() => Ordering::Equal,
                Ordering::Equal => {
                    limits.poll()?;
                    let order = self.compare_spans(part, [(label, pair), winners[0]]);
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
                best = score;
            }
            if order.is_ge() {
                winners.push((label, pair));
            }
        }
        for side in
            winners.iter_mut().flat_map(|(_, pair)| pair).filter(|_| !self.copies.is_empty())
        {
            if let Some(&(copy, preference)) = self.copies.get(side) {
                (*side, by) = (copy, by.or(Some(preference)));
            }
        }
        if let Some(by) = by {
            let copy = self.arena.reserve(self.arena.node(part.node).width);
            for group in winners.chunk_by(|a, b| a.0 == b.0) {
                self.arena.add_group(copy, group[0].0, group.iter().map(|&(_, pair)| pair));
            }
            match self.arena.operand_count(part.node) {
                1 => self.arena.supersede(part.node, copy, by),
                _ => _ = self.copies.insert(part.node, (copy, by)),
            }
            self.scores.insert(copy, best);
            self.arena.check(limits, self.scores.capacity() * size_of::<(NodeRef, Score)>())?;
        }
        Ok(best)
    }

    /// Takes both sides apart, the earliest and widest part first. Parts that they share cancel, so
    /// the work follows their difference.
    fn compare_spans(&mut self, whole: Part, readings: [(Label, Pair); 2]) -> Ordering {
        let mut queue = BinaryHeap::new();
        let add = |this: &mut Self, queue: &mut BinaryHeap<_>, whole, reading, side: i64| {
            for part in this.parts(whole, reading) {
                let is_intermediate = this.arena.operand_count(part.node) > 1;
                let width = if is_intermediate { ANY_WIDTH } else { this.width(part.node) };
                queue.push(((Reverse(part.start), width), part, side));
            }
        };
        add(self, &mut queue, whole, readings[0], 1);
        add(self, &mut queue, whole, readings[1], -1);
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
                lead += side * i64::from(Score::of(self.cfg, label).has_spans());
                add(self, &mut queue, part, (label, pair), side);
            }
        }
        lead.cmp(&0)
    }
}
