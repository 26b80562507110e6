//! Grammars, lexers and inputs, from files as people save them.

mod input;

use std::path::PathBuf;

use glrdbg_engine::{Diagnostic, Grammar, Limits};

use crate::failure::Failure;
use crate::options::GrammarArgs;

pub use input::{Input, no_input};

/// A grammar with its lexers.
pub struct Loaded {
    pub grammar: Grammar,
    /// What was doubted or assumed, in finding the files and in reading them.
    pub warnings: Vec<Diagnostic>,
    /// The files that it was read from; none for a bundled grammar.
    pub files: Vec<PathBuf>,
}

pub fn grammar(_args: &GrammarArgs, _limits: &Limits) -> Result<Loaded, Failure> {
    Err(Failure::invalid("reading grammars is not built yet"))
}
