//! What the peers share. None of them frees its tree, as glrdbg and the baselines do not.

pub type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

/// The path in the program's argument at this place, from 1.
pub fn path(place: usize) -> Fallible<std::ffi::OsString> {
    Ok(std::env::args_os().nth(place).ok_or("too few files are named")?)
}
