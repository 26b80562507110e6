//! bison's `%dprec`, which `%prefer` and `%avoid` lower to: of two readings of one node whose alternatives both have one, the lower loses.
//!
//! A large alternative is a chain of helper rules, each the last operand of the one before, and only
//! the end of the chain tells which alternative was read. Chains are shared between nodes, so one
//! that loses readings is copied. The recursion is as deep as an alternative is long.

use rustc_hash::FxHashMap;

use crate::forest::{Arena, Label, NodeRef, Pair, Preference, Recorded, Stored};
use crate::grammar::Cfg;
use crate::limits::{Halt, Limits};

/// The `%dprec` of an alternative that has none. It neither wins nor loses.
const UNRANKED: u32 = 0;

/// Supersedes each node of a `ranked` non-terminal that has a losing reading.
pub(super) fn prefer(
    cfg: &Cfg,
    ranked: &[bool],
    arena: &mut Arena,
    limits: &Limits,
) -> Result<(), Halt> {
    let nodes = arena.nodes.len();
    let mut ranking =
        Ranking { cfg, arena, highest: FxHashMap::default(), kept: FxHashMap::default() };
    for node in (0..nodes).map(NodeRef::shared) {
        let arena = &*ranking.arena;
        let rule = arena.groups(node).next().and_then(|group| arena.node(group).label.as_rule());
        let Some(rule) = rule.map(|id| &cfg.rules[id]).filter(|rule| ranked[rule.lhs.index()])
        else {
            continue;
        };
        if rule.spliced.is_none() && arena.all_pairs(node).nth(1).is_none() {
            continue;
        }
        let highest = ranking.highest(node);
        if let Some(winners) = ranking.keep(node, highest).filter(|&winners| winners != node) {
            ranking.arena.supersede(node, winners, Preference::Rank);
        }
        ranking.arena.check(limits, 0)?;
    }
    Ok(())
}

struct Ranking<'a> {
    cfg: &'a Cfg,
    arena: &'a mut Arena,
    highest: FxHashMap<NodeRef, u32>,
    kept: FxHashMap<(NodeRef, u32), Option<NodeRef>>,
}

impl Ranking<'_> {
    /// The rank of readings under `label`, unless their last operand has to tell.
    fn rank(&self, label: Label) -> Option<u32> {
        let rule = &self.cfg.rules[label.as_rule()?];
        let goes_on = rule.spliced.is_some_and(|dot| dot > 0);
        (!goes_on).then_some(rule.dynamic_precedence)
    }

    /// The rank of a chain in the log, which has one reading. Its links are neighbours there.
    fn logged_rank(&self, record: usize) -> u32 {
        let rank = |record: usize| match self.arena.log[record].read() {
            Recorded::Rule(rule) => self.rank(Label::rule(rule)),
            _ => Some(UNRANKED),
        };
        (0..=record).rev().find_map(rank).unwrap_or(UNRANKED)
    }

    fn groups(&self, node: NodeRef) -> Vec<(Label, Vec<Pair>)> {
        let contents = |group| (self.arena.node(group).label, self.arena.pairs(group).collect());
        self.arena.groups(node).map(contents).collect()
    }

    fn highest(&mut self, node: NodeRef) -> u32 {
        if let Stored::Logged(record) = node.stored() {
            return self.logged_rank(record);
        } else if let Some(&known) = self.highest.get(&node) {
            return known;
        }
        let mut highest = UNRANKED;
        for (label, pairs) in self.groups(node) {
            for pair in pairs {
                let rank = self.rank(label).unwrap_or_else(|| self.highest(pair[last_side(pair)]));
                highest = highest.max(rank);
            }
        }
        self.highest.insert(node, highest);
        highest
    }

    /// `node` with only the readings that rank `winner` or not at all, if it has any.
    fn keep(&mut self, node: NodeRef, winner: u32) -> Option<NodeRef> {
        let wins = |rank| rank == UNRANKED || rank == winner;
        if let Stored::Logged(record) = node.stored() {
            return wins(self.logged_rank(record)).then_some(node);
        } else if let Some(&known) = self.kept.get(&(node, winner)) {
            return known;
        }
        let before = self.groups(node);
        let mut after = before.clone();
        for (label, pairs) in &mut after {
            pairs.retain_mut(|pair| match self.rank(*label) {
                Some(rank) => wins(rank),
                None => {
                    let last = &mut pair[last_side(*pair)];
                    self.keep(*last, winner).map(|kept| *last = kept).is_some()
                }
            });
        }
        after.retain(|(_, pairs)| !pairs.is_empty());
        let kept = (!after.is_empty()).then(|| {
            if after == before {
                return node;
            }
            let copy = self.arena.reserve(self.arena.node(node).width);
            for (label, pairs) in after {
                self.arena.add_group(copy, label, pairs);
            }
            copy
        });
        self.kept.insert((node, winner), kept);
        kept
    }
}

/// The side that holds the last operand.
fn last_side(pair: Pair) -> usize {
    usize::from(pair[1] != NodeRef::NONE)
}
