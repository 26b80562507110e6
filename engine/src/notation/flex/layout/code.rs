//! Moving over the names, blanks and code of a flex file.

use std::ops::Range;

use super::Reader;
use crate::error::Error;
use crate::notation::flex::file::name_length;
use crate::notation::foreign::c_code::{block_end, prologue_end, skip_opaque};

impl<'s> Reader<'s> {
    /// The rest of the line, and further lines while a brace or a comment is open.
    pub(super) fn action(&mut self) -> Result<Range<usize>, Error> {
        let cursor = &mut self.cursor;
        let start = cursor.at;
        loop {
            let (bytes, at) = (cursor.bytes(), cursor.at);
            match cursor.rest_bytes() {
                [] | [b'\n' | b'\r', ..] => return Ok(start..at),
                [b'{', ..] => cursor.at = cursor.closed(block_end(bytes, at), "`{`", "}")?,
                [b'/', b'*', ..] => cursor.skip_comment("/*", "*/")?,
                _ => cursor.at = skip_opaque(bytes, at).unwrap_or(at + 1),
            }
        }
    }

    /// The code between `%{` and `%}`.
    pub(super) fn code_block(&mut self) -> Result<Range<usize>, Error> {
        let cursor = &mut self.cursor;
        let start = cursor.at + "%{".len();
        cursor.at = cursor.closed(prologue_end(cursor.bytes(), start), "`%{`", "%}")?;
        let code = start..cursor.at - "%}".len();
        cursor.at = cursor.line_end();
        Ok(code)
    }

    pub(super) fn name(&mut self) -> &'s str {
        self.cursor.take(name_length(self.cursor.rest_bytes()))
    }

    pub(super) fn skip_blanks(&mut self) -> &mut Self {
        self.cursor.take_while(|c| matches!(c, ' ' | '\t'));
        self
    }
}
