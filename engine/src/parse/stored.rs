//! A parser as bytes: a header, and then its tables in postcard's format.
//!
//! Nothing is decoded until the version and the checksum are right. The one table that `unsafe` code
//! reads, that of the bulk scanner, is never stored: safe code derives it from the automaton.

use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use super::dense_table::DenseTable;
use super::disambiguation::Disambiguation;
use super::plan::{Method, Plan};
use super::{Fallback, Parser, ParserOptions};
use crate::error::Error;
use crate::forest::Engine;
use crate::grammar::{Cfg, Failing, Grammar};
use crate::lexer::{Dfa, Tokenizer};
use crate::ll::LlTable;
use crate::source::Code;
use crate::table::{Table, TableKind};

const MAGIC: &[u8] = b"glrdbg parser\0";
/// A checksum of the crate's source, from `build.rs`, since any change may give the bytes another meaning.
const VERSION: &[u8] = env!("GLRDBG_SOURCE_CHECKSUM").as_bytes();

/// The parts of a [`Plan`] that are not derived on first use.
#[derive(Serialize, Deserialize)]
struct Stored {
    cfg: Arc<Cfg>,
    dfa: Arc<Dfa>,
    table: Option<Arc<Table>>,
    is_table_spare: bool,
    ll: Option<(Arc<LlTable>, usize)>,
    options: (Engine, Option<Fallback>, TableKind, usize, bool),
    method: Method,
    forking: Method,
    cyclic: bool,
    disambiguation: Arc<Disambiguation>,
    largest_empty_tree: usize,
}

impl Parser {
    /// The grammar, lexer and tables as bytes for [`from_bytes`](Self::from_bytes). Limits, warnings and
    /// [given tokens](Self::with_tokens) are left out.
    ///
    /// # Errors
    ///
    /// [`Error::Cancelled`], while building the LR table that recovery needs on any engine.
    #[cfg(feature = "compiler")]
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        let plan = &*self.plan;
        let ParserOptions { engine, fallback, table, lookahead, all_readings, .. } = plan.options;
        let stored = Stored {
            cfg: Arc::clone(&plan.grammar.cfg),
            dfa: Arc::clone(&plan.tokenizer.dfa),
            table: match plan.table() {
                Err(Error::Limit(_)) if !plan.is_restricted => None,
                table => Some(table?),
            },
            is_table_spare: plan.dense.is_none(),
            ll: plan.ll.clone(),
            options: (engine, fallback, table, lookahead, all_readings),
            method: plan.method,
            forking: plan.forking,
            cyclic: plan.cyclic,
            disambiguation: Arc::clone(&plan.disambiguation),
            largest_empty_tree: plan.largest_empty_tree,
        };
        let body = postcard::to_allocvec(&stored).expect("every list knows its length");
        Ok([MAGIC, VERSION, &crc32fast::hash(&body).to_le_bytes(), &body].concat())
    }

    /// The parser that gave these bytes, under the default limits. No grammar is read and no table built.
    ///
    /// The checksum finds damage, not forgery: bytes that were made to pass it may cause wrong answers, a panic or a hang.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the bytes are no stored parser, are damaged, or come from another version of this crate.
    pub fn from_bytes(bytes: &[u8]) -> Result<Parser, Error> {
        let refuse =
            |message| Code::StoredParser.error(message).with_help("store the parser again");
        let rest = bytes.strip_prefix(MAGIC).ok_or_else(|| refuse("this is no stored parser"))?;
        let damaged = || refuse("the stored parser is damaged");
        let (version, rest) = rest.split_at_checked(VERSION.len()).ok_or_else(damaged)?;
        if version != VERSION {
            return Err(refuse("the parser was stored by another version of glrdbg-engine").into());
        }
        let (&checksum, body) = rest.split_first_chunk().ok_or_else(damaged)?;
        if u32::from_le_bytes(checksum) != crc32fast::hash(body) {
            return Err(damaged().into());
        }
        let stored: Stored = postcard::from_bytes(body).map_err(|_| damaged())?;
        let fails_late = stored.cfg.nonterminals.iter().any(|it| it.failing == Some(Failing::Late));
        if fails_late && !cfg!(feature = "antlr") {
            let fault =
                Code::StoredParser.error("this build cannot follow the grammar's false predicates");
            return Err(fault.with_help("turn the feature `antlr` on").into());
        }
        Ok(Parser { plan: Arc::new(stored.into_plan()), given: None })
    }
}

impl Stored {
    fn into_plan(mut self) -> Plan {
        let (engine, fallback, table, lookahead, all_readings) = self.options;
        let limits = Default::default();
        let spare_table = self.table.take_if(|_| self.is_table_spare);
        let dense = |table| DenseTable::new(&self.cfg, table, self.method == Method::Lr).into();
        Plan {
            tokenizer: Tokenizer::new(&self.cfg, self.dfa, &limits),
            dense: self.table.map(dense),
            spare_table: Arc::new(
                spare_table.map(dense).map_or_else(OnceLock::new, OnceLock::from),
            ),
            is_restricted: self.cfg.has_follow_restrictions(),
            tools_table: Arc::default(),
            grammar: Grammar { cfg: self.cfg },
            options: ParserOptions {
                engine,
                fallback,
                table,
                lookahead,
                all_readings,
                limits,
                input_bytes: None,
            },
            method: self.method,
            forking: self.forking,
            cyclic: self.cyclic,
            disambiguation: self.disambiguation,
            largest_empty_tree: self.largest_empty_tree,
            ll: self.ll,
            warnings: Arc::default(),
            facts: Arc::default(),
            program: Arc::default(),
            exact_method: Default::default(),
            vocabulary: Arc::default(),
            room: None,
            #[cfg(feature = "antlr")]
            twins: Arc::default(),
        }
    }
}
