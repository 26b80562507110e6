//! From an automaton back to an expression.
//!
//! State elimination (Brzozowski and McCluskey) and Arden's rule are one calculation seen two ways:
//! the edges that leave a state are the terms of its equation, and removing the state substitutes
//! its solution. Unless an order is given, the state with the fewest paths through it goes first, and
//! start states go last.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use super::expression::{Binding, Expr, Expressions};
use crate::limits::Halt;
use crate::workbench::finite::{Automaton, State};
use crate::workbench::names::Names;
use crate::workbench::report::Section;

/// The way in which the steps are told.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Telling {
    Elimination,
    Equations,
}

/// The expression of `automaton`, and the steps if a `telling` is given. The states named in `order` go first.
pub(super) fn solve(
    automaton: &Automaton,
    order: &[String],
    store: &mut Expressions,
    telling: Option<Telling>,
) -> Result<(Expr, Option<Section>), Halt> {
    let automaton = automaton.trimmed();
    let mut system = System::new(&automaton, store, telling)?;
    let mut is_start = vec![false; automaton.len()];
    automaton.starts.iter().for_each(|&start| is_start[start] = true);
    let rank = |system: &System, state: State| {
        let turn =
            order.iter().position(|name| *name == automaton.names[state]).unwrap_or(order.len());
        (
            Reverse((turn, is_start[state], system.into[state].len() * system.out[state].len())),
            state,
        )
    };
    let mut queue: BinaryHeap<_> = automaton.states().map(|state| rank(&system, state)).collect();
    let mut removed = vec![false; automaton.len()];
    while let Some(entry @ (_, state)) = queue.pop() {
        if entry == rank(&system, state) && !std::mem::replace(&mut removed[state], true) {
            let neighbours = system.remove(state)?.into_iter().filter(|&it| it < automaton.len());
            queue.extend(neighbours.map(|state| rank(&system, state)));
        }
    }
    let whole = system.out[system.entry].get(&system.exit).copied().unwrap_or(Expr::NOTHING);
    Ok((whole, telling.map(|_| system.steps)))
}

/// An automaton with expressions on its edges, and a new entry and exit.
struct System<'e, 'a> {
    store: &'e mut Expressions<'a>,
    names: Vec<String>,
    out: Vec<BTreeMap<State, Expr>>,
    into: Vec<BTreeSet<State>>,
    entry: State,
    exit: State,
    telling: Option<Telling>,
    steps: Section,
}

impl<'e, 'a> System<'e, 'a> {
    fn new(
        automaton: &Automaton,
        store: &'e mut Expressions<'a>,
        telling: Option<Telling>,
    ) -> Result<Self, Halt> {
        let (entry, exit) = (automaton.len(), automaton.len() + 1);
        let mut names = automaton.names.clone();
        let looks_like_letter = |name: &String| {
            name.starts_with(|c: char| c.is_ascii_digit())
                || name.chars().all(|c| store.alphabet.letter(c).is_some())
        };
        if telling == Some(Telling::Equations) && names.iter().any(looks_like_letter) {
            names.iter_mut().for_each(|name| name.insert_str(0, "X_"));
        }
        let mut taken = Names::new(&names);
        names.extend(["in", "out"].map(|name| taken.claim(name)));
        let steps = match telling {
            Some(Telling::Equations) => Section::table("equations", &["step", "equation"]),
            _ => Section::table("state elimination", &["remove", "from", "to", "label"]),
        };
        let (out, into) = (vec![BTreeMap::new(); exit + 1], vec![BTreeSet::new(); exit + 1]);
        let mut system = System { store, names, out, into, entry, exit, telling, steps };
        for (from, letter, to) in automaton.edges() {
            system.add(from, letter.map_or(Expr::EMPTY, Expr::letter), to)?;
        }
        automaton.starts.iter().try_for_each(|&start| system.add(entry, Expr::EMPTY, start))?;
        automaton.accepting_states().try_for_each(|state| system.add(state, Expr::EMPTY, exit))?;
        for state in [entry].into_iter().chain(automaton.states()) {
            if state != entry {
                system.tell_equation("given", state)?;
            }
            let targets: Vec<State> = system.out[state].keys().copied().collect();
            targets.into_iter().try_for_each(|to| system.tell_edge(None, state, to))?;
        }
        Ok(system)
    }

    fn add(&mut self, from: State, label: Expr, to: State) -> Result<(), Halt> {
        let edge = self.out[from].entry(to).or_insert(Expr::NOTHING);
        *edge = self.store.union([*edge, label])?;
        self.into[to].insert(from);
        self.store.budget.spend(size_of::<(State, Expr)>())
    }

    /// Leads every path through `state` past it, and gives its neighbours.
    fn remove(&mut self, state: State) -> Result<Vec<State>, Halt> {
        if let Some(own) = self.out[state].remove(&state) {
            self.into[state].remove(&state);
            let again = self.store.star(own)?;
            for label in self.out[state].values_mut() {
                *label = self.store.sequence(again, *label)?;
            }
            self.tell_equation("Arden's rule", state)?;
        }
        let onward = std::mem::take(&mut self.out[state]);
        let sources = std::mem::take(&mut self.into[state]);
        onward.keys().for_each(|&to| _ = self.into[to].remove(&state));
        for &from in &sources {
            let front = self.out[from].remove(&state).unwrap_or(Expr::NOTHING);
            for (&to, &back) in &onward {
                let label = self.store.sequence(front, back)?;
                self.add(from, label, to)?;
                self.tell_edge(Some(state), from, to)?;
            }
            if from != self.entry {
                self.tell_equation(&format!("put in {}", self.names[state]), from)?;
            }
        }
        Ok(sources.into_iter().chain(onward.into_keys()).collect())
    }

    fn tell_edge(&mut self, removed: Option<State>, from: State, to: State) -> Result<(), Halt> {
        if self.telling != Some(Telling::Elimination) {
            return Ok(());
        }
        let name = |state: State| self.names[state].clone();
        let label = self.store.text(self.out[from][&to], Binding::Union)?;
        let cells = [removed.map_or("-".to_owned(), name), name(from), name(to), label];
        self.store.budget.row(&mut self.steps, cells)
    }

    fn tell_equation(&mut self, step: &str, state: State) -> Result<(), Halt> {
        if self.telling != Some(Telling::Equations) {
            return Ok(());
        }
        let mut terms = Vec::new();
        for (&to, &label) in &self.out[state] {
            terms.push(match label {
                _ if to == self.exit => self.store.text(label, Binding::Union)?,
                Expr::EMPTY => self.names[to].clone(),
                _ => format!("{} {}", self.store.text(label, Binding::Sequence)?, self.names[to]),
            });
        }
        let sum = if terms.is_empty() { "∅".to_owned() } else { terms.join(" | ") };
        let equation = format!("{} = {sum}", self.names[state]);
        self.store.budget.row(&mut self.steps, [step.to_owned(), equation])
    }
}
