//! The constructions of a parsing course, each with its steps.
//!
//! ```
//! use glrdbg_engine::workbench::{Transform, Workbench};
//! use glrdbg_engine::{Grammar, Limits};
//!
//! let grammar: Grammar = "S -> S a | b".parse()?;
//! let bench = Workbench::new(Limits::default());
//! let report = bench.transform(&grammar, Transform::RemoveLeftRecursion)?;
//! assert_eq!(report.file.as_deref(), Some("S -> b S'\nS' -> a S' | ε\n"));
//! # Ok::<(), glrdbg_engine::Error>(())
//! ```

mod budget;
mod critical;
mod extension;
mod finite;
mod items;
mod lexing;
mod lines;
mod names;
mod plain;
mod predictive;
mod pushdown;
mod regular;
mod report;
mod rounds;
mod transform;

use crate::limits::Limits;
use budget::Budget;

pub use pushdown::{Acceptance, Pushdown, PushdownQuery};
pub use regular::{Regular, RegularForm, RegularQuery};
pub use report::{Diagram, Fact, Report, Section};
pub use transform::{Operation, Transform};

/// Carries out constructions. One that outgrows [`Limit::Construction`](crate::Limit::Construction)
/// ends with [`Error::Limit`](crate::Error::Limit).
#[derive(Clone, Debug, Default)]
pub struct Workbench {
    limits: Limits,
    steps: bool,
    drops_precedence: bool,
}

impl Workbench {
    /// A workbench that works within `limits`, and shows only results.
    pub fn new(limits: Limits) -> Self {
        Workbench { limits, ..Workbench::default() }
    }

    /// Whether reports also show how each result was reached.
    #[must_use]
    pub fn steps(mut self, enabled: bool) -> Self {
        self.steps = enabled;
        self
    }

    /// Whether a transformation may leave precedence out even where that adds sentences. By default
    /// it then fails.
    #[must_use]
    pub fn drop_precedence(mut self, enabled: bool) -> Self {
        self.drops_precedence = enabled;
        self
    }

    fn budget(&self, what: &'static str) -> Budget<'_> {
        Budget::new(&self.limits, what)
    }
}
