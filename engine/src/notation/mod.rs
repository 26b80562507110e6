//! Readers that lower each notation to a grammar.
