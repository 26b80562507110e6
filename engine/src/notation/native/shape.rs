//! A right side once its names are resolved: symbols, sequences and choices.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::grammar::Symbol;

/// A shape is written out if that makes it at most this many times larger.
const MOST_GROWTH: usize = 64;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    Symbol(Symbol),
    Sequence(Vec<Shape>),
    Choice(Vec<Shape>),
}

/// How large a shape is as written, and written out.
#[derive(Clone, Copy)]
struct Size {
    leaves: usize,
    sequences: usize,
    symbols: usize,
}

impl Shape {
    pub(super) const EMPTY: Shape = Shape::Sequence(Vec::new());

    pub(super) fn depth(&self) -> usize {
        match self {
            Shape::Symbol(_) => 0,
            Shape::Sequence(parts) | Shape::Choice(parts) => {
                1 + parts.iter().map(Shape::depth).max().unwrap_or(0)
            }
        }
    }

    /// Its different sequences in the order written, unless there are too many.
    pub(super) fn written_out(&self) -> Option<Vec<Vec<Symbol>>> {
        let size = self.size();
        let is_small =
            size.sequences.saturating_add(size.symbols) <= MOST_GROWTH * size.leaves.max(1);
        is_small.then(|| match self.sequences() {
            only if only.len() == 1 => only,
            all => all.into_iter().collect::<IndexSet<_, FxBuildHasher>>().into_iter().collect(),
        })
    }

    fn size(&self) -> Size {
        match self {
            Shape::Symbol(_) => Size { leaves: 1, sequences: 1, symbols: 1 },
            Shape::Sequence(parts) => parts.iter().map(Shape::size).fold(
                Size { leaves: 0, sequences: 1, symbols: 0 },
                |a, b| Size {
                    leaves: a.leaves + b.leaves,
                    sequences: a.sequences.saturating_mul(b.sequences),
                    symbols: (a.symbols.saturating_mul(b.sequences))
                        .saturating_add(b.symbols.saturating_mul(a.sequences)),
                },
            ),
            Shape::Choice(parts) => parts.iter().map(Shape::size).fold(
                Size { leaves: 0, sequences: 0, symbols: 0 },
                |a, b| Size {
                    leaves: a.leaves + b.leaves,
                    sequences: a.sequences.saturating_add(b.sequences),
                    symbols: a.symbols.saturating_add(b.symbols),
                },
            ),
        }
    }

    fn sequences(&self) -> Vec<Vec<Symbol>> {
        match self {
            Shape::Symbol(symbol) => vec![vec![*symbol]],
            Shape::Choice(parts) => parts.iter().flat_map(Shape::sequences).collect(),
            Shape::Sequence(parts) => parts.iter().fold(vec![Vec::new()], |mut fronts, part| {
                let backs = part.sequences();
                if let [only] = backs.as_slice() {
                    fronts.iter_mut().for_each(|front| front.extend(only));
                    return fronts;
                }
                let joined = |front: &Vec<Symbol>| {
                    backs.iter().map(|back| [&front[..], back].concat()).collect::<Vec<_>>()
                };
                fronts.iter().flat_map(joined).collect()
            }),
        }
    }
}

/// Whether no string can be cut into `words` in two ways. None is empty, and no two are equal.
///
/// The test of Sardinas and Patterson: follow what is left over when one cutting runs ahead of another.
pub(super) fn is_uniquely_decodable(words: &[Vec<Symbol>]) -> bool {
    let mut sorted: Vec<&[Symbol]> = words.iter().map(Vec::as_slice).collect();
    sorted.sort_unstable();
    let mut lengths: Vec<usize> = words.iter().map(Vec::len).collect();
    lengths.sort_unstable();
    lengths.dedup();
    let is_word = |symbols: &[Symbol]| sorted.binary_search(&symbols).is_ok();
    let after = |front: &[Symbol]| -> Vec<&[Symbol]> {
        let longer = &sorted[sorted.partition_point(|word| *word <= front)..];
        longer.iter().map_while(|word| word.strip_prefix(front)).collect()
    };
    let mut pending: Vec<&[Symbol]> = sorted.iter().flat_map(|word| after(word)).collect();
    let mut seen = FxHashSet::default();
    while let Some(rest) = pending.pop() {
        if is_word(rest) {
            return false;
        }
        if seen.insert(rest) {
            pending.extend(after(rest));
            let shorter = lengths.iter().take_while(|&&length| length < rest.len());
            pending.extend(
                shorter.filter(|&&length| is_word(&rest[..length])).map(|&length| &rest[length..]),
            );
        }
    }
    true
}
