//! The formats that go onto a page.

use std::io::{self, Write};

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::document::Handout;
use super::{latex, markdown};
use crate::picture::PictureFormat;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Markup {
    Latex,
    Markdown,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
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

impl PageFormat {
    /// Reads the flag of a command that has no picture.
    pub fn of_handouts() -> impl TypedValueParser<Value = PageFormat> {
        let named =
            |name: String| if name == "latex" { PageFormat::Latex } else { PageFormat::Markdown };
        PossibleValuesParser::new(["latex", "markdown"]).map(named)
    }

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
