//! What a user can ask for: keys, commands, breakpoints and edits.

pub mod action;
pub mod breakpoint;
pub mod command;
pub mod editor;
pub mod keys;
