//! From text to the caller's own values.

use std::fmt;
use std::sync::Arc;

use super::Parser;
use super::lr::{Stack, Stop};
use super::observer::{Context, Observer};
use super::plan::Method;
use super::streaming::{Part, Script, Stream};
use crate::analysis::ends_needed;
use crate::error::Error;
use crate::forest::{Branch, Buffers, Children, Held, Record};
use crate::grammar::Rule;
use crate::limits::{Halt, Limit};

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
    /// What it takes to need no forest.
    direct: Option<(&'p Script, Stack)>,
    parts: Vec<Part>,
    held: Vec<Held<T>>,
    buffers: Buffers,
}

impl Parser {
    /// The value of the one tree of `text`. See [`Evaluator::evaluate`].
    ///
    /// # Errors
    ///
    /// As there.
    pub fn evaluate<'p, 't, T>(
        &'p self,
        text: &'t str,
        action: impl FnMut(Branch<'p, 't>, Children<'_, 't, T>) -> T,
    ) -> Result<T, Error> {
        self.evaluator().evaluate(text, action)
    }

    /// An [`Evaluator`], for many texts.
    pub fn evaluator<T>(&self) -> Evaluator<'_, T> {
        let script = self.plan.script.get_or_init(|| self.script()).as_ref();
        let dense = self.plan.dense.as_ref().filter(|_| self.reads_in_bulk());
        let direct =
            script.zip(dense).map(|(script, dense)| (script, Stack::new(Arc::clone(dense), false)));
        Evaluator {
            parser: self,
            direct,
            parts: Vec::new(),
            held: Vec::new(),
            buffers: Buffers::default(),
        }
    }

    fn script(&self) -> Option<Script> {
        let cfg = &*self.grammar().cfg;
        let never_forks = self.method() == Method::Lr
            || self.method() == Method::Hybrid && self.lr_table()?.conflict_counts() == (0, 0);
        let is_plain = self.plan.forking == Method::Hybrid
            && !cfg.directives.optional_end
            && ends_needed(cfg) == 0;
        (never_forks && is_plain).then(|| Script::of(cfg))?
    }
}

impl<'p, T> Evaluator<'p, T> {
    /// Calls `action` for each non-terminal of the one tree of `text`, as [`Tree::evaluate`](crate::Tree::evaluate)
    /// does, and gives the root's value.
    ///
    /// Where the table has no conflict it mostly needs no forest, and allocates nothing once its buffers have grown.
    /// `action` may then have been called for some of a text that proves wrong. It is never called for a
    /// reading that is given up.
    ///
    /// # Errors
    ///
    /// As [`Parser::parse`], and [`Error::Ambiguous`] if there are several trees.
    #[inline]
    pub fn evaluate<'t>(
        &mut self,
        text: &'t str,
        mut action: impl FnMut(Branch<'p, 't>, Children<'_, 't, T>) -> T,
    ) -> Result<T, Error> {
        self.held.clear();
        if self.direct.is_none() {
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
    ) -> Result<Option<T>, Halt> {
        let Evaluator { parser, direct: Some((script, stack)), parts, held, buffers } = self else {
            return Ok(None);
        };
        let (cfg, limits, tokenizer) =
            (&*parser.grammar().cfg, parser.limits(), parser.tokenizer());
        let Buffers { arena, kinds, scanned, .. } = buffers;
        let mut spans = std::mem::take(&mut arena.spans);
        *scanned = scanned.saturating_add(input.len());
        stack.restart();
        parts.clear();
        kinds.clear();
        spans.clear();
        let mut source = None;
        if !tokenizer.scan_short(input, *scanned, kinds, &mut spans) {
            source = Some(tokenizer.source(input)?);
        }
        let value = loop {
            if let Some(source) = &mut source {
                kinds.clear();
                spans.clear();
                source.fill(kinds, &mut spans);
            }
            // The stream takes the reductions, but the stack looks for its root in the log.
            arena.log.clear();
            arena.log.push(Record::default());
            let observer =
                &mut Stream { cfg, script, input, kinds, spans: &spans, parts, held, action };
            limits.check(Limit::Memory, observer.bytes() + stack.bytes(), "the stack")?;
            match stack.run(kinds, &mut Context { cfg, limits, arena, observer }) {
                None => {}
                Some(Stop::Accept(_)) => break observer.finish(),
                Some(_) => break None,
            }
        };
        arena.spans = spans;
        Ok(value)
    }

    #[inline(never)]
    fn through_forest<'t>(
        &mut self,
        text: &'t str,
        mut action: impl FnMut(Branch<'p, 't>, Children<'_, 't, T>) -> T,
    ) -> Result<T, Error> {
        let cfg = &*self.parser.grammar().cfg;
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

impl<T> fmt::Debug for Evaluator<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Evaluator")
            .field("needs_forest", &self.direct.is_none())
            .finish_non_exhaustive()
    }
}
