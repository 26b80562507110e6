//! From an automaton to an expression by McNaughton and Yamada's table of paths.
//!
//! After round k, the entry for i and j describes the paths from i to j that pass only through the
//! first k states. For n states there are n rounds of n² entries.

use super::expression::{Binding, Expr, Expressions};
use crate::limits::Halt;
use crate::workbench::finite::{Automaton, State};
use crate::workbench::report::{Section, braced};

/// The expression, and the table of each round if `steps` are wanted. The `first` states lead the order.
pub(super) fn solve(
    automaton: &Automaton,
    first: &[State],
    store: &mut Expressions,
    steps: bool,
) -> Result<(Expr, Vec<Section>), Halt> {
    let size = automaton.len();
    store.budget.spend(size.saturating_mul(size).saturating_mul(size_of::<Expr>()))?;
    let mut paths = vec![vec![Expr::NOTHING; size]; size];
    automaton.states().for_each(|state| paths[state][state] = Expr::EMPTY);
    for (from, letter, to) in automaton.edges() {
        paths[from][to] =
            store.union([paths[from][to], letter.map_or(Expr::EMPTY, Expr::letter)])?;
    }
    let others = automaton.states().filter(|state| !first.contains(state));
    let order: Vec<State> = first.iter().copied().chain(others).collect();
    let mut tables = Vec::new();
    for round in 0..=size {
        if round > 0 {
            paths = through(order[round - 1], &paths, store)?;
        }
        if steps {
            tables.push(table(automaton, &order[..round], &paths, store)?);
        }
    }
    let paths = &paths;
    let from = |&start: &State| automaton.accepting_states().map(move |end| paths[start][end]);
    Ok((store.union(automaton.starts.iter().flat_map(from))?, tables))
}

fn through(
    middle: State,
    paths: &[Vec<Expr>],
    store: &mut Expressions,
) -> Result<Vec<Vec<Expr>>, Halt> {
    store.budget.spend(paths.len() * paths.len())?;
    let (loops, mut longer) = (store.star(paths[middle][middle])?, paths.to_vec());
    // The loops hold the middle's own entry, so a path that starts or ends there needs it no more.
    let leg = |from: State, to: State| if from == to { Expr::EMPTY } else { paths[from][to] };
    for (from, row) in longer.iter_mut().enumerate() {
        for (to, entry) in row.iter_mut().enumerate() {
            let onward = store.sequence(loops, leg(middle, to))?;
            let detour = store.sequence(leg(from, middle), onward)?;
            *entry = if from == middle || to == middle {
                detour
            } else {
                store.union([*entry, detour])?
            };
        }
    }
    Ok(longer)
}

fn table(
    automaton: &Automaton,
    allowed: &[State],
    paths: &[Vec<Expr>],
    store: &Expressions,
) -> Result<Section, Halt> {
    let names = &automaton.names;
    let title = format!(
        "R{}: the paths through {}",
        allowed.len(),
        braced(allowed.iter().map(|&it| &names[it]))
    );
    let mut section = Section::table(title, &["from"]);
    section.header.extend(names.iter().map(|name| format!("to {name}")));
    for (name, row) in names.iter().zip(paths) {
        let entries = row.iter().map(|&entry| store.text(entry, Binding::Union));
        let cells: Result<Vec<_>, _> = [Ok(name.clone())].into_iter().chain(entries).collect();
        store.budget.row(&mut section, cells?)?;
    }
    Ok(section)
}
