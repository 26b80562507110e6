//! `A - B` within a token: the automaton of the difference, turned back into a pattern by
//! eliminating its states.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use regex_syntax::hir::{Class, ClassUnicode, Hir, Repetition};

use super::automaton::{Paths, State, drop_dead_ends};
use super::characters::{Ranges, classes};
use crate::error::Error;
use crate::grammar::ebnf::Expr;
use crate::grammar::{Symbol, TermId};
use crate::limits::{Limit, Limits};

pub(in crate::notation) fn difference(
    sides: [Expr<ClassUnicode>; 2],
    limits: &Limits,
) -> Result<Hir, Error> {
    let ranges = |set: &ClassUnicode| -> Ranges {
        set.iter().map(|it| (it.start().into(), it.end().into())).collect()
    };
    let mut sets = IndexSet::new();
    sides.iter().for_each(|side| side.each_leaf(&mut |set| _ = sets.insert(ranges(set))));
    let classes = classes(&Vec::from_iter(&sets), limits)?;
    let mut paths = Paths::default();
    for (label, side) in sides.iter().enumerate() {
        let over_classes = side.map_leaves(&mut |set, span| {
            let index = sets.get_index_of(&ranges(set)).unwrap_or_default();
            let members = (0..classes.len()).filter(|&class| classes[class].1.contains(&index));
            Expr::choice(
                members.map(|class| Expr::leaf(Symbol::Term(TermId::new(class)), span)).collect(),
                span,
            )
        });
        paths.add(&over_classes, label, limits)?;
    }
    let mut states = paths.determinise(|_| false, limits)?;
    states.iter_mut().filter(|state| state.ends.contains(&1)).for_each(|state| state.ends.clear());
    drop_dead_ends(&mut states);
    eliminate(&states, |class| &classes[class.index()].0, limits)
}

fn eliminate<'c>(
    states: &[State],
    class: impl Fn(TermId) -> &'c ClassUnicode,
    limits: &Limits,
) -> Result<Hir, Error> {
    let (entry, exit) = (states.len(), states.len() + 1);
    // Each with the number of sets in it.
    let mut edges: BTreeMap<(usize, usize), (Hir, usize)> =
        BTreeMap::from([((entry, 0), (Hir::empty(), 0))]);
    for (from, state) in states.iter().enumerate() {
        let mut targets = BTreeMap::new();
        for &((symbol, _), to) in &state.edges {
            if let Symbol::Term(id) = symbol {
                targets.entry(to).or_insert_with(ClassUnicode::empty).union(class(id));
            }
        }
        edges.extend(
            targets.into_iter().map(|(to, set)| ((from, to), (Hir::class(Class::Unicode(set)), 1))),
        );
        if !state.ends.is_empty() {
            edges.insert((from, exit), (Hir::empty(), 0));
        }
    }
    for state in (0..states.len()).rev() {
        let (again, own) =
            edges.remove(&(state, state)).map_or((Hir::empty(), 0), |(sub, size)| {
                (
                    Hir::repetition(Repetition {
                        min: 0,
                        max: None,
                        greedy: true,
                        sub: sub.into(),
                    }),
                    size,
                )
            });
        let (into, out): (Vec<_>, Vec<_>) = edges
            .extract_if(.., |&(from, to), _| from == state || to == state)
            .partition(|edge| edge.0.1 == state);
        for ((from, _), (front, before)) in &into {
            for ((_, to), (back, after)) in &out {
                let mut path = (
                    Hir::concat(vec![front.clone(), again.clone(), back.clone()]),
                    before + own + after,
                );
                if let Some((other, size)) = edges.remove(&(*from, *to)) {
                    path = (Hir::alternation(vec![other, path.0]), size + path.1);
                }
                limits.check(Limit::LexerStates, path.1, "a difference within a token")?;
                edges.insert((*from, *to), path);
            }
        }
        limits.check(Limit::Nesting, states.len() - state, "a difference within a token")?;
    }
    Ok(edges.remove(&(entry, exit)).map_or_else(Hir::fail, |(hir, _)| hir))
}
