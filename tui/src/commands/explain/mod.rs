//! `glrdbg explain`: why each conflict exists, or where and why an input is ambiguous or rejected.

mod args;
mod conflicts;
mod input;
mod json;
mod outlines;
mod rerun;

use glrdbg_engine::Grammar;
use glrdbg_engine::explain::{ExplainOptions, Verdict};

pub use self::args::Args;
use crate::context::Context;
use crate::failure::{Failure, Outcome};
use crate::options::Finding;
use crate::print::Progress;

pub fn run(args: &Args, context: &mut Context) -> Outcome {
    let grammar = context.load(&args.grammar)?;
    let options = ExplainOptions::new()
        .table(args.table())
        .limits(context.limits.clone())
        .budget(args.budget);
    match args.input.read_if_given(&args.grammar, &context.limits)? {
        Some(input) => input::run(args, &grammar, &input, &options, context),
        None => explain_conflicts(args, &grammar, &options, context),
    }
}

fn explain_conflicts(
    args: &Args,
    grammar: &Grammar,
    options: &ExplainOptions,
    context: &mut Context,
) -> Outcome {
    let progress = Progress::start("building the table");
    let report = options.conflicts_with_progress(grammar, |settled, all| {
        progress.set(format!("searching: {settled} of {all} conflicts explained"));
    })?;
    if let Some(state) =
        args.state.filter(|_| !report.conflicts().iter().any(|it| args.selects(it)))
    {
        let failure = Failure::invalid(format!("state {state} has no conflict"));
        return Err(failure.with_help("without --state, every conflict is listed with its state"));
    }
    progress.set("trying precedence declarations");
    let fixes = if args.no_fixes { Vec::new() } else { report.fixes()? };
    drop(progress);
    if args.output.json {
        context.out.json(&json::report(args, &report, &fixes))?;
    } else {
        conflicts::write(args, &report, &fixes, context)?;
    }
    let ambiguous = report.conflicts().iter().any(|it| it.verdict() == Verdict::Ambiguous);
    let conflicts = args.deny.finds_conflicts(grammar, &args.parser, context)?;
    Ok(args
        .deny
        .judge(context, &[(Finding::Ambiguity, ambiguous), (Finding::Conflicts, conflicts)]))
}
