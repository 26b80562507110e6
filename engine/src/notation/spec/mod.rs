//! Grammars from standards and manuals: [`abnf`] and [`ebnf`].
//!
//! Each reader builds a [`Document`](document::Document). Whether that is read by characters or by
//! [`tokens`] is decided from all its rules, and then it is [lowered](lower).

mod abnf;
mod document;
mod ebnf;
mod lower;
mod settings;
mod tokens;

use crate::error::Error;
use crate::grammar::{Draft, Notation};
use crate::source::Source;
pub(super) use settings::Settings;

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
    draft.directives.is_general = true;
    draft.warnings.clone_from(&document.warnings);
    lower::lower(&document, &mut draft, settings)?;
    Ok(draft)
}
