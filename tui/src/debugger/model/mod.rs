//! The state, the events that change it, and the effects that it asks for.

pub mod effect;
pub mod event;
pub mod goal;
pub mod overlay;
pub mod question;
pub mod selection;
pub mod session;
pub mod state;
