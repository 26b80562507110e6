//! Patterns with anchors, look-around or back-references, matched as Perl would match them.
//!
//! A place in the program, a place in the text and the groups that are referred to decide all that
//! follows, so no such triple is tried twice. A match therefore takes polynomial time, never exponential.

use indexmap::IndexSet;
use regex_syntax::hir::{Class, Hir, HirKind, Look, Repetition};
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use crate::grammar::characters::contains;
use crate::grammar::irregular::{Irregular, is_regular, matches_empty};
use crate::grammar::lexicon::Pattern;
use crate::limits::{Halt, Limit, Limits};

#[derive(Debug)]
pub(crate) struct Program {
    pub(super) instructions: Vec<Instruction>,
    pub(super) entry: usize,
    /// The entry of each.
    pub(super) subroutines: Vec<usize>,
    /// The groups that back-references name. Each has two slots.
    referred: Vec<u32>,
}

/// The last number of each is the instruction that comes next.
#[derive(Debug)]
pub(super) enum Instruction {
    Text(Box<[u8]>, usize),
    Class(Class, usize),
    /// Tries the first, and then the second.
    Either(usize, usize),
    /// The same, at a lazy repetition.
    Lazily(usize, usize),
    Call(usize, usize),
    Save {
        slot: usize,
        next: usize,
    },
    Same {
        slot: usize,
        next: usize,
    },
    Anchor(Look, usize),
    /// `behind` is the most bytes that a look-behind can match.
    Around {
        inner: usize,
        behind: Option<usize>,
        negated: bool,
        next: usize,
    },
    Accept,
}

type Slots = SmallVec<[usize; 4]>;

/// Most matches end within this many choices, and so need not remember them.
const UNRECORDED_FORKS: usize = 2000;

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
    pub(crate) fn new(pattern: &Pattern, limits: &Limits) -> Result<Self, Halt> {
        let (subroutines, referred) = Default::default();
        let mut program =
            Program { instructions: vec![Instruction::Accept], entry: 0, subroutines, referred };
        program.entry = program.before(&pattern.hir, 0, limits)?;
        program.subroutines = pattern
            .subroutines
            .iter()
            .map(|hir| program.before(hir, 0, limits))
            .collect::<Result<_, _>>()?;
        Ok(program)
    }

    fn add(&mut self, instruction: Instruction) -> usize {
        self.instructions.push(instruction);
        self.instructions.len() - 1
    }

    /// It is built from the end, so a reference is met before its group.
    fn before(&mut self, hir: &Hir, next: usize, limits: &Limits) -> Result<usize, Halt> {
        limits.check(Limit::LexerStates, self.instructions.len(), "the lexer")?;
        let slot_of =
            |referred: &[u32], group| referred.iter().position(|&it| it == group).map(|at| 2 * at);
        let instruction = match hir.kind() {
            HirKind::Empty => return Ok(next),
            HirKind::Literal(bytes) => Instruction::Text(bytes.0.clone(), next),
            HirKind::Class(class) => Instruction::Class(class.clone(), next),
            HirKind::Look(look) => Instruction::Anchor(*look, next),
            HirKind::Repetition(repetition) => return self.repeat(repetition, next, limits),
            HirKind::Concat(parts) => {
                return parts
                    .iter()
                    .rev()
                    .try_fold(next, |next, part| self.before(part, next, limits));
            }
            HirKind::Alternation(choices) => {
                let mut rest = None;
                for choice in choices.iter().rev() {
                    let first = self.before(choice, next, limits)?;
                    rest =
                        Some(rest.map_or(first, |rest| self.add(Instruction::Either(first, rest))));
                }
                return Ok(rest.unwrap_or(next));
            }
            HirKind::Capture(group) => {
                match (Irregular::of(group), slot_of(&self.referred, group.index)) {
                    (Some(Irregular::Call(index)), _) => Instruction::Call(index as usize, next),
                    (Some(Irregular::Same(group)), _) => {
                        let slot = slot_of(&self.referred, group).unwrap_or_else(|| {
                            self.referred.push(group);
                            2 * (self.referred.len() - 1)
                        });
                        Instruction::Same { slot, next }
                    }
                    (Some(Irregular::Around { behind, negated }), _) => {
                        let behind = group.sub.properties().maximum_len().filter(|_| behind);
                        Instruction::Around {
                            inner: self.before(&group.sub, 0, limits)?,
                            behind,
                            negated,
                            next,
                        }
                    }
                    (None, Some(slot)) => {
                        let end = self.add(Instruction::Save { slot: slot + 1, next });
                        Instruction::Save { slot, next: self.before(&group.sub, end, limits)? }
                    }
                    (None, None) => return self.before(&group.sub, next, limits),
                }
            }
        };
        Ok(self.add(instruction))
    }

    fn repeat(
        &mut self,
        repetition: &Repetition,
        next: usize,
        limits: &Limits,
    ) -> Result<usize, Halt> {
        let Repetition { min, max, greedy, ref sub } = *repetition;
        let choice = |once| {
            if greedy { Instruction::Either(once, next) } else { Instruction::Lazily(next, once) }
        };
        let mut entry = next;
        for _ in min..max.unwrap_or(min) {
            let once = self.before(sub, entry, limits)?;
            entry = self.add(choice(once));
        }
        if max.is_none() {
            entry = self.add(Instruction::Accept);
            self.instructions[entry] = choice(self.before(sub, entry, limits)?);
        }
        (0..min).try_fold(entry, |next, _| self.before(sub, next, limits))
    }

    /// For each byte, whether a match may start with it.
    pub(crate) fn first_bytes(&self) -> [bool; 256] {
        let (mut firsts, mut pending, mut seen) =
            ([false; 256], vec![self.entry], FxHashSet::default());
        while let Some(at) = pending.pop() {
            match self.instructions[at] {
                _ if !seen.insert(at) => {}
                Instruction::Text(ref text, _) => firsts[usize::from(text[0])] = true,
                Instruction::Class(ref class, _) => (0..=u8::MAX).for_each(|byte| {
                    firsts[usize::from(byte)] |= !byte.is_ascii()
                        || taken_by(class, char::from(byte).encode_utf8(&mut [0; 2]), 0).is_some();
                }),
                Instruction::Either(first, second) | Instruction::Lazily(first, second) => {
                    pending.extend([first, second])
                }
                Instruction::Save { next, .. }
                | Instruction::Anchor(_, next)
                | Instruction::Around { next, .. } => pending.push(next),
                Instruction::Same { .. } | Instruction::Call(..) | Instruction::Accept => {
                    return [true; 256];
                }
            }
        }
        firsts
    }

    /// Where the match that starts at `from` ends.
    pub(crate) fn find(&self, text: &str, from: usize) -> Option<usize> {
        let slots = Slots::from_elem(0, 2 * self.referred.len());
        Some(self.run(text, (self.entry, from), slots, None)?.0)
    }

    fn run(
        &self,
        text: &str,
        (entry, from): (usize, usize),
        slots: Slots,
        end: Option<usize>,
    ) -> Option<(usize, Slots)> {
        let mut saved = Saved { first: slots, others: IndexSet::default() };
        let mut pending = SmallVec::<[_; 16]>::from_slice(&[(entry, from, 0)]);
        let (mut tried, mut forks) = (FxHashSet::default(), 0);
        while let Some((instruction, at, slots)) = pending.pop() {
            let rest = &text.as_bytes()[at..];
            let taking = |wanted: &[u8], next| {
                rest.starts_with(wanted).then_some((next, at + wanted.len(), slots))
            };
            let next = match self.instructions[instruction] {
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
                    (forks <= UNRECORDED_FORKS || tried.insert((instruction, at, slots))).then(
                        || {
                            pending.push((second, at, slots));
                            (first, at, slots)
                        },
                    )
                }
                Instruction::Save { slot, next } => {
                    let mut changed = saved[slots].clone();
                    changed[slot] = at;
                    Some((next, at, saved.add(changed)))
                }
                Instruction::Same { slot, next } => text
                    .as_bytes()
                    .get(saved[slots][slot]..saved[slots][slot + 1])
                    .and_then(|group| taking(group, next)),
                Instruction::Anchor(look, next) => {
                    holds(look, text, at).then_some((next, at, slots))
                }
                Instruction::Around { inner, behind, negated, next } => {
                    let mut starts = at.saturating_sub(behind.unwrap_or(0))..=at;
                    let found = starts.find_map(|start| {
                        self.run(text, (inner, start), saved[slots].clone(), behind.map(|_| at))
                    });
                    match found {
                        Some((_, changed)) => (!negated).then(|| (next, at, saved.add(changed))),
                        None => negated.then_some((next, at, slots)),
                    }
                }
            };
            pending.extend(next);
        }
        None
    }
}

/// The length of the character or byte at `at`, if `class` has it.
pub(super) fn taken_by(class: &Class, text: &str, at: usize) -> Option<usize> {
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

fn holds(look: Look, text: &str, at: usize) -> bool {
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

/// A regular expression for a front of every match. The automaton runs it, and so spares all other
/// tokens the cost of backtracking.
pub(super) fn trigger(hir: &Hir) -> Hir {
    if is_regular(hir) {
        return hir.clone();
    }
    match hir.kind() {
        HirKind::Capture(group) if Irregular::of(group).is_none() => trigger(&group.sub),
        HirKind::Alternation(choices) => Hir::alternation(choices.iter().map(trigger).collect()),
        HirKind::Repetition(it) if it.min > 0 => trigger(&it.sub),
        HirKind::Concat(parts) => {
            let takes_nothing = |part: &&Hir| match part.kind() {
                HirKind::Capture(group) => {
                    matches!(Irregular::of(group), Some(Irregular::Around { .. }))
                }
                kind => matches!(kind, HirKind::Look(_)),
            };
            let mut front = Vec::new();
            for part in parts.iter().filter(|part| !takes_nothing(part)) {
                // Past a loop, the automaton would read the whole token for nothing.
                if part.properties().maximum_len().is_none() && !front.iter().all(matches_empty) {
                    break;
                }
                front.push(trigger(part));
                if !is_regular(part) {
                    break;
                }
            }
            Hir::concat(front)
        }
        _ => Hir::empty(),
    }
}

/// A short text that `hir` may match. Look-around is not heeded.
pub(crate) fn sample(hir: &Hir, groups: &mut Vec<(u32, String)>) -> String {
    match hir.kind() {
        HirKind::Literal(bytes) => String::from_utf8_lossy(&bytes.0).into_owned(),
        HirKind::Class(class) => {
            let first = match class {
                Class::Unicode(class) => class.ranges().first().map(|range| range.start()),
                Class::Bytes(class) => class.ranges().first().map(|range| range.start().into()),
            };
            let is_member = |c: &char| taken_by(class, &c.to_string(), 0).is_some();
            "x1".chars().chain('!'..='~').find(is_member).or(first).into_iter().collect()
        }
        HirKind::Repetition(it) => sample(&it.sub, groups).repeat(it.min as usize),
        HirKind::Alternation(choices) => {
            sample(choices.iter().find(|it| is_regular(it)).unwrap_or(&choices[0]), groups)
        }
        HirKind::Capture(group) => match Irregular::of(group) {
            Some(Irregular::Same(index)) => {
                groups.iter().find(|it| it.0 == index).map(|it| it.1.clone()).unwrap_or_default()
            }
            Some(Irregular::Around { .. } | Irregular::Call(_)) => String::new(),
            None => {
                let text = sample(&group.sub, groups);
                groups.push((group.index, text.clone()));
                text
            }
        },
        kind => kind.subs().iter().map(|part| sample(part, groups)).collect(),
    }
}
