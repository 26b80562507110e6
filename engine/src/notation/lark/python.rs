//! Python's regular expressions: their syntax, and the widths that it gives them.

use regex_syntax::hir::{Hir, HirKind};

use crate::grammar::irregular::Irregular;

/// The same pattern in the native syntax.
pub(super) fn translate(source: &str, flags: &str) -> String {
    let is_multi_line = flags.contains('m') || source.starts_with("(?m");
    let (mut text, mut rest) = (String::new(), source);
    // Where the members of the open class start.
    let mut class: Option<usize> = None;
    while let Some(c) = rest.chars().next() {
        let mut length = c.len_utf8();
        match (c, class) {
            ('\\', _) => {
                let escaped = rest[1..].chars().next().unwrap_or('\\');
                length = rest.len().min(1 + escaped.len_utf8());
                match escaped {
                    'Z' => text += r"\z",
                    '0' => text += r"\x00",
                    'b' if class.is_some() => text += r"\x08",
                    _ if escaped.is_ascii_alphanumeric() => text += &rest[..length],
                    _ => text += &by_number(escaped),
                }
            }
            (']', Some(start)) if text.len() > start => {
                class = None;
                text.push(c);
            }
            ('-', Some(_)) if !rest.starts_with("--") && !text.ends_with('-') => text.push(c),
            ('-', Some(start)) if text.len() > start && !text.ends_with('-') => text.push(c),
            (_, Some(_)) => text += &by_number(c),
            ('[', _) => {
                length = if rest.starts_with("[^") { 2 } else { 1 };
                text += &rest[..length];
                class = Some(text.len());
            }
            ('(', _)
                if let Some((name, _)) =
                    rest.strip_prefix("(?P=").and_then(|it| it.split_once(')')) =>
            {
                length = "(?P=)".len() + name.len();
                text += &format!(r"\k<{name}>");
            }
            ('(', _)
                if let Some((comment, _)) =
                    rest.strip_prefix("(?#").and_then(|it| it.split_once(')')) =>
            {
                length = "(?#)".len() + comment.len()
            }
            ('{', _) if text.ends_with(r"\p") || text.ends_with(r"\P") => text.push(c),
            ('{', _) => match rest[1..].split_once('}').filter(|(count, _)| is_count(count)) {
                Some((count, _)) if count.starts_with(',') => text += "{0",
                Some(_) => text.push(c),
                None => text += r"\{",
            },
            ('^', _) if !is_multi_line && !text.ends_with('{') => text += r"\A",
            ('$', _) if !is_multi_line => text += r"(?=\n?\z)",
            _ => text.push(c),
        }
        rest = &rest[length..];
    }
    text
}

fn by_number(c: char) -> String {
    if c.is_alphanumeric() { c.to_string() } else { format!(r"\x{{{:x}}}", u32::from(c)) }
}

fn is_count(text: &str) -> bool {
    !text.is_empty()
        && text.splitn(2, ',').all(|number| number.bytes().all(|byte| byte.is_ascii_digit()))
}

/// The length of `text` once Python has escaped it.
pub(super) fn escaped_length(text: &str) -> usize {
    text.chars().map(|c| 1 + usize::from("()[]{}?*+-|^$\\.&~# \t\n\r\u{b}\u{c}".contains(c))).sum()
}

/// The least and the most characters of a match.
pub(super) fn widths(hir: &Hir) -> [u64; 2] {
    let parts = || hir.kind().subs().iter().map(widths);
    match hir.kind() {
        HirKind::Literal(bytes) => [String::from_utf8_lossy(&bytes.0).chars().count() as u64; 2],
        HirKind::Class(_) => [1, 1],
        HirKind::Capture(group) if Irregular::of(group).is_some() => [0, 0],
        HirKind::Repetition(it) => {
            let [least, most] = widths(&it.sub);
            [
                least.saturating_mul(it.min.into()),
                most.saturating_mul(it.max.map_or(u64::MAX, u64::from)),
            ]
        }
        HirKind::Alternation(_) => {
            parts().fold([u64::MAX, 0], |all, one| [all[0].min(one[0]), all[1].max(one[1])])
        }
        _ => parts().fold([0, 0], |all, one| {
            [all[0].saturating_add(one[0]), all[1].saturating_add(one[1])]
        }),
    }
}
