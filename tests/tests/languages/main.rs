//! Lexing in context, restrictions, preferences and shape: on random grammars against the
//! brute-force parser, and on small examples. Each holds on every engine and table.

mod context;
mod cuts;
mod preferences;
mod repairs;
mod restrictions;
mod shape;
mod support;
mod tokens;
