//! The visits of one tree, from the left.

use super::arena::{Extent, NodeRef, Record, Recorded, Stored};
use super::choices::Choices;
use super::sppf::Placed;
use super::{Forest, Node};
use crate::grammar::slots::{Placement, RuleShape, RuleShapes, Slot};
use crate::grammar::{FieldId, Mark, Rule, RuleId};

/// One step of a [`Tree::walk`](super::Tree::walk).
#[derive(Clone, Copy, Debug)]
pub enum Visit<'f> {
    /// A non-terminal begins, read by this rule.
    Enter(Node<'f>, Rule<'f>),
    /// A leaf.
    Token(Node<'f>),
    /// The innermost non-terminal that began ends.
    Leave,
}

/// Walks the tree that `choose` picks: it is given a node, the node's choices and a point in them.
pub(super) fn walk<'f>(
    root: Node<'f>,
    mut choose: impl FnMut(Placed, &Choices, usize) -> usize,
) -> impl Iterator<Item = Visit<'f>> {
    walk_by(root, false, move |node, out| {
        root.forest.read(node, out, |choices, point| choose(node, choices, point))
    })
}

/// `read` appends a node's children, last first. With `reads_all`, it is asked of every node.
#[inline]
pub(super) fn walk_by<'f>(
    root: Node<'f>,
    reads_all: bool,
    read: impl FnMut(Placed, &mut Vec<Placed>) -> Option<RuleId>,
) -> impl Iterator<Item = Visit<'f>> {
    let (forest, shapes) = (root.forest, root.forest.cfg().shapes());
    Walk {
        forest,
        shapes,
        log: &forest.sppf.arena.log,
        extents: forest.sppf.extents(),
        opens_all: shapes.are_fixed && forest.sppf.arena.nodes.is_empty(),
        reads_all,
        frame: Frame { listed: 1, ..Frame::default() },
        outer: Vec::new(),
        operands: Vec::new(),
        listed: vec![root.placed],
        read,
    }
}

/// A node of the log is mostly read straight from the shape of its rule. Any other has its children listed.
struct Walk<'f, R> {
    forest: &'f Forest<'f>,
    shapes: &'f RuleShapes,
    log: &'f [Record],
    extents: &'f [Extent],
    /// Whatever is spliced or inlined can be read from its shape too.
    opens_all: bool,
    reads_all: bool,
    frame: Frame<'f>,
    outer: Vec<Frame<'f>>,
    /// The records of the operands and the listed children that are still to come, the next one last.
    operands: Vec<u32>,
    listed: Vec<Placed>,
    read: R,
}

/// What is left of an open node.
#[derive(Clone, Copy, Default)]
struct Frame<'f> {
    slots: &'f [Slot],
    /// Where the next slot starts.
    position: u32,
    inherited: FieldId,
    listed: u32,
    /// It is spliced or inlined, and so neither entered nor left.
    is_silent: bool,
}

impl<'f, R> Walk<'f, R> {
    #[inline(always)]
    fn open(&mut self, shape: &'f RuleShape, mut record: usize, frame: Frame<'f>) {
        for _ in 0..shape.operands {
            self.operands.push(record as u32 - 1);
            record = self.extents[record - 1].first_record as usize;
        }
        self.outer.push(std::mem::replace(&mut self.frame, Frame { slots: &shape.slots, ..frame }));
    }
}

impl<'f, R: FnMut(Placed, &mut Vec<Placed>) -> Option<RuleId>> Iterator for Walk<'f, R> {
    type Item = Visit<'f>;

    #[inline(always)]
    fn next(&mut self) -> Option<Visit<'f>> {
        let placed = loop {
            let frame = &mut self.frame;
            let Some((slot, rest)) = frame.slots.split_first() else {
                if frame.listed > 0 {
                    frame.listed -= 1;
                    break self.listed.pop()?;
                } else if !std::mem::replace(frame, self.outer.pop()?).is_silent {
                    return Some(Visit::Leave);
                }
                continue;
            };
            let field = slot.field(frame.inherited);
            let (symbol, start, mark) =
                (slot.symbol, frame.position, Mark { field, ..Mark::default() });
            (frame.slots, frame.position) = (rest, start + 1);
            if slot.placement == Placement::Token {
                let token = Placed { node: NodeRef::NONE, symbol, start, end: start + 1, mark };
                return Some(Visit::Token(self.forest.node(token)));
            } else if slot.placement == Placement::HiddenToken {
                continue;
            }
            let record = self.operands.pop()? as usize;
            let end = start + self.extents[record].width;
            frame.position = end;
            let Recorded::Rule(rule) = self.log[record].read() else {
                break Placed {
                    node: self.forest.sppf.arena.at_record(record),
                    symbol,
                    start,
                    end,
                    mark,
                };
            };
            let (shape, placed) = (
                &self.shapes[rule],
                Placed { node: NodeRef::logged(record), symbol, start, end, mark },
            );
            let inner = Frame { position: start, ..Frame::default() };
            if slot.is_node(shape) {
                if !shape.is_flat && !self.opens_all {
                    break placed;
                }
                self.open(shape, record, inner);
                return Some(Visit::Enter(
                    self.forest.node(placed),
                    Rule::new(self.forest.cfg(), rule),
                ));
            }
            let inherited = slot.passed_field(frame.inherited);
            self.open(shape, record, Frame { inherited, is_silent: true, ..inner });
        };
        let node = self.forest.node(placed);
        if placed.is_token() {
            return Some(Visit::Token(node));
        }
        if let Stored::Logged(record) = placed.node.stored()
            && let Recorded::Rule(rule) = self.log[record].read()
            && (self.shapes[rule].is_flat || self.opens_all)
            && !(placed.mark.revealed || self.reads_all)
        {
            self.open(
                &self.shapes[rule],
                record,
                Frame { position: placed.start, ..Frame::default() },
            );
            return Some(Visit::Enter(node, Rule::new(self.forest.cfg(), rule)));
        }
        let before = self.listed.len();
        let Some(rule) = (self.read)(placed, &mut self.listed) else {
            return Some(Visit::Token(node));
        };
        let listed = (self.listed.len() - before) as u32;
        self.outer.push(std::mem::replace(&mut self.frame, Frame { listed, ..Frame::default() }));
        Some(Visit::Enter(node, Rule::new(self.forest.cfg(), rule)))
    }
}
