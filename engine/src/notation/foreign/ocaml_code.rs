//! Finds where a piece of OCaml ends, without understanding it.

use memchr::memmem;

const LONGEST_QUOTATION_IN_COMMENT: usize = 200;

/// The end of the comment, string, character or name that starts at `at`, if one does. A name is
/// passed over whole because it may hold an apostrophe.
///
/// What is never closed ends one byte past the end of `code`.
pub(crate) fn skip_opaque(code: &[u8], at: usize) -> Option<usize> {
    if code.get(at..)?.starts_with(b"(*") {
        return Some(comment_end(code, at).unwrap_or(code.len() + 1));
    }
    skip_word(code, at)
}

fn skip_word(code: &[u8], at: usize) -> Option<usize> {
    let unclosed = code.len() + 1;
    match code.get(at)? {
        b'"' => Some(string_end(code, at).unwrap_or(unclosed)),
        b'\'' => character_end(code, at),
        b'{' => {
            let (closer, body) = quotation(code, at)?;
            let length = memmem::find(&code[body..], &closer);
            Some(length.map_or(unclosed, |length| body + length + closer.len()))
        }
        &byte if starts_name(byte) => Some(name_end(code, at)),
        _ => None,
    }
}

/// The offset just past the `closer` that matches the bracket at `open`.
pub(crate) fn block_end(code: &[u8], open: usize, closer: u8) -> Option<usize> {
    let (mut at, mut depth) = (open + 1, 1usize);
    while depth > 0 {
        if let Some(end) = skip_opaque(code, at) {
            at = end;
            continue;
        }
        let byte = *code.get(at)?;
        depth = depth + usize::from(byte == code[open]) - usize::from(byte == closer);
        at += 1;
    }
    Some(at)
}

/// The offset just past the first `closer` from `at` on that is in no comment or literal.
pub(crate) fn end_at(code: &[u8], mut at: usize, closer: &[u8]) -> Option<usize> {
    while !code.get(at..)?.starts_with(closer) {
        at = skip_opaque(code, at).unwrap_or(at + 1);
    }
    Some(at + closer.len())
}

/// Comments nest, and hold strings and characters.
pub(crate) fn comment_end(code: &[u8], open: usize) -> Option<usize> {
    let (mut at, mut depth) = (open + 2, 1usize);
    while depth > 0 {
        (at, depth) = match code.get(at..)? {
            [b'(', b'*', ..] => (at + 2, depth + 1),
            [b'*', b')', ..] => (at + 2, depth - 1),
            // menhir lets a comment hold a `{|` that nothing closes.
            [b'{', ..] => {
                let near = &code[..code.len().min(at + LONGEST_QUOTATION_IN_COMMENT)];
                (skip_word(near, at).filter(|&end| end <= near.len()).unwrap_or(at + 1), depth)
            }
            _ => (skip_word(code, at).unwrap_or(at + 1), depth),
        };
    }
    Some(at)
}

pub(crate) fn string_end(code: &[u8], open: usize) -> Option<usize> {
    let mut at = open + 1;
    loop {
        at += match code.get(at)? {
            b'"' => return Some(at + 1),
            b'\\' => 2,
            _ => 1,
        };
    }
}

/// `None` where the apostrophe begins a type variable.
pub(crate) fn character_end(code: &[u8], open: usize) -> Option<usize> {
    let rest = &code[open + 1..];
    let length = match rest {
        [b'\\', escape @ ..] => 1 + unescape(escape)?.1,
        [0xc0..=0xdf, ..] => 2,
        _ => 1,
    };
    (rest.get(length) == Some(&b'\'')).then_some(open + length + 2)
}

/// For `{id|` or `{%extension id|` at `open`: the `|id}` that closes it, and where its text starts.
fn quotation(code: &[u8], open: usize) -> Option<(Vec<u8>, usize)> {
    let mut start = open + 1;
    if code.get(start) == Some(&b'%') {
        let in_name =
            |&&byte: &&u8| starts_name(byte) || byte.is_ascii_digit() || b"%.'".contains(&byte);
        start += code[start..].iter().take_while(in_name).count();
        start += code[start..].iter().take_while(|byte| b" \t".contains(byte)).count();
    }
    let rest = &code[start..];
    let length = rest.iter().take_while(|&&byte| byte.is_ascii_lowercase() || byte == b'_').count();
    let closer = || [b"|", &rest[..length], b"}"].concat();
    (rest.get(length) == Some(&b'|')).then(|| (closer(), start + length + 1))
}

pub(crate) fn starts_name(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || byte == b'_' || !byte.is_ascii()
}

pub(crate) fn name_end(code: &[u8], from: usize) -> usize {
    let continues = |byte: u8| starts_name(byte) || byte.is_ascii_digit() || byte == b'\'';
    from + code[from..].iter().take_while(|&&byte| continues(byte)).count()
}

/// The byte and length of the escape that `text`, which follows a backslash, starts with.
fn unescape(text: &[u8]) -> Option<(u8, usize)> {
    let number = |from: usize, end: usize, radix: u32| {
        let digits = str::from_utf8(text.get(from..end)?).ok()?;
        Some((u8::from_str_radix(digits, radix).ok()?, end))
    };
    match *text.first()? {
        b'0'..=b'9' => number(0, 3, 10),
        b'x' => number(1, 3, 16),
        b'o' => number(1, 4, 8),
        b'n' => Some((b'\n', 1)),
        b'r' => Some((b'\r', 1)),
        b't' => Some((b'\t', 1)),
        b'b' => Some((8, 1)),
        byte @ (b'\\' | b'\'' | b'"' | b' ') => Some((byte, 1)),
        _ => None,
    }
}

/// The bytes that a string or character in its quotes stands for. An unknown escape stays as written.
pub(crate) fn literal_bytes(literal: &str) -> Vec<u8> {
    let mut rest = &literal[1..literal.len() - 1];
    let mut bytes = Vec::new();
    while let Some((before, after)) = rest.split_once('\\') {
        bytes.extend(before.bytes());
        let unicode = after.strip_prefix("u{").and_then(|digits| digits.split_once('}'));
        if let Some((digits, tail)) = unicode
            && let Some(c) = u32::from_str_radix(digits, 16).ok().and_then(char::from_u32)
        {
            bytes.extend(c.to_string().bytes());
            rest = tail;
        } else if let Some(next_line) = after.trim_start_matches('\r').strip_prefix('\n') {
            rest = next_line.trim_start_matches([' ', '\t']);
        } else {
            let (byte, length) = unescape(after.as_bytes()).unwrap_or((b'\\', 0));
            bytes.push(byte);
            rest = &after[length..];
        }
    }
    bytes.extend(rest.bytes());
    bytes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn braces_in_literals_and_comments_do_not_count() {
        for block in [
            r#"{ f '}' '"' '\'' ''' "}\"{" }"#,
            r#"{ (* } (* "*)" *) '"' } *) { a = 1 } }"#,
            "{ fun (x' : 'a) (y : 'b list) -> x'}",
            "{ {|}|} {id| |} } |id} }",
        ] {
            let end = block_end(format!("{block}'}}").as_bytes(), 0, b'}');
            assert_eq!(end, Some(block.len()), "{block}");
        }
        for unclosed in ["{ (* }", "{ \"}", "{ {|}", "{ { }"] {
            assert_eq!(block_end(unclosed.as_bytes(), 0, b'}'), None, "{unclosed}");
        }
    }

    #[test]
    fn numeric_escapes_are_decimal() {
        assert_eq!(literal_bytes(r#""\010\x41\o101\u{e9}\q\ ""#), b"\nAA\xc3\xa9\\q ");
        assert_eq!(literal_bytes("\"a\\\n   b\""), b"ab");
    }
}
