//! The memory limit of a whole command, which the allocator enforces.
//!
//! It goes by the memory that the process really holds, and not by what it asked for: a large vector
//! has up to half of its room untouched. Asking the system is slow, so a thread does so only each time
//! it has asked for another share of the limit. The engine's own checks count single structures, and
//! give better advice; the slack lets them come first.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use glrdbg_app::print::text::byte_size;
use glrdbg_app::print::{Theme, report};
use glrdbg_app::{Failure, Status, how_to_raise};
use glrdbg_engine::{Limit, Limits};

use crate::guard::end_with;

/// The process may pass the limit by an eighth, and by this much more.
const SLACK: u64 = 4 << 20;

/// The system is asked about this often while the limit is used up, but not for fewer bytes than `LEAST_STEP`.
const STEPS: u64 = 32;
const LEAST_STEP: u64 = 256 << 10;

struct Bound {
    /// The most that the process may hold, without any [`Allowance`].
    bytes: u64,
    step: u64,
    refusal: String,
}

static BOUND: OnceLock<Bound> = OnceLock::new();
static ALLOWED_MORE: AtomicU64 = AtomicU64::new(0);

thread_local! {
    /// How many more bytes this thread may ask for before it looks at the process again.
    static CREDIT: Cell<u64> = const { Cell::new(0) };
}

/// From now on, the process ends with status 3 if it grows by more than the memory limit.
pub fn limit_memory(limits: &Limits, theme: Theme) {
    let limit = limits.get(Limit::Memory);
    let message = format!("the job would pass the memory limit of {}", byte_size(limit));
    let failure = Failure::limit(message).with_help(how_to_raise(Limit::Memory, limit));
    let _ = BOUND.set(Bound {
        bytes: limit.saturating_add(limit / 8 + SLACK + resident().unwrap_or(0)),
        step: (limit / STEPS).max(LEAST_STEP),
        refusal: report::render_folded(&failure.diagnostics, theme),
    });
}

/// While this lives, the process may hold so many more bytes.
pub struct Allowance(u64);

impl Allowance {
    pub fn of(bytes: u64) -> Self {
        // No machine has this much, and many such allowances still add up without overflow.
        let bytes = bytes.min(1 << 48);
        ALLOWED_MORE.fetch_add(bytes, Ordering::Relaxed);
        Allowance(bytes)
    }
}

impl Drop for Allowance {
    fn drop(&mut self) {
        ALLOWED_MORE.fetch_sub(self.0, Ordering::Relaxed);
    }
}

/// Notes a request for `bytes` more, of which `filled` are expected to be touched at once.
#[inline]
fn charge(bytes: usize, filled: usize) {
    match CREDIT.get().checked_sub(bytes as u64) {
        Some(left) => CREDIT.set(left),
        None => check(filled as u64),
    }
}

#[cold]
fn check(coming: u64) {
    let Some(bound) = BOUND.get() else { return CREDIT.set(LEAST_STEP) };
    CREDIT.set(bound.step);
    let allowed = bound.bytes.saturating_add(ALLOWED_MORE.load(Ordering::Relaxed));
    if resident().unwrap_or(0) + coming > allowed {
        end_with(Status::Limit, &bound.refusal);
    }
}

/// The bytes of the process that are in memory, without the pages of its code. Allocates nothing.
#[cfg(target_os = "linux")]
fn resident() -> Option<u64> {
    use std::io::Read;

    let mut buffer = [0; 160];
    let length = std::fs::File::open("/proc/self/statm").ok()?.read(&mut buffer).ok()?;
    let mut pages = str::from_utf8(&buffer[..length]).ok()?.split(' ').map(str::parse::<u64>);
    let (resident, of_files) = (pages.nth(1)?.ok()?, pages.next()?.ok()?);
    Some(resident.saturating_sub(of_files) * rustix::param::page_size() as u64)
}

#[cfg(not(target_os = "linux"))]
fn resident() -> Option<u64> {
    memory_stats::memory_stats().map(|stats| stats.physical_mem as u64)
}

/// The system's allocator, but one that ends with a message and status 3 past the limit, and where
/// Rust would abort.
pub struct Allocator;

// SAFETY: every call goes to `System` unchanged, and a failure exits without unwinding.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        charge(layout.size(), layout.size());
        granted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        charge(layout.size(), layout.size());
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, old: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // A vector that doubles may never use its new half. One that grows by more needs the rest.
        charge(size.saturating_sub(layout.size()), size.saturating_sub(2 * layout.size()));
        granted(unsafe { System.realloc(old, layout, size) })
    }

    unsafe fn dealloc(&self, old: *mut u8, layout: Layout) {
        unsafe { System.dealloc(old, layout) }
    }
}

#[inline]
fn granted(memory: *mut u8) -> *mut u8 {
    if memory.is_null() {
        end_with(
            Status::Limit,
            "error[limit]: out of memory: the system's limit is reached\n  \
             = raise it (ulimit -v, or the container's limit), or split the job\n",
        );
    }
    memory
}
