//! What the readers of other tools' files share.

pub(crate) mod c_code;
pub(super) mod ocaml_code;
pub(super) mod single_byte;

use std::ops::Range;

use regex_syntax::hir::ClassBytes;

use crate::error::Error;
use crate::grammar::{Draft, Notation, TermId};
use crate::source::{Code, Diagnostic, Severity, Source};
use single_byte::SingleByte;

/// A bison or menhir grammar, with what its lexer's reader needs to know of it.
#[derive(Debug)]
pub(crate) struct Foreign {
    pub(crate) draft: Draft,
    /// `%define api.token.prefix`: the lexer returns each token's name with this in front.
    pub(crate) token_prefix: String,
    /// The names of token 0, which ends the input.
    pub(crate) end_names: Vec<String>,
    /// The tokens that are declared with a number, which the lexer may return in place of the name.
    pub(crate) token_numbers: Vec<(usize, TermId)>,
    /// The encoding of the input, if the lexer's bytes are those of another than UTF-8.
    pub(crate) encoding: Option<SingleByte>,
}

impl Foreign {
    pub(crate) fn new(draft: Draft) -> Self {
        Foreign {
            draft,
            token_prefix: String::new(),
            end_names: Vec::new(),
            token_numbers: Vec::new(),
            encoding: None,
        }
    }
}

/// The refusal of a notation whose cargo feature is off.
pub(super) fn left_out(notation: Notation, source: &Source) -> Error {
    let fault =
        Code::Unsupported.error("this program was built without the reader for this notation");
    let help = format!("turn on the `{}` feature of glrdbg-engine", notation.syntax().feature);
    fault.at(source.place(0..0)).with_help(help).into()
}

/// The first character of `range` that looks like a space, or like nothing, and that these tools
/// take for text. Pasting from a web page leaves them.
pub(super) fn false_space(
    source: &Source,
    range: Range<usize>,
    severity: Severity,
) -> Option<Diagnostic> {
    let is_false =
        |c: char| !c.is_ascii() && c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}');
    let (at, c) = source.text().get(range.clone())?.char_indices().find(|&(_, c)| is_false(c))?;
    let name = match c {
        '\u{a0}' | '\u{202f}' => "no-break space",
        '\u{200b}' | '\u{feff}' => "zero-width space",
        _ => "Unicode space",
    };
    let message = format!("this {name} (U+{:04X}) does not count as white space", u32::from(c));
    let place = source.place(range.start + at..range.start + at + c.len_utf8());
    Some(
        Diagnostic::new(severity, message)
            .with_code(Code::GuessedReading)
            .at(place)
            .with_help("replace it with a plain space"),
    )
}

/// Fails on a [`false_space`].
pub(super) fn refuse_false_space(source: &Source, range: Range<usize>) -> Result<(), Diagnostic> {
    false_space(source, range, Severity::Error).map_or(Ok(()), Err)
}

pub(super) fn holds(class: &ClassBytes, byte: u8) -> bool {
    class.iter().any(|range| (range.start()..=range.end()).contains(&byte))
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
