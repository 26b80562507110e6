//! The flags of `explain`.

use glrdbg_engine::TableKind;
use glrdbg_engine::explain::{Conflict, ExplainOptions};

use crate::options::{DenyArgs, GrammarArgs, InputArgs, JsonArgs, ParserArgs};

/// How many causes or kinds of ambiguity are shown in full without `--all`.
const SHOWN: usize = 10;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  glrdbg explain dangling-else             a verdict, an example and a fix for each conflict
  glrdbg explain parser.y --state 212      only the conflicts of one state
  glrdbg explain arith --text 'n + n * n'  where an input is ambiguous, or why it is rejected")]
pub struct Args {
    #[command(flatten)]
    pub(super) grammar: GrammarArgs,

    #[command(flatten)]
    pub(super) input: InputArgs,

    /// Show every cause or ambiguity in full, not only the first ten
    #[arg(long)]
    pub(super) all: bool,

    /// Show only the conflicts of this state
    #[arg(long, value_name = "N", conflicts_with_all = ["input", "text"])]
    pub(super) state: Option<usize>,

    /// Steps that the longest search for one conflict may take
    #[arg(long, value_name = "STEPS", default_value_t = ExplainOptions::BUDGET)]
    pub(super) budget: u64,

    /// Do not propose and try precedence declarations
    #[arg(long)]
    pub(super) no_fixes: bool,

    #[command(flatten)]
    pub(super) deny: DenyArgs,

    #[command(flatten)]
    pub(super) output: JsonArgs,

    #[command(flatten)]
    pub(super) parser: ParserArgs,
}

impl Args {
    pub(super) fn table(&self) -> TableKind {
        self.parser.table.kind()
    }

    pub(super) fn shown(&self) -> usize {
        if self.all || self.state.is_some() { usize::MAX } else { SHOWN }
    }

    pub(super) fn selects(&self, conflict: &Conflict) -> bool {
        self.state.is_none_or(|state| state == conflict.state())
    }
}
