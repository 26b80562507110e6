//! Writing for a terminal or a pipe.

mod columns;
pub(crate) mod grid;
pub mod json;
mod offsets;
mod output;
pub mod report;
pub mod text;
mod theme;

pub use columns::Columns;
pub use offsets::Offsets;
pub use output::{Message, Output};
pub use theme::{Role, Theme};
