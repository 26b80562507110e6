//! The lexer's one automaton for all its rules, and its run for the longest match.
//!
//! It is the automaton that the lexer runs, with its steps over bytes joined into characters.

use std::ops::RangeInclusive;

use indexmap::{IndexMap, IndexSet};
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use super::Workbench;
use super::budget::Budget;
use super::finite::short;
use super::regular::class_name;
use super::report::{Diagram, Fact, Report, Section, counted, joined};
use crate::error::Error;
use crate::grammar::lexicon::{Emit, ModeChange, ModeId};
use crate::grammar::{Cfg, Grammar, Symbol};
use crate::lexer::{Dfa, LexerState};
use crate::limits::Halt;
use crate::source::quoted;

impl Workbench {
    /// The deterministic automaton of all lexical rules, or with a `text` its longest-match run.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`].
    pub fn lexer_automaton(&self, grammar: &Grammar, text: Option<&str>) -> Result<Report, Error> {
        let (cfg, budget) = (&*grammar.cfg, self.budget("the lexer's automaton"));
        let dfa = Dfa::build(&cfg.lexicon, &self.limits)?;
        let mut lexer = Lexer {
            cfg,
            dfa: &dfa,
            budget: &budget,
            states: IndexSet::new(),
            report: Report::default(),
        };
        lexer.describe()?;
        if let Some(text) = text {
            lexer.run(text, self.steps)?;
        }
        let mut report = lexer.report;
        if !dfa.irregular.is_empty() {
            report.note(&format!(
                "the automaton leaves out {} matched by backtracking",
                counted(dfa.irregular.len(), "rule")
            ));
        }
        if dfa.first_match {
            report.note("this lexer takes the first rule that matches, so its tokens may differ from the longest matches");
        }
        let stages = &cfg.lexicon.stages;
        if stages.asks_parser() || stages.layout.is_some() || !stages.splits.is_empty() {
            report.note("context, layout and split tokens act on these matches afterwards");
        }
        Ok(report)
    }
}

struct Lexer<'a> {
    cfg: &'a Cfg,
    dfa: &'a Dfa,
    budget: &'a Budget<'a>,
    /// In the order of their numbers.
    states: IndexSet<LexerState>,
    report: Report,
}

/// For each state, the characters that lead to it.
type Targets = IndexMap<usize, Vec<ClassUnicodeRange>>;

/// One try for a match: the states passed, and the end and rule of the last one that accepts.
struct Attempt {
    path: Vec<usize>,
    stop: usize,
    best: Option<(usize, usize)>,
}

impl Lexer<'_> {
    /// Where `characters` lead from `state`, if each has so many `bytes` left. A literal tells those bytes apart.
    fn finish_characters(
        &mut self,
        state: LexerState,
        characters: RangeInclusive<u32>,
        bytes: usize,
        targets: &mut Targets,
    ) {
        const BITS_A_BYTE: usize = 6;
        let (dfa, (first, last)) = (self.dfa, characters.into_inner());
        let after = |state, bits| dfa.next(state, dfa.alphabet.continuation(bits));
        let whatever_follows = |state, _| {
            Some(after(state, 0))
                .filter(|&next| (1..1 << BITS_A_BYTE).all(|bits| after(state, bits) == next))
        };
        match (0..if state == LexerState::DEAD { 0 } else { bytes })
            .try_fold(state, whatever_follows)
        {
            Some(LexerState::DEAD) => {}
            Some(target) => {
                let ranges = targets.entry(self.states.insert_full(target).0).or_default();
                ranges.extend(
                    char::from_u32(first)
                        .zip(char::from_u32(last))
                        .map(|(first, last)| ClassUnicodeRange::new(first, last)),
                );
            }
            None => {
                let shift = BITS_A_BYTE * (bytes - 1);
                for bits in first >> shift..=last >> shift {
                    let block = first.max(bits << shift)..=last.min(((bits + 1) << shift) - 1);
                    self.finish_characters(after(state, bits), block, bytes - 1, targets);
                }
            }
        }
    }

    fn outcome(&self, rule: usize) -> &str {
        match self.cfg.lexicon.rules[rule].emit {
            Emit::Token(token) => self.cfg.spelling(Symbol::Term(token)),
            Emit::Skip => "%skip",
            Emit::More => "%more",
        }
    }

    fn describe(&mut self) -> Result<(), Halt> {
        let mut section = Section::table("the lexer's automaton", &["state", "accepts", "moves"]);
        let (mut diagram, mut facts) = (Diagram::default(), Vec::new());
        for (mode, entry) in self.cfg.lexicon.modes.iter().zip(&self.dfa.modes) {
            let [within, first] = entry.starts.map(|start| self.states.insert_full(start).0);
            let at_line_start = if first == within {
                String::new()
            } else {
                format!(", or at the start of a line in {first}")
            };
            section
                .lines
                .push(format!("mode {} starts in state {within}{at_line_start}", mode.name));
        }
        diagram.initial = (0..self.states.len()).collect();
        let stretches: Vec<_> = self.dfa.alphabet.characters().collect();
        while let Some(&state) = self.states.get_index(facts.len()) {
            self.budget.spend(stretches.len())?;
            let mut targets = Targets::new();
            for stretch in &stretches {
                let (first, last) = (*stretch.start(), *stretch.end());
                let begun = self.dfa.step(state, first.encode_utf8(&mut [0; 4]), 0);
                self.finish_characters(
                    begun,
                    first.into()..=last.into(),
                    first.len_utf8() - 1,
                    &mut targets,
                );
            }
            let moves: Vec<_> = targets
                .into_iter()
                .map(|(to, ranges)| (class_name(&ClassUnicode::new(ranges)), to))
                .collect();
            let (number, accepts) =
                (facts.len(), self.dfa.accepted(state).map_or("", |rule| self.outcome(rule)));
            let shown = |class: &String| short(std::slice::from_ref(class), Some(0));
            let listed =
                joined(moves.iter().map(|(class, to)| format!("{} → {to}", shown(class))), "   ");
            self.budget.row(&mut section, [number.to_string(), accepts.to_owned(), listed])?;
            diagram.nodes.push(format!("{number}\n{accepts}"));
            diagram.accepting.extend(self.dfa.accepted(state).map(|_| number));
            diagram.edges.extend(moves.iter().map(|(class, to)| (number, *to, shown(class))));
            let moves =
                moves.into_iter().map(|(class, to)| Fact::List(vec![class.into(), to.into()]));
            facts.push(Fact::record([("accepts", accepts.into()), ("moves", Fact::list(moves))]));
        }
        self.report.result(section.with_line("where several rules accept, the earliest is named"));
        self.report.fact("states", Fact::List(facts));
        self.report.diagram = Some(diagram);
        Ok(())
    }

    fn attempt(
        &self,
        text: &str,
        from: usize,
        mode: ModeId,
        steps: &mut Option<Section>,
    ) -> Result<Attempt, Halt> {
        let number = |state| self.states.get_index_of(&state);
        let mut state = self.dfa.start(mode, from == 0 || text[..from].ends_with('\n'));
        let mut attempt = Attempt { path: Vec::from_iter(number(state)), stop: from, best: None };
        for c in text[from..].chars() {
            self.budget.spend(size_of::<usize>())?;
            state = self.dfa.run(state, c.encode_utf8(&mut [0; 4]));
            let (at, target) = (attempt.stop, number(state).filter(|_| state != LexerState::DEAD));
            if target.is_some() {
                attempt.stop += c.len_utf8();
                attempt.path.extend(target);
                attempt.best =
                    self.dfa.accepted(state).map(|rule| (attempt.stop, rule)).or(attempt.best);
            }
            if let Some(section) = steps {
                let best = attempt.best.map(|(end, rule)| {
                    format!("{} {}", self.outcome(rule), quoted(&text[from..end]))
                });
                let target = target.map_or("stuck".to_owned(), |it| it.to_string());
                self.budget.row(
                    section,
                    [at.to_string(), quoted(&c.to_string()), target, best.unwrap_or_default()],
                )?;
            }
            if target.is_none() {
                break;
            }
        }
        Ok(attempt)
    }

    fn run(&mut self, text: &str, with_steps: bool) -> Result<(), Halt> {
        let mut section = Section::table(
            "the longest matches",
            &["byte", "states", "takes", "as", "backs up over"],
        );
        let mut steps = with_steps.then(|| {
            Section::table(
                "character by character",
                &["byte", "reads", "state", "longest match so far"],
            )
        });
        let (mut from, mut mode, mut outer, mut facts) =
            (0, ModeId::INITIAL, Vec::new(), Vec::new());
        while from < text.len() {
            let Attempt { path, stop, best } = self.attempt(text, from, mode, &mut steps)?;
            let Some((end, rule)) = best else {
                section
                    .lines
                    .push(format!("rejected: no rule of the automaton matches at byte {from}"));
                self.report.rejected = true;
                break;
            };
            let (taken, given_back, outcome) =
                (&text[from..end], &text[end..stop], self.outcome(rule));
            let path = joined(path.iter().map(usize::to_string), " ");
            let back = if given_back.is_empty() { String::new() } else { quoted(given_back) };
            self.budget.row(
                &mut section,
                [from.to_string(), path, quoted(taken), outcome.to_owned(), back],
            )?;
            facts.push(Fact::record([
                ("offset", from.into()),
                ("text", taken.into()),
                ("kind", outcome.into()),
                ("backs_up", given_back.into()),
            ]));
            let action = &self.dfa.actions[rule];
            if !action.consumes_all() {
                let place = self.cfg.place(self.cfg.lexicon.rules[rule].span);
                section.lines.push(format!(
                    "the run stops: the rule at {place} gives back part of its match"
                ));
                break;
            }
            for change in &action.changes {
                match *change {
                    ModeChange::Set(next) => mode = next,
                    ModeChange::Push(next) => outer.push(std::mem::replace(&mut mode, next)),
                    ModeChange::Pop => mode = outer.pop().unwrap_or(ModeId::INITIAL),
                }
            }
            from = end;
        }
        steps.into_iter().for_each(|steps| self.report.step(steps));
        self.report.result(section);
        self.report.fact("matches", Fact::List(facts));
        Ok(())
    }
}
