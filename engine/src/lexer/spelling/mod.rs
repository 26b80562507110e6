//! From tokens back to text, for examples, repairs and generated sentences.

mod memo;
pub(super) mod samples;
mod search;
pub(super) mod speller;
