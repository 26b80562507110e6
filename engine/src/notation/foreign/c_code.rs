//! Finds where a piece of C, C++, Java or D ends, without understanding it.

use memchr::{memchr2, memmem};

/// The letter of each named escape, and the character that it stands for.
pub(super) const ESCAPES: [(char, char); 7] = [
    ('a', '\x07'),
    ('b', '\x08'),
    ('f', '\x0c'),
    ('n', '\n'),
    ('r', '\r'),
    ('t', '\t'),
    ('v', '\x0b'),
];

/// An apostrophe with no partner within this many bytes opens no literal.
const LONGEST_CHARACTER: usize = 64;

/// The end of the comment, string or character literal that starts at `at`, if one does.
///
/// An unclosed comment runs to the end of the text, and an unclosed string to the end of its line.
pub(crate) fn skip_opaque(code: &[u8], at: usize) -> Option<usize> {
    match code.get(at..)? {
        [b'/', b'*', rest @ ..] => {
            Some(memmem::find(rest, b"*/").map_or(code.len(), |length| at + length + 4))
        }
        [b'/', b'/', ..] => Some(spliced_line_end(code, at)),
        [b'"', ..] => Some(literal_end(code, at).unwrap_or_else(|line_end| line_end)),
        [b'\'', ..] => literal_end(&code[..code.len().min(at + LONGEST_CHARACTER)], at).ok(),
        _ => None,
    }
}

/// The offset just past the `}` that matches the `{` at `open`.
pub(crate) fn block_end(code: &[u8], open: usize) -> Option<usize> {
    let (mut at, mut depth) = (open + 1, 1usize);
    while depth > 0 {
        at += code.get(at..)?.iter().position(|byte| b"{}<%/\"'".contains(byte))?;
        // `<%` and `%>` are C's other spelling of braces.
        let (length, change) = match &code[at..] {
            [b'{', ..] => (1, 1),
            [b'}', ..] => (1, -1),
            [b'<', b'<', ..] => (2, 0),
            [b'<', b'%', ..] => (2, 1),
            [b'%', b'>', ..] if depth > 1 => (2, -1),
            _ => (skip_opaque(code, at).map_or(1, |end| end - at), 0),
        };
        at += length;
        depth = depth.saturating_add_signed(change);
    }
    Some(at)
}

/// The offset just past the first `%}` from `at` on that is in no comment or literal.
pub(crate) fn prologue_end(code: &[u8], mut at: usize) -> Option<usize> {
    while !code.get(at..)?.starts_with(b"%}") {
        at = skip_opaque(code, at).unwrap_or(at + 1);
    }
    Some(at + 2)
}

/// The value and length of the escape that `text`, which follows a backslash, starts with.
pub(crate) fn unescape(text: &str) -> Option<(u32, usize)> {
    let number = |from: usize, most: usize, radix: u32| {
        let digits = text[from..].chars().take(most).take_while(|c| c.is_digit(radix)).count();
        Some((u32::from_str_radix(&text[from..from + digits], radix).ok()?, from + digits))
    };
    match text.chars().next()? {
        '0'..='7' => number(0, 3, 8),
        'x' => number(1, 8, 16),
        'u' => number(1, 4, 16),
        'U' => number(1, 8, 16),
        c @ ('"' | '\'' | '?' | '\\') => Some((c.into(), 1)),
        c => ESCAPES.iter().find(|&&(letter, _)| letter == c).map(|&(_, value)| (value.into(), 1)),
    }
}

/// The offset past the quote that closes the one at `open`, or else that at which the line ends.
pub(crate) fn literal_end(code: &[u8], open: usize) -> Result<usize, usize> {
    let mut at = open + 1;
    loop {
        at += match code.get(at..).unwrap_or_default() {
            [] | [b'\n' | b'\r', ..] => return Err(at.min(code.len())),
            [b'\\', b'\r', b'\n', ..] => 3,
            [b'\\', ..] => 2,
            [byte, ..] if *byte == code[open] => return Ok(at + 1),
            _ => 1,
        };
    }
}

/// The end of the line, and of each further line that a backslash joins to it.
fn spliced_line_end(code: &[u8], mut at: usize) -> usize {
    while let Some(length) = memchr2(b'\n', b'\r', &code[at..]) {
        let end = at + length;
        if !code[at..end].trim_ascii_end().ends_with(b"\\") {
            return end;
        }
        at = end + if code[end..].starts_with(b"\r\n") { 2 } else { 1 };
    }
    code.len()
}

/// A use of a symbol's value or location in an action: `$2`, `$<type>2`, `@2`, `$name` or `$[name]`.
#[cfg_attr(not(all(feature = "bison", feature = "explain")), allow(dead_code))]
pub(crate) struct Reference<'c> {
    pub(crate) whole: std::ops::Range<usize>,
    /// The number or name, and where it stands.
    pub(crate) target: &'c str,
    pub(crate) place: std::ops::Range<usize>,
    pub(crate) is_value: bool,
}

#[cfg(any(feature = "bison", feature = "explain"))]
pub(crate) fn references(code: &str) -> Vec<Reference<'_>> {
    let bytes = code.as_bytes();
    let run = |from: usize, keep: fn(u8) -> bool| {
        from + bytes[from..].iter().take_while(|&&byte| keep(byte)).count()
    };
    let (mut references, mut at) = (Vec::new(), 0);
    while at < bytes.len() {
        if !matches!(bytes[at], b'$' | b'@') {
            at = skip_opaque(bytes, at).unwrap_or(at + 1);
            continue;
        }
        let start = at;
        at += 1;
        if bytes.get(at) == Some(&b'<') {
            at = run(run(at, |byte| byte != b'>'), |byte| byte == b'>');
        }
        let is_bracketed = bytes.get(at) == Some(&b'[');
        at += usize::from(is_bracketed);
        let end = match bytes.get(at) {
            _ if is_bracketed => {
                run(at, |byte| byte.is_ascii_alphanumeric() || b"_.-".contains(&byte))
            }
            Some(b'$') => at + 1,
            Some(b'-') => run(at + 1, |byte| byte.is_ascii_digit()),
            _ => run(at, |byte| byte.is_ascii_alphanumeric() || byte == b'_'),
        };
        let is_value = bytes[start] == b'$';
        references.push(Reference {
            whole: start..end,
            target: &code[at..end],
            place: at..end,
            is_value,
        });
        at = end;
    }
    references
}

/// The value of an integer literal.
pub(crate) fn number_value(word: &str) -> Option<i64> {
    let digits = word.trim_end_matches(['u', 'U', 'l', 'L']);
    match digits.as_bytes() {
        [b'0', b'x' | b'X', ..] => i64::from_str_radix(&digits[2..], 16).ok(),
        [b'0', ..] => i64::from_str_radix(digits, 8).ok(),
        _ => digits.parse().ok(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn braces_in_literals_and_comments_do_not_count() {
        for block in [
            r#"{ f('}', '\'', '"', "}\"{"); }"#,
            "{ /* } */ { // }\r } }",
            "{ // \\\r\n } \n }",
            "{ if (x) <% y = 1 <<% 2; } }",
            "{ fn f(x: &'a str) {} }",
        ] {
            assert_eq!(
                block_end(format!("{block}\n}}").as_bytes(), 0),
                Some(block.len()),
                "{block}"
            );
        }
        assert_eq!(block_end(b"{ /* }", 0), None);
    }

    #[test]
    fn escapes_have_their_values_in_c() {
        let read = ["101x", "x41g", "u00e9", "n", "?", "q", "x"].map(unescape);
        let known = [(65, 3), (65, 3), (0xe9, 5), (10, 1), (63, 1)].map(Some);
        assert_eq!((&read[..5], &read[5..]), (&known[..], &[None, None][..]));
    }
}
