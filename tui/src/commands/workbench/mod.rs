//! What `transform`, `regex` and `pda` share.
