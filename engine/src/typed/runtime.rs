//! What generated code calls.

use std::fmt;
use std::ops::Range;

use bumpalo::Bump;

use crate::error::Error;
use crate::forest::{Branch, Children, Tree};
use crate::grammar::{Cfg, Grammar, Rule, RuleId, Shown};
#[cfg(feature = "compiler")]
use crate::notation::ReadOptions;
use crate::parse::{Mistake, Parser};
use crate::source::Source;

/// Holds the nodes of typed trees, and frees them all at once.
#[derive(Debug, Default)]
pub struct Arena(Bump);

impl Arena {
    /// An empty arena.
    pub fn new() -> Self {
        Self::default()
    }

    /// Frees all trees, and keeps the memory for the next.
    pub fn reset(&mut self) {
        self.0.reset();
    }

    /// Moves a node into the arena.
    #[inline]
    pub fn keep<T: Copy>(&self, node: T) -> &T {
        self.0.alloc(node)
    }

    /// An empty list in the arena.
    #[inline]
    pub fn list<T: Copy>(&self) -> List<'_, T> {
        List(bumpalo::collections::Vec::new_in(&self.0))
    }
}

/// A slice under construction.
#[derive(Debug)]
pub struct List<'a, T>(bumpalo::collections::Vec<'a, T>);

impl<'a, T> List<'a, T> {
    /// Adds an item.
    #[inline]
    pub fn push(&mut self, item: T) {
        self.0.push(item);
    }

    /// The items.
    #[inline]
    pub fn finish(self) -> &'a [T] {
        self.0.into_bump_slice()
    }
}

/// The text of a typed node, and where it stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Span<'t> {
    text: &'t str,
    offset: usize,
}

impl<'t> Span<'t> {
    /// The span of `branch`.
    #[inline]
    pub fn of(branch: Branch<'_, 't>) -> Self {
        Span { text: branch.text(), offset: branch.range().start }
    }

    /// The text from the first token to the last.
    pub fn text(self) -> &'t str {
        self.text
    }

    /// The bytes of the text.
    pub fn range(self) -> Range<usize> {
        self.offset..self.offset + self.text.len()
    }
}

impl fmt::Debug for Span<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.range().fmt(f)
    }
}

/// A parser whose nodes are those that typed trees have.
#[derive(Clone, Debug)]
pub struct TypedParser(Parser);

impl TypedParser {
    /// `sources` are the name and text of the grammar, and then those of its lexers.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for a fault in the sources, and [`Error::Limit`] if they or the tables are too large.
    #[cfg(feature = "compiler")]
    pub fn new(sources: &[(&str, &str)], start: &str) -> Result<Self, Error> {
        Parser::new(&with_typed_shape(&read(sources, start)?)).map(TypedParser)
    }

    /// The parser itself.
    pub fn parser(&self) -> &Parser {
        &self.0
    }

    /// The value of the first tree that [`Parser::parse_repairing`] gives, and the mistakes.
    ///
    /// # Errors
    ///
    /// [`Error::Ambiguous`] if a text with no mistake has several trees, and those of [`Parser::parse_repairing`].
    pub fn evaluate_repairing<'p, 't, T>(
        &'p self,
        text: &'t str,
        action: impl FnMut(Branch<'p, 't>, Children<'_, 't, T>) -> T,
    ) -> Result<(T, Vec<Mistake>), Error> {
        let (forest, mistakes) = self.0.parse_repairing(text)?.into_parts();
        if mistakes.is_empty() || forest.count().is_infinite() {
            forest.only_tree()?;
        }
        let lend = |rule: Rule| Rule::new(&self.0.grammar().cfg, rule.id);
        let value =
            Tree::as_if_only(forest.root()).evaluate_in(text, &mut Vec::new(), lend, action);
        Ok((value.expect("no rule of a typed tree collapses"), mistakes))
    }
}

#[cfg(feature = "compiler")]
pub(super) fn read(sources: &[(&str, &str)], start: &str) -> Result<Grammar, Error> {
    let mut sources = sources.iter().map(|&(name, text)| Source::new(name, text));
    let grammar = sources.next().unwrap_or_else(|| Source::new("", ""));
    sources.fold(ReadOptions::new().start(start), ReadOptions::lexer).read(grammar)
}

/// `grammar`, in which a rule's nodes are either all inlined or all shown, so that types can be fixed.
pub(super) fn with_typed_shape(grammar: &Grammar) -> Grammar {
    let mut cfg = Cfg { shapes: Default::default(), ..Cfg::clone(&grammar.cfg) };
    for (index, nonterminal) in cfg.nonterminals.iter_mut().enumerate() {
        let has_label =
            nonterminal.rules.iter().any(|&rule: &RuleId| grammar.cfg.label(rule).is_some());
        let is_start = index == grammar.cfg.start().index();
        nonterminal.shown = match nonterminal.shown {
            Shown::Collapsed => Shown::Node,
            Shown::Inline | Shown::Hidden if is_start => Shown::Node,
            Shown::Inline if has_label => Shown::Node,
            // `x*` and `x ++ ","` have no name to give a type.
            Shown::Node if nonterminal.is_anonymous && !is_start => Shown::Inline,
            shown => shown,
        };
    }
    cfg.is_shaped = true;
    Grammar::from_cfg(cfg)
}
