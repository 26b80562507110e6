//! `glrdbg completions`: a shell's completion script, from the definition of the command line.

use std::io::Write;

use clap_complete::Shell;

use crate::context::Context;
use crate::failure::{Outcome, Status};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  glrdbg completions bash > ~/.local/share/bash-completion/completions/glrdbg
  glrdbg completions fish > ~/.config/fish/completions/glrdbg.fish")]
pub struct Args {
    /// The shell to complete for
    shell: Shell,
}

pub fn run(args: &Args, mut root: clap::Command, context: &mut Context) -> Outcome {
    // The generator panics if a write fails, as one to a closed pipe does.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut root, "glrdbg", &mut script);
    context.out.write_all(&script)?;
    Ok(Status::Done)
}
