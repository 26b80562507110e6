//! `glrdbg bench`: times every engine and table that applies, beside deterministic mode.

mod args;
mod budget;
mod json;
mod measure;
mod text;
mod timing;

use crate::context::Context;
use crate::failure::{Failure, Outcome, Status};
use crate::guard::Allowance;
pub use args::Args;
use budget::Budget;

/// The width of the report when it goes to no terminal.
const USUAL_COLUMNS: usize = 100;

pub fn run(args: &Args, context: &mut Context) -> Outcome {
    let grammar = context.load(&args.grammar)?;
    let input = args.input.read(&args.grammar, &context.limits)?;
    let budget = Budget::new(args.budget, input.text().len(), &context.limits);
    // The tables stay while each parse takes its turn at the limit.
    let _memory = Allowance::for_jobs(2, &context.limits);
    let report = measure::all(args, &grammar, &input, &budget)?;
    if args.json.json {
        context.out.json(&json::of(&report))?;
    } else {
        let columns = context.out.columns().unwrap_or(USUAL_COLUMNS);
        text::write(&report, columns, context.theme, &mut context.out)?;
    }
    match report.tokens() {
        Some(_) => Ok(Status::Done),
        None => Err(Failure::new(Status::Limit, "no engine finished")
            .with_help("try a smaller input, or raise the limits that stopped them")),
    }
}
