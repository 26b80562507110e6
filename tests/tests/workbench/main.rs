//! The workbench's constructions, against definitions worked out by brute force.

mod automata;
mod grammars;
mod lookaheads;
mod predictive;
mod pushdown;
mod sets;
mod support;
