//! The parts of `glrdbg tables` that the workbench makes.

use glrdbg_engine::workbench::Workbench;
use glrdbg_engine::{Error, Grammar, Limits};

use super::Findings;

/// A larger grammar is seldom meant to be LL(1), and its conflicts would fill pages.
const MOST_RULES_IN_OVERVIEW: usize = 100;

#[derive(clap::Args)]
pub struct CourseArgs {
    /// Show the LL(1) table with its conflicts, or with --k the LL(k) table
    #[arg(long, conflicts_with = "format", help_heading = "Parts")]
    ll: bool,

    /// Show FIRST_k, FOLLOW_k and the LL(k) table; with --sets or --ll, only that part
    #[arg(long, value_name = "K", conflicts_with = "format", help_heading = "Parts", value_parser = crate::options::from_one)]
    k: Option<usize>,

    /// Show the non-deterministic item automaton, and its determinisation
    #[arg(long, help_heading = "Parts")]
    item_automaton: bool,

    /// Show the pairs of rules that nest either way, and the tree that precedence keeps
    #[arg(long, help_heading = "Parts")]
    critical_pairs: bool,

    /// Show nullable, FIRST and FOLLOW round by round
    #[arg(long, conflicts_with = "format")]
    steps: bool,
}

impl CourseArgs {
    /// Whether one of these parts was asked for by name.
    pub fn selects(&self) -> bool {
        self.ll || self.k.is_some() || self.item_automaton || self.critical_pairs
    }

    /// The rounds, which come before the sets that they lead to.
    pub fn rounds(&self, grammar: &Grammar, limits: &Limits) -> Result<Findings, Error> {
        let rounds = self.steps.then(|| Workbench::new(limits.clone()).rounds(grammar));
        Ok(Findings(rounds.into_iter().collect::<Result<_, _>>()?))
    }

    /// The parts that were asked for. `sets` is whether `--sets` was given. An `overview` of a
    /// small grammar has the LL(1) table.
    pub fn parts(
        &self,
        grammar: &Grammar,
        sets: bool,
        overview: bool,
        limits: &Limits,
    ) -> Result<Findings, Error> {
        let (bench, mut reports) = (Workbench::new(limits.clone()), Vec::new());
        if let Some(k) = self.k.filter(|_| sets || !self.ll) {
            reports.push(bench.lookahead_sets(grammar, k)?);
        }
        let is_small = grammar.rules().nth(MOST_RULES_IN_OVERVIEW).is_none();
        if self.ll || overview && is_small || self.k.is_some() && !sets {
            reports.push(bench.ll_table(grammar, self.k.unwrap_or(1))?);
        }
        if self.item_automaton {
            reports.push(bench.item_automaton(grammar)?);
        }
        if self.critical_pairs {
            reports.push(bench.critical_pairs(grammar)?);
        }
        Ok(Findings(reports))
    }
}
