//! A parse, step by step.
