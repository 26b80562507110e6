//! The parts of `glrdbg tables` that the workbench makes.

use glrdbg_engine::workbench::Workbench;
use glrdbg_engine::{Error, Grammar, Limits, TableKind};

use super::Findings;

/// A larger grammar is seldom meant to be LL(1), and its conflicts would fill pages.
const MOST_RULES_IN_OVERVIEW: usize = 100;

#[derive(clap::Args)]
pub struct CourseArgs {
    /// Show the LL(1) table with its conflicts, or with --k the LL(k) table
    #[arg(long, help_heading = "Parts")]
    ll: bool,

    /// Show FIRST_k, FOLLOW_k and the LL(k) table; with --sets or --ll, only that part
    #[arg(long, value_name = "K", help_heading = "Parts", value_parser = crate::options::from_one)]
    k: Option<usize>,

    /// Show the non-deterministic item automaton, and its determinisation; with --table lr1, with lookaheads
    #[arg(long, help_heading = "Parts")]
    item_automaton: bool,

    /// Find the lookaheads by extending the grammar: of LALR(1), or with --table lr1 of LR(1)
    #[arg(long, help_heading = "Parts")]
    extended_grammar: bool,
    /// Show the pairs of rules that nest either way, and the tree that precedence keeps
    #[arg(long, help_heading = "Parts")]
    critical_pairs: bool,

    /// Show nullable, FIRST and FOLLOW round by round, and the steps of other parts
    #[arg(long)]
    steps: bool,
}

impl CourseArgs {
    /// Whether one of these parts was asked for by name.
    pub fn selects(&self) -> bool {
        self.ll
            || self.k.is_some()
            || self.item_automaton
            || self.extended_grammar
            || self.critical_pairs
    }

    pub fn has_no_picture(&self) -> bool {
        self.ll || self.k.is_some() || self.extended_grammar || self.steps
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
        table: TableKind,
        sets: bool,
        overview: bool,
        limits: &Limits,
    ) -> Result<Findings, Error> {
        let (bench, mut reports) = (Workbench::new(limits.clone()).steps(self.steps), Vec::new());
        if let Some(k) = self.k.filter(|_| sets || !self.ll) {
            reports.push(bench.lookahead_sets(grammar, k)?);
        }
        let is_small = grammar.rules().nth(MOST_RULES_IN_OVERVIEW).is_none();
        if self.ll || overview && is_small || self.k.is_some() && !sets {
            reports.push(bench.ll_table(grammar, self.k.unwrap_or(1))?);
        }
        if self.item_automaton {
            let build = if table == TableKind::Lr1 {
                Workbench::lr1_item_automaton
            } else {
                Workbench::item_automaton
            };
            reports.push(build(&bench, grammar)?);
        }
        if self.extended_grammar {
            reports.push(bench.extended_grammar(grammar, table)?);
        }
        if self.critical_pairs {
            reports.push(bench.critical_pairs(grammar)?);
        }
        Ok(Findings(reports))
    }
}
