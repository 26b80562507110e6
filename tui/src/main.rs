//! The `glrdbg` command line and debugger, built on the engine's public API alone.
//!
//! A module imports only from its left:
//!
//! ```text
//! print → failure → guard, save, load → context → options, picture, steps → handout
//!       → tree, cases → debugger → commands
//! ```

mod cases;
mod commands;
mod context;
mod debugger;
mod failure;
mod guard;
mod handout;
mod load;
mod options;
mod parallel;
mod picture;
mod print;
mod save;
mod steps;
mod tree;

use std::io::Write;
use std::process::ExitCode;

use clap::ColorChoice;
use glrdbg_engine::{Cancel, Limits};

use commands::{Command, CommandLine};
use context::Context;
use failure::{Failure, Outcome};
use options::GlobalArgs;

#[global_allocator]
static ALLOCATOR: guard::Allocator = guard::Allocator;

fn main() -> ExitCode {
    let line = CommandLine::read();
    let (global, command) = match line.resolve() {
        Ok(both) => both,
        Err(failure) => {
            return Context::new(ColorChoice::Auto, Limits::default()).fail(&failure).into();
        }
    };
    let mut context = global.context();
    run(&line, &global, &command, &mut context)
        .unwrap_or_else(|failure| context.fail(&failure))
        .into()
}

fn run(
    line: &CommandLine,
    global: &GlobalArgs,
    command: &Command,
    context: &mut Context,
) -> Outcome {
    guard::limit_memory(&context.limits, context.error_theme);
    if let Some(time) = global.timeout.filter(|_| !command.is_interactive(context)) {
        let cancel = Cancel::new();
        context.limits = context.limits.clone().with_cancel(cancel.clone());
        guard::start_clock(time, cancel, context.error_theme)?;
    }
    let status = command.run(line, context)?;
    context.out.flush().map_err(|error| Failure::from(error).after(status))?;
    Ok(status)
}
