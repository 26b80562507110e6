//! Pictures of trees, forests, automata and stacks: one small graph model, written as DOT or SVG.

mod canvas;
mod dot;
mod forest_layout;
mod geometry;
mod graph;
mod grid_layout;
mod lanes;
mod layout;
mod stack;
mod svg;

use std::io::Write;

use crate::failure::Failure;
pub use canvas::Canvas;
pub use graph::{Direction, Figure, Graph, NodeId, Tone};
pub use lanes::{Lanes, MOST_EDGES};
pub use stack::{stack_picture, text_between};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PictureFormat {
    Dot,
    Svg,
}

impl Graph {
    pub fn write(&self, format: PictureFormat, out: &mut impl Write) -> Result<(), Failure> {
        match format {
            PictureFormat::Dot => dot::write(self, out)?,
            PictureFormat::Svg => svg::write(self, &layout::of(self)?, out)?,
        }
        Ok(())
    }
}
