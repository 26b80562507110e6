//! Tests of the `glrdbg` binary, run as a user runs it.

mod saving;
mod support;

mod bench;
mod cases;
mod check;
mod conditions;
mod course;
mod cures;
mod damage;
mod diagnostics;
mod explain;
mod fixes;
mod generate;
mod handouts;
mod languages;
mod limits;
mod loading;
mod manual;
mod notations;
mod parse;
mod project;
mod real_grammars;
#[cfg(feature = "reference")]
mod reference_answers;
mod tables;
mod terminal;
mod text;
mod tokens;
mod trace;
mod trees;
mod workbench;
