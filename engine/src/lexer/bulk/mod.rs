//! Scanning long inputs in [`blocks`], with no branch for each byte.

pub(super) mod blocks;
mod chunk;
mod columns;
mod masks;
pub(super) mod restarts;
pub(super) mod short;
#[cfg(target_arch = "x86_64")]
mod wide;
