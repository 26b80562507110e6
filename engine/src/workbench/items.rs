//! The non-deterministic automaton of items, whose subsets are the states of the LR(0) or LR(1) automaton.

use indexmap::IndexSet;

use super::budget::Budget;
use super::extension::first_of;
use super::finite::{Automaton, State};
use super::report::{Report, Section, joined};
use super::{Fact, Workbench};
use crate::analysis::Analysis;
use crate::error::Error;
use crate::grammar::{Cfg, Grammar, Item, ItemId, RuleId, Symbol, TermId};
use crate::limits::Halt;
use crate::table::{Table, TableKind, table_rules};

impl Workbench {
    /// The automaton of items, and its determinisation. The diagram is of the former.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] if either is too large.
    pub fn item_automaton(&self, grammar: &Grammar) -> Result<Report, Error> {
        self.items_of(&grammar.cfg, TableKind::Lr0)
    }

    /// The automaton of the LR(1) items, each with one lookahead, and its subset construction.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] if either automaton is too large.
    pub fn lr1_item_automaton(&self, grammar: &Grammar) -> Result<Report, Error> {
        self.items_of(&grammar.cfg, TableKind::Lr1)
    }

    fn items_of(&self, cfg: &Cfg, kind: TableKind) -> Result<Report, Error> {
        let budget = self.budget("the item automaton");
        let analysis =
            (kind == TableKind::Lr1).then(|| Analysis::new(cfg, &self.limits)).transpose()?;
        let Items { nfa, items, symbols } = Items::new(cfg, analysis.as_ref(), &budget)?;
        let (mut dfa, subsets) = nfa.determinised(&budget)?;
        name_as_in_table(&mut dfa, &symbols, &Table::build(cfg, kind, &self.limits)?);
        let letters: Vec<String> = symbols.iter().map(|&it| cfg.spelling(it).to_owned()).collect();
        let item_text = |state: State| match items[state] {
            (item, None) => cfg.item_text(item),
            (item, Some(next)) => {
                format!("[{}, {}]", cfg.item_text(item), cfg.spelling(Symbol::Term(next)))
            }
        };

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
        let title = format!("its subset construction: the {} automaton", kind.title());
        let table = dfa.table(title, &letters, Some(("items", &subset)), &budget)?;

        let mut report = Report::default();
        report.result(section);
        if self.steps {
            let expanding = nfa.states().filter(|&state| nfa.moves[state].len() > 1);
            let section = nfa.closure_table(expanding, &budget)?;
            report.step(section.with_line("every other state is its own closure"));
        }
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
    /// The item of each state, with its lookahead if it has one.
    items: Vec<(ItemId, Option<TermId>)>,
    /// The symbol of each letter.
    symbols: Vec<Symbol>,
}

impl Items {
    /// Items have lookaheads if there is an `analysis`.
    fn new(cfg: &Cfg, analysis: Option<&Analysis>, budget: &Budget) -> Result<Self, Halt> {
        let others = || cfg.nonterm_ids().flat_map(|head| table_rules(cfg, head));
        let rules = || [cfg.start_rule].into_iter().chain(others());
        let mut symbols: IndexSet<Symbol> =
            rules().flat_map(|rule| cfg.rules[rule].rhs.iter().copied()).collect();
        symbols.sort_unstable();
        // The items of a rule stand together. Gives the state of the first.
        let add = |items: &mut IndexSet<_>, rule: RuleId, lookahead: Option<TermId>| {
            let rule = &cfg.rules[rule];
            let (first, _) = items.insert_full((rule.item(0), lookahead));
            items.extend((1..=rule.rhs.len()).map(|dot| (rule.item(dot), lookahead)));
            first
        };
        let mut items = IndexSet::new();
        match analysis {
            Some(_) => _ = add(&mut items, cfg.start_rule, Some(TermId::END)),
            None => rules().for_each(|rule| _ = add(&mut items, rule, None)),
        }
        let mut nfa = Automaton::starting_at_zero();
        while let Some(&(item, lookahead)) = items.get_index(nfa.len()) {
            budget.count(items.len())?;
            let Item { rule, dot, next } = cfg.items[item];
            let state = nfa.add_state(nfa.len().to_string(), next.is_none());
            let moves = &mut nfa.moves[state];
            moves.extend(next.map(|symbol| (symbols.get_index_of(&symbol), state + 1)));
            if let Some(Symbol::Nonterm(id)) = next {
                let rest = &cfg.rules[rule].rhs[dot as usize + 1..];
                let lookaheads = analysis.map_or(vec![None], |it| {
                    first_of(rest, lookahead, it).into_iter().map(Some).collect()
                });
                for lookahead in lookaheads {
                    moves.extend(
                        table_rules(cfg, id).map(|rule| (None, add(&mut items, rule, lookahead))),
                    );
                }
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

/// Gives each state the number that it has in the table, such as `I4`. One that precedence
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
