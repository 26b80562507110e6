//! C cut into its words. A word is its own text.

pub(super) use crate::notation::foreign::c_code::number_value;
use crate::notation::foreign::c_code::{skip_opaque, unescape};

pub(super) type Words<'a> = &'a [&'a str];

/// The words by which code steers the scanner. The walk must have followed each that it met.
pub(super) const STEERING: [&str; 11] = [
    "BEGIN",
    "yybegin",
    "yy_push_state",
    "yy_pop_state",
    "yymore",
    "yyless",
    "unput",
    "yyunput",
    "yyterminate",
    "REJECT",
    "yyreject",
];

/// How deep brackets, statements, macros and calls are followed. What lies deeper is not understood.
pub(super) const DEEPEST: usize = 64;

const OPERATORS: [&str; 22] = [
    "...", "<<=", ">>=", "::", "->", "++", "--", "==", "!=", "<=", ">=", "&&", "||", "<<", ">>",
    "+=", "-=", "*=", "/=", "|=", "&=", "##",
];

/// Stands for the end of a line, since that ends a directive.
pub(super) const LINE_END: &str = "\n";

/// The words and line ends of `code`, without comments.
pub(super) fn cut(code: &str) -> impl Iterator<Item = &str> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let rest = &code[at..];
            let first = rest.chars().next()?;
            let length = match skip_opaque(code.as_bytes(), at) {
                Some(end) => code.ceil_char_boundary(end) - at,
                None if rest.starts_with("\\\r\n") => 3,
                None if rest.starts_with("\\\n") || rest.starts_with("\\\r") => 2,
                None if is_in_name(first) => rest.find(|c| !is_in_name(c)).unwrap_or(rest.len()),
                None => OPERATORS
                    .iter()
                    .find(|op| rest.starts_with(**op))
                    .map_or(first.len_utf8(), |op| op.len()),
            };
            at += length;
            match rest.as_bytes() {
                [b'\n' | b'\r', ..] => return Some(LINE_END),
                [b'/', b'*' | b'/', ..] | [b'\\', ..] => {}
                _ if first.is_whitespace() => {}
                _ => return Some(&rest[..length]),
            }
        }
    })
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

pub(super) fn is_name(word: &str) -> bool {
    word.starts_with(|c: char| c.is_alphabetic() || c == '_')
}

pub(super) fn string_value(word: &str) -> Option<String> {
    unquoted(word, '"')
}

pub(super) fn character_value(word: &str) -> Option<u8> {
    unquoted(word, '\'')?.parse::<char>().ok()?.try_into().ok()
}

fn unquoted(word: &str, quote: char) -> Option<String> {
    let mut rest = word.strip_prefix(quote)?.strip_suffix(quote)?;
    let mut text = String::new();
    while let Some((plain, escape)) = rest.split_once('\\') {
        let (value, length) = unescape(escape)?;
        text.extend(plain.chars().chain(char::from_u32(value)));
        rest = &escape[length..];
    }
    Some(text + rest)
}

/// The words that lie in no brackets, with their positions. The outermost brackets are among them.
pub(super) fn outside_brackets<'a>(words: Words<'a>) -> impl Iterator<Item = (usize, &'a str)> {
    let mut depth = 0usize;
    words.iter().copied().enumerate().filter(move |&(_, word)| {
        let before = depth;
        match word {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth = depth.saturating_sub(1),
            _ => {}
        }
        before.min(depth) == 0
    })
}

/// What lies in the brackets that `words` start with, and what comes after them.
pub(super) fn after_group(words: Words<'_>) -> (Words<'_>, Words<'_>) {
    if !matches!(words, ["(" | "[" | "{", ..]) {
        return (&[], words);
    }
    match outside_brackets(words).nth(1) {
        Some((close, _)) => (&words[1..close], &words[close + 1..]),
        None => (&words[1..], &[]),
    }
}

/// The parts between the separators that lie in no brackets.
pub(super) fn split<'a>(words: Words<'a>, separator: &str) -> Vec<Words<'a>> {
    let cuts = outside_brackets(words).filter(|&(_, word)| word == separator).map(|(at, _)| at);
    let mut start = 0;
    cuts.chain([words.len()])
        .map(|end| &words[std::mem::replace(&mut start, end + 1)..end])
        .collect()
}

pub(super) fn speaks_of_error(function: &str) -> bool {
    let name = function.to_ascii_lowercase();
    let speaks = ["error", "fatal", "panic", "unexpected", "illegal", "ereport"];
    speaks.iter().any(|part| name.contains(part)) && !matches!(&name[..], "strerror" | "ferror")
}
