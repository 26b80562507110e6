//! A grammar's rules, sets and LR tables, and the steps of a parse, as sections of a handout.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use glrdbg_engine::inspect::{Automaton, Sets, State};
use glrdbg_engine::trace::{Kind, Trace};
use glrdbg_engine::{Engine, Grammar};

use super::Handout;
use super::document::{Table, with_arrows};
use crate::failure::Failure;
use crate::print::Theme;
use crate::print::grid::{self, first_set, spaced};
use crate::steps::{Row, triangle};

impl Handout {
    pub fn rules(&mut self, grammar: &Grammar) -> Result<(), Failure> {
        let mut rules: Vec<_> = grammar.rules().collect();
        rules.sort_by_key(|rule| rule.number());
        let rows =
            rules.iter().map(|rule| vec![rule.number().to_string(), with_arrows(rule)]).collect();
        self.heading("rules");
        self.table(Table { rows, ..Table::new(&["number", "rule"]) })
    }

    /// With `epsilon`, ε stands in the FIRST of each nullable symbol.
    pub fn sets(&mut self, sets: &Sets, epsilon: bool) -> Result<(), Failure> {
        let mut table = Table::new(&["", "nullable", "FIRST", "FOLLOW"]);
        for sets in sets.iter() {
            let nullable = if sets.is_nullable() { "yes" } else { "no" };
            let first = first_set(sets.first(), epsilon && sets.is_nullable());
            let [first, follow] =
                [first, spaced(sets.follow(), usize::MAX)].map(|it| format!("{{ {it} }}"));
            table.rows.push(vec![
                sets.symbol().name().to_owned(),
                nullable.to_owned(),
                first,
                follow,
            ]);
        }
        self.heading("sets");
        self.table(table)
    }

    pub fn item_sets<'a>(
        &mut self,
        automaton: &Automaton,
        states: impl Iterator<Item = State<'a>>,
    ) -> Result<(), Failure> {
        let mut table = Table::new(&["state", "kernel", "closure", "lookaheads", "moves"]);
        for state in states {
            let mut moves = state.transitions().map(|(on, to)| format!("{on} → {}", to.number()));
            let mut number = state.number().to_string();
            // No state has more moves than items.
            for item in state.items() {
                let mut parts = [with_arrows(item), String::new()];
                parts.rotate_left(usize::from(!item.is_kernel()));
                let rest =
                    [spaced(item.lookaheads(), usize::MAX), moves.next().unwrap_or_default()];
                table.rows.push(
                    [std::mem::take(&mut number)].into_iter().chain(parts).chain(rest).collect(),
                );
            }
            self.check(table.rows.len())?;
        }
        self.heading(&format!("{} item sets", automaton.kind().title()));
        self.table(Table { rules: vec![1, 4], ..table })
    }

    pub fn actions<'a>(
        &mut self,
        automaton: &Automaton,
        states: impl Iterator<Item = State<'a>>,
    ) -> Result<(), Failure> {
        let states: Vec<State> = states.collect();
        let symbols: BTreeSet<_> = states.iter().flat_map(|&state| grid::symbols(state)).collect();
        let symbols: Vec<_> = symbols.into_iter().collect();
        self.check(states.len() * symbols.len())?;
        let mut table = Table::new(&["state"]);
        table.header.extend(symbols.iter().map(|symbol| symbol.spelling().to_owned()));
        table.rules = vec![1, 1 + symbols.partition_point(|symbol| symbol.is_terminal())];
        for state in states {
            let entries = grid::entries(state, &symbols, Theme::PLAIN);
            table.rows.push([state.number().to_string()].into_iter().chain(entries).collect());
        }
        self.heading(&format!("{} action and goto table", automaton.kind().title()));
        self.table(table)
    }

    /// With `why`, a last column explains each step.
    pub fn steps(
        &mut self,
        trace: &mut Trace,
        steps: RangeInclusive<usize>,
        why: bool,
    ) -> Result<(), Failure> {
        let (mut title, mut table) = (String::new(), Table::default());
        for index in steps {
            let Some(row) = Row::at(trace, index) else { break };
            let (step, number, action) =
                (trace.snapshot().step(), index.to_string(), with_arrows(&row.action));
            let (heading, header, mut cells) = match row.engine {
                Engine::Earley => (
                    format!("set {}", row.position),
                    &["step", "item, and the set in which it began"][..],
                    vec![number, action],
                ),
                Engine::Cyk if row.kind == Kind::Cell && !why => continue,
                Engine::Cyk => (
                    "steps of CYK".to_owned(),
                    &["step", "tokens", "action"][..],
                    vec![number, row.input, action],
                ),
                _ => (
                    "steps".to_owned(),
                    &["step", "stack", "rest of input", "action"][..],
                    vec![number, row.stack, row.input, action],
                ),
            };
            if heading != title {
                self.heading(&std::mem::replace(&mut title, heading));
                self.table(std::mem::replace(&mut table, Table::new(header)))?;
                if why {
                    table.header.push("why".to_owned());
                }
            }
            if why {
                cells.push(step.explanation());
            }
            table.rows.push(cells);
            self.check(table.rows.len())?;
        }
        if trace.snapshot().engine() == Engine::Cyk {
            self.check(trace.token_count().saturating_mul(trace.token_count()))?;
            self.heading("triangle");
            self.table(Table {
                header: Vec::new(),
                rows: triangle(trace),
                rules: (1..trace.token_count()).collect(),
            })?;
        }
        self.heading(&title);
        self.table(table)
    }
}
