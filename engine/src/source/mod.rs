//! Texts, places in them, and messages about those places.

mod code;
mod diagnostic;
mod place;
mod quote;
#[cfg(feature = "render")]
mod render;

use std::sync::{Arc, OnceLock};

pub use code::Code;
pub use diagnostic::{Diagnostic, Severity};
#[cfg(feature = "compiler")]
pub(crate) use place::Excerpt;
pub(crate) use place::LineCounter;
pub use place::Place;
pub(crate) use quote::{did_you_mean, quoted, shortened, write_quoted};

/// The text of a grammar or lexer, with the name that messages give it. Cheap to clone.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub struct Source(Arc<Text>);

#[derive(Debug)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
struct Text {
    name: String,
    text: String,
    /// Built on first use, so that many warnings do not each count lines from the top.
    #[cfg_attr(feature = "stored", serde(skip))]
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    /// A text named `name`. The name's extension, if it has one, tells the notation.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let mut text = text.into();
        if text.starts_with('\u{feff}') {
            text.remove(0);
        }
        Source(Arc::new(Text { name: name.into(), text, line_starts: OnceLock::new() }))
    }

    /// The name that messages give this text.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The text, after any byte order mark.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    pub(crate) fn place(&self, range: std::ops::Range<usize>) -> Place {
        let starts = self.0.line_starts.get_or_init(|| place::line_starts(self.text()).collect());
        let line = starts.partition_point(|&start| start <= range.start);
        Place::on_line(self.text(), range, line, starts[line - 1]).in_file(self.name())
    }
}

/// A stretch of one of a grammar's sources.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Span {
    /// Index into the grammar's sources: 0 is the grammar, the rest are lexers.
    pub(crate) source: u32,
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    pub(crate) fn new(source: u32, range: std::ops::Range<usize>) -> Self {
        Span { source, start: range.start as u32, end: range.end as u32 }
    }

    pub(crate) fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    pub(crate) fn place(self, sources: &[Source]) -> Place {
        sources[self.source as usize].place(self.range())
    }
}
