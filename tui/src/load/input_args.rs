//! The arguments that say where the input comes from.

use std::path::PathBuf;

use clap::ValueHint;
use glrdbg_engine::Limits;

use super::{GrammarArgs, Input, find};
use crate::failure::Failure;

#[derive(clap::Args, Clone)]
pub struct InputArgs {
    /// The input file, or - for standard input
    #[arg(value_name = "INPUT", value_hint = ValueHint::FilePath)]
    pub input: Option<PathBuf>,

    /// The input itself, in place of a file
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, conflicts_with = "input")]
    pub text: Option<String>,
}

#[derive(clap::Args, Clone)]
pub struct TokenArgs {
    /// The input is a list of tokens, as `tokens --json` writes it, and no lexer is used
    #[arg(long)]
    from_tokens: bool,
}

impl TokenArgs {
    pub fn apply(&self, input: Input, limits: &Limits) -> Result<Input, Failure> {
        if self.from_tokens { input.into_tokens(limits) } else { Ok(input) }
    }
}

impl InputArgs {
    /// Reads the input, which must be given.
    pub fn read(&self, grammar: &GrammarArgs, limits: &Limits) -> Result<Input, Failure> {
        self.read_if_given(grammar, limits)?.ok_or_else(|| no_input(grammar))
    }

    pub fn read_if_given(
        &self,
        grammar: &GrammarArgs,
        limits: &Limits,
    ) -> Result<Option<Input>, Failure> {
        match (&self.text, &self.input) {
            (Some(text), _) => Ok(Some(Input::from_argument(text, grammar))),
            (None, Some(path)) => Input::read(path, grammar, limits).map(Some),
            (None, None) => Ok(None),
        }
    }
}

pub fn no_input(grammar: &GrammarArgs) -> Failure {
    let mut help = "name a file, or - for standard input, or write --text TEXT".to_owned();
    if let Some(example) = find::bundled(&grammar.grammar) {
        let names: Vec<&str> = example.inputs.iter().map(|file| file.name).collect();
        help += &format!("\nthe bundled inputs of {} are {}", example.name, names.join(", "));
    }
    Failure::invalid("no input is given").with_help(help)
}
