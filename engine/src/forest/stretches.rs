//! The parts of a repetition whose readings vary independently.
//!
//! A repetition is one flat node, so an ambiguous item makes all of it ambiguous. Its graph of
//! [`Choices`] is cut at the points through which every reading passes.

use std::ops::Range;

use num_bigint::BigUint;

use super::choices::{Choices, Way};
use super::count::Amount;
use super::{Count, Node};

/// Consecutive items of a repetition that have several readings.
pub(crate) struct Stretch<'f> {
    pub(crate) tokens: Range<usize>,
    /// The items of all its readings.
    pub(crate) items: Vec<Node<'f>>,
    /// The first few readings.
    pub(crate) readings: Vec<Vec<Node<'f>>>,
    pub(crate) reading_count: Count,
}

impl<'f> Node<'f> {
    /// Each stretch with its first `kept` readings, if this is a repetition with several readings,
    /// but not endlessly many.
    pub(crate) fn stretches(self, kept: usize) -> Option<Vec<Stretch<'f>>> {
        let forest = self.forest;
        if self.is_token() || forest.sppf.sole_reading(self.placed, &mut Vec::new()).is_some() {
            return None;
        }
        forest
            .sppf
            .placements(self.placed)
            .iter()
            .find(|(right_side, _)| right_side.spliced == Some(0))?;
        let choices = forest.choices(self.placed);
        let order: Vec<usize> = choices.last_first.iter().rev().copied().collect();
        let mut rank = vec![0; choices.ways.len()];
        order.iter().enumerate().for_each(|(at, &point)| rank[point] = at);
        let (mut found, mut first, mut reach) = (Vec::new(), 0, 0);
        for (at, &point) in order.iter().enumerate() {
            for way in &choices.ways[point] {
                reach = reach.max(match *way {
                    Way::Child(_, next) if rank[next] <= at => return None,
                    Way::Child(_, next) => rank[next],
                    Way::Done(_) => order.len(),
                });
            }
            if reach == at + 1 {
                let inside = |point: usize| Some(rank[point] - first).filter(|_| rank[point] <= at);
                found.extend(self.stretch(&choices, &order[first..=at], inside, kept));
                first = at + 1;
            }
        }
        Some(found)
    }

    /// The stretch of `points`, unless it has one reading. `inside` gives a point's index in them.
    fn stretch(
        self,
        choices: &Choices,
        points: &[usize],
        inside: impl Fn(usize) -> Option<usize>,
        kept: usize,
    ) -> Option<Stretch<'f>> {
        if points.iter().all(|&point| choices.ways[point].len() < 2) {
            return None;
        }
        let steps = |index: usize| {
            choices.ways[points[index]].iter().map(|way| match *way {
                Way::Child(child, next) => (Some(self.forest.node(child)), inside(next)),
                Way::Done(_) => (None, None),
            })
        };
        let mut counts = vec![BigUint::ZERO; points.len()];
        for index in (0..points.len()).rev() {
            let onward =
                |(_, next): (_, Option<usize>)| next.map_or(1u8.into(), |at| counts[at].clone());
            counts[index] = steps(index).map(onward).sum();
        }
        let (mut readings, mut path) = (Vec::new(), Vec::new());
        let mut pending: Vec<_> = steps(0).rev().map(|step| (0, step)).collect();
        while let Some((length, (item, next))) = pending.pop().filter(|_| readings.len() < kept) {
            path.truncate(length);
            path.extend(item);
            match next {
                Some(next) => pending.extend(steps(next).rev().map(|step| (path.len(), step))),
                None => readings.push(path.clone()),
            }
        }
        let items: Vec<Node> =
            (0..points.len()).flat_map(steps).filter_map(|step| step.0).collect();
        let start = items.iter().map(|item| item.tokens().start).min()?;
        let end = items.iter().map(|item| item.tokens().end).max()?;
        let reading_count = Count(Amount::Finite(counts.swap_remove(0)));
        Some(Stretch { tokens: start..end, items, readings, reading_count })
    }
}
