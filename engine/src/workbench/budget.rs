//! How `Limit::Construction` bounds one construction.

use std::cell::Cell;

use super::Section;
use crate::limits::{Halt, Limit, Limits};

/// A construction may take this many small steps, or write this many bytes, for each state or rule
/// that it may make. Few but huge states would otherwise escape the limit.
const WORK_PER_UNIT: usize = 500;

pub(super) struct Budget<'l> {
    pub(super) limits: &'l Limits,
    what: &'static str,
    work: Cell<usize>,
}

impl<'l> Budget<'l> {
    /// `what` names the construction in the error.
    pub(super) fn new(limits: &'l Limits, what: &'static str) -> Self {
        Budget { limits, what, work: Cell::new(0) }
    }

    /// Fails if `made` states, rules or configurations are too many.
    pub(super) fn count(&self, made: usize) -> Result<(), Halt> {
        self.limits.check(Limit::Construction, made, self.what)
    }

    pub(super) fn spend(&self, work: usize) -> Result<(), Halt> {
        self.work.set(self.work.get().saturating_add(work));
        self.count(self.work.get() / WORK_PER_UNIT)
    }

    /// Adds a row to `section`, and pays for the memory that it takes.
    pub(super) fn row(
        &self,
        section: &mut Section,
        cells: impl Into<Vec<String>>,
    ) -> Result<(), Halt> {
        let cells = cells.into();
        self.spend(cells.iter().map(|cell| cell.len() + size_of::<usize>()).sum())?;
        section.rows.push(cells);
        Ok(())
    }
}
