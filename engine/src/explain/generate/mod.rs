//! Sentences of a grammar. Each is run on the table first, so precedence is respected.

mod random;
mod shortest;

use std::sync::Arc;

use super::options::{ExplainOptions, table_of};
use super::search::{Searcher, StateGraph};
use crate::analysis::yields::{Act, NEVER, Yields};
use crate::error::Error;
use crate::grammar::{Cfg, Grammar, Rule, RuleId, TermId};
use crate::lexer::Writer;
use crate::limits::{Halt, Limits};
use crate::parse::Parser;
use crate::table::{Action, StateId, Table};

/// Makes sentences of one grammar, as text that its lexer reads back.
///
/// ```
/// use glrdbg_engine::explain::ExplainOptions;
///
/// let generator = ExplainOptions::new().generator(&"S -> a S b | c".parse()?)?;
/// let first: Result<Vec<_>, _> = generator.shortest().take(2).collect();
/// assert_eq!(first?, ["c", "a c b"]);
/// # Ok::<(), glrdbg_engine::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Generator {
    parser: Parser,
    table: Arc<Table>,
    options: ExplainOptions,
}

/// Sentences that together use every rule that a sentence can use.
#[derive(Clone, Debug)]
pub struct Coverage<'g> {
    sentences: Vec<String>,
    missed: Vec<Rule<'g>>,
}

impl<'g> Coverage<'g> {
    /// The sentences, none of them twice.
    pub fn sentences(&self) -> &[String] {
        &self.sentences
    }

    /// The rules for which none was found: they are useless, hold `error`, need a token that the
    /// lexer never gives, or are ruled out by precedence.
    pub fn missed(&self) -> &[Rule<'g>] {
        &self.missed
    }
}

impl ExplainOptions {
    /// Prepares to make sentences of `grammar`.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] if the table is too large, or [`Error::Cancelled`].
    pub fn generator(&self, grammar: &Grammar) -> Result<Generator, Error> {
        let parser = self.parser(grammar)?;
        Ok(Generator { table: table_of(&parser, self)?, parser, options: self.clone() })
    }
}

impl Generator {
    /// A short sentence for each rule that no earlier one has used.
    ///
    /// # Errors
    ///
    /// [`Error::Cancelled`].
    pub fn covering(&self) -> Result<Coverage<'_>, Error> {
        let (cfg, writer, options) = (self.cfg(), self.writer(), &self.options);
        let graph = StateGraph::new(cfg, &self.table, writer.yields(), &options.limits)?;
        let mut sentences = indexmap::IndexSet::new();
        let missed = cover(&graph, &options.limits, options.budget, |tokens| {
            writer.speller.spell(&tokens).map(|spelling| sentences.insert(spelling.text)).is_some()
        })?;
        let missed = missed.into_iter().map(|rule| Rule::new(cfg, rule)).collect();
        Ok(Coverage { sentences: sentences.into_iter().collect(), missed })
    }

    /// The tokens that rules use and the lexer never gives. No sentence here holds one.
    pub fn unwritable_tokens(&self) -> Vec<&str> {
        let (cfg, writer) = (self.cfg(), self.writer());
        let mut used = vec![false; cfg.terminals.len()];
        for item in cfg.items.iter().filter(|item| cfg.rules[item.rule].sentential) {
            if let Some(crate::grammar::Symbol::Term(token)) = item.next {
                used[token.index()] = true;
            }
        }
        let missing = cfg.term_ids().filter(|&id| used[id.index()] && writer.sample(id).is_none());
        missing.map(|id| cfg.terminals[id].name.as_str()).collect()
    }

    fn cfg(&self) -> &Cfg {
        &self.parser.grammar().cfg
    }

    fn writer(&self) -> Writer<'_> {
        Writer::new(self.cfg(), self.parser.tokenizer())
    }

    /// Costs that count tokens.
    fn lengths(&self, writer: &Writer) -> Yields {
        Yields::new(self.cfg(), 0, |token| match writer.sample(token) {
            Some(_) => u32::from(token != TermId::END),
            None => NEVER,
        })
    }
}

/// Offers `keep` a sentence for each rule that no kept sentence has used. Gives the rules left.
pub(super) fn cover(
    graph: &StateGraph,
    limits: &Limits,
    budget: u64,
    mut keep: impl FnMut(Vec<TermId>) -> bool,
) -> Result<Vec<RuleId>, Halt> {
    /// A rule that no sentence uses in its cheapest few states is seldom used in another.
    const STATES_TRIED: usize = 4;
    /// There is a search for each rule, so each gets only this part of the budget, as a divisor.
    const COVER_SHARE: u64 = 20;
    let StateGraph { cfg, table, .. } = *graph;
    let mut homes: Vec<Vec<(u32, StateId)>> = vec![Vec::new(); cfg.rules.len()];
    for state in table.state_ids().filter(|&state| graph.is_used(state)) {
        for (id, _) in table.reductions(state) {
            let end = cfg.rules[id].item(cfg.rules[id].rhs.len());
            let own = Some(graph.surrounding(state, end)).filter(|_| !cfg.rules[id].rhs.is_empty());
            let cost = own.unwrap_or_else(|| graph.cheapest_through(state));
            if cost < NEVER {
                homes[id.index()].push((cost, state));
            }
        }
    }
    let mut searcher = Searcher::new(graph, limits);
    let mut is_used = vec![false; cfg.rules.len()];
    for id in cfg.rule_ids().filter(|&id| cfg.rules[id].sentential) {
        homes[id.index()].sort_unstable();
        for &(_, state) in homes[id.index()].iter().take(STATES_TRIED) {
            if is_used[cfg.rules[id].original.index()] {
                break;
            }
            let run =
                searcher.sentence((state, Action::Reduce(id)), &[], None, budget / COVER_SHARE)?;
            let Some(run) = run.filter(|run| run.prefix.start == table.initial()) else { continue };
            if keep(run.tokens()) {
                for act in run.acts {
                    if let Act::Reduce(rule) = act {
                        is_used[cfg.rules[rule].original.index()] = true;
                    }
                }
            }
        }
    }
    Ok(cfg.rule_ids().filter(|&id| !is_used[cfg.rules[id].original.index()]).collect())
}
