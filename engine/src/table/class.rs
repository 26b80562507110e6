//! A grammar's place among LR(0), SLR(1), LALR(1) and LR(1), which precedence has no part in.

use super::build::find_states;
use super::cells::each_contest;
use super::{Table, TableKind};
use crate::grammar::Cfg;
use crate::limits::{Halt, Limits};

impl Table {
    /// The weakest kind whose table has no conflict even without precedence, if there is one.
    pub(crate) fn class(&self, cfg: &Cfg, limits: &Limits) -> Result<Option<TableKind>, Halt> {
        // Every shift/reduce conflict of a table with exact lookaheads is one of canonical LR(1) too.
        let exact = !matches!(self.kind, TableKind::Lr0 | TableKind::Slr);
        if exact && self.contests.values().iter().any(|contest| contest.shift.is_some()) {
            return Ok(None);
        }
        for kind in [TableKind::Lr0, TableKind::Slr, TableKind::Lalr, TableKind::Ielr] {
            let (states, pool) = find_states(cfg, &self.cores, kind, |_, _| None, limits)?;
            let (mut conflict, mut with_shift) = (false, false);
            for state in 0..states.len() {
                each_contest(&self.cores, &states, &pool, state, |_, shift, _| {
                    conflict = true;
                    with_shift |= shift.is_some();
                });
                if conflict {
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
}
