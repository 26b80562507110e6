//! Groups of flags that several commands flatten into their own.

mod deny;
mod global;
mod parser;
mod sources;

pub use deny::{DenyArgs, Finding};
pub use global::{GlobalArgs, seconds};
pub use parser::{ParserArgs, TableArgs};
pub use sources::{GrammarArgs, InputArgs};

#[derive(clap::Args, Clone)]
pub struct JsonArgs {
    /// Print each result as one line of JSON
    #[arg(long)]
    pub json: bool,
}
