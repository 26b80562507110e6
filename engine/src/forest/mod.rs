//! Every reading of an input.
