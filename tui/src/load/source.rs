//! One grammar or lexer file, in which bytes that are not UTF-8 are harmless where nothing reads them.

use std::path::Path;

use glrdbg_engine::{Diagnostic, Limits, Place, Source};

use super::bytes;
use super::decode::{self, Encoding};
use super::purpose::Purpose;
use crate::failure::Failure;

pub struct SourceFile {
    pub source: Source,
    strays: Vec<(usize, u8)>,
}

impl SourceFile {
    /// `encoding` applies only if the file is not UTF-8, since it may be meant for the input alone.
    pub fn read(
        path: &Path,
        purpose: Purpose,
        encoding: Option<Encoding>,
        limits: &Limits,
    ) -> Result<Self, Failure> {
        let name = bytes::name_of(path);
        let bytes = bytes::read(path, purpose, limits)?;
        let encoding = match Encoding::guess_utf16(&bytes) {
            Some(utf16) => utf16,
            None if str::from_utf8(&bytes).is_ok() && !decode::holds_nul(&bytes) => Encoding::UTF_8,
            None => encoding.unwrap_or(Encoding::UTF_8),
        };
        let decoded = decode::decode(&name, bytes, encoding, |_| char::REPLACEMENT_CHARACTER)?;
        if decode::holds_nul(decoded.text.as_bytes()) {
            return Err(decode::binary(&name, decoded.text.as_bytes()).into());
        }
        if purpose == Purpose::Grammar && decoded.text.trim().is_empty() {
            let what = if super::find::is_named_as_lexer(path) { "lexer" } else { "grammar" };
            return Err(Failure::invalid(format!("the {what} {name} is empty")).with_help(
                "write at least one rule; `glrdbg examples` lists grammars to start from",
            ));
        }
        Ok(SourceFile { source: Source::new(name, decoded.text), strays: decoded.strays })
    }

    pub fn bundled(file: glrdbg_grammars::File) -> Self {
        Self::of(file.name, file.text)
    }

    pub fn of(name: &str, text: &str) -> Self {
        SourceFile { source: Source::new(name, text), strays: Vec::new() }
    }

    pub fn has_strays(&self) -> bool {
        !self.strays.is_empty()
    }

    /// The error for the first byte that is not UTF-8 at `place`, or else on its line.
    pub fn stray_at(&self, place: &Place) -> Option<Diagnostic> {
        let (name, text) = (self.source.name(), self.source.text());
        if place.file() != Some(name) {
            return None;
        }
        let range = place.range();
        let line_start = text.get(..range.start)?.rfind(['\n', '\r']).map_or(0, |at| at + 1);
        let first_in = |range: std::ops::Range<usize>| {
            self.strays.iter().find(|(offset, _)| range.contains(offset))
        };
        let stray = first_in(range.clone()).or_else(|| first_in(line_start..range.end + 1))?;
        Some(decode::stray(name, text, *stray))
    }

    /// The error for the first byte that is not UTF-8.
    pub fn first_stray(&self) -> Option<Diagnostic> {
        Some(decode::stray(self.source.name(), self.source.text(), *self.strays.first()?))
    }
}
