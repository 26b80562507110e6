//! From a grammar to a table: cores, states and lookaheads, precedence, and last the removal of
//! states that precedence cut off.

use super::action::{Action, StateId};
use super::budget::check_size;
use super::cells::{ConflictCell, each_conflict_cell};
use super::cores::Cores;
use super::kind::TableKind;
use super::method::{Construction, Splitting, find_states};
use super::rows::Table;
use crate::analysis::{Lists, RestrictedFollow};
use crate::grammar::{Cfg, RuleId, Symbol, TermId};
use crate::limits::{Halt, Limits};

impl Table {
    pub(crate) fn build(cfg: &Cfg, kind: TableKind, limits: &Limits) -> Result<Table, Halt> {
        let cores = Cores::build(cfg, limits)?;
        let kind = kind.asked_by(cfg);
        let Construction { states, pool, splitting } =
            find_states(cfg, &cores, kind, true, limits)?;
        let kind = match kind {
            TableKind::Auto if splitting == Splitting::Canonical => TableKind::Lr1,
            TableKind::Auto if states.len() == cores.len() => TableKind::Lalr,
            TableKind::Auto => TableKind::Ielr,
            kind => kind,
        };
        let initial = cfg.start_rules.iter().position(|&rule| rule == cfg.start_rule);
        let mut table = Table {
            kind,
            initial: StateId::new(initial.unwrap_or(0)),
            entered_by: accessing_symbols(cfg, &cores),
            shift_actions: (0..states.len()).map(|at| Action::Shift(StateId::new(at))).collect(),
            reduce_actions: (0..cfg.rules.len())
                .map(|at| Action::Reduce(RuleId::new(at)))
                .collect(),
            conflict_cells: Lists::default(),
            skipped_numbers: Vec::new(),
            lost_actions: false,
            cut_off_states: 0,
            splitting,
            cores,
            states,
            pool,
        };
        if cfg.has_follow_restrictions() {
            table.restrict(cfg, &RestrictedFollow::new(cfg, limits)?);
        }
        table.settle(cfg, limits)?;
        table.lost_actions =
            table.conflict_cells.values().iter().any(|cell| !cell.choices.is_empty());
        table.lost_actions |= cfg.has_follow_restrictions();
        let kept = table.states_to_keep(cfg);
        if cfg.directives.tables_as_bison {
            table.number_as_bison(cfg, &kept);
        }
        table.cut_off_states = kept.iter().filter(|&&kept| !kept).count();
        if table.cut_off_states > 0 {
            table.states.retain(&kept);
            table.settle(cfg, limits)?;
        }
        Ok(table)
    }

    /// Takes from each reduction the lookaheads that follow restrictions exclude.
    fn restrict(&mut self, cfg: &Cfg, follow: &RestrictedFollow) {
        for state in 0..self.states.len() {
            for &(rule, slot) in &self.cores.reductions[self.states.core(state)] {
                let set = &mut self.states.lookaheads[state][slot as usize];
                let allowed =
                    self.pool[*set].iter().filter(|&it| follow.contains(cfg.rules[rule].lhs, it));
                *set = self.pool.of(allowed.collect::<Vec<_>>());
            }
        }
    }

    fn settle(&mut self, cfg: &Cfg, limits: &Limits) -> Result<(), Halt> {
        self.conflict_cells = Lists::default();
        let mut bytes = self.cores.bytes() + self.states.bytes() + self.pool.bytes();
        let mut row = Vec::new();
        for state in 0..self.states.len() {
            let (cores, states) = (&self.cores, &self.states);
            each_conflict_cell(cores, states, &self.pool, state, limits, |token, shift, rules| {
                bytes += size_of::<ConflictCell>() + rules.len() * size_of::<Action>();
                row.push(ConflictCell::settle(cfg, token, shift, rules));
            })?;
            self.conflict_cells.push(row.drain(..));
            check_size(limits, self.states.len(), bytes)?;
        }
        Ok(())
    }

    fn states_to_keep(&self, cfg: &Cfg) -> Vec<bool> {
        if !self.lost_actions || cfg.directives.keep_unreachable_states {
            return vec![true; self.states.len()];
        }
        self.states.reachable(self.cores.starts, |state, transition| {
            let token = self.cores.shifts[self.states.core(state)].get(transition);
            let cell = token.and_then(|&token| self.conflict_cell(StateId::new(state), token));
            cell.is_none_or(ConflictCell::keeps_shift)
        })
    }

    /// bison has a state after each `$end`, and with several start symbols one before them all.
    fn number_as_bison(&mut self, cfg: &Cfg, kept: &[bool]) {
        if cfg.start_rules.len() > 1 {
            self.skipped_numbers.push(0);
        }
        for &(accepting, position) in &self.cores.end_states {
            let cell = self.conflict_cell(StateId::new(accepting), TermId::END);
            if cell.is_none_or(ConflictCell::keeps_shift) || cfg.directives.keep_unreachable_states
            {
                self.skipped_numbers.push(kept[..position].iter().filter(|&&kept| kept).count());
            }
        }
    }
}

fn accessing_symbols(cfg: &Cfg, cores: &Cores) -> Vec<Option<Symbol>> {
    let first_items = cores.kernels.iter().map(|kernel| cfg.items[kernel[0]]);
    first_items.map(|item| cfg.rules[item.rule].rhs[..item.dot as usize].last().copied()).collect()
}
