//! `glrdbg transform`: a grammar rewritten, with the same language, or combined with another.

use glrdbg_engine::workbench::{Operation, Transform};

use super::workbench::{Findings, HandoutArgs, StepsArgs};
use crate::context::Context;
use crate::failure::{Failure, Outcome};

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
    pub(super) grammar: GrammarArgs,

    /// The second grammar of a union or a concatenation
    #[arg(long, value_name = "GRAMMAR", required_if_eq_any = [("step", "union"), ("step", "concat")])]
    with: Option<std::path::PathBuf>,

    /// Leave precedence out even where the grammar then has more sentences
    #[arg(long)]
    drop_precedence: bool,

    #[command(flatten)]
    handout: HandoutArgs,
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
    /// The words of this grammar or of the one given by --with
    Union,
    /// A word of this grammar, and then one of the one given by --with
    Concat,
    /// Any number of its words in a row
    Star,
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
            _ => return None,
        })
    }
}

pub fn run(args: &Args, context: &mut Context) -> Outcome {
    let grammar = context.load(&args.grammar)?;
    let flags = GrammarArgs {
        token_names: args.grammar.token_names,
        split_letters: args.grammar.split_letters,
        ..GrammarArgs::default()
    };
    let other = args
        .with
        .clone()
        .map(|grammar| context.load(&GrammarArgs { grammar, ..flags }))
        .transpose()?;
    let operation = match (args.step, &other) {
        (Transformation::Union, Some(other)) => Some(Operation::Union(other)),
        (Transformation::Concat, Some(other)) => Some(Operation::Concatenation(other)),
        (_, Some(_)) => return Err(Failure::invalid("only union and concat take --with")),
        (Transformation::Star, None) => Some(Operation::Star),
        (_, None) => None,
    };
    let bench = args.steps.workbench(&context.limits).drop_precedence(args.drop_precedence);
    let report = Progress::during("rewriting the grammar", || match args.step.rewriting() {
        Some(transform) => bench.transform(&grammar, transform),
        None if let Some(operation) = operation => bench.combine(&grammar, operation),
        None => bench.to_native(&grammar),
    })?;
    Findings(vec![report]).print(args.output.json, args.handout.format, context)
}
