//! Turns `x*` and `x+` into left-linear productions that make one flat node.
//!
//! Each sequence of children must have one derivation. Where the body's sequences cannot be
//! confused, as is usual, `R -> R sequence` does that, and precedence sees each operator.
//! Otherwise the rules follow the repetition's deterministic automaton.

use super::automaton::{Paths, State, arrivals};
use super::sequences::{Occurrence, is_uniquely_decodable, written_out};
use crate::grammar::ebnf::Expr;
use crate::grammar::{AlternativeId, Draft, Mark, NontermId, Production, Symbol};
use crate::limits::{Halt, Limit, Limits};

/// Makes `head` derive any number of `body`, which holds no loop.
pub(super) fn lower(
    draft: &mut Draft,
    head: NontermId,
    alternative: AlternativeId,
    body: &Expr,
    at_least_once: bool,
    limits: &Limits,
) -> Result<(), Halt> {
    let first = draft.rules.len();
    let mut sequences = written_out(body);
    let may_be_empty = !at_least_once || sequences.iter().flatten().any(Vec::is_empty);
    sequences.iter_mut().for_each(|all| all.retain(|sequence| !sequence.is_empty()));
    match sequences.filter(|all| is_uniquely_decodable(all)) {
        Some(all) => {
            let firsts = if may_be_empty { &[Vec::new()] } else { all.as_slice() };
            firsts.iter().for_each(|symbols| add(draft, head, None, symbols));
            all.iter().for_each(|symbols| add(draft, head, Some(head), symbols));
        }
        None => {
            let whole = body.clone().repeat(at_least_once.into(), None, body.span);
            return lower_flat(draft, head, alternative, &whole, limits);
        }
    }
    draft.rules[first..].iter_mut().for_each(|rule| rule.alternative = Some(alternative));
    limits.check(Limit::Rules, draft.rules.len(), "the grammar")
}

/// Makes `head` derive the sequences of `whole`, whatever its loops, as one flat node.
pub(super) fn lower_flat(
    draft: &mut Draft,
    head: NontermId,
    alternative: AlternativeId,
    whole: &Expr,
    limits: &Limits,
) -> Result<(), Halt> {
    let (first, mut paths) = (draft.rules.len(), Paths::default());
    paths.add(whole, 0, limits)?;
    add_left_linear(draft, head, &paths.determinise(|_| false, limits)?);
    draft.rules[first..].iter_mut().for_each(|rule| rule.alternative = Some(alternative));
    limits.check(Limit::Rules, draft.rules.len(), "the grammar")
}

/// Adds `head -> front symbols`, with the children of `front` in its place.
fn add(draft: &mut Draft, head: NontermId, front: Option<NontermId>, symbols: &[Occurrence]) {
    let spliced = front.map(|front| (Symbol::Nonterm(front), Mark::default()));
    let rhs: Vec<Occurrence> = spliced.into_iter().chain(symbols.iter().copied()).collect();
    let rule = Production::marked(head, &rhs, draft.nonterminals[head].span);
    draft.rules.push(Production { spliced: front.map(|_| 0), ..rule });
}

/// A state's non-terminal derives the sequences that lead to it.
pub(super) fn add_left_linear(draft: &mut Draft, head: NontermId, states: &[State]) {
    let arrivals = arrivals(states);
    let is_passed = |at: usize| {
        at > 0 && arrivals[at] == 1 && states[at].edges.len() == 1 && states[at].ends.is_empty()
    };
    let ends: Vec<usize> = (0..states.len()).filter(|&at| !states[at].ends.is_empty()).collect();
    let span = draft.nonterminals[head].span;
    let owners: Vec<Option<NontermId>> = (0..states.len())
        .map(|at| match at {
            _ if ends == [at] => Some(head),
            _ if is_passed(at) || arrivals[at] == 0 => None,
            _ => Some(draft.add_helper(head, span)),
        })
        .collect();
    if ends.len() > 1 {
        ends.iter().for_each(|&at| add(draft, head, owners[at], &[]));
    }
    owners[0].into_iter().for_each(|start| add(draft, start, None, &[]));
    for from in (0..states.len()).filter(|&at| !is_passed(at)) {
        for &(symbol, mut to) in &states[from].edges {
            let mut symbols = vec![symbol];
            let owner = loop {
                match (owners[to], states[to].edges.first()) {
                    (None, Some(&(symbol, next))) => {
                        symbols.push(symbol);
                        to = next;
                    }
                    (owner, _) => break owner.unwrap_or(head),
                }
            };
            add(draft, owner, owners[from], &symbols);
        }
    }
}
