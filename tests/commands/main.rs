//! Tests of the `glrdbg` binary, run as a user runs it.

mod support;

mod bench;
mod check;
mod explain;
mod generate;
mod notations;
mod real_grammars;
mod tables;
mod terminal;
mod tokens;
mod trace;
mod workbench;
