//! The full-screen debugger.
//!
//! `update` applies an event to the `State` and asks for effects; `view` draws the state and changes
//! nothing; `runtime` carries the effects out. A folder imports only from those on its left:
//!
//! ```text
//! screen → forest → controls → model → panes → view → update → runtime → open
//! ```

mod controls;
mod forest;
mod model;
mod open;
mod panes;
mod runtime;
mod screen;
mod update;
mod view;

pub use open::{DebugArgs, open};

#[cfg(test)]
mod tests;
