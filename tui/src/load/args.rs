//! The arguments that say where the grammar comes from.

use std::path::PathBuf;

use clap::ValueHint;

use super::accepted::Accepted;
use super::decode::Encoding;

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

    /// Leave out the warnings about FILE or FILE:LINE; `: TEXT` narrows that (repeatable)
    #[arg(long, value_name = "PLACE", value_parser = Accepted::parse, help_heading = "Grammar")]
    pub accept: Vec<Accepted>,

    /// Read no glrdbg.toml
    #[arg(long, help_heading = "Grammar")]
    pub no_project: bool,
}

impl GrammarArgs {
    /// The grammar at `path`, or of that bundled name, with no flag given.
    pub fn of(path: impl Into<PathBuf>) -> Self {
        GrammarArgs { grammar: path.into(), ..Self::default() }
    }
}
