//! Users' own computations over all readings at once.
//!
//! A repetition of n ambiguous items is one flat node with exponentially many readings. Past the
//! limit it is given as it was parsed, in *parts*: the repetition so far, and one more item.

use rustc_hash::FxHashMap;

use super::choices::{Choices, Way};
use super::sppf::Placed;
use super::walk::walk;
use super::{Forest, Node, Reading, Tree};
use crate::error::Error;
use crate::grammar::Rule;
use crate::limits::Limit;
use crate::source::Code;

/// A node, and whether it stands as a part of a longer repetition.
type Key = (Placed, bool);

impl Forest<'_> {
    /// Computes a value for every node from the leaves up, once however many trees share it.
    ///
    /// `value` is given a node and its readings, each with its children's values. A token has no readings.
    ///
    /// A repetition with more readings than [`Limit::Construction`] comes an item at a time: the
    /// first child of each of its readings is the repetition without its last item.
    ///
    /// ```
    /// use glrdbg_engine::Parser;
    ///
    /// let parser = Parser::new(&"E -> E + E | n".parse()?)?;
    /// let least_height = parser.parse("n+n+n+n")?.fold(|_, readings: &[(_, Vec<&u32>)]| {
    ///     let heights = readings.iter().map(|(_, below)| below.iter().map(|&&h| h).max());
    ///     heights.flatten().min().map_or(0, |height| height + 1)
    /// })?;
    /// assert_eq!(least_height, 3);
    /// # Ok::<(), glrdbg_engine::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the forest is infinite, and [`Error::Limit`] if any other node has that
    /// many readings.
    pub fn fold<'f, T>(
        &'f self,
        mut value: impl FnMut(Node<'f>, &[(Reading<'f>, Vec<&T>)]) -> T,
    ) -> Result<T, Error> {
        self.fold_keyed(|(placed, _), readings| value(self.node(placed), readings))
    }

    fn fold_keyed<'f, T>(
        &'f self,
        mut value: impl FnMut(Key, &[(Reading<'f>, Vec<&T>)]) -> T,
    ) -> Result<T, Error> {
        if self.subforest().cyclic {
            return Err(Code::Cycle.error("an infinite forest has no leaves to start from").into());
        }
        let mut values: FxHashMap<Key, T> = FxHashMap::default();
        let mut pending = vec![((self.root, false), None)];
        while let Some((key, readings)) = pending.pop() {
            let Some(readings): Option<Vec<Reading>> = readings else {
                if !values.contains_key(&key) {
                    let readings = self.all_readings(key)?;
                    let children = readings.iter().flat_map(keys).rev();
                    let children: Vec<_> = children.map(|child| (child, None)).collect();
                    pending.push((key, Some(readings)));
                    pending.extend(children);
                }
                continue;
            };
            let with_values = readings.into_iter().map(|reading| {
                let below = keys(&reading).map(|child| &values[&child]).collect();
                (reading, below)
            });
            let computed = value(key, &with_values.collect::<Vec<_>>());
            values.insert(key, computed);
        }
        Ok(values.remove(&(self.root, false)).expect("the root is computed last"))
    }

    fn all_readings(&self, (placed, is_part): Key) -> Result<Vec<Reading<'_>>, Error> {
        let (node, most) = (self.node(placed), self.limits.get(Limit::Construction));
        let has_too_many = || {
            node.readings().nth(1).is_some() && self.choices(placed).count_up_to(most + 1) > most
        };
        let readings: Vec<_> = match is_part || has_too_many() {
            true => self.readings_in_parts(placed, most as usize + 1),
            false => node.readings().collect(),
        };
        self.limits.check(Limit::Construction, readings.len(), "the readings of one node")?;
        Ok(readings)
    }

    /// At most `most` readings, in which what is spliced stands as a child.
    fn readings_in_parts(&self, parent: Placed, most: usize) -> Vec<Reading<'_>> {
        let mut readings = Vec::new();
        for (right_side, layers) in self.sppf.alternatives(parent) {
            let mut pending = vec![(0, parent.start, Vec::new(), None)];
            while let Some((dot, at, children, part)) =
                pending.pop().filter(|_| readings.len() < most)
            {
                let Some(layer) = layers.get(dot) else {
                    let rule = Rule::new(self.cfg(), right_side.rule);
                    readings.push(Reading { rule, children, decisions: Vec::new(), part });
                    continue;
                };
                for &child in layer.iter().rev().filter(|child| child.start == at) {
                    let (mut longer, is_part) = (children.clone(), right_side.spliced == Some(dot));
                    if is_part || !self.sppf.is_never_shown(child.symbol) {
                        longer.push(self.node(self.sppf.as_leaf(child)));
                    }
                    pending.push((
                        dot + 1,
                        child.end,
                        longer,
                        part.or(is_part.then_some(children.len())),
                    ));
                }
            }
        }
        readings
    }

    /// The tree whose readings have the least total `cost`; among equals, the first.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the forest is infinite, and [`Error::Limit`] if a node has too many readings.
    pub fn best<'f>(
        &'f self,
        mut cost: impl FnMut(Node<'f>, &Reading<'f>) -> f64,
    ) -> Result<Tree<'f>, Error> {
        let mut chosen = FxHashMap::default();
        self.fold_keyed(|key, readings: &[(_, Vec<&f64>)]| {
            let totals = readings.iter().map(|(reading, below)| {
                (below.iter().copied().sum::<f64>() + cost(self.node(key.0), reading), reading)
            });
            let Some((total, reading)) = totals.min_by(|a, b| a.0.total_cmp(&b.0)) else {
                return 0.0;
            };
            if readings.len() > 1 || key.1 || reading.part.is_some() {
                chosen.insert(key, reading.clone());
            }
            total
        })?;
        let (mut decisions, mut of_this_node) = (Vec::new(), Vec::new().into_iter());
        let choose = |parent, choices: &Choices, _| {
            if of_this_node.len() == 0 {
                let reading: &Reading = &chosen[&(parent, false)];
                of_this_node = match reading.decisions.is_empty() {
                    true => choices.decisions_for(&joined(reading, &chosen)).into_iter(),
                    false => reading.decisions.clone().into_iter(),
                };
            }
            let way = of_this_node.next().unwrap_or(0);
            decisions.push(way);
            way as usize
        };
        walk(self.root(), choose).for_each(drop);
        Ok(Tree::new(self.root(), decisions))
    }
}

fn keys(reading: &Reading) -> impl DoubleEndedIterator<Item = Key> {
    let children = reading.children.iter().enumerate();
    children.map(|(index, child)| (child.placed, reading.part == Some(index)))
}

/// The children of `reading`, with those of the `chosen` reading in the place of each part.
fn joined(reading: &Reading, chosen: &FxHashMap<Key, Reading>) -> Vec<Placed> {
    let (mut pending, mut children) = (keys(reading).rev().collect::<Vec<_>>(), Vec::new());
    while let Some(key @ (child, is_part)) = pending.pop() {
        match is_part {
            true => pending.extend(keys(&chosen[&key]).rev()),
            false => children.push(child),
        }
    }
    children
}

impl Choices {
    /// The number of readings, or `cap` if that is less. There must be no circle.
    fn count_up_to(&self, cap: u64) -> u64 {
        let mut rest = vec![0; self.ways.len()];
        for &point in &self.last_first {
            let counts = self.ways[point].iter().map(|way| match *way {
                Way::Child(_, next) => rest[next],
                Way::Done(_) => 1,
            });
            rest[point] = counts.sum::<u64>().min(cap);
        }
        rest[0]
    }

    /// The decisions that lead to the reading with these children.
    fn decisions_for(&self, children: &[Placed]) -> Vec<u32> {
        let path =
            self.path_to(children.len(), |at, child| children[at] == child).unwrap_or_default();
        let choices = path.into_iter().filter(|&(point, _)| self.ways[point].len() > 1);
        choices.map(|(_, way)| way as u32).collect()
    }
}
