//! `glrdbg GRAMMAR [INPUT]`: the debugger's flags, and its first session.

use std::io::{self, IsTerminal};
use std::sync::Arc;

use glrdbg_app::commands::trace::{ModeArgs, TraceRequest};
use glrdbg_app::load::{GrammarArgs, Input, InputArgs, TokenArgs};
use glrdbg_app::options::{LimitArgs, ParserArgs};
use glrdbg_app::print::Output;
use glrdbg_app::{Failure, Outcome, Project, Request, Status};

use super::controls::breakpoint::Breakpoint;
use super::model::session::{Built, Session, Setup};
use super::model::state::{Given, State};
use super::runtime::event_loop;
use super::runtime::watch::{Settings, Watch};
use crate::memory;
use crate::system::OsSystem;

#[derive(clap::Args, Clone)]
#[group(id = "debugger")]
pub struct DebugArgs {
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
    mode: ModeArgs,

    #[command(flatten)]
    parser: ParserArgs,
}

/// Shows the debugger until the user quits.
pub fn open(args: &DebugArgs, limits: &LimitArgs, out: &Output) -> Outcome {
    let resolve = || args.settings(limits.clone());
    let settings = resolve()?;
    let (app, grammar) = (&settings.app.clone(), settings.setup.grammar.clone());
    memory::limit_memory(&app.limits, out.message_theme);
    let (loaded, files) = grammar.open(args.input.path(), app)?;
    let input = args.trace().input.read_if_given(&grammar, app)?;
    let input = input.map(|input| args.tokens.apply(input, app)).transpose()?;
    let tokens = input.as_ref().and_then(Input::tokens).cloned();
    let setup = Setup { tokens, ..settings.setup.clone() };
    let mut watch = Watch::new(settings, &resolve, input.as_ref().and_then(Input::file));
    watch.follow(&files);
    let given = Given {
        grammar,
        input_name: input.as_ref().map(|input| input.name().to_owned()),
        text: input.as_ref().map(|input| input.text().into()).unwrap_or_default(),
    };
    let build = || Built::new(setup, Arc::new(loaded), &app.limits);
    let built = app.during("building the table", build)?;
    let session = app.during("parsing", || Session::new(built, given.text.clone()))?;
    let mut state = State::new(session, given, out.theme.is_coloured());
    for breakpoint in &args.breakpoints {
        state.add_breakpoint(breakpoint.clone()).map_err(|reason| {
            Failure::invalid(format!("cannot set the breakpoint \"{breakpoint}\": {reason}"))
        })?;
    }
    event_loop::run(state, watch).map_err(|error| {
        Failure::file(format!("cannot use the terminal: {error}"))
            .with_help("`glrdbg trace` prints the same steps")
    })?;
    Ok(Status::Done)
}

impl DebugArgs {
    /// The request that prints the same steps, for where there is no terminal to draw on.
    pub fn trace(&self) -> TraceRequest {
        let DebugArgs { grammar, mut input, tokens, mode, parser, .. } = self.clone();
        input.or_stdin = !io::stdin().is_terminal();
        TraceRequest { grammar, input, tokens, mode, parser, ..TraceRequest::default() }
    }

    /// The flags, with what the project file now adds to them.
    fn settings(&self, limits: LimitArgs) -> Result<Settings, Failure> {
        let mut request = self.trace();
        let mut project = Project::new(Arc::new(OsSystem), limits);
        request.complete(&mut project)?;
        let app = project.into_app();
        Ok(Settings { setup: Setup::new(request, &app.limits)?, app })
    }
}
