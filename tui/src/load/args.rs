//! The arguments that say where the grammar and the input come from.

use std::path::PathBuf;

use clap::ValueHint;
use glrdbg_engine::Limits;

use super::decode::Encoding;
use super::{Input, Loaded, no_input};
use crate::failure::Failure;

#[derive(clap::Args, Clone, Default)]
pub struct GrammarArgs {
    /// A grammar file (.cfg, .glr, .y, .mly), or a name from `glrdbg examples`
    #[arg(value_name = "GRAMMAR", value_hint = ValueHint::FilePath)]
    pub grammar: PathBuf,

    /// A flex or ocamllex lexer, or overrides in native token syntax (repeatable)
    #[arg(long, value_name = "FILE", help_heading = "Grammar")]
    pub lexer: Vec<PathBuf>,

    /// Start from this non-terminal
    #[arg(long, value_name = "NAME", help_heading = "Grammar")]
    pub start: Option<String>,

    /// Read the input as token names, with no lexer
    #[arg(long, help_heading = "Grammar")]
    pub token_names: bool,

    /// Let keywords match their names in any case
    #[arg(long, help_heading = "Grammar")]
    pub ignore_case: bool,

    /// The encoding of files that are not UTF-8, such as latin1 or utf-16le
    #[arg(long, value_name = "NAME", value_parser = Encoding::named, help_heading = "Grammar")]
    pub encoding: Option<Encoding>,
}

impl GrammarArgs {
    /// The grammar at `path`, or of that bundled name, with no flag given.
    pub fn of(path: impl Into<PathBuf>) -> Self {
        GrammarArgs { grammar: path.into(), ..Self::default() }
    }

    /// Reads the grammar and its lexers afresh. Prints nothing.
    pub fn load(&self, limits: &Limits) -> Result<Loaded, Failure> {
        super::grammar(self, limits)
    }
}

#[derive(clap::Args, Clone)]
pub struct InputArgs {
    /// The input file, or - for standard input
    #[arg(value_name = "INPUT", value_hint = ValueHint::FilePath)]
    pub input: Option<PathBuf>,

    /// The input itself, in place of a file
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, conflicts_with = "input")]
    pub text: Option<String>,
}

impl InputArgs {
    /// Reads the input, which must be given.
    pub fn read(&self, grammar: &GrammarArgs, limits: &Limits) -> Result<Input, Failure> {
        self.read_if_given(grammar, limits)?.ok_or_else(|| no_input(grammar))
    }

    /// As [`read`](Self::read), but see [`Input::read_leniently`].
    pub fn read_leniently(&self, grammar: &GrammarArgs, limits: &Limits) -> Result<Input, Failure> {
        match &self.input {
            Some(path) => Input::read_leniently(path, grammar, limits),
            None => self.read(grammar, limits),
        }
    }

    pub fn read_if_given(
        &self,
        grammar: &GrammarArgs,
        limits: &Limits,
    ) -> Result<Option<Input>, Failure> {
        match (&self.text, &self.input) {
            (Some(text), _) => Ok(Some(Input::from_text(text))),
            (None, Some(path)) => Input::read(path, grammar, limits).map(Some),
            (None, None) => Ok(None),
        }
    }
}
