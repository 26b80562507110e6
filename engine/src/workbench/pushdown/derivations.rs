//! The naive search for a leftmost derivation: all of them, breadth first.
//!
//! A form is given up if it begins otherwise than the word, or has more symbols that cannot vanish
//! than the word is long. With empty rules the forms may never run out, and then the budget ends the search.

use indexmap::IndexMap;

use super::run::{FOREIGN, lex};
use crate::analysis::nullable;
use crate::error::Error;
use crate::grammar::{Cfg, Grammar, RuleId, Symbol};
use crate::limits::Halt;
use crate::workbench::budget::Budget;
use crate::workbench::report::{Fact, Section, counted, sequence};
use crate::workbench::{Report, Workbench};

impl Workbench {
    /// A shortest leftmost derivation of `text`, found by trying all.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] if the search runs out, which says nothing about the text.
    pub fn search_derivations(&self, grammar: &Grammar, text: &str) -> Result<Report, Error> {
        let (cfg, budget) = (&*grammar.cfg, self.budget("the search for a derivation"));
        let mut search = Search {
            cfg,
            word: lex(cfg, text, &self.limits)?.0,
            nullable: nullable(cfg),
            budget: &budget,
            forms: IndexMap::from([(vec![Symbol::Nonterm(cfg.start())], None)]),
            steps: self.steps.then(|| {
                Section::table("the search, breadth first", &["from", "by", "gives", "which is"])
            }),
        };
        let has_foreign_text = search.word.contains(&FOREIGN);
        let found = if has_foreign_text { None } else { search.run()? };
        let mut report = Report { rejected: found.is_none(), ..Report::default() };
        if cfg.declares_precedence() {
            report.note("precedence has no part in the search");
        }
        search.steps.take().into_iter().for_each(|steps| report.step(steps));
        let mut path: Vec<usize> =
            std::iter::successors(found, |&form| search.forms[form].map(|it| it.0)).collect();
        path.reverse();
        let mut section = Section::table("a shortest leftmost derivation", &["", "form", "by"]);
        for (form, origin) in path.into_iter().filter_map(|index| search.forms.get_index(index)) {
            let (arrow, rule) =
                origin.map_or(("", String::new()), |(_, rule)| ("⇒", cfg.rule_text(rule)));
            budget.row(&mut section, [arrow.to_owned(), search.text(form), rule])?;
        }
        let forms = counted(search.forms.len(), "form");
        report.fact("accepted", found.is_some());
        report.fact("forms", search.forms.len());
        report.fact("derivation", Fact::list(section.rows.iter().map(|row| row[1].clone())));
        report.result(match found {
            Some(_) => section.with_line(format!("accepted, after {forms}")),
            None if has_foreign_text => {
                Section::default().with_line("rejected: some of its text is no token")
            }
            None => Section::default()
                .with_line(format!("rejected: {forms} could begin it, and none derives it")),
        });
        Ok(report)
    }
}

struct Search<'a> {
    cfg: &'a Cfg,
    /// The indices of its terminals.
    word: Vec<usize>,
    nullable: Vec<bool>,
    budget: &'a Budget<'a>,
    /// Those that were kept, each with the form and the rule that it came from.
    forms: IndexMap<Vec<Symbol>, Option<(usize, RuleId)>>,
    steps: Option<Section>,
}

impl Search<'_> {
    /// The index of the form that is the word.
    fn run(&mut self) -> Result<Option<usize>, Halt> {
        let mut from = 0;
        while let Some(form) = self.forms.get_index(from).map(|it| it.0.clone()) {
            let (at, head) = form
                .iter()
                .enumerate()
                .find_map(|(at, symbol)| match symbol {
                    Symbol::Nonterm(head) => Some((at, *head)),
                    Symbol::Term(_) => None,
                })
                .expect("a kept form that is not the word has a non-terminal");
            for &rule in &self.cfg.nonterminals[head].rules {
                let next = [&form[..at], &self.cfg.rules[rule].rhs, &form[at + 1..]].concat();
                self.budget.spend(size_of_val(&next[..]))?;
                let (flaw, is_whole) =
                    (self.flaw(&next), next.iter().all(|it| matches!(it, Symbol::Term(_))));
                if let Some(mut steps) = self.steps.take() {
                    let kept = if is_whole {
                        "the word".to_owned()
                    } else {
                        format!("form {}", self.forms.len())
                    };
                    self.budget.row(
                        &mut steps,
                        [
                            format!("form {from}"),
                            self.cfg.rule_text(rule),
                            self.text(&next),
                            flaw.map_or(kept, str::to_owned),
                        ],
                    )?;
                    self.steps = Some(steps);
                }
                if flaw.is_none() {
                    let (index, _) = self.forms.insert_full(next, Some((from, rule)));
                    if is_whole {
                        return Ok(Some(index));
                    }
                    self.budget.count(index)?;
                }
            }
            from += 1;
        }
        Ok(None)
    }

    fn flaw(&self, form: &[Symbol]) -> Option<&'static str> {
        let front: Vec<usize> = form
            .iter()
            .map_while(|symbol| match symbol {
                Symbol::Term(id) => Some(id.index()),
                Symbol::Nonterm(_) => None,
            })
            .collect();
        let lasting = form
            .iter()
            .filter(|it| !matches!(it, Symbol::Nonterm(id) if self.nullable[id.index()]));
        if lasting.count() > self.word.len() {
            Some("too long")
        } else if !self.word.starts_with(&front) {
            Some("a wrong beginning")
        } else if front.len() == form.len() && form.len() < self.word.len() {
            Some("too short")
        } else {
            self.forms.contains_key(form).then_some("seen before")
        }
    }

    fn text(&self, form: &[Symbol]) -> String {
        sequence(form.iter().map(|&symbol| self.cfg.spelling(symbol)))
    }
}
