//! `glrdbg GRAMMAR [INPUT]`: the debugger, or the trace where there is no terminal to draw on.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::Arc;

use super::trace;
use crate::context::Context;
use crate::debugger::{self, Breakpoint, Built, Given, Session, Setup, State, Watch};
use crate::failure::{Failure, Outcome, Status};
use crate::load::{self, Input, TokenArgs, advice};
use crate::options::{GrammarArgs, InputArgs, ParserArgs};
use crate::print::Progress;

#[derive(clap::Args)]
#[group(id = "debugger")]
pub struct Args {
    #[command(flatten)]
    grammar: GrammarArgs,

    #[command(flatten)]
    input: InputArgs,

    #[command(flatten)]
    tokens: TokenArgs,

    /// Set a breakpoint (repeatable): rule=N|NAME, token=NAME, state=N, at=LINE[:COLUMN], byte=N or conflict
    #[arg(long = "break", value_name = "WHERE")]
    breakpoints: Vec<Breakpoint>,

    #[command(flatten)]
    manner: trace::Manner,

    #[command(flatten)]
    parser: ParserArgs,
}

/// Whether the debugger can draw on standard output.
pub fn has_screen(context: &Context) -> bool {
    context.out.is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

pub fn run(args: &Args, context: &mut Context) -> Outcome {
    let engine = args.manner.engine(&args.parser)?;
    if !has_screen(context) {
        let grammar = context.load(&args.grammar)?;
        let input = args.read_input(context)?.ok_or_else(|| load::no_input(&args.grammar))?;
        let parser = input.parser(&args.parser.build(&grammar, context)?)?;
        return trace::print(&parser, &input, args.manner, context);
    }
    let loaded = Progress::during("reading the grammar", || args.grammar.load(&context.limits))
        .map_err(|fault| {
            advice::or_swapped(fault, &args.grammar.grammar, args.input.input.as_deref())
        })?;
    let input = args.read_input(context)?;
    let watch = Watch::new(&loaded.files, input.as_ref().and_then(Input::file));
    let tokens = input.as_ref().and_then(Input::tokens).cloned();
    let given = Given {
        grammar: args.grammar.clone(),
        input_name: input.as_ref().map(|input| input.name().to_owned()),
        text: input.map(|input| input.text().into()).unwrap_or_default(),
    };
    let setup = Setup {
        grammar: args.grammar.clone(),
        options: args.parser.options(&context.limits),
        engine,
        table: args.parser.table.kind(),
        k: args.parser.k.unwrap_or(1),
        recover: args.manner.recover,
        textbook: args.manner.textbook,
        trial: None,
        all_readings: args.parser.all_readings,
        tokens,
    };
    let build = || Built::new(setup, Arc::new(loaded), &context.limits);
    let built = Progress::during("building the table", build)?;
    let session = Progress::during("parsing", || Session::new(built, given.text.clone()))?;
    let mut state = State::new(session, given, context.theme.is_coloured());
    for breakpoint in &args.breakpoints {
        state.add_breakpoint(breakpoint.clone()).map_err(|reason| {
            Failure::invalid(format!("cannot set the breakpoint \"{breakpoint}\": {reason}"))
        })?;
    }
    debugger::run(state, watch, &context.limits).map_err(|error| {
        Failure::invalid(format!("cannot use the terminal: {error}"))
            .with_help("`glrdbg trace` prints the same steps")
    })?;
    Ok(Status::Done)
}

impl Args {
    /// The input that is named, or else whatever was piped in.
    fn read_input(&self, context: &Context) -> Result<Option<Input>, Failure> {
        let input = match self.input.read_if_given(&self.grammar, &context.limits)? {
            None if !io::stdin().is_terminal() && !load::bytes::is_stdin(&self.grammar.grammar) => {
                let piped = Input::read(Path::new("-"), &self.grammar, &context.limits)?;
                Some(piped).filter(|input| !input.text().is_empty())
            }
            given => given,
        };
        input.map(|input| self.tokens.apply(input, &context.limits)).transpose()
    }
}
