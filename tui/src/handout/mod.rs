//! Handouts: tables, lines and trees, written as a LaTeX document or as Markdown.

mod document;
mod format;
mod latex;
mod markdown;
mod steps;
mod tables;

pub use document::{Handout, Table};
pub use format::{Markup, PageFormat};
