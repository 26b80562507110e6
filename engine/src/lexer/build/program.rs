//! From a pattern that needs [backtracking](crate::lexer::automaton::backtracking) to its program.

use regex_syntax::hir::{Class, Hir, HirKind, Repetition};
use rustc_hash::FxHashSet;

use crate::grammar::irregular::{Irregular, is_regular, matches_empty};
use crate::grammar::lexicon::Pattern;
use crate::lexer::automaton::backtracking::{Instruction, Program, taken_by};
use crate::limits::{Halt, Limit, Limits};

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
                        Instruction::Same { slot, if_empty: next, next }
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

    /// An optional round of a repetition. As in Perl and Python, an empty one is the last, and goes `out`.
    fn round(
        &mut self,
        sub: &Hir,
        again: usize,
        out: usize,
        limits: &Limits,
    ) -> Result<usize, Halt> {
        let first = self.instructions.len();
        let entry = self.before(sub, again, limits)?;
        if !matches_empty(sub) {
            return Ok(entry);
        }
        // A copy stands for the round while it has taken nothing.
        let count = self.instructions.len() - first;
        let fresh = |to: usize| {
            if to == again {
                out
            } else if to < first {
                to
            } else {
                to + count
            }
        };
        for at in first..first + count {
            let mut copy = self.instructions[at].clone();
            match &mut copy {
                Instruction::Either(one, other) | Instruction::Lazily(one, other) => {
                    (*one, *other) = (fresh(*one), fresh(*other));
                }
                Instruction::Save { next, .. }
                | Instruction::Same { if_empty: next, .. }
                | Instruction::Anchor(_, next)
                | Instruction::Around { next, .. } => *next = fresh(*next),
                _ => {}
            }
            self.add(copy);
        }
        Ok(fresh(entry))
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
            let once = self.round(sub, entry, next, limits)?;
            entry = self.add(choice(once));
        }
        if max.is_none() {
            entry = self.add(Instruction::Accept);
            self.instructions[entry] = choice(self.round(sub, entry, next, limits)?);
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
