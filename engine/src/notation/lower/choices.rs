//! Turns the alternatives of one non-terminal into productions.
//!
//! A small alternative is written out. The large ones become one automaton, and that right-linear
//! helpers. Nothing is then reduced before the whole right side is read, and the first reduction
//! has the precedence that the written-out rule would have: tables act as if all were written out.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::automaton::{Paths, State, arrivals, drop_dead_ends};
use super::sequences::{Occurrence, written_out};
use crate::grammar::ebnf::{Alternative, Expr, Prec};
use crate::grammar::{AlternativeId, Draft, Mark, NontermId, Production, Symbol, TermId};
use crate::limits::{Halt, Limit, Limits};
use crate::source::Code;

/// An alternative, and its body with helpers in place of loops.
pub(super) struct Choice<'a> {
    pub(super) id: AlternativeId,
    pub(super) alternative: &'a Alternative,
    pub(super) body: Cow<'a, Expr>,
}

impl Choice<'_> {
    fn production(&self, head: NontermId, rhs: Vec<Occurrence>) -> Production {
        let rule = Production::marked(head, &rhs, self.alternative.span);
        Production {
            alternative: Some(self.id),
            precedence_of: self.precedence_of(rule.precedence_of),
            dynamic_precedence: self.alternative.dynamic_precedence,
            weight: self.alternative.weight,
            spliced: self.alternative.is_spliced.then_some(0),
            ..rule
        }
    }

    fn precedence_of(&self, last_terminal: Option<TermId>) -> Option<TermId> {
        match self.alternative.precedence {
            Prec::Implied => last_terminal,
            Prec::Of(terminal) => Some(terminal),
            Prec::None => None,
        }
    }
}

pub(super) fn lower(
    draft: &mut Draft,
    head: NontermId,
    choices: &[Choice],
    limits: &Limits,
) -> Result<(), Halt> {
    let first = draft.rules.len();
    let mut large = Vec::new();
    for choice in choices {
        match written_out(&choice.body) {
            Some(all) => {
                draft.rules.extend(all.into_iter().map(|rhs| choice.production(head, rhs)))
            }
            None => large.push(choice),
        }
        limits.check(Limit::Rules, draft.rules.len(), "the grammar")?;
    }
    let written_out = first..draft.rules.len();
    // A node takes its label from the first rule of its chain, so labels share no automaton.
    large.sort_by_key(|choice| choice.alternative.label.as_deref());
    for alike in large.chunk_by(|a, b| a.alternative.label == b.alternative.label) {
        lower_large(draft, head, alike, written_out.clone(), limits)?;
    }
    Ok(())
}

fn lower_large(
    draft: &mut Draft,
    head: NontermId,
    large: &[&Choice],
    written_out: Range<usize>,
    limits: &Limits,
) -> Result<(), Halt> {
    let mut paths = Paths::default();
    for (label, choice) in large.iter().enumerate() {
        paths.add(&choice.body, label, limits)?;
    }
    // What is written out is followed too, so that the helpers do not derive it again.
    for rule in &draft.rules[written_out] {
        let marks = rule.marks.iter().copied().chain(std::iter::repeat(Mark::default()));
        let symbols = rule
            .rhs
            .iter()
            .zip(marks)
            .map(|(&symbol, mark)| Expr::leaf(symbol, rule.span).within(mark));
        paths.add(&Expr::sequence(symbols.collect(), rule.span), large.len(), limits)?;
    }
    let mut states = paths.determinise(|id| draft.terminals[id].precedence.is_some(), limits)?;
    drop_repeats(&mut states, large, draft);
    add_right_linear(draft, head, &states, large);
    limits.check(Limit::Rules, draft.rules.len(), "the grammar")
}

/// Leaves only the paths to an end that no written-out rule has, and warns of overlaps.
fn drop_repeats(states: &mut [State], large: &[&Choice], draft: &mut Draft) {
    let mut warned = FxHashSet::default();
    for state in states.iter_mut() {
        let is_written_out = state.ends.last() == Some(&large.len());
        let losers = state.ends.iter().skip(usize::from(!is_written_out));
        for choice in
            losers.filter(|&&label| warned.insert(label)).filter_map(|&label| large.get(label))
        {
            let warning =
                Code::RepeatedAlternative.warning("this alternative repeats a sequence of another");
            draft
                .warnings
                .push(warning.at(draft.place(choice.alternative.span)).with_help("it counts once"));
        }
        if is_written_out {
            state.ends.clear();
        }
    }
    drop_dead_ends(states);
}

fn add_right_linear(draft: &mut Draft, head: NontermId, states: &[State], large: &[&Choice]) {
    let arrivals = arrivals(states);
    let only_edge = |at: usize| match states[at].edges[..] {
        [edge] if arrivals[at] == 1 && states[at].ends.is_empty() => Some(edge),
        _ => None,
    };
    let ending = |owner, rhs, state: &State| {
        let choice = large[state.ends[0]];
        let precedence_of = choice.precedence_of(state.last_terminal);
        Production { precedence_of, ..choice.production(owner, rhs) }
    };
    let mut helpers = vec![None; states.len()];
    let mut owners = vec![(head, 0)];
    let mut done = 0;
    while let Some(&(owner, from)) = owners.get(done) {
        done += 1;
        for &(symbol, mut to) in &states[from].edges {
            let mut rhs = vec![symbol];
            while let Some((symbol, next)) = only_edge(to) {
                rhs.push(symbol);
                to = next;
            }
            if states[to].edges.is_empty() {
                draft.rules.push(ending(owner, rhs, &states[to]));
                continue;
            }
            let choice = large[states[to].label];
            let helper = *helpers[to].get_or_insert_with(|| {
                let helper = draft.add_helper(head, choice.alternative.span);
                owners.push((helper, to));
                helper
            });
            let spliced = Some(rhs.len());
            rhs.push((Symbol::Nonterm(helper), Mark::default()));
            draft.rules.push(Production {
                spliced,
                precedence_of: None,
                dynamic_precedence: 0,
                weight: 0,
                ..choice.production(owner, rhs)
            });
        }
        if !states[from].ends.is_empty() {
            draft.rules.push(ending(owner, Vec::new(), &states[from]));
        }
    }
}
