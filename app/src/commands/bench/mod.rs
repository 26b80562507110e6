//! `glrdbg bench`: times every engine and table that applies, beside deterministic mode.

mod args;
pub mod measure;
mod text;
pub mod timing;

use measure::Report;

use crate::context::Context;
use crate::failure::{Failure, Outcome, Status};
use crate::print::Output;
use crate::project::Project;
use crate::request::{Request, Respond};
pub use args::BenchRequest;

impl Request for BenchRequest {
    type Response<'a> = &'a Report<'a>;

    fn complete(&mut self, project: &mut Project) -> Result<(), Failure> {
        let given = project.fill(&mut self.grammar)?;
        if self.engine.is_empty() {
            self.engine.extend(given.engine);
        }
        if self.table.is_empty() {
            self.table.extend(given.table.table);
        }
        self.fallback = self.fallback.or(given.fallback);
        Ok(())
    }

    fn run(&self, context: &mut Context, respond: Respond<Self>) -> Outcome {
        let grammar = context.load(&self.grammar, self.input.path())?;
        let input = self.input.read(&self.grammar, context)?;
        // The tables stay while each parse takes its turn at the limit.
        let _memory = context.allow_jobs(2);
        let report = measure::all(self, &grammar, &input, context)?;
        respond(&report)?;
        match report.tokens() {
            Some(_) => Ok(Status::Done),
            None => Err(Failure::limit("no engine finished")
                .with_help("try a smaller input, or raise the limits that stopped them")),
        }
    }

    fn write(&self, report: &Report, out: &mut Output) -> Result<(), Failure> {
        Ok(if self.json.json { out.json(report) } else { text::write(report, out) }?)
    }
}
