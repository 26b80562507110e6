//! The arguments of `glrdbg bench`.

use std::num::NonZeroUsize;
use std::time::Duration;

use crate::load::{GrammarArgs, InputArgs};
use crate::options::{EngineChoice, FallbackChoice, JsonArgs, TableChoice};

/// The engines in the order of the report.
pub(super) const ENGINES: [EngineChoice; 6] = {
    use EngineChoice::*;
    [Lr, Auto, Glr, Earley, Cyk, Ll]
};

pub(super) const TABLES: [TableChoice; 6] = {
    use TableChoice::*;
    [Auto, Lr0, Slr, Lalr, Ielr, Lr1]
};

request! {
    #[command(after_help = "Examples:
  glrdbg bench c11 words.c
  glrdbg bench parser.y large.txt --engine glr,earley --table lalr,lr1
  glrdbg bench arith long.txt --runs 20 --json")]
    pub struct BenchRequest {
        #[command(flatten)]
        pub grammar: GrammarArgs,

        #[command(flatten)]
        pub input: InputArgs,

        /// Timed runs of each parser [default: 10, or fewer if they are slow]
        #[arg(long, value_name = "N")]
        pub runs: Option<NonZeroUsize>,

        /// Skip a table or parse that takes longer [default: 2, and 1 more for each 4 MB of input]
        #[arg(long, value_name = "SECONDS", value_parser = crate::options::seconds)]
        pub budget: Option<Duration>,

        #[command(flatten)]
        pub json: JsonArgs,

        /// Only these engines, beside lr and auto [default: all]
        #[arg(long, value_name = "ENGINES", value_delimiter = ',',
              value_parser = crate::options::one_of(&ENGINES), help_heading = "Parser")]
        pub engine: Vec<EngineChoice>,

        /// What the auto engine calls on at a conflict [default: glr, or earley where that is far cheaper]
        #[arg(long, value_name = "ENGINE", help_heading = "Parser")]
        pub fallback: Option<FallbackChoice>,

        /// Only these tables; the first is that of deterministic mode [default: all, auto first]
        #[arg(long, value_name = "KINDS", value_delimiter = ',', help_heading = "Parser")]
        pub table: Vec<TableChoice>,

        /// Tokens of lookahead for the ll engine
        #[arg(long, value_name = "K", default_value = "1", help_heading = "Parser",
              value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(1..))]
        pub k: usize = 1,
    }
}
