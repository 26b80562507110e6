//! Reads flex lexers, as the manual of flex 2.6 describes them.
//!
//! [`layout`] cuts the file into definitions and rules, and [`patterns`] reads their patterns.
//! Actions are never run: [`code`] follows each way through one, [`verdict`] picks the ordinary
//! way, and [`lower`] makes lexical rules of it. Whatever had to be guessed becomes a warning.

mod classes;
mod code;
mod counters;
mod idioms;
mod layout;
mod lower;
mod options;
mod patterns;
mod pieces;
mod regex;
#[cfg(test)]
mod tests;
mod tokens;
mod verdict;

use std::ops::Range;

use bumpalo::Bump;

use super::foreign::{Foreign, false_space};
use crate::error::Error;
use crate::limits::Limits;
use crate::source::{Diagnostic, Severity, Source, Span};

/// Adds the rules of the lexer in the draft's source number `source`.
pub(crate) fn read_into(grammar: &mut Foreign, source: u32, limits: &Limits) -> Result<(), Error> {
    let text = grammar.draft.sources[source as usize].clone();
    let file = File { source: &text, index: source, limits };
    let mut spec = layout::read(file)?;
    grammar.draft.warnings.append(&mut spec.warnings);
    grammar
        .draft
        .warnings
        .extend(spec.rules.iter().filter_map(|rule| file.bare_false_space(&rule.pattern)));
    let arena = Bump::new();
    let program = code::Program::read(&spec, file.text(), &arena, limits)?;
    lower::lower(file, &spec, &program, grammar)
}

/// The lexer being read.
#[derive(Clone, Copy)]
struct File<'s> {
    source: &'s Source,
    index: u32,
    limits: &'s Limits,
}

impl<'s> File<'s> {
    fn text(self) -> &'s str {
        self.source.text()
    }

    fn span(self, range: Range<usize>) -> Span {
        Span::new(self.index, range)
    }

    fn fault(
        self,
        range: Range<usize>,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Error {
        Diagnostic::error(message).at(self.source.place(range)).with_help(help).into()
    }

    /// One in a pattern's last part, after any quotes and classes, was meant to end the pattern.
    fn bare_false_space(self, pattern: &Range<usize>) -> Option<Diagnostic> {
        let last_part = self.text()[pattern.clone()].rfind(['"', ']']).unwrap_or(0);
        false_space(self.source, pattern.start + last_part..pattern.end, Severity::Warning)
    }

    fn warning(self, range: Range<usize>, message: String, help: impl Into<String>) -> Diagnostic {
        Diagnostic::warning(message).at(self.source.place(range)).with_help(help)
    }
}

/// The length of the name of a definition or start condition that `text` starts with, or 0.
fn name_length(text: &[u8]) -> usize {
    if !text.first().is_some_and(|&byte| byte.is_ascii_alphabetic() || byte == b'_') {
        return 0;
    }
    text.iter().take_while(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(byte)).count()
}
