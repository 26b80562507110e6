//! The flex file being read, and how to point into it.

use std::ops::Range;

use crate::error::Error;
use crate::limits::Limits;
use crate::notation::foreign::false_space;
use crate::notation::foreign::single_byte::SingleByte;
use crate::source::{Code, Diagnostic, Severity, Source, Span};

/// The lexer being read.
#[derive(Clone, Copy)]
pub(super) struct File<'s> {
    pub(super) source: &'s Source,
    pub(super) index: u32,
    pub(super) limits: &'s Limits,
    pub(super) encoding: Option<&'s SingleByte>,
}

impl<'s> File<'s> {
    pub(super) fn text(self) -> &'s str {
        self.source.text()
    }

    pub(super) fn span(self, range: Range<usize>) -> Span {
        Span::new(self.index, range)
    }

    pub(super) fn fault(
        self,
        range: Range<usize>,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Error {
        Code::Malformed.error(message).at(self.source.place(range)).with_help(help).into()
    }

    /// The fault that the name at `range` is not defined, as `message` says.
    pub(super) fn undefined(self, range: Range<usize>, message: String) -> Diagnostic {
        Code::UndefinedSymbol.error(message).at(self.source.place(range))
    }

    /// One in a pattern's last part, after any quotes and classes, was meant to end the pattern.
    pub(super) fn bare_false_space(self, pattern: &Range<usize>) -> Option<Diagnostic> {
        let last_part = self.text()[pattern.clone()].rfind(['"', ']']).unwrap_or(0);
        false_space(self.source, pattern.start + last_part..pattern.end, Severity::Warning)
    }

    pub(super) fn warning(
        self,
        range: Range<usize>,
        message: String,
        help: impl Into<String>,
    ) -> Diagnostic {
        Code::AssumedCode.warning(message).at(self.source.place(range)).with_help(help)
    }
}

/// The length of the name of a definition or start condition that `text` starts with, or 0.
pub(super) fn name_length(text: &[u8]) -> usize {
    if !text.first().is_some_and(|&byte| byte.is_ascii_alphabetic() || byte == b'_') {
        return 0;
    }
    text.iter().take_while(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(byte)).count()
}
