//! What ends the process from outside its work: the clock, the memory limit and signals.

mod exit;
mod memory;

use std::thread;
use std::time::Duration;

use glrdbg_engine::Cancel;

use crate::failure::{EXPIRED, Failure, Status};
use crate::print::{Theme, report};
pub use exit::{end_with, on_sudden_exit, uninterrupted};
pub use memory::{Allocator, Allowance, limit_memory};

/// How long cancelled work has to end by itself, which lets finished results reach the output.
const GRACE: Duration = Duration::from_millis(250);

/// Raises `cancel` after `time`, and ends the process if that does not stop the work.
pub fn start_clock(time: Duration, cancel: Cancel, theme: Theme) -> Result<(), Failure> {
    let watch = move || {
        thread::sleep(time);
        let _ = EXPIRED.set(time);
        cancel.cancel();
        thread::sleep(GRACE);
        end_with(Status::Limit, &report::render_folded(&Failure::cancelled().diagnostics, theme));
    };
    let spawned = thread::Builder::new().stack_size(128 << 10).spawn(watch);
    spawned.map(drop).map_err(|error| {
        Failure::new(Status::Limit, format!("cannot start the clock for --timeout: {error}"))
    })
}

/// Fails if the time is up. For long loops outside the engine.
pub fn check_clock() -> Result<(), Failure> {
    EXPIRED.get().map_or(Ok(()), |_| Err(Failure::cancelled()))
}
