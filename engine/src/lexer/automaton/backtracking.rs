//! Patterns with anchors, look-around or back-references, matched as Perl would match them.
//!
//! A place in the program, a place in the text and the groups that are referred to decide all that
//! follows, so no such triple is tried twice. A match therefore takes polynomial time, never exponential.

use indexmap::IndexSet;
use regex_syntax::hir::{Class, Look};
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use crate::grammar::characters::contains;

#[derive(Debug)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Program {
    pub(crate) instructions: Vec<Instruction>,
    pub(crate) entry: usize,
    /// The entry of each.
    pub(crate) subroutines: Vec<usize>,
    /// The groups that back-references name. Each has two slots.
    pub(crate) referred: Vec<u32>,
}

/// The last number of each is the instruction that comes next.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Instruction {
    Text(Box<[u8]>, usize),
    Class(
        #[cfg_attr(feature = "stored", serde(with = "crate::grammar::stored_regex"))] Class,
        usize,
    ),
    /// Tries the first, and then the second.
    Either(usize, usize),
    /// Tries the first, and then the second, at a lazy repetition.
    Lazily(usize, usize),
    Call(usize, usize),
    Save {
        slot: usize,
        next: usize,
    },
    Same {
        slot: usize,
        if_empty: usize,
        next: usize,
    },
    Anchor(
        #[cfg_attr(feature = "stored", serde(with = "crate::grammar::stored_regex"))] Look,
        usize,
    ),
    /// `behind` is the most bytes that a look-behind can match.
    Around {
        inner: usize,
        behind: Option<usize>,
        negated: bool,
        next: usize,
    },
    Accept,
}

pub(super) type Slots = SmallVec<[usize; 4]>;

/// Most matches end within this many choices, and so need not remember them.
const UNRECORDED_FORKS: usize = 2000;
/// A look-around may be run at each choice of the pattern around it, so the numbers multiply.
const UNRECORDED_IN_LOOK_AROUND: usize = 8;

/// The distinct values of the slots. It allocates nothing until one changes.
struct Saved {
    first: Slots,
    others: IndexSet<Slots, FxBuildHasher>,
}

impl Saved {
    fn add(&mut self, slots: Slots) -> usize {
        if slots == self.first { 0 } else { self.others.insert_full(slots).0 + 1 }
    }
}

impl std::ops::Index<usize> for Saved {
    type Output = Slots;

    fn index(&self, index: usize) -> &Slots {
        index.checked_sub(1).map_or(&self.first, |other| &self.others[other])
    }
}

impl Program {
    /// Where the match that starts at `from` ends.
    pub(crate) fn find(&self, text: &str, from: usize) -> Option<usize> {
        let slots = Slots::from_elem(0, 2 * self.referred.len());
        Some(self.run(text, (self.entry, from), slots, None)?.0)
    }

    /// The slots after a match of a look-around's content, which starts at `inner`.
    pub(super) fn around(
        &self,
        text: &str,
        (inner, at): (usize, usize),
        behind: Option<usize>,
        slots: &Slots,
    ) -> Option<Slots> {
        let mut starts = at.saturating_sub(behind.unwrap_or(0))..=at;
        let end = behind.map(|_| at);
        starts.find_map(|start| Some(self.run(text, (inner, start), slots.clone(), end)?.1))
    }

    fn run(
        &self,
        text: &str,
        (entry, from): (usize, usize),
        slots: Slots,
        end: Option<usize>,
    ) -> Option<(usize, Slots)> {
        let mut saved = Saved { first: slots, others: IndexSet::default() };
        let (mut next, mut pending) = (Some((entry, from, 0)), SmallVec::<[_; 16]>::new());
        let (mut tried, mut forks) = (FxHashSet::default(), 0);
        let unrecorded =
            if entry == self.entry { UNRECORDED_FORKS } else { UNRECORDED_IN_LOOK_AROUND };
        while let Some((instruction, at, slots)) = next.or_else(|| pending.pop()) {
            let rest = &text.as_bytes()[at..];
            let taking = |wanted: &[u8], next| {
                rest.starts_with(wanted).then_some((next, at + wanted.len(), slots))
            };
            next = match self.instructions[instruction] {
                Instruction::Accept if end.is_none_or(|end| end == at) => {
                    return Some((at, saved[slots].clone()));
                }
                Instruction::Accept | Instruction::Call(..) => None,
                Instruction::Text(ref wanted, next) => taking(wanted, next),
                Instruction::Class(ref class, next) => {
                    taken_by(class, text, at).map(|length| (next, at + length, slots))
                }
                Instruction::Either(first, second) | Instruction::Lazily(first, second) => {
                    forks += 1;
                    (forks <= unrecorded || tried.insert((instruction, at, slots))).then(|| {
                        pending.push((second, at, slots));
                        (first, at, slots)
                    })
                }
                Instruction::Save { slot, next } => {
                    let mut changed = saved[slots].clone();
                    changed[slot] = at;
                    Some((next, at, saved.add(changed)))
                }
                Instruction::Same { slot, if_empty, next } => {
                    text.as_bytes().get(saved[slots][slot]..saved[slots][slot + 1]).and_then(
                        |group| taking(group, if group.is_empty() { if_empty } else { next }),
                    )
                }
                Instruction::Anchor(look, next) => {
                    holds(look, text, at).then_some((next, at, slots))
                }
                Instruction::Around { inner, behind, negated, next } => {
                    match self.around(text, (inner, at), behind, &saved[slots]) {
                        Some(changed) => (!negated).then(|| (next, at, saved.add(changed))),
                        None => negated.then_some((next, at, slots)),
                    }
                }
            };
        }
        None
    }
}

/// The length of the character or byte at `at`, if `class` has it.
pub(crate) fn taken_by(class: &Class, text: &str, at: usize) -> Option<usize> {
    match class {
        Class::Unicode(class) => {
            text.get(at..)?.chars().next().filter(|&c| contains(class, c)).map(char::len_utf8)
        }
        Class::Bytes(class) => {
            let byte = text.as_bytes().get(at)?;
            class.iter().any(|range| (range.start()..=range.end()).contains(byte)).then_some(1)
        }
    }
}

pub(super) fn holds(look: Look, text: &str, at: usize) -> bool {
    let Some((front, back)) = text.split_at_checked(at) else { return false };
    let is_boundary =
        |is_word: fn(char) -> bool| front.ends_with(is_word) != back.starts_with(is_word);
    let is_ascii_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    match look {
        Look::Start => front.is_empty(),
        Look::End => back.is_empty(),
        Look::StartLF | Look::StartCRLF => front.is_empty() || front.ends_with('\n'),
        Look::EndLF | Look::EndCRLF => {
            back.is_empty() || back.starts_with('\n') || back.starts_with("\r\n")
        }
        Look::WordAscii => is_boundary(is_ascii_word),
        Look::WordAsciiNegate => !is_boundary(is_ascii_word),
        Look::WordUnicodeNegate => !is_boundary(regex_syntax::is_word_character),
        _ => is_boundary(regex_syntax::is_word_character),
    }
}
