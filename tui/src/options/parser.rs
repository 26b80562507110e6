//! The choice of engine and table.

use glrdbg_engine::TableKind;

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

    /// What the auto engine calls on at a conflict
    #[arg(long, value_name = "ENGINE", default_value = "glr", help_heading = "Parser")]
    fallback: FallbackChoice,

    #[command(flatten)]
    pub table: TableArgs,

    /// Tokens of lookahead for the ll engine
    #[arg(long, value_name = "K", help_heading = "Parser",
          value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(1..))]
    pub k: Option<usize>,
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
