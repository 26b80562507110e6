//! The item pushdown automaton of a grammar. The top item of its stack is kept as the state.

use indexmap::IndexSet;

use super::Acceptance;
use super::machine::{Machine, Move};
use crate::grammar::{Cfg, Symbol};
use crate::limits::Halt;
use crate::workbench::budget::Budget;
use crate::workbench::names::Names;
use crate::workbench::report::{Section, joined};

impl Machine {
    /// States and stack symbols have the indices of their items, and input symbols those of their terminals.
    pub(super) fn of_items(cfg: &Cfg, budget: &Budget) -> Result<Self, Halt> {
        let (mut names, mut moves) = (Names::default(), IndexSet::new());
        let items: Vec<String> = (cfg.rules.iter())
            .flat_map(|rule| (0..=rule.rhs.len()).map(|dot| rule.item(dot)))
            .map(|item| names.claim(&format!("[{}]", cfg.item_text(item))))
            .collect();
        for rule in [cfg.start_rule].into_iter().chain(cfg.rule_ids()).map(|rule| &cfg.rules[rule])
        {
            for (&symbol, from) in rule.rhs.iter().zip(rule.first_item.index()..) {
                let advance = Move { from, read: None, pop: None, to: from + 1, push: Vec::new() };
                let inner = match symbol {
                    Symbol::Nonterm(id) => &cfg.nonterminals[id].rules,
                    Symbol::Term(id) => {
                        if Some(id) != cfg.error_token {
                            moves.insert(Move { read: Some(id.index()), ..advance });
                        }
                        continue;
                    }
                };
                for inner in inner.iter().map(|&rule| &cfg.rules[rule]) {
                    let [first, last] = [0, inner.rhs.len()].map(|dot| inner.item(dot).index());
                    moves.insert(Move { to: first, push: vec![from], ..advance.clone() });
                    moves.insert(Move { from: last, pop: Some(from), ..advance.clone() });
                }
                budget.count(moves.len())?;
            }
        }
        let start = cfg.rules[cfg.start_rule].first_item.index();
        Ok(Machine {
            states: items.clone(),
            inputs: cfg.terminals.iter().map(|terminal| names.claim(&terminal.name)).collect(),
            symbols: items,
            start,
            stack: Vec::new(),
            acceptance: Acceptance::FinalState,
            finals: IndexSet::from([start + 1]),
            moves,
            top_on_right: true,
            is_of_items: true,
        })
    }

    /// The items `below`, given from the top down, and then the `top` one.
    pub(super) fn items_text<'s>(
        &self,
        below: impl DoubleEndedIterator<Item = &'s usize>,
        top: usize,
    ) -> String {
        joined(below.rev().copied().chain([top]).map(|item| &self.states[item]), " ")
    }
}

pub(super) fn moves_section(machine: &Machine, budget: &Budget) -> Result<Section, Halt> {
    let mut section = Section::table(
        "the item pushdown automaton",
        &["move", "top of the stack", "reads", "becomes"],
    );
    for kind in ["expand", "read", "reduce"] {
        for step in machine.moves.iter().filter(|step| step.item_kind() == kind) {
            let read = step.read.map_or("ε", |input| &machine.inputs[input]).to_owned();
            let [before, after] = [
                machine.items_text(step.pop.iter(), step.from),
                machine.items_text(step.push.iter(), step.to),
            ];
            budget.row(&mut section, [kind.to_owned(), before, read, after])?;
        }
    }
    let [start, end] = [machine.start, machine.finals[0]].map(|item| &machine.states[item]);
    Ok(section.with_line(format!(
        "it starts with {start} and accepts with {end}; the top is on the right"
    )))
}
