//! Pushdown automata: running them, converting them, and their grammars.

mod convert;
mod derivations;
mod file;
mod items;
mod machine;
mod query;
mod run;
mod search;
mod triples;
mod tuples;

use super::report::{Fact, Section, counted};
use super::{Report, Workbench};
use crate::error::Error;
use crate::limits::Limit;
use machine::Machine;
pub use query::{Acceptance, Pushdown, PushdownQuery};

impl Workbench {
    /// Works out `query` for `automaton`, and checks whether it is deterministic.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for a fault in its text, and [`Error::Limit`].
    pub fn pushdown(&self, automaton: &Pushdown, query: &PushdownQuery) -> Result<Report, Error> {
        let mut report = Report::default();
        let mut machine = match automaton {
            Pushdown::Automaton(source) => {
                self.limits.check(Limit::GrammarBytes, source.text().len(), "the automaton")?;
                file::read(source, query.top_on_right, &mut report.warnings)?
            }
            Pushdown::Grammar(grammar) => Machine::top_down(&grammar.cfg),
            Pushdown::Items(grammar) => {
                Machine::of_items(&grammar.cfg, &self.budget("the automaton"))?
            }
        };
        if matches!(automaton, Pushdown::Grammar(grammar) | Pushdown::Items(grammar) if grammar.cfg.declares_precedence())
        {
            report.note("precedence has no part in the automaton");
        }
        machine.top_on_right |= query.top_on_right;
        if let Some(wanted) = query.acceptance.filter(|&wanted| wanted != machine.acceptance) {
            self.convert(&mut machine, wanted, &mut report)?;
        }
        let is_result = query.word.is_none() && !query.to_grammar;
        describe(&machine, is_result && !machine.is_of_items, &mut report);
        if machine.is_of_items && (is_result || self.steps) {
            let moves = items::moves_section(&machine, &self.budget("the automaton"))?;
            report.sections.push(Section { is_step: !is_result, ..moves });
        }
        if let Some(word) = &query.word {
            run::report(self, &machine, automaton, word, &mut report)?;
        }
        if query.to_grammar {
            let text = triples::grammar(self, machine, &mut report)?;
            report.fact("grammar", text.as_str());
            report.file = Some(text);
        }
        Ok(report)
    }
}

fn describe(machine: &Machine, is_result: bool, report: &mut Report) {
    let clashes = machine::clashes(machine);
    let texts = |pair: &[usize; 2]| pair.map(|index| machine.move_text(&machine.moves[index]));
    let text = file::write(machine);
    let way =
        if machine.acceptance == Acceptance::EmptyStack { "empty stack" } else { "final state" };
    report.fact("states", machine.states.len());
    report.fact("moves", machine.moves.len());
    report.fact("accepts_by", way);
    report.fact("deterministic", clashes.is_empty());
    report.fact("clashes", Fact::list(clashes.iter().map(|pair| Fact::list(texts(pair)))));
    report.fact("automaton", text.as_str());
    report.diagram = Some(machine.diagram());
    if is_result {
        let mut section = Section::default().with_line(format!(
            "{}, {}; {}",
            counted(machine.states.len(), "state"),
            counted(machine.moves.len(), "move"),
            if clashes.is_empty() { "deterministic" } else { "not deterministic" },
        ));
        let lines = clashes.iter().map(texts).map(|[a, b]| format!("`{a}` competes with `{b}`"));
        section.lines.extend(lines);
        report.result(section);
        report.file = Some(text);
    }
}
