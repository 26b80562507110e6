//! Splits a menhir file into words, up to its trailer. Each piece of code is one word, and
//! attributes, which concern only the generated parser, are dropped.

use crate::error::Error;
use crate::limits::Limits;
use crate::notation::foreign::{ocaml_code, refuse_false_space};
use crate::source::{Diagnostic, Source, Span, quoted};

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

#[derive(Clone, Copy, Debug)]
pub(super) struct Word<'s> {
    pub(super) kind: Kind,
    pub(super) text: &'s str,
    pub(super) span: Span,
}

/// The words of `source`; the last is [`Kind::End`].
pub(super) fn words<'s>(source: &'s Source, limits: &Limits) -> Result<Vec<Word<'s>>, Error> {
    let mut scanner = Scanner { source, code: source.text().as_bytes(), at: 0 };
    let mut words = Vec::new();
    let mut in_rules = false;
    loop {
        limits.poll()?;
        scanner.skip_blanks()?;
        let (mut kind, end) = scanner.kind_and_end()?;
        let range = std::mem::replace(&mut scanner.at, end)..end;
        let text = &source.text()[range.clone()];
        if matches!(kind, Kind::Name | Kind::Mark) {
            refuse_false_space(source, range.clone())?;
        }
        if text == "%%" && std::mem::replace(&mut in_rules, true) {
            kind = Kind::End;
        }
        words.push(Word { kind, text, span: Span::new(0, range) });
        if kind == Kind::End {
            return Ok(words);
        }
    }
}

struct Scanner<'s> {
    source: &'s Source,
    code: &'s [u8],
    at: usize,
}

impl Scanner<'_> {
    fn skip_blanks(&mut self) -> Result<(), Diagnostic> {
        loop {
            let (code, at) = (self.code, self.at);
            let line_end = || memchr::memchr2(b'\n', b'\r', &code[at..]).map(|length| at + length);
            self.at = match &code[at..] {
                [b' ' | b'\t'..=b'\r', ..] => at + 1,
                // A preprocessor leaves such lines.
                [b'/', b'/', ..] | [b'#', b' ', b'0'..=b'9', ..] => {
                    line_end().unwrap_or(code.len())
                }
                [b'/', b'*', body @ ..] => {
                    let end = memchr::memmem::find(body, b"*/").map(|length| at + length + 4);
                    self.closed(end, "comment", "*/")?
                }
                [b'(', b'*', ..] => {
                    self.closed(ocaml_code::comment_end(code, at), "comment", "*)")?
                }
                [b'%', b'[', b'@', ..] => at + 1,
                [b'[', b'@', ..] => {
                    self.closed(ocaml_code::block_end(code, at, b']'), "attribute", "]")?
                }
                _ => return Ok(()),
            };
        }
    }

    fn kind_and_end(&self) -> Result<(Kind, usize), Diagnostic> {
        let (code, at) = (self.code, self.at);
        Ok(match &code[at..] {
            [] => (Kind::End, at),
            [b'%', b'{', ..] => {
                (Kind::Header, self.closed(ocaml_code::end_at(code, at + 2, b"%}"), "`%{`", "%}")?)
            }
            [b'%', b'%', ..] | [b':' | b'=', b'=', ..] => (Kind::Mark, at + 2),
            [b'%', b'a'..=b'z', ..] => (Kind::Mark, ocaml_code::name_end(code, at + 1)),
            [b'{', ..] => {
                (Kind::Action, self.closed(ocaml_code::block_end(code, at, b'}'), "action", "}")?)
            }
            [b'<', ..] => (Kind::Type, self.closed(self.type_end(), "type", ">")?),
            [b'"', ..] => {
                (Kind::Alias, self.closed(ocaml_code::string_end(code, at), "string", "\"")?)
            }
            [byte, ..] if b";:,=()|?*+~".contains(byte) => (Kind::Mark, at + 1),
            [byte, ..] if ocaml_code::starts_name(*byte) => {
                let end = ocaml_code::name_end(code, at);
                (if matches!(&code[at..end], b"let" | b"_") { Kind::Mark } else { Kind::Name }, end)
            }
            _ => {
                let range = at..self.source.text().ceil_char_boundary(at + 1);
                let found = quoted(&self.source.text()[range.clone()]);
                return Err(Diagnostic::error(format!("{found} cannot stand here"))
                    .at(self.source.place(range))
                    .with_help("a token is written as its name or \"alias\", and code in braces"));
            }
        })
    }

    fn type_end(&self) -> Option<usize> {
        let mut at = self.at + 1;
        loop {
            at = match self.code.get(at..)? {
                [b'-' | b'[', b'>', ..] => at + 2,
                [b'(', b'*', ..] => ocaml_code::comment_end(self.code, at)?,
                [b'>', ..] => return Some(at + 1),
                _ => at + 1,
            };
        }
    }

    fn closed(&self, end: Option<usize>, what: &str, closer: &str) -> Result<usize, Diagnostic> {
        end.ok_or_else(|| {
            Diagnostic::error(format!("this {what} is never closed"))
                .at(self.source.place(self.at..self.at + 1))
                .with_help(format!("end it with `{closer}`"))
        })
    }
}
