//! Typed trees: Rust types for a grammar's rules, and a function that parses to them.
//!
//! A build script calls [`generate`], usually through the crate `glrdbg-build`. The rest is what the
//! generated code stands on. Nodes live in an [`Arena`], so patterns reach through them, and no tree is
//! too deep to drop.

#[cfg(feature = "compiler")]
mod counts;
#[cfg(feature = "compiler")]
mod model;
mod runtime;
#[cfg(feature = "compiler")]
mod write;

pub use runtime::{Arena, List, Span, TypedParser};
#[cfg(feature = "compiler")]
pub use write::generate;
