//! Writing for a terminal or a pipe.

mod columns;
pub mod edits;
pub mod grid;
mod output;
pub mod progress;
pub mod report;
pub mod text;
mod theme;

pub use columns::Columns;
pub use output::Output;
pub use progress::Progress;
pub use theme::{Role, Theme};
