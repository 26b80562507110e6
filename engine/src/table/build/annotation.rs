//! IELR's annotations: for each core, how its kernel's lookaheads decide conflict cells further on.
//!
//! Denny and Malloy keep apart the states whose *dominant* actions would differ. A GLR parser
//! follows every action that is left, so here an [`Outcome`] also names the reduction that removes
//! the shift: two sets of actions with one outcome lose the same actions, alone or merged. What
//! merging adds to a cell is a reduction after which the token can never be shifted.
//!
//! Only the earliest rule of each sort bears on an outcome. So an annotation holds two minima and
//! the rules that could lower them, and it ends where no rule can.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::canonical::Flow;
use super::precedence::each_conflict_cell;
use crate::analysis::{Lists, SetId, SetPool};
use crate::grammar::{RuleId, TermId};
use crate::limits::{Halt, Limit, Limits};
use crate::table::Choice;
use crate::table::automaton::{Cores, States};

const NO_RULE: RuleId = RuleId(u32::MAX);

/// What becomes of a cell. The union of two sets of actions with one outcome has that outcome.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Outcome {
    /// The earliest reduction that precedence prefers to the shift, or that makes it an error.
    remover: RuleId,
    /// The earliest reduction that does not lose to the shift.
    earliest: RuleId,
}

impl Outcome {
    /// The shift stays first; or, with no shift, the cell is empty.
    const NO_REDUCTION: Outcome = Outcome { remover: NO_RULE, earliest: NO_RULE };

    fn with(self, other: Outcome) -> Outcome {
        let (remover, earliest) =
            (self.remover.min(other.remover), self.earliest.min(other.earliest));
        Outcome { remover, earliest }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Annotation {
    pub(super) token: TermId,
    shifts: bool,
    /// Of the reductions that are in the cell whatever the kernel's lookaheads.
    certain: Outcome,
    /// Pairs of a reduction and a kernel position: it is in the cell if that item has `token`. Sorted.
    possible: SmallVec<[(RuleId, bool, u32); 2]>,
}

/// The outcome of one reduction alone.
fn alone(rule: RuleId, removes_shift: bool) -> Outcome {
    Outcome { remover: if removes_shift { rule } else { NO_RULE }, earliest: rule }
}

impl Annotation {
    /// The kernel positions that matter.
    pub(super) fn items(&self) -> impl ExactSizeIterator<Item = usize> {
        self.possible.iter().map(|&(_, _, item)| item as usize)
    }

    /// The outcome under these kernel lookaheads; `None` for an empty cell, which agrees with any.
    pub(super) fn outcome(&self, kernel: &[SetId], pool: &SetPool<TermId>) -> Option<Outcome> {
        let present =
            self.possible.iter().filter(|p| pool[kernel[p.2 as usize]].contains(self.token));
        let outcome = present.fold(self.certain, |all, p| all.with(alone(p.0, p.1)));
        match self.shifts {
            true if outcome.remover == NO_RULE => Some(Outcome::NO_REDUCTION),
            false if outcome.earliest == NO_RULE => None,
            _ => Some(outcome),
        }
    }

    fn can_vary(&self) -> bool {
        let mut possible = self.possible.iter();
        possible.any(|&(_, removes, _)| removes || !self.shifts || self.certain.remover != NO_RULE)
    }

    fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.possible[..])
    }
}

pub(super) struct Annotator<'a> {
    pub(super) cores: &'a Cores,
    pub(super) flow: &'a Flow,
    pub(super) lalr: &'a States,
    pub(super) pool: &'a SetPool<TermId>,
    /// The cores that can get an annotation.
    pub(super) wanted: &'a [bool],
}

/// For each conflict cell that splitting could change: its core, and an annotation over that
/// core's slots in place of its kernel.
pub(super) fn annotated_cells(
    cores: &Cores,
    lalr: &States,
    pool: &SetPool<TermId>,
    choose: impl Fn(RuleId, TermId) -> Option<Choice>,
    limits: &Limits,
) -> Result<Vec<(usize, Annotation)>, Halt> {
    let (mut cells, mut bytes) = (Vec::new(), 0);
    for core in 0..cores.len() {
        each_conflict_cell(cores, lalr, pool, core, limits, |token, shift, rules| {
            let possible = rules.iter().filter_map(|&rule| {
                let slot = cores.reduction_slot(core, rule);
                let choice = shift.and_then(|_| choose(rule, token));
                (choice != Some(Choice::Shift)).then_some((rule, choice.is_some(), slot))
            });
            let (shifts, certain) = (shift.is_some(), Outcome::NO_REDUCTION);
            let cell = Annotation { token, shifts, certain, possible: possible.collect() };
            if cell.can_vary() {
                bytes += cell.bytes();
                cells.push((core, cell));
            }
        })?;
        limits.check(Limit::Memory, bytes, "the IELR annotations")?;
    }
    Ok(cells)
}

impl Annotator<'_> {
    /// Carries each cell back along the transitions. Gives the annotations of each core.
    pub(super) fn annotate(
        &self,
        cells: &[(usize, Annotation)],
        budget: &mut Budget,
        limits: &Limits,
    ) -> Result<Vec<Vec<Annotation>>, Stop> {
        let mut found: IndexSet<(usize, Annotation), FxBuildHasher> = IndexSet::default();
        for (core, cell) in cells {
            found.extend(
                self.in_kernel_terms(*core, cell, |slot| slot, budget)?.map(|new| (*core, new)),
            );
            limits.poll()?;
        }
        let predecessors = self.predecessors();
        let (mut next, mut bytes) = (0, 0);
        while let Some((core, annotation)) = found.get_index(next).cloned() {
            for &(before, transition) in &predecessors[core] {
                let before = before as usize;
                let sources = self.cores.sources(before, transition as usize);
                let new = self.in_kernel_terms(
                    before,
                    &annotation,
                    |item| sources[item] as usize,
                    budget,
                )?;
                found.extend(new.map(|new| (before, new)));
            }
            bytes += annotation.bytes();
            limits.check(Limit::Memory, bytes, "the IELR annotations")?;
            next += 1;
        }
        let mut by_core = vec![Vec::new(); self.cores.len()];
        found.into_iter().for_each(|(core, annotation)| by_core[core].push(annotation));
        Ok(by_core)
    }

    /// `annotation` restated over the kernel of `core`, unless that kernel cannot change its outcome.
    fn in_kernel_terms(
        &self,
        core: usize,
        annotation: &Annotation,
        slot_of: impl Fn(usize) -> usize,
        budget: &mut Budget,
    ) -> Result<Option<Annotation>, Stop> {
        let mut steps = annotation.possible.len();
        let Annotation { token, shifts, mut certain, .. } = *annotation;
        let mut possible = SmallVec::<[(RuleId, bool, u32); 2]>::new();
        for &(rule, removes, at) in &annotation.possible {
            let slot = slot_of(at as usize);
            if self.pool[self.flow.always[core][slot]].contains(token) {
                certain = certain.with(alone(rule, removes));
                continue;
            }
            let inherited = self.flow.inherits(core, slot).inspect(|_| steps += 1);
            let lalr = &self.lalr.lookaheads[core];
            let items = inherited.filter(|&item| self.pool[lalr[item]].contains(token));
            possible.extend(items.map(|item| (rule, removes, item as u32)));
        }
        possible.retain(|&mut (rule, removes, _)| certain.with(alone(rule, removes)) != certain);
        possible.sort_unstable();
        possible.dedup();
        budget.spend(steps)?;
        Ok(Some(Annotation { token, shifts, certain, possible }).filter(Annotation::can_vary))
    }

    /// For each wanted core, the cores and transitions that lead to it.
    fn predecessors(&self) -> Lists<(u32, u32)> {
        let mut pairs = Vec::new();
        for (targets, core) in self.cores.targets.iter().zip(0..) {
            let wanted = targets.iter().zip(0..).filter(|(target, _)| self.wanted[target.index()]);
            pairs.extend(wanted.map(|(target, at)| (target.0, (core, at))));
        }
        Lists::grouped(self.cores.len(), &pairs)
    }
}

/// The steps that splitting states may take, for callers that can do without the result.
pub(super) struct Budget {
    steps_left: usize,
}

/// Why splitting ended early.
pub(super) enum Stop {
    Halt(Halt),
    BudgetSpent,
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Self {
        Stop::Halt(halt)
    }
}

impl Budget {
    pub(super) const UNBOUNDED: Budget = Budget::of(usize::MAX);
    /// Far more than programming languages need; densely ambiguous grammars pass it.
    pub(super) const MODEST: Budget = Budget::of(10_000_000);

    pub(super) const fn of(steps: usize) -> Self {
        Budget { steps_left: steps }
    }

    /// What a grammar with this many lookahead slots usually stays far below.
    pub(super) fn for_slots(slots: usize) -> Self {
        const STEPS_A_SLOT: usize = 200;
        /// About twenty milliseconds.
        const FEWEST: usize = 1_000_000;
        Budget::of(FEWEST.max(STEPS_A_SLOT * slots))
    }

    pub(super) fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        if self.steps_left != usize::MAX {
            self.steps_left = self.steps_left.checked_sub(steps).ok_or(Stop::BudgetSpent)?;
        }
        Ok(())
    }
}
