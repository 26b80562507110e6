//! The rewritings that prepare a grammar for top-down parsing.
//!
//! Removes left recursion, by Paull's algorithm.
//!
//! Rules are substituted only among symbols that are left-recursive through each other, so the
//! rest of the grammar stays as it is. The algorithm fails on cycles, and on recursion that hides
//! behind a nullable symbol; only then is the grammar made proper first. The result can be
//! exponentially larger.
//!
//! Left factoring: the alternatives that start with one symbol become their longest common prefix
//! and a new non-terminal for the rest.

use std::collections::VecDeque;

use indexmap::IndexMap;

use super::rules::Rules;
use crate::grammar::{NontermId, Symbol};
use crate::limits::Halt;

/// `head` derives a string that starts with `first`, in one rule.
struct Corner {
    head: NontermId,
    first: NontermId,
    /// Nullable symbols come before `first`.
    is_hidden: bool,
    /// All the other symbols are nullable.
    is_alone: bool,
}

impl Rules<'_> {
    pub(super) fn remove_left_recursion(&mut self) -> Result<(), Halt> {
        if self.needs_cleaning()? {
            self.show(&[], |_| "a cycle or hidden left recursion: first make it proper".into())?;
            self.make_proper()?;
        }
        let corners = self.corners()?;
        let group_of = self.groups(corners.iter());
        let mut done = vec![false; self.count()];
        for head in self.heads() {
            let is_earlier = |id: NontermId| {
                done.get(id.index()) == Some(&true)
                    && group_of[id.index()] == group_of[head.index()]
            };
            self.substitute(head, is_earlier)?;
            self.remove_direct(head)?;
            done[head.index()] = true;
        }
        self.drop_undefined();
        // The usual grammar of the empty language, `S -> S S`, is left-recursive.
        if let Some(terminal) =
            self.cfg.term_ids().nth(2).filter(|_| self.of(self.start).is_empty())
        {
            self.add(self.start, vec![Symbol::Term(terminal), Symbol::Nonterm(self.start)])?;
        }
        Ok(())
    }

    fn needs_cleaning(&mut self) -> Result<bool, Halt> {
        let corners = self.corners()?;
        let is_within =
            |groups: &[usize], it: &Corner| groups[it.head.index()] == groups[it.first.index()];
        let recursive = self.groups(corners.iter());
        let cyclic = self.groups(corners.iter().filter(|it| it.is_alone));
        Ok(corners.iter().any(|it| {
            it.is_hidden && is_within(&recursive, it) || it.is_alone && is_within(&cyclic, it)
        }))
    }

    fn corners(&mut self) -> Result<Vec<Corner>, Halt> {
        let nullable = self.deriving(false, None)?;
        let is_solid =
            |symbol: &Symbol| !matches!(symbol, Symbol::Nonterm(id) if nullable[id.index()]);
        let mut corners = Vec::new();
        for (head, symbols) in self.all() {
            let solid = symbols.iter().filter(|it| is_solid(it)).count();
            let visible = symbols.split_inclusive(is_solid).next().unwrap_or_default();
            for (at, symbol) in visible.iter().enumerate() {
                if let Symbol::Nonterm(first) = *symbol {
                    let is_alone = solid == usize::from(is_solid(symbol));
                    corners.push(Corner { head, first, is_hidden: at > 0, is_alone });
                }
            }
        }
        Ok(corners)
    }

    fn groups<'c>(&self, corners: impl Iterator<Item = &'c Corner>) -> Vec<usize> {
        self.components(&corners.map(|it| (it.head.0, it.first.0)).collect::<Vec<_>>()).1
    }

    /// Expands each leading symbol that `is_earlier`, until none is left.
    fn substitute(
        &mut self,
        head: NontermId,
        is_earlier: impl Fn(NontermId) -> bool,
    ) -> Result<(), Halt> {
        let mut pending: Vec<Vec<Symbol>> = self.take(head).into_iter().rev().collect();
        let mut changed = false;
        while let Some(symbols) = pending.pop() {
            match symbols[..] {
                [Symbol::Nonterm(first), ref rest @ ..] if is_earlier(first) => {
                    for front in self.of(first).iter().rev() {
                        self.budget.spend(front.len() + rest.len())?;
                        pending.push([front, rest].concat());
                    }
                    changed = true;
                }
                _ => self.add(head, symbols)?,
            }
        }
        if changed {
            self.show(&[head], |it| format!("substitute earlier symbols into {}", it.name(head)))?;
        }
        Ok(())
    }

    /// `A -> A α | β` becomes `A -> β A'` and `A' -> α A' | ε`.
    fn remove_direct(&mut self, head: NontermId) -> Result<(), Halt> {
        let is_recursive = |symbols: &Vec<Symbol>| symbols.first() == Some(&Symbol::Nonterm(head));
        if !self.of(head).iter().any(is_recursive) {
            return Ok(());
        }
        let (recursive, others): (Vec<_>, Vec<_>) =
            self.take(head).into_iter().partition(is_recursive);
        if others.is_empty() {
            return self.show(&[], |it| format!("{} derives no word", it.name(head)));
        }
        let tail = self.invent_twin(head);
        let with_tail = |symbols: &[Symbol]| [symbols, &[Symbol::Nonterm(tail)]].concat();
        others.iter().try_for_each(|symbols| self.add(head, with_tail(symbols)))?;
        recursive.iter().try_for_each(|symbols| self.add(tail, with_tail(&symbols[1..])))?;
        self.add(tail, Vec::new())?;
        self.show(&[head, tail], |it| {
            format!("remove the direct left recursion of {}", it.name(head))
        })
    }

    pub(super) fn left_factor(&mut self) -> Result<(), Halt> {
        let mut pending = VecDeque::from(self.heads());
        while let Some(head) = pending.pop_front() {
            let mut groups = IndexMap::<Option<Symbol>, Vec<Vec<Symbol>>>::new();
            for symbols in self.take(head) {
                groups.entry(symbols.first().copied()).or_default().push(symbols);
            }
            let mut changed = vec![head];
            for group in groups.into_values() {
                let shared = |other: &Vec<Symbol>| {
                    group[0].iter().zip(other).take_while(|(a, b)| a == b).count()
                };
                let mut front = group[0].clone();
                if let Some(length) = group[1..].iter().map(shared).min() {
                    let rest = self.invent_twin(head);
                    group
                        .iter()
                        .try_for_each(|symbols| self.add(rest, symbols[length..].to_vec()))?;
                    front.splice(length.., [Symbol::Nonterm(rest)]);
                    changed.push(rest);
                }
                self.add(head, front)?;
            }
            if changed.len() > 1 {
                self.show(&changed, |it| format!("factor {}", it.name(head)))?;
                pending.extend(&changed[1..]);
            }
        }
        Ok(())
    }
}
