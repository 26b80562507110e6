//! `glrdbg pda`: pushdown automata.

use glrdbg_engine::workbench::{Acceptance, Pushdown, PushdownQuery};

use super::workbench::{self, Described, Findings, StepsArgs};
use crate::context::Context;
use crate::failure::{Failure, Outcome};
use crate::handout::PageFormat;
use crate::options::{GrammarArgs, InputArgs, JsonArgs};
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
    pub(super) automaton: GrammarArgs,

    #[command(flatten)]
    input: InputArgs,

    /// First convert it to accept in this way
    #[arg(long, value_name = "WAY")]
    accept_by: Option<Way>,

    /// Print a grammar of its language
    #[arg(long)]
    to_grammar: bool,
    /// From a grammar, build the automaton of items, which expands, reads and reduces
    #[arg(long)]
    items: bool,
    /// Read and write stacks with their top on the right
    #[arg(long)]
    top_right: bool,
    /// Draw the automaton, or write a handout
    #[arg(long, conflicts_with = "json")]
    format: Option<PageFormat>,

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
    if args.to_grammar && args.format.and_then(PageFormat::picture).is_some() {
        return Err(Failure::invalid("--to-grammar gives a grammar, which has no picture"));
    }
    let automaton = match workbench::describe(&args.automaton, ".pda", context)? {
        Described::Automaton(_) if args.items => {
            return Err(Failure::invalid("--items needs a grammar, and this is an automaton")
                .with_help("--to-grammar gives one"));
        }
        Described::Grammar(grammar) if args.items => Pushdown::Items(grammar),
        Described::Automaton(source) => Pushdown::Automaton(source),
        Described::Grammar(grammar) => Pushdown::Grammar(grammar),
    };
    let input = args.input.read_if_given(&args.automaton, &context.limits)?;
    let mut query = PushdownQuery::default();
    query.word = input.map(|input| input.text().to_owned());
    query.to_grammar = args.to_grammar;
    query.top_on_right = args.top_right;
    query.acceptance = args.accept_by.map(|way| match way {
        Way::FinalState => Acceptance::FinalState,
        Way::EmptyStack => Acceptance::EmptyStack,
    });
    let bench = args.steps.workbench(&context.limits);
    let report =
        Progress::during("working on the automaton", || bench.pushdown(&automaton, &query))?;
    Findings(vec![report]).print(args.output.json, args.format, context)
}
