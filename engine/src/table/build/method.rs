//! The states and lookaheads of each kind of table, before precedence.

use super::annotation::{Budget, Stop};
use super::canonical::{self, Flow};
use super::ielr;
use super::lookahead::Relations;
use super::precedence::{choose, each_conflict_cell};
use crate::analysis::{Analysis, Lists, SetId, SetPool};
use crate::grammar::{Cfg, TermId};
use crate::limits::{Halt, Limit, Limits};
use crate::table::automaton::{Cores, States};
use crate::table::kind::{Splitting, TableKind};

pub(super) struct Construction {
    pub(super) states: States,
    pub(super) pool: SetPool<TermId>,
    pub(super) splitting: Splitting,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum ConflictKind {
    ReduceReduce,
    /// No splitting of states removes this kind.
    ShiftReduce,
}

pub(super) fn find_states(
    cfg: &Cfg,
    cores: &Cores,
    kind: TableKind,
    with_precedence: bool,
    limits: &Limits,
) -> Result<Construction, Halt> {
    let (states, pool) = (States::unsplit(cores), SetPool::new());
    let mut found = Construction { states, pool, splitting: Splitting::NotTried };
    match kind {
        TableKind::Lr0 => {
            let all = found.pool.of(cores.shifts.values().iter().copied().chain([TermId::END]));
            found.states.lookaheads.values_mut().fill(all);
        }
        TableKind::Slr => {
            let follow;
            (follow, found.pool) = Analysis::new(cfg, limits)?.into_follow();
            found.states.lookaheads = follow_of_heads(cfg, cores, &follow);
        }
        TableKind::Lr1 => {
            let relations = Relations::new(cfg, cores, &mut found.pool, limits)?;
            let flow = Flow::new(cores, &relations, &mut found.pool, limits)?;
            found.states = canonical::split(cores, &flow, &mut found.pool, limits)?;
        }
        TableKind::Lalr | TableKind::Ielr | TableKind::Auto => {
            let relations = Relations::new(cfg, cores, &mut found.pool, limits)?;
            relations.solve(cores, &mut found.states, &mut found.pool, limits)?;
            if kind != TableKind::Lalr {
                // A grammar that forks under any table, and loses no action, parses alike under LALR.
                let optional = kind == TableKind::Auto
                    && !cfg.declares_precedence()
                    && found.worst_conflict(cores, limits)? == Some(ConflictKind::ShiftReduce);
                let budget = match kind {
                    _ if optional => Budget::MODEST,
                    TableKind::Auto => Budget::for_slots(found.states.lookaheads.values().len()),
                    _ => Budget::UNBOUNDED,
                };
                let ranking = with_precedence.then_some(cfg);
                found.split(ranking, cores, &relations, budget, limits)?;
                if found.splitting == Splitting::GivenUp && !optional {
                    if let Some(canonical) = small_canonical(cfg, cores, limits)? {
                        return Ok(canonical);
                    }
                    found.split(ranking, cores, &relations, Budget::UNBOUNDED, limits)?;
                }
            }
        }
    }
    Ok(found)
}

/// Where options and precedence make IELR's annotations explode, the lookaheads are mostly full, and
/// the canonical states few.
fn small_canonical(
    cfg: &Cfg,
    cores: &Cores,
    limits: &Limits,
) -> Result<Option<Construction>, Halt> {
    /// So many states take a few tenths of a second at most.
    const SMALL: u64 = 100_000;
    let limits = limits.clone().with(Limit::TableStates, SMALL.min(limits.get(Limit::TableStates)));
    match find_states(cfg, cores, TableKind::Lr1, true, &limits) {
        Ok(found) => Ok(Some(Construction { splitting: Splitting::Canonical, ..found })),
        Err(Halt::Limit(_)) => Ok(None),
        Err(halt) => Err(halt),
    }
}

impl Construction {
    /// The worst conflict that there is without precedence.
    pub(super) fn worst_conflict(
        &self,
        cores: &Cores,
        limits: &Limits,
    ) -> Result<Option<ConflictKind>, Halt> {
        let mut worst = None;
        for state in 0..self.states.len() {
            each_conflict_cell(cores, &self.states, &self.pool, state, limits, |_, shift, _| {
                worst = worst.max(Some(
                    shift.map_or(ConflictKind::ReduceReduce, |_| ConflictKind::ShiftReduce),
                ));
            })?;
            if worst == Some(ConflictKind::ShiftReduce) {
                break;
            }
        }
        Ok(worst)
    }

    /// Turns LALR states into IELR states, under the precedence of `ranking` if there is one.
    fn split(
        &mut self,
        ranking: Option<&Cfg>,
        cores: &Cores,
        relations: &Relations,
        budget: Budget,
        limits: &Limits,
    ) -> Result<(), Halt> {
        let choose = |rule, token| choose(ranking?, rule, token);
        self.splitting = Splitting::Done;
        match ielr::split(cores, relations, &self.states, choose, &mut self.pool, budget, limits) {
            Ok(None) => {}
            Ok(Some(states)) => {
                self.states = states;
                relations.solve(cores, &mut self.states, &mut self.pool, limits)?;
            }
            Err(Stop::BudgetSpent) => self.splitting = Splitting::GivenUp,
            Err(Stop::Halt(halt)) => return Err(halt),
        }
        Ok(())
    }
}

fn follow_of_heads(cfg: &Cfg, cores: &Cores, follow: &[SetId]) -> Lists<SetId> {
    let mut lookaheads = Lists::default();
    for (kernel, gotos) in cores.kernels.iter().zip(cores.gotos.iter()) {
        let heads = kernel.iter().map(|&item| cfg.rules[cfg.items[item].rule].lhs);
        lookaheads.push(heads.chain(gotos.iter().copied()).map(|head| follow[head.index()]));
    }
    lookaheads
}
