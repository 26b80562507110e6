//! General parsing from grammars read at run time.

// The stations, in the order that data flows. Each imports only from those above it.
mod ids;
mod limits;
mod source;

mod error;

mod grammar;

mod notation;

mod analysis;

mod lexer;

mod table;

mod ll;

mod forest;

mod parse;

pub mod inspect;

pub mod trace;

pub mod explain;

pub mod workbench;

pub use error::{Error, SyntaxError};
pub use forest::*;
pub use grammar::{Grammar, Notation, Rule};
pub use lexer::*;
pub use limits::{Cancel, Limit, LimitError, Limits};
pub use notation::*;
pub use parse::*;
pub use source::{Diagnostic, Excerpt, Place, Severity, Source};
pub use table::*;
