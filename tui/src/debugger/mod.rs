//! The full-screen debugger.
//!
//! `update` applies an event to the `State` and asks for effects; `view` draws the state and changes
//! nothing; `runtime` carries the effects out. A folder imports only from those on its left:
//!
//! ```text
//! screen → forest → controls → model → panes → view → update → runtime
//! ```

mod controls;
mod forest;
mod model;
mod panes;
mod runtime;
mod screen;
mod update;
mod view;

#[cfg(test)]
mod tests;

pub use controls::breakpoint::Breakpoint;
pub use model::session::{Built, Session, Setup};
pub use model::state::{Given, State};
pub use runtime::event_loop::run;
pub use runtime::watch::{Settings, Watch};
