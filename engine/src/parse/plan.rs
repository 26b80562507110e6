//! The one place that picks a method, and builds what it needs.

use super::disambiguation::Disambiguation;
use std::sync::{Arc, OnceLock};

use super::chart::facts::GrammarFacts;
use super::dense_table::DenseTable;
use super::options::{Fallback, ParserOptions};
use super::streaming::Program;
use crate::analysis::{cycles, largest_empty_tree, nullable};
use crate::error::Error;
use crate::forest::Engine;
use crate::grammar::{Cfg, Grammar};
use crate::lexer::Tokenizer;
use crate::limits::{Halt, Limit};
use crate::ll::LlTable;
use crate::source::{Code, Diagnostic};
use crate::table::{Table, departures};

/// A plain stack builds an empty tree node by node. Past this size, engines that share them do better.
const SMALL_EMPTY_TREE: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Lr,
    /// As `Lr`, with recovery by `error` rules.
    Recovering,
    Hybrid,
    Glr,
    /// As [`Plan::forking`], until Earley proves far cheaper and starts from the first token.
    ForkingOrEarley,
    /// The plain stack until a conflict, and then Earley from the first token.
    LrThenEarley,
    LrThenCyk,
    Earley,
    Cyk,
    Ll,
}

#[derive(Clone)]
pub(super) struct Plan {
    pub(super) grammar: Grammar,
    pub(super) options: ParserOptions,
    pub(super) tokenizer: Tokenizer,
    pub(super) method: Method,
    /// The quickest method that follows every action of the table.
    pub(super) forking: Method,
    pub(super) cyclic: bool,
    pub(super) disambiguation: Arc<Disambiguation>,
    largest_empty_tree: usize,
    pub(super) dense: Option<Arc<DenseTable>>,
    pub(super) ll: Option<(Arc<LlTable>, usize)>,
    pub(super) warnings: Arc<[Diagnostic]>,
    facts: Arc<OnceLock<Arc<GrammarFacts>>>,
    pub(super) program: Arc<OnceLock<Option<Program>>>,
}

impl ParserOptions {
    pub(super) fn plan(&self, grammar: &Grammar) -> Result<Plan, Error> {
        let cfg = &*grammar.cfg;
        let tokenizer = Tokenizer::build(cfg, &self.limits)?;
        let nullable = nullable(cfg);
        let cyclic = !cycles(cfg, &nullable).is_empty();
        let largest_empty_tree = largest_empty_tree(cfg, &nullable);
        let needs_sharing = largest_empty_tree > SMALL_EMPTY_TREE;
        let forking = if cyclic || needs_sharing { Method::Glr } else { Method::Hybrid };
        let mut warnings = Vec::new();
        let table = self.build_table(cfg, &mut warnings)?;
        let method = match (self.engine, self.fallback) {
            (Engine::Auto, _) if table.is_none() => Method::Earley,
            (Engine::Auto, None)
                if table.as_ref().is_some_and(|it| it.conflict_counts() != (0, 0)) =>
            {
                Method::ForkingOrEarley
            }
            (Engine::Auto, None | Some(Fallback::Glr)) => forking,
            (Engine::Auto, Some(Fallback::Earley)) if needs_sharing => Method::Earley,
            (Engine::Auto, Some(Fallback::Cyk)) if needs_sharing => Method::Cyk,
            (Engine::Auto, Some(Fallback::Earley)) => Method::LrThenEarley,
            (Engine::Auto, Some(Fallback::Cyk)) => Method::LrThenCyk,
            (Engine::Lr, _) => Method::Lr,
            (Engine::Glr, _) => Method::Glr,
            (Engine::Earley, _) => Method::Earley,
            (Engine::Cyk, _) => Method::Cyk,
            (Engine::Ll, _) => Method::Ll,
        };
        let disambiguation = match self.all_readings {
            true => Disambiguation::default(),
            false => Disambiguation::new(cfg, &nullable, &mut warnings),
        };
        Ok(Plan {
            grammar: grammar.clone(),
            options: self.clone(),
            tokenizer,
            method,
            forking,
            cyclic,
            disambiguation: disambiguation.into(),
            largest_empty_tree,
            dense: table
                .map(|table| Arc::new(DenseTable::new(cfg, Arc::new(table), method == Method::Lr))),
            ll: (method == Method::Ll).then(|| self.build_ll(cfg)).transpose()?,
            warnings: warnings.into(),
            facts: Arc::default(),
            program: Arc::default(),
        })
    }

    fn build_table(
        &self,
        cfg: &Cfg,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Option<Table>, Halt> {
        let is_needed = match self.engine {
            Engine::Auto | Engine::Lr | Engine::Glr => true,
            Engine::Earley | Engine::Cyk => cfg.needs_table(),
            Engine::Ll => false,
        };
        match is_needed.then(|| Table::build(cfg, self.table, &self.limits)).transpose() {
            Err(Halt::Limit(limit)) if self.engine == Engine::Auto && !cfg.needs_table() => {
                let message = format!("parsing with Earley, which needs no table: {limit}");
                warnings
                    .push(Code::TableChoice.warning(message).with_help("the trees are the same"));
                Ok(None)
            }
            Ok(Some(table)) => {
                warnings.extend(departures(&table, cfg));
                warnings.extend(yacc_choice_warning(&table).filter(|_| self.engine == Engine::Lr));
                Ok(Some(table))
            }
            other => other,
        }
    }

    fn build_ll(&self, cfg: &Cfg) -> Result<(Arc<LlTable>, usize), Error> {
        if let Some(restriction) = cfg.nonterminals.iter().find(|it| !it.not_before.is_empty()) {
            let fault = Code::Unsupported.error("the ll engine cannot keep a follow restriction");
            return Err(fault
                .at(cfg.place(restriction.span))
                .with_help("use any other engine")
                .into());
        }
        let k = self.lookahead.max(1);
        let table = LlTable::build(cfg, k, &self.limits)?;
        table.refusal(cfg).map_or(Ok((Arc::new(table), k)), |refusal| Err(refusal.into()))
    }
}

fn yacc_choice_warning(table: &Table) -> Option<Diagnostic> {
    let (shift_reduce, reduce_reduce) = table.conflict_counts();
    let conflicts = match (shift_reduce, reduce_reduce) {
        (0, 0) => return None,
        (count, 0) => format!("{count} shift/reduce"),
        (0, count) => format!("{count} reduce/reduce"),
        _ => format!("{shift_reduce} shift/reduce and {reduce_reduce} reduce/reduce"),
    };
    let plural = if shift_reduce + reduce_reduce == 1 { "" } else { "s" };
    let message = format!("the lr engine takes yacc's default at {conflicts} conflict{plural}");
    let help =
        "it prefers a shift, then the earlier rule, so it may miss trees or reject a sentence";
    Some(Code::Conflict.warning(message).with_help(help))
}

impl Plan {
    /// Fails if a single stack could fill the memory between two tokens.
    pub(super) fn check_single_stack(&self) -> Result<(), Halt> {
        let what = "an empty tree of the grammar";
        let fits = self.options.limits.check(Limit::Construction, self.largest_empty_tree, what);
        fits.map_err(|halt| halt.with_advice("the general engines share such trees"))
    }

    pub(super) fn lost_actions(&self) -> bool {
        self.dense.as_ref().is_some_and(|dense| dense.table.lost_actions())
    }

    pub(super) fn facts(&self) -> Result<Arc<GrammarFacts>, Halt> {
        if let Some(known) = self.facts.get() {
            return Ok(Arc::clone(known));
        }
        let facts = GrammarFacts::new(&self.grammar.cfg, &self.options.limits)?;
        Ok(Arc::clone(self.facts.get_or_init(|| Arc::new(facts))))
    }
}
