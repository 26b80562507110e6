//! Sets of characters, as readers need them.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange, Hir, HirKind};

pub(crate) use crate::grammar::characters::*;
use crate::grammar::ebnf::Expr;
use crate::grammar::irregular::is_regular;
use crate::source::Span;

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
