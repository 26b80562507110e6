//! The one place that picks a method, and builds what it needs.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::outlook::Outlook;
use super::steps::Steps;
use super::{Method, Parser};
use crate::analysis::{cycles, largest_empty_tree, nullable};
use crate::error::Error;
use crate::forest::Engine;
use crate::grammar::{Cfg, Grammar};
use crate::lexer::Dfa;
use crate::limits::{Halt, Limit, Limits};
use crate::ll::LlTable;
use crate::source::Diagnostic;
use crate::table::{Table, TableKind};

/// A plain stack builds an empty tree node by node. Past this size, engines that share them do better.
const SMALL_EMPTY_TREE: usize = 1000;

/// What [`Engine::Auto`] calls on at a conflict.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fallback {
    /// Forks the stack, and goes back to one as soon as it can.
    #[default]
    Glr,
    /// Starts again with Earley's parser.
    Earley,
    /// Starts again with CYK.
    Cyk,
}

impl fmt::Display for Fallback {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Fallback::Glr => Engine::Glr.fmt(f),
            Fallback::Earley => Engine::Earley.fmt(f),
            Fallback::Cyk => Engine::Cyk.fmt(f),
        }
    }
}

/// How to build a [`Parser`]. Only [`Engine::Lr`], and precedence on different tables, change its answers.
///
/// ```
/// use glrdbg_engine::{Engine, ParserOptions};
///
/// let parser = ParserOptions::new().engine(Engine::Earley).build(&"S -> a S | a".parse()?)?;
/// assert_eq!(parser.parse("a a")?.engine(), Engine::Earley);
/// # Ok::<(), glrdbg_engine::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ParserOptions {
    pub(super) engine: Engine,
    fallback: Fallback,
    table: TableKind,
    lookahead: usize,
    pub(super) limits: Limits,
}

pub(super) struct Plan {
    pub(super) grammar: Grammar,
    pub(super) options: ParserOptions,
    pub(super) dfa: Dfa,
    pub(super) method: Method,
    /// The quickest method that follows every action of the table.
    pub(super) forking: Method,
    pub(super) cyclic: bool,
    largest_empty_tree: usize,
    pub(super) steps: Option<Arc<Steps>>,
    pub(super) ll: Option<(Arc<LlTable>, usize)>,
    pub(super) warnings: Vec<Diagnostic>,
    outlook: OnceLock<Arc<Outlook>>,
}

impl ParserOptions {
    /// The defaults: deterministic where possible, GLR elsewhere, and the smallest exact table.
    pub fn new() -> Self {
        Self::default()
    }

    /// The parsing method.
    #[must_use]
    pub fn engine(self, engine: Engine) -> Self {
        ParserOptions { engine, ..self }
    }

    /// What [`Engine::Auto`] calls on at a conflict.
    #[must_use]
    pub fn fallback(self, fallback: Fallback) -> Self {
        ParserOptions { fallback, ..self }
    }

    /// The kind of LR table.
    #[must_use]
    pub fn table(self, table: TableKind) -> Self {
        ParserOptions { table, ..self }
    }

    /// The tokens of lookahead for [`Engine::Ll`]; at least 1.
    #[must_use]
    pub fn lookahead(self, lookahead: usize) -> Self {
        ParserOptions { lookahead, ..self }
    }

    /// Bounds the building of tables, and each parse.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        ParserOptions { limits, ..self }
    }

    /// Builds the lexer and the tables.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] if they would be too large, and [`Error::Invalid`] if [`Engine::Ll`] is asked
    /// of a grammar that is not LL(k).
    pub fn build(&self, grammar: &Grammar) -> Result<Parser, Error> {
        let cfg = &*grammar.cfg;
        let dfa = Dfa::build(cfg, &self.limits)?;
        let nullable = nullable(cfg);
        let cyclic = !cycles(cfg, &nullable).is_empty();
        let largest_empty_tree = largest_empty_tree(cfg, &nullable);
        let needs_sharing = largest_empty_tree > SMALL_EMPTY_TREE;
        let forking = if cyclic || needs_sharing { Method::Glr } else { Method::Hybrid };
        let mut warnings = Vec::new();
        let table = self.build_table(cfg, &mut warnings)?;
        let method = match (self.engine, self.fallback) {
            (Engine::Auto, _) if table.is_none() => Method::Earley,
            (Engine::Auto, Fallback::Glr) => forking,
            (Engine::Auto, Fallback::Earley) if needs_sharing => Method::Earley,
            (Engine::Auto, Fallback::Cyk) if needs_sharing => Method::Cyk,
            (Engine::Auto, Fallback::Earley) => Method::LrThenEarley,
            (Engine::Auto, Fallback::Cyk) => Method::LrThenCyk,
            (Engine::Lr, _) => Method::Lr,
            (Engine::Glr, _) => Method::Glr,
            (Engine::Earley, _) => Method::Earley,
            (Engine::Cyk, _) => Method::Cyk,
            (Engine::Ll, _) => Method::Ll,
        };
        if cyclic && cfg.rules.iter().any(|rule| rule.dynamic_precedence > 0) {
            warnings.push(Diagnostic::warning(
                "`%dprec` is not applied, since the grammar has a cycle",
            ));
        }
        let plan = Plan {
            grammar: grammar.clone(),
            options: self.clone(),
            dfa,
            method,
            forking,
            cyclic,
            largest_empty_tree,
            steps: table
                .map(|table| Arc::new(Steps::new(cfg, Arc::new(table), method == Method::Lr))),
            ll: (method == Method::Ll).then(|| self.build_ll(cfg)).transpose()?,
            warnings,
            outlook: OnceLock::new(),
        };
        Ok(Parser { plan: Arc::new(plan) })
    }

    fn build_table(
        &self,
        cfg: &Cfg,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Option<Table>, Halt> {
        let is_needed = match self.engine {
            Engine::Auto | Engine::Lr | Engine::Glr => true,
            Engine::Earley | Engine::Cyk => cfg.declares_precedence(),
            Engine::Ll => false,
        };
        match is_needed.then(|| Table::build(cfg, self.table, &self.limits)).transpose() {
            Err(Halt::Limit(limit))
                if self.engine == Engine::Auto && !cfg.declares_precedence() =>
            {
                let message = format!("parsing with Earley, which needs no table: {limit}");
                warnings.push(Diagnostic::warning(message).with_help("the trees are the same"));
                Ok(None)
            }
            Ok(Some(table)) => {
                warnings.extend(yacc_choice_warning(&table).filter(|_| self.engine == Engine::Lr));
                Ok(Some(table))
            }
            other => other,
        }
    }

    fn build_ll(&self, cfg: &Cfg) -> Result<(Arc<LlTable>, usize), Error> {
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
    Some(Diagnostic::warning(message).with_help(help))
}

impl Plan {
    /// Fails if a single stack could fill the memory between two tokens.
    pub(super) fn check_single_stack(&self) -> Result<(), Halt> {
        let what = "an empty tree of the grammar";
        let fits = self.options.limits.check(Limit::Construction, self.largest_empty_tree, what);
        fits.map_err(|halt| halt.with_advice("the general engines share such trees"))
    }

    pub(super) fn lost_actions(&self) -> bool {
        self.steps.as_ref().is_some_and(|steps| steps.table.lost_actions())
    }

    pub(super) fn outlook(&self) -> Result<Arc<Outlook>, Halt> {
        if let Some(known) = self.outlook.get() {
            return Ok(Arc::clone(known));
        }
        let outlook = Outlook::new(&self.grammar.cfg, &self.options.limits)?;
        Ok(Arc::clone(self.outlook.get_or_init(|| Arc::new(outlook))))
    }
}
