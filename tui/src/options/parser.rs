//! The choice of engine and table.

use glrdbg_engine::{Engine, Fallback, Grammar, Limits, Parser, ParserOptions, TableKind};

use crate::context::Context;
use crate::failure::Failure;
use crate::print::Progress;

#[derive(clap::Args, Clone)]
pub struct TableArgs {
    /// The kind of LR table; auto is the smallest that acts as canonical LR(1) does
    #[arg(long, value_name = "KIND", default_value = "auto", help_heading = "Parser")]
    table: TableChoice,
}

impl TableArgs {
    pub fn kind(&self) -> TableKind {
        match self.table {
            TableChoice::Auto => TableKind::Auto,
            TableChoice::Lr0 => TableKind::Lr0,
            TableChoice::Slr => TableKind::Slr,
            TableChoice::Lalr => TableKind::Lalr,
            TableChoice::Ielr => TableKind::Ielr,
            TableChoice::Lr1 => TableKind::Lr1,
        }
    }
}

#[derive(clap::Args, Clone)]
pub struct ParserArgs {
    /// The parsing method; auto is deterministic until it meets a conflict
    #[arg(long, default_value = "auto", help_heading = "Parser")]
    engine: EngineChoice,

    /// What the auto engine calls on at a conflict [default: glr, or earley where that is far cheaper]
    #[arg(long, value_name = "ENGINE", help_heading = "Parser")]
    fallback: Option<FallbackChoice>,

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
    pub fn engine(&self) -> Engine {
        match self.engine {
            EngineChoice::Auto => Engine::Auto,
            EngineChoice::Lr => Engine::Lr,
            EngineChoice::Glr => Engine::Glr,
            EngineChoice::Earley => Engine::Earley,
            EngineChoice::Cyk => Engine::Cyk,
            EngineChoice::Ll => Engine::Ll,
        }
    }

    pub fn options(&self, limits: &Limits) -> ParserOptions {
        let options = ParserOptions::new().engine(self.engine()).all_readings(self.all_readings);
        let options = match self.fallback {
            None => options,
            Some(FallbackChoice::Glr) => options.fallback(Fallback::Glr),
            Some(FallbackChoice::Earley) => options.fallback(Fallback::Earley),
            Some(FallbackChoice::Cyk) => options.fallback(Fallback::Cyk),
        };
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

#[derive(clap::ValueEnum, Clone, Copy)]
enum EngineChoice {
    Auto,
    Lr,
    Glr,
    Earley,
    Cyk,
    Ll,
}

#[derive(clap::ValueEnum, Clone, Copy)]
enum FallbackChoice {
    Glr,
    Earley,
    Cyk,
}

#[derive(clap::ValueEnum, Clone, Copy)]
enum TableChoice {
    Auto,
    Lr0,
    Slr,
    Lalr,
    Ielr,
    Lr1,
}
