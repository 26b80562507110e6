//! The parsers. Each takes tokens in batches, writes the one kind of forest, and tells an observer.

#[cfg(feature = "compiler")]
mod build;
mod chart;
mod comments;
mod conditions;
mod dense_table;
mod disambiguation;
mod driver;
mod dropped;
mod errors;
mod evaluator;
#[cfg(feature = "antlr")]
mod false_predicates;
mod first;
mod generated;
mod glr;
mod hooks;
mod ll;
mod lr;
mod observer;
mod options;
mod pair_map;
mod parser;
mod plan;
mod rivals;
mod run;
mod session;
mod steering;
#[cfg(feature = "stored")]
mod stored;
mod streaming;
mod tokens;

pub use comments::{Comment, Comments};
pub use errors::mistake::{Edit, Mistake};
#[cfg(feature = "explain")]
pub use errors::reasons::Reason;
pub use errors::recovery::{Recovery, RepairedForest};
#[cfg(feature = "explain")]
pub(crate) use errors::{reasons::reasons, repair::repair};
pub use evaluator::Evaluator;
pub(crate) use glr::{Actions, Checkpoint, Heads, Recogniser, VertexId};
pub use hooks::{Expected, Hooks};
pub(crate) use observer::{Event, Observer, Outcome};
pub use options::{Fallback, ParserOptions};
pub use parser::Parser;
pub(crate) use plan::Method;
pub(crate) use run::Run;
pub use session::Session;
pub use tokens::{Lexer, Token, TokenError, Tokens};
