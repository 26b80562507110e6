//! Each form of a regular language, with the steps that lead to it.

use super::RegularForm;
use super::derivatives::Derivatives;
use super::elimination::{self, Telling};
use super::expression::{Binding, Expressions};
use super::operand::{Operand, Stages};
use super::study::Study;
use super::thompson::Parts;
use super::{linear, paths, positions};
use crate::error::Error;
use crate::limits::Halt;
use crate::source::{Code, Diagnostic};
use crate::workbench::budget::Budget;
use crate::workbench::finite::{Automaton, State};
use crate::workbench::report::{Fact, Section, counted, joined};

impl Study<'_> {
    /// Adds `form` to the report, and gives the automaton that it is or that it was made from.
    /// `origin` is the language as given, unless it was combined with others. The table of the
    /// automaton is a result if it `is_listed`, and else one more step.
    pub(super) fn show(
        &mut self,
        stages: &Stages,
        origin: Option<&Operand>,
        parts: &Parts,
        form: Option<RegularForm>,
        is_listed: bool,
    ) -> Result<Automaton, Error> {
        // A given automaton is converted as it is, since that is what is done by hand.
        let is_given =
            origin.map_or(!self.query.takes_products(), |origin| origin.pattern().is_none());
        let source = if is_given { &stages.nfa } else { &stages.minimal };
        if form.is_none() && self.bench.steps {
            self.lead_up(stages, origin, parts)?;
        }
        let (automaton, table) = match form.unwrap_or(RegularForm::Minimal) {
            RegularForm::Nfa => (stages.nfa.clone(), self.nfa(stages, origin, parts)?),
            RegularForm::EpsilonFree => {
                self.epsilon_free(&stages.nfa, Automaton::without_epsilon)?
            }
            RegularForm::EpsilonFreeTargets => {
                self.epsilon_free(&stages.nfa, Automaton::with_closed_targets)?
            }
            RegularForm::Trimmed => self.trimmed(&stages.nfa)?,
            RegularForm::Complete => self.completed(source)?,
            RegularForm::Positions => self.positions(origin)?,
            RegularForm::McNaughtonYamada => return self.expression(source, None),
            RegularForm::Dfa => (stages.dfa.clone(), self.dfa(stages)?),
            RegularForm::Minimal => (stages.minimal.clone(), self.minimal_table(stages)?),
            RegularForm::Derivatives => self.derivatives(source, origin)?,
            RegularForm::Expression => return self.expression(source, Some(Telling::Elimination)),
            RegularForm::Arden => return self.expression(source, Some(Telling::Equations)),
            RegularForm::Grammar => {
                let text = linear::to_grammar(source, self.alphabet, self.budget)?;
                self.report.fact("grammar", text.as_str());
                self.report.file = Some(text);
                (source.clone(), self.table(source, "automaton", None)?)
            }
        };
        if is_listed && self.report.file.is_none() {
            self.report.result(table);
        } else if self.bench.steps {
            self.report.step(table);
        }
        Ok(automaton)
    }

    /// The stages before the minimal automaton. A combination has shown its own first one.
    fn lead_up(
        &mut self,
        stages: &Stages,
        origin: Option<&Operand>,
        parts: &Parts,
    ) -> Result<(), Halt> {
        if origin.is_some() {
            let table = self.nfa(stages, origin, parts)?;
            self.report.step(table);
        } else if self.query.takes_products() {
            return Ok(());
        }
        if stages.nfa.edges().any(|(_, letter, _)| letter.is_none()) {
            let (_, table) = self.epsilon_free(&stages.nfa, Automaton::without_epsilon)?;
            self.report.step(table);
        }
        let table = self.dfa(stages)?;
        self.report.step(table);
        Ok(())
    }

    fn table(
        &self,
        automaton: &Automaton,
        title: &str,
        more: Option<(&str, &dyn Fn(State) -> String)>,
    ) -> Result<Section, Halt> {
        automaton.table(title, &self.alphabet.names, more, self.budget)
    }

    fn nfa(
        &mut self,
        stages: &Stages,
        origin: Option<&Operand>,
        parts: &Parts,
    ) -> Result<Section, Halt> {
        let Some(origin) = origin.filter(|origin| origin.pattern().is_some()) else {
            return self.table(&stages.nfa, "automaton", None);
        };
        if self.bench.steps {
            let mut section = Section::table("parts of the pattern", &["entry", "exit", "part"]);
            for (range, part) in parts {
                let text =
                    if range.is_empty() { "ε" } else { &origin.source.text()[range.clone()] };
                let cells = [part.entry.to_string(), part.exit.to_string(), text.to_owned()];
                self.budget.row(&mut section, cells)?;
            }
            self.report.step(section);
        }
        self.table(&stages.nfa, "Thompson's automaton", None)
    }

    fn trimmed(&mut self, nfa: &Automaton) -> Result<(Automaton, Section), Halt> {
        let both = [
            ("reached from the start", nfa.reachable_rounds()),
            ("leading to acceptance", nfa.live_rounds()),
        ];
        for (title, rounds) in both.into_iter().filter(|_| self.bench.steps) {
            let mut section = Section::table(title, &["moves", "states"]);
            for (moves, states) in rounds.iter().enumerate() {
                self.budget.row(&mut section, [moves.to_string(), nfa.set_text(states)])?;
            }
            self.report.step(section);
        }
        let trimmed = nfa.trimmed();
        let table = self.table(&trimmed, "trimmed", None)?;
        let line = format!("{} dropped", counted(nfa.len() - trimmed.len(), "state"));
        Ok((trimmed, table.with_line(line)))
    }

    fn completed(&mut self, source: &Automaton) -> Result<(Automaton, Section), Halt> {
        if self.bench.steps {
            self.report.step(self.table(source, "automaton", None)?);
        }
        let total = source.completed(self.alphabet.names.len(), self.budget)?;
        let line = match total.names.get(source.len()) {
            Some(dead) => format!("each missing move leads to the new state {dead}"),
            None => "no move was missing".to_owned(),
        };
        let table = self.table(&total, "complete", None)?.with_line(line);
        Ok((total, table))
    }

    fn positions(&mut self, origin: Option<&Operand>) -> Result<(Automaton, Section), Error> {
        let pattern = origin.and_then(Operand::pattern).ok_or_else(|| {
            Code::Usage
                .error("only a single pattern has positions")
                .with_help("`--show expression` gives a pattern of this language")
        })?;
        let (nfa, steps) = positions::build(pattern, self.alphabet, self.budget)?;
        if self.bench.steps {
            self.report.step(steps);
        }
        let table = self.table(&nfa, "automaton of positions", None)?;
        Ok((nfa, table))
    }

    fn epsilon_free(
        &mut self,
        nfa: &Automaton,
        remove: fn(&Automaton, &Budget) -> Result<Automaton, Halt>,
    ) -> Result<(Automaton, Section), Halt> {
        if self.bench.steps {
            self.report.step(nfa.closure_table(nfa.states(), self.budget)?);
        }
        let direct = remove(nfa, self.budget)?;
        let table = self.table(&direct, "without ε-moves", None)?;
        Ok((direct, table))
    }

    fn dfa(&self, stages: &Stages) -> Result<Section, Halt> {
        let subset = |state: State| stages.nfa.set_text(&stages.subsets[state]);
        self.table(&stages.dfa, "subset construction", Some(("subset", &subset)))
    }

    fn minimal_table(&mut self, stages: &Stages) -> Result<Section, Halt> {
        let Stages { trimmed, minimal, classes, .. } = stages;
        if self.bench.steps {
            let mut section = Section::table("classes, round by round", &["round", "classes"]);
            for (round, classes) in trimmed.moore_rounds(self.budget)?.iter().enumerate() {
                let text = joined(classes.iter().map(|class| trimmed.set_text(class)), " ");
                self.budget.row(&mut section, [round.to_string(), text])?;
            }
            let is_partial =
                trimmed.moves.iter().any(|moves| moves.len() < self.alphabet.names.len());
            if is_partial || trimmed.len() < stages.dfa.len() {
                section.lines.push("the dead state is left out; --dead-state shows it".into());
            }
            self.report.step(section.with_line("the next round splits no class"));
        }
        let names = |class: &Vec<State>| Fact::list(class.iter().map(|&it| &*trimmed.names[it]));
        self.report.fact("classes", Fact::list(classes.iter().map(names)));
        let class = |state: State| trimmed.set_text(&classes[state]);
        self.table(minimal, "minimal automaton", Some(("class", &class)))
    }

    fn derivatives(
        &mut self,
        source: &Automaton,
        origin: Option<&Operand>,
    ) -> Result<(Automaton, Section), Halt> {
        let budget = self.bench.budget("the derivatives");
        let mut store = Expressions::new(self.alphabet, &budget);
        let start = match origin.and_then(Operand::pattern) {
            Some(pattern) => store.of_pattern(pattern)?,
            None => elimination::solve(source, &[], &mut store, None)?.0,
        };
        let (dfa, states) = Derivatives::new(&mut store).automaton(start)?;
        let texts: Vec<String> =
            states.iter().map(|&it| store.text(it, Binding::Union)).collect::<Result<_, _>>()?;
        let text = |state: State| texts[state].clone();
        let table = self.table(&dfa, "derivatives", Some(("expression", &text)))?;
        self.report.fact("derivatives", Fact::list(texts));
        Ok((dfa, table))
    }

    /// The states that the query puts first.
    fn chosen_order(&self, source: &Automaton) -> Result<Vec<State>, Diagnostic> {
        let mut chosen = Vec::new();
        for name in &self.query.order {
            match source.names.iter().position(|it| it == name) {
                Some(state) if !chosen.contains(&state) => chosen.push(state),
                Some(_) => {
                    return Err(Code::Usage.error(format!("the order names `{name}` twice")));
                }
                None => {
                    let help = format!("its states are {}", joined(&source.names, ", "));
                    return Err(Code::Usage
                        .error(format!("the automaton has no state `{name}`"))
                        .with_help(help));
                }
            }
        }
        Ok(chosen)
    }

    /// With no `telling` of an elimination, it is found by the table of paths.
    fn expression(
        &mut self,
        source: &Automaton,
        telling: Option<Telling>,
    ) -> Result<Automaton, Error> {
        let budget = self.bench.budget("the expression");
        let mut store = Expressions::new(self.alphabet, &budget);
        let (first, with_steps) = (self.chosen_order(source)?, self.bench.steps);
        let (whole, steps) = match telling {
            Some(telling) => {
                let (whole, steps) = elimination::solve(
                    source,
                    &self.query.order,
                    &mut store,
                    with_steps.then_some(telling),
                )?;
                (whole, Vec::from_iter(steps))
            }
            None => paths::solve(source, &first, &mut store, with_steps)?,
        };
        if with_steps {
            self.report.step(self.table(source, "automaton", None)?);
        }
        steps.into_iter().for_each(|step| self.report.step(step));
        let text = store.text(whole, Binding::Union)?;
        self.report.result(Section::new("expression").with_line(&text));
        self.report.fact("expression", text);
        Ok(source.clone())
    }
}
