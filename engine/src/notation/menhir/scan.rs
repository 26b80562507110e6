//! Splits a menhir file into words, up to its trailer. Each piece of code is one word, and
//! attributes, which concern only the generated parser, are dropped.

use crate::error::Error;
use crate::limits::Limits;
use crate::notation::cursor::{self, Cursor, Words};
use crate::notation::foreign::{ocaml_code, refuse_false_space};
use crate::source::{Diagnostic, Source, quoted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    /// A string, with its quotes.
    Alias,
    /// `<type>`, or in the newer syntax an action such as `<Some>`.
    Type,
    /// `{...}`.
    Action,
    /// `%{...%}`.
    Header,
    /// `%token`, `let`, `:=`, a bracket and the like; its text tells which.
    Mark,
    /// The end of the file, or the second `%%`.
    End,
}

pub(super) type Word<'s> = cursor::Word<'s, Kind>;

/// The words of `source`; the last is [`Kind::End`].
pub(super) fn words<'s>(
    source: &'s Source,
    index: u32,
    limits: &Limits,
) -> Result<Words<'s, Kind>, Error> {
    let mut cursor = Cursor::new(source, index);
    let mut words = Vec::new();
    let mut in_rules = false;
    loop {
        limits.poll()?;
        skip_blanks(&mut cursor)?;
        let (kind, end) = kind_and_end(&cursor)?;
        let mut word = cursor.word(kind, end);
        if matches!(kind, Kind::Name | Kind::Mark) {
            refuse_false_space(source, word.span.range())?;
        }
        if word.text == "%%" && std::mem::replace(&mut in_rules, true) {
            word.kind = Kind::End;
        }
        words.push(word);
        if word.kind == Kind::End {
            // To ocamlyacc, `let` is a name like any other.
            if words.array_windows().any(|[a, b]: &[Word; 2]| (a.text, b.text) == ("let", ":")) {
                words.iter_mut().filter(|it| it.text == "let").for_each(|it| it.kind = Kind::Name);
            }
            return Ok(Words::new(source, words));
        }
    }
}

fn skip_blanks(cursor: &mut Cursor) -> Result<(), Diagnostic> {
    loop {
        let (code, at) = (cursor.bytes(), cursor.at);
        match cursor.rest_bytes() {
            [b' ' | b'\t'..=b'\r', ..] | [b'%', b'[', b'@', ..] => cursor.at += 1,
            // A preprocessor leaves such lines.
            [b'/', b'/', ..] | [b'#', b' ', b'0'..=b'9', ..] => cursor.at = cursor.line_end(),
            [b'/', b'*', ..] => cursor.skip_comment("/*", "*/")?,
            [b'(', b'*', ..] => {
                cursor.at = cursor.closed(ocaml_code::comment_end(code, at), "comment", "*)")?;
            }
            [b'[', b'@', ..] => {
                cursor.at =
                    cursor.closed(ocaml_code::block_end(code, at, b']'), "attribute", "]")?;
            }
            _ => return Ok(()),
        }
    }
}

fn kind_and_end(cursor: &Cursor) -> Result<(Kind, usize), Diagnostic> {
    let (code, at) = (cursor.bytes(), cursor.at);
    Ok(match cursor.rest_bytes() {
        [] => (Kind::End, at),
        [b'%', b'{', ..] => {
            (Kind::Header, cursor.closed(ocaml_code::end_at(code, at + 2, b"%}"), "`%{`", "%}")?)
        }
        [b'%', b'%', ..] | [b':' | b'=', b'=', ..] => (Kind::Mark, at + 2),
        [b'%', b'a'..=b'z', ..] => (Kind::Mark, ocaml_code::name_end(code, at + 1)),
        [b'{', ..] => {
            (Kind::Action, cursor.closed(ocaml_code::block_end(code, at, b'}'), "action", "}")?)
        }
        [b'<', ..] => (Kind::Type, cursor.closed(type_end(code, at), "type", ">")?),
        [b'"', ..] => {
            (Kind::Alias, cursor.closed(ocaml_code::string_end(code, at), "string", "\"")?)
        }
        [byte, ..] if b";:,=()|?*+~".contains(byte) => (Kind::Mark, at + 1),
        [byte, ..] if ocaml_code::starts_name(*byte) => {
            let end = ocaml_code::name_end(code, at);
            (if matches!(&code[at..end], b"let" | b"_") { Kind::Mark } else { Kind::Name }, end)
        }
        _ => {
            let stray = cursor.next_character();
            let message = format!("{} cannot stand here", quoted(&cursor.text()[stray.clone()]));
            let help = "a token is written as its name or \"alias\", and code in braces";
            return Err(cursor.fault(stray, message, help));
        }
    })
}

fn type_end(code: &[u8], open: usize) -> Option<usize> {
    let mut at = open + 1;
    loop {
        at = match code.get(at..)? {
            [b'-' | b'[', b'>', ..] => at + 2,
            [b'(', b'*', ..] => ocaml_code::comment_end(code, at)?,
            [b'>', ..] => return Some(at + 1),
            _ => at + 1,
        };
    }
}
