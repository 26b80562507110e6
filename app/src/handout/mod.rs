//! Handouts: tables, lines and trees, written as a LaTeX document or as Markdown.

mod document;
mod latex;
mod markdown;
mod sections;

use std::io::{self, Write};

use crate::picture::PictureFormat;
pub use document::{Handout, Table};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Markup {
    Latex,
    Markdown,
}

choice! {
    pub enum PageFormat {
        /// A picture in Graphviz's language
        Dot,
        /// A picture that needs no other tool
        Svg,
        /// A handout, as a whole LaTeX document
        Latex,
        /// A handout in Markdown
        Markdown,
    }
}

impl PageFormat {
    pub fn picture(self) -> Option<PictureFormat> {
        match self {
            PageFormat::Dot => Some(PictureFormat::Dot),
            PageFormat::Svg => Some(PictureFormat::Svg),
            PageFormat::Latex | PageFormat::Markdown => None,
        }
    }

    pub fn markup(self) -> Option<Markup> {
        match self {
            PageFormat::Latex => Some(Markup::Latex),
            PageFormat::Markdown => Some(Markup::Markdown),
            PageFormat::Dot | PageFormat::Svg => None,
        }
    }
}

impl Handout {
    pub fn write(&self, markup: Markup, out: &mut impl Write) -> io::Result<()> {
        match markup {
            Markup::Latex => latex::write(&self.blocks, out),
            Markup::Markdown => markdown::write(&self.blocks, out),
        }
    }
}
