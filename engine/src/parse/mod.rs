//! The parsers. Each takes tokens in batches, writes the one kind of forest, and tells an observer.

mod cyk;
mod dynamic_precedence;
mod earley;
mod glr;
mod ll;
mod lr;
mod observer;
mod outlook;
mod pair_map;
mod plan;
mod precedence;
mod recovery;
mod rejection;
mod run;
mod session;
mod steps;

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use crate::error::Error;
use crate::forest::{Arena, Engine, Forest, NodeRef, expect_large, reserve_large};
use crate::grammar::{Grammar, TermId};
use crate::lexer::{Dfa, TokenSpan};
use crate::limits::{Halt, Limit, Limits};
use crate::source::Diagnostic;
use crate::table::{Table, TableKind};
use plan::Plan;

pub(crate) use glr::VertexId;
pub(crate) use observer::{Event, NoObserver, Observer, Outcome};
pub use plan::{Fallback, ParserOptions};
pub use recovery::Recovery;
pub(crate) use rejection::describe as describe_error;
pub(crate) use run::{Method, Run};
pub use session::Session;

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
    plan: Arc<Plan>,
}

impl Parser {
    /// Builds a parser with the default [`ParserOptions`].
    ///
    /// # Errors
    ///
    /// As [`ParserOptions::build`].
    pub fn new(grammar: &Grammar) -> Result<Parser, Error> {
        ParserOptions::new().build(grammar)
    }

    /// Its grammar.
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
        let wrong = match self.run_on(text)? {
            (run, arena, Outcome::Accepted(root)) => {
                return Ok(self.forest(text.into(), arena, root, &run));
            }
            (_, _, Outcome::Rejected(Some(wrong))) => wrong,
            _ => usize::MAX,
        };
        if self.grammar().cfg.directives.optional_end {
            let (kinds, spans) = self.tokens_to_parse(text)?;
            return self.parse_tokens(text, kinds, spans);
        }
        let (kinds, spans) = self.tokens(text, wrong);
        Err(Error::Syntax(self.syntax_error(text, &kinds, &spans)?))
    }

    /// All tokens of `text`, without a lexer's own end-of-file token if that comes after a whole
    /// sentence and the end is optional: menhir would have accepted without asking for it.
    pub(crate) fn tokens_to_parse(
        &self,
        text: &str,
    ) -> Result<(Vec<TermId>, Vec<TokenSpan>), Halt> {
        self.limits().check(Limit::InputBytes, text.len(), "the input")?;
        let (mut kinds, mut spans) = self.tokens(text, usize::MAX);
        if self.grammar().cfg.directives.optional_end
            && let Some(last) = kinds.len().checked_sub(2)
            && kinds[last] != TermId::INVALID
            && spans[last].range().start == text.len()
            && let (wrong, expected) = self.judge_tokens(&kinds[..=last])?
            && wrong == last
            && expected.contains(&TermId::END)
            && !expected.contains(&kinds[last])
        {
            kinds.remove(last);
            spans.remove(last);
        }
        Ok((kinds, spans))
    }

    /// Parses tokens that are already found. The last is `$end`.
    pub(crate) fn parse_tokens<'t>(
        &self,
        text: impl Into<Cow<'t, str>>,
        kinds: Vec<TermId>,
        spans: Vec<TokenSpan>,
    ) -> Result<Forest<'t>, Error> {
        let (text, mut arena) = (text.into(), Arena::over(spans));
        let mut run = Run::new(self, self.method(), &mut arena)?;
        let kinds = match run.feed(&kinds, &mut arena, &mut NoObserver)? {
            Outcome::Accepted(root) => return Ok(self.forest(text, arena, root, &run)),
            Outcome::Rejected(Some(wrong)) => &kinds[..=wrong],
            _ => &kinds,
        };
        Err(Error::Syntax(self.syntax_error(&text, kinds, &arena.spans)?))
    }

    fn run_on(&self, text: &str) -> Result<(Run, Arena, Outcome), Halt> {
        self.limits().check(Limit::InputBytes, text.len(), "the input")?;
        let mut arena = Arena::default();
        expect_large(&mut arena.spans, text.len() / BYTES_A_TOKEN);
        expect_large(&mut arena.log, text.len() / BYTES_A_TOKEN * REDUCTIONS_A_TOKEN);
        let mut run = Run::new(self, self.method(), &mut arena)?;
        let (mut scanner, mut kinds) = (self.dfa().scan(text), Vec::new());
        loop {
            kinds.clear();
            reserve_large(&mut arena.spans, BATCH_ROOM.min(text.len()));
            scanner.fill(&mut kinds, &mut arena.spans);
            match run.feed(&kinds, &mut arena, &mut NoObserver)? {
                Outcome::NeedsInput => {}
                outcome => return Ok((run, arena, outcome)),
            }
        }
    }

    /// The tokens of `text`, up to the one at index `last` or to `$end`.
    pub(crate) fn tokens(&self, text: &str, last: usize) -> (Vec<TermId>, Vec<TokenSpan>) {
        let (mut scanner, mut kinds, mut spans) = (self.dfa().scan(text), Vec::new(), Vec::new());
        while scanner.fill(&mut kinds, &mut spans) && kinds.len() <= last {}
        kinds.truncate(last.saturating_add(1));
        spans.truncate(kinds.len());
        (kinds, spans)
    }

    fn forest<'t>(&self, text: Cow<'t, str>, arena: Arena, root: NodeRef, run: &Run) -> Forest<'t> {
        let mut forest = Forest::new(self.grammar(), text, arena, self.limits());
        forest.finish(root, run.work());
        forest
    }

    pub(crate) fn method(&self) -> Method {
        self.plan.method
    }

    pub(crate) fn lr_table(&self) -> Option<&Arc<Table>> {
        self.plan.steps.as_ref().map(|steps| &steps.table)
    }

    pub(crate) fn dfa(&self) -> &Dfa {
        &self.plan.dfa
    }

    pub(crate) fn limits(&self) -> &Limits {
        &self.plan.options.limits
    }
}

impl fmt::Debug for Parser {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Parser").field("options", &self.plan.options).finish_non_exhaustive()
    }
}
