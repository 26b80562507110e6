//! The readings of bottom-up parsers: from each point of a node's choices, the best way to finish.

use super::history::{Best, Comparator, Event, Settled, Unsettled};
use crate::forest::choices::{Choices, Way};
use crate::grammar::lexicon::Emit;
use crate::grammar::{Cfg, RuleId, Symbol, TermId};

const SHIFT: Event = Event::Decide(i64::MIN);

/// An LR parser prefers a shift, then a higher priority, and then the earlier rule.
pub(super) fn shifting(
    cfg: &Cfg,
    choices: &Choices,
    comparator: &mut Comparator,
    settled: &Settled,
) -> Result<Best, Unsettled> {
    comparator.rewind();
    let extend = |way: Way, best: &mut Best| {
        let event = match way {
            Way::Child(child, _) if child.is_token() => SHIFT,
            Way::Child(child, _) => Event::Derive(child),
            Way::Done(rule) => {
                Event::Decide(i64::from(rule.0) - (priority(cfg, rule) << u32::BITS))
            }
        };
        best.history = std::iter::once(event).chain(best.history.iter().copied()).collect();
        Ok(())
    };
    best_finish(choices, extend, |new, old| {
        comparator.compare(&new.history, &old.history, settled).map(std::cmp::Ordering::is_lt)
    })
}

/// For nodes outside [Lark's own tree](super::guide). Ties go to the earlier rule, and then to the longer first child.
pub(super) fn by_priorities(
    cfg: &Cfg,
    choices: &Choices,
    settled: &Settled,
) -> Result<Best, Unsettled> {
    let extend = |way: Way, best: &mut Best| {
        best.priority += match way {
            Way::Child(child, _) if let Symbol::Term(token) = child.symbol => {
                token_priority(cfg, token)
            }
            Way::Child(child, _) => settled
                .nodes
                .get(&child)
                .ok_or(Unsettled(child))?
                .as_ref()
                .map_or(0, |it| it.priority),
            Way::Done(rule) => {
                best.history = [Event::Decide(rule.0.into())].into();
                priority(cfg, rule)
            }
        };
        Ok(())
    };
    best_finish(choices, extend, |new, old| {
        Ok(new.priority > old.priority
            || (new.priority, &new.history) == (old.priority, &old.history))
    })
}

fn priority(cfg: &Cfg, rule: RuleId) -> i64 {
    cfg.nonterminals[cfg.rules[rule].lhs].priority.into()
}

fn token_priority(cfg: &Cfg, token: TermId) -> i64 {
    let rule = cfg.lexicon.rules.iter().find(|rule| rule.emit == Emit::Token(token));
    rule.and_then(|rule| rule.pattern()).map_or(0, |pattern| pattern.priority.into())
}

fn best_finish(
    choices: &Choices,
    extend: impl Fn(Way, &mut Best) -> Result<(), Unsettled>,
    mut prefers: impl FnMut(&Best, &Best) -> Result<bool, Unsettled>,
) -> Result<Best, Unsettled> {
    let mut finishes: Vec<Option<Best>> = vec![None; choices.ways.len()];
    for &point in &choices.last_first {
        for (index, &way) in choices.ways[point].iter().enumerate() {
            let rest = match way {
                Way::Child(_, next) => finishes[next].clone(),
                Way::Done(_) => Some(Best::default()),
            };
            let Some(mut finish) = rest else { continue };
            extend(way, &mut finish)?;
            finish.path.push((point, index));
            if finishes[point].as_ref().map_or(Ok(true), |holder| prefers(&finish, holder))? {
                finishes[point] = Some(finish);
            }
        }
    }
    Ok(finishes.swap_remove(0).unwrap_or_default())
}
