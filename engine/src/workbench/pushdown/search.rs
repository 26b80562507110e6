//! Decides whether a pushdown automaton accepts a word, even if its ε-moves loop or push for ever.
//!
//! What happens before a stack symbol is popped depends only on the state, the place in the word
//! and that symbol: a *head*. Each head is explored once, and the ways in which it can be popped
//! are passed to all that led to it (Lang's dynamic programming). This takes cubic time at worst.
//! Every record remembers how it was first reached, which gives back a run.

use std::collections::VecDeque;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Acceptance;
use super::machine::Machine;
use crate::limits::Halt;
use crate::workbench::budget::Budget;

/// A state, and how many input symbols have been read.
type Point = (usize, usize);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Head {
    pub(super) point: Point,
    /// `None` if the stack is empty.
    pub(super) top: Option<usize>,
}

/// A move was made from a head, and `popped` of the symbols that it left have since been popped.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Progress {
    /// The head and the move; `None` for the initial stack.
    origin: Option<(usize, usize)>,
    popped: usize,
    point: Point,
}

struct Exploration {
    /// The progress that wait for this head to be popped; the first led to it.
    callers: Vec<usize>,
    /// For each point at which it can be popped, the progress that first did so.
    exits: IndexMap<Point, usize, FxBuildHasher>,
}

pub(super) struct Search<'a> {
    machine: &'a Machine,
    word: &'a [usize],
    budget: &'a Budget<'a>,
    moves_from: FxHashMap<(usize, Option<usize>), Vec<usize>>,
    heads: IndexMap<Head, Exploration, FxBuildHasher>,
    /// With the progress before it, and the finished one that popped the symbol in between.
    progress: IndexMap<Progress, Option<[usize; 2]>, FxBuildHasher>,
}

impl<'a> Search<'a> {
    pub(super) fn new(machine: &'a Machine, word: &'a [usize], budget: &'a Budget<'a>) -> Self {
        let mut moves_from = FxHashMap::<_, Vec<usize>>::default();
        for (index, step) in machine.moves.iter().enumerate() {
            moves_from.entry((step.from, step.pop)).or_default().push(index);
        }
        let (heads, progress) = Default::default();
        Search { machine, word, budget, moves_from, heads, progress }
    }

    /// The first accepting head, if there is one.
    pub(super) fn run(&mut self) -> Result<Option<usize>, Halt> {
        self.reach(Progress { origin: None, popped: 0, point: (self.machine.start, 0) }, None)?;
        let mut next = 0;
        while let Some((&progress, _)) = self.progress.get_index(next) {
            match self.uncovered(progress) {
                Ok(head) if self.enter(head, next)? && self.accepts(head) => {
                    return Ok(self.heads.get_index_of(&head));
                }
                Ok(_) => {}
                Err(head) => self.leave(head, progress.point, next)?,
            }
            next += 1;
        }
        Ok(None)
    }

    pub(super) fn heads(&self) -> impl DoubleEndedIterator<Item = Head> + ExactSizeIterator {
        self.heads.keys().copied()
    }

    fn accepts(&self, Head { point: (state, read), top }: Head) -> bool {
        read == self.word.len()
            && match self.machine.acceptance {
                Acceptance::FinalState => self.machine.finals.contains(&state),
                Acceptance::EmptyStack => top.is_none(),
            }
    }

    /// The head that `progress` has come to, or else the number of the one that it has popped.
    fn uncovered(&self, Progress { origin, popped, point }: Progress) -> Result<Head, usize> {
        let Some((head, step)) = origin else {
            return Ok(Head { point, top: self.machine.stack.get(popped).copied() });
        };
        let step = &self.machine.moves[step];
        match (step.push.get(popped), self.heads.get_index(head)) {
            (Some(&symbol), _) => Ok(Head { point, top: Some(symbol) }),
            (None, Some((below, _))) if step.pop.is_none() && popped == step.push.len() => {
                Ok(Head { point, top: below.top })
            }
            _ => Err(head),
        }
    }

    /// Lets `caller` wait for `head`, and says whether that is new.
    fn enter(&mut self, head: Head, caller: usize) -> Result<bool, Halt> {
        if let Some(known) = self.heads.get_mut(&head) {
            known.callers.push(caller);
            let exits: Vec<usize> = known.exits.values().copied().collect();
            return exits
                .into_iter()
                .try_for_each(|exit| self.advance(caller, exit))
                .map(|()| false);
        }
        let exploration = Exploration { callers: vec![caller], exits: IndexMap::default() };
        let (number, _) = self.heads.insert_full(head, exploration);
        self.budget.count(self.heads.len())?;
        let (state, read) = head.point;
        let tops = IndexSet::from([head.top, None]);
        let lists = tops.into_iter().filter_map(|top| self.moves_from.get(&(state, top)));
        for index in lists.flatten().copied().collect::<Vec<_>>() {
            let step = &self.machine.moves[index];
            self.budget.spend(1)?;
            if step.read.is_none_or(|symbol| self.word.get(read) == Some(&symbol)) {
                let point = (step.to, read + usize::from(step.read.is_some()));
                self.reach(Progress { origin: Some((number, index)), popped: 0, point }, None)?;
            }
        }
        Ok(true)
    }

    fn leave(&mut self, head: usize, point: Point, finished: usize) -> Result<(), Halt> {
        let Exploration { callers, exits } = &mut self.heads[head];
        if *exits.entry(point).or_insert(finished) == finished {
            callers.clone().into_iter().try_for_each(|caller| self.advance(caller, finished))?;
        }
        Ok(())
    }

    fn advance(&mut self, caller: usize, finished: usize) -> Result<(), Halt> {
        let (before, point) = (self.at(caller), self.at(finished).point);
        self.reach(
            Progress { popped: before.popped + 1, point, ..before },
            Some([caller, finished]),
        )
    }

    fn reach(&mut self, progress: Progress, way: Option<[usize; 2]>) -> Result<(), Halt> {
        let before = self.progress.len();
        self.progress.entry(progress).or_insert(way);
        self.budget.spend(1 + (self.progress.len() - before) * size_of::<Progress>())
    }

    fn at(&self, progress: usize) -> Progress {
        *self.progress.get_index(progress).expect("a recorded progress").0
    }

    /// The moves of a run from the start to `head`.
    pub(super) fn moves_to(&self, head: usize) -> Result<VecDeque<usize>, Halt> {
        let first_caller = |head: usize| self.heads[head].callers[0];
        let mut pending = vec![first_caller(head)];
        while let Some((outer, _)) = self.at(pending[pending.len() - 1]).origin {
            pending.push(first_caller(outer));
        }
        // Taken from the end of the run: the innermost progress first.
        pending.reverse();
        let mut moves = VecDeque::new();
        while let Some(progress) = pending.pop() {
            match (self.progress[progress], self.at(progress).origin) {
                (Some(parts), _) => pending.extend(parts),
                (None, Some((_, step))) => moves.push_front(step),
                (None, None) => {}
            }
            self.budget.count(moves.len())?;
        }
        Ok(moves)
    }
}
