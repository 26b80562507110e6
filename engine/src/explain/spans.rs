//! The smallest ambiguous spans of a forest, grouped by the rules in which their readings differ.

use std::collections::BTreeSet;
use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::options::ExplainOptions;
use super::outline::Outline;
use crate::error::Error;
use crate::forest::{Count, Forest, Node, Stretch};
use crate::grammar::{Rule, RuleId};
use crate::limits::Limit;
use crate::source::Place;

/// How many readings of a span are compared and kept.
const READINGS_KEPT: usize = 4;

/// What the search keeps for each node: an entry of a hash map, and perhaps one of its path.
const BYTES_A_NODE: usize = 64;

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
    /// The non-terminal that has several readings. Of a repetition, a span holds only the items that do.
    pub fn name(&self) -> &'f str {
        self.name
    }

    /// The rules that the readings apply differently.
    pub fn rules(&self) -> &[Rule<'f>] {
        &self.rules
    }

    /// For a [top-down](crate::Notation::is_top_down) tool, the alternatives that those rules come from.
    pub fn alternatives(&self) -> Vec<(String, Place)> {
        let cfg = self.rules.first().map(|it| it.cfg).filter(|it| it.notation.is_top_down());
        let rules = self.rules.iter().map(|it| it.id);
        cfg.map(|cfg| super::written::alternatives(cfg, rules)).unwrap_or_default()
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
        spans.sort_by_key(|span| (span.tokens().start, span.tokens().end, span.node.name()));
        spans.dedup_by_key(|span| (span.tokens(), span.node.name()));
        let mut groups: IndexMap<_, Vec<(Span, Place)>> = IndexMap::new();
        let places = Place::all_in(forest.text(), spans.iter().map(Span::range));
        for (span, place) in spans.into_iter().zip(places) {
            self.limits.poll()?;
            let group = groups.entry((span.node.name(), span.differing_rules())).or_default();
            group.push((span, place));
        }
        let ambiguity = |((name, rules), members): ((_, BTreeSet<_>), Vec<(Span<'f>, _)>)| {
            let sample = (0..members.len()).min_by_key(|&at| members[at].0.tokens().len())?;
            Some(Ambiguity {
                rules: rules.into_iter().map(|rule| Rule::new(forest.cfg(), rule)).collect(),
                count: members[sample].0.count(),
                readings: members[sample].0.contrasts(forest.text()),
                occurrences: members.into_iter().map(|member| member.1).collect(),
                name,
                sample,
            })
        };
        Ok(groups.into_iter().filter_map(ambiguity).collect())
    }

    /// The ambiguous spans with none beneath them. A node on a cycle is not beneath itself.
    fn smallest<'f>(&self, root: Node<'f>) -> Result<Vec<Span<'f>>, Error> {
        let mut holds_one = FxHashMap::from_iter([(root, false)]);
        let (mut found, mut path) = (Vec::new(), vec![(root, root.possible_children(), false)]);
        while let Some((node, children, is_inside)) = path.last_mut() {
            self.limits.check(
                Limit::Memory,
                holds_one.len() * BYTES_A_NODE,
                "the search for ambiguities",
            )?;
            match children.pop().map(|child| (child, holds_one.get(&child))) {
                Some((child, _)) if child.is_token() => {}
                Some((_, Some(known))) => *is_inside |= known,
                Some((child, None)) => {
                    holds_one.insert(child, false);
                    children.push(child);
                    path.push((child, child.possible_children(), false));
                }
                None => {
                    let (node, before) = (*node, found.len());
                    if let Some(stretches) = node.stretches(READINGS_KEPT) {
                        let is_plain = |item: &Node| holds_one.get(item) != Some(&true);
                        let smallest =
                            stretches.into_iter().filter(|it| it.items.iter().all(is_plain));
                        found.extend(smallest.map(|it| Span { node, stretch: Some(it) }));
                    } else if !*is_inside && node.is_ambiguous() {
                        found.push(Span { node, stretch: None });
                    }
                    holds_one.insert(node, *is_inside || found.len() > before);
                    path.pop();
                }
            }
        }
        Ok(found)
    }
}

/// An ambiguous node; or if that is a repetition, some of its items.
struct Span<'f> {
    node: Node<'f>,
    stretch: Option<Stretch<'f>>,
}

impl Span<'_> {
    fn tokens(&self) -> Range<usize> {
        self.stretch.as_ref().map_or(self.node.tokens(), |stretch| stretch.tokens.clone())
    }

    fn range(&self) -> Range<usize> {
        let Some(Stretch { items, .. }) = &self.stretch else { return self.node.range() };
        let start = items.iter().map(|item| item.range().start).min().unwrap_or(0);
        let ends =
            items.iter().filter(|item| !item.tokens().is_empty()).map(|item| item.range().end);
        start..ends.max().unwrap_or(start)
    }

    fn count(&self) -> Count {
        match &self.stretch {
            // A stretch over the whole node may lie on a cycle with it.
            Some(stretch) if stretch.tokens != self.node.tokens() => stretch.reading_count.clone(),
            _ => self.node.count(),
        }
    }

    /// The rules at the top of its first readings, and of all that only some of those readings hold.
    /// Chain rules further down tell nothing, and are left out.
    fn differing_rules(&self) -> BTreeSet<RuleId> {
        let rule_of = |node: &Node| Some(node.readings().next()?.rule().id);
        let (mut rules, readings): (BTreeSet<RuleId>, Vec<Vec<Node>>) = match &self.stretch {
            Some(Stretch { readings, .. }) => {
                (readings.iter().flatten().filter_map(rule_of).collect(), readings.clone())
            }
            None => (self.node.readings().take(READINGS_KEPT))
                .map(|reading| (reading.rule().id, reading.children().to_vec()))
                .unzip(),
        };
        // For each node beneath: its rule, the last reading that met it, and how many did.
        let mut beneath: FxHashMap<_, (Option<RuleId>, usize, usize)> = FxHashMap::default();
        let all = readings.len();
        for (index, mut pending) in readings.into_iter().enumerate() {
            while let Some(child) = pending.pop() {
                let Some(only) = child.readings().next().filter(|_| child != self.node) else {
                    continue;
                };
                let is_chain = matches!(only.children(), [one] if !one.is_token());
                let (key, rule) =
                    ((child.name(), child.tokens()), (!is_chain).then(|| only.rule().id));
                let (_, last, count) = beneath.entry(key).or_insert((rule, usize::MAX, 0));
                if std::mem::replace(last, index) != index {
                    *count += 1;
                    pending.extend(only.children());
                }
            }
        }
        rules.extend(beneath.into_values().filter(|it| it.2 < all).filter_map(|it| it.0));
        rules
    }

    /// Its first trees, each cut down to where it differs from another.
    fn contrasts(&self, text: &str) -> Vec<Outline> {
        let outline = |items: &Vec<Node>| {
            let trees = items.iter().filter_map(|item| item.trees().next());
            Outline::above(self.node.name(), self.range(), trees.map(|it| Outline::of_reading(&it)))
        };
        let trees: Vec<Outline> = match &self.stretch {
            Some(stretch) => stretch.readings.iter().map(outline).collect(),
            None => {
                self.node.trees().take(READINGS_KEPT).map(|it| Outline::of_reading(&it)).collect()
            }
        };
        let contrast = |index: usize| {
            let other = trees.get(usize::from(index == 0))?;
            Outline::contrast([&trees[index], other], text).into_iter().next()
        };
        (0..trees.len()).filter_map(contrast).collect()
    }
}
