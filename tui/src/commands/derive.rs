//! `glrdbg derive`: the naive search for a derivation.

use super::workbench::{Findings, HandoutArgs, StepsArgs};
use crate::context::Context;
use crate::failure::Outcome;

use crate::options::{GrammarArgs, InputArgs, JsonArgs};
use crate::print::Progress;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  glrdbg derive arith --text 'n + n'          a shortest leftmost derivation
  glrdbg derive arith --text 'n + n' --steps  with every form that was tried")]
pub struct Args {
    #[command(flatten)]
    pub(super) grammar: GrammarArgs,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    handout: HandoutArgs,
    #[command(flatten)]
    steps: StepsArgs,
    #[command(flatten)]
    output: JsonArgs,
}

pub fn run(args: &Args, context: &mut Context) -> Outcome {
    let grammar = context.load(&args.grammar)?;
    let input = args.input.read(&args.grammar, &context.limits)?;
    let bench = args.steps.workbench(&context.limits);
    let report =
        Progress::during("searching", || bench.search_derivations(&grammar, input.text()))?;
    Findings(vec![report]).print(args.output.json, args.handout.format, context)
}
