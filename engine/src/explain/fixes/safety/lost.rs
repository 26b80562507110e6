//! Searches for sentences of the original grammar that a version of it rejects.

use std::sync::Arc;

use indexmap::IndexSet;

use super::Doubts;
use super::removals::Removal;
use crate::error::Error;
use crate::explain::fixes::version::{Version, same_tokens};
use crate::explain::generate::cover;
use crate::explain::options::ExplainOptions;
use crate::explain::search::{Searcher, StateGraph};
use crate::grammar::{Cfg, Symbol, TermId};
use crate::lexer::Writer;
use crate::parse::Recogniser;
use crate::table::{Action, Table, TableKind};

/// In a table of more states, a sentence for every rule would cost more than all else.
const MOST_STATES_COVERED: usize = 1_500;

/// One search for a sentence that takes a removed action gets the budget divided by this.
const SHARE: u64 = 25;

/// The searches for one fix may take this many budgets.
const BUDGETS: u64 = 4;

/// How many tokens from the removed action on are varied, while the budget lasts.
const LONGEST_SCRIPT: usize = 4;

/// Sentences of the original, in its tokens.
pub(in crate::explain::fixes) struct Sentences<'a> {
    cfg: &'a Cfg,
    recogniser: Recogniser<'a>,
    writer: &'a Writer<'a>,
    options: &'a ExplainOptions,
    pub(in crate::explain::fixes) samples: IndexSet<Vec<TermId>>,
}

impl<'a> Sentences<'a> {
    /// The samples are `examples`, and for all but large grammars a sentence for each rule.
    pub(in crate::explain::fixes) fn new(
        cfg: &'a Cfg,
        table: &Arc<Table>,
        writer: &'a Writer<'a>,
        examples: impl Iterator<Item = Vec<TermId>>,
        options: &'a ExplainOptions,
    ) -> Result<Self, Error> {
        let mut samples: IndexSet<_> = examples.collect();
        if table.state_count() <= MOST_STATES_COVERED {
            let graph = StateGraph::new(cfg, table, writer.yields(), &options.limits)?;
            cover(&graph, &options.limits, options.budget, |tokens| {
                samples.insert(tokens);
                true
            })?;
        }
        Ok(Sentences { cfg, recogniser: Recogniser::new(cfg, table), writer, options, samples })
    }

    /// The samples that `version` rejects, shortest first. If there is none but there are `doubts`,
    /// a sentence that needs a doubtful action, if one is found.
    pub(in crate::explain::fixes) fn lost(
        &mut self,
        version: &Version,
        doubts: &Doubts,
    ) -> Result<Vec<Vec<TermId>>, Error> {
        let (there, mut fixed) =
            (same_tokens(self.cfg, version.cfg()), Recogniser::new(version.cfg(), &version.table));
        let mut lost = Vec::new();
        for sample in &self.samples {
            self.options.limits.poll()?;
            if !fixed.accepts(&translated(sample, &there)) {
                lost.push(sample.clone());
            }
        }
        if lost.is_empty() && !doubts.losing.is_empty() {
            lost.extend(self.needing(version, &doubts.losing, &mut fixed)?);
        }
        lost.sort_by_key(Vec::len);
        Ok(lost)
    }

    /// Searches the table of `version` without any precedence, which has the removed actions.
    fn needing(
        &mut self,
        version: &Version,
        removals: &[Removal],
        fixed: &mut Recogniser,
    ) -> Result<Option<Vec<TermId>>, Error> {
        let ExplainOptions { limits, budget, .. } = self.options;
        let mut cfg = version.cfg().clone();
        cfg.terminals.iter_mut().for_each(|terminal| terminal.precedence = None);
        let Some(table) = self.options.table_within_limits(&cfg, TableKind::Lalr)? else {
            return Ok(None);
        };
        let back = same_tokens(&cfg, self.cfg);
        let yields = self.writer.yields_for(&cfg, |token| back[token.index()]);
        let graph = StateGraph::new(&cfg, &table, yields, limits)?;
        let mut searcher = Searcher::new(&graph, limits);
        let targets =
            removals.iter().filter_map(|&removal| counterpart(removal, &version.table, &table));
        let mut scripts: Vec<(Removal, Vec<TermId>)> =
            targets.map(|it| (it, vec![it.token])).collect();
        for _ in 0..LONGEST_SCRIPT {
            let mut longer = Vec::new();
            for (target, script) in scripts {
                if searcher.work() > budget.saturating_mul(BUDGETS) {
                    return Ok(None);
                }
                let Some(run) = searcher.sentence(
                    (target.state, target.action),
                    &script,
                    None,
                    budget / SHARE,
                )?
                else {
                    continue;
                };
                let (tokens, is_own) = (run.tokens(), run.prefix.start == table.initial());
                if is_own
                    && !fixed.accepts(&tokens)
                    && self.recogniser.accepts(&translated(&tokens, &back))
                {
                    return Ok(Some(translated(&tokens, &back)));
                }
                if (longer.len() as u64) < *budget {
                    longer.extend(
                        cfg.term_ids().map(|next| (target, [&script[..], &[next]].concat())),
                    );
                }
            }
            scripts = longer;
        }
        Ok(None)
    }
}

/// The same action in `other`, a table of the same rules.
fn counterpart(removal: Removal, table: &Table, other: &Table) -> Option<Removal> {
    let state =
        other.state_ids().find(|&state| other.kernel(state) == table.kernel(removal.state))?;
    let action = match removal.action {
        Action::Shift(_) => Action::Shift(other.transition(state, Symbol::Term(removal.token))?),
        action => action,
    };
    other.actions(state, removal.token).contains(&action).then_some(Removal {
        state,
        action,
        ..removal
    })
}

fn translated(tokens: &[TermId], into: &[TermId]) -> Vec<TermId> {
    tokens.iter().map(|token| into[token.index()]).collect()
}
