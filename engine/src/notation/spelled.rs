//! Lexical rules for tokens that have no pattern: each matches its own spelling.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, Repetition};

use crate::grammar::lexicon::{Emit, LexRule};
use crate::grammar::{Draft, TermId};
use crate::source::Span;

/// Lets each `wanted` terminal match its literal, alias or name, and skips white space.
pub(super) fn match_own_text(draft: &mut Draft, wanted: impl Fn(TermId) -> bool) {
    let mut starts_with_space = false;
    for (index, terminal) in draft.terminals.iter().enumerate().skip(2) {
        let id = TermId::new(index);
        if Some(id) == draft.error_token || !wanted(id) {
            continue;
        }
        for text in terminal.alias.iter().chain([&terminal.name]).filter(|text| !text.is_empty()) {
            starts_with_space |= text.starts_with(char::is_whitespace);
            let hir = Hir::literal(text.as_bytes());
            draft.lexicon.rules.push(LexRule::simple(hir, Emit::Token(id), terminal.span));
        }
    }
    draft.lexicon.rules.push(skip_white_space(starts_with_space));
}

/// A long run of white space would outmatch a token that starts with some; `singly` prevents that.
fn skip_white_space(singly: bool) -> LexRule {
    let spaces = ('\0'..='\u{3000}').filter(|c| c.is_whitespace());
    let class = ClassUnicode::new(spaces.map(|c| ClassUnicodeRange::new(c, c)));
    let sub = Box::new(Hir::class(Class::Unicode(class)));
    let hir = Hir::repetition(Repetition { min: 1, max: singly.then_some(1), greedy: true, sub });
    LexRule::simple(hir, Emit::Skip, Span::default())
}
