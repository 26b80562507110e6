//! Large counts, such as `x~3..200`, as the helper rules that Lark makes of them.
//!
//! A count is built up in steps: each takes the count so far some times, and adds a few single items.

use crate::error::Error;
use crate::grammar::ebnf::Expr;

/// A count that can reach this gets helpers.
pub(super) const LARGE: u32 = 50;
/// The most symbols of a step.
const WIDEST: usize = 5;

/// A step: whether it is the helper for fewer items, its factor and addend, and what it is made of.
pub(super) type Key = (bool, [usize; 2], [Expr; 2]);

/// `min` to `max` times `item`. `helper` gives the rule with these branches, which is made once for its key.
pub(super) fn factored(
    item: &Expr,
    [min, max]: [u32; 2],
    mut helper: impl FnMut(Key, Vec<Expr>) -> Result<Expr, Error>,
) -> Result<Expr, Error> {
    let run = |unit: &Expr, times, rest: &Expr, more| {
        Expr::sequence([vec![unit.clone(); times], vec![rest.clone(); more]].concat(), item.span)
    };
    let mut step = |[times, more]: [usize; 2], unit: &Expr, fewer: Option<&Expr>| {
        let branches = match fewer {
            None => vec![run(unit, times, item, more)],
            Some(fewer) => (0..times)
                .map(|count| run(unit, count, fewer, 1))
                .chain((0..more).map(|count| run(unit, times, item, count)))
                .collect(),
        };
        helper((fewer.is_some(), [times, more], [unit.clone(), item.clone()]), branches)
    };
    let least =
        steps(min.into()).into_iter().try_fold(item.clone(), |unit, it| step(it, &unit, None))?;
    if min == max {
        return Ok(least);
    }
    // `fewer` stands for any count below that of `unit`.
    let (mut unit, mut fewer) = (item.clone(), Expr::sequence(Vec::new(), item.span));
    let mut rest = steps(u64::from(max - min) + 1).into_iter().peekable();
    while let Some(next) = rest.next() {
        fewer = step(next, &unit, Some(&fewer))?;
        if rest.peek().is_some() {
            unit = step(next, &unit, None)?;
        }
    }
    Ok(Expr::sequence(vec![least, fewer], item.span))
}

/// The factors and addends that lead from 1 to `count`, each with the largest factor that fits.
fn steps(mut count: u64) -> Vec<[usize; 2]> {
    let (mut steps, widest) = (Vec::new(), WIDEST as u64);
    while count > widest {
        let times = (3..=widest).rfind(|times| times + count % times <= widest).unwrap_or(2);
        steps.push([times as usize, (count % times) as usize]);
        count /= times;
    }
    steps.push([count as usize, 0]);
    steps.reverse();
    steps
}
