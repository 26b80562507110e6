//! The public face of the parsers.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use super::observer::{NoObserver, Outcome};
use super::plan::{Method, Plan};
use super::run::Run;
use crate::error::Error;
use crate::forest::{Arena, Buffers, Engine, Forest, NodeRef, expect_large, reserve_large};
use crate::grammar::{Grammar, TermId};
use crate::lexer::{TokenList, TokenSpan, Tokenizer};
use crate::limits::{Halt, Limits};
use crate::source::Diagnostic;
use crate::table::{Table, TableKind};

/// Guesses that spare a large parse most of its regrowth. What is not used is never touched.
const BYTES_A_TOKEN: usize = 3;
const REDUCTIONS_A_TOKEN: usize = 3;
/// Room for one batch of the lexer.
const BATCH_ROOM: usize = 1 << 14;

/// A grammar with its lexer and tables, ready for any number of inputs on any number of threads.
/// Cheap to clone.
///
/// ```
/// use glrdbg_engine::{Error, Parser};
///
/// let parser = Parser::new(&"E -> E + E | n".parse()?)?;
/// assert_eq!(parser.parse("n + n + n + n")?.count().to_u64(), Some(5));
///
/// let Err(Error::Syntax(error)) = parser.parse("n + + n") else { panic!() };
/// assert_eq!((error.offset(), error.expected()), (4, &["n".to_owned()][..]));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone)]
pub struct Parser {
    pub(super) plan: Arc<Plan>,
    /// Tokens from outside, without `$end`.
    pub(super) given: Option<Arc<TokenList>>,
}

impl Parser {
    /// A parser on the same tables, under other limits. It is cheap, so each call can have its own.
    ///
    /// ```
    /// use glrdbg_engine::{Cancel, Error, Limits, Parser};
    ///
    /// let parser = Parser::new(&"E -> E + E | n".parse()?)?;
    /// let cancel = Cancel::new();
    /// let this_call = parser.with_limits(Limits::default().with_cancel(cancel.clone()));
    /// cancel.cancel();
    /// assert!(matches!(this_call.parse("n + n"), Err(Error::Cancelled)));
    /// assert!(parser.parse("n + n").is_ok());
    /// # Ok::<(), Error>(())
    /// ```
    #[must_use]
    pub fn with_limits(&self, limits: Limits) -> Parser {
        let mut plan = Plan::clone(&self.plan);
        plan.tokenizer = plan.tokenizer.with_limits(&limits);
        plan.options.limits = limits;
        Parser { plan: Arc::new(plan), given: self.given.clone() }
    }

    /// Its grammar.
    #[inline]
    pub fn grammar(&self) -> &Grammar {
        &self.plan.grammar
    }

    /// The engine that it was asked to use.
    pub fn engine(&self) -> Engine {
        self.plan.options.engine
    }

    /// Where it departs from what was asked, or may give less than the grammar allows.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.plan.warnings
    }

    /// The kind of its LR table, if it needed one.
    pub fn table(&self) -> Option<TableKind> {
        self.lr_table().map(|table| table.kind())
    }

    /// Builds the forest of all trees of `text`.
    ///
    /// # Errors
    ///
    /// [`Error::Syntax`] if `text` is no sentence; also [`Error::Limit`] and [`Error::Cancelled`].
    pub fn parse<'t>(&self, text: &'t str) -> Result<Forest<'t>, Error> {
        self.parse_in(text, &mut Buffers::default())
    }

    /// As [`parse`](Self::parse), to a forest that keeps `text` itself.
    ///
    /// # Errors
    ///
    /// As [`parse`](Self::parse).
    pub fn parse_owned(&self, text: String) -> Result<Forest<'static>, Error> {
        let without_text = self.parse(&text)?.with_text(Cow::Borrowed(""));
        Ok(without_text.with_text(text.into()))
    }

    /// As [`parse`](Self::parse), in the memory that `buffers` took from an earlier forest.
    ///
    /// # Errors
    ///
    /// As [`parse`](Self::parse).
    pub fn parse_in<'t>(&self, text: &'t str, buffers: &mut Buffers) -> Result<Forest<'t>, Error> {
        if !self.reads_in_bulk() {
            return self.parse_recorded(text);
        }
        let wrong = match self.run_on(text, buffers)? {
            (run, arena, Outcome::Accepted(root)) => {
                return Ok(self.forest(text.into(), arena, root, &run).with_room_of(buffers));
            }
            (_, _, Outcome::Rejected(Some(wrong))) => wrong,
            _ => usize::MAX,
        };
        if self.grammar().cfg.directives.optional_end {
            return self.parse_recorded(text);
        }
        let TokenList { kinds, spans, .. } =
            self.tokenizer().source(text)?.record(wrong.saturating_add(1))?;
        Err(Error::Syntax(self.syntax_error(text, &kinds, &spans)?))
    }

    fn parse_recorded<'t>(&self, text: &'t str) -> Result<Forest<'t>, Error> {
        let TokenList { kinds, spans, .. } = self.tokens(text, self.method())?;
        self.parse_tokens(text, kinds, spans)
    }

    /// Parses tokens that are already found. The last is `$end`.
    pub(crate) fn parse_tokens<'t>(
        &self,
        text: impl Into<Cow<'t, str>>,
        kinds: Vec<TermId>,
        spans: Vec<TokenSpan>,
    ) -> Result<Forest<'t>, Error> {
        let (text, mut arena) = (text.into(), Arena::over(spans));
        let mut run = self.start(self.method(), &mut arena)?;
        let kinds = match run.feed(&kinds, &mut arena, &mut NoObserver)? {
            Outcome::Accepted(root) => return Ok(self.forest(text, arena, root, &run)),
            Outcome::Rejected(Some(wrong)) => &kinds[..=wrong],
            _ => &kinds,
        };
        Err(Error::Syntax(self.syntax_error(&text, kinds, &arena.spans)?))
    }

    fn run_on(&self, text: &str, buffers: &mut Buffers) -> Result<(Run, Arena, Outcome), Halt> {
        let (mut arena, kinds) = (std::mem::take(&mut buffers.arena), &mut buffers.kinds);
        buffers.scanned = buffers.scanned.saturating_add(text.len());
        kinds.clear();
        if self.tokenizer().scan_short(text, buffers.scanned, kinds, &mut arena.spans) {
            let mut run = self.start(self.method(), &mut arena)?;
            let outcome = run.feed(kinds, &mut arena, &mut NoObserver)?;
            return Ok((run, arena, outcome));
        }
        let mut source = self.tokenizer().source(text)?;
        let tokens = text.len() / BYTES_A_TOKEN;
        expect_large(&mut arena.spans, tokens, self.limits());
        expect_large(&mut arena.log, tokens * REDUCTIONS_A_TOKEN, self.limits());
        let mut run = self.start(self.method(), &mut arena)?;
        loop {
            kinds.clear();
            reserve_large(&mut arena.spans, BATCH_ROOM.min(text.len()));
            source.fill(kinds, &mut arena.spans);
            match run.feed(kinds, &mut arena, &mut NoObserver)? {
                Outcome::NeedsInput => {}
                outcome => return Ok((run, arena, outcome)),
            }
        }
    }

    pub(crate) fn start(&self, method: Method, arena: &mut Arena) -> Result<Run, Halt> {
        Run::new(&self.plan, method, arena)
    }

    pub(super) fn forest<'t>(
        &self,
        text: Cow<'t, str>,
        arena: Arena,
        root: NodeRef,
        run: &Run,
    ) -> Forest<'t> {
        let mut forest = Forest::new(self.grammar(), text, arena, self.limits());
        forest.finish(root, run.work());
        forest
    }

    pub(crate) fn method(&self) -> Method {
        self.plan.method
    }

    pub(crate) fn forking(&self) -> Method {
        self.plan.forking
    }

    pub(crate) fn lr_table(&self) -> Option<&Arc<Table>> {
        self.plan.dense.as_ref().map(|dense| &dense.table)
    }

    #[inline]
    pub(crate) fn tokenizer(&self) -> &Tokenizer {
        &self.plan.tokenizer
    }

    #[inline]
    pub(crate) fn limits(&self) -> &Limits {
        &self.plan.options.limits
    }
}

impl fmt::Debug for Parser {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Parser").field("options", &self.plan.options).finish_non_exhaustive()
    }
}
