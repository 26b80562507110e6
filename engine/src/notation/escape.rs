//! Backslash escapes in the literals of the plain and native notations.

/// The character that `rest` spells after a backslash, and the length of that spelling.
pub(crate) fn read(rest: &str) -> Option<(char, usize)> {
    let code = |digits: &str| {
        let is_hex = digits.bytes().all(|byte| byte.is_ascii_hexdigit());
        char::from_u32(u32::from_str_radix(digits, 16).ok().filter(|_| is_hex)?)
    };
    let simple = match rest.chars().next()? {
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        'f' => '\u{c}',
        'b' => '\u{8}',
        '0' => '\0',
        c @ ('\\' | '"' | '\'' | '`' | '/') => c,
        'x' => return Some((code(rest.get(1..3)?)?, 3)),
        'u' if rest.starts_with("u{") => {
            let end = rest.bytes().take("u{10ffff}".len()).position(|byte| byte == b'}')?;
            return Some((code(&rest[2..end])?, end + 1));
        }
        'u' => return Some((code(rest.get(1..5)?)?, 5)),
        _ => return None,
    };
    Some((simple, 1))
}
