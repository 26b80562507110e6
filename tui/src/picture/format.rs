//! The formats that a picture is written in.

use std::io::Write;

use super::graph::Graph;
use super::{dot, layout, svg};
use crate::failure::{Failure, Status};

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
                Err(Failure::new(Status::Limit, message)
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
