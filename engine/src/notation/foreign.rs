//! What the readers of other tools' files share.

pub(super) mod c_code;
pub(super) mod ocaml_code;

use crate::grammar::Draft;

/// A bison or menhir grammar, with what its lexer's reader needs to know of it.
#[derive(Debug)]
pub(crate) struct Foreign {
    pub(crate) draft: Draft,
    /// `%define api.token.prefix`: the lexer returns each token's name with this in front.
    pub(crate) token_prefix: String,
    /// The names of token 0, which ends the input.
    pub(crate) end_names: Vec<String>,
}

impl Foreign {
    pub(crate) fn new(draft: Draft) -> Self {
        Foreign { draft, token_prefix: String::new(), end_names: Vec::new() }
    }
}

/// A character token as bison's reports spell it. A byte above 127 is its Latin-1 character.
pub(crate) fn char_spelling(c: char) -> String {
    let letter = c_code::ESCAPES.iter().find(|&&(_, value)| value == c);
    match (c, letter) {
        ('\'' | '\\', _) => format!("'\\{c}'"),
        (' '..='~', _) => format!("'{c}'"),
        (_, Some((letter, _))) => format!("'\\{letter}'"),
        ('\0'..='\u{ff}', _) => format!("'\\{:03o}'", u32::from(c)),
        _ => format!("'{}'", c.escape_debug()),
    }
}
