//! What preferences removed from the forest of one input.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::options::ExplainOptions;
use super::outline::Outline;
use crate::error::Error;
use crate::forest::{Forest, Node, Preferred, Reading};
use crate::parse::Parser;
use crate::source::Place;

/// How many readings of a span are looked through for one that was removed.
const READINGS_TRIED: usize = 64;

/// The spans of one non-terminal at which one kind of preference removed readings.
#[derive(Clone, Debug)]
pub struct Removal {
    name: String,
    declaration: &'static str,
    occurrences: Vec<Place>,
    sample: usize,
    contrast: Option<[Outline; 2]>,
}

impl Removal {
    /// The non-terminal.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// As [`Preferred::declaration`].
    pub fn declaration(&self) -> &'static str {
        self.declaration
    }

    /// The spans, from the left.
    pub fn occurrences(&self) -> &[Place] {
        &self.occurrences
    }

    /// The span with the fewest tokens.
    pub fn sample(&self) -> &Place {
        &self.occurrences[self.sample]
    }

    /// Where a tree of the sample that was kept differs from one that was removed, if one of those
    /// is among its first readings.
    pub fn contrast(&self) -> Option<&[Outline; 2]> {
        self.contrast.as_ref()
    }
}

impl ExplainOptions {
    /// What the grammar's preferences removed from `forest`, which `parser` built.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] or [`Error::Cancelled`].
    pub fn removals(&self, parser: &Parser, forest: &Forest) -> Result<Vec<Removal>, Error> {
        let preferred = forest.preferred();
        if preferred.is_empty() {
            return Ok(Vec::new());
        }
        let places = Place::all_in(forest.text(), preferred.iter().map(|it| it.node().range()));
        let mut groups = IndexMap::<_, (Vec<Preferred>, Vec<Place>)>::new();
        for (one, place) in preferred.into_iter().zip(places) {
            groups
                .entry((one.node().name(), one.declaration()))
                .or_default()
                .extend([(one, place)]);
        }
        let whole = parser.with_all_readings()?.parse(forest.text())?;
        let whole: FxHashMap<_, _> = whole
            .derivation_nodes()
            .into_iter()
            .map(|node| ((node.name(), node.tokens()), node))
            .collect();
        let removal =
            |((name, declaration), (members, occurrences)): ((&str, _), (Vec<Preferred>, _))| {
                let sample = (0..members.len())
                    .min_by_key(|&at| members[at].node().tokens().len())
                    .unwrap_or(0);
                let kept = members[sample].node();
                let contrast = whole
                    .get(&(name, kept.tokens()))
                    .and_then(|&all| contrast(kept, all, forest.text()));
                Removal { name: name.to_owned(), declaration, occurrences, sample, contrast }
            };
        Ok(groups.into_iter().map(removal).collect())
    }
}

fn contrast(kept: Node, all: Node, text: &str) -> Option<[Outline; 2]> {
    let readings: FxHashSet<_> = kept.derivations().take(READINGS_TRIED).collect();
    let (mut same, mut other) = (None, None);
    for (reading, key) in all.readings().zip(all.derivations()).take(READINGS_TRIED) {
        let found = if readings.contains(&key) { &mut same } else { &mut other };
        found.get_or_insert(reading);
    }
    let outline = |reading: Reading| {
        let trees = reading.children().iter().filter_map(|child| child.trees().next());
        Outline::above(
            reading.rule().label().unwrap_or(all.name()),
            all.range(),
            trees.map(|it| Outline::of_tree(&it)),
        )
    };
    Some(Outline::contrast([&outline(same?), &outline(other?)], text))
}
