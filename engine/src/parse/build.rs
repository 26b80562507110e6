//! The one place that picks a method, and builds what it needs.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::dense_table::DenseTable;
use super::disambiguation::Disambiguation;
use super::options::{Fallback, ParserOptions};
use super::plan::{Method, Plan};
use super::{Lexer, Parser};
use crate::analysis::{cycles, largest_empty_tree, nullable, on_cycles};
use crate::error::Error;
use crate::forest::Engine;
use crate::grammar::{Cfg, Grammar, Nonterminal, RuleId};
use crate::lexer::Tokenizer;
use crate::limits::{Halt, Limits};
use crate::ll::LlTable;
use crate::source::{Code, Diagnostic};
use crate::table::{Choice, Table, TableKind, departures};

/// A plain stack builds an empty tree node by node. Past this size, engines that share them do better.
const SMALL_EMPTY_TREE: usize = 1000;

/// Item sets of such a size cost about as much as starting and reading the grammar did.
const FREE_TABLE_BYTES: [u64; 2] = [1 << 18, 1 << 20];
const FREE_TABLE_BYTES_AN_ITEM: u64 = 100;
/// Grammars of languages stay below this. Thousands of flat rules over a few symbols, as in a treebank, do not.
const TABLE_BYTES_AN_ITEM: u64 = 4000;
/// Item sets of this size take about as long as Earley's parser loses on one byte.
const TABLE_BYTES_AN_INPUT_BYTE: u64 = 10;

impl Parser {
    /// Builds a parser with the default [`ParserOptions`].
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] if the lexer or the tables would be too large.
    pub fn new(grammar: &Grammar) -> Result<Parser, Error> {
        ParserOptions::new().build(grammar)
    }

    /// This parser, with preferences set aside.
    pub(crate) fn with_all_readings(&self) -> Result<Parser, Error> {
        Ok(Parser {
            plan: self.plan.options.clone().all_readings(true).plan(self.grammar())?.into(),
            ..self.clone()
        })
    }
}

impl Lexer {
    /// A lexer under the default limits.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] if the tokens' automaton is too large.
    pub fn new(grammar: &Grammar) -> Result<Self, Error> {
        Self::with_limits(grammar, &Limits::default())
    }

    /// A lexer under `limits`.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] if the tokens' automaton is too large, and [`Error::Cancelled`].
    pub fn with_limits(grammar: &Grammar, limits: &Limits) -> Result<Self, Error> {
        let tokenizer = Arc::new(Tokenizer::build(&grammar.cfg, limits)?);
        let parser = || ParserOptions::new().limits(limits.clone()).build(grammar);
        let asks = grammar.cfg.lexicon.stages.asks_parser() && tokenizer.asks_parser();
        let parser = asks.then(parser).transpose()?;
        Ok(Lexer { grammar: grammar.clone(), tokenizer, parser })
    }
}

impl ParserOptions {
    /// Builds the lexer and the tables.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] if they would be too large, and [`Error::Invalid`] if [`Engine::Ll`] is asked
    /// of a grammar that is not LL(k).
    pub fn build(&self, grammar: &Grammar) -> Result<Parser, Error> {
        Ok(Parser { plan: Arc::new(self.plan(grammar)?), given: None })
    }

    fn plan(&self, grammar: &Grammar) -> Result<Plan, Error> {
        let cfg = &*grammar.cfg;
        let tokenizer = Tokenizer::build(cfg, &self.limits)?;
        let nullable = nullable(cfg);
        let cyclic = !cycles(cfg, &nullable).is_empty();
        let largest_empty_tree = largest_empty_tree(cfg, &nullable);
        let needs_sharing = largest_empty_tree > SMALL_EMPTY_TREE;
        let forking = if cyclic || needs_sharing { Method::Glr } else { Method::Hybrid };
        let mut warnings = Vec::new();
        let table = self.build_table(cfg, tokenizer.dfa.has_rivals, &mut warnings)?;
        if let Some(table) = table.as_ref().filter(|_| tokenizer.dfa.has_rivals) {
            check_first_rivals(cfg, table, &nullable)?;
        }
        let method = match (self.engine, self.fallback) {
            (Engine::Auto, _) if table.is_none() => Method::Earley,
            (Engine::Auto, None)
                if self.table == TableKind::Auto
                    && table.as_ref().is_some_and(|it| decides_little(it, cfg)) =>
            {
                Method::Earley
            }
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
        if tokenizer.dfa.has_rivals && matches!(method, Method::Lr | Method::Ll) {
            let message = format!("the {} engine follows no rival tokens", self.engine);
            let help = "it takes the match that wins, so it may miss trees or reject a sentence";
            warnings.push(Code::Conflict.warning(message).with_help(help));
        }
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
            spare_table: Arc::default(),
            is_restricted: cfg.has_follow_restrictions(),
            tools_table: Arc::default(),
            ll: (method == Method::Ll).then(|| self.build_ll(cfg)).transpose()?,
            warnings: warnings.into(),
            facts: Arc::default(),
            program: Arc::default(),
            exact_method: Default::default(),
            vocabulary: Arc::default(),
            room: None,
            #[cfg(feature = "antlr")]
            twins: Arc::default(),
        })
    }

    fn build_table(
        &self,
        cfg: &Cfg,
        has_rivals: bool,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Option<Table>, Halt> {
        // Which rival may come next under a restriction is asked at each token.
        let has_say = cfg.needs_table() || has_rivals && cfg.has_follow_restrictions();
        let is_free = self.table == TableKind::Auto && self.fallback.is_none() && !has_say;
        // What bison or menhir would do is read from the table.
        let is_yacc = cfg.directives.tables_as_bison || cfg.directives.takes_defaults;
        let budget = match self.engine {
            Engine::Auto if is_free && !is_yacc => self.table_budget(cfg),
            Engine::Earley | Engine::Cyk if !has_say => return Ok(None),
            Engine::Ll if !cfg.directives.is_steered => return Ok(None),
            _ => u64::MAX,
        };
        match Table::build_within(cfg, self.table, budget, &self.limits) {
            Err(Halt::Limit(limit)) if self.engine == Engine::Auto && !has_say => {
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

    /// The bytes of item sets past which a table is not worth having.
    fn table_budget(&self, cfg: &Cfg) -> u64 {
        let ([least, most], items) = (FREE_TABLE_BYTES, cfg.items.len() as u64);
        let free = most.min(least + FREE_TABLE_BYTES_AN_ITEM * items);
        let repaid = |bytes: u64| bytes.saturating_mul(TABLE_BYTES_AN_INPUT_BYTE);
        self.input_bytes.map_or(TABLE_BYTES_AN_ITEM * items, repaid).saturating_add(free)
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

/// A large table with conflicts in a third of its cells, as a treebank's is, only multiplies the stacks.
fn decides_little(table: &Table, cfg: &Cfg) -> bool {
    const FEWEST_STATES: usize = 500;
    let (states, (shift_reduce, reduce_reduce)) = (table.state_count(), table.conflict_counts());
    states >= FEWEST_STATES
        && 3 * shift_reduce.max(reduce_reduce) > states * cfg.terminals.len()
        && !cfg.needs_table()
        && !cfg.directives.takes_defaults
}

/// Rivals at the start of a text share their reductions, so the table must not tell them apart there.
fn check_first_rivals(cfg: &Cfg, table: &Table, nullable: &[bool]) -> Result<(), Diagnostic> {
    let mut states = IndexSet::<_, FxBuildHasher>::from_iter([table.initial()]);
    let mut done = 0;
    while let Some(&state) = states.get_index(done) {
        done += 1;
        let choices = table.conflict_cells(state).iter().flat_map(|cell| cell.choices.iter());
        let lost = choices.filter(|choice| choice.1 != Choice::Reduce).map(|choice| choice.0);
        let is_restricted =
            |&rule: &RuleId| !cfg.nonterminals[cfg.rules[rule].lhs].not_before.is_empty();
        let restricted = table.reductions(state).map(|(rule, _)| rule).filter(is_restricted);
        if let Some(rule) = lost.chain(restricted).next() {
            let message =
                "with `%ambiguous`, no precedence or restriction may decide before the first token";
            let fault = Code::Unsupported.error(message).at(cfg.place(cfg.rules[rule].span));
            return Err(
                fault.with_help("write the first token of a text into a start rule of its own")
            );
        }
        states
            .extend(table.gotos(state).filter(|goto| nullable[goto.0.index()]).map(|goto| goto.1));
    }
    Ok(())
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

impl Disambiguation {
    fn new(cfg: &Cfg, nullable: &[bool], warnings: &mut Vec<Diagnostic>) -> Self {
        let is_scored = cfg.has_scores();
        let mut with_rank: Vec<_> = cfg
            .nonterm_ids()
            .filter_map(|id| Some((id, cfg.nonterminals[id].ranked_at?)))
            .collect();
        if with_rank.is_empty() {
            return Disambiguation { is_scored, ranked: Vec::new() };
        }
        with_rank.sort_by_key(|(_, definition)| definition.start);
        let on_cycles = on_cycles(cfg, nullable);
        let mut ranked = vec![false; cfg.nonterminals.len()];
        for (head, span) in with_rank {
            // On a cycle, the only reading that ends might lose.
            ranked[head.index()] = !on_cycles[head.index()];
            if on_cycles[head.index()] {
                let Nonterminal { name, prefers, .. } = &cfg.nonterminals[head];
                let keyword = if *prefers { "%prefer" } else { "%dprec" };
                let message =
                    format!("`{keyword}` is not applied to `{name}`, which derives itself");
                warnings.push(Code::Cycle.warning(message).at(cfg.place(span)));
            }
        }
        Disambiguation { is_scored, ranked }
    }
}
