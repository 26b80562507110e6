//! From a grammar to a table: cores, states and lookaheads, precedence, and last the removal of
//! states that precedence cut off.

mod annotation;
mod canonical;
mod ielr;
mod lookahead;
mod lr0;
mod method;
mod precedence;

use std::borrow::Cow;

use super::automaton::{Cores, StateId, States};
use super::cells::{Action, ConflictCell};
use super::kind::{Splitting, TableKind};
use super::rows::Table;
use crate::analysis::{Lists, RestrictedFollow};
use crate::grammar::{Cfg, Jump, LrType, RuleId, Symbol, TermId};
use crate::limits::{Halt, Limit, Limits};
use crate::source::{Code, Diagnostic};
use annotation::Budget;
use lookahead::Relations;
use lr0::check_size;
pub(crate) use lr0::table_rules;
use method::{ConflictKind, Construction, find_states};
pub(crate) use precedence::Signature;
use precedence::{choose, each_conflict_cell};

impl Table {
    pub(crate) fn build(cfg: &Cfg, kind: TableKind, limits: &Limits) -> Result<Table, Halt> {
        Table::of_cores(cfg, Cores::build(cfg, limits)?, kind.asked_by(cfg), limits)
    }

    /// `None` if its item sets alone would take more than `bytes`.
    pub(crate) fn build_within(
        cfg: &Cfg,
        kind: TableKind,
        bytes: u64,
        limits: &Limits,
    ) -> Result<Option<Table>, Halt> {
        let most = bytes.min(limits.get(Limit::Memory));
        match Cores::build(cfg, &limits.clone().with(Limit::Memory, most)) {
            Err(Halt::Limit(limit)) if (limit.limit(), limit.value()) == (Limit::Memory, bytes) => {
                Ok(None)
            }
            cores => Table::of_cores(cfg, cores?, kind.asked_by(cfg), limits).map(Some),
        }
    }

    /// A table that acts as canonical LR(1) does, unless splitting these states takes too much work.
    #[cfg(feature = "explain")]
    pub(crate) fn split(&self, cfg: &Cfg, limits: &Limits) -> Result<Option<Table>, Halt> {
        match Table::of_cores(cfg, self.cores.clone(), TableKind::Auto, limits) {
            Err(Halt::Limit(_)) => Ok(None),
            table => Ok(Some(table?).filter(|table| !table.gave_up_splitting())),
        }
    }

    fn of_cores(cfg: &Cfg, cores: Cores, kind: TableKind, limits: &Limits) -> Result<Table, Halt> {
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

    /// The grammar's class: the weakest kind whose table has no conflict even without precedence.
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

impl TableKind {
    /// The kind that `Auto` means before any state is built.
    fn asked_by(self, cfg: &Cfg) -> Self {
        match (self, cfg.directives.lr_type) {
            (TableKind::Auto, Some(LrType::Lalr)) => TableKind::Lalr,
            (TableKind::Auto, Some(LrType::Ielr)) => TableKind::Ielr,
            (TableKind::Auto, Some(LrType::Canonical)) => TableKind::Lr1,
            (TableKind::Auto, None) if cfg.directives.tables_as_bison => TableKind::Lalr,
            _ => self,
        }
    }
}

fn accessing_symbols(cfg: &Cfg, cores: &Cores) -> Vec<Option<Symbol>> {
    let first_items = cores.kernels.iter().map(|kernel| cfg.items[kernel[0]]);
    first_items.map(|item| cfg.rules[item.rule].rhs[..item.dot as usize].last().copied()).collect()
}

/// Where the parser that bison or menhir makes would do otherwise than this one.
pub(crate) fn departures(table: &Table, cfg: &Cfg) -> Vec<Diagnostic> {
    let reads_lookahead =
        |state| table.default_rule(state, cfg).is_none_or(|it| !it.is_only_action);
    let reductions = || {
        table
            .state_ids()
            .flat_map(|state| table.reductions(state).map(move |(rule, _)| (state, rule)))
    };
    let mut found = Vec::new();
    if cfg.rules.iter().any(|it| it.on_reduce.clears_lookahead)
        && let Some((_, rule)) = reductions().find(|&(state, rule)| {
            cfg.rules[rule].on_reduce.clears_lookahead && reads_lookahead(state)
        })
    {
        let message =
            "this `yyclearin` can drop a token that follows no `error`; assumed that it does not";
        found.push(Code::AssumedCode.warning(message).at(cfg.place(cfg.rules[rule].span)));
    }
    if !cfg.directives.takes_defaults
        && table.conflict_counts() != (0, 0)
        && let Some(rule) = cfg.jumping_rules().find(|it| it.on_reduce.jump != Some(Jump::Refuse))
    {
        let message = "bison's GLR parser puts this action off while it follows several stacks; assumed that it runs at once";
        found.push(Code::AssumedCode.warning(message).at(cfg.place(rule.span)));
    }
    let is_undecided = |&(state, rule): &(StateId, RuleId)| {
        table
            .actions(state, TermId::END)
            .iter()
            .any(|&it| it == Action::Reduce(rule) || it == Action::Accept)
            && table.row(state).iter().any(|(_, actions)| {
                actions.iter().any(|it| it.rule() != Some(rule) && *it != Action::Accept)
            })
    };
    if cfg.directives.has_no_end_token
        && let Some((_, rule)) = reductions().find(is_undecided)
    {
        let message = format!(
            "`{}` has an end-of-stream conflict; assumed that the input may end there",
            cfg.rule_text(rule)
        );
        let help = "menhir's parser asks for another token instead; end the start rule with a token such as `EOF`";
        found.push(
            Code::ToolDiffers.warning(message).at(cfg.place(cfg.rules[rule].span)).with_help(help),
        );
    }
    found
}
