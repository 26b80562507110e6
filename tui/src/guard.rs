//! The limits that the engine cannot keep itself: time, the memory of output, and the memory that the system grants.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::{self, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicI64, Ordering};
use std::thread;
use std::time::Duration;

use glrdbg_engine::{Cancel, Limit, Limits};

use crate::failure::{EXPIRED, Failure, Status};
use crate::print::{Theme, progress, report};

/// How long cancelled work has to end by itself, which lets finished results reach the output.
const GRACE: Duration = Duration::from_millis(250);

/// Whether output is being written, and how many more bytes that may take.
static IS_BOUNDED: AtomicBool = AtomicBool::new(false);
static ROOM: AtomicI64 = AtomicI64::new(0);

static BEFORE_EXIT: OnceLock<fn()> = OnceLock::new();

/// Has `restore` run if the process must end at once, with no unwinding.
pub fn on_sudden_exit(restore: fn()) {
    let _ = BEFORE_EXIT.set(restore);
}

/// Raises `cancel` after `time`, and ends the process if that does not stop the work.
pub fn start_clock(time: Duration, cancel: Cancel, theme: Theme) -> Result<(), Failure> {
    let watch = move || {
        thread::sleep(time);
        let _ = EXPIRED.set(time);
        cancel.cancel();
        thread::sleep(GRACE);
        let message = report::render_folded(&Failure::cancelled().diagnostics, theme);
        progress::erase_if_free();
        exit_at_once(&message);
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

/// Runs `write`, and ends the process if it comes to hold more than the memory limit. That bounds
/// every format at once, whatever it builds before it prints.
pub fn bound_output<T>(limits: &Limits, write: impl FnOnce() -> T) -> T {
    ROOM.store(limits.get(Limit::Memory).try_into().unwrap_or(i64::MAX / 2), Ordering::Relaxed);
    IS_BOUNDED.store(true, Ordering::Relaxed);
    let result = write();
    IS_BOUNDED.store(false, Ordering::Relaxed);
    result
}

#[inline]
fn account(old_size: usize, new_size: usize) {
    if IS_BOUNDED.load(Ordering::Relaxed) {
        let growth = new_size as i64 - old_size as i64;
        if ROOM.fetch_sub(growth, Ordering::Relaxed) < growth {
            IS_BOUNDED.store(false, Ordering::Relaxed);
            progress::erase_if_free();
            exit_at_once(
                "error: the output would pass the memory limit\n  = raise it with --max-memory SIZE, or ask for less\n",
            );
        }
    }
}

/// The system's allocator, but one that ends with a message and status 3 where Rust would abort.
pub struct Allocator;

// SAFETY: every call goes to `System` unchanged, and a failure exits without unwinding.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        account(0, layout.size());
        granted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        account(0, layout.size());
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, old: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        account(layout.size(), size);
        granted(unsafe { System.realloc(old, layout, size) })
    }

    unsafe fn dealloc(&self, old: *mut u8, layout: Layout) {
        account(layout.size(), 0);
        unsafe { System.dealloc(old, layout) }
    }
}

#[inline]
fn granted(memory: *mut u8) -> *mut u8 {
    if memory.is_null() {
        progress::erase_if_free();
        exit_at_once(
            "error: out of memory: the system's limit is reached\n  \
             = raise it (ulimit -v, or the container's limit), or split the job\n",
        );
    }
    memory
}

/// Allocates nothing.
#[cold]
fn exit_at_once(message: &str) -> ! {
    // The hook may itself run out of memory, and must then not run again.
    static RESTORED: AtomicBool = AtomicBool::new(false);
    static TOLD: AtomicBool = AtomicBool::new(false);
    if let Some(restore) = BEFORE_EXIT.get().filter(|_| !RESTORED.swap(true, Ordering::Relaxed)) {
        restore();
    }
    let mut stderr = io::stderr().lock();
    if !TOLD.swap(true, Ordering::Relaxed) {
        let _ = stderr.write_all(message.as_bytes());
    }
    std::process::exit(Status::Limit as i32)
}
