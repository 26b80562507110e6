//! Splits a bison file into words, up to its epilogue. Each piece of code is one word.

use crate::error::Error;
use crate::limits::Limits;
use crate::notation::cursor::{self, Cursor, Words};
use crate::notation::foreign::{c_code, refuse_false_space};
use crate::source::{Diagnostic, Source, quoted};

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

pub(super) type Word<'s> = cursor::Word<'s, Kind>;

/// The words of `source`; the last is [`Kind::End`].
pub(super) fn words<'s>(source: &'s Source, limits: &Limits) -> Result<Words<'s, Kind>, Error> {
    let mut cursor = Cursor::new(source, 0);
    let mut words = Vec::new();
    let mut in_rules = false;
    loop {
        limits.poll()?;
        let mut word = word(&mut cursor)?;
        if word.kind == Kind::Separator && std::mem::replace(&mut in_rules, true) {
            word.kind = Kind::End;
        }
        words.push(word);
        if word.kind == Kind::End {
            return Ok(Words::new(source, words));
        }
    }
}

/// To bison, a character token is one byte.
pub(super) fn refuse_wide_characters(words: &Words<Kind>) -> Result<(), Diagnostic> {
    // A byte that could not be decoded is for the caller to report.
    let is_wide = |c: char| !c.is_ascii() && c != char::REPLACEMENT_CHARACTER;
    let mut characters = words.rest().iter().filter(|word| matches!(word.kind, Kind::Character(_)));
    let Some(word) = characters.find(|word| word.text.contains(is_wide)) else { return Ok(()) };
    let message = "single quotes must hold one byte, and in UTF-8 this character has several";
    Err(words.fault(word.span, message, "write it in double quotes"))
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

fn word<'s>(cursor: &mut Cursor<'s>) -> Result<Word<'s>, Diagnostic> {
    skip_blanks(cursor)?;
    let translatable = cursor.rest().starts_with("_(\"") && cursor.eat("_(");
    let (kind, end) = kind_and_end(cursor)?;
    let word = cursor.word(kind, end);
    if translatable && !cursor.eat(")") {
        cursor.closed(None, "`_(`", ")")?;
    }
    Ok(word)
}

fn skip_blanks(cursor: &mut Cursor) -> Result<(), Diagnostic> {
    loop {
        // yacc allowed commas between declared names, and bison takes them as blanks.
        cursor.take_while(|c| matches!(c, ' ' | '\t'..='\r' | ','));
        let rest = cursor.rest();
        if rest.starts_with("/*") {
            cursor.skip_comment("/*", "*/")?;
        } else if rest.starts_with("//") || rest.starts_with("#line ") {
            cursor.at = cursor.line_end();
        } else {
            return Ok(());
        }
    }
}

type Scanned = Result<(Kind, usize), Diagnostic>;

fn kind_and_end(cursor: &Cursor) -> Scanned {
    let (bytes, at) = (cursor.bytes(), cursor.at);
    let code = |open| Ok((Kind::Code, cursor.closed(c_code::block_end(bytes, open), "code", "}")?));
    let literal_end = || c_code::literal_end(bytes, at).ok();
    Ok(match cursor.rest_bytes() {
        [] => (Kind::End, at),
        [b':', ..] => (Kind::Colon, at + 1),
        [b'|', ..] => (Kind::Bar, at + 1),
        [b';', ..] => (Kind::Semicolon, at + 1),
        [b'=', ..] => (Kind::Equals, at + 1),
        [b'%', b'%', ..] => (Kind::Separator, at + 2),
        [b'%', b'{', ..] => {
            (Kind::Prologue, cursor.closed(c_code::prologue_end(bytes, at + 2), "`%{`", "%}")?)
        }
        [b'%', b'?', rest @ ..] if rest.trim_ascii_start().starts_with(b"{") => {
            return code(bytes.len() - rest.trim_ascii_start().len());
        }
        [b'%', b'a'..=b'z' | b'A'..=b'Z', ..] => (Kind::Directive, name_end(bytes, at + 1)),
        [b'{', ..] => return code(at),
        [b'<', ..] => (Kind::Tag, cursor.closed(tag_end(bytes, at), "type", ">")?),
        [b'[', ..] => return reference(cursor),
        [b'"', ..] => (Kind::String, cursor.closed(literal_end(), "string", "\"")?),
        [b'\'', ..] => return character(cursor, cursor.closed(literal_end(), "character", "'")?),
        [b'0'..=b'9', ..] => return number(cursor),
        [byte, ..] if is_name_byte(*byte) && *byte != b'-' => (Kind::Name, name_end(bytes, at)),
        _ => {
            let stray = cursor.next_character();
            refuse_false_space(cursor.source, stray.clone())?;
            let message = format!("{} cannot stand here", quoted(&cursor.text()[stray.clone()]));
            let help = "a character token stands in single quotes, and code in braces";
            return Err(cursor.fault(stray, message, help));
        }
    })
}

fn name_end(bytes: &[u8], from: usize) -> usize {
    from + bytes[from..].iter().take_while(|&&byte| is_name_byte(byte)).count()
}

fn tag_end(bytes: &[u8], open: usize) -> Option<usize> {
    let mut depth = 0usize;
    for at in open..bytes.len() {
        match bytes[at] {
            b'<' => depth += 1,
            b'>' if bytes[at - 1] == b'-' => {}
            b'>' if depth == 1 => return Some(at + 1),
            b'>' => depth -= 1,
            _ => {}
        }
    }
    None
}

fn reference(cursor: &Cursor) -> Scanned {
    let mut inner = *cursor;
    inner.eat("[");
    skip_blanks(&mut inner)?;
    inner.at = name_end(inner.bytes(), inner.at);
    skip_blanks(&mut inner)?;
    if !inner.eat("]") {
        let help = "brackets name a value, as in `exp[left]`; an option needs a rule of its own";
        return Err(cursor.fault(cursor.next_character(), "expected one name and `]`", help));
    }
    Ok((Kind::Reference, inner.at))
}

fn character(cursor: &Cursor, end: usize) -> Scanned {
    let character = literal_text(&cursor.text()[cursor.at..end]).parse();
    let is_escape = cursor.rest().starts_with("'\\");
    let (message, help) = match character {
        Ok('\0') => ("the null character cannot be a token", "token 0 is the end of the input"),
        Ok('\u{100}'..) if is_escape => ("a character token is one byte", "declare a named token"),
        Ok(c) => return Ok((Kind::Character(c), end)),
        Err(_) => {
            ("single quotes must hold one character", "write a longer token in double quotes")
        }
    };
    Err(cursor.fault(cursor.at..end, message, help))
}

fn number(cursor: &Cursor) -> Scanned {
    let end = name_end(cursor.bytes(), cursor.at);
    let text = &cursor.text()[cursor.at..end];
    let value = match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(digits) => u32::from_str_radix(digits, 16),
        None => text.parse(),
    };
    value.map(|value| (Kind::Number(value as usize), end)).map_err(|_| {
        let message = format!("`{text}` is neither a name nor a number that bison takes");
        cursor.fault(cursor.at..end, message, "a name starts with a letter, `_` or `.`")
    })
}
