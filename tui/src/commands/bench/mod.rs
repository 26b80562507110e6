//! `glrdbg bench`: times every engine and table that applies, beside deterministic mode.

mod budget;
mod contest;
mod json;
mod text;
mod timing;

use std::num::NonZeroUsize;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, RangedU64ValueParser, TypedValueParser};
use glrdbg_engine::{Engine, Fallback, TableKind};

use crate::context::Context;
use crate::failure::{Failure, Outcome, Status};
use crate::options::{GrammarArgs, InputArgs, JsonArgs, seconds};
use budget::Budget;

/// In the order of the report.
const ENGINES: [(&str, Engine); 6] = [
    ("lr", Engine::Lr),
    ("auto", Engine::Auto),
    ("glr", Engine::Glr),
    ("earley", Engine::Earley),
    ("cyk", Engine::Cyk),
    ("ll", Engine::Ll),
];
const TABLES: [(&str, TableKind); 6] = [
    ("auto", TableKind::Auto),
    ("lr0", TableKind::Lr0),
    ("slr", TableKind::Slr),
    ("lalr", TableKind::Lalr),
    ("ielr", TableKind::Ielr),
    ("lr1", TableKind::Lr1),
];
const FALLBACKS: [(&str, Fallback); 3] =
    [("glr", Fallback::Glr), ("earley", Fallback::Earley), ("cyk", Fallback::Cyk)];
/// The width of the report when it goes to no terminal.
const USUAL_COLUMNS: usize = 100;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  glrdbg bench c11 words.c
  glrdbg bench parser.y large.txt --engine glr,earley --table lalr,lr1
  glrdbg bench arith long.txt --runs 20 --json")]
pub struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,

    #[command(flatten)]
    input: InputArgs,

    /// Timed runs of each parser [default: 10, or fewer if they are slow]
    #[arg(long, value_name = "N")]
    runs: Option<NonZeroUsize>,

    /// Skip a table or parse that takes longer [default: 2, and 1 more for each 4 MB of input]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    budget: Option<Duration>,

    #[command(flatten)]
    json: JsonArgs,

    /// Only these engines, beside lr and auto [default: all]
    #[arg(long, value_name = "ENGINES", value_delimiter = ',', value_parser = one_of(&ENGINES),
          help_heading = "Parser")]
    engine: Vec<Engine>,

    /// What the auto engine calls on at a conflict
    #[arg(long, value_name = "ENGINE", default_value = "glr", value_parser = one_of(&FALLBACKS),
          help_heading = "Parser")]
    fallback: Fallback,

    /// Only these tables; the first is that of deterministic mode [default: all, auto first]
    #[arg(long, value_name = "KINDS", value_delimiter = ',', value_parser = one_of(&TABLES),
          help_heading = "Parser")]
    table: Vec<TableKind>,

    /// Tokens of lookahead for the ll engine
    #[arg(long, value_name = "K", default_value = "1", help_heading = "Parser",
          value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    k: usize,
}

pub fn run(args: &Args, context: &mut Context) -> Outcome {
    let grammar = context.load(&args.grammar)?;
    let input = args.input.read(&args.grammar, &context.limits)?;
    let budget = Budget::new(args.budget, input.text().len(), &context.limits);
    let report = contest::hold(args, &grammar, &input, &budget)?;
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

fn one_of<T: Copy + Send + Sync>(
    choices: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|choice| choice.0)).map(move |name| {
        choices.iter().find(|choice| choice.0 == name).expect("clap checked the name").1
    })
}
