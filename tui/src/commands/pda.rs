//! `glrdbg pda`: pushdown automata.

use glrdbg_engine::workbench::{Acceptance, Pushdown, PushdownQuery};

use super::workbench::{self, Described, Findings, StepsArgs};
use crate::context::Context;
use crate::failure::Outcome;
use crate::options::{GrammarArgs, InputArgs, JsonArgs};
use crate::picture::PictureFormat;
use crate::print::Progress;

#[derive(clap::Args)]
#[command(
    mut_arg("grammar", |arg| arg
        .value_name("AUTOMATON")
        .help("A pushdown automaton (.pda), a grammar, or a name from `glrdbg examples`")),
    mut_arg("input", |arg| arg.help("A file with the word to run it on, or - for standard input")),
    after_help = "Examples:
  glrdbg pda anbn                          the automaton, and whether it is deterministic
  glrdbg pda palindromes --text abba       a run, with its configurations
  glrdbg pda anbn --accept-by empty-stack  the other way of accepting
  glrdbg pda anbn --to-grammar             a grammar of its language
  glrdbg pda arith > arith.pda             the automaton of a grammar"
)]
pub struct Args {
    #[command(flatten)]
    automaton: GrammarArgs,

    #[command(flatten)]
    input: InputArgs,

    /// First convert it to accept in this way
    #[arg(long, value_name = "WAY")]
    accept_by: Option<Way>,

    /// Print a grammar of its language
    #[arg(long, conflicts_with = "format")]
    to_grammar: bool,

    /// Draw the automaton
    #[arg(long, conflicts_with = "json")]
    format: Option<PictureFormat>,

    #[command(flatten)]
    steps: StepsArgs,

    #[command(flatten)]
    output: JsonArgs,
}

#[derive(clap::ValueEnum, Clone, Copy)]
enum Way {
    FinalState,
    EmptyStack,
}

pub fn run(args: &Args, context: &mut Context) -> Outcome {
    let automaton = match workbench::describe(&args.automaton, ".pda", context)? {
        Described::Automaton(source) => Pushdown::Automaton(source),
        Described::Grammar(grammar) => Pushdown::Grammar(grammar),
    };
    let input = args.input.read_if_given(&args.automaton, &context.limits)?;
    let mut query = PushdownQuery::default();
    query.word = input.map(|input| input.text().to_owned());
    query.to_grammar = args.to_grammar;
    query.acceptance = args.accept_by.map(|way| match way {
        Way::FinalState => Acceptance::FinalState,
        Way::EmptyStack => Acceptance::EmptyStack,
    });
    let bench = args.steps.workbench(&context.limits);
    let report =
        Progress::during("working on the automaton", || bench.pushdown(&automaton, &query))?;
    Findings(vec![report]).print(args.output.json, args.format, context)
}
