//! Sets of characters, as rules and messages write them.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind};

/// The set at each position of `hir`, if it is a row of literals and classes.
pub(crate) fn positions(hir: &Hir) -> Option<Vec<ClassUnicode>> {
    Some(match hir.kind() {
        HirKind::Literal(bytes) => {
            std::str::from_utf8(&bytes.0).ok()?.chars().map(|c| range(c, c)).collect()
        }
        HirKind::Class(Class::Unicode(class)) => vec![class.clone()],
        HirKind::Class(Class::Bytes(class)) => vec![class.to_unicode_class()?],
        HirKind::Concat(parts) => parts.iter().map(positions).collect::<Option<Vec<_>>>()?.concat(),
        _ => return None,
    })
}

/// The set that `hir` is, if it matches just one character.
#[cfg(feature = "compiler")]
pub(crate) fn one_character(hir: &Hir) -> Option<ClassUnicode> {
    positions(hir).filter(|sets| sets.len() == 1)?.pop()
}

pub(crate) fn contains(class: &ClassUnicode, c: char) -> bool {
    let ranges = class.ranges();
    ranges
        .get(ranges.partition_point(|range| range.end() < c))
        .is_some_and(|range| range.start() <= c)
}

pub(crate) fn range(first: char, last: char) -> ClassUnicode {
    ClassUnicode::new([ClassUnicodeRange::new(first, last)])
}

/// Such as `[a-z_]` or `[^"]`, which a native rule reads back.
pub(crate) fn written(class: &ClassUnicode) -> String {
    let mut others = class.clone();
    others.negate();
    let reaches_top = class.ranges().last().is_some_and(|last| last.end() == char::MAX);
    match (class.ranges(), others.ranges()) {
        ([], _) => r"[^\s\S]".to_owned(),
        (_, []) => r"[\s\S]".to_owned(),
        (own, rest) if reaches_top && rest.len() <= own.len() => {
            format!("[^{}]", members(&others, in_class))
        }
        _ => format!("[{}]", members(class, in_class)),
    }
}

pub(crate) fn members(class: &ClassUnicode, write: fn(char) -> String) -> String {
    let range = |range: &ClassUnicodeRange| match range.len() {
        1 => write(range.start()),
        2 => write(range.start()) + &write(range.end()),
        _ => format!("{}-{}", write(range.start()), write(range.end())),
    };
    class.iter().map(range).collect()
}

pub(crate) fn in_class(c: char) -> String {
    escaped(c, r"\/[]^-&~")
}

pub(crate) fn escaped(c: char, special: &str) -> String {
    match c {
        '\n' | '\r' | '\t' => c.escape_default().to_string(),
        _ if special.contains(c) => format!(r"\{c}"),
        _ if c == ' ' || c.is_ascii_graphic() || c.is_alphanumeric() => c.to_string(),
        _ if c.is_ascii() => format!(r"\x{:02x}", u32::from(c)),
        _ => c.escape_unicode().to_string(),
    }
}
