//! Growth of vectors that may become very large.

/// Below this, a huge page would waste more than it saves.
#[cfg(target_os = "linux")]
const LARGE_BYTES: usize = 4 << 20;

/// Makes room for `additional` elements, on huge pages once the vector is large: page faults are
/// otherwise a third of a deterministic parse.
#[inline]
pub(crate) fn reserve_large<T>(vector: &mut Vec<T>, additional: usize) {
    if vector.capacity() - vector.len() < additional {
        grow(vector, additional);
    }
}

/// As [`reserve_large`], for a guess: if the address space is short, nothing happens.
pub(crate) fn expect_large<T>(vector: &mut Vec<T>, additional: usize) {
    if vector.try_reserve(additional).is_ok() {
        advise_huge_pages(vector);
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
