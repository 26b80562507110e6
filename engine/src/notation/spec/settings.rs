//! What the caller says of a grammar, beyond its text.

use crate::grammar::Dialect;
use crate::limits::Limits;

pub(in crate::notation) struct Settings<'a> {
    pub(in crate::notation) dialect: Option<Dialect>,
    pub(in crate::notation) by_characters: Option<bool>,
    pub(in crate::notation) bytes: bool,
    pub(in crate::notation) start: Option<&'a str>,
    /// The names that overrides give patterns to.
    pub(in crate::notation) overridden: Vec<String>,
    pub(in crate::notation) limits: &'a Limits,
}
