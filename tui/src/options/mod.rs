//! Groups of flags that several commands flatten into their own.

mod deny;
mod global;
mod parser;
pub mod project;

pub use crate::load::{GrammarArgs, InputArgs};
pub use deny::{DenyArgs, Finding};
pub use global::{GlobalArgs, seconds};
pub use parser::{ParserArgs, TableArgs};

#[derive(clap::Args, Clone)]
pub struct JsonArgs {
    /// Print each result as one line of JSON
    #[arg(long)]
    pub json: bool,
}

/// Reads a flag's value that counts from 1.
pub fn from_one(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|&number| number > 0).ok_or("write a whole number above 0")
}
