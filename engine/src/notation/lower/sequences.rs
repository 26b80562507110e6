//! Writes out the sequences of symbols that a right side without loops stands for.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::grammar::ebnf::{Expr, Form};
use crate::grammar::{Mark, Symbol};

/// A symbol as it stands in a rule.
pub(in crate::notation) type Occurrence = (Symbol, Mark);

/// A right side is written out if that makes it at most this many times larger.
const MOST_GROWTH: usize = 64;

/// Which of the sequences of a count, such as `x{2,4}`, come first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::notation) enum Counts {
    Longest,
    #[cfg_attr(not(feature = "lark"), allow(dead_code))]
    Shortest,
}

/// The different sequences of `expr` in the order written, unless there are too many.
pub(super) fn written_out(expr: &Expr) -> Option<Vec<Vec<Occurrence>>> {
    written_out_within(expr, MOST_GROWTH * leaves(expr).max(1), Counts::Longest)
}

/// The different sequences of `expr`, unless they and their symbols are more than `most`.
pub(in crate::notation) fn written_out_within(
    expr: &Expr,
    most: usize,
    counts: Counts,
) -> Option<Vec<Vec<Occurrence>>> {
    let size = Size::of(expr);
    if size.sequences.saturating_add(size.symbols) > most {
        return None;
    }
    Some(match sequences(expr, Mark::default(), counts) {
        only if only.len() == 1 => only,
        all => all.into_iter().collect::<IndexSet<_, FxBuildHasher>>().into_iter().collect(),
    })
}

fn leaves(expr: &Expr) -> usize {
    match expr.form {
        Form::Leaf(_) => 1,
        _ => expr.parts().iter().map(leaves).sum(),
    }
}

/// How large a right side is when written out.
#[derive(Clone, Copy)]
struct Size {
    sequences: usize,
    symbols: usize,
}

impl Size {
    const NOTHING: Size = Size { sequences: 0, symbols: 0 };
    const EMPTY: Size = Size { sequences: 1, symbols: 0 };
    const TOO_LARGE: Size = Size { sequences: usize::MAX, symbols: usize::MAX };

    fn of(expr: &Expr) -> Size {
        match &expr.form {
            Form::Leaf(_) => Size { sequences: 1, symbols: 1 },
            Form::Sequence(parts) => parts.iter().map(Size::of).fold(Size::EMPTY, Size::then),
            Form::Choice(parts) => parts.iter().map(Size::of).fold(Size::NOTHING, Size::or),
            &Form::Repeat { ref body, min, max: Some(max) } if max as usize <= MOST_GROWTH => {
                let body = Size::of(body);
                let optional =
                    (min..max).fold(Size::EMPTY, |rest, _| body.then(rest).or(Size::EMPTY));
                (0..min).fold(optional, |rest, _| body.then(rest))
            }
            Form::Repeat { .. } => Size::TOO_LARGE,
        }
    }

    fn then(self, next: Size) -> Size {
        Size {
            sequences: self.sequences.saturating_mul(next.sequences),
            symbols: (self.symbols.saturating_mul(next.sequences))
                .saturating_add(next.symbols.saturating_mul(self.sequences)),
        }
    }

    fn or(self, other: Size) -> Size {
        Size {
            sequences: self.sequences.saturating_add(other.sequences),
            symbols: self.symbols.saturating_add(other.symbols),
        }
    }
}

fn sequences(expr: &Expr, outer: Mark, counts: Counts) -> Vec<Vec<Occurrence>> {
    let mark = expr.mark.within(outer);
    match &expr.form {
        Form::Leaf(symbol) => vec![vec![(*symbol, mark)]],
        Form::Choice(parts) => {
            parts.iter().flat_map(|part| sequences(part, mark, counts)).collect()
        }
        Form::Sequence(parts) => {
            let mut fronts = vec![Vec::with_capacity(parts.len())];
            for part in parts {
                match part.form {
                    Form::Leaf(symbol) => fronts
                        .iter_mut()
                        .for_each(|front| front.push((symbol, part.mark.within(mark)))),
                    _ => fronts = product(&fronts, &sequences(part, mark, counts)),
                }
            }
            fronts
        }
        // The body may be too large to write out, and is not needed.
        Form::Repeat { max: Some(0), .. } => vec![Vec::new()],
        Form::Repeat { body, min, max } => {
            let (body, mut rest) = (sequences(body, mark, counts), vec![Vec::new()]);
            let is_ascending = counts == Counts::Shortest && (*min, *max) != (0, Some(1));
            for count in (0..max.unwrap_or(*min)).rev() {
                rest = product(&body, &rest);
                if count >= *min {
                    rest.insert(if is_ascending { 0 } else { rest.len() }, Vec::new());
                }
            }
            rest
        }
    }
}

fn product(fronts: &[Vec<Occurrence>], backs: &[Vec<Occurrence>]) -> Vec<Vec<Occurrence>> {
    fronts.iter().flat_map(|front| backs.iter().map(|back| [&front[..], back].concat())).collect()
}

/// Whether no string can be cut into `words` in two ways. None is empty, and no two are equal.
///
/// The test of Sardinas and Patterson: follow what is left over when one cutting runs ahead of another.
pub(super) fn is_uniquely_decodable(words: &[Vec<Occurrence>]) -> bool {
    let mut sorted: Vec<&[Occurrence]> = words.iter().map(Vec::as_slice).collect();
    sorted.sort();
    let mut lengths: Vec<usize> = words.iter().map(Vec::len).collect();
    lengths.sort();
    lengths.dedup();
    let is_word = |symbols: &[Occurrence]| sorted.binary_search(&symbols).is_ok();
    let after = |front: &[Occurrence]| -> Vec<&[Occurrence]> {
        let longer = &sorted[sorted.partition_point(|word| *word <= front)..];
        longer.iter().map_while(|word| word.strip_prefix(front)).collect()
    };
    let mut pending: Vec<&[Occurrence]> = sorted.iter().flat_map(|word| after(word)).collect();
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
