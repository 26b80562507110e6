//! Lexical rules for tokens that have no pattern: each matches its own spelling.

use regex_syntax::hir::{Class, Hir, Repetition};
use rustc_hash::FxHashSet;

use crate::grammar::irregular::matches_empty;
use crate::grammar::lexicon::{Emit, LexRule};
use crate::grammar::{Draft, TermId, Terminal};
use crate::source::Span;

/// A rule for the literal, alias and name of each `wanted` terminal, and with `in_quotes` for a
/// literal as rules spell it. Where two share a text, it goes to the first of these four.
pub(super) fn own_text(
    draft: &Draft,
    in_quotes: bool,
    wanted: impl Fn(TermId) -> bool,
) -> Vec<LexRule> {
    let texts: [fn(&Terminal) -> Option<&String>; 4] = [
        |terminal| terminal.literal.then_some(&terminal.name),
        |terminal| terminal.alias.as_ref(),
        |terminal| Some(&terminal.name),
        |terminal| Some(&terminal.spelling),
    ];
    let ids = (TermId::RESERVED..draft.terminals.len()).map(TermId::new);
    let ids: Vec<TermId> = ids.filter(|&id| Some(id) != draft.error_token && wanted(id)).collect();
    let mut taken = FxHashSet::default();
    (texts[..3 + usize::from(in_quotes)].iter())
        .flat_map(|text| ids.iter().filter_map(|&id| Some((id, text(&draft.terminals[id])?))))
        .filter(|&(_, text)| !text.is_empty() && taken.insert(text))
        .map(|(id, text)| {
            LexRule::simple(
                Hir::literal(text.as_bytes()),
                Emit::Token(id),
                draft.terminals[id].span,
            )
        })
        .collect()
}

/// Skips what none of `rules` matches of white space. A long run of it would outmatch a token
/// that starts with some, so then it goes a character at a time.
pub(super) fn skip_white_space(rules: &[LexRule]) -> LexRule {
    let class = super::characters::white_space();
    let singly = rules.iter().filter_map(LexRule::pattern).any(|it| may_start_with_space(&it.hir));
    let sub = Box::new(Hir::class(Class::Unicode(class)));
    let hir = Hir::repetition(Repetition { min: 1, max: singly.then_some(1), greedy: true, sub });
    LexRule::simple(hir, Emit::Skip, Span::default())
}

fn may_start_with_space(hir: &Hir) -> bool {
    use regex_syntax::hir::HirKind;
    match hir.kind() {
        HirKind::Literal(bytes) => {
            String::from_utf8_lossy(&bytes.0).starts_with(char::is_whitespace)
        }
        HirKind::Class(Class::Unicode(class)) => class
            .iter()
            .any(|range| (range.start()..=range.end().min('\u{3000}')).any(char::is_whitespace)),
        HirKind::Class(Class::Bytes(_)) => true,
        HirKind::Concat(parts) => {
            let optional = parts.iter().take_while(|part| matches_empty(part));
            parts.iter().take(optional.count() + 1).any(may_start_with_space)
        }
        kind => kind.subs().iter().any(may_start_with_space),
    }
}
