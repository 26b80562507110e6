//! How far a pattern gets in a text, and what stops it there.
//!
//! All ways to match go on side by side, one place after another, so memory does not grow with the text.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use regex_syntax::hir::{Class, Look};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::backtracking::{Instruction, Program, Slots, holds, taken_by};

/// What one way to match needs in order to go on.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::lexer) enum Want<'a> {
    Text(&'a [u8]),
    Class(&'a Class),
    Anchor(Look),
    Around { behind: bool, negated: bool },
}

#[derive(Default)]
pub(in crate::lexer) struct Progress<'a> {
    /// The furthest place at which a way to match fails.
    pub(in crate::lexer) stop: usize,
    /// Each with whether it stands in a look-ahead.
    pub(in crate::lexer) wants: Vec<(Want<'a>, bool)>,
    /// Where the longest match ends.
    pub(in crate::lexer) matched: Option<usize>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Way {
    instruction: usize,
    /// 0 for no call, or else 1 more than an index of the frames.
    stack: usize,
    slots: Slots,
    looks_ahead: bool,
}

impl Program {
    /// With `is_lenient`, anchors and look-around all hold. `None` once `steps` run out.
    pub(in crate::lexer) fn progress<'a>(
        &'a self,
        text: &'a str,
        from: usize,
        is_lenient: bool,
        steps: &mut usize,
    ) -> Option<Progress<'a>> {
        let slots = Slots::from_elem(0, 2 * self.referred.len());
        let first = Way { instruction: self.entry, stack: 0, slots, looks_ahead: false };
        let (mut places, mut seen) = (BTreeMap::from([(from, vec![first])]), FxHashSet::default());
        let mut frames = IndexSet::<(usize, usize), FxBuildHasher>::default();
        let mut progress = Progress::default();
        while let Some((at, mut ways)) = places.pop_first() {
            seen.clear();
            while let Some(way) = ways.pop() {
                *steps = steps.checked_sub(1)?;
                if !seen.insert(way.clone()) {
                    continue;
                }
                let to = |instruction| Way { instruction, ..way.clone() };
                let taking = |wanted: &'a [u8], next| {
                    let pairs = wanted.iter().zip(&text.as_bytes()[at..]);
                    match pairs.take_while(|(a, b)| a == b).count() {
                        same if same == wanted.len() => Ok((same, to(next))),
                        same => {
                            let same = text.floor_char_boundary(at + same).saturating_sub(at);
                            Err((same, Want::Text(&wanted[same..])))
                        }
                    }
                };
                let step = match self.instructions[way.instruction] {
                    Instruction::Text(ref wanted, next) => taking(wanted, next),
                    Instruction::Same { slot, next, .. } => {
                        let group = text.as_bytes().get(way.slots[slot]..way.slots[slot + 1]);
                        taking(group.unwrap_or_default(), next)
                    }
                    Instruction::Class(ref class, next) => taken_by(class, text, at)
                        .map(|length| (length, to(next)))
                        .ok_or((0, Want::Class(class))),
                    Instruction::Either(first, second) | Instruction::Lazily(first, second) => {
                        ways.push(to(second));
                        Ok((0, to(first)))
                    }
                    Instruction::Save { slot, next } => {
                        let mut saved = to(next);
                        saved.slots[slot] = at;
                        Ok((0, saved))
                    }
                    Instruction::Call(callee, next) => {
                        let stack = frames.insert_full((next, way.stack)).0 + 1;
                        Ok((0, Way { stack, ..to(self.subroutines[callee]) }))
                    }
                    Instruction::Accept if way.looks_ahead => continue,
                    Instruction::Accept if way.stack > 0 => {
                        let (next, stack) = frames[way.stack - 1];
                        Ok((0, Way { stack, ..to(next) }))
                    }
                    Instruction::Accept => {
                        progress.matched = Some(at);
                        continue;
                    }
                    Instruction::Anchor(look, next) => match is_lenient || holds(look, text, at) {
                        true => Ok((0, to(next))),
                        false => Err((0, Want::Anchor(look))),
                    },
                    Instruction::Around { next, .. } if is_lenient => Ok((0, to(next))),
                    Instruction::Around { inner, behind, negated, next } => {
                        match (self.around(text, (inner, at), behind, &way.slots), negated) {
                            (Some(slots), false) => Ok((0, Way { slots, ..to(next) })),
                            (None, true) => Ok((0, to(next))),
                            // Its content fails somewhere, which tells more than that it does.
                            (None, false) if behind.is_none() => {
                                Ok((0, Way { looks_ahead: true, ..to(inner) }))
                            }
                            _ => Err((0, Want::Around { behind: behind.is_some(), negated })),
                        }
                    }
                };
                match step {
                    Ok((0, next)) => ways.push(next),
                    Ok((length, next)) => places.entry(at + length).or_default().push(next),
                    Err((length, want)) => progress.fail(at + length, (want, way.looks_ahead)),
                }
            }
        }
        Some(progress)
    }
}

impl<'a> Progress<'a> {
    fn fail(&mut self, at: usize, want: (Want<'a>, bool)) {
        if at > self.stop {
            self.stop = at;
            self.wants.clear();
        }
        if at == self.stop {
            self.wants.push(want);
        }
    }
}
