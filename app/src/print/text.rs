//! Users' text made safe for a terminal, and measured and cut in display columns.

use std::borrow::Cow;
use std::fmt::{self, Display, Write};
use std::io;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// Controls, line separators, and marks that reorder text.
pub fn acts_on_terminal(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Whether `text` is printable ASCII, which needs no escape and takes a column for each byte.
#[inline]
pub fn is_plain(text: &str) -> bool {
    text.bytes().all(|byte| matches!(byte, b' '..=b'~'))
}

/// `text` on one line, with whatever could act on a terminal spelt out as JSON spells it.
pub fn escape(text: &str) -> Cow<'_, str> {
    if is_plain(text) || !text.contains(acts_on_terminal) {
        return Cow::Borrowed(text);
    }
    Cow::Owned(fmt::from_fn(|f| write_escaped(f, text, acts_on_terminal)).to_string())
}

/// `text` as a JSON string in which no character can act on a terminal.
pub fn quoted(text: &str) -> impl Display {
    fmt::from_fn(move |f| {
        f.write_char('"')?;
        write_escaped(f, text, |c| matches!(c, '"' | '\\') || acts_on_terminal(c))?;
        f.write_char('"')
    })
}

fn write_escaped(out: &mut impl Write, text: &str, special: impl Fn(char) -> bool) -> fmt::Result {
    let mut rest = text;
    while let Some((at, c)) = rest.char_indices().find(|&(_, c)| special(c)) {
        out.write_str(&rest[..at])?;
        match c {
            '\n' => out.write_str("\\n")?,
            '\r' => out.write_str("\\r")?,
            '\t' => out.write_str("\\t")?,
            '"' | '\\' => write!(out, "\\{c}")?,
            _ => write!(out, "\\u{:04x}", u32::from(c))?,
        }
        rest = &rest[at + c.len_utf8()..];
    }
    out.write_str(rest)
}

/// The columns that escaped `text` takes. A theme's colours take none.
pub fn width(text: &str) -> usize {
    if is_plain(text) {
        return text.len();
    }
    let mut pieces = text.split('\x1b');
    let first = pieces.next().map_or(0, str::width);
    pieces.fold(first, |sum, piece| sum + piece.split_once('m').map_or(0, |(_, rest)| rest.width()))
}

/// The start of escaped, uncoloured `text` in at most `columns`, with `…` if some is left out.
pub fn cut(text: &str, columns: usize) -> Cow<'_, str> {
    // No character takes more columns than bytes.
    match (text.len() > columns).then(|| kept_bytes(text.chars(), columns)).flatten() {
        None => Cow::Borrowed(text),
        Some(_) if columns == 0 => Cow::Borrowed(""),
        Some(kept) => Cow::Owned(format!("{}…", &text[..kept])),
    }
}

/// The end of escaped, uncoloured `text` in at most `columns`, after `…` if some is left out.
pub fn cut_start(text: &str, columns: usize) -> Cow<'_, str> {
    match kept_bytes(text.chars().rev(), columns) {
        None => Cow::Borrowed(text),
        Some(_) if columns == 0 => Cow::Borrowed(""),
        Some(kept) => Cow::Owned(format!("…{}", &text[text.len() - kept..])),
    }
}

/// How many bytes of `characters` fit beside an ellipsis, unless all fit without one.
fn kept_bytes(characters: impl Iterator<Item = char>, columns: usize) -> Option<usize> {
    let (mut used, mut kept) = (0, 0);
    for c in characters {
        used += c.width().unwrap_or(0);
        if used > columns {
            return Some(kept);
        }
        if used < columns {
            kept += c.len_utf8();
        }
    }
    None
}

/// `text`, then spaces up to `columns`.
pub fn pad(text: &str, columns: usize) -> String {
    format!("{text}{}", " ".repeat(columns.saturating_sub(width(text))))
}

/// As `write!` does, in a fraction of its time.
#[inline]
pub(crate) fn write_number(number: usize, out: &mut impl io::Write) -> io::Result<()> {
    out.write_all(itoa::Buffer::new().format(number).as_bytes())
}

/// `1 tree` or `5 trees`.
pub fn plural(count: impl Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// `5 trees`, or `infinitely many trees`.
pub fn trees(count: impl Display) -> String {
    plural(count, "tree").replace("infinite", "infinitely many")
}

/// `512 B`, `1.5 KiB` or `64 MiB`.
pub fn byte_size(bytes: u64) -> impl Display {
    const UNITS: [&str; 5] = ["B", "KiB", "MiB", "GiB", "TiB"];
    let power = (bytes.max(1).ilog2() as usize / 10).min(UNITS.len() - 1);
    let amount = bytes as f64 / (1u64 << (10 * power)) as f64;
    let digits = usize::from(amount.fract() != 0.0);
    fmt::from_fn(move |f| write!(f, "{amount:.digits$} {}", UNITS[power]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn controls_are_spelt_out() {
        assert_eq!(escape("a\x1b[2J\n\u{9b}\u{202e}\"é"), r#"a\u001b[2J\n\u009b\u202e"é"#);
        assert_eq!(quoted("\"\\\x7f").to_string(), r#""\"\\\u007f""#);
    }

    #[test]
    fn cutting_counts_columns() {
        assert_eq!(cut("日本語", 6), "日本語");
        assert_eq!(cut("日本語", 4), "日…");
        assert_eq!(cut_start("abcdef", 4), "…def");
        assert_eq!(cut("abc", 0), "");
    }

    #[test]
    fn colours_take_no_room() {
        assert_eq!(width("\x1b[1m\x1b[32m日m\x1b[0m!"), 4);
    }
}
