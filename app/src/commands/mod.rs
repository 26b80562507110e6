//! The commands, each with its request and its responses.

pub mod bench;
pub mod check;
pub mod derive;
pub mod examples;
pub mod explain;
pub mod generate;
pub mod parse;
pub mod pda;
pub mod regex;
pub mod repair;
pub mod tables;
pub mod test;
pub mod tokens;
pub mod trace;
pub mod transform;
pub mod trees;
pub mod workbench;
