//! Splits an ocamllex file, and the OCaml in it, into words.

use crate::notation::cursor::{self, Cursor, Words};
use crate::notation::foreign::ocaml_code::{
    self, block_end, character_end, comment_end, string_end,
};
use crate::notation::foreign::refuse_false_space;
use crate::source::Diagnostic;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A name or keyword. In code it includes its modules: `Hashtbl.find`.
    Name,
    /// A string or character, with its quotes.
    Literal,
    /// `{...}`, outside code.
    Code,
    /// Punctuation, an operator or a number.
    Mark,
    End,
}

pub(super) type Word<'s> = cursor::Word<'s, Kind>;

impl<'s> Word<'s> {
    /// A name without its modules.
    pub(super) fn base(self) -> &'s str {
        self.text.rsplit('.').next().unwrap_or_default()
    }

    /// The name of the constructor that this is, if it is one.
    pub(super) fn constructor(self) -> Option<&'s str> {
        Some(self.base())
            .filter(|base| self.kind == Kind::Name && base.starts_with(char::is_uppercase))
    }
}

/// The words of the file; the last is [`Kind::End`].
pub(super) fn file_words(mut cursor: Cursor<'_>) -> Result<Words<'_, Kind>, Diagnostic> {
    let code = cursor.bytes();
    let mut words = Vec::new();
    loop {
        let at = cursor.at;
        let (kind, end) = match cursor.rest_bytes() {
            [] => break,
            [b' ' | b'\t'..=b'\r', ..] => (None, at + 1),
            // A preprocessor leaves such lines.
            [b'#', b' ', b'0'..=b'9', ..] => (None, cursor.line_end()),
            [b'(', b'*', ..] => (None, cursor.closed(comment_end(code, at), "comment", "*)")?),
            [b'{', ..] => {
                (Some(Kind::Code), cursor.closed(block_end(code, at, b'}'), "code", "}")?)
            }
            [b'"', ..] => {
                (Some(Kind::Literal), cursor.closed(string_end(code, at), "string", "\"")?)
            }
            [b'\'', ..] => {
                (Some(Kind::Literal), cursor.closed(character_end(code, at), "character", "'")?)
            }
            [byte, ..] if ocaml_code::starts_name(*byte) => {
                let end = ocaml_code::name_end(code, at);
                refuse_false_space(cursor.source, at..end)?;
                (Some(Kind::Name), end)
            }
            _ => (Some(Kind::Mark), at + 1),
        };
        words.extend(kind.map(|kind| cursor.word(kind, end)));
        cursor.at = end;
    }
    words.push(cursor.word(Kind::End, cursor.at));
    Ok(Words::new(cursor.source, words))
}

/// The words between the braces of `block`.
pub(super) fn code_words<'s>(mut cursor: Cursor<'s>, block: Word<'s>) -> Vec<Word<'s>> {
    let code = &cursor.bytes()[..block.span.range().end - 1];
    let mut words = Vec::new();
    cursor.at = block.span.range().start + 1;
    while cursor.at < code.len() {
        let at = cursor.at;
        let opaque = ocaml_code::skip_opaque(code, at).map(|end| end.min(code.len()));
        let (kind, end) = match (code[at], opaque) {
            (b' ' | b'\t'..=b'\r', _) => (None, at + 1),
            (b'(', Some(end)) => (None, end),
            (b'"' | b'\'', Some(end)) => (Some(Kind::Literal), end),
            (b'{', Some(end)) => (Some(Kind::Mark), end),
            (_, Some(_)) => (Some(Kind::Name), path_end(code, at)),
            (_, None) => (Some(Kind::Mark), mark_end(code, at)),
        };
        words.extend(kind.map(|kind| cursor.word(kind, end)));
        cursor.at = end;
    }
    words
}

fn path_end(code: &[u8], start: usize) -> usize {
    let mut end = ocaml_code::name_end(code, start);
    while matches!(code[end..], [b'.', next, ..] if ocaml_code::starts_name(next)) {
        end = ocaml_code::name_end(code, end + 1);
    }
    end
}

fn mark_end(code: &[u8], at: usize) -> usize {
    let is_operator = |byte: &&u8| b"!$%&*+-./:<=>?@^|~".contains(byte);
    match &code[at..] {
        [b'[', b'|', ..] | [b'|', b']', ..] | [b';', b';', ..] => at + 2,
        [b'0'..=b'9', ..] => ocaml_code::name_end(code, at),
        rest => at + rest.iter().take_while(is_operator).count().max(1),
    }
}
