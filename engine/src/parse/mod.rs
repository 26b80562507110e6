//! The parsers. Each takes tokens in batches, writes the one kind of forest, and tells an observer.

mod chart;
mod context;
mod dense_table;
mod disambiguation;
mod errors;
mod glr;
mod ll;
mod lr;
mod observer;
mod options;
mod pair_map;
mod parser;
mod plan;
mod rival;
mod run;
mod session;
mod tokens;

#[cfg(feature = "explain")]
pub use errors::reasons::Reason;
pub use errors::recovery::Recovery;
#[cfg(feature = "explain")]
pub use errors::repair::{Edit, Mistake};
pub(crate) use glr::{Actions, Checkpoint, Heads, Recogniser, VertexId};
pub(crate) use observer::{Event, Observer, Outcome};
pub use options::{Fallback, ParserOptions};
pub use parser::Parser;
pub(crate) use plan::Method;
pub(crate) use run::Run;
pub use session::Session;
pub use tokens::{Lexer, Token, TokenError, Tokens};
