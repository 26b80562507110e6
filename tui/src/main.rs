//! The `glrdbg` command line and debugger, built on the engine's public API alone.

mod commands;
mod context;
mod debugger;
mod failure;
mod load;
mod options;
mod picture;
mod print;

use std::io::Write;
use std::process::ExitCode;

use context::Context;

fn main() -> ExitCode {
    let (global, command) = commands::from_command_line();
    let mut context = Context::new(&global);
    let outcome = command.run(&mut context).and_then(|status| {
        context.out.flush()?;
        Ok(status)
    });
    outcome.unwrap_or_else(|failure| context.fail(&failure)).into()
}
