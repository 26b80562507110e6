//! Patterns that are recursive, or hold a predicate or the end of the input, matched as ANTLR matches them.
//!
//! All ways to match go on side by side, in order, each with its stack of calls. The longest match
//! wins, but a match ends those later ways that have passed a lazy repetition.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::backtracking::{Instruction, Program, taken_by};

/// More ways at one place come only from left recursion, or from nests that overlap in many ways. The match then fails.
const MOST_THREADS: usize = 100_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Thread {
    instruction: usize,
    /// How many bytes of a text it has taken.
    taken: usize,
    /// 0 for none, or else 1 more than an index of `Threads::frames`.
    stack: usize,
    is_lazy: bool,
    has_passed_end: bool,
}

struct Threads<'p> {
    program: &'p Program,
    /// Each with the instruction to return to, and the stack beneath.
    frames: IndexSet<(usize, usize), FxBuildHasher>,
    seen: FxHashSet<Thread>,
    pending: Vec<Thread>,
    waiting: Vec<Thread>,
}

impl Program {
    /// Where the match that starts at `from` ends, and whether it takes the end of the input.
    pub(crate) fn find_longest(&self, text: &str, from: usize) -> Option<(usize, bool)> {
        let first = Thread {
            instruction: self.entry,
            taken: 0,
            stack: 0,
            is_lazy: false,
            has_passed_end: false,
        };
        let (frames, seen, waiting) = Default::default();
        let mut threads = Threads { program: self, frames, seen, pending: vec![first], waiting };
        let (mut found, mut at) = (None, from);
        while !threads.pending.is_empty() {
            found = threads.close(text, at)?.map(|takes_end| (at, takes_end)).or(found);
            let next = text.ceil_char_boundary(at + 1);
            if at < next {
                threads.take(text, at..next);
            }
            at = next;
        }
        found
    }
}

impl Threads<'_> {
    /// Follows the steps that take no text, and tells of a match whether it took the end.
    fn close(&mut self, text: &str, place: usize) -> Option<Option<bool>> {
        let mut matched: Option<bool> = None;
        self.seen.clear();
        while let Some(thread) = self.pending.pop() {
            if thread.is_lazy && matched.is_some() || !self.seen.insert(thread) {
                continue;
            } else if self.seen.len() > MOST_THREADS {
                return None;
            }
            let at = |instruction| Thread { instruction, ..thread };
            match self.program.instructions[thread.instruction] {
                Instruction::Either(first, second) => self.pending.extend([at(second), at(first)]),
                Instruction::Lazily(first, second) => self
                    .pending
                    .extend([second, first].map(|it| Thread { is_lazy: true, ..at(it) })),
                Instruction::Call(callee, next) => {
                    let stack = self.frames.insert_full((next, thread.stack)).0 + 1;
                    self.pending.push(Thread { stack, ..at(self.program.subroutines[callee]) });
                }
                Instruction::Accept if thread.stack > 0 => {
                    let (next, stack) = self.frames[thread.stack - 1];
                    self.pending.push(Thread { stack, ..at(next) });
                }
                Instruction::Accept => {
                    matched = Some(thread.has_passed_end || matched == Some(true))
                }
                Instruction::Anchor(_, next) if place == text.len() => {
                    self.pending.push(Thread { has_passed_end: true, ..at(next) })
                }
                Instruction::Around { inner, behind, negated, next } => {
                    let found = self.program.around(text, (inner, place), behind, &[][..].into());
                    self.pending.extend((found.is_some() != negated).then(|| at(next)))
                }
                _ => self.waiting.push(thread),
            }
        }
        Some(matched)
    }

    fn take(&mut self, text: &str, character: std::ops::Range<usize>) {
        let advanced = self.waiting.drain(..).rev().filter_map(|thread| {
            match &self.program.instructions[thread.instruction] {
                Instruction::Class(class, next) => taken_by(class, text, character.start)
                    .map(|_| Thread { instruction: *next, ..thread }),
                Instruction::Text(wanted, next)
                    if wanted[thread.taken..].starts_with(&text.as_bytes()[character.clone()]) =>
                {
                    Some(match thread.taken + character.len() {
                        taken if taken == wanted.len() => {
                            Thread { instruction: *next, taken: 0, ..thread }
                        }
                        taken => Thread { taken, ..thread },
                    })
                }
                _ => None,
            }
        });
        self.pending.extend(advanced);
    }
}
