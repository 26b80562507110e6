//! From the children of a derivation to those that trees show.
//!
//! Only a node with one reading is shaped, and only what has one is inlined or hidden. So shape never
//! hides a choice, and no two trees come to print alike.

use std::cell::Cell;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::arena::{Extent, NodeRef, Recorded, Stored};
use super::sppf::{Placed, Sppf};
use crate::grammar::slots::{Placement, Slot, as_shown};
use crate::grammar::{FieldId, Mark, RuleId, Shown, Symbol, TermId};

/// In a filtered forest, the tokens that a kept reading did not show.
pub(super) const GAP: Symbol = Symbol::Term(TermId::INVALID);

const MOST_KEPT: usize = 4096;

thread_local! {
    /// Room to work in, so that shaping a node allocates nothing.
    static SPARE_LISTS: Cell<[Vec<Placed>; 2]> = const { Cell::new([Vec::new(), Vec::new()]) };
}

impl Sppf {
    /// Appends the children that a node with one reading shows, last first. It may stop early once
    /// they are more than `limit`.
    #[inline]
    pub(super) fn shaped(
        &self,
        parent: Placed,
        out: &mut Vec<Placed>,
        limit: usize,
    ) -> Option<RuleId> {
        match self.grammar.cfg.is_shaped {
            true => self.shape(parent, out, limit, &|node, out| self.flatten(node, out, limit)),
            false => self.flatten(parent, out, limit),
        }
    }

    /// `derive` appends the children of a node's derivation, unless it has no certain one.
    pub(super) fn shape(
        &self,
        parent: Placed,
        out: &mut Vec<Placed>,
        limit: usize,
        derive: &impl Fn(Placed, &mut Vec<Placed>) -> Option<RuleId>,
    ) -> Option<RuleId> {
        let mut lists = SPARE_LISTS.take();
        let rule = self.shape_in(&mut lists, parent, out, limit, derive);
        // A very long list is not kept for the life of the thread.
        if lists.iter().all(|list| list.capacity() <= MOST_KEPT) {
            SPARE_LISTS.set(lists);
        }
        rule
    }

    fn shape_in(
        &self,
        [pending, below]: &mut [Vec<Placed>; 2],
        parent: Placed,
        out: &mut Vec<Placed>,
        limit: usize,
        derive: &impl Fn(Placed, &mut Vec<Placed>) -> Option<RuleId>,
    ) -> Option<RuleId> {
        pending.clear();
        let rule = derive(parent, pending)?;
        pending.reverse();
        // The collapsed nodes whose children are being found, each with the sizes of the two lists before.
        let mut open = SmallVec::<[(Placed, usize, usize); 16]>::new();
        loop {
            if let Some(&(node, height, first)) = open.last()
                && (pending.len() == height || out.len() > first + 1)
            {
                open.pop();
                if out.len() == first + 1 {
                    out[first].mark = out[first].mark.within(node.mark);
                } else {
                    pending.truncate(height);
                    out.truncate(first);
                    out.push(node);
                }
                continue;
            }
            let Some(mut child) = pending.pop().filter(|_| out.len() <= limit || !open.is_empty())
            else {
                return Some(rule);
            };
            child.mark.revealed = parent.mark.revealed;
            let shown = self.shown(child);
            if shown == Shown::Never || shown == Shown::Hidden && !self.holds_choice(child.node) {
                continue;
            }
            below.clear();
            let is_opened = matches!(shown, Shown::Inline | Shown::Collapsed)
                && derive(child, below).is_some_and(|it| self.grammar.cfg.label(it).is_none());
            // A node that plainly keeps two children is not looked into, which spares a deep search.
            let is_kept = || {
                below
                    .iter()
                    .filter(|&&it| matches!(self.shown(it), Shown::Node | Shown::Collapsed))
                    .nth(1)
                    .is_some()
            };
            if !is_opened || shown == Shown::Collapsed && is_kept() {
                out.push(self.as_leaf(child));
                continue;
            }
            let inherited = match shown {
                Shown::Collapsed => Mark::default(),
                _ => child.mark,
            };
            if shown == Shown::Collapsed {
                open.push((child, pending.len(), out.len()));
            }
            let inherit = |it: &Placed| match self.shown(*it) {
                Shown::Hidden => *it,
                _ => Placed { mark: it.mark.within(inherited), ..*it },
            };
            pending.extend(below.iter().rev().map(inherit));
        }
    }

    pub(super) fn shown(&self, child: Placed) -> Shown {
        if child.symbol == GAP {
            return Shown::Hidden;
        }
        let cfg = &*self.grammar.cfg;
        match as_shown((&cfg.terminals, &cfg.nonterminals), child.symbol, child.mark).1 {
            Shown::Hidden if child.mark.revealed && child.start < child.end => Shown::Node,
            shown => shown,
        }
    }

    pub(super) fn is_never_shown(&self, symbol: Symbol) -> bool {
        match symbol {
            Symbol::Nonterm(id) => self.grammar.cfg.nonterminals[id].shown == Shown::Never,
            token => token == GAP,
        }
    }

    /// `child` as the token that it stands for, if it is such a helper.
    pub(super) fn as_leaf(&self, child: Placed) -> Placed {
        let Symbol::Nonterm(id) = child.symbol else { return child };
        let leaf = self.grammar.cfg.nonterminals[id].leaf;
        Placed { symbol: leaf.map_or(child.symbol, Symbol::Term), ..child }
    }

    fn holds_choice(&self, node: NodeRef) -> bool {
        let Some(first) = self.shared_part(node).filter(|_| self.arena.packed_len() > 0) else {
            return false;
        };
        let (mut pending, mut seen) = (vec![first], FxHashSet::default());
        while let Some(index) = pending.pop() {
            let Some((_, pair)) = self.arena.sole(NodeRef::shared(index)) else { return true };
            let parts = pair.into_iter().filter_map(|side| self.shared_part(side));
            pending.extend(parts.filter(|&part| seen.insert(part)));
        }
        false
    }

    /// The quick way, for a node of the log whose rules alone say what trees show: appends its children,
    /// last first, or else nothing. Going back from a record meets its operands from the right.
    pub(super) fn read_fixed(&self, parent: Placed, out: &mut Vec<Placed>) -> Option<RuleId> {
        let (shapes, extents) = (self.grammar.cfg.shapes(), self.extents());
        let Stored::Logged(mut record) = parent.node.stored() else { return None };
        let Recorded::Rule(rule) = self.arena.log[record].read() else { return None };
        if !shapes[rule].is_fixed || parent.mark.revealed {
            return None;
        }
        let (before, mut end) = (out.len(), parent.end);
        let (mut slots, mut inherited) = (&*shapes[rule].slots, FieldId::NONE);
        // What is left of the rules whose operands are being opened.
        let mut outer = SmallVec::<[(&[Slot], FieldId); 4]>::new();
        loop {
            let Some((slot @ &Slot { symbol, placement, .. }, rest)) = slots.split_last() else {
                let Some(resumed) = outer.pop() else { return Some(rule) };
                (slots, inherited) = resumed;
                continue;
            };
            slots = rest;
            let mark = Mark { field: slot.field(inherited), ..Mark::default() };
            if let Placement::Token | Placement::HiddenToken = placement {
                if placement == Placement::Token {
                    out.push(Placed { node: NodeRef::NONE, symbol, start: end - 1, end, mark });
                }
                end -= 1;
                continue;
            }
            record -= 1;
            if placement != Placement::Node {
                let inner = match self.arena.log[record].read() {
                    Recorded::Rule(inner) if shapes[inner].is_fixed => &shapes[inner],
                    _ => {
                        out.truncate(before);
                        return None;
                    }
                };
                if !slot.is_node(inner) {
                    if !slots.is_empty() {
                        outer.push((slots, inherited));
                    }
                    slots = &inner.slots;
                    inherited = slot.passed_field(inherited);
                    continue;
                }
            }
            let Extent { first_record, width } = extents[record];
            out.push(Placed {
                node: self.arena.at_record(record),
                symbol,
                start: end - width,
                end,
                mark,
            });
            (record, end) = (first_record as usize, end - width);
        }
    }
}
