//! `glrdbg GRAMMAR [INPUT]`: the debugger, or the trace where there is no terminal to draw on.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::Arc;

use glrdbg_engine::{Code, Limits};

use super::trace;
use crate::context::Context;
use crate::debugger::{self, Breakpoint, Built, Given, Session, Settings, Setup, State, Watch};
use crate::failure::{Failure, Outcome, Status};
use crate::load::{self, Input, TokenArgs, advice};
use crate::options::{GlobalArgs, GrammarArgs, InputArgs, ParserArgs};
use crate::print::Progress;

#[derive(clap::Args)]
#[group(id = "debugger")]
pub struct Args {
    #[command(flatten)]
    pub(super) grammar: GrammarArgs,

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
    pub(super) parser: ParserArgs,
}

/// Whether the debugger can draw on standard output.
pub fn has_screen(context: &Context) -> bool {
    context.out.is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// `resolve` gives the flags again, with what the project file then adds to them.
pub fn run(
    args: &Args,
    resolve: &dyn Fn() -> Result<(GlobalArgs, Args), Failure>,
    context: &mut Context,
) -> Outcome {
    let settings = args.settings(context.limits.clone())?;
    if !has_screen(context) {
        let grammar = context.load(&args.grammar)?;
        let input = args.read_input(context)?.ok_or_else(|| load::no_input(&args.grammar))?;
        let parser = input.parser(&args.parser.build(&grammar, context)?)?;
        return trace::print(&parser, &input, args.manner, context);
    }
    let load = || args.grammar.load_noting_files(None, &context.limits);
    let (loaded, files) = Progress::during("reading the grammar", load);
    let loaded = loaded.map_err(|fault| {
        advice::or_swapped(fault, &args.grammar.grammar, args.input.input.as_deref())
    })?;
    let input = args.read_input(context)?;
    let tokens = input.as_ref().and_then(Input::tokens).cloned();
    let setup = Setup { tokens, ..settings.setup.clone() };
    let resolve = || resolve().and_then(|(global, args)| args.settings(global.limits()));
    let mut watch = Watch::new(settings, &resolve, input.as_ref().and_then(Input::file));
    watch.follow(&files);
    let given = Given {
        grammar: args.grammar.clone(),
        input_name: input.as_ref().map(|input| input.name().to_owned()),
        text: input.as_ref().map(|input| input.text().into()).unwrap_or_default(),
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
    debugger::run(state, watch).map_err(|error| {
        Failure::invalid(format!("cannot use the terminal: {error}"))
            .with_code(Code::File)
            .with_help("`glrdbg trace` prints the same steps")
    })?;
    Ok(Status::Done)
}

impl Args {
    fn settings(&self, limits: Limits) -> Result<Settings, Failure> {
        let setup = Setup {
            grammar: self.grammar.clone(),
            options: self.parser.options(&limits),
            engine: self.manner.engine(&self.parser)?,
            table: self.parser.table.kind(),
            k: self.parser.k.unwrap_or(1),
            recover: self.manner.recover,
            textbook: self.manner.textbook,
            trial: None,
            all_readings: self.parser.all_readings,
            tokens: None,
        };
        Ok(Settings { setup, limits })
    }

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
