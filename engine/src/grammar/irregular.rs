//! The parts of a pattern that no finite automaton can match: look-around and back-references.
//!
//! `Hir` has no form for them, so each is a capturing group with a reserved name.

use regex_syntax::hir::{Capture, Hir, HirKind};

const PREFIX: &str = "__irregular_";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Irregular {
    /// The group's content must, or must not, match just after or just before this place.
    Around { behind: bool, negated: bool },
    /// The text that the group with this index took. This group is empty.
    Same(u32),
    /// A match of the pattern's subroutine with this index. The group's content means nothing.
    Call(u32),
}

impl Irregular {
    pub(crate) const OPENERS: [(&str, Irregular); 4] = [
        ("(?=", Irregular::Around { behind: false, negated: false }),
        ("(?!", Irregular::Around { behind: false, negated: true }),
        ("(?<=", Irregular::Around { behind: true, negated: false }),
        ("(?<!", Irregular::Around { behind: true, negated: true }),
    ];

    /// The name of its group. `serial` keeps the names in one pattern apart.
    pub(crate) fn group_name(self, serial: usize) -> String {
        match self {
            Irregular::Around { behind, negated } => {
                format!("{PREFIX}around_{}_{serial}", 2 * u8::from(behind) + u8::from(negated))
            }
            Irregular::Same(group) => format!("{PREFIX}same_{group}_{serial}"),
            Irregular::Call(index) => format!("{PREFIX}call_{index}_{serial}"),
        }
    }

    pub(crate) fn of(group: &Capture) -> Option<Irregular> {
        let mut words = group.name.as_deref()?.strip_prefix(PREFIX)?.split('_');
        match (words.next()?, words.next()?.parse::<u32>().ok()?) {
            ("around", number) => Some(Irregular::OPENERS.get(number as usize)?.1),
            ("call", index) => Some(Irregular::Call(index)),
            (_, group) => Some(Irregular::Same(group)),
        }
    }

    #[cfg(feature = "antlr")]
    pub(crate) fn call(index: u32) -> Hir {
        // `Hir` would simplify a repetition of an empty group.
        let sub = Hir::dot(regex_syntax::hir::Dot::AnyChar).into();
        Hir::capture(Capture {
            index: 0,
            name: Some(Irregular::Call(index).group_name(0).into()),
            sub,
        })
    }

    /// `(?=ahead)`.
    pub(crate) fn followed_by(ahead: Hir) -> Hir {
        Irregular::around(false, false, ahead)
    }

    pub(crate) fn around(behind: bool, negated: bool, sub: Hir) -> Hir {
        let name = Some(Irregular::Around { behind, negated }.group_name(0).into());
        Hir::capture(Capture { index: 0, name, sub: sub.into() })
    }
}

/// Whether `hir` has no anchor, look-around or back-reference.
pub(crate) fn is_regular(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Look(_) => false,
        HirKind::Capture(group) if Irregular::of(group).is_some() => false,
        kind => kind.subs().iter().all(is_regular),
    }
}

/// `minimum_len` cannot tell: it is unknown for `[^\s\S]*` and for `a*|[^\s\S]`.
pub(crate) fn matches_empty(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Empty | HirKind::Look(_) => true,
        HirKind::Capture(group) if Irregular::of(group).is_some() => true,
        HirKind::Literal(_) | HirKind::Class(_) => false,
        HirKind::Repetition(repetition) => repetition.min == 0 || matches_empty(&repetition.sub),
        HirKind::Alternation(choices) => choices.iter().any(matches_empty),
        kind => kind.subs().iter().all(matches_empty),
    }
}
