//! Reads flex lexers, as the manual of flex 2.6 describes them.
//!
//! [`layout`] cuts the file into definitions and rules, and [`patterns`] reads their patterns.
//! Actions are never run: [`code`] follows each way through one, [`verdict`] picks the ordinary
//! way, and [`lower`] makes lexical rules of it. What could affect the token, the position or the
//! start condition is either understood exactly or becomes a warning.

mod classes;
mod code;
mod counters;
mod file;
mod idioms;
mod layout;
mod lower;
mod options;
mod patterns;
mod pieces;
mod regex;
mod saved;
mod spans;
#[cfg(test)]
mod tests;
mod tokens;
mod verdict;

use bumpalo::Bump;

use super::foreign::Foreign;
use crate::error::Error;
use crate::limits::Limits;
use file::File;

/// Adds the rules of the lexer in the draft's source number `source`.
pub(crate) fn read_into(grammar: &mut Foreign, source: u32, limits: &Limits) -> Result<(), Error> {
    let text = grammar.draft.sources[source as usize].clone();
    let encoding = grammar.encoding.clone();
    let file = File { source: &text, index: source, limits, encoding: encoding.as_ref() };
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
