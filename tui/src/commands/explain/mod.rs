//! `glrdbg explain`: why each conflict exists, or where and why an input is ambiguous or rejected.

mod conflicts;
mod input;
mod json;
mod outlines;
mod rerun;

use glrdbg_engine::explain::{Conflict, ExplainOptions, Verdict};
use glrdbg_engine::{Grammar, TableKind};

use crate::context::Context;
use crate::failure::{Failure, Outcome};
use crate::options::{DenyArgs, Finding, GrammarArgs, InputArgs, JsonArgs, ParserArgs};
use crate::print::Progress;

/// How many causes or kinds of ambiguity are shown in full without `--all`.
const SHOWN: usize = 10;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  glrdbg explain dangling-else             a verdict, an example and a fix for each conflict
  glrdbg explain parser.y --state 212      only the conflicts of one state
  glrdbg explain arith --text 'n + n * n'  where an input is ambiguous, or why it is rejected")]
pub struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,

    #[command(flatten)]
    input: InputArgs,

    /// Show every cause or ambiguity in full, not only the first ten
    #[arg(long)]
    all: bool,

    /// Show only the conflicts of this state
    #[arg(long, value_name = "N", conflicts_with_all = ["input", "text"])]
    state: Option<usize>,

    /// Steps that the longest search for one conflict may take
    #[arg(long, value_name = "STEPS", default_value_t = ExplainOptions::BUDGET)]
    budget: u64,

    /// Do not propose and try precedence declarations
    #[arg(long)]
    no_fixes: bool,

    #[command(flatten)]
    deny: DenyArgs,

    #[command(flatten)]
    output: JsonArgs,

    #[command(flatten)]
    parser: ParserArgs,
}

impl Args {
    fn table(&self) -> TableKind {
        self.parser.table.kind()
    }

    fn shown(&self) -> usize {
        if self.all || self.state.is_some() { usize::MAX } else { SHOWN }
    }

    fn selects(&self, conflict: &Conflict) -> bool {
        self.state.is_none_or(|state| state == conflict.state())
    }
}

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
