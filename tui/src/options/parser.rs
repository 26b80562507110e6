//! The choice of engine and table.

use glrdbg_engine::{Engine, Fallback, Grammar, Limits, Parser, ParserOptions, TableKind};

use crate::context::Context;
use crate::failure::Failure;
use crate::print::Progress;

#[derive(clap::Args, Clone, Default)]
pub struct TableArgs {
    /// The kind of LR table; auto is the smallest that acts as canonical LR(1) does [default: auto]
    #[arg(long, value_name = "KIND", help_heading = "Parser")]
    pub(super) table: Option<TableChoice>,
}

impl TableArgs {
    /// Takes the table of `others`, unless it has one.
    pub fn fall_back_on(&mut self, others: &TableArgs) {
        self.table = self.table.or(others.table);
    }

    pub fn is_given(&self) -> bool {
        self.table.is_some()
    }

    pub fn kind(&self) -> TableKind {
        match self.table.unwrap_or(TableChoice::Auto) {
            TableChoice::Auto => TableKind::Auto,
            TableChoice::Lr0 => TableKind::Lr0,
            TableChoice::Slr => TableKind::Slr,
            TableChoice::Lalr => TableKind::Lalr,
            TableChoice::Ielr => TableKind::Ielr,
            TableChoice::Lr1 => TableKind::Lr1,
        }
    }
}

#[derive(clap::Args, Clone, Default)]
pub struct ParserArgs {
    /// The parsing method; auto is deterministic until it meets a conflict [default: auto]
    #[arg(long, help_heading = "Parser")]
    pub(super) engine: Option<EngineChoice>,

    /// What the auto engine calls on at a conflict [default: glr, or earley where that is far cheaper]
    #[arg(long, value_name = "ENGINE", help_heading = "Parser")]
    pub(super) fallback: Option<FallbackChoice>,

    #[command(flatten)]
    pub table: TableArgs,

    /// Tokens of lookahead for the ll engine
    #[arg(long, value_name = "K", help_heading = "Parser", value_parser = super::from_one)]
    pub k: Option<usize>,

    /// Set preferences aside (%prefer, %avoid, %dprec, %weight, %longest), and keep every reading
    #[arg(long, help_heading = "Parser")]
    pub all_readings: bool,
}

impl ParserArgs {
    /// Takes from `others` each choice that it lacks.
    pub fn fall_back_on(&mut self, others: &ParserArgs) {
        self.engine = self.engine.or(others.engine);
        self.fallback = self.fallback.or(others.fallback);
        self.table.fall_back_on(&others.table);
    }

    pub fn engine(&self) -> Engine {
        self.given_engine().unwrap_or(Engine::Auto)
    }

    pub fn given_engine(&self) -> Option<Engine> {
        self.engine.map(|engine| match engine {
            EngineChoice::Auto => Engine::Auto,
            EngineChoice::Lr => Engine::Lr,
            EngineChoice::Glr => Engine::Glr,
            EngineChoice::Earley => Engine::Earley,
            EngineChoice::Cyk => Engine::Cyk,
            EngineChoice::Ll => Engine::Ll,
        })
    }

    pub fn fallback(&self) -> Option<Fallback> {
        self.fallback.map(|fallback| match fallback {
            FallbackChoice::Glr => Fallback::Glr,
            FallbackChoice::Earley => Fallback::Earley,
            FallbackChoice::Cyk => Fallback::Cyk,
        })
    }

    pub fn options(&self, limits: &Limits) -> ParserOptions {
        let options = ParserOptions::new().engine(self.engine()).all_readings(self.all_readings);
        let options = self.fallback().into_iter().fold(options, ParserOptions::fallback);
        let options = options.table(self.table.kind()).limits(limits.clone());
        match self.k {
            Some(k) => options.lookahead(k),
            None => options,
        }
    }

    /// Builds the parser, and reports its warnings.
    pub fn build(&self, grammar: &Grammar, context: &mut Context) -> Result<Parser, Failure> {
        let options = self.options(&context.limits);
        let parser = Progress::during("building the table", || options.build(grammar))?;
        context.report_doubts(parser.warnings());
        Ok(parser)
    }
}

#[derive(clap::ValueEnum, serde::Deserialize, Clone, Copy)]
#[serde(rename_all = "kebab-case")]
pub(super) enum EngineChoice {
    Auto,
    Lr,
    Glr,
    Earley,
    Cyk,
    Ll,
}

#[derive(clap::ValueEnum, serde::Deserialize, Clone, Copy)]
#[serde(rename_all = "kebab-case")]
pub(super) enum FallbackChoice {
    Glr,
    Earley,
    Cyk,
}

#[derive(clap::ValueEnum, serde::Deserialize, Clone, Copy)]
#[serde(rename_all = "kebab-case")]
pub(super) enum TableChoice {
    Auto,
    Lr0,
    Slr,
    Lalr,
    Ielr,
    Lr1,
}
