//! `glrdbg trace`: every step of a parse, or a picture of the stack at one.

mod json;
mod table;

use std::io::{self, Write};

use glrdbg_engine::trace::Trace;
use glrdbg_engine::{Engine, Error, Parser};

use crate::context::Context;
use crate::failure::{Failure, Outcome, Status};
use crate::handout::{Handout, PageFormat};
use crate::load::{Input, TokenArgs};
use crate::options::{DenyArgs, Finding, GrammarArgs, InputArgs, JsonArgs, ParserArgs};
use crate::picture::stack_picture;
use crate::print::Progress;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  glrdbg trace arith --text 'n + n * n'
  glrdbg trace arith --text 'n + n' --engine earley --why
  glrdbg trace arith --text 'n + n * n' --step 8 --format svg > stack.svg")]
pub struct Args {
    #[command(flatten)]
    pub(super) grammar: GrammarArgs,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    tokens: TokenArgs,

    /// Show only step K
    #[arg(long, value_name = "K")]
    step: Option<usize>,

    /// Draw the stack after that step, or write the steps as a handout
    #[arg(long, conflicts_with = "json", requires_ifs = [("dot", "step"), ("svg", "step")])]
    format: Option<PageFormat>,

    /// Under each step, say in a sentence what it did and why
    #[arg(long)]
    why: bool,

    #[command(flatten)]
    manner: Manner,

    #[command(flatten)]
    json: JsonArgs,

    #[command(flatten)]
    deny: DenyArgs,

    #[command(flatten)]
    pub(super) parser: ParserArgs,
}

/// The steps of another parse than the parser's own.
#[derive(clap::Args, Clone, Copy)]
pub struct Manner {
    /// Parse as yacc does, and go on after a syntax error by the grammar's error rules
    #[arg(long)]
    pub recover: bool,
    /// Parse with Earley, and show whole sets as one fills them by hand
    #[arg(long, conflicts_with = "recover")]
    pub textbook: bool,
}

impl Manner {
    /// The engine that takes the steps.
    pub fn engine(self, parser: &ParserArgs) -> Result<Engine, Failure> {
        match parser.engine() {
            engine if !self.textbook => Ok(engine),
            Engine::Auto | Engine::Earley => Ok(Engine::Earley),
            engine => Err(Failure::invalid(format!(
                "--textbook shows Earley's sets, and the engine is {engine}"
            ))
            .with_help("leave --engine out")),
        }
    }
}

pub fn run(args: &Args, context: &mut Context) -> Outcome {
    args.manner.engine(&args.parser)?;
    let grammar = context.load(&args.grammar)?;
    let input = args.input.read(&args.grammar, &context.limits)?;
    let input = args.tokens.apply(input, &context.limits)?;
    let parser = input.parser(&args.parser.build(&grammar, context)?)?;
    let mut trace = start(&parser, &input, args.manner)?;
    if let Some(step) = args.step {
        reach(&mut trace, step, &input)?;
    }
    let steps = args.step.map_or(0..=usize::MAX, |step| step..=step);
    match args.format.and_then(PageFormat::picture) {
        Some(_) if args.why => return Err(Failure::invalid("--why does not apply to a picture")),
        Some(_) if trace.snapshot().focus().is_none() => {
            let message =
                format!("the {} engine has no LR stack to draw", trace.snapshot().engine());
            return Err(Failure::invalid(message).with_help("use --engine auto, lr or glr"));
        }
        Some(format) => stack_picture(&trace, format).write(format, &mut context.out)?,
        None if let Some(markup) = args.format.and_then(PageFormat::markup) => {
            let mut handout = Handout::default();
            handout.steps(&mut trace, args.step.unwrap_or(1)..=*steps.end(), args.why)?;
            handout.write(markup, &mut context.out)?;
        }
        None if args.json.json => json::write(&mut trace, steps, context)?,
        None => table::write(&mut trace, steps, args.why, context)?,
    }
    if !args.json.json && args.step.is_none() {
        say_what_is_left_out(&trace, args.manner, context)?;
    }
    let status = if args.step.is_some() { Status::Done } else { verdict(&trace, &input, context)? };
    let ambiguous = args.deny.denies(Finding::Ambiguity) && is_ambiguous(&parser, &input)?;
    let conflicts = args.deny.finds_conflicts(&grammar, &args.parser, context)?;
    let found = [(Finding::Ambiguity, ambiguous), (Finding::Conflicts, conflicts)];
    Ok(status.max(args.deny.judge(context, &found)))
}

/// Prints the whole trace as a table.
pub fn print(parser: &Parser, input: &Input, manner: Manner, context: &mut Context) -> Outcome {
    let mut trace = start(parser, input, manner)?;
    table::write(&mut trace, 0..=usize::MAX, false, context)?;
    say_what_is_left_out(&trace, manner, context)?;
    verdict(&trace, input, context)
}

fn say_what_is_left_out(trace: &Trace, manner: Manner, context: &mut Context) -> io::Result<()> {
    if trace.snapshot().engine() == Engine::Earley && !manner.textbook {
        context.out.flush()?;
        context.remark("these sets leave out the items that cannot take the next token, and empty rules; --textbook shows them");
    }
    Ok(())
}

fn is_ambiguous(parser: &Parser, input: &Input) -> Result<bool, Error> {
    match parser.parse(input.text()) {
        Err(Error::Syntax(_)) => Ok(false),
        parsed => Ok(parsed?.is_ambiguous()),
    }
}

fn start(parser: &Parser, input: &Input, manner: Manner) -> Result<Trace, Failure> {
    let new = match manner {
        Manner { recover: true, .. } => Trace::recovering,
        Manner { textbook: true, .. } => Trace::textbook,
        _ => Trace::new,
    };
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
