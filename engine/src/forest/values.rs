//! Computing the caller's own values from the leaves up, with no allocation for each node.

use std::fmt;
use std::ops::Range;

use super::{Node, Tree, Visit};
use crate::grammar::{FieldId, Rule, Symbol, TermId};
use crate::lexer::TokenSpan;

/// A non-terminal whose value is wanted. Its rule borrows from the grammar, and its text from the input.
#[derive(Clone, Copy, Debug)]
pub struct Branch<'g, 't> {
    pub(crate) rule: Rule<'g>,
    pub(crate) label: Option<u32>,
    pub(crate) input: &'t str,
    pub(crate) span: TokenSpan,
}

impl<'g, 't> Branch<'g, 't> {
    /// The rule that it is read by.
    #[inline]
    pub fn rule(self) -> Rule<'g> {
        self.rule
    }

    /// The [id](crate::Grammar::label_id) of its rule's label.
    #[inline]
    pub fn label_id(self) -> Option<u32> {
        self.label
    }

    /// The text from its first token to its last.
    #[inline]
    pub fn text(self) -> &'t str {
        &self.input[self.range()]
    }

    /// The bytes of its text.
    #[inline]
    pub fn range(self) -> Range<usize> {
        // The `end` of an empty node may be that of the token before it.
        self.span.start as usize..self.span.end.max(self.span.start) as usize
    }
}

/// A token, whose text borrows from the input.
#[derive(Clone, Copy)]
pub struct Leaf<'t> {
    input: &'t str,
    token: HeldToken,
}

impl<'t> Leaf<'t> {
    pub(crate) fn new(input: &'t str, kind: TermId, span: TokenSpan) -> Self {
        Leaf { input, token: HeldToken { kind, span, is_inserted: false } }
    }

    /// The text that it matched.
    #[inline]
    pub fn text(self) -> &'t str {
        &self.input[self.range()]
    }

    /// The bytes that it covers.
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.token.span.range()
    }

    /// The [id](crate::Grammar::symbol_id) of its kind.
    #[inline]
    pub fn symbol_id(self) -> u32 {
        self.token.kind.0
    }

    /// Whether [repair](crate::Parser::parse_repairing) made it up. Its text is then empty.
    pub fn is_inserted(self) -> bool {
        self.token.is_inserted
    }
}

impl fmt::Debug for Leaf<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}@{}", self.text(), self.range().start)
    }
}

/// A child of a [`Branch`].
#[derive(Clone, Copy, Debug)]
pub enum Child<'t, T> {
    /// A token.
    Token(Leaf<'t>),
    /// The value that was computed for a non-terminal.
    Node(T),
}

/// The children of a [`Branch`], from the left. Those that are not taken are dropped.
#[derive(Debug)]
pub struct Children<'c, 't, T> {
    held: std::vec::Drain<'c, Held<T>>,
    input: &'t str,
}

impl<'t, T> Children<'_, 't, T> {
    /// The next value, passing over tokens.
    #[inline]
    pub fn next_value(&mut self) -> Option<T> {
        self.held.find_map(|held| match held.item {
            Item::Node(value) => Some(value),
            Item::Token(_) => None,
        })
    }

    /// The next child, with the [id](crate::Grammar::field_id) of its field.
    #[inline]
    pub fn next_with_field(&mut self) -> Option<(Option<u32>, Child<'t, T>)> {
        let Held { field, item } = self.held.next()?;
        let child = match item {
            Item::Token(token) => Child::Token(Leaf { input: self.input, token }),
            Item::Node(value) => Child::Node(value),
        };
        Some((field.public(), child))
    }

    /// The values, without the tokens.
    #[inline]
    pub fn values(mut self) -> impl Iterator<Item = T> {
        std::iter::from_fn(move || self.next_value())
    }
}

impl<'t, T> Iterator for Children<'_, 't, T> {
    type Item = Child<'t, T>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        Some(self.next_with_field()?.1)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.held.size_hint()
    }
}

impl<T> ExactSizeIterator for Children<'_, '_, T> {}

/// A child that waits for its parent.
#[derive(Debug)]
pub(crate) struct Held<T> {
    pub(crate) field: FieldId,
    item: Item<T>,
}

#[derive(Debug)]
enum Item<T> {
    Token(HeldToken),
    Node(T),
}

#[derive(Clone, Copy, Debug)]
struct HeldToken {
    kind: TermId,
    span: TokenSpan,
    is_inserted: bool,
}

impl<T> Held<T> {
    #[inline]
    pub(crate) fn token(kind: TermId, span: TokenSpan) -> Self {
        Held {
            field: FieldId::NONE,
            item: Item::Token(HeldToken { kind, span, is_inserted: false }),
        }
    }

    #[inline]
    pub(crate) fn node(value: T) -> Self {
        Held { field: FieldId::NONE, item: Item::Node(value) }
    }

    pub(crate) fn into_value(self) -> Option<T> {
        match self.item {
            Item::Node(value) => Some(value),
            Item::Token(_) => None,
        }
    }
}

impl<'g, 't> Branch<'g, 't> {
    /// Puts its value in the place of the children from `first` on.
    #[inline(always)]
    pub(crate) fn replace_children<T>(
        self,
        held: &mut Vec<Held<T>>,
        first: usize,
        action: &mut impl FnMut(Self, Children<'_, 't, T>) -> T,
    ) {
        let value = action(self, Children { held: held.drain(first..), input: self.input });
        held.push(Held::node(value));
    }
}

impl<'f> Tree<'f> {
    /// Computes a value for each non-terminal from those of its children: children before parents,
    /// and from the left. It gives `None` for a tree that is a single token.
    ///
    /// ```
    /// let parser = glrdbg_engine::Parser::new(&"S -> ( S ) | x".parse()?)?;
    /// let forest = parser.parse("((x))")?;
    /// let depth = forest.tree().evaluate(|_, mut children| children.next_value().unwrap_or(0) + 1);
    /// assert_eq!(depth, Some(3));
    /// # Ok::<(), glrdbg_engine::Error>(())
    /// ```
    pub fn evaluate<T>(
        &self,
        action: impl FnMut(Branch<'f, 'f>, Children<'_, 'f, T>) -> T,
    ) -> Option<T> {
        self.evaluate_in(self.root.forest.text(), &mut Vec::new(), |rule| rule, action)
    }

    /// `input` is the forest's text, and `lend` gives the same rule; both may outlive the forest.
    pub(crate) fn evaluate_in<'g, 't, T>(
        &self,
        input: &'t str,
        held: &mut Vec<Held<T>>,
        lend: impl Fn(Rule<'f>) -> Rule<'g>,
        mut action: impl FnMut(Branch<'g, 't>, Children<'_, 't, T>) -> T,
    ) -> Option<T> {
        let mut open = Vec::new();
        let span = |node: Node| TokenSpan::new(node.range());
        for visit in self.walk() {
            match visit {
                Visit::Enter(node, rule) => {
                    open.push((rule, span(node), node.placed.mark.field, held.len()))
                }
                Visit::Token(node) => {
                    let Symbol::Term(kind) = node.placed.symbol else { continue };
                    let token =
                        HeldToken { kind, span: span(node), is_inserted: node.is_inserted() };
                    held.push(Held { field: node.placed.mark.field, item: Item::Token(token) });
                }
                Visit::Leave => {
                    let (rule, span, field, first) = open.pop()?;
                    Branch { rule: lend(rule), label: rule.label_id(), input, span }
                        .replace_children(held, first, &mut action);
                    held[first].field = field;
                }
            }
        }
        held.pop()?.into_value()
    }
}
