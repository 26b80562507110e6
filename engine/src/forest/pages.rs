//! Growth of vectors that may become very large.

use crate::limits::{Limit, Limits};

/// Below this, a huge page would waste more than it saves.
const LARGE_BYTES: usize = 4 << 20;

/// Makes room for `additional` elements, on huge pages once the vector is large: page faults are
/// otherwise a third of a deterministic parse.
#[inline]
pub(crate) fn reserve_large<T>(vector: &mut Vec<T>, additional: usize) {
    if vector.capacity() - vector.len() < additional {
        grow(vector, additional);
    }
}

/// Makes room on huge pages for a guess. If the address space is short, nothing happens.
pub(crate) fn expect_large<T>(vector: &mut Vec<T>, additional: usize, limits: &Limits) {
    // A guess must not be what passes the memory limit.
    let most = limits.get(Limit::Memory) / 8 / size_of::<T>() as u64;
    let additional = most.min(additional as u64) as usize;
    if can_spare(additional.saturating_mul(size_of::<T>()))
        && vector.try_reserve(additional).is_ok()
    {
        advise_huge_pages(vector);
    }
}

/// Whether a guess of this size leaves plenty of address space for what is really needed. It asks
/// the system itself, since a program's allocator may take any refusal for fatal.
#[cfg(target_os = "linux")]
fn can_spare(bytes: usize) -> bool {
    const PLENTY: usize = 8;
    if bytes < LARGE_BYTES {
        return true;
    }
    let length = bytes.saturating_mul(PLENTY);
    let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
    // SAFETY: the mapping is new, is never accessed, and is removed at once.
    unsafe {
        let probe = libc::mmap(std::ptr::null_mut(), length, libc::PROT_NONE, flags, -1, 0);
        probe != libc::MAP_FAILED && libc::munmap(probe, length) == 0
    }
}

#[cfg(not(target_os = "linux"))]
fn can_spare(bytes: usize) -> bool {
    use std::alloc::{GlobalAlloc, Layout, System};
    // Such systems may count all that is reserved, so the probe asks for no more than twice the guess.
    let Ok(layout) = Layout::array::<u8>(bytes.saturating_mul(2)) else { return false };
    // SAFETY: the layout is not empty, and the block is never accessed and is freed at once.
    bytes < LARGE_BYTES
        || unsafe {
            let probe = std::hint::black_box(System.alloc(layout));
            if !probe.is_null() {
                System.dealloc(probe, layout);
            }
            !probe.is_null()
        }
}

#[cold]
fn grow<T>(vector: &mut Vec<T>, additional: usize) {
    vector.reserve(additional);
    advise_huge_pages(vector);
}

#[cfg(target_os = "linux")]
fn advise_huge_pages<T>(vector: &mut Vec<T>) {
    const PAGE: usize = 4096;
    let bytes = vector.capacity() * size_of::<T>();
    if bytes >= LARGE_BYTES {
        // Whole pages, so that the allocator's mapping stays in one piece and can still be remapped.
        let start = vector.as_mut_ptr().cast::<libc::c_void>();
        let before = start.addr() % PAGE;
        // SAFETY: the advice changes how pages are backed, never what they hold, and every page in
        // the range holds part of the vector. A refusal leaves all as it was.
        unsafe {
            libc::madvise(start.wrapping_byte_sub(before), before + bytes, libc::MADV_HUGEPAGE)
        };
    }
}

#[cfg(not(target_os = "linux"))]
fn advise_huge_pages<T>(_vector: &mut Vec<T>) {}
