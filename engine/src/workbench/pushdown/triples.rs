//! From a pushdown automaton to a grammar: `[p,X,q]` derives the words that lead from `p` to `q`
//! and pop `X`.
//!
//! The textbook writes a rule for every sequence of states, and most are useless. Here the
//! productive triples are found first, and only the rules that the start symbol reaches
//! are written.

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Acceptance;
use super::machine::{Machine, Move};
use crate::error::Error;
use crate::grammar::{NontermId, Symbol};
use crate::limits::Halt;
use crate::workbench::budget::Budget;
use crate::workbench::plain::PlainGrammar;
use crate::workbench::report::{Section, joined};
use crate::workbench::{Report, Workbench};

/// For a state and a stack symbol, the states in which that symbol can have been popped.
type Exits = IndexMap<(usize, usize), BTreeSet<usize>>;

pub(super) fn grammar(
    bench: &Workbench,
    mut machine: Machine,
    report: &mut Report,
) -> Result<String, Error> {
    let budget = bench.budget("the grammar");
    normalise(bench, &mut machine, report, &budget)?;
    let exits = exits(&machine, &budget)?;
    if bench.steps {
        let mut section = Section::table("productive triples", &["from", "pops", "ends in"]);
        for (&(state, symbol), ends) in &exits {
            let ends = joined(ends.iter().map(|&end| &machine.states[end]), " ");
            let cells = [machine.states[state].clone(), machine.symbols[symbol].clone(), ends];
            budget.row(&mut section, cells)?;
        }
        report.step(section);
    }
    let mut grammar = PlainGrammar::default();
    let start = grammar.nonterminal("S");
    let triples = IndexMap::new();
    let mut writer = Writer { machine: &machine, exits, grammar, triples, budget: &budget };
    writer.write(start)?;
    if writer.grammar.rule_count() == 0 {
        report.note("the language is empty");
    }
    writer.grammar.into_text(start, &bench.limits)
}

/// Makes `machine` accept by empty stack, and pop a symbol in every move.
fn normalise(
    bench: &Workbench,
    machine: &mut Machine,
    report: &mut Report,
    budget: &Budget,
) -> Result<(), Halt> {
    // A move that pops nothing can leave an empty stack again, unless there is a new bottom.
    if machine.acceptance == Acceptance::EmptyStack
        && machine.moves.iter().any(|it| it.pop.is_none())
    {
        bench.convert(machine, Acceptance::FinalState, report)?;
    }
    if machine.acceptance == Acceptance::FinalState {
        bench.convert(machine, Acceptance::EmptyStack, report)?;
    }
    let symbols = machine.stacked();
    for step in std::mem::take(&mut machine.moves) {
        if step.pop.is_some() {
            machine.moves.insert(step);
            continue;
        }
        for &top in &symbols {
            budget.spend(size_of::<Move>() + step.push.len())?;
            let push = [&step.push[..], &[top]].concat();
            machine.moves.insert(Move { pop: Some(top), push, ..step });
        }
    }
    Ok(())
}

fn exits(machine: &Machine, budget: &Budget) -> Result<Exits, Halt> {
    let mut exits = Exits::new();
    // A move, how many of its symbols have been popped, and the state then.
    let mut pending: Vec<_> =
        machine.moves.iter().enumerate().map(|(at, it)| (at, 0, it.to)).collect();
    let (mut seen, mut waiting) = (FxHashSet::default(), FxHashMap::<_, Vec<_>>::default());
    while let Some(item @ (index, popped, state)) = pending.pop() {
        let step = &machine.moves[index];
        budget.spend(size_of_val(&item))?;
        match (step.push.get(popped), step.pop) {
            _ if !seen.insert(item) => {}
            (Some(&symbol), _) => {
                waiting.entry((state, symbol)).or_default().push((index, popped + 1));
                let ends = exits.get(&(state, symbol)).into_iter().flatten();
                pending.extend(ends.map(|&end| (index, popped + 1, end)));
            }
            (None, Some(top)) if exits.entry((step.from, top)).or_default().insert(state) => {
                let waiters = waiting.get(&(step.from, top)).into_iter().flatten();
                pending.extend(waiters.map(|&(index, popped)| (index, popped, state)));
            }
            (None, _) => {}
        }
    }
    exits.sort_unstable_keys();
    Ok(exits)
}

struct Writer<'a> {
    machine: &'a Machine,
    exits: Exits,
    grammar: PlainGrammar,
    triples: IndexMap<[usize; 3], NontermId>,
    budget: &'a Budget<'a>,
}

impl Writer<'_> {
    fn write(&mut self, start: NontermId) -> Result<(), Halt> {
        let machine = self.machine;
        let mut moves_from = FxHashMap::<_, Vec<&Move>>::default();
        machine
            .moves
            .iter()
            .for_each(|it| moves_from.entry((it.from, it.pop)).or_default().push(it));
        self.rules(start, None, machine.start, &machine.stack, None)?;
        let mut done = 0;
        while let Some((&[from, top, end], &head)) = self.triples.get_index(done) {
            for step in moves_from.get(&(from, Some(top))).into_iter().flatten() {
                self.rules(head, step.read, step.to, &step.push, Some(end))?;
            }
            done += 1;
        }
        Ok(())
    }

    /// One rule for each way to pop `symbols` from `state`, ending in `end` if that is given.
    fn rules(
        &mut self,
        head: NontermId,
        read: Option<usize>,
        state: usize,
        symbols: &[usize],
        end: Option<usize>,
    ) -> Result<(), Halt> {
        let layers = self.layers(state, symbols, end)?;
        let mut pending: Vec<(usize, usize)> = layers[0].iter().map(|&state| (0, state)).collect();
        let mut path = Vec::new();
        while let Some((depth, state)) = pending.pop() {
            path.splice(depth.., [state]);
            self.budget.spend(1)?;
            if let Some(&symbol) = symbols.get(depth) {
                let ends =
                    self.ends(state, symbol).rev().filter(|it| layers[depth + 1].contains(it));
                pending.extend(ends.map(|end| (depth + 1, end)));
                continue;
            }
            let terminal = read.map(|input| self.grammar.terminal(&self.machine.inputs[input]));
            let triples = (0..depth).map(|at| self.triple([path[at], symbols[at], path[at + 1]]));
            let rhs = terminal.into_iter().chain(triples).collect();
            self.grammar.rule(head, rhs);
            self.budget.spend(depth)?;
            self.budget
                .count(self.grammar.rule_count().saturating_sub(self.machine.moves.len()))?;
        }
        Ok(())
    }

    /// The states that such a way can be in after each number of symbols.
    fn layers(
        &self,
        state: usize,
        symbols: &[usize],
        end: Option<usize>,
    ) -> Result<Vec<IndexSet<usize>>, Halt> {
        let mut layers = vec![IndexSet::from([state])];
        for (depth, &symbol) in symbols.iter().enumerate() {
            let ends: Vec<usize> =
                layers[depth].iter().flat_map(|&it| self.ends(it, symbol)).collect();
            self.budget.spend(ends.len() + 1)?;
            layers.push(ends.into_iter().collect());
        }
        layers[symbols.len()].retain(|&state| end.is_none_or(|end| end == state));
        for (depth, &symbol) in symbols.iter().enumerate().rev() {
            let (earlier, later) = layers.split_at_mut(depth + 1);
            earlier[depth].retain(|&it| self.ends(it, symbol).any(|end| later[0].contains(&end)));
        }
        Ok(layers)
    }

    fn ends(&self, state: usize, symbol: usize) -> impl DoubleEndedIterator<Item = usize> {
        self.exits.get(&(state, symbol)).into_iter().flatten().copied()
    }

    fn triple(&mut self, triple @ [from, top, end]: [usize; 3]) -> Symbol {
        let Machine { states, symbols, .. } = self.machine;
        let name = || format!("[{},{},{}]", states[from], symbols[top], states[end]);
        Symbol::Nonterm(
            *self.triples.entry(triple).or_insert_with(|| self.grammar.nonterminal(&name())),
        )
    }
}
