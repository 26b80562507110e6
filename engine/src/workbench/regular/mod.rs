//! Regular languages: patterns, finite automata and right-linear grammars, each into the others.

mod alphabet;
mod derivatives;
mod elimination;
mod expression;
mod file;
mod linear;
mod operand;
mod paths;
mod pattern;
mod positions;
mod query;
mod study;
mod thompson;
mod typeset;
mod views;

use super::{Report, Workbench};
use crate::error::Error;
pub(super) use alphabet::class_name;
pub use query::{Regular, RegularForm, RegularQuery};

impl Workbench {
    /// Works out `query` for `language`.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for a fault in a pattern, automaton or grammar, and [`Error::Limit`].
    pub fn regular(&self, language: &Regular, query: &RegularQuery) -> Result<Report, Error> {
        study::report(self, language, query)
    }
}
