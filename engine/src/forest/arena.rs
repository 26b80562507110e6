//! The storage of the shared packed parse forest (SPPF), which every parser appends to.
//!
//! A rule tells where its terminals stand, so only its *operands* are stored: the non-terminals,
//! and yacc's `error`. A node holds its width in tokens but no position; queries carry positions
//! down from the root, so one empty node can serve everywhere. Where readings may cut the text in
//! several ways, a token can be wider than one position, so shared nodes store each as a *leaf*.
//!
//! Deterministic parsing writes a post-order *log* of four bytes a reduction. General parsing
//! writes *shared* nodes, binarised into symbol nodes and intermediate nodes, whose first
//! alternative is inline; each further one is a twelve-byte *packed* node. The log and the shared
//! nodes may refer to each other.

use rustc_hash::FxHashMap;

use crate::grammar::{self, Cfg, RuleId, Symbol};
use crate::lexer::{Cut, TokenSpan};
use crate::limits::{Halt, Limit, LimitError, Limits};

use super::pages::reserve_large;

const TOP_BIT: u32 = 1 << 31;
const SECOND_BIT: u32 = 1 << 30;
const NO_PACKED: u32 = u32::MAX;
/// Indices stay this far below the tag bits, so that no step between two checks can reach them.
const MOST_ENTRIES: usize = (TOP_BIT - SECOND_BIT / 2) as usize;

/// A record of the log, a shared node, or nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct NodeRef(u32);

pub(crate) enum Stored {
    Nothing,
    Logged(usize),
    Shared(usize),
}

impl NodeRef {
    pub(crate) const NONE: NodeRef = NodeRef(u32::MAX);
    /// On the left of a packed node: the right is the same symbol's node for another rule.
    const OTHER_RULE: NodeRef = NodeRef(u32::MAX - 1);
    /// On the left of the newest packed node: the right has the readings that disambiguation left.
    const SUPERSEDED: NodeRef = NodeRef(u32::MAX - 2);

    #[inline]
    pub(crate) fn logged(record: usize) -> Self {
        NodeRef(record as u32 | TOP_BIT)
    }

    #[inline]
    pub(crate) fn shared(index: usize) -> Self {
        NodeRef(index as u32)
    }

    #[inline]
    pub(crate) fn stored(self) -> Stored {
        match self.0 {
            u32::MAX => Stored::Nothing,
            bits if bits & TOP_BIT != 0 => Stored::Logged((bits ^ TOP_BIT) as usize),
            bits => Stored::Shared(bits as usize),
        }
    }

    /// The index of a node that is known to be shared.
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// One entry of the log.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Record(u32);

pub(crate) enum Recorded {
    /// A reduction, whose operands are the subtrees just before it.
    Rule(RuleId),
    /// A shared node. It is only ever the first record of a subtree.
    Graft(NodeRef),
    /// An `error` token, by its index in [`Arena::skips`].
    Skip(usize),
}

impl Record {
    #[inline]
    pub(crate) fn rule(rule: RuleId) -> Self {
        Record(rule.0)
    }

    pub(crate) fn graft(node: NodeRef) -> Self {
        Record(node.0 | TOP_BIT)
    }

    pub(crate) fn skip(index: usize) -> Self {
        Record(index as u32 | SECOND_BIT)
    }

    #[inline]
    pub(crate) fn read(self) -> Recorded {
        match self.0 {
            bits if bits & TOP_BIT != 0 => Recorded::Graft(NodeRef(bits ^ TOP_BIT)),
            bits if bits & SECOND_BIT != 0 => Recorded::Skip((bits ^ SECOND_BIT) as usize),
            bits => Recorded::Rule(RuleId(bits)),
        }
    }
}

/// What a subtree of the log covers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    pub(crate) first_record: u32,
    pub(crate) width: u32,
}

/// What a shared node stands for: a rule, or a run of some rule's operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Label(u32);

impl Label {
    /// A node that has no alternative yet.
    const VACANT: Label = Label(TOP_BIT - 1);
    /// A token.
    pub(crate) const LEAF: Label = Label(TOP_BIT - 2);

    #[inline]
    pub(crate) fn rule(rule: RuleId) -> Self {
        Label(rule.0)
    }

    /// Two or more neighbouring operands. Such a node's width leaves out the terminals between them.
    #[inline]
    pub(crate) fn intermediate(operands: u32) -> Self {
        Label(operands | TOP_BIT)
    }

    /// An entry of [`Arena::flat_rules`].
    pub(super) fn flat(index: usize) -> Self {
        Label(index as u32 | SECOND_BIT)
    }

    #[inline]
    pub(crate) fn as_intermediate(self) -> Option<u32> {
        (self.0 & TOP_BIT != 0).then_some(self.0 ^ TOP_BIT)
    }

    #[inline]
    pub(crate) fn as_rule(self) -> Option<RuleId> {
        (self.0 < SECOND_BIT).then_some(RuleId(self.0))
    }

    pub(super) fn flat_index(self) -> usize {
        (self.0 ^ SECOND_BIT) as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Shared {
    pub(crate) label: Label,
    pub(crate) width: u32,
    pair: Pair,
    more: u32,
}

/// The operands of the left, then those of the right. Either may be an intermediate node, or nothing.
pub(crate) type Pair = [NodeRef; 2];

#[derive(Clone, Copy, Debug)]
struct Packed {
    pair: Pair,
    next: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Arena {
    /// As in a [`TokenList`](crate::lexer::TokenList).
    pub(crate) spans: Vec<TokenSpan>,
    pub(crate) cuts: Vec<Cut>,
    pub(crate) log: Vec<Record>,
    pub(crate) skips: Vec<Extent>,
    pub(crate) nodes: Vec<Shared>,
    packed: Vec<Packed>,
    /// Readings whose spliced children are already flattened, as a filter keeps them.
    pub(super) flat_rules: Vec<FlatRule>,
    /// What chose, for each node that is [superseded](Self::supersede).
    pub(super) preferences: FxHashMap<NodeRef, Preference>,
    /// Queries see only this many packed nodes: the forest as it was at an earlier step.
    pub(crate) visible_packed: Option<u32>,
}

#[derive(Clone, Debug)]
pub(super) struct FlatRule {
    pub(super) rule: RuleId,
    pub(super) symbols: Vec<Symbol>,
    pub(super) marks: Vec<grammar::Mark>,
    pub(super) spliced: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Preference {
    Rank,
    Weight,
    Longest,
}

/// A size of the arena, to go back to.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    nodes: usize,
    packed: usize,
}

impl Arena {
    pub(crate) fn over(spans: Vec<TokenSpan>, cuts: Vec<Cut>) -> Self {
        Arena { spans, cuts, ..Arena::default() }
    }

    pub(crate) fn leaf(&mut self, width: u32) -> NodeRef {
        self.push(Label::LEAF, width, [NodeRef::NONE; 2])
    }

    /// Whether every symbol of `node` is an operand.
    #[inline]
    pub(crate) fn stores_tokens(&self, cfg: &Cfg, node: NodeRef) -> bool {
        cfg.stores_tokens() && matches!(node.stored(), Stored::Shared(_))
    }

    #[inline]
    pub(crate) fn push(&mut self, label: Label, width: u32, pair: Pair) -> NodeRef {
        reserve_large(&mut self.nodes, 1);
        self.nodes.push(Shared { label, width, pair, more: NO_PACKED });
        NodeRef::shared(self.nodes.len() - 1)
    }

    /// A node that others can refer to before it is [opened](Self::open), or includes another.
    pub(crate) fn reserve(&mut self, width: u32) -> NodeRef {
        self.push(Label::VACANT, width, [NodeRef::NONE; 2])
    }

    /// Gives `node` another alternative under its own label.
    #[inline]
    pub(crate) fn add(&mut self, node: NodeRef, pair: Pair) {
        let next = std::mem::replace(&mut self.nodes[node.index()].more, self.packed.len() as u32);
        reserve_large(&mut self.packed, 1);
        self.packed.push(Packed { pair, next });
    }

    /// Makes the readings of `group`, which no other node refers to, readings of `head` too.
    #[inline]
    pub(crate) fn include(&mut self, head: NodeRef, group: NodeRef) {
        self.add(head, [NodeRef::OTHER_RULE, group]);
    }

    /// Gives `head` its first alternative under `label`, and returns the node that takes the others.
    pub(crate) fn open(&mut self, head: NodeRef, label: Label, pair: Pair) -> NodeRef {
        let node = &mut self.nodes[head.index()];
        if node.label == Label::VACANT {
            (node.label, node.pair) = (label, pair);
            return head;
        }
        let width = node.width;
        let group = self.push(label, width, pair);
        self.include(head, group);
        group
    }

    /// Gives `head` all of `pairs` under a label that it does not have yet.
    pub(crate) fn add_group(
        &mut self,
        head: NodeRef,
        label: Label,
        pairs: impl IntoIterator<Item = Pair>,
    ) {
        let mut pairs = pairs.into_iter();
        if let Some(first) = pairs.next() {
            let group = self.open(head, label, first);
            pairs.for_each(|pair| self.add(group, pair));
        }
    }

    /// From now on `head` has the readings of `winners` alone. It may gain no others.
    pub(crate) fn supersede(&mut self, head: NodeRef, winners: NodeRef, by: Preference) {
        self.preferences.entry(head).or_insert(by);
        self.add(head, [NodeRef::SUPERSEDED, winners]);
    }

    /// The node that holds the readings of `head`.
    #[inline]
    fn current(&self, head: NodeRef) -> NodeRef {
        match self.packed_pairs(head).next() {
            Some([NodeRef::SUPERSEDED, winners]) => winners,
            _ => head,
        }
    }

    /// The one alternative of a rule with these operands, with intermediate nodes if it has over two.
    #[inline]
    pub(crate) fn chain(&mut self, operands: &[(NodeRef, u32)]) -> Pair {
        let Some(((first, _), rest)) = operands.split_first() else { return [NodeRef::NONE; 2] };
        let (mut tail, mut tail_width) = rest.last().copied().unwrap_or((NodeRef::NONE, 0));
        for (&(operand, width), count) in rest.iter().rev().skip(1).zip(2..) {
            tail_width += width;
            tail = self.push(Label::intermediate(count), tail_width, [operand, tail]);
        }
        [*first, tail]
    }

    #[inline]
    pub(crate) fn node(&self, node: NodeRef) -> &Shared {
        &self.nodes[node.index()]
    }

    /// The node that a record stands for.
    #[inline]
    pub(crate) fn at_record(&self, record: usize) -> NodeRef {
        match self.log[record].read() {
            Recorded::Graft(node) => node,
            _ => NodeRef::logged(record),
        }
    }

    /// How many operands a side of a pair holds.
    pub(crate) fn operand_count(&self, node: NodeRef) -> u32 {
        match node.stored() {
            Stored::Nothing => 0,
            Stored::Logged(_) => 1,
            Stored::Shared(index) => self.nodes[index].label.as_intermediate().unwrap_or(1),
        }
    }

    fn packed_pairs(&self, node: NodeRef) -> impl Iterator<Item = Pair> {
        let visible_packed = self.visible_packed.unwrap_or(NO_PACKED);
        let link = |index: u32| (index != NO_PACKED).then_some(index);
        let next = move |&index: &u32| link(self.packed[index as usize].next);
        let visible = std::iter::successors(link(self.node(node).more), next);
        visible
            .filter(move |&index| index < visible_packed)
            .map(|index| self.packed[index as usize].pair)
    }

    /// The alternatives of a shared node under its own label.
    pub(crate) fn pairs(&self, node: NodeRef) -> impl Iterator<Item = Pair> {
        let own = self.node(node);
        let inline = (own.label != Label::VACANT).then_some(own.pair);
        inline.into_iter().chain(self.packed_pairs(node).filter(|p| p[0] != NodeRef::OTHER_RULE))
    }

    /// The node's only alternative, if it has just one.
    #[inline]
    pub(crate) fn sole(&self, node: NodeRef) -> Option<(Label, Pair)> {
        let (own, mut packed) = (self.node(node), self.packed_pairs(node));
        match packed.next() {
            None => (own.label != Label::VACANT).then_some((own.label, own.pair)),
            Some([NodeRef::SUPERSEDED, winners]) => self.sole(winners),
            Some([_, group]) if own.label == Label::VACANT && packed.next().is_none() => {
                self.sole(group)
            }
            Some(_) => None,
        }
    }

    /// One node for each rule of a shared node: the last included comes first, and the node itself last.
    pub(crate) fn groups(&self, head: NodeRef) -> impl Iterator<Item = NodeRef> {
        let head = self.current(head);
        let included = self.packed_pairs(head).filter(|pair| pair[0] == NodeRef::OTHER_RULE);
        included.map(|pair| pair[1]).chain((self.node(head).label != Label::VACANT).then_some(head))
    }

    /// The alternatives of a shared node under all of its rules.
    pub(crate) fn all_pairs(&self, head: NodeRef) -> impl Iterator<Item = Pair> {
        self.groups(head).flat_map(|group| self.pairs(group))
    }

    pub(crate) fn packed_len(&self) -> usize {
        self.packed.len()
    }

    pub(crate) fn mark(&self) -> Mark {
        Mark { nodes: self.nodes.len(), packed: self.packed.len() }
    }

    /// Forgets the nodes made since `mark`. No older node may have gained an alternative.
    pub(crate) fn rewind(&mut self, mark: Mark) {
        self.nodes.truncate(mark.nodes);
        self.packed.truncate(mark.packed);
    }

    /// An empty arena that keeps this one's memory.
    pub(crate) fn emptied(self) -> Self {
        let Arena { mut spans, mut log, mut nodes, mut packed, .. } = self;
        spans.clear();
        log.clear();
        nodes.clear();
        packed.clear();
        Arena { spans, log, nodes, packed, ..Arena::default() }
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.spans[..])
            + size_of_val(&self.cuts[..])
            + size_of_val(&self.log[..])
            + size_of_val(&self.nodes[..])
            + size_of_val(&self.packed[..])
    }

    /// Fails if the arena and `other_bytes` pass the memory limit, or if the work was cancelled.
    pub(crate) fn check(&self, limits: &Limits, other_bytes: usize) -> Result<(), Halt> {
        if self.log.len().max(self.nodes.len()).max(self.packed.len()) > MOST_ENTRIES {
            let full = LimitError::new(Limit::Memory, self.bytes() as u64, "the forest");
            return Err(Halt::Limit(full.with_advice("no forest can be larger: split the input")));
        }
        limits.check(Limit::Memory, self.bytes() + other_bytes, "the forest")
    }
}
