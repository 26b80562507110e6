//! All that touches the terminal, files, threads or the clock.

pub mod event_loop;
pub mod export;
pub mod terminal;
pub mod watch;
pub mod workers;
