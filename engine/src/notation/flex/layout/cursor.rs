//! Moving through a flex file: names, lines, comments and code.

use std::ops::Range;

use super::Reader;
use crate::error::Error;
use crate::notation::flex::name_length;
use crate::notation::foreign::c_code::{block_end, prologue_end, skip_opaque};

impl<'s> Reader<'s> {
    /// The rest of the line, and further lines while a brace or a comment is open.
    pub(super) fn action(&mut self) -> Result<Range<usize>, Error> {
        let start = self.at;
        while self.at < self.bytes.len() && !self.at_line_end() {
            self.at = match self.rest() {
                [b'{', ..] => {
                    block_end(self.bytes, self.at).ok_or_else(|| self.unclosed(self.at, "{"))?
                }
                [b'/', b'*', ..] => self.comment().map(|()| self.at)?,
                _ => skip_opaque(self.bytes, self.at).unwrap_or(self.at + 1),
            };
        }
        Ok(start..self.at)
    }

    /// The code between `%{` and `%}`.
    pub(super) fn code_block(&mut self) -> Result<Range<usize>, Error> {
        let start = self.at;
        self.at = prologue_end(self.bytes, start + 2).ok_or_else(|| self.unclosed(start, "%{"))?;
        let code = start + 2..self.at - 2;
        self.at = self.line_end();
        Ok(code)
    }

    pub(super) fn comment(&mut self) -> Result<(), Error> {
        let length = memchr::memmem::find(&self.rest()[2..], b"*/");
        self.at += length.ok_or_else(|| self.unclosed(self.at, "/*"))? + "/**/".len();
        Ok(())
    }

    pub(super) fn unclosed(&self, at: usize, opener: &str) -> Error {
        let closer = match opener {
            "%{" => "%}",
            "/*" => "*/",
            _ => "}",
        };
        let message = format!("this `{opener}` is never closed");
        self.file.fault(at..at + opener.len(), message, format!("end it with `{closer}`"))
    }

    pub(super) fn rest(&self) -> &'s [u8] {
        &self.bytes[self.at..]
    }

    pub(super) fn take(&mut self, text: &[u8]) -> bool {
        let found = self.rest().starts_with(text);
        self.at += if found { text.len() } else { 0 };
        found
    }

    pub(super) fn name(&mut self) -> &'s str {
        let start = self.at;
        self.at += name_length(self.rest());
        &self.file.text()[start..self.at]
    }

    pub(super) fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        self.at += self.rest().iter().take_while(|&&byte| wanted(byte)).count();
    }

    pub(super) fn skip_blanks(&mut self) -> &mut Self {
        self.skip_while(|byte| matches!(byte, b' ' | b'\t'));
        self
    }

    pub(super) fn at_line_end(&self) -> bool {
        matches!(self.rest(), [b'\n' | b'\r', ..])
    }

    pub(super) fn line_end(&self) -> usize {
        memchr::memchr2(b'\n', b'\r', self.rest())
            .map_or(self.bytes.len(), |length| self.at + length)
    }
}
