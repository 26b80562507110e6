//! The full-screen debugger.
//!
//! `update` applies an event to the `State` and asks for effects; `view` draws the state and changes
//! nothing. Only `event_loop` and what it calls touch the terminal, files, threads or the clock.

mod action;
mod breakpoint;
mod command;
mod editor;
mod event_loop;
mod export;
mod folds;
mod goal;
mod jobs;
mod keys;
mod layout;
mod outline;
mod overlay;
mod panes;
mod reading;
mod session;
mod state;
mod terminal;
mod theme;
mod update;
mod view;
mod watch;
mod whole_tree;
mod wrap;

#[cfg(test)]
mod tests;

pub use breakpoint::Breakpoint;
pub use event_loop::run;
pub use session::{Built, Session, Setup};
pub use state::{Given, State};
pub use watch::Watch;
