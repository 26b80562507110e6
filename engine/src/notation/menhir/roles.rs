//! The words of a menhir file, for its [layout](crate::notation::layout).

use super::scan::{self, Kind, Word};
use crate::error::Error;
use crate::limits::Limits;
use crate::notation::role::{Role, RoleWord};
use crate::source::Source;

pub(in crate::notation) fn roles(source: &Source, limits: &Limits) -> Result<Vec<RoleWord>, Error> {
    let words = scan::words(source, limits)?;
    let mut roles: Vec<RoleWord> = Vec::new();
    for word in words.rest() {
        let role = role(word, roles.last().map(|last| last.role));
        roles.push(RoleWord { role, range: word.span.range() });
    }
    Ok(roles)
}

fn role(word: &Word, before: Option<Role>) -> Role {
    match (word.kind, word.text) {
        (Kind::Name, _) => Role::Name,
        (Kind::Alias, _) | (_, "~" | "_") => Role::Literal,
        (Kind::Action | Kind::Type, _) => Role::Action,
        (Kind::End, _) | (_, "%%") => Role::Section,
        (_, "(") if before == Some(Role::Name) => Role::Arguments,
        (_, "(") => Role::Group,
        (_, ")") => Role::Close,
        (_, "?" | "*" | "+") => Role::Suffix,
        (_, ":" | ":=" | "==") => Role::Colon,
        (_, "|") if before == Some(Role::Colon) => Role::LeadingBar,
        (_, "|") => Role::Bar,
        (_, "=") => Role::Binder,
        (_, ";") if before == Some(Role::Action) => Role::Terminator,
        (_, ";" | ",") => Role::Other,
        (_, "%prec") => Role::Precedence,
        _ => Role::Declaration,
    }
}
