//! From tokens back to text, for examples, repairs and generated sentences.

mod samples;
pub(super) mod speller;
