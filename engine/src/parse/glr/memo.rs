//! Where the edges of a wide vertex have led before, in the present round.
//!
//! A highly ambiguous parse spends nearly all its time on edges that lead to a vertex already
//! visited with the same item. Here that is one load, in a table for the item.

use super::VertexId;

/// 32 KiB for each item, which stays in the first-level cache.
const ENTRIES: usize = 2048;
/// Items share tables past this many, so that their size is bounded.
const TABLES: usize = 64;

#[derive(Clone, Copy, Default)]
struct Entry {
    /// No round has the number 0.
    round_and_key: u64,
    vertex: u32,
    slot: u32,
}

#[derive(Default)]
pub(super) struct Memo {
    round: u32,
    tables: Vec<Option<Box<[Entry; ENTRIES]>>>,
}

/// The part of a [`Memo`] for one item.
pub(super) struct Table<'a> {
    entries: &'a mut [Entry; ENTRIES],
    round_and_key: u64,
}

impl Memo {
    pub(super) fn next_round(&mut self) {
        self.round = self.round.checked_add(1).unwrap_or_else(|| {
            self.tables.clear();
            1
        });
    }

    #[inline]
    pub(super) fn table(&mut self, key: u32) -> Table<'_> {
        self.tables.resize(TABLES, None);
        let table = &mut self.tables[key as usize % TABLES];
        let entries = table.get_or_insert_with(|| Box::new([Entry::default(); ENTRIES]));
        Table { entries, round_and_key: u64::from(self.round) << 32 | u64::from(key) }
    }
}

impl Table<'_> {
    /// The slot that was noted for the vertex, unless another has taken its place.
    #[inline(always)]
    pub(super) fn slot(&self, vertex: VertexId) -> Option<u32> {
        let entry = self.entries[vertex.index() % ENTRIES];
        (entry.round_and_key == self.round_and_key && entry.vertex == vertex.0)
            .then_some(entry.slot)
    }

    #[inline]
    pub(super) fn note(&mut self, vertex: VertexId, slot: u32) {
        self.entries[vertex.index() % ENTRIES] =
            Entry { round_and_key: self.round_and_key, vertex: vertex.0, slot };
    }
}
