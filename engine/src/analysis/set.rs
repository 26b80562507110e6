//! A bit set that stores only its non-zero words, so its size follows its members and not the grammar.

use std::hash::Hash;
use std::marker::PhantomData;

use smallvec::SmallVec;

use crate::grammar::TermId;

/// What a [`BitSet`] can hold.
pub(crate) trait Member: Copy + Eq + Hash {
    fn from_bit(bit: u32) -> Self;
    fn bit(self) -> u32;
}

impl Member for TermId {
    fn from_bit(bit: u32) -> Self {
        TermId(bit)
    }

    fn bit(self) -> u32 {
        self.0
    }
}

impl Member for usize {
    fn from_bit(bit: u32) -> Self {
        bit as usize
    }

    fn bit(self) -> u32 {
        self as u32
    }
}

pub(crate) type TermSet = BitSet<TermId>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "stored", serde(bound = ""))]
pub(crate) struct BitSet<T> {
    /// Each non-zero word after its position, in rising order.
    pub(super) words: SmallVec<[(u32, u64); 2]>,
    member: PhantomData<T>,
}

impl<T> Default for BitSet<T> {
    fn default() -> Self {
        BitSet { words: SmallVec::new(), member: PhantomData }
    }
}

impl<T: Member> BitSet<T> {
    #[inline]
    pub(crate) fn contains(&self, member: T) -> bool {
        self.word(member.bit() / 64) >> (member.bit() % 64) & 1 == 1
    }

    pub(crate) fn len(&self) -> usize {
        self.words.iter().map(|(_, word)| word.count_ones() as usize).sum()
    }

    /// The members, in rising order.
    pub(crate) fn iter(&self) -> impl Iterator<Item = T> {
        self.words.iter().flat_map(|&(position, mut word)| {
            std::iter::from_fn(move || {
                let bit = (word != 0).then(|| position * 64 + word.trailing_zeros())?;
                word &= word - 1;
                Some(T::from_bit(bit))
            })
        })
    }

    pub(crate) fn intersection(&self, other: &Self) -> Self {
        let words = self.words.iter().map(|&(at, word)| (at, word & other.word(at)));
        BitSet { words: words.filter(|&(_, word)| word != 0).collect(), member: PhantomData }
    }

    #[inline]
    fn word(&self, position: u32) -> u64 {
        let found = self.words.binary_search_by_key(&position, |&(at, _)| at);
        found.map_or(0, |index| self.words[index].1)
    }
}

impl<T: Member> FromIterator<T> for BitSet<T> {
    fn from_iter<I: IntoIterator<Item = T>>(members: I) -> Self {
        let mut bits: SmallVec<[u32; 16]> = members.into_iter().map(T::bit).collect();
        bits.sort_unstable();
        let words = bits.chunk_by(|a, b| a / 64 == b / 64);
        let words =
            words.map(|bits| (bits[0] / 64, bits.iter().fold(0, |all, bit| all | 1 << (bit % 64))));
        BitSet { words: words.collect(), member: PhantomData }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn holds_members_far_apart() {
        let set: BitSet<usize> = [90_000, 63, 0, 64, 63].into_iter().collect();
        assert_eq!(set.iter().collect::<Vec<_>>(), [0, 63, 64, 90_000]);
        assert!(set.contains(90_000) && !set.contains(65) && !set.contains(128));
        let other = [64, 1, 500].into_iter().collect();
        assert_eq!(set.intersection(&other), [64].into_iter().collect());
    }
}
