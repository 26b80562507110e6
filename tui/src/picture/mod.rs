//! Pictures of trees, forests, automata and stacks: one small graph model, written as DOT or SVG.

mod dot;
mod forest_layout;
mod format;
mod geometry;
mod graph;
mod grid_layout;
mod lanes;
mod layout;
mod stack;
mod svg;

pub use format::PictureFormat;
pub use graph::{Direction, Figure, Graph, NodeId, Tone};
pub use lanes::{Lanes, MOST_EDGES};
pub use stack::{stack_picture, text_between};
