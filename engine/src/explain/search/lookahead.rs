//! Proves that a few tokens of lookahead settle a conflict.
//!
//! Two parsers take different actions, and then read every string that both can read. If all such
//! strings are shorter than k, the k-th token decides. Tall stacks lose their lower part and their
//! link, which only adds strings: the proof stays sound, and the search finite.

use rustc_hash::FxHashSet;

use super::space::{Config, Move, Sides, Space};
use crate::grammar::{Symbol, TermId};
use crate::table::{Action, StateId};

/// The most tokens of lookahead that are tried.
pub(in crate::explain) const MOST_LOOKAHEAD: usize = 16;

/// The states kept of a stack in the rough attempt: enough for most rules, and few enough that
/// the stacks soon repeat.
const ROUGH_HEIGHT: usize = 3;

/// In the exact attempt: one state for each token, above a rule of usual length.
const EXACT_HEIGHT: usize = MOST_LOOKAHEAD + 8;

/// The longest string, from `token` on, that can follow both `actions` in `state`; `None` if no
/// bound was found within `budget` steps.
pub(in crate::explain) fn longest_common(
    space: &mut Space,
    (state, token): (StateId, TermId),
    actions: [Action; 2],
    budget: u64,
) -> Option<Vec<TermId>> {
    let mut attempt = |linked, height| {
        let stack = space.stacks.at(state);
        let start = Config { linked, ..space.begin(stack, Some(token)) };
        explore(space, start, actions, height, budget / 2)
    };
    // Unlinked stacks are few and often do; linked ones are exact, as LR(k) is beside LALR(k).
    let rough = attempt(false, ROUGH_HEIGHT);
    if rough.as_ref().is_some_and(|tokens| tokens.len() < 2) {
        return rough;
    }
    attempt(true, EXACT_HEIGHT).into_iter().chain(rough).min_by_key(Vec::len)
}

fn explore(
    space: &mut Space,
    start: Config,
    [first, second]: [Action; 2],
    height: usize,
    budget: u64,
) -> Option<Vec<TermId>> {
    let (until, cuts) = (space.work() + budget, space.cuts);
    let mut edges = Vec::new();
    for (_, _, config) in space.take(start, Sides::Only(0), first) {
        edges.extend(space.take(config, Sides::Only(1), second));
    }
    let (mut pending, mut seen) = (Vec::new(), FxHashSet::default());
    let (mut path, mut longest) = (Vec::new(), Vec::new());
    loop {
        for (by, _, mut config) in edges.drain(..) {
            config.linked &=
                config.stacks.iter().all(|&stack| space.stacks.height(stack) <= height);
            config.stacks = config.stacks.map(|stack| space.stacks.truncate(stack, height));
            if seen.insert(config) {
                pending.push((by, config));
            }
        }
        let Some((by, config)) = pending.pop() else {
            return (space.cuts == cuts && space.work() <= until).then_some(longest);
        };
        if space.work() > until || config.is_merged() || space.accepts(&config) {
            return None;
        }
        // The search is depth first, so the start of `path` is still this configuration's.
        path.truncate(usize::from(config.read));
        if let Move::Shift(Symbol::Term(token)) = by {
            path.truncate(usize::from(config.read) - 1);
            path.push(token);
        }
        let Some(ready) = space.reductions(config, &mut edges) else { continue };
        for token in space.sets[ready.allowed].iter().collect::<Vec<_>>() {
            let Some(targets) = space.targets(&ready, Symbol::Term(token)) else { continue };
            if path.len() + 1 == MOST_LOOKAHEAD {
                return None;
            } else if path.len() >= longest.len() {
                longest = [&path[..], &[token]].concat();
            }
            let from = Config { read: ready.read + 1, ..ready };
            edges.extend(space.shift(from, Symbol::Term(token), targets, space.any_token));
        }
    }
}
