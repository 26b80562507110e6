//! Sets stored once each. A grammar has few different lookahead sets, however many items carry
//! them, so most unions are of equal ids and cost nothing.

use std::ops::Index;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::set::{BitSet, Member};
use super::{Lists, components};
use crate::ids::index_type;
use crate::limits::{Halt, Limit, Limits};

index_type!(
    /// A set in a [`SetPool`]. Equal sets have equal ids.
    SetId
);

impl SetId {
    pub(crate) const EMPTY: SetId = SetId(0);
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "stored", serde(bound = "T: Member"))]
pub(crate) struct SetPool<T> {
    sets: IndexSet<BitSet<T>, FxBuildHasher>,
    #[cfg_attr(feature = "stored", serde(skip))]
    intersections: FxHashMap<(SetId, SetId), SetId>,
    bytes: usize,
    /// Scratch for `union`: the different operands, a mark on each, and all-zero words.
    operands: Vec<SetId>,
    is_operand: Vec<bool>,
    dense: Vec<u64>,
}

impl<T: Member> SetPool<T> {
    pub(crate) fn new() -> Self {
        let sets = IndexSet::from_iter([BitSet::default()]);
        SetPool {
            sets,
            intersections: FxHashMap::default(),
            bytes: 0,
            operands: Vec::new(),
            is_operand: vec![false],
            dense: Vec::new(),
        }
    }

    pub(crate) fn of(&mut self, members: impl IntoIterator<Item = T>) -> SetId {
        self.intern(members.into_iter().collect())
    }

    pub(crate) fn intersection(&mut self, a: SetId, b: SetId) -> SetId {
        if a == b || a == SetId::EMPTY || b == SetId::EMPTY {
            return a.min(b);
        }
        if let Some(&known) = self.intersections.get(&(a, b)) {
            return known;
        }
        let both = self.intern(self[a].intersection(&self[b]));
        self.intersections.insert((a, b), both);
        self.bytes += size_of::<[SetId; 3]>();
        both
    }

    pub(crate) fn union(&mut self, sets: impl IntoIterator<Item = SetId>) -> SetId {
        self.operands.clear();
        for set in sets.into_iter().filter(|&set| set != SetId::EMPTY) {
            if !std::mem::replace(&mut self.is_operand[set.index()], true) {
                self.operands.push(set);
            }
        }
        self.operands.iter().for_each(|set| self.is_operand[set.index()] = false);
        match self.operands[..] {
            [] => SetId::EMPTY,
            [only] => only,
            _ => self.unite_operands(),
        }
    }

    /// Grows each node's set by those of all nodes that it reaches: the `digraph` procedure of
    /// DeRemer and Pennello, with one union for each component.
    pub(crate) fn propagate(
        &mut self,
        graph: &Lists<u32>,
        sets: &mut [SetId],
        limits: &Limits,
    ) -> Result<(), Halt> {
        for members in components(graph).iter() {
            let reached = members.iter().flat_map(|&member| &graph[member as usize]);
            let all = self.union(members.iter().chain(reached).map(|&node| sets[node as usize]));
            members.iter().for_each(|&member| sets[member as usize] = all);
            limits.check(Limit::Memory, self.bytes, "the lookahead sets")?;
        }
        Ok(())
    }

    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }

    fn unite_operands(&mut self) -> SetId {
        let mut all = BitSet::default();
        for set in &self.operands {
            for &(position, word) in &self.sets[set.index()].words {
                let dense = &mut self.dense[position as usize];
                if *dense == 0 {
                    all.words.push((position, 0));
                }
                *dense |= word;
            }
        }
        all.words.sort_unstable();
        for (position, word) in &mut all.words {
            *word = std::mem::take(&mut self.dense[*position as usize]);
        }
        self.intern(all)
    }

    fn intern(&mut self, set: BitSet<T>) -> SetId {
        let width = set.words.last().map_or(0, |&(position, _)| position as usize + 1);
        let bytes = size_of::<BitSet<T>>() + set.words.capacity() * size_of::<(u32, u64)>();
        let (index, new) = self.sets.insert_full(set);
        if new {
            self.bytes += bytes;
            self.is_operand.push(false);
            self.dense.resize(self.dense.len().max(width), 0);
        }
        SetId::new(index)
    }
}

impl<T> Index<SetId> for SetPool<T> {
    type Output = BitSet<T>;

    #[inline]
    fn index(&self, id: SetId) -> &BitSet<T> {
        &self.sets[id.index()]
    }
}
