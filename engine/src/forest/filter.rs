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
        let mut arena = Arena::over(self.sppf.arena.spans.clone(), self.sppf.arena.cuts.clone());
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
    let cfg = parent.forest.cfg();
    let (mut flat, mut operands) = (Vec::new(), Vec::new());
    let mut push = |symbol, mark, (copy, width): (NodeRef, u32)| {
        // Unless tokens are stored, each covers one position.
        let is_one = copy != NodeRef::NONE || cfg.stores_tokens() && width > 0;
        flat.extend(std::iter::repeat_n((symbol, mark), if is_one { 1 } else { width as usize }));
        if is_one {
            operands.push((if copy == NodeRef::NONE { arena.leaf(width) } else { copy }, width));
        }
        flat.len()
    };
    let (mut at, mut spliced) = (parent.placed.start, None);
    for (index, (child, &copy)) in reading.children().iter().zip(copies).enumerate() {
        let Placed { node, symbol, start, end, mark } = child.placed;
        let helper = match symbol {
            Symbol::Term(id) if node != NodeRef::NONE => cfg.terminals[id].helper,
            _ => None,
        };
        push(GAP, Mark::default(), (NodeRef::NONE, start - at));
        let count = push(helper.map_or(symbol, Symbol::Nonterm), mark, (copy, end - start));
        at = end;
        if reading.part == Some(index) {
            spliced = Some(count - 1);
        }
    }
    push(GAP, Mark::default(), (NodeRef::NONE, parent.placed.end - at));
    let (symbols, marks) = flat.into_iter().unzip();
    let (pair, label) = (arena.chain(&operands), Label::flat(arena.flat_rules.len()));
    arena.flat_rules.push(FlatRule { rule: reading.rule().id, symbols, marks, spliced });
    arena.open(head, label, pair);
}
