//! The flags of `explain`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use glrdbg_engine::TableKind;
use glrdbg_engine::explain::{Conflict, ExplainOptions};

use crate::load::{GrammarArgs, InputArgs, TokenArgs};
use crate::options::{DenyArgs, JsonArgs, ParserArgs};

/// How many causes or kinds of ambiguity are shown in full without `--all`.
const SHOWN: usize = 10;

request! {
    #[command(after_help = "Examples:
  glrdbg explain dangling-else             a verdict, an example and a fix for each conflict
  glrdbg explain parser.y --state 212      only the conflicts of one state
  glrdbg explain parser.y --diff           the best fix, as a patch
  glrdbg explain arith --text 'n + n * n'  where an input is ambiguous, or why it is rejected")]
    pub struct ExplainRequest {
        #[command(flatten)]
        pub grammar: GrammarArgs,

        #[command(flatten)]
        pub input: InputArgs,

        #[command(flatten)]
        pub tokens: TokenArgs,

        /// Show every cause or ambiguity in full, not only the first ten
        #[arg(long)]
        pub all: bool,

        /// Show only the conflicts of this state
        #[arg(long, value_name = "N", conflicts_with_all = ["input", "text"])]
        pub state: Option<usize>,

        /// Steps that the longest search for one conflict may take
        #[arg(long, value_name = "STEPS", default_value_t = ExplainOptions::BUDGET)]
        pub budget: u64 = ExplainOptions::BUDGET,

        /// Show only the conflicts that this earlier version lacks, and the changes that bring them
        #[arg(long, value_name = "GRAMMAR", value_hint = clap::ValueHint::FilePath, conflicts_with_all = ["input", "text"])]
        pub since: Option<PathBuf>,

        /// Do not look for fixes
        #[arg(long, help_heading = "Fixes", conflicts_with_all = ["fix", "diff", "write", "against"])]
        pub no_fixes: bool,

        /// Take only the fix with this number
        #[arg(long, value_name = "N", help_heading = "Fixes")]
        pub fix: Option<NonZeroUsize>,

        /// Print the first fix as a patch, and nothing else
        #[arg(long, help_heading = "Fixes", conflicts_with = "json")]
        pub diff: bool,

        /// Apply the first fix to the grammar's file if it is safe, or else the one that --fix names
        #[arg(long, help_heading = "Fixes")]
        pub write: bool,

        /// Check each fix against this input or .cases file (repeatable)
        #[arg(long, value_name = "FILE", help_heading = "Fixes")]
        pub against: Vec<PathBuf>,

        #[command(flatten)]
        pub deny: DenyArgs,

        #[command(flatten)]
        pub json: JsonArgs,

        #[command(flatten)]
        pub parser: ParserArgs,
    }
}

impl ExplainRequest {
    pub(super) fn table(&self) -> TableKind {
        self.parser.table.kind()
    }

    pub(super) fn asks_for_fix(&self) -> bool {
        self.fix.is_some() || self.diff || self.write || !self.against.is_empty()
    }

    pub(super) fn shown(&self) -> usize {
        if self.all || self.state.is_some() { usize::MAX } else { SHOWN }
    }

    pub(super) fn selects(&self, conflict: &Conflict) -> bool {
        self.state.is_none_or(|state| state == conflict.state())
    }
}
