//! All that a parser holds: its method, lexer and tables.

use std::sync::{Arc, OnceLock};

use super::chart::facts::GrammarFacts;
use super::dense_table::DenseTable;
use super::disambiguation::Disambiguation;
use super::errors::search::Vocabulary;
use super::options::ParserOptions;
use super::streaming::Program;
use crate::error::Error;
use crate::forest::{Arena, Engine};
use crate::grammar::Grammar;
use crate::lexer::Tokenizer;
use crate::limits::{Halt, Limit, Limits};
use crate::ll::LlTable;
use crate::source::{Code, Diagnostic};
use crate::table::{Table, TableKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Method {
    Lr,
    /// The plain stack, with recovery by `error` rules.
    Recovering,
    Hybrid,
    Glr,
    /// The [forking](Plan::forking) method, until Earley proves far cheaper and starts from the first token.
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
    pub(super) largest_empty_tree: usize,
    pub(super) room: Option<Room>,
    pub(super) dense: Option<Arc<DenseTable>>,
    /// The table of a method that needs none, once an error, recovery or hooks have asked for it.
    pub(super) spare_table: Arc<OnceLock<Arc<DenseTable>>>,
    /// Whether the grammar has follow restrictions.
    pub(super) is_restricted: bool,
    /// The table of the parser that the grammar's own tool generates, if `dense` is another.
    pub(super) tools_table: Arc<OnceLock<Option<Arc<DenseTable>>>>,
    pub(super) ll: Option<(Arc<LlTable>, usize)>,
    pub(super) warnings: Arc<[Diagnostic]>,
    pub(super) facts: Arc<OnceLock<Arc<GrammarFacts>>>,
    pub(super) program: Arc<OnceLock<Option<Program>>>,
    pub(super) exact_method: OnceLock<Method>,
    pub(super) vocabulary: Arc<OnceLock<Vocabulary>>,
    /// For [false predicates](super::false_predicates): all, and the late ones.
    #[cfg(feature = "antlr")]
    pub(super) twins: Arc<[OnceLock<Option<Arc<Plan>>>; 2]>,
}

impl Plan {
    /// The LR table, which is built now if the method needed none.
    pub(super) fn table(&self) -> Result<Arc<Table>, Error> {
        let absent = || {
            let message =
                "this call needs an LR table, which passed a limit when the parser was stored";
            Code::StoredParser.error(message).with_help("store it under higher limits")
        };
        Ok(Arc::clone(&self.any_dense()?.ok_or_else(absent)?.table))
    }

    /// As [`table`](Self::table); none only in the runtime alone.
    pub(super) fn any_dense(&self) -> Result<Option<&Arc<DenseTable>>, Halt> {
        let known = self.dense.as_ref().or(self.spare_table.get());
        #[cfg(feature = "compiler")]
        if known.is_none() {
            let cfg = &self.grammar.cfg;
            let table = Table::build(cfg, self.options.table, &self.options.limits)?.into();
            return Ok(Some(
                self.spare_table.get_or_init(|| DenseTable::new(cfg, table, false).into()),
            ));
        }
        Ok(known)
    }

    /// A copy that runs [`Engine::Lr`], or else [`Engine::Glr`], on `table`.
    pub(super) fn on_table(&self, engine: Engine, table: Arc<Table>) -> Plan {
        let method = if engine == Engine::Lr { Method::Lr } else { Method::Glr };
        let dense = DenseTable::new(&self.grammar.cfg, table, method == Method::Lr);
        Plan {
            options: self.options.clone().engine(engine),
            method,
            dense: Some(dense.into()),
            program: Arc::default(),
            exact_method: OnceLock::new(),
            ..self.clone()
        }
    }

    /// Fails if a single stack could fill the memory between two tokens.
    pub(super) fn check_single_stack(&self) -> Result<(), Halt> {
        let what = "an empty tree of the grammar";
        let fits = self.options.limits.check(Limit::Construction, self.largest_empty_tree, what);
        fits.map_err(|halt| halt.with_advice("the general engines share such trees"))
    }

    /// Whether the verdict is that of the [tool's own LR parser](super::steering). Another table would make other choices.
    pub(super) fn is_steered(&self) -> bool {
        let is_lalr = |dense: &Arc<DenseTable>| dense.table.kind() == TableKind::Lalr;
        self.grammar.cfg.directives.is_steered
            && !self.options.all_readings
            && self.dense.as_ref().is_some_and(is_lalr)
    }

    pub(super) fn lost_actions(&self) -> bool {
        self.is_restricted || self.dense.as_ref().is_some_and(|dense| dense.table.lost_actions())
    }

    pub(super) fn facts(&self) -> Result<Arc<GrammarFacts>, Halt> {
        if let Some(known) = self.facts.get() {
            return Ok(Arc::clone(known));
        }
        let facts = GrammarFacts::new(&self.grammar.cfg, &self.options.limits)?;
        Ok(Arc::clone(self.facts.get_or_init(|| Arc::new(facts))))
    }
}

/// To rank one packed node takes about as long as to search so many tokens.
const TOKENS_A_PACKED_NODE: usize = 40;
const FREE_PACKED_NODES: usize = 2000;
const LEAST_SHARE: u64 = 16 << 20;

/// How large a forest may grow before it is given up for ANTLR's tree alone.
#[derive(Clone, Copy)]
pub(super) struct Room {
    pub(super) bytes: u64,
    pub(super) bytes_a_token: u64,
    /// Its readings will be ranked, to find ANTLR's among them.
    pub(super) is_ranked: bool,
    pub(super) text_bytes: usize,
}

impl Room {
    pub(super) fn times(self, factor: u64) -> Room {
        let [bytes, bytes_a_token] =
            [self.bytes, self.bytes_a_token].map(|it| it.max(1).saturating_mul(factor));
        Room { bytes, bytes_a_token, is_ranked: false, ..self }
    }

    /// Fails if `arena`, and `other_bytes` for the parser, are too much for so many `tokens`.
    pub(super) fn check(
        self,
        arena: &Arena,
        other_bytes: usize,
        tokens: usize,
    ) -> Result<(), Halt> {
        // A forest that takes four times its share early on is not waited for.
        let done = arena.spans.get(tokens.saturating_sub(1)).map_or(0, |span| span.range().end);
        let share = self.bytes as f64 * (4.0 * done as f64 / self.text_bytes as f64).min(1.0);
        let bytes = (share as u64).max(self.bytes.min(LEAST_SHARE));
        let room = self.bytes_a_token.saturating_mul(tokens as u64).saturating_add(bytes);
        let is_dense = arena.packed_len() > FREE_PACKED_NODES + tokens / TOKENS_A_PACKED_NODE;
        let room = if self.is_ranked && is_dense { 0 } else { room };
        arena.check(&Limits::default().with(Limit::Memory, room), other_bytes)
    }
}
