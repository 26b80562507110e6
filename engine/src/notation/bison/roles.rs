//! The words of a bison file, for its [layout](crate::notation::layout).

use super::scan::{self, Kind, Word};
use crate::error::Error;
use crate::limits::Limits;
use crate::notation::role::{Role, RoleWord};
use crate::source::Source;

pub(in crate::notation) fn roles(source: &Source, limits: &Limits) -> Result<Vec<RoleWord>, Error> {
    let with_role = |word: &Word| RoleWord { role: role(word), range: word.span.range() };
    Ok(scan::words(&super::dialects::Dialect::of(source).source, limits)?
        .rest()
        .iter()
        .map(with_role)
        .collect())
}

fn role(word: &Word) -> Role {
    match (word.kind, word.text) {
        (Kind::Name, _) => Role::Name,
        (Kind::Character(_) | Kind::String, _) => Role::Literal,
        (Kind::Reference, _) => Role::Reference,
        (Kind::Code, _) => Role::Action,
        (Kind::Colon, _) => Role::Colon,
        (Kind::Bar, _) => Role::Bar,
        (Kind::Semicolon, _) => Role::Terminator,
        (Kind::Separator | Kind::End, _) => Role::Section,
        (_, "%empty") => Role::Empty,
        (_, "%prec") => Role::Precedence,
        (_, "%dprec" | "%merge" | "%expect" | "%expect-rr" | "%expect_rr") => Role::Attribute,
        (Kind::Directive | Kind::Prologue, _) => Role::Declaration,
        (Kind::Number(_) | Kind::Tag | Kind::Equals, _) => Role::Other,
    }
}
