//! Ending the process at once, for a limit or a signal, with the terminal restored and no file half written.

use std::cell::Cell;
use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread;
use std::time::Duration;

use glrdbg_app::print::{Theme, report};
use glrdbg_app::{Failure, Status};
use glrdbg_engine::Error;

use crate::progress;

/// How long cancelled work has to end by itself, which lets finished results reach the output.
const GRACE: Duration = Duration::from_millis(250);

/// Ends the process if the app's own cancellation after `time` does not stop the work.
pub fn enforce_timeout(time: Duration, theme: Theme) -> Result<(), Failure> {
    let watch = move || {
        thread::sleep(time.saturating_add(GRACE));
        let failure = Failure::from(Error::Cancelled).with_timeout(time);
        end_with(Status::Limit, &report::render_folded(&failure.diagnostics, theme));
    };
    let spawned = thread::Builder::new().stack_size(128 << 10).spawn(watch);
    spawned
        .map(drop)
        .map_err(|error| Failure::limit(format!("cannot start the clock for --timeout: {error}")))
}

static BEFORE_EXIT: OnceLock<fn()> = OnceLock::new();

/// Held while a file is written, and by the thread that ends the process.
static EXIT_LOCK: Mutex<()> = Mutex::new(());

thread_local! {
    /// Memory can run out on the thread that holds `EXIT_LOCK`, which must then not wait for itself.
    static HOLDS_LOCK: Cell<bool> = const { Cell::new(false) };
}

/// Has `restore` run if a limit or a signal ends the process. It must not allocate.
pub fn on_sudden_exit(restore: fn()) -> io::Result<()> {
    let _ = BEFORE_EXIT.set(restore);
    watch_signals()
}

/// Runs `write` to its end, even if a signal comes or the time is up meanwhile.
pub fn uninterrupted(write: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
    watch_signals()?;
    let _lock = lock_exit();
    let written = write();
    HOLDS_LOCK.set(false);
    written
}

/// Writes `message` to standard error, and exits. Allocates nothing.
#[cold]
pub fn end_with(status: Status, message: &str) -> ! {
    let _lock = lock_exit();
    clean_up();
    let _ = io::stderr().write_all(message.as_bytes());
    std::process::exit(status as i32)
}

fn lock_exit() -> Option<MutexGuard<'static, ()>> {
    (!HOLDS_LOCK.replace(true)).then(|| EXIT_LOCK.lock().unwrap_or_else(PoisonError::into_inner))
}

fn clean_up() {
    progress::erase_if_free();
    if let Some(restore) = BEFORE_EXIT.get() {
        restore();
    }
}

#[cfg(unix)]
fn watch_signals() -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};
    use std::sync::atomic::{AtomicBool, Ordering};

    static IS_WATCHING: AtomicBool = AtomicBool::new(false);
    if IS_WATCHING.swap(true, Ordering::Relaxed) {
        return Ok(());
    }
    let mut signals =
        signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ])?;
    let watch = move || {
        // Under `ulimit -f` a write must fail, and not end the process.
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            let _lock = lock_exit();
            // No frame may be drawn on the restored terminal.
            let _screen = BEFORE_EXIT.get().map(|_| io::stdout().lock());
            clean_up();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(watch).map(drop)
}

#[cfg(not(unix))]
fn watch_signals() -> io::Result<()> {
    Ok(())
}
