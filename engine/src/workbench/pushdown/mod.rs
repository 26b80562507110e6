//! Pushdown automata: running them, converting them, and their grammars.

mod convert;
mod determinism;
mod file;
mod machine;
mod query;
mod run;
mod search;
mod triples;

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
                file::read(source, &mut report.warnings)?
            }
            Pushdown::Grammar(grammar) => Machine::top_down(&grammar.cfg, &mut report),
        };
        if let Some(wanted) = query.acceptance.filter(|&wanted| wanted != machine.acceptance) {
            self.convert(&mut machine, wanted, &mut report)?;
        }
        describe(&machine, query.word.is_none() && !query.to_grammar, &mut report);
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
    let clashes = determinism::clashes(machine);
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
