//! Sets of characters, as rules and messages write them.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind};

use crate::grammar::ebnf::Expr;
use crate::grammar::irregular::is_regular;
use crate::source::Span;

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

/// `hir` as a right side over sets of characters, unless it is irregular or matches bytes.
pub(super) fn as_expr(hir: &Hir, span: Span) -> Option<Expr<ClassUnicode>> {
    let parts =
        || hir.kind().subs().iter().map(|part| as_expr(part, span)).collect::<Option<Vec<_>>>();
    Some(match hir.kind() {
        _ if !is_regular(hir) => return None,
        HirKind::Literal(_) | HirKind::Class(_) => Expr::sequence(
            positions(hir)?.into_iter().map(|set| Expr::leaf(set, span)).collect(),
            span,
        ),
        HirKind::Alternation(_) => Expr::choice(parts()?, span),
        HirKind::Repetition(it) => as_expr(&it.sub, span)?.repeat(it.min, it.max, span),
        _ => Expr::sequence(parts()?, span),
    })
}

pub(super) fn white_space() -> ClassUnicode {
    let spaces = ('\0'..='\u{3000}').filter(|c| c.is_whitespace());
    ClassUnicode::new(spaces.map(|c| ClassUnicodeRange::new(c, c)))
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

/// The characters among these code points. Surrogates, and what lies past the last, are none.
pub(super) fn points(first: u32, last: u32) -> ClassUnicode {
    let mut all = (first..=last.min(char::MAX.into())).filter_map(char::from_u32);
    all.next()
        .map_or_else(ClassUnicode::empty, |first| range(first, all.next_back().unwrap_or(first)))
}

pub(crate) fn only_member(class: &ClassUnicode) -> Option<char> {
    match class.ranges() {
        [only] if only.start() == only.end() => Some(only.start()),
        _ => None,
    }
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

pub(super) fn members(class: &ClassUnicode, write: fn(char) -> String) -> String {
    let range = |range: &ClassUnicodeRange| match range.len() {
        1 => write(range.start()),
        2 => write(range.start()) + &write(range.end()),
        _ => format!("{}-{}", write(range.start()), write(range.end())),
    };
    class.iter().map(range).collect()
}

pub(super) fn in_class(c: char) -> String {
    escaped(c, r"\/[]^-&~")
}

pub(super) fn escaped(c: char, special: &str) -> String {
    match c {
        '\n' | '\r' | '\t' => c.escape_default().to_string(),
        _ if special.contains(c) => format!(r"\{c}"),
        _ if c == ' ' || c.is_ascii_graphic() || c.is_alphanumeric() => c.to_string(),
        _ if c.is_ascii() => format!(r"\x{:02x}", u32::from(c)),
        _ => c.escape_unicode().to_string(),
    }
}
