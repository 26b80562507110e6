//! `glrdbg trace`: every step of a parse, or a picture of the stack at one.

mod row;
mod table;

use crate::guard;
use glrdbg_engine::trace::Trace;
use glrdbg_engine::{Error, Parser};

use crate::context::Context;
use crate::failure::{Failure, Outcome, Status};
use crate::load::{Input, TokenArgs};
use crate::options::{DenyArgs, Finding, GrammarArgs, InputArgs, JsonArgs, ParserArgs};
use crate::picture::{PictureFormat, stack_picture};
use crate::print::Progress;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  glrdbg trace arith --text 'n + n * n'
  glrdbg trace arith --text 'n + n' --engine earley --why
  glrdbg trace arith --text 'n + n * n' --step 8 --format svg > stack.svg")]
pub struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    tokens: TokenArgs,

    /// Show only step K
    #[arg(long, value_name = "K")]
    step: Option<usize>,

    /// Draw the stack after that step
    #[arg(long, requires = "step", conflicts_with_all = ["json", "why"])]
    format: Option<PictureFormat>,

    /// Under each step, say in a sentence what it did and why
    #[arg(long)]
    why: bool,

    /// Parse as yacc does, and go on after a syntax error by the grammar's error rules
    #[arg(long)]
    recover: bool,

    #[command(flatten)]
    json: JsonArgs,

    #[command(flatten)]
    deny: DenyArgs,

    #[command(flatten)]
    parser: ParserArgs,
}

pub fn run(args: &Args, context: &mut Context) -> Outcome {
    let grammar = context.load(&args.grammar)?;
    let input = args.input.read(&args.grammar, &context.limits)?;
    let input = args.tokens.apply(input, &context.limits)?;
    let parser = input.parser(&args.parser.build(&grammar, context)?)?;
    let mut trace = start(&parser, &input, args.recover)?;
    if let Some(step) = args.step {
        reach(&mut trace, step, &input)?;
    }
    let steps = args.step.map_or(0..=usize::MAX, |step| step..=step);
    match args.format {
        Some(_) if trace.snapshot().focus().is_none() => {
            let message =
                format!("the {} engine has no LR stack to draw", trace.snapshot().engine());
            return Err(Failure::invalid(message).with_help("use --engine auto, lr or glr"));
        }
        Some(format) => guard::bound_output(&context.limits, || {
            stack_picture(&trace, format).write(format, &mut context.out)
        })?,
        None if args.json.json => row::write_json(&mut trace, steps, context)?,
        None => table::write(&mut trace, steps, args.why, context)?,
    }
    let status = if args.step.is_some() { Status::Done } else { verdict(&trace, &input, context)? };
    let ambiguous = args.deny.denies(Finding::Ambiguity) && is_ambiguous(&parser, &input)?;
    let conflicts = args.deny.finds_conflicts(&grammar, &args.parser, context)?;
    let found = [(Finding::Ambiguity, ambiguous), (Finding::Conflicts, conflicts)];
    Ok(status.max(args.deny.judge(context, &found)))
}

/// Prints the whole trace as a table.
pub fn print(parser: &Parser, input: &Input, recover: bool, context: &mut Context) -> Outcome {
    let mut trace = start(parser, input, recover)?;
    table::write(&mut trace, 0..=usize::MAX, false, context)?;
    verdict(&trace, input, context)
}

fn is_ambiguous(parser: &Parser, input: &Input) -> Result<bool, Error> {
    match parser.parse(input.text()) {
        Err(Error::Syntax(_)) => Ok(false),
        parsed => Ok(parsed?.is_ambiguous()),
    }
}

fn start(parser: &Parser, input: &Input, recover: bool) -> Result<Trace, Failure> {
    let new = if recover { Trace::recovering } else { Trace::new };
    new(parser, input.text().to_owned()).map_err(|error| input.failure(error))
}

fn reach(trace: &mut Trace, step: usize, input: &Input) -> Result<(), Failure> {
    let reached = Progress::during("parsing", || trace.seek(step));
    match trace.result() {
        _ if reached == step => Ok(()),
        Some(Err(stop @ (Error::Limit(_) | Error::Cancelled))) => Err(input.failure(stop.clone())),
        _ => Err(Failure::invalid(format!("there is no step {step}: the last is {reached}"))),
    }
}

fn verdict(trace: &Trace, input: &Input, context: &mut Context) -> Outcome {
    let recovered: Vec<_> =
        trace.recovered_errors().iter().map(|error| input.diagnostic(error)).collect();
    context.report(&recovered);
    match trace.result() {
        Some(Err(error)) if recovered.is_empty() || !matches!(error, Error::Syntax(_)) => {
            Err(input.failure(error.clone()))
        }
        _ if recovered.is_empty() => Ok(Status::Done),
        _ => Ok(Status::Rejected),
    }
}
