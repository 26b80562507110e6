//! From text to the caller's own values.

use std::fmt;
use std::sync::Arc;

use super::Parser;
use super::driver::{Consumer, Taken};
use super::plan::Method;
use super::streaming::{Program, Progress, Stream};
use crate::error::Error;
use crate::forest::{Branch, Buffers, Children, Held};
use crate::grammar::{Rule, TermId};
use crate::lexer::TokenSpan;
use crate::limits::{Halt, Limit, Limits};

/// Parses one text after another to values of type `T`, and keeps its memory between them.
///
/// ```
/// use glrdbg_engine::{Child, Parser};
///
/// let parser = Parser::new(&r#"%token N /[0-9]+/  sum : sum "+" N | N ;"#.parse()?)?;
/// let mut evaluator = parser.evaluator();
/// let sum = evaluator.evaluate("1+20+300", |_, children| {
///     let value = |child: Child<u32>| match child {
///         Child::Node(sum) => sum,
///         Child::Token(token) => token.text().parse().unwrap_or(0),
///     };
///     children.map(value).sum()
/// })?;
/// assert_eq!(sum, 321);
/// # Ok::<(), glrdbg_engine::Error>(())
/// ```
pub struct Evaluator<'p, T> {
    parser: &'p Parser,
    /// If no forest is needed.
    stream: Option<Stream<'p, T>>,
    held: Vec<Held<T>>,
    buffers: Buffers,
}

impl Parser {
    /// The value of the one tree of `text`. See [`Evaluator::evaluate`].
    ///
    /// # Errors
    ///
    /// [`Error::Syntax`] if `text` is no sentence, [`Error::Ambiguous`] if it has several trees,
    /// [`Error::Limit`] and [`Error::Cancelled`].
    pub fn evaluate<'p, 't, T>(
        &'p self,
        text: &'t str,
        action: impl FnMut(Branch<'p, 't>, Children<'_, 't, T>) -> T,
    ) -> Result<T, Error> {
        self.evaluator().evaluate(text, action)
    }

    /// An [`Evaluator`], for many texts.
    pub fn evaluator<T>(&self) -> Evaluator<'_, T> {
        let program = self.plan.program.get_or_init(|| self.program()).as_ref();
        let is_exact = !self.needs_guide() || self.exact_method() == self.method();
        let stream = program
            .filter(|_| is_exact && self.given.is_none() && !self.tokenizer().dfa.has_rivals)
            .map(|it| Stream::new(&self.grammar().cfg, it));
        Evaluator { parser: self, stream, held: Vec::new(), buffers: Buffers::default() }
    }

    fn program(&self) -> Option<Program> {
        let (cfg, dense) = (&*self.grammar().cfg, self.plan.dense.as_ref()?);
        let never_forks = matches!(self.method(), Method::Lr | Method::Hybrid)
            && dense.table.conflict_counts() == (0, 0);
        let is_plain = self.plan.forking == Method::Hybrid && dense.ends == 0;
        (never_forks && is_plain).then(|| Program::new(cfg, Arc::clone(dense)))?
    }
}

impl<'p, T> Evaluator<'p, T> {
    /// Calls `action` for each non-terminal of the one tree of `text`, as [`Tree::evaluate`](crate::Tree::evaluate)
    /// does, and gives the root's value.
    ///
    /// Where the table has no conflict it mostly needs no forest, and allocates nothing once its buffers have grown.
    /// `action` may then have been called for some of a text that proves wrong. It is never called for a
    /// reading that is given up. Where bison's `YYACCEPT` ends a parse early, the root has only the
    /// children that were read.
    ///
    /// # Errors
    ///
    /// [`Error::Syntax`] if `text` is no sentence, [`Error::Ambiguous`] if it has several trees,
    /// [`Error::Limit`] and [`Error::Cancelled`].
    #[inline]
    pub fn evaluate<'t>(
        &mut self,
        text: &'t str,
        mut action: impl FnMut(Branch<'p, 't>, Children<'_, 't, T>) -> T,
    ) -> Result<T, Error> {
        if self.stream.is_none() {
            return self.through_forest(text, action);
        }
        match self.stream(text, &mut action)? {
            Some(value) => Ok(value),
            None => Err(self.parser.parse(text).expect_err("the same table rejects it again")),
        }
    }

    /// `None` if `text` is no sentence.
    #[inline]
    fn stream<'t>(
        &mut self,
        input: &'t str,
        action: &mut impl FnMut(Branch<'p, 't>, Children<'_, 't, T>) -> T,
    ) -> Result<Option<T>, Error> {
        let Evaluator { parser, stream: Some(stream), buffers, .. } = self else { return Ok(None) };
        let mut driver = parser.driver(input, buffers.scanned)?;
        buffers.scanned = buffers.scanned.saturating_add(input.len());
        driver.kinds = std::mem::take(&mut buffers.kinds);
        stream.restart();
        let (limits, spans) = (parser.limits(), &mut buffers.arena.spans);
        spans.clear();
        let mut values = Values {
            is_steered: parser.plan.is_steered(),
            stream,
            limits,
            input,
            spans,
            action,
            value: None,
        };
        driver.run(&mut values)?;
        buffers.kinds = driver.kinds;
        Ok(values.value)
    }

    #[inline(never)]
    fn through_forest<'t>(
        &mut self,
        text: &'t str,
        mut action: impl FnMut(Branch<'p, 't>, Children<'_, 't, T>) -> T,
    ) -> Result<T, Error> {
        let cfg = &*self.parser.grammar().cfg;
        self.held.clear();
        let forest = self.parser.parse_in(text, &mut self.buffers)?;
        let tree = forest.only_tree()?;
        let value =
            tree.evaluate_in(text, &mut self.held, |rule| Rule::new(cfg, rule.id), &mut action);
        // Lark collapses even a root, to a token if need be; here it stays, or there would be no value.
        let value = value.or_else(|| {
            tree.with_root_kept().evaluate_in(
                text,
                &mut self.held,
                |rule| Rule::new(cfg, rule.id),
                action,
            )
        });
        self.buffers.reuse(forest);
        Ok(value.expect("the root is a non-terminal"))
    }
}

/// A stream that the driver feeds.
struct Values<'a, 'p, 't, T, A> {
    stream: &'a mut Stream<'p, T>,
    is_steered: bool,
    limits: &'a Limits,
    input: &'t str,
    spans: &'a mut Vec<TokenSpan>,
    action: &'a mut A,
    value: Option<T>,
}

impl<'p, 't, T, A> Consumer for Values<'_, 'p, 't, T, A>
where
    A: FnMut(Branch<'p, 't>, Children<'_, 't, T>) -> T,
{
    #[inline]
    fn spans(&mut self) -> &mut Vec<TokenSpan> {
        self.spans
    }

    #[inline]
    fn begin_batch(&mut self) -> Result<(), Halt> {
        self.spans.clear();
        self.limits.check(Limit::Memory, self.stream.bytes(), "the stack")
    }

    #[inline]
    fn take(&mut self, kinds: &mut [TermId], first: usize) -> Result<Taken, Error> {
        Ok(match self.stream.feed(self.input, (kinds, &self.spans[first..]), self.action) {
            Progress::NeedsInput => Taken::All,
            Progress::Accepted(value) => {
                self.value = Some(value);
                Taken::Accepted
            }
            Progress::Rejected => Taken::Rejected,
        })
    }

    #[inline]
    fn admits(&mut self, kinds: &[TermId]) -> Result<bool, Halt> {
        Ok(self.stream.admits(kinds, self.is_steered))
    }
}

impl<T> fmt::Debug for Evaluator<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Evaluator")
            .field("needs_forest", &self.stream.is_none())
            .finish_non_exhaustive()
    }
}
