//! What the benchmarks share.

pub mod inputs;
pub mod process;
