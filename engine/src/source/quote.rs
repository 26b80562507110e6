//! Users' text inside messages.

use std::fmt;

/// `text` as a JSON string in which no character can act on a terminal.
pub(crate) fn quoted(text: &str) -> String {
    let mut out = String::with_capacity(text.len() + 2);
    // Writing to a `String` cannot fail.
    let _ = write_quoted(&mut out, text);
    out
}

/// The first `most` characters of `text` as `write` gives them, and then `…` if there are more.
pub(crate) fn shortened(text: &str, most: usize, write: fn(&str) -> String) -> String {
    match text.char_indices().nth(most) {
        Some((cut, _)) => write(&text[..cut]) + "…",
        None => write(text),
    }
}

/// `text` with whatever could act on a terminal spelt out as JSON spells it.
pub(super) fn escaped(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        match needs_escape(c) && !matches!(c, '"' | '\\') {
            true => out += quoted(c.encode_utf8(&mut [0; 4])).trim_matches('"'),
            false => out.push(c),
        }
    }
    out
}

/// The bytes that such characters start with. Bytes are far quicker to pass over.
const MAY_NEED_ESCAPE: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0);
    while byte < table.len() {
        table[byte] = matches!(byte as u8, ..b' ' | b'"' | b'\\' | 0x7f | 0xc2 | 0xe2);
        byte += 1;
    }
    table
};

#[inline]
pub(crate) fn write_quoted(out: &mut impl fmt::Write, text: &str) -> fmt::Result {
    out.write_char('"')?;
    let mut written = 0;
    for (at, &byte) in text.as_bytes().iter().enumerate() {
        if !MAY_NEED_ESCAPE[usize::from(byte)] {
            continue;
        }
        let Some(c) = text[at..].chars().next().filter(|&c| needs_escape(c)) else { continue };
        out.write_str(&text[written..at])?;
        written = at + c.len_utf8();
        match c {
            '"' => out.write_str("\\\"")?,
            '\\' => out.write_str("\\\\")?,
            '\n' => out.write_str("\\n")?,
            '\r' => out.write_str("\\r")?,
            '\t' => out.write_str("\\t")?,
            '\u{8}' => out.write_str("\\b")?,
            '\u{c}' => out.write_str("\\f")?,
            _ => write!(out, "\\u{:04x}", u32::from(c))?,
        }
    }
    out.write_str(&text[written..])?;
    out.write_char('"')
}

/// Besides JSON's own: the other controls, line separators, and marks that reorder text.
#[inline]
fn needs_escape(c: char) -> bool {
    c.is_control() || matches!(c, '"' | '\\' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The candidate that `word` is most likely a slip for; the earliest wins a tie.
pub(crate) fn did_you_mean<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    const LONGEST_COMPARED: usize = 100;
    if word.len() > LONGEST_COMPARED {
        return None;
    }
    let allowed = (word.chars().count() / 3).max(1);
    let word = word.to_lowercase();
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(word.len()) <= allowed)
        .map(|candidate| (strsim::osa_distance(&word, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed && distance < word.chars().count())
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}
