//! A grammar's place among LR(0), SLR(1), LALR(1) and LR(1), which precedence has no part in.

use super::build::find_states;
use super::cells::{choose, each_contest};
use super::{Table, TableKind};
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

    /// Whether IELR splits some state: whether an LALR table acts otherwise than canonical LR(1).
    pub(crate) fn merging_matters(&self, cfg: &Cfg, limits: &Limits) -> Result<bool, Halt> {
        if self.contests.values().is_empty() {
            return Ok(false);
        }
        let choose = |rule, token| choose(cfg, rule, token);
        let (states, _) = find_states(cfg, &self.cores, TableKind::Ielr, choose, limits)?;
        Ok(states.len() > self.cores.len())
    }
}
