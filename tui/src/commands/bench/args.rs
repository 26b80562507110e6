//! The arguments of `glrdbg bench`.

use std::num::NonZeroUsize;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, RangedU64ValueParser, TypedValueParser};
use glrdbg_engine::{Engine, Fallback, TableKind};

use crate::options::{GrammarArgs, InputArgs, JsonArgs, ParserArgs, seconds};

/// In the order of the report.
pub(super) const ENGINES: [(&str, Engine); 6] = [
    ("lr", Engine::Lr),
    ("auto", Engine::Auto),
    ("glr", Engine::Glr),
    ("earley", Engine::Earley),
    ("cyk", Engine::Cyk),
    ("ll", Engine::Ll),
];

pub(super) const TABLES: [(&str, TableKind); 6] = [
    ("auto", TableKind::Auto),
    ("lr0", TableKind::Lr0),
    ("slr", TableKind::Slr),
    ("lalr", TableKind::Lalr),
    ("ielr", TableKind::Ielr),
    ("lr1", TableKind::Lr1),
];

pub(super) const FALLBACKS: [(&str, Fallback); 3] =
    [("glr", Fallback::Glr), ("earley", Fallback::Earley), ("cyk", Fallback::Cyk)];

#[derive(clap::Args)]
#[command(after_help = "Examples:
  glrdbg bench c11 words.c
  glrdbg bench parser.y large.txt --engine glr,earley --table lalr,lr1
  glrdbg bench arith long.txt --runs 20 --json")]
pub struct Args {
    #[command(flatten)]
    pub(in crate::commands) grammar: GrammarArgs,

    #[command(flatten)]
    pub(super) input: InputArgs,

    /// Timed runs of each parser [default: 10, or fewer if they are slow]
    #[arg(long, value_name = "N")]
    pub(super) runs: Option<NonZeroUsize>,

    /// Skip a table or parse that takes longer [default: 2, and 1 more for each 4 MB of input]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub(super) budget: Option<Duration>,

    #[command(flatten)]
    pub(super) json: JsonArgs,

    /// Only these engines, beside lr and auto [default: all]
    #[arg(long, value_name = "ENGINES", value_delimiter = ',', value_parser = one_of(&ENGINES),
          help_heading = "Parser")]
    pub(super) engine: Vec<Engine>,

    /// What the auto engine calls on at a conflict [default: glr, or earley where that is far cheaper]
    #[arg(long, value_name = "ENGINE", value_parser = one_of(&FALLBACKS),
          help_heading = "Parser")]
    pub(super) fallback: Option<Fallback>,

    /// Only these tables; the first is that of deterministic mode [default: all, auto first]
    #[arg(long, value_name = "KINDS", value_delimiter = ',', value_parser = one_of(&TABLES),
          help_heading = "Parser")]
    pub(super) table: Vec<TableKind>,

    /// Tokens of lookahead for the ll engine
    #[arg(long, value_name = "K", default_value = "1", help_heading = "Parser",
          value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    pub(super) k: usize,
}

impl Args {
    /// Takes from `others` each choice that it lacks.
    pub(in crate::commands) fn fall_back_on(&mut self, others: &ParserArgs) {
        if self.engine.is_empty() {
            self.engine.extend(others.given_engine());
        }
        if self.table.is_empty() && others.table.is_given() {
            self.table.push(others.table.kind());
        }
        self.fallback = self.fallback.or(others.fallback());
    }
}

pub(super) fn one_of<T: Copy + Send + Sync>(
    choices: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|choice| choice.0)).map(move |name| {
        choices.iter().find(|choice| choice.0 == name).expect("clap checked the name").1
    })
}
