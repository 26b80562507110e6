//! Pictures of trees, forests, automata and stacks: one small graph model, written as DOT or SVG.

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
pub use graph::{Direction, Figure, Graph, NodeId, Tone};
pub use lanes::{Lanes, MOST_EDGES};
pub use stack::{stack_picture, text_between};

/// A listing may be endless, and a picture is built whole.
const MOST_DOT_EDGES: usize = 5_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PictureFormat {
    Dot,
    Svg,
}

impl Graph {
    /// Fails as soon as a growing tree or forest is past what `format` can hold.
    pub fn check_growth(&self, format: PictureFormat) -> Result<(), Failure> {
        match format {
            PictureFormat::Svg => layout::check_growth(self),
            PictureFormat::Dot if self.edges.len() <= MOST_DOT_EDGES => Ok(()),
            PictureFormat::Dot => {
                let message = format!("a picture can hold at most {MOST_DOT_EDGES} edges");
                Err(Failure::limit(message)
                    .with_help("draw fewer trees or a shorter input, or use --format json"))
            }
        }
    }

    pub fn write(&self, format: PictureFormat, out: &mut impl Write) -> Result<(), Failure> {
        match format {
            PictureFormat::Dot => dot::write(self, out)?,
            PictureFormat::Svg => svg::write(self, &layout::of(self)?, out)?,
        }
        Ok(())
    }
}
