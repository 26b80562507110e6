//! The quick way to a node's children, for the usual case: it lies in the log, and the
//! [layouts](crate::grammar::layout) of its rules say what trees show.
//!
//! The log is in post-order, so going back from a node's record meets its operands from the right.

use smallvec::SmallVec;

use super::arena::{Extent, NodeRef, Recorded, Stored};
use super::sppf::{Placed, Sppf};
use crate::grammar::layout::{Placement, Slot};
use crate::grammar::{Mark, RuleId};

impl Sppf {
    /// Appends the children of `parent`, last first; or nothing, if it is not the usual case.
    pub(super) fn read_fixed(&self, parent: Placed, out: &mut Vec<Placed>) -> Option<RuleId> {
        let (layouts, extents) = (self.grammar.cfg.layouts(), self.extents());
        let Stored::Logged(mut record) = parent.node.stored() else { return None };
        let Recorded::Rule(rule) = self.arena.log[record].read() else { return None };
        if !layouts[rule].is_fixed || parent.mark.revealed {
            return None;
        }
        let (before, mut end) = (out.len(), parent.end);
        let (mut slots, mut inherited) = (&*layouts[rule].slots, Mark::default());
        // What is left of the rules whose operands are being opened.
        let mut outer = SmallVec::<[(&[Slot], Mark); 4]>::new();
        loop {
            let Some((&Slot { symbol, mark, placement }, rest)) = slots.split_last() else {
                let Some(resumed) = outer.pop() else { return Some(rule) };
                (slots, inherited) = resumed;
                continue;
            };
            slots = rest;
            let mark = Mark { field: mark.within(inherited).field, ..Mark::default() };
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
                    Recorded::Rule(inner) if layouts[inner].is_fixed => &layouts[inner],
                    _ => {
                        out.truncate(before);
                        return None;
                    }
                };
                if placement == Placement::Spliced || inner.label.is_none() {
                    if !slots.is_empty() {
                        outer.push((slots, inherited));
                    }
                    slots = &inner.slots;
                    inherited = if placement == Placement::Spliced { inherited } else { mark };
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
