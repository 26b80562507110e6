//! `glrdbg check`: a grammar's class, conflicts and lints.

mod json;
mod report;
mod text;

use crate::load::accepted::{Accepted, unaccepted};
use glrdbg_engine::explain::{Example, ExplainOptions, Verdict};
use glrdbg_engine::inspect::{self, Automaton};
use glrdbg_engine::{Code, Diagnostic, Error, Grammar, TableKind};

use crate::context::Context;
use crate::failure::Outcome;
use crate::options::{DenyArgs, Finding, GrammarArgs, JsonArgs, TableArgs};
use crate::print::Progress;
use crate::print::text::quoted;
use report::Report;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  glrdbg check arith                      class, counts and each conflict with its items
  glrdbg check arith-layered --table lr0  the conflicts of a weaker table
  glrdbg check parser.y --deny conflicts  exit 1 on more conflicts than %expect allows")]
pub struct Args {
    #[command(flatten)]
    pub(super) grammar: GrammarArgs,

    #[command(flatten)]
    deny: DenyArgs,

    #[command(flatten)]
    output: JsonArgs,

    #[command(flatten)]
    pub(super) table: TableArgs,
}

pub fn run(args: &Args, context: &mut Context) -> Outcome {
    context.lists_assumptions = true;
    let grammar = context.load(&args.grammar)?;
    let limits = context.limits.clone();
    let mut lints = Progress::during("checking the grammar", || inspect::lints(&grammar, &limits))?;
    let checked = Progress::during("building the table", || {
        let automaton = Automaton::with_limits(&grammar, args.table.kind(), &limits)?;
        lints.extend(automaton.lints(&limits));
        Report::of(automaton, &limits)
    });
    let of_reading = || args.grammar.project.warnings.iter().chain(grammar.warnings());
    let said = || of_reading().chain(&lints);
    let stale = args
        .grammar
        .accept
        .iter()
        .filter(|it| checked.is_ok() && !said().any(|one| it.covers(one)));
    let stale: Vec<Diagnostic> = stale.map(Accepted::stale).collect();
    lints.extend(stale);
    context.report_doubts(&lints);
    let report = checked?;
    if args.output.json {
        let said = unaccepted(&args.grammar.accept, of_reading().chain(&lints));
        json::write(&report, &said, &mut context.out)?;
    } else {
        text::write(&report, context.theme, &mut context.out)?;
    }
    let conflicts = report.automaton.has_unexpected_conflicts();
    let ambiguous = args.deny.denies(Finding::Ambiguity)
        && report.automaton.conflicts().next().is_some()
        && finds_ambiguity(&grammar, args.table.kind(), context)?;
    Ok(args
        .deny
        .judge(context, &[(Finding::Conflicts, conflicts), (Finding::Ambiguity, ambiguous)]))
}

/// Searches as `explain` does, and reports the first input that has two trees.
fn finds_ambiguity(
    grammar: &Grammar,
    table: TableKind,
    context: &mut Context,
) -> Result<bool, Error> {
    let options = ExplainOptions::new().table(table).limits(context.limits.clone());
    let report = Progress::during("looking for ambiguities", || options.conflicts(grammar))?;
    let mut conflicts = report.conflicts().iter();
    let Some(conflict) =
        conflicts.find(|it| it.verdict() == Verdict::Ambiguous && it.preference().is_none())
    else {
        return Ok(false);
    };
    let text = quoted(conflict.examples().first().map_or("", Example::text));
    let note = Code::Ambiguity.note(format!("the input {text} has several trees"));
    context.report(&[note.with_help("`glrdbg explain` draws them")]);
    Ok(true)
}
