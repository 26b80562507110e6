//! A grammar's place among LR(0), SLR(1), LALR(1) and LR(1), which precedence has no part in.

use std::borrow::Cow;

use super::budget::Budget;
use super::cells::choose;
use super::ielr;
use super::kind::TableKind;
use super::lookahead::Relations;
use super::method::{ConflictKind, Splitting, find_states};
use super::rows::Table;
use super::states::States;
use crate::grammar::Cfg;
use crate::limits::{Halt, Limits};

impl Table {
    /// The weakest kind whose table has no conflict even without precedence, if there is one.
    pub(crate) fn class(&self, cfg: &Cfg, limits: &Limits) -> Result<Option<TableKind>, Halt> {
        let cores = &self.cores;
        // Merging makes no shift/reduce conflict: canonical LR(1) has each of LALR's.
        let exact = !matches!(self.kind, TableKind::Lr0 | TableKind::Slr);
        if exact && self.conflict_cells.values().iter().any(|cell| cell.shift.is_some()) {
            return Ok(None);
        }
        if (0..cores.len()).all(|core| !cores.is_inadequate(core)) {
            return Ok(Some(TableKind::Lr0));
        }
        for kind in [TableKind::Slr, TableKind::Lalr, TableKind::Ielr] {
            let found = find_states(cfg, cores, kind, false, limits)?;
            let conflict = found.worst_conflict(cores, limits)?;
            match kind {
                TableKind::Ielr if conflict.is_none() => return Ok(Some(TableKind::Lr1)),
                _ if conflict.is_none() => return Ok(Some(kind)),
                TableKind::Lalr if conflict == Some(ConflictKind::ShiftReduce) => break,
                _ => {}
            }
        }
        Ok(None)
    }

    /// Whether `Auto` settled for LALR because splitting states took too much work.
    pub(crate) fn gave_up_splitting(&self) -> bool {
        self.splitting == Splitting::GivenUp
    }

    /// Whether this is an LALR table of which IELR, within a modest budget, would split some state.
    pub(crate) fn merging_matters(&self, cfg: &Cfg, limits: &Limits) -> Result<bool, Halt> {
        let untried = self.kind == TableKind::Lalr && self.splitting == Splitting::NotTried;
        if !untried || self.conflict_cells.values().is_empty() {
            return Ok(false);
        }
        let (cores, mut pool) = (&self.cores, self.pool.clone());
        let relations = Relations::new(cfg, cores, &mut pool, limits)?;
        let mut lalr = Cow::Borrowed(&self.states);
        if self.cut_off_states > 0 {
            lalr = Cow::Owned(States::unsplit(cores));
            relations.solve(cores, lalr.to_mut(), &mut pool, limits)?;
        }
        let choose = |rule, token| choose(cfg, rule, token);
        let split =
            ielr::split(cores, &relations, &lalr, choose, &mut pool, Budget::MODEST, limits);
        Ok(matches!(split, Ok(Some(_))))
    }
}
