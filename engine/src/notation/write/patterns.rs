//! Regular expressions as `/…/`. `Hir` can print itself, but with raw line ends and needless groups.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Look, Repetition};

use crate::grammar::irregular::{Irregular, is_regular, matches_empty};
use crate::notation::characters::{escaped, in_class, members};

/// A class of more ranges may be one that has a name.
const MOST_RANGES: usize = 32;

/// How tightly a place in a pattern binds what stands there.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Choice,
    Sequence,
    Atom,
}

/// In a regular pattern every repetition is written greedy: only `Pattern::shortest` tells a lexer otherwise.
pub(super) fn write(hir: &Hir) -> String {
    format!("/{}/", written(hir, Binding::Choice, !is_regular(hir)))
}

fn written(hir: &Hir, place: Binding, backtracks: bool) -> String {
    let text = |hir, place| written(hir, place, backtracks);
    let (text, binding) = match hir.kind() {
        HirKind::Empty => ("()".to_owned(), Binding::Atom),
        HirKind::Look(look) => (anchor(*look).to_owned(), Binding::Atom),
        HirKind::Capture(group) if backtracks => {
            let (irregular, inside) = (Irregular::of(group), text(&group.sub, Binding::Choice));
            let opener = Irregular::OPENERS.iter().find(|(_, it)| Some(*it) == irregular);
            let text = match (irregular, opener) {
                (Some(Irregular::Same(index)), _) => format!(r"\k<g{index}>"),
                (_, Some((opener, _))) => format!("{opener}{inside})"),
                _ => format!("(?<g{}>{inside})", group.index),
            };
            (text, Binding::Atom)
        }
        HirKind::Literal(bytes) => match std::str::from_utf8(&bytes.0) {
            Ok(word) if word.chars().count() > 1 => {
                (word.chars().map(outside_class).collect(), Binding::Sequence)
            }
            Ok(letter) => (letter.chars().map(outside_class).collect(), Binding::Atom),
            Err(_) => (
                format!("(?-u:{})", bytes.0.iter().map(|&it| byte(it.into())).collect::<String>()),
                Binding::Atom,
            ),
        },
        HirKind::Class(class) => (class_text(class), Binding::Atom),
        HirKind::Capture(group) => return text(&group.sub, place),
        HirKind::Repetition(it) => {
            let lazy = if backtracks && !it.greedy { "?" } else { "" };
            (text(&it.sub, Binding::Atom) + &operator(it.min, it.max) + lazy, Binding::Sequence)
        }
        HirKind::Concat(parts) => {
            (parts.iter().map(|it| text(it, Binding::Sequence)).collect(), Binding::Sequence)
        }
        HirKind::Alternation(parts) => (
            parts.iter().map(|it| text(it, Binding::Choice)).collect::<Vec<_>>().join("|"),
            Binding::Choice,
        ),
    };
    if binding < place { format!("({text})") } else { text }
}

fn anchor(look: Look) -> &'static str {
    match look {
        Look::Start => r"\A",
        Look::End => r"\z",
        Look::StartLF | Look::StartCRLF => "^",
        Look::EndLF | Look::EndCRLF => "$",
        Look::WordAsciiNegate | Look::WordUnicodeNegate => r"\B",
        _ => r"\b",
    }
}

pub(super) fn operator(min: u32, max: Option<u32>) -> String {
    match (min, max) {
        (0, None) => "*".to_owned(),
        (1, None) => "+".to_owned(),
        (0, Some(1)) => "?".to_owned(),
        (min, None) => format!("{{{min},}}"),
        (min, Some(max)) if min == max => format!("{{{min}}}"),
        (min, Some(max)) => format!("{{{min},{max}}}"),
    }
}

fn class_text(class: &Class) -> String {
    let is_it = |name: &&str| {
        regex_syntax::parse(name)
            .is_ok_and(|it| matches!(it.kind(), HirKind::Class(it) if it == class))
    };
    match class {
        Class::Unicode(own)
            if own.ranges().len() > MOST_RANGES
                && let Some(name) = [r"\d", r"\D", r"\w", r"\W"].into_iter().find(is_it) =>
        {
            name.to_owned()
        }
        Class::Unicode(class) if class.ranges().last().is_some_and(|it| it.end() == char::MAX) => {
            let mut others = class.clone();
            others.negate();
            if others.ranges().is_empty() {
                r"[\s\S]".to_owned()
            } else {
                format!("[^{}]", members(&others, in_class))
            }
        }
        Class::Unicode(class) if class.ranges().is_empty() => r"[^\s\S]".to_owned(),
        Class::Unicode(class) if is_white_space(class) => r"\s".to_owned(),
        Class::Unicode(class) => format!("[{}]", members(class, in_class)),
        Class::Bytes(class) => match class.to_unicode_class() {
            Some(ascii) => class_text(&Class::Unicode(ascii)),
            None => {
                let mut others = class.clone();
                others.negate();
                let (mark, listed) = if others.is_ascii() && !others.ranges().is_empty() {
                    ("^", &others)
                } else {
                    ("", class)
                };
                let listed = listed
                    .iter()
                    .map(|it| ClassUnicodeRange::new(it.start().into(), it.end().into()));
                format!("(?-u:[{mark}{}])", members(&ClassUnicode::new(listed), byte))
            }
        },
    }
}

fn is_white_space(class: &ClassUnicode) -> bool {
    let all = ('\0'..='\u{3000}').filter(|c| c.is_whitespace());
    class.ranges().last().is_some_and(|it| it.end() == '\u{3000}')
        && class.iter().flat_map(|it| it.start()..=it.end()).eq(all)
}

fn outside_class(c: char) -> String {
    escaped(c, r"\/.+*?()|[]{}^$")
}

/// A byte, given as the character with its value.
fn byte(c: char) -> String {
    if c.is_ascii_alphanumeric() || "\n\r\t\"' ".contains(c) {
        in_class(c)
    } else {
        format!(r"\x{:02x}", u32::from(c))
    }
}

/// What `hir` matches besides the empty string, if anything. flex allows `[ \t]*`; we do not.
pub(super) fn without_empty(hir: &Hir) -> Option<Hir> {
    if !matches_empty(hir) {
        return Some(hir.clone());
    }
    let choices: Vec<Hir> = match hir.kind() {
        HirKind::Repetition(it) => {
            let sub = Box::new(without_empty(&it.sub).filter(|_| it.max != Some(0))?);
            vec![Hir::repetition(Repetition { min: 1, max: it.max, greedy: true, sub })]
        }
        // One choice for each part that can be the first to match something.
        HirKind::Concat(parts) => (parts.iter().enumerate())
            .filter_map(|(at, part)| Some([&[without_empty(part)?], &parts[at + 1..]].concat()))
            .map(Hir::concat)
            .collect(),
        kind => kind.subs().iter().filter_map(without_empty).collect(),
    };
    (!choices.is_empty()).then(|| Hir::alternation(choices))
}
