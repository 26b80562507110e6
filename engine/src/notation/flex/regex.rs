//! Questions about a pattern over bytes. All recurse on its depth, which `Limit::Nesting` bounds.

use crate::grammar::irregular::matches_empty;
use std::collections::BTreeSet;

use regex_syntax::hir::{Class, ClassBytes, Hir, HirKind, Repetition};

use super::classes::single;
use crate::notation::foreign::holds;

pub(super) fn repeat(hir: Hir, min: u32, max: Option<u32>) -> Hir {
    Hir::repetition(Repetition { min, max, greedy: true, sub: Box::new(hir) })
}

/// `regex_syntax` turns a choice of single characters into a class, which may not be one of bytes.
fn as_bytes(class: &Class) -> Option<ClassBytes> {
    match class {
        Class::Bytes(class) => Some(class.clone()),
        Class::Unicode(class) => class.to_byte_class(),
    }
}

/// The characters of such a class, which are no more than were written.
fn spelt_out(class: &Class) -> Vec<Hir> {
    let Class::Unicode(class) = class else { return Vec::new() };
    let characters = class.iter().flat_map(|range| range.start()..=range.end());
    characters.map(|c| Hir::literal(c.to_string().into_bytes())).collect()
}

/// The parts of a series in which its first byte can lie.
fn fronts(parts: &[Hir]) -> &[Hir] {
    &parts
        [..parts.iter().position(|part| !matches_empty(part)).map_or(parts.len(), |last| last + 1)]
}

pub(super) fn first_bytes(hir: &Hir) -> ClassBytes {
    let union = |parts: &[Hir]| {
        ClassBytes::new(parts.iter().flat_map(|p| first_bytes(p).ranges().to_vec()))
    };
    match hir.kind() {
        HirKind::Literal(bytes) => single(bytes.0[0], false),
        HirKind::Class(class) => as_bytes(class).unwrap_or_else(|| union(&spelt_out(class))),
        HirKind::Concat(parts) => union(fronts(parts)),
        other => union(other.subs()),
    }
}

/// The matches of `hir` that start with one of `bytes`, if it has any.
pub(super) fn starting_with(hir: &Hir, bytes: &ClassBytes) -> Option<Hir> {
    let any_of = |choices: Vec<Hir>| (!choices.is_empty()).then(|| Hir::alternation(choices));
    let each =
        |parts: &[Hir]| any_of(parts.iter().filter_map(|p| starting_with(p, bytes)).collect());
    match hir.kind() {
        HirKind::Literal(text) => holds(bytes, text.0[0]).then(|| hir.clone()),
        HirKind::Class(class) => {
            let Some(mut class) = as_bytes(class) else { return each(&spelt_out(class)) };
            class.intersect(bytes);
            (!class.ranges().is_empty()).then(|| Hir::class(Class::Bytes(class)))
        }
        HirKind::Repetition(Repetition { min, max, sub, .. }) => {
            let others = repeat(Hir::clone(sub), min.saturating_sub(1), max.map(|max| max - 1));
            Some(Hir::concat(vec![starting_with(sub, bytes)?, others]))
        }
        HirKind::Concat(parts) => {
            let from = |(index, front)| {
                let after: &[Hir] = &parts[index + 1..];
                Some(Hir::concat([&[starting_with(front, bytes)?], after].concat()))
            };
            any_of(fronts(parts).iter().enumerate().filter_map(from).collect())
        }
        other => each(other.subs()),
    }
}

pub(super) fn size(hir: &Hir) -> usize {
    1 + hir.kind().subs().iter().map(size).sum::<usize>()
}

/// Whether `hir` matches all of `text`. It says no where nested repetitions make that hard to tell.
pub(super) fn matches(hir: &Hir, text: &[u8]) -> bool {
    const MOST_STEPS: usize = 20_000;
    Trial { text, steps_left: MOST_STEPS }.ends(hir, BTreeSet::from([0])).contains(&text.len())
}

type Positions = BTreeSet<usize>;

struct Trial<'t> {
    text: &'t [u8],
    steps_left: usize,
}

impl Trial<'_> {
    /// Where the matches end that start at one of `starts`.
    fn ends(&mut self, hir: &Hir, starts: Positions) -> Positions {
        self.steps_left = self.steps_left.saturating_sub(starts.len());
        let text = self.text;
        let after = |length: usize, fits: &dyn Fn(&[u8]) -> bool| {
            let found = starts.iter().filter(|&&at| text.get(at..at + length).is_some_and(fits));
            found.map(|at| at + length).collect()
        };
        match hir.kind() {
            _ if starts.is_empty() || self.steps_left == 0 => Positions::new(),
            HirKind::Literal(bytes) => after(bytes.0.len(), &|part| *part == *bytes.0),
            HirKind::Class(class) => match as_bytes(class) {
                Some(class) => after(1, &|part| holds(&class, part[0])),
                None => self.any(&spelt_out(class), &starts),
            },
            HirKind::Concat(parts) => {
                parts.iter().fold(starts, |starts, part| self.ends(part, starts))
            }
            HirKind::Alternation(choices) => self.any(choices, &starts),
            HirKind::Repetition(repetition) => self.repeated(repetition, starts),
            _ => starts,
        }
    }

    fn any(&mut self, choices: &[Hir], starts: &Positions) -> Positions {
        choices.iter().flat_map(|choice| self.ends(choice, starts.clone())).collect()
    }

    fn repeated(
        &mut self,
        Repetition { min, max, sub, .. }: &Repetition,
        starts: Positions,
    ) -> Positions {
        let required = (*min as usize).min(self.text.len() + 1);
        let mut newest = (0..required).fold(starts, |starts, _| self.ends(sub, starts));
        let mut all = newest.clone();
        for _ in *min..max.unwrap_or(u32::MAX) {
            newest = &self.ends(sub, newest) - &all;
            if newest.is_empty() {
                break;
            }
            all.extend(&newest);
        }
        all
    }
}
