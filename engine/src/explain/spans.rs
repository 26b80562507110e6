//! The smallest ambiguous spans of a forest, grouped by the rules in which their readings differ.

use std::collections::BTreeSet;
use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::{ExplainOptions, Outline};
use crate::error::Error;
use crate::forest::{Count, Forest, Node, Reading};
use crate::grammar::{Rule, RuleId};
use crate::limits::Limit;
use crate::source::Place;

/// How many readings of a span are compared and kept.
const READINGS_KEPT: usize = 4;

/// Spans that are ambiguous in one way, and hold no smaller ambiguous span.
#[derive(Clone, Debug)]
pub struct Ambiguity<'f> {
    name: &'f str,
    rules: Vec<Rule<'f>>,
    occurrences: Vec<Place>,
    sample: usize,
    count: Count,
    readings: Vec<Outline>,
}

impl<'f> Ambiguity<'f> {
    /// The non-terminal that has several readings.
    pub fn name(&self) -> &'f str {
        self.name
    }

    /// The rules that the readings apply differently.
    pub fn rules(&self) -> &[Rule<'f>] {
        &self.rules
    }

    /// The spans, from the left.
    pub fn occurrences(&self) -> &[Place] {
        &self.occurrences
    }

    /// The span with the fewest tokens, which [`count`](Self::count) and
    /// [`readings`](Self::readings) speak of.
    pub fn sample(&self) -> &Place {
        &self.occurrences[self.sample]
    }

    /// How many trees the sample has.
    pub fn count(&self) -> &Count {
        &self.count
    }

    /// The first few of them, with the parts that they share folded.
    pub fn readings(&self) -> &[Outline] {
        &self.readings
    }
}

impl ExplainOptions {
    /// Where and how the input of `forest` is ambiguous, in the order of first occurrence.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] or [`Error::Cancelled`].
    pub fn ambiguities<'f>(&self, forest: &'f Forest<'_>) -> Result<Vec<Ambiguity<'f>>, Error> {
        let mut spans = if forest.is_ambiguous() { self.smallest(forest.root())? } else { vec![] };
        spans.sort_by_key(|node| (node.tokens().start, node.tokens().end, node.name()));
        spans.dedup_by_key(|node| (node.tokens(), node.name()));
        let mut groups: IndexMap<_, Vec<(Node, Place)>> = IndexMap::new();
        let places = Place::all_in(forest.text(), spans.iter().map(|node| node.range()));
        for (node, place) in spans.into_iter().zip(places) {
            self.limits.poll()?;
            let group = groups.entry((node.name(), differing_rules(node))).or_default();
            group.push((node, place));
        }
        let ambiguity = |((name, rules), members): ((_, BTreeSet<_>), Vec<(Node<'f>, _)>)| {
            let sample = (0..members.len()).min_by_key(|&at| members[at].0.tokens().len())?;
            Some(Ambiguity {
                rules: rules.into_iter().map(|rule| Rule::new(forest.cfg(), rule)).collect(),
                count: members[sample].0.count(),
                readings: readings(members[sample].0, forest.text()),
                occurrences: members.into_iter().map(|member| member.1).collect(),
                name,
                sample,
            })
        };
        Ok(groups.into_iter().filter_map(ambiguity).collect())
    }

    /// The ambiguous nodes with none beneath them. A node on a cycle is not beneath itself.
    fn smallest<'f>(&self, root: Node<'f>) -> Result<Vec<Node<'f>>, Error> {
        let mut holds_one = FxHashMap::from_iter([(root, false)]);
        let (mut found, mut path) = (Vec::new(), vec![(root, root.possible_children(), false)]);
        while let Some((node, children, is_inside)) = path.last_mut() {
            self.limits.check(Limit::Memory, holds_one.len() * 64, "the search for ambiguities")?;
            match children.pop().map(|child| (child, holds_one.get(&child))) {
                Some((child, _)) if child.is_token() => {}
                Some((_, Some(known))) => *is_inside |= known,
                Some((child, None)) => {
                    holds_one.insert(child, false);
                    children.push(child);
                    path.push((child, child.possible_children(), false));
                }
                None => {
                    let is_smallest = !*is_inside && node.is_ambiguous();
                    found.extend(is_smallest.then_some(*node));
                    holds_one.insert(*node, *is_inside || is_smallest);
                    path.pop();
                }
            }
        }
        Ok(found)
    }
}

/// The rules of the node's first readings, and of all that only some of those readings hold.
fn differing_rules(node: Node) -> BTreeSet<RuleId> {
    let readings: Vec<Reading> = node.readings().take(READINGS_KEPT).collect();
    // For each node beneath: its rule, the last reading that met it, and how many did.
    let mut beneath: FxHashMap<(&str, Range<usize>), (RuleId, usize, usize)> = FxHashMap::default();
    for (index, reading) in readings.iter().enumerate() {
        let mut pending = reading.children().to_vec();
        while let Some(child) = pending.pop() {
            let Some(only) = child.readings().next().filter(|_| child != node) else { continue };
            let key = (child.name(), child.tokens());
            let (_, last, count) = beneath.entry(key).or_insert((only.rule().id, usize::MAX, 0));
            if std::mem::replace(last, index) != index {
                *count += 1;
                pending.extend(only.children());
            }
        }
    }
    let partial = beneath.into_values().filter(|&(_, _, count)| count < readings.len());
    partial.map(|(rule, ..)| rule).chain(readings.iter().map(|it| it.rule().id)).collect()
}

fn readings(node: Node, text: &str) -> Vec<Outline> {
    let trees: Vec<Outline> =
        node.trees().take(READINGS_KEPT).map(|it| Outline::of_tree(&it)).collect();
    let contrast = |index: usize| {
        let other = trees.get(usize::from(index == 0))?;
        Outline::contrast([&trees[index], other], text).into_iter().next()
    };
    (0..trees.len()).filter_map(contrast).collect()
}
