//! Grammars from standards and manuals: [`abnf`] and [`ebnf`].
//!
//! Whether a grammar is read by characters or by [`tokens`] is decided from all its [`rules`].

mod abnf;
mod ebnf;
mod resolve;
mod rules;
mod tokens;

use crate::error::Error;
use crate::grammar::{Dialect, Draft, Notation};
use crate::source::Source;
pub(super) use resolve::Settings;

pub(super) fn read(
    source: Source,
    notation: Notation,
    dialect: Option<Dialect>,
    settings: &Settings,
) -> Result<Draft, Error> {
    let spec = match notation {
        Notation::Abnf => abnf::read(&source, settings.limits)?,
        _ => ebnf::read(&source, dialect, settings.limits)?,
    };
    // Neither standard skips blanks or has tokens, so both would be guesses.
    let has_tokens = settings.asks_for_tokens || spec.rules.values().any(|rule| rule.is_lexical);
    let is_exact = matches!(dialect, Some(Dialect::Iso | Dialect::W3c)) && !has_tokens;
    let by_characters = settings.by_characters.or(is_exact.then_some(true));
    let settings = &Settings { by_characters, ..settings.clone() };
    let mut draft = Draft::new(notation, source);
    draft.directives.dialect = spec.dialect;
    draft.directives.is_general = true;
    draft.warnings.clone_from(&spec.warnings);
    resolve::expand(&spec, &mut draft, settings)?;
    draft.document.rules = spec.rules.into_values().collect();
    Ok(draft)
}
