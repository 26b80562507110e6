//! What the tests share: a brute-force parser, random grammars, and the comparison with the engines.

mod bnf;
mod canonical;
pub mod compare;
pub mod native;
mod oracle;
pub mod pty;
pub mod random;
pub mod screenshot;
pub mod sugared;
pub mod yacc;

pub use bnf::Bnf;
pub use canonical::Canonical;
pub use oracle::{Answer, Referee, Step, Trees, Unrestricted, parse};

#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct LibraryPage;

#[cfg(doctest)]
#[doc = include_str!("../../engine/README.md")]
struct EngineReadme;
