//! The SPPF as it is read: from stored operands to children with symbols and positions.

use std::hash::{Hash, Hasher};
use std::sync::{Mutex, OnceLock};

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::arena::{Arena, Extent, FlatRule, Label, NodeRef, Recorded, Stored};
use crate::grammar::{Cfg, Grammar, Mark, RuleId, Symbol};

/// A token or node at its place. Positions count tokens.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Placed {
    /// Nothing for a token.
    pub(crate) node: NodeRef,
    pub(crate) symbol: Symbol,
    pub(crate) start: u32,
    pub(crate) end: u32,
    /// What its parent's rule says of it. This is no part of its identity.
    pub(crate) mark: Mark,
}

impl PartialEq for Placed {
    fn eq(&self, other: &Self) -> bool {
        (self.node, self.symbol, self.start, self.end)
            == (other.node, other.symbol, other.start, other.end)
    }
}

impl Eq for Placed {}

impl Hash for Placed {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.node, self.symbol, self.start, self.end).hash(state);
    }
}

impl Placed {
    pub(crate) fn new(node: NodeRef, symbol: Symbol, start: u32, end: u32) -> Self {
        Placed { node, symbol, start, end, mark: Mark::default() }
    }
    #[inline]
    pub(crate) fn is_token(self) -> bool {
        matches!(self.symbol, Symbol::Term(_))
    }
}

/// The right side that a label stands for.
#[derive(Clone, Copy)]
pub(super) struct RightSide<'f> {
    pub(super) rule: RuleId,
    pub(super) symbols: &'f [Symbol],
    marks: &'f [Mark],
    pub(super) spliced: Option<usize>,
    /// Its terminals are operands too.
    stores_tokens: bool,
}

impl RightSide<'_> {
    fn mark(&self, dot: usize) -> Mark {
        self.marks.get(dot).copied().unwrap_or_default()
    }
}

type Operands = SmallVec<[NodeRef; 8]>;

/// Adds the extents of the records that have none yet.
fn index_log(cfg: &Cfg, arena: &Arena, extents: &mut Vec<Extent>) {
    super::pages::reserve_large(extents, arena.log.len() - extents.len());
    let shapes = cfg.shapes();
    // Most rules have at most one operand, and that is the record before.
    let mut last = extents.last().copied().unwrap_or(Extent { first_record: 0, width: 0 });
    for (record, entry) in arena.log.iter().enumerate().skip(extents.len()) {
        let alone = Extent { first_record: record as u32, width: 0 };
        last = match entry.read() {
            Recorded::Graft(node) => Extent { width: arena.node(node).width, ..alone },
            Recorded::Skip(index) => arena.skips[index],
            Recorded::Rule(rule) => {
                let shape = &shapes[rule];
                let mut extent = std::hint::select_unpredictable(shape.operands > 0, last, alone);
                for _ in 1..shape.operands {
                    let operand = extents[extent.first_record as usize - 1];
                    extent = Extent { width: extent.width + operand.width, ..operand };
                }
                Extent { width: extent.width + shape.slots.len() as u32 - shape.operands, ..extent }
            }
        };
        extents.push(last);
    }
}

/// An arena with the grammar that tells what its nodes mean.
pub(super) struct Sppf {
    pub(super) grammar: Grammar,
    pub(super) arena: Arena,
    pub(super) extents: OnceLock<Vec<Extent>>,
    /// Empty room for the extents, from an earlier parse.
    pub(super) spare_extents: Mutex<Vec<Extent>>,
}

impl Sppf {
    pub(super) fn new(grammar: &Grammar, arena: Arena) -> Self {
        Sppf {
            grammar: grammar.clone(),
            arena,
            extents: OnceLock::new(),
            spare_extents: Mutex::default(),
        }
    }

    pub(super) fn edit<T>(&mut self, change: impl FnOnce(&mut Arena) -> T) -> T {
        let result = change(&mut self.arena);
        if let Some(extents) = self.extents.get_mut() {
            index_log(&self.grammar.cfg, &self.arena, extents);
        }
        result
    }

    fn cfg(&self) -> &Cfg {
        &self.grammar.cfg
    }

    #[inline]
    pub(super) fn extents(&self) -> &[Extent] {
        self.extents.get_or_init(|| {
            let mut extents = self
                .spare_extents
                .lock()
                .map(|mut it| std::mem::take(&mut *it))
                .unwrap_or_default();
            index_log(self.cfg(), &self.arena, &mut extents);
            extents
        })
    }

    pub(crate) fn width(&self, node: NodeRef) -> u32 {
        match node.stored() {
            Stored::Nothing => 0,
            Stored::Logged(record) => self.extents()[record].width,
            Stored::Shared(index) => self.arena.nodes[index].width,
        }
    }

    /// The shared node that holds all the choices in `node`: itself, or the graft of its subtree.
    pub(super) fn shared_part(&self, node: NodeRef) -> Option<usize> {
        let node = match node.stored() {
            Stored::Logged(record) => {
                self.arena.at_record(self.extents()[record].first_record as usize)
            }
            _ => node,
        };
        match node.stored() {
            Stored::Shared(index) => Some(index),
            _ => None,
        }
    }

    pub(super) fn right_side(&self, label: Label) -> RightSide<'_> {
        let stores_tokens = self.cfg().stores_tokens();
        let Some(rule) = label.as_rule() else {
            let FlatRule { rule, symbols, marks, spliced } =
                &self.arena.flat_rules[label.flat_index()];
            return RightSide { rule: *rule, symbols, marks, spliced: *spliced, stores_tokens };
        };
        let production = &self.cfg().rules[rule];
        RightSide {
            rule,
            symbols: &production.rhs,
            marks: &production.marks,
            spliced: production.spliced,
            stores_tokens,
        }
    }

    /// Appends the children of a node that has one reading, last first and as trees show them.
    /// If it has several, appends nothing.
    pub(super) fn sole_reading(&self, parent: Placed, out: &mut Vec<Placed>) -> Option<RuleId> {
        let before = out.len();
        let rule = self.read_fixed(parent, out).or_else(|| self.shaped(parent, out, usize::MAX));
        if rule.is_none() {
            out.truncate(before);
        }
        rule
    }

    /// The children of a derivation, last first and with splices flattened. Stops early once `out` is longer than `limit`.
    pub(super) fn flatten(
        &self,
        parent: Placed,
        out: &mut Vec<Placed>,
        limit: usize,
    ) -> Option<RuleId> {
        let (mut pending, mut operands) = (SmallVec::<[(Placed, bool); 8]>::new(), Operands::new());
        let right_side = self.sole_operands(parent.node, &mut operands)?;
        if right_side.spliced.is_none() {
            let first = out.len();
            out.extend(self.children(right_side, parent.start, &mut operands));
            out[first..].reverse();
            return Some(right_side.rule);
        }
        let (mut opened, mut top_rule) = (Some((right_side, parent.start)), None);
        while let Some((right_side, start)) = opened.take() {
            if top_rule.is_none() && !self.is_link(&right_side) {
                top_rule = Some(right_side.rule);
            }
            for (dot, child) in self.children(right_side, start, &mut operands).enumerate() {
                pending.push((child, right_side.spliced == Some(dot)));
            }
            while opened.is_none()
                && out.len() <= limit
                && let Some((child, is_spliced)) = pending.pop()
            {
                match is_spliced {
                    true => {
                        opened = Some((self.sole_operands(child.node, &mut operands)?, child.start))
                    }
                    false => out.push(child),
                }
            }
        }
        top_rule
    }

    /// The children from the left, which use up `operands`.
    #[inline]
    fn children(
        &self,
        right_side: RightSide,
        mut end: u32,
        operands: &mut Operands,
    ) -> impl Iterator<Item = Placed> {
        right_side.symbols.iter().enumerate().map(move |(dot, &symbol)| {
            let is_stored = right_side.stores_tokens || self.cfg().is_operand(symbol);
            let node = if is_stored { operands.pop() } else { None };
            let start = end;
            end += node.map_or(1, |node| self.width(node));
            Placed {
                node: node.filter(|_| self.cfg().is_operand(symbol)).unwrap_or(NodeRef::NONE),
                symbol,
                start,
                end,
                mark: right_side.mark(dot),
            }
        })
    }

    /// Appends the operands of a node with one alternative, last first.
    fn sole_operands(&self, node: NodeRef, operands: &mut Operands) -> Option<RightSide<'_>> {
        if let Stored::Logged(mut record) = node.stored() {
            let Recorded::Rule(rule) = self.arena.log[record].read() else { return None };
            let right_side =
                RightSide { stores_tokens: false, ..self.right_side(Label::rule(rule)) };
            for _ in right_side.symbols.iter().filter(|&&symbol| self.cfg().is_operand(symbol)) {
                operands.push(self.arena.at_record(record - 1));
                record = self.extents()[record - 1].first_record as usize;
            }
            return Some(right_side);
        }
        let (label, pair) = self.arena.sole(node)?;
        let mut sides = Operands::from_slice(&pair);
        while let Some(side) = sides.pop() {
            match self.arena.operand_count(side) {
                0 => {}
                1 => operands.push(side),
                _ => sides.extend(self.arena.sole(side)?.1),
            }
        }
        Some(self.right_side(label))
    }

    /// For each rule of `parent`, in order: its right side, and every child that some reading has at each
    /// of its symbols. Children that meet end to start make a reading.
    pub(super) fn placements(&self, parent: Placed) -> Vec<(RightSide<'_>, Vec<Vec<Placed>>)> {
        if let Stored::Logged(_) = parent.node.stored() {
            let mut operands = Operands::new();
            let right_side = self.sole_operands(parent.node, &mut operands);
            operands.reverse();
            let place =
                |right_side| (right_side, self.place(right_side, parent.start, [&operands[..]]));
            return right_side.map(place).into_iter().collect();
        }
        let mut groups: Vec<NodeRef> = self.arena.groups(parent.node).collect();
        groups.sort_by_key(|&group| self.arena.node(group).label);
        let place = |group| {
            let right_side = self.right_side(self.arena.node(group).label);
            let pairs: Vec<_> = self.arena.pairs(group).collect();
            (right_side, self.place(right_side, parent.start, pairs.iter().map(|pair| &pair[..])))
        };
        groups.into_iter().map(place).collect()
    }

    /// Whether it only leads from one copy of a rule to another.
    #[inline]
    fn is_link(&self, right_side: &RightSide) -> bool {
        right_side.spliced == Some(0)
            && matches!(*right_side.symbols, [only] if self.cfg().original(only) != only)
    }

    /// The [placements](Self::placements) of `parent`, with each link between copies of a rule followed.
    pub(super) fn alternatives(&self, parent: Placed) -> Vec<(RightSide<'_>, Vec<Vec<Placed>>)> {
        let mut all = self.placements(parent);
        while let Some(link) = all.iter().position(|(right_side, _)| self.is_link(right_side)) {
            let copies = all.remove(link).1.concat();
            all.extend(copies.into_iter().flat_map(|copy| self.placements(copy)));
            all.sort_by_key(|(right_side, _)| self.cfg().rules[right_side.rule].span.start);
        }
        all
    }

    fn place<'a>(
        &self,
        right_side: RightSide,
        start: u32,
        alternatives: impl IntoIterator<Item = &'a [NodeRef]>,
    ) -> Vec<Vec<Placed>> {
        let mut found = self.operands_by_rank(alternatives).into_iter().peekable();
        let mut layers: Vec<Vec<Placed>> = Vec::new();
        let (mut rank, mut terminals) = (0, 0);
        for (dot, &symbol) in right_side.symbols.iter().enumerate() {
            let mark = right_side.mark(dot);
            let mut layer = Vec::new();
            let is_operand = self.cfg().is_operand(symbol);
            if is_operand || right_side.stores_tokens {
                while let Some((_, offset, node)) = found.next_if(|operand| operand.0 == rank) {
                    let start = start + terminals + offset;
                    let (end, node) =
                        (start + self.width(node), if is_operand { node } else { NodeRef::NONE });
                    layer.push(Placed { node, symbol, start, end, mark });
                }
                rank += 1;
            } else {
                let token =
                    |start| Placed { node: NodeRef::NONE, symbol, start, end: start + 1, mark };
                match layers.last() {
                    Some(before) => layer.extend(before.iter().map(|child| token(child.end))),
                    None => layer.push(token(start)),
                }
                terminals += 1;
            }
            layer.sort_by_key(|child| (child.start, child.end));
            layer.dedup_by_key(|child| (child.start, child.end));
            layers.push(layer);
        }
        layers
    }

    /// Each operand under `alternatives`, after the number and the width of the operands before it.
    fn operands_by_rank<'a>(
        &self,
        alternatives: impl IntoIterator<Item = &'a [NodeRef]>,
    ) -> Vec<(u32, u32, NodeRef)> {
        let spread = |sides: &[NodeRef], mut rank, mut offset, pending: &mut Vec<_>| {
            for &side in sides.iter().filter(|&&side| side != NodeRef::NONE) {
                pending.push((rank, offset, side));
                rank += self.arena.operand_count(side);
                offset += self.width(side);
            }
        };
        let (mut pending, mut found) = (Vec::new(), Vec::new());
        let mut seen = FxHashSet::default();
        alternatives.into_iter().for_each(|sides| spread(sides, 0, 0, &mut pending));
        while let Some(entry @ (rank, offset, node)) = pending.pop() {
            if self.arena.operand_count(node) == 1 {
                found.push(entry);
            } else if seen.insert(entry) {
                self.arena
                    .all_pairs(node)
                    .for_each(|pair| spread(&pair, rank, offset, &mut pending));
            }
        }
        found.sort();
        found
    }
}
