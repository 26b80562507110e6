//! Scanning long inputs in [`blocks`], with no branch for each byte.

pub(super) mod blocks;
mod chunk;
mod columns;
pub(super) mod restarts;
#[cfg(target_arch = "x86_64")]
mod wide;
