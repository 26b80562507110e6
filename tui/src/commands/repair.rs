//! `parse --recover` for a grammar that has no `error` rules.
