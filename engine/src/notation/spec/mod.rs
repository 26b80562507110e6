//! Grammars from standards and manuals: [`abnf`] and [`ebnf`].
//!
//! Each reader builds a [`Document`](document::Document). Whether that is read by characters or by
//! [`tokens`] is decided from all its rules, and then it is [lowered](lower).

mod abnf;
mod document;
mod ebnf;
mod lower;
mod tokens;

use crate::error::Error;
use crate::grammar::{Dialect, Draft, Notation};
use crate::limits::Limits;
use crate::source::Source;

/// What the caller says of a grammar, beyond its text.
pub(super) struct Settings<'a> {
    pub(super) dialect: Option<Dialect>,
    pub(super) by_characters: Option<bool>,
    pub(super) bytes: bool,
    pub(super) start: Option<&'a str>,
    /// The names that overrides give patterns to.
    pub(super) overridden: Vec<String>,
    pub(super) limits: &'a Limits,
}

pub(super) fn read(
    source: Source,
    notation: Notation,
    settings: &Settings,
) -> Result<Draft, Error> {
    let document = match notation {
        Notation::Abnf => abnf::read(&source, settings.limits)?,
        _ => ebnf::read(&source, settings.dialect, settings.limits)?,
    };
    let mut draft = Draft::new(notation, source);
    draft.directives.dialect = document.dialect;
    draft.warnings.clone_from(&document.warnings);
    lower::lower(&document, &mut draft, settings)?;
    Ok(draft)
}
