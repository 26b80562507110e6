//! One query from start to end: read the languages, combine them, show, compare and run.

use super::alphabet::Alphabet;
use super::operand::{Operand, Stages};
use super::{Regular, RegularForm, RegularQuery, file};
use crate::error::Error;
use crate::limits::Halt;
use crate::source::quoted;
use crate::workbench::budget::Budget;
use crate::workbench::finite::{Automaton, Closures, Combination, short};
use crate::workbench::report::{Fact, Section, braced, counted};
use crate::workbench::{Report, Workbench};

pub(super) struct Study<'a> {
    pub(super) bench: &'a Workbench,
    pub(super) query: &'a RegularQuery,
    pub(super) alphabet: &'a Alphabet,
    /// For all that is shown.
    pub(super) budget: &'a Budget<'a>,
    pub(super) report: Report,
}

pub(super) fn report(
    bench: &Workbench,
    language: &Regular,
    query: &RegularQuery,
) -> Result<Report, Error> {
    let mut report = Report::default();
    let given = [language]
        .into_iter()
        .chain(&query.concatenations)
        .chain(&query.unions)
        .chain(&query.intersections);
    let operands: Vec<Operand> = (given.chain(&query.equivalent))
        .map(|given| Operand::read(given, &bench.limits, &mut report.warnings))
        .collect::<Result<_, _>>()?;
    let classes: Vec<_> = operands.iter().flat_map(Operand::classes).map(|it| it.0).collect();
    let alphabet =
        Alphabet::new(&classes, query.alphabet.as_deref(), &bench.budget("the alphabet"))?;
    operands.iter().try_for_each(|operand| operand.check_within(&alphabet))?;
    let budget = bench.budget("the automaton");
    Study { bench, query, alphabet: &alphabet, budget: &budget, report }.run(&operands)
}

impl RegularQuery {
    /// Whether an operation needs deterministic automata.
    pub(super) fn takes_products(&self) -> bool {
        self.complement || self.unions.len() + self.intersections.len() > 0
    }
}

impl Study<'_> {
    fn run(mut self, operands: &[Operand]) -> Result<Report, Error> {
        let query = self.query;
        let is_combined = query.takes_products() || query.star || !query.concatenations.is_empty();
        let (nfa, parts) = match is_combined {
            true => (self.combine(operands)?, Vec::new()),
            false => operands[0].automaton(self.alphabet, self.budget)?,
        };
        let mut stages = Stages::new(nfa, &self.bench.limits)?;
        if query.dead_state {
            stages.keep_dead_state(self.alphabet.names.len(), self.budget)?;
        }
        self.summarise(&stages);
        let origin = (!is_combined).then_some(&operands[0]);
        let is_question = query.equivalent.is_some() || query.word.is_some();
        let is_listed = !query.as_file && (query.form.is_some() || !is_question);
        let shown = self.show(&stages, origin, &parts, query.form, is_listed)?;
        if let Some(other) = query.equivalent.as_ref().and(operands.last()) {
            self.compare(&stages.minimal, origin.map_or("the result", Operand::name), other)?;
        }
        if let Some(word) = &query.word {
            self.run_on(&shown, word)?;
        }
        if query.as_file && query.form != Some(RegularForm::Grammar) {
            self.report.file = Some(file::write(&shown, &self.alphabet.names, self.budget)?);
        }
        self.report.fact("automaton", shown.fact(&self.alphabet.names, self.budget)?);
        self.report.diagram = Some(shown.diagram(&self.alphabet.names));
        Ok(self.report)
    }

    fn summarise(&mut self, stages: &Stages) {
        let mut section = Section::default();
        let names = &self.alphabet.names;
        let letters = braced((0..names.len()).map(|letter| short(names, Some(letter))));
        section.rows.push(vec!["alphabet".to_owned(), letters]);
        for (key, name, count) in [
            ("nfa_states", "NFA", stages.nfa.len()),
            ("dfa_states", "DFA", stages.dfa.live_count()),
            ("min_states", "minimal DFA", stages.minimal.live_count()),
        ] {
            self.report.fact(key, count);
            section.rows.push(vec![name.to_owned(), counted(count, "state")]);
        }
        self.report.fact("alphabet", Fact::list(self.alphabet.names.iter().cloned()));
        if self.query.dead_state && stages.minimal.live_count() < stages.minimal.len() {
            let all = counted(stages.minimal.len(), "state");
            section.rows.push(vec!["with the dead state".to_owned(), all]);
        }
        self.report.sections.insert(0, section);
    }

    /// The concatenations and the star. An automaton is used as it was given.
    fn join(&mut self, operands: &[Operand]) -> Result<Automaton, Halt> {
        let automaton = |this: &mut Self, operand: &Operand| match operand.pattern() {
            Some(_) => this.minimal(operand),
            None => Ok(operand.automaton(this.alphabet, this.budget)?.0),
        };
        let mut result = automaton(self, &operands[0])?;
        for operand in &operands[1..] {
            result = result.followed_by(&automaton(self, operand)?, self.budget)?;
            self.step_table(&result, "concatenation: ε-moves join the two".to_owned())?;
        }
        if self.query.star {
            result = result.starred();
            self.step_table(
                &result,
                "star: a new start accepts, and ε-moves return to it".to_owned(),
            )?;
        }
        Ok(result)
    }

    fn combine(&mut self, operands: &[Operand]) -> Result<Automaton, Halt> {
        let query = self.query;
        let (joined, operands) = operands.split_at(1 + query.concatenations.len());
        let unions = query.unions.iter().map(|_| (Combination::Union, "union"));
        let others =
            query.intersections.iter().map(|_| (Combination::Intersection, "intersection"));
        let mut result = match joined {
            [only] if !query.star => self.minimal(only)?,
            _ if query.takes_products() => {
                let minimal = Stages::new(self.join(joined)?, &self.bench.limits)?.minimal;
                self.step_table(&minimal, "its minimal automaton".to_owned())?;
                minimal
            }
            _ => return self.join(joined),
        };
        for ((combination, title), operand) in unions.chain(others).zip(operands) {
            let other = self.minimal(operand)?;
            result = result.product(&other, combination, &self.bench.budget("the product"))?;
            self.step_table(&result, format!("{title}, by the product"))?;
        }
        if query.complement {
            result = result.complement(self.alphabet.names.len(), self.budget)?;
            self.step_table(&result, "complement".to_owned())?;
        }
        Ok(result)
    }

    fn minimal(&mut self, operand: &Operand) -> Result<Automaton, Halt> {
        let (nfa, _) = operand.automaton(self.alphabet, self.budget)?;
        let minimal = Stages::new(nfa, &self.bench.limits)?.minimal;
        self.step_table(&minimal, format!("minimal automaton of {}", operand.name()))?;
        Ok(minimal)
    }

    fn step_table(&mut self, automaton: &Automaton, title: String) -> Result<(), Halt> {
        if self.bench.steps {
            self.report.step(automaton.table(title, &self.alphabet.names, None, self.budget)?);
        }
        Ok(())
    }

    fn compare(&mut self, minimal: &Automaton, name: &str, other: &Operand) -> Result<(), Halt> {
        let budget = self.bench.budget("the product");
        let product = minimal.product(&self.minimal(other)?, Combination::Disagreement, &budget)?;
        self.step_table(&product, "product, accepting where the two disagree".to_owned())?;
        let witness = product.shortest_word();
        self.report.fact("equivalent", witness.is_none());
        let Some(letters) = witness else {
            self.report.result(Section::default().with_line("equivalent"));
            return Ok(());
        };
        let end = letters.iter().try_fold(0, |state, &letter| minimal.next(state, letter));
        let in_first = end.is_some_and(|state| minimal.accepting[state]);
        let (has, lacks) = if in_first { (name, other.name()) } else { (other.name(), name) };
        let word: String = letters.iter().map(|&letter| self.alphabet.sample(letter)).collect();
        let line = format!("not equivalent: {} is in {has}, but not in {lacks}", quoted(&word));
        self.report.result(Section::default().with_line(line));
        self.report.fact("witness", word);
        self.report.fact("witness_in", if in_first { "first" } else { "second" });
        self.report.rejected = true;
        Ok(())
    }

    /// Follows all paths at once, so the automaton may be of any kind.
    fn run_on(&mut self, automaton: &Automaton, word: &str) -> Result<(), Halt> {
        let budget = self.bench.budget("the run");
        let mut closures = Closures::new(automaton, &budget);
        let mut section = Section::table(format!("run on {}", quoted(word)), &["read", "state"]);
        let (mut states, mut read) = (closures.of(&automaton.starts)?, String::new());
        let (mut characters, mut visited) = (word.chars(), Vec::new());
        loop {
            let text = match states[..] {
                [only] => automaton.names[only].clone(),
                _ => automaton.set_text(&states),
            };
            budget.row(&mut section, [read, text])?;
            visited.push(Fact::list(states.iter().map(|&it| automaton.names[it].as_str())));
            let Some(c) = characters.next().filter(|_| !states.is_empty()) else { break };
            let letter = self.alphabet.letter(c);
            if letter.is_none() {
                section.lines.push(format!("{} is not in the alphabet", quoted(&c.to_string())));
            }
            let moves = states.iter().flat_map(|&state| &automaton.moves[state]);
            let taken = moves.filter(|step| letter.is_some() && step.0 == letter);
            states = closures.of(&taken.map(|step| step.1).collect::<Vec<_>>())?;
            read = c.to_string();
        }
        let accepted = automaton.accepts_in(&states);
        self.report.result(section.with_line(if accepted { "accepted" } else { "rejected" }));
        self.report.fact("accepted", accepted);
        self.report.fact("run", Fact::List(visited));
        self.report.rejected |= !accepted;
        Ok(())
    }
}
