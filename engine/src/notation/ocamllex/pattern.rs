//! ocamllex's regular expressions, which work on bytes and may hold the end of the input.

use crate::grammar::irregular::matches_empty;
use std::collections::BTreeSet;
use std::rc::Rc;

use regex_syntax::hir::{Class, ClassBytes, ClassBytesRange, Hir, Repetition};

use crate::notation::foreign::holds;

/// Each optional part at the front of a sequence copies the rest when the pattern is narrowed.
const MOST_OPTIONAL_FRONTS: usize = 4;

/// Named patterns are shared, so `size` can be far more than was written.
#[derive(Debug)]
pub(super) struct Regex<'s> {
    pub(super) kind: RegexKind<'s>,
    pub(super) size: usize,
    pub(super) depth: usize,
}

#[derive(Debug)]
pub(super) enum RegexKind<'s> {
    Text(Vec<u8>),
    Set(ClassBytes),
    Eof,
    Sequence(Vec<Rc<Regex<'s>>>),
    Choice(Vec<Rc<Regex<'s>>>),
    Repeat {
        inner: Rc<Regex<'s>>,
        min: u32,
        max: Option<u32>,
    },
    /// `inner as name`.
    Bound(Rc<Regex<'s>>, &'s str),
}

/// What a pattern matches where it uses no `eof`, and what it matches before an `eof`.
pub(super) struct Lowered {
    pub(super) text: Option<Hir>,
    pub(super) before_end: Option<Hir>,
}

pub(super) fn byte_set(ranges: impl IntoIterator<Item = (u8, u8)>) -> ClassBytes {
    ClassBytes::new(ranges.into_iter().map(|(first, last)| ClassBytesRange::new(first, last)))
}

impl<'s> Regex<'s> {
    pub(super) fn new(kind: RegexKind<'s>) -> Rc<Self> {
        let own_size = if let RegexKind::Text(bytes) = &kind { bytes.len().max(1) } else { 1 };
        let size = kind.parts().iter().fold(own_size, |sum, part| sum.saturating_add(part.size));
        let depth = kind.parts().iter().map(|part| part.depth + 1).max().unwrap_or(0);
        Rc::new(Regex { kind, size, depth })
    }

    /// The bytes that it matches, if it matches one byte and nothing else.
    pub(super) fn as_set(&self) -> Option<ClassBytes> {
        match &self.kind {
            RegexKind::Text(bytes) if bytes.len() == 1 => Some(byte_set([(bytes[0], bytes[0])])),
            RegexKind::Set(set) => Some(set.clone()),
            RegexKind::Choice(choices) => {
                choices.iter().try_fold(ClassBytes::empty(), |mut all, one| {
                    all.union(&one.as_set()?);
                    Some(all)
                })
            }
            _ => None,
        }
    }

    pub(super) fn lower(&self) -> Lowered {
        let text = |hir| Lowered { text: Some(hir), before_end: None };
        match &self.kind {
            RegexKind::Text(bytes) => text(Hir::literal(bytes.as_slice())),
            RegexKind::Set(set) => text(Hir::class(Class::Bytes(set.clone()))),
            RegexKind::Eof => Lowered { text: None, before_end: Some(Hir::empty()) },
            RegexKind::Bound(inner, _) => inner.lower(),
            RegexKind::Choice(choices) => {
                let (texts, ends): (Vec<_>, Vec<_>) =
                    choices.iter().map(|one| one.lower()).map(|l| (l.text, l.before_end)).unzip();
                Lowered { text: any_of(texts), before_end: any_of(ends) }
            }
            RegexKind::Sequence(parts) => {
                let parts: Vec<Lowered> = parts.iter().map(|part| part.lower()).collect();
                let front = |count: usize| {
                    parts[..count]
                        .iter()
                        .map(|part| part.text.clone())
                        .collect::<Option<Vec<Hir>>>()
                };
                // After an `eof`, the parts that are left must match nothing, or `eof` again.
                let fits_at_end =
                    |part: &&Lowered| part.text.iter().chain(&part.before_end).any(matches_empty);
                let first = parts
                    .len()
                    .saturating_sub(1 + parts.iter().rev().take_while(fits_at_end).count());
                let ending_at = |at: usize| {
                    let end = parts[at].before_end.clone()?;
                    Some(Hir::concat(front(at)?.into_iter().chain([end]).collect()))
                };
                Lowered {
                    before_end: any_of((first..parts.len()).map(ending_at).collect()),
                    text: front(parts.len()).map(Hir::concat),
                }
            }
            &RegexKind::Repeat { ref inner, min, max } => {
                let Lowered { text, before_end } = inner.lower();
                let repeat = |min, sub: Hir| {
                    Hir::repetition(Repetition { min, max, greedy: true, sub: sub.into() })
                };
                let earlier = |end: Hir| {
                    let turns = text.clone().filter(|_| max.is_none()).map(|text| repeat(0, text));
                    Hir::concat(turns.into_iter().chain([end]).collect())
                };
                let before_end = before_end.map(earlier);
                Lowered {
                    text: text.map(|text| repeat(min, text)).or((min == 0).then(Hir::empty)),
                    before_end,
                }
            }
        }
    }

    pub(super) fn matches_nothing(&self) -> bool {
        match &self.kind {
            RegexKind::Set(set) => set.ranges().is_empty(),
            RegexKind::Choice(choices) => choices.iter().all(|one| one.matches_nothing()),
            RegexKind::Repeat { min: 0, .. } => false,
            kind => kind.parts().iter().any(|part| part.matches_nothing()),
        }
    }

    pub(super) fn matches(&self, text: &[u8]) -> bool {
        self.ends(text, BTreeSet::from([0])).contains(&text.len())
    }

    /// Where in `text` a match that begins at one of `starts` can end.
    fn ends(&self, text: &[u8], starts: BTreeSet<usize>) -> BTreeSet<usize> {
        match &self.kind {
            _ if starts.is_empty() => starts,
            RegexKind::Text(bytes) => {
                let fits = starts.into_iter().filter(|&at| text[at..].starts_with(bytes));
                fits.map(|at| at + bytes.len()).collect()
            }
            RegexKind::Set(set) => starts
                .into_iter()
                .filter(|&at| text.get(at).is_some_and(|&byte| holds(set, byte)))
                .map(|at| at + 1)
                .collect(),
            RegexKind::Eof => BTreeSet::new(),
            RegexKind::Bound(inner, _) => inner.ends(text, starts),
            RegexKind::Sequence(parts) => parts.iter().fold(starts, |at, part| part.ends(text, at)),
            RegexKind::Choice(choices) => {
                choices.iter().flat_map(|one| one.ends(text, starts.clone())).collect()
            }
            RegexKind::Repeat { inner, min, max } => {
                let mut all = if *min == 0 { starts.clone() } else { BTreeSet::new() };
                let mut fresh = starts;
                while !fresh.is_empty() {
                    fresh = inner.ends(text, fresh);
                    fresh.retain(|&end| all.insert(end) && max.is_none());
                }
                all
            }
        }
    }

    /// The pattern narrowed to the texts that start with a byte of `first`.
    pub(super) fn starting_in(self: &Rc<Self>, first: &ClassBytes) -> Rc<Regex<'s>> {
        let then = |head: &Rc<Regex<'s>>, rest: &[Rc<Regex<'s>>]| {
            Regex::new(RegexKind::Sequence([&[head.starting_in(first)], rest].concat()))
        };
        match &self.kind {
            RegexKind::Set(set) => {
                let mut set = set.clone();
                set.intersect(first);
                Regex::new(RegexKind::Set(set))
            }
            RegexKind::Text(bytes) if bytes.first().is_some_and(|byte| holds(first, *byte)) => {
                self.clone()
            }
            RegexKind::Text(_) | RegexKind::Eof => Regex::new(RegexKind::Set(ClassBytes::empty())),
            RegexKind::Bound(inner, _) | RegexKind::Repeat { inner, max: Some(_), .. } => {
                then(inner, &[])
            }
            RegexKind::Repeat { inner, .. } => then(
                inner,
                &[Regex::new(RegexKind::Repeat { inner: inner.clone(), min: 0, max: None })],
            ),
            RegexKind::Choice(choices) => Regex::new(RegexKind::Choice(
                choices.iter().map(|one| one.starting_in(first)).collect(),
            )),
            RegexKind::Sequence(parts) => {
                let optional = parts
                    .iter()
                    .take(MOST_OPTIONAL_FRONTS)
                    .take_while(|part| part.matches(b""))
                    .count();
                let fronts = parts.iter().zip(1..).take(optional + 1);
                Regex::new(RegexKind::Choice(
                    fronts.map(|(part, next)| then(part, &parts[next..])).collect(),
                ))
            }
        }
    }

    /// The names that `as` binds, each with its part of the pattern.
    pub(super) fn bindings(&self) -> Vec<(&'s str, &Regex<'s>)> {
        let mut found: Vec<_> = self.kind.parts().iter().flat_map(|part| part.bindings()).collect();
        if let RegexKind::Bound(inner, name) = &self.kind {
            found.push((name, inner));
        }
        found
    }

    /// The pattern with `value` as the part that `name` is bound to; `None` if it binds no such name.
    pub(super) fn fixing(&self, name: &str, value: &Rc<Regex<'s>>) -> Option<Rc<Regex<'s>>> {
        match &self.kind {
            RegexKind::Bound(_, bound) if *bound == name => Some(value.clone()),
            RegexKind::Bound(inner, _) | RegexKind::Repeat { inner, .. } => {
                inner.fixing(name, value)
            }
            RegexKind::Choice(choices) => {
                let fixed: Vec<_> =
                    choices.iter().filter_map(|one| one.fixing(name, value)).collect();
                (!fixed.is_empty()).then(|| Regex::new(RegexKind::Choice(fixed)))
            }
            RegexKind::Sequence(parts) => parts.iter().enumerate().find_map(|(index, part)| {
                let fixed = part.fixing(name, value)?;
                let mut parts = parts.clone();
                parts[index] = fixed;
                Some(Regex::new(RegexKind::Sequence(parts)))
            }),
            _ => None,
        }
    }
}

impl<'s> RegexKind<'s> {
    fn parts(&self) -> &[Rc<Regex<'s>>] {
        match self {
            RegexKind::Text(_) | RegexKind::Set(_) | RegexKind::Eof => &[],
            RegexKind::Sequence(parts) | RegexKind::Choice(parts) => parts,
            RegexKind::Repeat { inner, .. } | RegexKind::Bound(inner, _) => {
                std::slice::from_ref(inner)
            }
        }
    }
}

fn any_of(choices: Vec<Option<Hir>>) -> Option<Hir> {
    let choices: Vec<Hir> = choices.into_iter().flatten().collect();
    (!choices.is_empty()).then(|| Hir::alternation(choices))
}
