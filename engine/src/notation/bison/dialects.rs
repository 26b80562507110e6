//! yacc as others write it: rules pasted without their declarations, jison, and grmtools.
//!
//! What bison's reader cannot take is blanked out of a copy of the text, so every offset stays.

use std::ops::Range;

use crate::notation::foreign::c_code;
use crate::source::Source;

/// They concern only the generated parser. Each fills its line, or its braces.
const FOREIGN_DIRECTIVES: [&str; 9] = [
    "%options",
    "%avoid_insert",
    "%epp",
    "%actiontype",
    "%implicit_tokens",
    "%expect-unused",
    "%grmtools",
    "%parse-generics",
    "%parse-param",
];

pub(super) struct Dialect {
    /// The text as bison's reader takes it.
    pub(super) source: Source,
    /// Whether a name that has no rule is a token, declared or not.
    pub(super) implies_tokens: bool,
    /// Whether `%%` stands before the rules.
    pub(super) has_sections: bool,
    /// It is a whole file, and for no other tool.
    pub(super) is_bisons: bool,
    /// What stands between jison's `%lex` and `/lex`.
    pub(super) lexer: Option<Range<usize>>,
}

fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text.split_inclusive('\n').scan(0, |at, line| {
        *at += line.len();
        Some((*at - line.trim_start().len(), line.trim()))
    })
}

impl Dialect {
    pub(super) fn of(source: &Source) -> Self {
        let text = source.text();
        let line = |wanted: &str| lines(text).find(|&(_, line)| line == wanted).map(|(at, _)| at);
        let lexer = line("%lex")
            .zip(line("/lex"))
            .map(|(start, end)| start + "%lex".len()..end)
            .filter(|it| !it.is_empty());
        let after_lexer = lexer.as_ref().map_or(0, |lexer| lexer.end);
        let divider = lines(text)
            .find(|&(at, line)| at >= after_lexer && line.starts_with("%%"))
            .map(|(at, _)| at)
            .or_else(|| text.find("%%"));
        let (declarations, rules) = text.split_at(divider.unwrap_or(0));
        let first_rule =
            lines(rules).map(|(_, line)| line).find(|line| line.starts_with(char::is_alphabetic));
        let is_grmtools = first_rule.is_some_and(|line| typed_head(line).is_some())
            || FOREIGN_DIRECTIVES[1..7].iter().any(|it| declarations.contains(it));
        let is_jison = lexer.is_some() || source.name().ends_with(".jison");
        let declares_tokens = ["%token", "%term"].iter().any(|it| text.contains(it));
        let implies_tokens = is_jison || is_grmtools || divider.is_none() || !declares_tokens;
        let is_bisons = divider.is_some() && !is_jison && !is_grmtools;
        let mut masked = text.as_bytes().to_vec();
        if is_jison || is_grmtools {
            lexer.iter().for_each(|lexer| {
                blank(&mut masked, lexer.start - "%lex".len()..lexer.end + "/lex".len())
            });
            let is_foreign = |&(at, line): &(usize, &str)| {
                at >= after_lexer
                    && at < declarations.len()
                    && FOREIGN_DIRECTIVES.iter().any(|it| line.starts_with(it))
            };
            for (at, line) in lines(text).filter(is_foreign) {
                let braces = line
                    .find('{')
                    .filter(|_| line.starts_with("%grmtools"))
                    .and_then(|open| block_end(text.as_bytes(), at + open));
                blank(&mut masked, at..braces.unwrap_or(at + line.len()));
            }
        }
        if implies_tokens {
            mask_words(&mut masked, is_jison, is_grmtools, is_bisons);
        }
        let source = Source::new(source.name(), String::from_utf8_lossy(&masked));
        Dialect { source, implies_tokens, has_sections: divider.is_some(), is_bisons, lexer }
    }
}

fn blank(bytes: &mut [u8], range: Range<usize>) {
    bytes[range].iter_mut().filter(|byte| !b"\r\n".contains(byte)).for_each(|byte| *byte = b' ');
}

/// Where the type is, if `text` starts with grmtools's `Name -> Type:`.
fn typed_head(text: &str) -> Option<Range<usize>> {
    let after_name =
        text.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_').trim_start();
    let start = text.len() - after_name.strip_prefix("->")?.len() - "->".len();
    let is_alone =
        |&(at, _): &(usize, &str)| !text[..at].ends_with(':') && !text[at + 1..].starts_with(':');
    Some(start..text.match_indices(':').find(is_alone)?.0)
}

/// The end of the braces that open at `open`. Rust's lifetimes and JavaScript's strings are no characters of C.
pub(super) fn block_end(bytes: &[u8], open: usize) -> Option<usize> {
    let (mut at, mut depth) = (open, 0usize);
    loop {
        match &bytes[at..] {
            [] => return None,
            [b'\'', b'\\', _, b'\'', ..] => at += 3,
            [b'\'', _, b'\'', ..] => at += 2,
            [b'"', ..] | [b'/', b'/' | b'*', ..] => {
                at = c_code::skip_opaque(bytes, at).map_or(at, |end| end - 1)
            }
            [b'{', ..] => depth += 1,
            [b'}', ..] if depth == 1 => return Some(at + 1),
            [b'}', ..] => depth -= 1,
            _ => {}
        }
        at += 1;
    }
}

/// Respells quoted tokens, and blanks types and code that is not C, up to the epilogue.
fn mask_words(bytes: &mut [u8], is_jison: bool, is_grmtools: bool, is_bisons: bool) {
    let (mut at, mut dividers, is_foreign) = (0, 0, is_jison || is_grmtools);
    while at < bytes.len() && dividers < 2 {
        let line_end =
            memchr::memchr(b'\n', &bytes[at..]).map_or(bytes.len(), |length| at + length);
        at = match bytes[at..] {
            [b'%', b'%', ..] => {
                dividers += 1;
                at + 2
            }
            [b'%', b'{', ..] => c_code::prologue_end(bytes, at + 2).unwrap_or(bytes.len()),
            [b'{', ..] if is_foreign => block_end(bytes, at)
                .inspect(|&end| blank(bytes, at + 1..end - 1))
                .unwrap_or(bytes.len()),
            [b'{', ..] => c_code::block_end(bytes, at).unwrap_or(bytes.len()),
            [b'-', b'>', ..] if is_foreign => {
                let rest = String::from_utf8_lossy(&bytes[at..bytes.len().min(at + LONGEST_TYPE)])
                    .into_owned();
                let end = if is_grmtools {
                    typed_head(&rest).map_or(at + 2, |it| at + it.end)
                } else {
                    line_end
                };
                blank(bytes, at..end);
                end
            }
            [b'\'' | b'"', ..] => c_code::literal_end(bytes, at).map_or(at + 1, |end| {
                if !is_bisons {
                    respell(&mut bytes[at..end], is_foreign);
                }
                end
            }),
            _ => c_code::skip_opaque(bytes, at).unwrap_or(at + 1),
        };
    }
}

/// How far the `:` after a rule's type is looked for.
const LONGEST_TYPE: usize = 1000;

/// To jison and grmtools, `'NUMBER'` is the token NUMBER, and both kinds of quote are alike.
fn respell(literal: &mut [u8], is_foreign: bool) {
    let inside = &literal[1..literal.len() - 1];
    let is_one = inside.len() == 1
        || inside.len() == 2 && inside[0] == b'\\'
        || str::from_utf8(inside).is_ok_and(|it| it.chars().count() == 1);
    let is_name = inside.first().is_some_and(u8::is_ascii_uppercase)
        && inside
            .iter()
            .all(|&byte| byte.is_ascii_uppercase() || byte.is_ascii_digit() || byte == b'_');
    let quote = match literal[0] {
        _ if is_foreign && is_name => b' ',
        _ if is_foreign && is_one && inside != b"'" => b'\'',
        b'\'' if !is_one && !inside.starts_with(b"\\") && !inside.contains(&b'"') => b'"',
        own => own,
    };
    (literal[0], literal[literal.len() - 1]) = (quote, quote);
}
