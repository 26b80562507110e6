//! `glrdbg transform`.

use crate::context::Context;
use crate::failure::{Failure, Outcome};

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args, _context: &mut Context) -> Outcome {
    Err(Failure::invalid("this command is not built yet"))
}
