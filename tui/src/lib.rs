//! The `glrdbg` command line and debugger. They turn flags and keys into requests of `glrdbg-app`, and
//! give it the machine's files, clock and terminal. A module imports only from its left:
//!
//! ```text
//! progress → guard → memory → system → debugger → manual → cli
//! ```

mod cli;
mod debugger;
mod guard;
mod manual;
mod memory;
mod progress;
mod system;

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;
use std::sync::Arc;

use anstream::AutoStream;
use anstream::stream::RawStream;
use clap::ColorChoice;
use cli::{Command, GlobalArgs};
use glrdbg_app::options::LimitArgs;
use glrdbg_app::print::{Message, Output, Theme};
use glrdbg_app::{App, Outcome, Project, Request};

use crate::system::OsSystem;

#[global_allocator]
static ALLOCATOR: memory::Allocator = memory::Allocator;

/// Does what the process's arguments ask.
pub fn run() -> ExitCode {
    let (global, command) = cli::read(&App::new(Arc::new(OsSystem)));
    let out = &mut output(&global);
    let limits = global.limits;
    let outcome = match command {
        Command::Parse(request) => print(request, limits, out),
        Command::Trees(request) => print(request, limits, out),
        Command::Trace(request) => print(request, limits, out),
        Command::Tokens(request) => print(request, limits, out),
        Command::Bench(request) => print(request, limits, out),
        Command::Check(request) => print(request, limits, out),
        Command::Explain(request) => print(request, limits, out),
        Command::Tables(request) => print(request, limits, out),
        Command::Transform(request) => print(request, limits, out),
        Command::Regex(request) => print(request, limits, out),
        Command::Pda(request) => print(request, limits, out),
        Command::Derive(request) => print(request, limits, out),
        Command::Generate(request) => print(request, limits, out),
        Command::Test(request) => print(request, limits, out),
        Command::Examples(request) => print(request, limits, out),
        Command::Completions(args) => manual::write_completions(&args, cli::definition(), out),
        Command::Man(_) => manual::write_page(cli::definition(), out),
        Command::Debug(args) if out.is_terminal && !progress::is_dumb() => {
            debugger::open(&args, &limits, out)
        }
        Command::Debug(args) => print(args.trace(), limits, out),
    };
    let status = outcome.unwrap_or_else(|failure| {
        out.tell(Message::Diagnostics(&failure.diagnostics));
        failure.status
    });
    let _ = out.flush();
    ExitCode::from(status as u8)
}

fn print(mut request: impl Request, limits: LimitArgs, out: &mut Output) -> Outcome {
    let mut project = Project::new(Arc::new(OsSystem), limits);
    request.complete(&mut project)?;
    let mut app = project.into_app();
    app.is_last_request = true;
    memory::limit_memory(&app.limits, out.message_theme);
    if let Some(time) = app.timeout {
        guard::enforce_timeout(time, out.message_theme)?;
    }
    app.print(&request, out)
}

/// Standard output and standard error.
fn output(global: &GlobalArgs) -> Output<'static> {
    let mut out =
        Output::new(progress::Shared::new(io::stdout()), progress::Shared::new(io::stderr()));
    out.theme = theme(&io::stdout(), global.color);
    out.message_theme = theme(&io::stderr(), global.color);
    out.all_warnings = global.all_warnings;
    out.is_terminal = io::stdout().is_terminal();
    if out.is_terminal
        && let Ok((columns @ 1.., _)) = crossterm::terminal::size()
    {
        out.columns = columns.into();
    }
    out
}

fn theme(stream: &impl RawStream, choice: ColorChoice) -> Theme {
    Theme::new(match choice {
        ColorChoice::Auto => AutoStream::choice(stream) != anstream::ColorChoice::Never,
        ColorChoice::Always => true,
        ColorChoice::Never => false,
    })
}
