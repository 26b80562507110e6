//! Rewritings of a grammar that keep its language, and operations that make a new one.

mod chomsky;
mod empty;
mod factor;
mod operations;
mod recursion;
mod reduce;
mod rules;
mod units;

use super::{Report, Workbench};
use crate::error::Error;
use crate::grammar::Grammar;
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
    /// [`Error::Invalid`] if the native notation cannot express its tokens, and [`Error::Limit`].
    pub fn transform(&self, grammar: &Grammar, transform: Transform) -> Result<Report, Error> {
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
        rules.into_report(transform == Transform::Reduce)
    }
}
