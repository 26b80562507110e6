//! Rewritings of a grammar that keep its language, and operations that make a new one.

mod chomsky;
mod first_match;
mod operations;
mod rules;
mod simplify;
mod top_down;

use super::{Report, Workbench};
use crate::error::Error;
use crate::explain::check_precedence_is_idle;
use crate::grammar::{Cfg, Grammar, RuleId};
use crate::notation::refuse_lowered;
use crate::source::Code;
use crate::table::{Table, TableKind};
pub use operations::Operation;
use rules::Rules;

/// A rewriting of a grammar. Each keeps the language, the empty word included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Transform {
    /// Every non-terminal derives some word, and is reached from the start.
    Reduce,
    /// No rule is empty, except one of a start symbol that no rule uses.
    RemoveEmpty,
    /// No rule is a single non-terminal.
    RemoveUnits,
    /// All three of the above.
    Proper,
    /// No non-terminal derives a string that starts with itself.
    RemoveLeftRecursion,
    /// No two alternatives of a non-terminal start with the same symbol.
    LeftFactor,
    /// Chomsky's normal form: proper, and every other rule is one terminal or two non-terminals.
    Cnf,
}

impl Workbench {
    /// The rewritten grammar as a [file](Report::file): in the plain notation if it came in that,
    /// and else in the native one.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the native notation cannot express its tokens or restrictions, or if its
    /// precedence may forbid a sentence that the new rules would allow; and [`Error::Limit`].
    pub fn transform(&self, grammar: &Grammar, transform: Transform) -> Result<Report, Error> {
        refuse_lowered(&grammar.cfg)?;
        let budget = self.budget("the new grammar");
        let mut rules = Rules::new(&grammar.cfg, &budget, self.steps)?;
        match transform {
            Transform::Reduce => rules.reduce(),
            Transform::RemoveEmpty => rules.remove_empty(),
            Transform::RemoveUnits => rules.remove_units(),
            Transform::Proper => rules.make_proper(),
            Transform::RemoveLeftRecursion => rules.remove_left_recursion(),
            Transform::LeftFactor => rules.left_factor(),
            Transform::Cnf => rules.make_chomsky(),
        }?;
        rules.drop_undefined();
        // Precedence speaks of the rules as they were, and useless ones have no part in the table.
        let keeps_precedence = transform == Transform::Reduce || rules.are_unchanged();
        match keeps_precedence {
            true => {
                self.check_precedence_carries_over(&grammar.cfg, |cell| rules.keeps_order(cell))?
            }
            false => self.let_precedence_go(grammar)?,
        }
        rules.into_report(keeps_precedence)
    }

    /// [`Grammar::to_native`] as a [file](Report::file).
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the native notation cannot express the grammar or what its precedence
    /// does, and [`Error::Limit`].
    pub fn to_native(&self, grammar: &Grammar) -> Result<Report, Error> {
        let text = match grammar.cfg.lexicon.first_match && grammar.first_tree_of().is_some() {
            true => first_match::with_longest_match(&grammar.cfg, &self.limits)?.to_native()?,
            false => grammar.to_native()?,
        };
        if grammar.cfg.directives.precedence_must_agree {
            self.check_precedence_carries_over(&grammar.cfg, |_| true)?;
        }
        let mut report = Report::default();
        report.fact("grammar", text.as_str());
        Ok(Report { file: Some(text), ..report })
    }

    /// Where several reductions meet a shift and fare differently, the result depends on their order,
    /// and menhir has a rule of its own. `keeps_order` tells whether some rules stay in theirs.
    fn check_precedence_carries_over(
        &self,
        cfg: &Cfg,
        keeps_order: impl Fn(&[RuleId]) -> bool,
    ) -> Result<(), Error> {
        if !cfg.declares_precedence() {
            return Ok(());
        }
        let table = Table::build(cfg, TableKind::Auto, &self.limits)?;
        for cell in table.state_ids().flat_map(|state| table.conflict_cells(state)) {
            let Some(rules) = cell.disagreeing_rules(cfg) else { continue };
            if cfg.directives.precedence_must_agree || !keeps_order(&rules) {
                let (token, [one, other]) =
                    (cfg.term_label(cell.token), [0, 1].map(|at| cfg.rule_text(rules[at])));
                let message = format!(
                    "precedence would act otherwise where `{one}` and `{other}` both end before {token}"
                );
                let fault =
                    Code::Untranslatable.error(message).at(cfg.place(cfg.rules[rules[0]].span));
                return Err(fault.with_help("give those rules the same precedence").into());
            }
        }
        Ok(())
    }

    /// Fails if `grammar` may have more sentences without its precedence, unless that was asked for.
    fn let_precedence_go(&self, grammar: &Grammar) -> Result<(), Error> {
        if self.drops_precedence {
            return Ok(());
        }
        check_precedence_is_idle(grammar, &self.limits).map_err(|error| match error {
            Error::Invalid(mut faults) => {
                let help = "to take the language of the rules alone, add `--drop-precedence`";
                faults.swap_remove(0).with_help(help).into()
            }
            other => other,
        })
    }
}
