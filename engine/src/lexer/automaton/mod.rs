//! A [`dfa`] over a small [`alphabet`], which the [`matcher`] runs, and [`backtracking`] where that cannot serve.

pub(super) mod alphabet;
pub(super) mod backtracking;
pub(super) mod dfa;
pub(super) mod matcher;
#[cfg(feature = "compiler")]
pub(super) mod progress;
mod threads;
pub(super) mod witnesses;
