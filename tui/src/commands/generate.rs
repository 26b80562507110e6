//! `glrdbg generate`: sentences of a grammar.

use std::io::Write;

use glrdbg_engine::explain::{ExplainOptions, Generator};
use glrdbg_engine::{Code, Error};
use serde_json::json;

use crate::context::Context;
use crate::failure::{Failure, Outcome, Status};
use crate::load::decode::as_bytes;
use crate::options::{GrammarArgs, JsonArgs, TableArgs};
use crate::print::Progress;
use crate::print::text::{escape, plural};

const COUNT: usize = 10;
const LENGTH: usize = 20;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  glrdbg generate arith                      the ten shortest sentences
  glrdbg generate json --seed 7 --length 50  random ones; a seed always gives the same
  glrdbg generate parser.y --cover --json    sentences that together use every rule")]
pub struct Args {
    #[command(flatten)]
    pub(super) grammar: GrammarArgs,

    /// How many sentences to print [default: 10, or all with --cover]
    #[arg(long, short = 'n', value_name = "N", visible_alias = "count")]
    limit: Option<usize>,

    /// Draw sentences at random, rather than shortest first
    #[arg(long)]
    random: bool,

    /// The seed for random sentences; implies --random [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// The most tokens in a random sentence, unless none is so short; implies --random [default: 20]
    #[arg(long, value_name = "TOKENS")]
    length: Option<usize>,

    /// Print short sentences that together use every rule
    #[arg(long, conflicts_with_all = ["random", "seed", "length"])]
    cover: bool,

    #[command(flatten)]
    output: JsonArgs,

    #[command(flatten)]
    pub(super) table: TableArgs,
}

pub fn run(args: &Args, context: &mut Context) -> Outcome {
    let grammar = context.load(&args.grammar)?;
    let options = ExplainOptions::new().table(args.table.kind()).limits(context.limits.clone());
    let generator = Progress::during("building the table", || options.generator(&grammar))?;
    warn_of_tokens(&generator, context);
    let _progress = Progress::start("generating");
    if args.cover {
        cover(args, &generator, context)
    } else if args.random || args.seed.is_some() || args.length.is_some() {
        let random = generator.random(args.seed.unwrap_or(0), args.length.unwrap_or(LENGTH));
        print(args, random, COUNT, context)
    } else {
        print(args, generator.shortest(), COUNT, context)
    }
}

fn warn_of_tokens(generator: &Generator, context: &mut Context) {
    let mut tokens = generator.unwritable_tokens();
    let count = plural(tokens.len(), "token");
    if tokens.len() > 5 {
        tokens.splice(5.., ["…"]);
    }
    if !tokens.is_empty() {
        let message = format!(
            "the lexer never gives {count}, which no sentence here holds: {}",
            tokens.join(" ")
        );
        let help = "with --token-names, every token is written as its name";
        context.report(&[Code::UnmatchedToken.warning(message).with_help(help)]);
    }
}

fn cover(args: &Args, generator: &Generator, context: &mut Context) -> Outcome {
    let coverage = generator.covering()?;
    let status = print(args, coverage.sentences().iter().cloned().map(Ok), usize::MAX, context)?;
    let note = |rule: &glrdbg_engine::Rule| {
        Code::NoSentence.note(format!("no sentence was found that uses `{rule}`")).at(rule.place())
    };
    context.report(&coverage.missed().iter().map(note).collect::<Vec<_>>());
    Ok(status)
}

fn print(
    args: &Args,
    sentences: impl Iterator<Item = Result<String, Error>>,
    count: usize,
    context: &mut Context,
) -> Outcome {
    let mut is_empty = args.limit != Some(0);
    for sentence in sentences.take(args.limit.unwrap_or(count)) {
        let sentence =
            sentence.map_err(|error| Failure { status: Status::Limit, ..error.into() })?;
        if args.output.json {
            context.out.json(&json!({"sentence": sentence}))?;
        } else if context.out.is_terminal() {
            writeln!(context.out, "{}", escape(&sentence))?;
            context.out.flush()?;
        } else if args.grammar.bytes {
            context.out.write_all(&as_bytes(&(sentence + "\n")))?;
        } else {
            // In a pipe, a sentence must stay one that parses.
            writeln!(context.out, "{sentence}")?;
        }
        is_empty = false;
    }
    if is_empty {
        let warning = Code::NoSentence.warning("no sentence was found");
        context.report(&[warning.with_help("trees of over a million nodes are not tried")]);
    }
    Ok(Status::Done)
}
