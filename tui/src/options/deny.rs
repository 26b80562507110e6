//! `--deny`: findings that fail a user's CI.

use glrdbg_engine::inspect::Automaton;
use glrdbg_engine::{Code, Grammar};

use super::ParserArgs;
use crate::context::Context;
use crate::failure::{Failure, Status};

#[derive(clap::Args, Clone)]
pub struct DenyArgs {
    /// Exit with status 1 on this finding (repeatable)
    #[arg(long, value_name = "FINDING", value_delimiter = ',')]
    deny: Vec<Finding>,
}

#[derive(clap::ValueEnum, Clone, Copy, PartialEq, Eq)]
pub enum Finding {
    Ambiguity,
    Conflicts,
    Warnings,
}

impl DenyArgs {
    pub fn denies(&self, finding: Finding) -> bool {
        self.deny.contains(&finding)
    }

    /// Whether conflicts are denied, and the chosen table has more than the grammar expects.
    pub fn finds_conflicts(
        &self,
        grammar: &Grammar,
        parser: &ParserArgs,
        context: &Context,
    ) -> Result<bool, Failure> {
        let automaton = || Automaton::with_limits(grammar, parser.table.kind(), &context.limits);
        Ok(self.denies(Finding::Conflicts) && automaton()?.has_unexpected_conflicts())
    }

    /// The status for a run with these findings and the warnings that `context` has reported.
    /// Says which were denied.
    pub fn judge(&self, context: &mut Context, found: &[(Finding, bool)]) -> Status {
        let mut status = Status::Done;
        for finding in [Finding::Ambiguity, Finding::Conflicts, Finding::Warnings] {
            let occurred = found.contains(&(finding, true))
                || finding == Finding::Warnings && context.warned();
            if occurred && self.denies(finding) {
                let word = match finding {
                    Finding::Ambiguity => "ambiguity",
                    Finding::Conflicts => "conflicts",
                    Finding::Warnings => "warnings",
                };
                let message = format!("found {word}, and --deny {word} is given");
                if !context.quiet {
                    context.report(&[Code::Denied.error(message)]);
                }
                status = Status::Rejected;
            }
        }
        status
    }
}
