//! Splits a bison file into words, up to its epilogue. Each piece of code is one word.

use std::ops::Range;

use crate::error::Error;
use crate::limits::Limits;
use crate::notation::foreign::c_code;
use crate::notation::foreign::refuse_false_space;
use crate::source::{Diagnostic, Source, Span, quoted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Character(char),
    /// With its quotes, and without the `_(` `)` of a translatable alias.
    String,
    Number(usize),
    /// `<type>`.
    Tag,
    /// `[name]`.
    Reference,
    /// `{...}` or `%?{...}`.
    Code,
    /// `%{...%}`.
    Prologue,
    Directive,
    Colon,
    Bar,
    Semicolon,
    Equals,
    /// `%%`.
    Separator,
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
    let mut scanner = Scanner { source, text: source.text(), at: 0 };
    let mut words = Vec::new();
    let mut in_rules = false;
    loop {
        limits.poll()?;
        let mut word = scanner.word()?;
        if word.kind == Kind::Separator && std::mem::replace(&mut in_rules, true) {
            word.kind = Kind::End;
        }
        words.push(word);
        if word.kind == Kind::End {
            return Ok(words);
        }
    }
}

/// The text that a character or string literal stands for. An unknown escape stays as written.
pub(super) fn literal_text(literal: &str) -> String {
    let mut rest = &literal[1..literal.len() - 1];
    let mut bytes = Vec::new();
    while let Some((before, after)) = rest.split_once('\\') {
        bytes.extend(before.bytes());
        let (value, length) = c_code::unescape(after).unwrap_or(('\\'.into(), 0));
        match u8::try_from(value) {
            Ok(byte) if !after.starts_with(['u', 'U']) => bytes.push(byte),
            _ => bytes.extend(char::from_u32(value).unwrap_or('\u{fffd}').to_string().bytes()),
        }
        rest = &after[length..];
    }
    bytes.extend(rest.bytes());
    String::from_utf8(bytes)
        .unwrap_or_else(|latin1| latin1.as_bytes().iter().copied().map(char::from).collect())
}

pub(super) fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | b'-')
}

struct Scanner<'s> {
    source: &'s Source,
    text: &'s str,
    at: usize,
}

type Scanned = Result<(Kind, usize), Diagnostic>;

impl<'s> Scanner<'s> {
    fn word(&mut self) -> Result<Word<'s>, Diagnostic> {
        self.skip_blanks()?;
        let translatable = self.rest().starts_with(b"_(\"");
        self.at += if translatable { 2 } else { 0 };
        let (kind, end) = self.kind_and_end()?;
        let word = Word { kind, text: &self.text[self.at..end], span: Span::new(0, self.at..end) };
        self.at = end;
        if translatable {
            if !self.rest().starts_with(b")") {
                return Err(self.unclosed("`_(`", ")"));
            }
            self.at += 1;
        }
        Ok(word)
    }

    fn rest(&self) -> &'s [u8] {
        &self.text.as_bytes()[self.at..]
    }

    fn skip_blanks(&mut self) -> Result<(), Diagnostic> {
        loop {
            let rest = self.rest();
            self.at += match rest {
                // yacc allowed commas between declared names, and bison takes them as blanks.
                [b' ' | b'\t'..=b'\r' | b',', ..] => 1,
                [b'/', b'*', body @ ..] => match memchr::memmem::find(body, b"*/") {
                    Some(length) => length + 4,
                    None => return Err(self.unclosed("this comment", "*/")),
                },
                _ if rest.starts_with(b"//") || rest.starts_with(b"#line ") => {
                    memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len())
                }
                _ => return Ok(()),
            };
        }
    }

    fn kind_and_end(&self) -> Scanned {
        let at = self.at;
        match self.rest() {
            [] => Ok((Kind::End, at)),
            [b':', ..] => Ok((Kind::Colon, at + 1)),
            [b'|', ..] => Ok((Kind::Bar, at + 1)),
            [b';', ..] => Ok((Kind::Semicolon, at + 1)),
            [b'=', ..] => Ok((Kind::Equals, at + 1)),
            [b'%', b'%', ..] => Ok((Kind::Separator, at + 2)),
            [b'%', b'{', ..] => match c_code::prologue_end(self.text.as_bytes(), at + 2) {
                Some(end) => Ok((Kind::Prologue, end)),
                None => Err(self.unclosed("this `%{`", "%}")),
            },
            [b'%', b'?', rest @ ..] if rest.trim_ascii_start().starts_with(b"{") => {
                self.code(self.text.len() - rest.trim_ascii_start().len())
            }
            [b'%', b'a'..=b'z' | b'A'..=b'Z', ..] => Ok((Kind::Directive, self.name_end(at + 1))),
            [b'{', ..] => self.code(at),
            [b'<', ..] => self.tag(),
            [b'[', ..] => self.reference(),
            [b'"', ..] => Ok((Kind::String, self.literal_end("this string", "\"")?)),
            [b'\'', ..] => self.character(),
            [b'0'..=b'9', ..] => self.number(),
            [byte, ..] if is_name_byte(*byte) && *byte != b'-' => {
                Ok((Kind::Name, self.name_end(at)))
            }
            _ => {
                let end = self.text.ceil_char_boundary(at + 1);
                refuse_false_space(self.source, at..end)?;
                let message = format!("{} cannot stand here", quoted(&self.text[at..end]));
                let help = "a character token stands in single quotes, and code in braces";
                Err(self.fault(at..end, message, help))
            }
        }
    }

    fn name_end(&self, from: usize) -> usize {
        from + self.text[from..].bytes().take_while(|&byte| is_name_byte(byte)).count()
    }

    fn code(&self, open: usize) -> Scanned {
        match c_code::block_end(self.text.as_bytes(), open) {
            Some(end) => Ok((Kind::Code, end)),
            None => Err(self.unclosed("this code", "}")),
        }
    }

    fn tag(&self) -> Scanned {
        let mut depth = 0usize;
        let rest = self.rest();
        for (index, byte) in rest.iter().enumerate() {
            match byte {
                b'<' => depth += 1,
                b'>' if rest[index - 1] == b'-' => {}
                b'>' if depth == 1 => return Ok((Kind::Tag, self.at + index + 1)),
                b'>' => depth -= 1,
                _ => {}
            }
        }
        Err(self.unclosed("this type", ">"))
    }

    fn reference(&self) -> Scanned {
        let mut inner = Scanner { at: self.at + 1, ..*self };
        inner.skip_blanks()?;
        inner.at = self.name_end(inner.at);
        inner.skip_blanks()?;
        if !inner.rest().starts_with(b"]") {
            let help =
                "brackets name a value, as in `exp[left]`; an option needs a rule of its own";
            return Err(self.fault(self.at..self.at + 1, "expected one name and `]`".into(), help));
        }
        Ok((Kind::Reference, inner.at + 1))
    }

    fn literal_end(&self, what: &str, quote: &str) -> Result<usize, Diagnostic> {
        c_code::literal_end(self.text.as_bytes(), self.at).map_err(|_| self.unclosed(what, quote))
    }

    fn character(&self) -> Scanned {
        let end = self.literal_end("this character", "'")?;
        let text = literal_text(&self.text[self.at..end]);
        match text.parse() {
            Ok(c) => Ok((Kind::Character(c), end)),
            Err(_) => {
                let message = "single quotes must hold one character".into();
                Err(self.fault(self.at..end, message, "write a longer token in double quotes"))
            }
        }
    }

    fn number(&self) -> Scanned {
        let end = self.name_end(self.at);
        let text = &self.text[self.at..end];
        let value = match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
            Some(digits) => u32::from_str_radix(digits, 16),
            None => text.parse(),
        };
        value.map(|value| (Kind::Number(value as usize), end)).map_err(|_| {
            let message = format!("`{text}` is neither a name nor a number that bison takes");
            self.fault(self.at..end, message, "a name starts with a letter, `_` or `.`")
        })
    }

    fn unclosed(&self, what: &str, closer: &str) -> Diagnostic {
        let help = format!("end it with `{closer}`");
        self.fault(self.at..self.at + 1, format!("{what} is never closed"), &help)
    }

    fn fault(&self, range: Range<usize>, message: String, help: &str) -> Diagnostic {
        Diagnostic::error(message).at(self.source.place(range)).with_help(help)
    }
}
