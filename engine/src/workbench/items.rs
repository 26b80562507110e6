//! The non-deterministic automaton of items, whose subsets are the states of the LR(0) automaton.

use indexmap::IndexSet;

use super::budget::Budget;
use super::finite::{Automaton, State};
use super::report::{Report, Section, joined};
use super::{Fact, Workbench};
use crate::error::Error;
use crate::grammar::{Cfg, Grammar, ItemId, Symbol};
use crate::limits::Halt;
use crate::table::{Table, TableKind, table_rules};

impl Workbench {
    /// The automaton of items, and its determinisation. The diagram is of the former.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] if either is too large.
    pub fn item_automaton(&self, grammar: &Grammar) -> Result<Report, Error> {
        let (cfg, budget) = (&*grammar.cfg, self.budget("the item automaton"));
        let Items { nfa, items, symbols } = Items::new(cfg, &budget)?;
        let (mut dfa, subsets) = nfa.determinised(&budget)?;
        name_as_in_table(&mut dfa, &symbols, &Table::build(cfg, TableKind::Lr0, &self.limits)?);
        let letters: Vec<String> = symbols.iter().map(|&it| cfg.spelling(it).to_owned()).collect();
        let item_text = |state: State| cfg.item_text(items[state]);

        let mut section =
            Section::table("item automaton", &["state", "item", "reads", "to", "ε to"]);
        for (state, moves) in nfa.moves.iter().enumerate() {
            let targets = |silent: bool| {
                let chosen = moves.iter().filter(move |step| step.0.is_none() == silent);
                joined(chosen.map(|step| &nfa.names[step.1]), " ")
            };
            let read = joined(moves.iter().filter_map(|step| Some(&letters[step.0?])), "");
            let cells =
                [nfa.names[state].clone(), item_text(state), read, targets(false), targets(true)];
            budget.row(&mut section, cells)?;
        }
        let subset = |state: State| nfa.set_text(&subsets[state]);
        let title = "its subset construction: the LR(0) automaton";
        let table = dfa.table(title, &letters, Some(("items", &subset)), &budget)?;

        let mut report = Report::default();
        report.result(section);
        report.result(table.with_line("* marks a state that holds a complete item"));
        let fields = [
            ("items", Fact::list(nfa.states().map(item_text))),
            ("nfa", nfa.fact(&letters, &budget)?),
            ("dfa", dfa.fact(&letters, &budget)?),
            (
                "subsets",
                Fact::list(subsets.iter().map(|subset| Fact::list(subset.iter().copied()))),
            ),
        ];
        report.fact("item_automaton", Fact::record(fields));
        let mut diagram = nfa.diagram(&letters);
        diagram.nodes = nfa.states().map(item_text).collect();
        report.diagram = Some(diagram);
        Ok(report)
    }
}

struct Items {
    nfa: Automaton,
    /// The item of each state.
    items: Vec<ItemId>,
    /// The symbol of each letter.
    symbols: Vec<Symbol>,
}

impl Items {
    fn new(cfg: &Cfg, budget: &Budget) -> Result<Self, Halt> {
        let others = cfg.nonterm_ids().flat_map(|head| table_rules(cfg, head));
        let rules = [cfg.start_rule].into_iter().chain(others).map(|rule| &cfg.rules[rule]);
        let items: IndexSet<ItemId> =
            rules.flat_map(|rule| (0..=rule.rhs.len()).map(|dot| rule.item(dot))).collect();
        budget.count(items.len())?;
        let mut symbols: IndexSet<Symbol> =
            items.iter().filter_map(|&it| cfg.items[it].next).collect();
        symbols.sort_unstable();
        let mut nfa = Automaton::starting_at_zero();
        for (state, &item) in items.iter().enumerate() {
            let next = cfg.items[item].next;
            nfa.add_state(state.to_string(), next.is_none());
            let moves = &mut nfa.moves[state];
            moves.extend(next.map(|symbol| (symbols.get_index_of(&symbol), state + 1)));
            if let Some(Symbol::Nonterm(id)) = next {
                let firsts = table_rules(cfg, id).map(|rule| cfg.rules[rule].first_item);
                moves.extend(firsts.filter_map(|item| Some((None, items.get_index_of(&item)?))));
            }
            budget.spend(moves.len() * size_of::<State>())?;
        }
        Ok(Items {
            nfa,
            items: items.into_iter().collect(),
            symbols: symbols.into_iter().collect(),
        })
    }
}

/// Gives each state the number that it has in the LR(0) table, such as `I4`. One that precedence
/// cuts off from the table keeps its letter.
fn name_as_in_table(dfa: &mut Automaton, symbols: &[Symbol], table: &Table) {
    let mut twins = vec![None; dfa.len()];
    twins[0] = Some(table.initial());
    let mut pending = vec![(0, table.initial())];
    while let Some((state, twin)) = pending.pop() {
        dfa.names[state] = format!("I{}", table.number(twin));
        for &(letter, to) in &dfa.moves[state] {
            if twins[to].is_none() {
                twins[to] = letter.and_then(|letter| table.transition(twin, symbols[letter]));
                pending.extend(twins[to].map(|twin| (to, twin)));
            }
        }
    }
}
