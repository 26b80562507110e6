//! The first token that no sentence can have, found with no tree and no positions.
//!
//! All ways through the rules' automata are followed at once, on a graph of stacks as in GLL. Unlike there, calls
//! with the same callers are one node wherever they began. So a list of lists, which is quadratic for every parser
//! that keeps positions, has the same few stacks after each item.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::lookahead::Lookahead;
use crate::grammar::first_tree::Step;
use crate::grammar::{NontermId, Symbol, TermId};
use crate::limits::{Halt, Limit, Limits};

/// A step, and the call that it is in.
type Thread = (u32, u32);

/// Set in the number of a call that begins at the present token, and may yet get more callers.
const OPEN: u32 = 1 << 31;
/// The state with no thread.
const DEAD: usize = 0;
/// An effort of 1 pays for so many steps, and so many more for each token.
const FREE_STEPS: usize = 1 << 19;
const STEPS_A_TOKEN: usize = 50;
/// What a call or a state costs beside its threads.
const OVERHEAD: usize = 80;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Call {
    head: NontermId,
    level: u32,
    /// Where it returns to. The start rule's has none.
    callers: Vec<Thread>,
}

pub(super) struct Prefixes<'a> {
    rules: &'a Lookahead<'a>,
    limits: &'a Limits,
    calls: IndexSet<Call, FxBuildHasher>,
    states: IndexSet<Vec<Thread>, FxBuildHasher>,
    moves: FxHashMap<(usize, TermId), usize>,
    bytes: usize,
    effort: usize,
    work: usize,
}

/// The open calls by rule and level: the callers of each, and whether it has returned with no token.
type Open = IndexMap<(NontermId, u32), (Vec<Thread>, bool), FxBuildHasher>;

impl<'a> Prefixes<'a> {
    pub(super) fn new(rules: &'a Lookahead<'a>, effort: usize, limits: &'a Limits) -> Self {
        let (calls, moves, states) = (IndexSet::default(), FxHashMap::default(), [Vec::new()]);
        Prefixes {
            rules,
            limits,
            calls,
            states: states.into_iter().collect(),
            moves,
            bytes: 0,
            effort,
            work: 0,
        }
    }

    /// The index of the first wrong token, and those of `all` that could stand there. Gives none for a
    /// sentence, if its effort is spent, or if a rule is indirectly left-recursive.
    pub(super) fn first_error(
        &mut self,
        start: NontermId,
        kinds: &[TermId],
        all: impl Iterator<Item = TermId>,
    ) -> Result<Option<(usize, Vec<TermId>)>, Halt> {
        let root = self.calls.insert_full(Call { head: start, level: 0, callers: Vec::new() }).0;
        let entry = self.rules.decisions.entries[&start].first;
        let mut state = self.states.insert_full(vec![(entry as u32, root as u32)]).0;
        for (position, &kind) in kinds.iter().enumerate() {
            self.limits.check(Limit::Memory, self.bytes, "the search for the first error")?;
            match self.after(state, kind) {
                None => break,
                _ if self.work
                    > self.effort.saturating_mul(FREE_STEPS + STEPS_A_TOKEN * position) =>
                {
                    break;
                }
                Some(DEAD) => {
                    let expected = all.filter(|&other| self.after(state, other) != Some(DEAD));
                    return Ok(Some((position, expected.collect())));
                }
                Some(next) => state = next,
            }
        }
        Ok(None)
    }

    fn after(&mut self, state: usize, kind: TermId) -> Option<usize> {
        if let Some(&known) = self.moves.get(&(state, kind)) {
            return Some(known);
        }
        let mut open = Open::default();
        let mut threads = self.take(state, kind, &mut open);
        self.close(&mut threads, &open)?;
        let next = self.states.insert_full(threads).0;
        self.moves.insert((state, kind), next);
        Some(next)
    }

    /// The threads that go on from `state` over a token of this `kind`. One that ends the sentence stays where it is.
    fn take(&mut self, state: usize, kind: TermId, open: &mut Open) -> Vec<Thread> {
        let Lookahead { decisions, analysis, .. } = self.rules;
        let mut pending = Vec::from_iter(self.states[state].iter().map(|&thread| (thread, 0)));
        let (mut seen, mut taken) = (FxHashSet::default(), Vec::new());
        while let Some((thread @ (step, call), operand_level)) = pending.pop() {
            if !seen.insert((thread, operand_level)) {
                continue;
            }
            let (head, level) = match open.get_index((call ^ OPEN) as usize) {
                Some((&own, _)) => own,
                None => (self.calls[call as usize].head, self.calls[call as usize].level),
            };
            let on = |next: usize| ((next as u32, call), 0);
            match decisions.steps[step as usize] {
                Step::Take(ref symbols, next) => match symbols[..] {
                    [Symbol::Nonterm(callee)] => {
                        let is_nullable = analysis.nullable(callee);
                        let Some(entries) = decisions.entries.get(&callee) else {
                            // It stands for a predicate.
                            pending.extend(is_nullable.then_some(on(next)));
                            continue;
                        };
                        if is_nullable || self.rules.may_begin(callee, kind) {
                            let entry = open.entry((callee, operand_level));
                            pending.push(((entries.first as u32, entry.index() as u32 | OPEN), 0));
                            let (callers, has_returned) = entry.or_default();
                            callers.push((next as u32, call));
                            pending.extend(has_returned.then_some(on(next)));
                        }
                    }
                    _ if symbols.binary_search(&Symbol::Term(kind)).is_ok() => {
                        taken.push(on(next).0)
                    }
                    _ => {}
                },
                Step::Fork(ref branches) => pending.extend(branches.iter().map(|&next| on(next))),
                Step::AtEnd(_) if kind != TermId::END => {}
                Step::Operator(own, _) if own < level => {}
                Step::AtEnd(next) | Step::Assume(_, next) | Step::Operator(_, next) => {
                    pending.push(on(next))
                }
                Step::Operand(own, next) => pending.push((on(next).0, own)),
                Step::Accept(_) if !self.rules.may_follow(head, kind) => {}
                Step::Accept(_) => {
                    pending.extend(decisions.entries[&head].tails.map(on));
                    let callers = match open.get_index_mut((call ^ OPEN) as usize) {
                        Some((_, (callers, has_returned))) => {
                            *has_returned = true;
                            &*callers
                        }
                        None => &self.calls[call as usize].callers,
                    };
                    pending.extend(callers.iter().map(|&caller| (caller, 0)));
                    taken.extend((callers.is_empty() && kind == TermId::END).then_some(thread));
                }
            }
        }
        self.work += seen.len();
        taken
    }

    /// Gives the open calls of `threads` their lasting numbers, callers first. Fails on a circle of calls.
    fn close(&mut self, threads: &mut Vec<Thread>, open: &Open) -> Option<()> {
        let open_in =
            |thread: &Thread| (thread.1 & OPEN != 0).then_some((thread.1 ^ OPEN) as usize);
        let (mut numbers, mut is_entered) = (vec![None; open.len()], vec![false; open.len()]);
        let mut pending = Vec::from_iter(threads.iter().filter_map(open_in));
        let renumber = |threads: &mut Vec<Thread>, numbers: &[Option<u32>]| {
            for thread in threads.iter_mut() {
                thread.1 = open_in(thread).map_or(Some(thread.1), |index| numbers[index])?;
            }
            threads.sort_unstable();
            threads.dedup();
            Some(OVERHEAD + size_of_val(&threads[..]))
        };
        while let Some(&index) = pending.last() {
            let (&(head, level), (callers, _)) = open.get_index(index)?;
            if !std::mem::replace(&mut is_entered[index], true) {
                pending.extend(callers.iter().filter_map(open_in).filter(|&it| !is_entered[it]));
            } else if numbers[pending.pop()?].is_none() {
                let mut callers = callers.clone();
                let bytes = renumber(&mut callers, &numbers)?;
                let (number, is_new) = self.calls.insert_full(Call { head, level, callers });
                self.bytes += usize::from(is_new) * bytes;
                numbers[index] = Some(number as u32);
            }
        }
        self.bytes += renumber(threads, &numbers)?;
        Some(())
    }
}
