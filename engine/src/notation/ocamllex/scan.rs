//! Splits an ocamllex file, and the OCaml in it, into words.

use std::ops::Range;

use crate::notation::foreign::{ocaml_code, refuse_false_space};
use crate::source::{Diagnostic, Source};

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

#[derive(Clone, Copy, Debug)]
pub(super) struct Word<'s> {
    pub(super) kind: Kind,
    pub(super) text: &'s str,
    pub(super) at: usize,
}

impl<'s> Word<'s> {
    pub(super) fn range(self) -> Range<usize> {
        self.at..self.at + self.text.len()
    }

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
pub(super) fn file_words(source: &Source) -> Result<Vec<Word<'_>>, Diagnostic> {
    let (text, code) = (source.text(), source.text().as_bytes());
    let (mut words, mut at) = (Vec::new(), 0);
    while at < code.len() {
        let (kind, what, end) = match &code[at..] {
            [b' ' | b'\t'..=b'\r', ..] => (None, "", Some(at + 1)),
            // A preprocessor leaves such lines.
            [b'#', b' ', b'0'..=b'9', ..] => {
                (None, "", Some(text[at..].find('\n').map_or(code.len(), |length| at + length)))
            }
            [b'(', b'*', ..] => (None, "comment", ocaml_code::comment_end(code, at)),
            [b'{', ..] => (Some(Kind::Code), "code", ocaml_code::block_end(code, at, b'}')),
            [b'"', ..] => (Some(Kind::Literal), "string", ocaml_code::string_end(code, at)),
            [b'\'', ..] => (Some(Kind::Literal), "character", ocaml_code::character_end(code, at)),
            [byte, ..] if ocaml_code::starts_name(*byte) => {
                (Some(Kind::Name), "", Some(ocaml_code::name_end(code, at)))
            }
            _ => (Some(Kind::Mark), "", Some(at + 1)),
        };
        let Some(end) = end else {
            let fault = Diagnostic::error(format!("this {what} is never closed"));
            return Err(fault.at(source.place(at..at + 1)));
        };
        if kind == Some(Kind::Name) {
            refuse_false_space(source, at..end)?;
        }
        words.extend(kind.map(|kind| Word { kind, text: &text[at..end], at }));
        at = end;
    }
    words.push(Word { kind: Kind::End, text: "", at });
    Ok(words)
}

/// The words between the braces of `block`.
pub(super) fn code_words(block: Word<'_>) -> Vec<Word<'_>> {
    let text = &block.text[..block.text.len() - 1];
    let code = text.as_bytes();
    let (mut words, mut at) = (Vec::new(), 1);
    while at < code.len() {
        let opaque = ocaml_code::skip_opaque(code, at).map(|end| end.min(code.len()));
        let (kind, end) = match (code[at], opaque) {
            (b' ' | b'\t'..=b'\r', _) => (None, at + 1),
            (b'(', Some(end)) => (None, end),
            (b'"' | b'\'', Some(end)) => (Some(Kind::Literal), end),
            (b'{', Some(end)) => (Some(Kind::Mark), end),
            (_, Some(_)) => (Some(Kind::Name), path_end(code, at)),
            (_, None) => (Some(Kind::Mark), mark_end(code, at)),
        };
        words.extend(kind.map(|kind| Word { kind, text: &text[at..end], at: block.at + at }));
        at = end;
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
