//! The words of a native file, for its [layout](crate::notation::layout).

use super::scan::{self, Kind, Word};
use crate::error::Error;
use crate::notation::role::{Role, RoleWord};
use crate::source::Source;

pub(in crate::notation) fn roles(source: &Source) -> Result<Vec<RoleWord>, Error> {
    let words = scan::words(source, 0)?;
    // As the parser does, take a `(` for arguments if the name before it is a template's.
    let is_head =
        |at: usize| super::parser::head_length(&words[at..]).is_some_and(|length| length > 1);
    let templates: Vec<&str> =
        (0..words.len()).filter(|&at| is_head(at)).map(|at| &*words[at].text).collect();
    let follows_template = |before: Option<&Word>| {
        before.is_some_and(|it| it.kind == Kind::Name && templates.contains(&&*it.text))
    };
    let befores = std::iter::once(None).chain(words.iter().map(Some));
    let with_role = |(word, before): (&Word, _)| RoleWord {
        role: role(word, follows_template(before)),
        range: word.span.range(),
    };
    Ok(words.iter().zip(befores).map(with_role).collect())
}

fn role(word: &Word, follows_template: bool) -> Role {
    match word.kind {
        Kind::Name => Role::Name,
        Kind::Literal { .. } | Kind::InputEnd | Kind::Pattern | Kind::Set => Role::Literal,
        Kind::Mark('=') => Role::Binder,
        Kind::Mark('!' | '~') => Role::Prefix,
        Kind::Mark('-') | Kind::Separated => Role::Infix,
        Kind::Arrow => Role::Attribute,
        Kind::Empty => Role::Empty,
        Kind::Mark('(') if !follows_template => Role::Group,
        Kind::Mark('(' | '{') => Role::Arguments,
        Kind::Mark(')' | '}') => Role::Close,
        Kind::Mark('?' | '*' | '+') => Role::Suffix,
        Kind::Mark(':') => Role::Colon,
        Kind::Mark('|') => Role::Bar,
        Kind::Mark(';') => Role::Terminator,
        Kind::Keyword if word.text == "%prec" => Role::Precedence,
        Kind::Keyword if matches!(&*word.text, "%dprec" | "%weight") => Role::Attribute,
        Kind::Keyword if !super::parser::ATTRIBUTES.contains(&&*word.text) => Role::Declaration,
        Kind::FileEnd => Role::Section,
        _ => Role::Other,
    }
}
