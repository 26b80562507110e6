//! Lexical rules that match one word, and that word in any case.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind};
use rustc_hash::FxHashMap;

use crate::grammar::lexicon::{Emit, LexRule, Lexicon, Trigger};

pub(super) fn in_any_case(text: &str) -> Hir {
    Hir::concat(text.chars().map(|c| Hir::class(Class::Unicode(cases(c)))).collect())
}

/// An ASCII letter has two cases: the Kelvin sign spells no keyword.
fn cases(c: char) -> ClassUnicode {
    let pair = [c.to_ascii_lowercase(), c.to_ascii_uppercase()];
    let mut class = ClassUnicode::new(pair.map(|c| ClassUnicodeRange::new(c, c)));
    if !c.is_ascii() {
        class.case_fold_simple();
    }
    class
}

/// The one text that `hir` matches.
pub(crate) fn exact_text(hir: &Hir) -> Option<&str> {
    match hir.kind() {
        HirKind::Literal(bytes) => std::str::from_utf8(&bytes.0).ok(),
        _ => None,
    }
}

/// The text that `in_any_case` could have made `hir` from.
pub(crate) fn lower_case_text(hir: &Hir) -> Option<String> {
    match hir.kind() {
        HirKind::Class(Class::Unicode(class)) => Some(class.ranges().last()?.end().to_string()),
        HirKind::Concat(parts) => parts.iter().map(lower_case_text).collect(),
        _ => exact_text(hir).map(str::to_owned),
    }
}

/// Whether `rule` matches one text, perhaps in several cases.
pub(crate) fn is_keyword(rule: &LexRule) -> bool {
    rule.pattern().is_some_and(|pattern| is_word(&pattern.hir))
}

fn is_word(hir: &Hir) -> bool {
    let is_one_letter = |class: &ClassUnicode| {
        let Some(first) = class.ranges().first().map(ClassUnicodeRange::start) else {
            return false;
        };
        let mut folded = ClassUnicode::new([ClassUnicodeRange::new(first, first)]);
        folded.case_fold_simple();
        let mut others = class.clone();
        others.difference(&folded);
        others.ranges().is_empty()
    };
    match hir.kind() {
        HirKind::Literal(_) => true,
        HirKind::Class(Class::Unicode(class)) => is_one_letter(class),
        HirKind::Class(Class::Bytes(class)) => {
            class.to_unicode_class().is_some_and(|it| is_one_letter(&it))
        }
        HirKind::Concat(_) | HirKind::Capture(_) => hir.kind().subs().iter().all(is_word),
        _ => false,
    }
}

/// Lets each token of fixed text match in any case, unless case is all that tells it from another.
pub(super) fn ignore_case(lexicon: &mut Lexicon) {
    let word = |rule: &LexRule| {
        let text =
            exact_text(&rule.pattern()?.hir).filter(|_| matches!(rule.emit, Emit::Token(_)))?;
        Some((text.to_lowercase(), text.to_owned()))
    };
    let mut owners = FxHashMap::default();
    for rule in &lexicon.rules {
        if let Some((folded, text)) = word(rule) {
            let (first, emit, contested) =
                owners.entry(folded).or_insert((text.clone(), rule.emit, false));
            *contested |= *first != text && *emit != rule.emit;
        }
    }
    for rule in &mut lexicon.rules {
        if let Some((_, text)) = word(rule).filter(|(folded, _)| !owners[folded].2)
            && let Trigger::Text(pattern) = &mut rule.trigger
        {
            pattern.hir = in_any_case(&text);
        }
    }
}
