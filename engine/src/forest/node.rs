//! Nodes and their readings.

use std::borrow::Cow;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Range;

use super::arena::Arena;
use super::choices::{Choices, Odometer, Way};
use super::count::Subforest;
use super::sppf::Placed;
use super::{Count, Forest};
use crate::grammar::{Rule, RuleId, Symbol};
use crate::lexer::Cut;

/// A token, or a non-terminal over a stretch of the input with all of its readings.
#[derive(Clone, Copy)]
pub struct Node<'f> {
    pub(crate) forest: &'f Forest<'f>,
    pub(crate) placed: Placed,
}

/// One way to derive a [`Node`]: a rule, and a child for each of its symbols.
#[derive(Clone, Debug)]
pub struct Reading<'f> {
    pub(super) rule: Rule<'f>,
    pub(super) children: Vec<Node<'f>>,
    pub(super) decisions: Vec<u32>,
    /// The index of the child that is a part of the same repetition.
    pub(super) part: Option<usize>,
}

impl<'f> Node<'f> {
    /// The non-terminal's or token's name; for a literal, its text.
    #[inline]
    pub fn name(self) -> &'f str {
        self.forest.cfg().name(self.forest.cfg().original(self.placed.symbol))
    }

    /// The name of the field that it fills, in the parent through which it was reached.
    #[inline]
    pub fn field(self) -> Option<&'f str> {
        let index = self.placed.mark.field.index().checked_sub(1)?;
        Some(&self.forest.cfg().fields[index])
    }

    /// The [id](crate::Grammar::field_id) of that field.
    #[inline]
    pub fn field_id(self) -> Option<u32> {
        self.placed.mark.field.public()
    }

    /// The [id](crate::Grammar::symbol_id) of its symbol.
    #[inline]
    pub fn symbol_id(self) -> u32 {
        self.forest.cfg().symbol_id(self.placed.symbol)
    }

    /// Whether it is a literal, such as `"if"`, and not a token of the same [name](Self::name).
    pub fn is_literal(self) -> bool {
        matches!(self.placed.symbol, Symbol::Term(id) if self.forest.cfg().terminals[id].literal)
    }

    /// Whether it is a leaf of the input.
    #[inline]
    pub fn is_token(self) -> bool {
        self.placed.is_token()
    }

    /// The text from its first token to its last. As in ANTLR, a token that is only the end of an empty input has `<EOF>`.
    #[inline(always)]
    pub fn text(self) -> &'f str {
        let is_end = self.forest.text().is_empty()
            && self.is_token()
            && self.forest.cfg().lexicon.of_empty_input.is_some();
        if is_end { "<EOF>" } else { &self.forest.text()[self.range()] }
    }

    /// The bytes of its [`text`](Self::text). An empty node stands where the next token starts, and an
    /// empty token at either end adds nothing.
    #[inline(always)]
    pub fn range(self) -> Range<usize> {
        let Arena { spans, cuts, .. } = &self.forest.sppf.arena;
        match spans.get(self.tokens()) {
            Some(&[only]) if cuts.is_empty() => only.range(),
            Some(&[first, .., last])
                if first.start < first.end && last.start < last.end && cuts.is_empty() =>
            {
                first.range().start..last.range().end
            }
            _ => {
                uncommon_range(self.forest, self.placed.symbol, self.placed.start, self.placed.end)
            }
        }
    }

    /// The indices of its tokens. Where readings cut the text in several ways, these count the places
    /// between tokens that any of them has.
    #[inline]
    pub fn tokens(self) -> Range<usize> {
        self.placed.start as usize..self.placed.end as usize
    }

    /// Whether this node itself has several readings. Its children may have them either way.
    pub fn is_ambiguous(self) -> bool {
        !self.is_token()
            && self.forest.sppf.arena.packed_len() > 0
            && self.forest.sppf.flatten(self.placed, &mut Vec::new(), usize::MAX).is_none()
            && self.readings().nth(1).is_some()
    }

    /// The number of its trees. Each call visits all that lies below it.
    pub fn count(self) -> Count {
        self.forest.count_of(&Subforest::of(&self.forest.sppf, self.placed.node))
    }

    /// Its readings, lazily, by rule and then by child boundaries from the left. A token has none.
    pub fn readings(self) -> impl Iterator<Item = Reading<'f>> {
        let mut odometer = (!self.is_token()).then(Odometer::default);
        std::iter::from_fn(move || {
            let mut turning = odometer.take()?;
            let mut children = Vec::new();
            let choose =
                |choices: &Choices, point: usize| turning.decide(choices.ways[point].len());
            let rule = self.forest.read(self.placed, &mut children, choose)?;
            let reading = Reading {
                rule: Rule::new(self.forest.cfg(), rule),
                children: children.into_iter().rev().map(|at| self.forest.node(at)).collect(),
                decisions: turning.decisions().to_vec(),
                part: None,
            };
            odometer = turning.advance().then_some(turning);
            Some(reading)
        })
    }

    /// For each of its [`readings`](Self::readings), the rule and where each child ends, before shape.
    pub(crate) fn derivations(self) -> impl Iterator<Item = (RuleId, Vec<(Symbol, u32)>)> {
        self.readings().map(move |reading| {
            let mut children = Vec::new();
            if self.forest.sppf.flatten(self.placed, &mut children, usize::MAX).is_none() {
                children = reading.children.iter().rev().map(|child| child.placed).collect();
            }
            let ends = children
                .into_iter()
                .map(|child| (self.forest.sppf.as_leaf(child).symbol, child.end));
            (reading.rule.id, ends.collect())
        })
    }

    /// The children of all its readings, some perhaps more than once.
    pub(crate) fn possible_children(self) -> Vec<Node<'f>> {
        let mut children = Vec::new();
        if self.is_token() || self.forest.sppf.sole_reading(self.placed, &mut children).is_some() {
            children.reverse();
        } else {
            let choices = self.forest.choices(self.placed);
            children.extend(choices.ways.iter().flatten().filter_map(|way| match way {
                Way::Child(child, _) => Some(*child),
                Way::Done(_) => None,
            }));
        }
        children.into_iter().map(|child| self.forest.node(child)).collect()
    }
}

impl<'f> Reading<'f> {
    /// The rule that was applied.
    pub fn rule(&self) -> Rule<'f> {
        self.rule
    }

    /// The children, from the left. A repetition has all of its items here.
    pub fn children(&self) -> &[Node<'f>] {
        &self.children
    }
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::addr_eq(self.forest, other.forest) && self.placed == other.placed
    }
}

impl Eq for Node<'_> {}

impl Hash for Node<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.placed.hash(state);
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}@{:?}", self.name(), self.range())
    }
}

impl<'t> Forest<'t> {
    /// The text of one of its nodes. It borrows from the input, and so outlives the forest, unless
    /// the forest owns its text.
    pub fn text_of(&self, node: Node) -> Cow<'t, str> {
        match self.text {
            Cow::Borrowed(input) => Cow::Borrowed(&input[node.range()]),
            Cow::Owned(_) => Cow::Owned(node.text().to_owned()),
        }
    }

    #[inline]
    pub(crate) fn node(&self, placed: Placed) -> Node<'_> {
        Node { forest: self, placed }
    }

    /// The start symbol over the whole input.
    pub fn root(&self) -> Node<'_> {
        self.node(self.root)
    }

    /// If there are infinitely many trees, nodes of which each derives the next, and the last the first.
    pub fn cycle(&self) -> Option<Vec<Node<'_>>> {
        let cycle = self.subforest().cyclic.then(|| self.sppf.find_cycle(self.root))??;
        Some(cycle.into_iter().map(|placed| self.node(placed)).collect())
    }
}

/// [`Node::range`] where tokens are empty or have rivals. It takes no node, so that a walk can keep that in registers.
#[cold]
fn uncommon_range(forest: &Forest, symbol: Symbol, start: u32, end: u32) -> Range<usize> {
    let Arena { spans, cuts, .. } = &forest.sppf.arena;
    let own = Cut::from(cuts, start)
        .iter()
        .filter(|cut| matches!(symbol, Symbol::Term(_)) && cut.to.max(start) == end);
    // The only token of a text can lie in several places, of which the grammar's own tool takes one.
    let is_only = (start, end) == (0, forest.root.end) && own.clone().nth(1).is_some();
    let taken = is_only.then(|| forest.guide()?.first_token).flatten();
    if let Some(cut) =
        own.min_by_key(|cut| (Symbol::Term(cut.kind) != symbol, Some(cut.span) != taken))
    {
        return cut.span.range();
    }
    let is_empty = |at: usize| {
        let rivals = Cut::from(cuts, at as u32);
        spans[at].start == spans[at].end && rivals.iter().all(|cut| cut.span.range().is_empty())
    };
    let (mut start, mut end) = (start as usize, end as usize);
    let first = spans.get(start).map_or(forest.text().len(), |span| span.start as usize);
    // Many empty tokens can stand at one place, so they are passed all at once.
    while start < end && is_empty(end - 1) {
        let here = spans[end - 1].start;
        let before =
            if cuts.is_empty() { spans[..end].partition_point(|it| it.start < here) } else { end };
        end = before.clamp(start, end - 1);
    }
    while start < end && is_empty(start) {
        let here = spans[start].start;
        let after =
            if cuts.is_empty() { spans[..end].partition_point(|it| it.end <= here) } else { 0 };
        start = after.clamp(start + 1, end);
    }
    match start < end {
        true => spans[start].start as usize..spans[end - 1].end.max(spans[start].start) as usize,
        false => first..first,
    }
}
