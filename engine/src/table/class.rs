//! A grammar's place among LR(0), SLR(1), LALR(1) and LR(1), which precedence has no part in.

use std::borrow::Cow;

use super::build::find_states;
use super::cells::{choose, each_contest};
use super::lookahead::Relations;
use super::states::States;
use super::{Table, TableKind, ielr};
use crate::grammar::Cfg;
use crate::limits::{Halt, Limits};

impl Table {
    /// The weakest kind whose table has no conflict even without precedence, if there is one.
    pub(crate) fn class(&self, cfg: &Cfg, limits: &Limits) -> Result<Option<TableKind>, Halt> {
        let cores = &self.cores;
        // Merging makes no shift/reduce conflict: canonical LR(1) has each of LALR's.
        let exact = !matches!(self.kind, TableKind::Lr0 | TableKind::Slr);
        if exact && self.contests.values().iter().any(|contest| contest.shift.is_some()) {
            return Ok(None);
        }
        if (0..cores.len()).all(|core| !cores.is_inadequate(core)) {
            return Ok(Some(TableKind::Lr0));
        }
        for kind in [TableKind::Slr, TableKind::Lalr, TableKind::Ielr] {
            let (states, pool) = find_states(cfg, cores, kind, |_, _| None, limits)?;
            let (mut conflict, mut with_shift) = (false, false);
            for state in 0..states.len() {
                each_contest(cores, &states, &pool, state, limits, |_, shift, _| {
                    conflict = true;
                    with_shift |= shift.is_some();
                })?;
                if with_shift || conflict && kind != TableKind::Lalr {
                    break;
                }
            }
            match kind {
                TableKind::Ielr if !conflict => return Ok(Some(TableKind::Lr1)),
                _ if !conflict => return Ok(Some(kind)),
                TableKind::Lalr if with_shift => break,
                _ => {}
            }
        }
        Ok(None)
    }

    /// Whether this is an LALR table of which IELR would split some state.
    pub(crate) fn merging_matters(&self, cfg: &Cfg, limits: &Limits) -> Result<bool, Halt> {
        if self.kind != TableKind::Lalr || self.checked_by_ielr || self.contests.values().is_empty()
        {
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
        Ok(ielr::split(cores, &relations, &lalr, choose, &mut pool, limits)?.is_some())
    }
}
