//! A copy of a forest without some readings.

use super::arena::{Arena, FlatRule, Label, NodeRef, Record};
use super::shape::GAP;
use super::sppf::Placed;
use super::{Forest, Node, Reading};
use crate::error::Error;
use crate::grammar::{Mark, Symbol};

impl<'t> Forest<'t> {
    /// The forest of those trees in which `keep` holds for every reading; `None` if there are none.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the forest is infinite, and [`Error::Limit`] if a node has too many readings.
    pub fn filter<'f>(
        &'f self,
        mut keep: impl FnMut(Node<'f>, &Reading<'f>) -> bool,
    ) -> Result<Option<Forest<'t>>, Error> {
        let mut arena = Arena::over(self.sppf.arena.spans.clone());
        let root = self.fold(|node, readings: &[(_, Vec<&Option<NodeRef>>)]| {
            if node.is_token() {
                return Some(copy_token(node, &mut arena));
            }
            let mut head = None;
            for (reading, below) in readings {
                let below: Option<Vec<NodeRef>> = below.iter().map(|&&child| child).collect();
                if let Some(below) = below.filter(|_| keep(node, reading)) {
                    let head =
                        *head.get_or_insert_with(|| arena.reserve(node.tokens().len() as u32));
                    copy_reading(node, reading, &below, head, &mut arena);
                }
            }
            head
        })?;
        Ok(root.map(|root| {
            let mut kept = Forest::new(self.grammar(), self.text.clone(), arena, &self.limits);
            kept.finish(root, self.work.clone());
            (kept.root.end, kept.repairs) = (self.root.end, self.repairs.clone());
            kept
        }))
    }
}

/// Only an `error` token is stored, and one that a helper stands for.
fn copy_token(token: Node, arena: &mut Arena) -> NodeRef {
    if token.placed.node == NodeRef::NONE {
        return NodeRef::NONE;
    }
    let first_record = arena.log.len() as u32;
    arena.log.push(Record::skip(arena.skips.len()));
    arena.skips.push(super::Extent { first_record, width: token.tokens().len() as u32 });
    NodeRef::logged(first_record as usize)
}

fn copy_reading(
    parent: Node,
    reading: &Reading,
    copies: &[NodeRef],
    head: NodeRef,
    arena: &mut Arena,
) {
    let children = reading.children();
    let widths = children.iter().map(|child| child.tokens().len() as u32);
    let operands = copies.iter().copied().zip(widths).filter(|&(copy, _)| copy != NodeRef::NONE);
    let pair = arena.chain(&operands.collect::<Vec<_>>());
    let label = Label::flat(arena.flat_rules.len());
    let cfg = parent.forest.cfg();
    let (mut flat, mut at) = (Vec::new(), parent.placed.start);
    let gap = |tokens: u32| std::iter::repeat_n((GAP, Mark::default()), tokens as usize);
    let mut spliced = None;
    for (index, child) in children.iter().enumerate() {
        let Placed { node, symbol, start, end, mark } = child.placed;
        let helper = match symbol {
            Symbol::Term(id) if node != NodeRef::NONE => cfg.terminals[id].helper,
            _ => None,
        };
        flat.extend(gap(start - at).chain([(helper.map_or(symbol, Symbol::Nonterm), mark)]));
        at = end;
        if reading.part == Some(index) {
            spliced = Some(flat.len() - 1);
        }
    }
    let (symbols, marks) = flat.into_iter().chain(gap(parent.placed.end - at)).unzip();
    arena.flat_rules.push(FlatRule { rule: reading.rule().id, symbols, marks, spliced });
    arena.open(head, label, pair);
}
