//! `glrdbg transform`: a grammar rewritten, with the same language.

use glrdbg_engine::workbench::{Fact, Report, Transform};

use super::workbench::{Findings, StepsArgs};
use crate::context::Context;
use crate::failure::Outcome;
use crate::options::{GrammarArgs, JsonArgs};
use crate::print::Progress;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  glrdbg transform remove-left-recursion arith-layered > ll.cfg
  glrdbg transform cnf palindromes --steps    the steps are comments, so it still reads back
  glrdbg transform native parser.y > parser.glr")]
pub struct Args {
    /// The rewriting to apply
    step: Transformation,

    #[command(flatten)]
    grammar: GrammarArgs,

    #[command(flatten)]
    steps: StepsArgs,

    #[command(flatten)]
    output: JsonArgs,
}

#[derive(clap::ValueEnum, Clone, Copy)]
enum Transformation {
    /// Drop the symbols that derive no word or are never reached
    Reduce,
    /// Remove empty rules; the start symbol keeps the empty word
    RemoveEmpty,
    /// Remove the rules that are one non-terminal
    RemoveUnits,
    /// Remove empty rules, unit rules and useless symbols
    Proper,
    /// Remove direct, indirect and hidden left recursion
    RemoveLeftRecursion,
    /// Give alternatives that start alike a common prefix
    LeftFactor,
    /// Chomsky normal form
    Cnf,
    /// The same rules and tokens, as one file in the native notation
    Native,
}

impl Transformation {
    fn rewriting(self) -> Option<Transform> {
        Some(match self {
            Transformation::Reduce => Transform::Reduce,
            Transformation::RemoveEmpty => Transform::RemoveEmpty,
            Transformation::RemoveUnits => Transform::RemoveUnits,
            Transformation::Proper => Transform::Proper,
            Transformation::RemoveLeftRecursion => Transform::RemoveLeftRecursion,
            Transformation::LeftFactor => Transform::LeftFactor,
            Transformation::Cnf => Transform::Cnf,
            Transformation::Native => return None,
        })
    }
}

pub fn run(args: &Args, context: &mut Context) -> Outcome {
    let grammar = context.load(&args.grammar)?;
    let bench = args.steps.workbench(&context.limits);
    let report = Progress::during("rewriting the grammar", || match args.step.rewriting() {
        Some(transform) => bench.transform(&grammar, transform),
        None => grammar.to_native().map(|text| {
            let mut report = Report::default();
            report.facts.push(("grammar", Fact::Text(text.clone())));
            report.file = Some(text);
            report
        }),
    })?;
    Findings(vec![report]).print(args.output.json, None, context)
}
