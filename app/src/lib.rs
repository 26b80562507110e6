//! The commands of glrdbg as a library, under its command line and its debugger.
//!
//! A [`Request`] is plain data. An [`App`] runs it on a [`System`], which is its only way to files
//! and the clock, and hands over typed responses, or prints them as text, JSON or a picture.
//!
//! ```
//! use std::sync::Arc;
//!
//! use glrdbg_app::commands::parse::ParseRequest;
//! use glrdbg_app::{App, MemorySystem};
//!
//! let system = MemorySystem::default().with("sum.cfg", "E -> E + E | n");
//! let request = r#"{"grammar": {"path": "sum.cfg"}, "text": "n + n + n"}"#;
//! let request: ParseRequest = serde_json::from_str(request).unwrap();
//! let mut trees = Vec::new();
//! let status = App::new(Arc::new(system)).run(&request, &|_message| {}, &mut |verdict| {
//!     trees.push(serde_json::to_value(verdict).unwrap()["trees"].clone());
//!     Ok(())
//! });
//! assert!(status.is_ok() && trees == ["2"]);
//! ```

#[macro_use]
mod macros;

pub mod cases;
pub mod commands;
mod context;
mod failure;
pub mod handout;
pub mod load;
pub mod options;
mod parallel;
pub mod picture;
pub mod print;
mod project;
mod request;
pub mod steps;
mod system;
pub mod tree;

pub use context::Context;
pub use failure::{Failure, Outcome, Status, how_to_raise};
pub use project::Project;
pub use request::{Request, Respond};
pub use system::{App, FileKind, Guard, MemorySystem, Metadata, ProgressLine, System};
