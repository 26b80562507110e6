//! Regular expressions as values: shared, and simplified as they are made.
//!
//! Equal expressions have equal ids. Unions are flat, sorted sets and sequences nest to the right,
//! which leaves an expression finitely many derivatives (Brzozowski). Expressions can be of any
//! depth, so nothing recurses on them.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::alphabet::Alphabet;
use super::pattern::{Kind, Pattern};
use crate::limits::Halt;
use crate::workbench::budget::Budget;
use crate::workbench::finite::Letter;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Expr(usize);

impl Expr {
    pub(super) const NOTHING: Expr = Expr(0);
    pub(super) const EMPTY: Expr = Expr(1);

    pub(super) fn letter(letter: Letter) -> Expr {
        Expr(letter + 2)
    }
}

#[derive(PartialEq, Eq, Hash)]
pub(super) enum Node {
    Nothing,
    Empty,
    Letter(Letter),
    /// The first part is no sequence.
    Sequence([Expr; 2]),
    Union(Vec<Expr>),
    Star(Expr),
}

/// How tightly an operator binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Binding {
    Union,
    Sequence,
    Star,
}

pub(super) struct Expressions<'a> {
    /// With whether each matches the empty word.
    nodes: IndexMap<Node, bool, FxBuildHasher>,
    pub(super) alphabet: &'a Alphabet,
    pub(super) budget: &'a Budget<'a>,
}

impl<'a> Expressions<'a> {
    pub(super) fn new(alphabet: &'a Alphabet, budget: &'a Budget<'a>) -> Self {
        let letters = (0..alphabet.names.len()).map(|letter| (Node::Letter(letter), false));
        let nodes = [(Node::Nothing, false), (Node::Empty, true)].into_iter().chain(letters);
        Expressions { nodes: nodes.collect(), alphabet, budget }
    }

    pub(super) fn node(&self, expr: Expr) -> &Node {
        self.nodes.get_index(expr.0).expect("an expression of this store").0
    }

    pub(super) fn is_nullable(&self, expr: Expr) -> bool {
        self.nodes[expr.0]
    }

    fn intern(&mut self, node: Node, nullable: bool) -> Result<Expr, Halt> {
        let (index, earlier) = self.nodes.insert_full(node, nullable);
        self.budget.spend(if earlier.is_some() { 1 } else { size_of::<Node>() })?;
        Ok(Expr(index))
    }

    pub(super) fn sequence(&mut self, mut front: Expr, mut back: Expr) -> Result<Expr, Halt> {
        match (front, back) {
            (Expr::NOTHING, _) | (_, Expr::NOTHING) => return Ok(Expr::NOTHING),
            (Expr::EMPTY, only) | (only, Expr::EMPTY) => return Ok(only),
            _ => {}
        }
        let mut parts = Vec::new();
        while let Node::Sequence([first, rest]) = *self.node(front) {
            parts.push(first);
            front = rest;
        }
        for part in std::iter::once(front).chain(parts.into_iter().rev()) {
            let nullable = self.is_nullable(part) && self.is_nullable(back);
            back = self.intern(Node::Sequence([part, back]), nullable)?;
        }
        Ok(back)
    }

    pub(super) fn union(&mut self, parts: impl IntoIterator<Item = Expr>) -> Result<Expr, Halt> {
        let mut members = Vec::new();
        for part in parts {
            match self.node(part) {
                Node::Nothing => {}
                Node::Union(inner) => members.extend(inner),
                _ => members.push(part),
            }
        }
        self.budget.spend(members.len())?;
        members.sort_unstable();
        members.dedup();
        let nullable = members.iter().filter(|&&member| self.is_nullable(member)).count();
        members.retain(|&member| member != Expr::EMPTY || nullable == 1);
        match members[..] {
            [] => Ok(Expr::NOTHING),
            [only] => Ok(only),
            _ => self.intern(Node::Union(members), nullable > 0),
        }
    }

    pub(super) fn star(&mut self, inner: Expr) -> Result<Expr, Halt> {
        let inner = match self.node(inner) {
            Node::Union(members) if members[0] == Expr::EMPTY => {
                self.union(members[1..].to_vec())?
            }
            _ => inner,
        };
        match self.node(inner) {
            Node::Nothing | Node::Empty => Ok(Expr::EMPTY),
            Node::Star(_) => Ok(inner),
            _ => self.intern(Node::Star(inner), true),
        }
    }

    pub(super) fn of_pattern(&mut self, pattern: &Pattern) -> Result<Expr, Halt> {
        match &pattern.kind {
            Kind::Empty => Ok(Expr::EMPTY),
            Kind::Class(class) => {
                self.union(self.alphabet.letters(class).into_iter().map(Expr::letter))
            }
            Kind::Sequence(parts) => parts.iter().try_rfold(Expr::EMPTY, |rest, part| {
                let first = self.of_pattern(part)?;
                self.sequence(first, rest)
            }),
            Kind::Choice(parts) => {
                let members: Result<Vec<_>, _> =
                    parts.iter().map(|it| self.of_pattern(it)).collect();
                self.union(members?)
            }
            Kind::Repeat(part, least, most) => {
                let once = self.of_pattern(part)?;
                let more = match most {
                    None => self.star(once)?,
                    Some(most) => (*least..*most).try_fold(Expr::EMPTY, |rest, _| {
                        let longer = self.sequence(once, rest)?;
                        self.union([Expr::EMPTY, longer])
                    })?,
                };
                (0..*least).try_fold(more, |rest, _| self.sequence(once, rest))
            }
        }
    }

    /// `expr` as a pattern, in brackets if it binds less tightly than its place needs.
    pub(super) fn text(&self, expr: Expr, place: Binding) -> Result<String, Halt> {
        enum Piece {
            Mark(char),
            Part(Expr, Binding),
        }
        let (mut text, mut pending) = (String::new(), vec![Piece::Part(expr, place)]);
        while let Some(piece) = pending.pop() {
            let before = text.len();
            match piece {
                Piece::Mark(c) => text.push(c),
                Piece::Part(expr, place) => match self.node(expr) {
                    Node::Nothing => text.push('∅'),
                    Node::Empty => text.push('ε'),
                    Node::Letter(letter) => text += &self.alphabet.pattern(*letter),
                    Node::Star(inner) => {
                        pending.extend([Piece::Mark('*'), Piece::Part(*inner, Binding::Star)]);
                    }
                    Node::Sequence(parts) if place <= Binding::Sequence => {
                        pending.extend(
                            parts.iter().rev().map(|&it| Piece::Part(it, Binding::Sequence)),
                        );
                    }
                    Node::Union(members) if place == Binding::Union => {
                        let members = members.iter().rev().map(|&it| Piece::Part(it, place));
                        pending.extend(members.flat_map(|it| [Piece::Mark('|'), it]).skip(1));
                    }
                    Node::Sequence(_) | Node::Union(_) => {
                        text.push('(');
                        pending.extend([Piece::Mark(')'), Piece::Part(expr, Binding::Union)]);
                    }
                },
            }
            self.budget.spend(text.len() - before + 1)?;
        }
        Ok(text)
    }
}
