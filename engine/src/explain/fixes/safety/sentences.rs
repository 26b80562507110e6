//! Searches for sentences that just one of two versions of a grammar has. It relies on no proof: each
//! is run on the parsers of both.

use std::sync::Arc;

use indexmap::IndexSet;

use super::proof::Doubts;
use super::removals::Removal;
use crate::error::Error;
use crate::explain::fixes::version::{Version, same_tokens};
use crate::explain::generate::cover;
use crate::explain::options::ExplainOptions;
use crate::explain::search::{Searcher, StateGraph};
use crate::grammar::{Cfg, Symbol, TermId};
use crate::lexer::Writer;
use crate::parse::{Heads, Recogniser};
use crate::table::{Action, Table, TableKind};

/// In a table of more states, a sentence for every rule would cost more than all else.
const MOST_STATES_COVERED: usize = 1_500;

/// One search for a sentence that takes a removed action gets the budget divided by this.
const SHARE: u64 = 25;

/// The searches for one fix may take this many budgets.
const BUDGETS: u64 = 4;

/// How many tokens from the removed action on are varied, while the budget lasts.
const LONGEST_SCRIPT: usize = 4;

/// All strings are compared up to this many tokens, the shortest first, for at most so many steps.
const LONGEST_COMPARED: usize = 8;
const COMPARISON_STEPS: u64 = 50_000;

/// A string of the original's tokens that just one version accepts.
pub(super) enum Difference {
    Lost(Vec<TermId>),
    Gained(Vec<TermId>),
}

/// Sentences of the original, in its tokens.
pub(super) struct Sentences<'a> {
    cfg: &'a Cfg,
    recogniser: Recogniser<'a>,
    writer: &'a Writer<'a>,
    options: &'a ExplainOptions,
    pub(super) samples: IndexSet<Vec<TermId>>,
}

impl<'a> Sentences<'a> {
    /// The samples are `examples`, and for all but large grammars a sentence for each rule.
    pub(super) fn new(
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
    pub(super) fn lost(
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

    /// The shortest string on which `version` and the original disagree, among those that are compared.
    pub(super) fn first_difference(
        &mut self,
        version: &Version,
    ) -> Result<Option<Difference>, Error> {
        let mut fixed = Recogniser::new(version.cfg(), &version.table);
        let mut comparison = Comparison {
            alphabet: self
                .cfg
                .user_term_ids()
                .filter(|&it| Some(it) != self.cfg.error_token)
                .collect(),
            there: same_tokens(self.cfg, version.cfg()),
            old: &mut self.recogniser,
            new: &mut fixed,
            prefix: Vec::new(),
            steps_left: COMPARISON_STEPS,
        };
        for length in 0..=LONGEST_COMPARED {
            self.options.limits.poll()?;
            if let Some(difference) = comparison.after([Some(Recogniser::START); 2], length) {
                return Ok(Some(difference));
            }
        }
        Ok(None)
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

/// Runs two parsers side by side through every prefix that either can take.
struct Comparison<'p, 'a, 'b> {
    old: &'p mut Recogniser<'a>,
    new: &'p mut Recogniser<'b>,
    alphabet: Vec<TermId>,
    /// For each token of the old parser, that of the new one.
    there: Vec<TermId>,
    prefix: Vec<TermId>,
    steps_left: u64,
}

impl Comparison<'_, '_, '_> {
    /// A difference that has `more` tokens after the prefix, which leads to `heads`.
    fn after(&mut self, heads: [Option<Heads>; 2], more: usize) -> Option<Difference> {
        if more == 0 {
            return self.past(heads, TermId::END, |this, ends| match ends {
                [Some(_), None] => Some(Difference::Lost(this.prefix.clone())),
                [None, Some(_)] => Some(Difference::Gained(this.prefix.clone())),
                _ => None,
            });
        }
        (0..self.alphabet.len()).find_map(|at| {
            let token = self.alphabet[at];
            self.past(heads, token, |this, heads| {
                this.prefix.push(token);
                let found = this.after(heads, more - 1);
                this.prefix.pop();
                found
            })
        })
    }

    /// What `then` finds once `token` is taken, if either parser takes it.
    fn past(
        &mut self,
        [old, new]: [Option<Heads>; 2],
        token: TermId,
        then: impl FnOnce(&mut Self, [Option<Heads>; 2]) -> Option<Difference>,
    ) -> Option<Difference> {
        self.steps_left = self.steps_left.checked_sub(1)?;
        let marks = (self.old.checkpoint(), self.new.checkpoint());
        let old = old.and_then(|heads| self.old.step(heads, token));
        let new = new.and_then(|heads| self.new.step(heads, self.there[token.index()]));
        let found = old.or(new).and_then(|_| then(self, [old, new]));
        self.old.rewind(marks.0);
        self.new.rewind(marks.1);
        found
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
