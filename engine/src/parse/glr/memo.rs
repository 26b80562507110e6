//! Where the edges of a wide vertex have led before, in the present round.
//!
//! A highly ambiguous parse spends nearly all its time on edges that lead to a vertex already
//! visited with the same item. Here that is one load, in a table for the item.

use super::VertexId;

const CELLS: usize = 2048;
/// Items share tables past this many, so that their size is bounded.
const TABLES: usize = 64;

#[derive(Clone, Copy, Default)]
struct Cell {
    /// No round has the number 0.
    round_and_key: u64,
    vertex: u32,
    slot: u32,
}

#[derive(Default)]
pub(super) struct Memo {
    round: u32,
    tables: Vec<Option<Box<[Cell; CELLS]>>>,
}

/// The part of a [`Memo`] for one item.
pub(super) struct Table<'a> {
    cells: &'a mut [Cell; CELLS],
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
        let cells = table.get_or_insert_with(|| Box::new([Cell::default(); CELLS]));
        Table { cells, round_and_key: u64::from(self.round) << 32 | u64::from(key) }
    }
}

impl Table<'_> {
    /// The slot that was noted for the vertex, unless another has taken its place.
    #[inline(always)]
    pub(super) fn slot(&self, vertex: VertexId) -> Option<u32> {
        let cell = self.cells[vertex.index() % CELLS];
        (cell.round_and_key == self.round_and_key && cell.vertex == vertex.0).then_some(cell.slot)
    }

    #[inline]
    pub(super) fn note(&mut self, vertex: VertexId, slot: u32) {
        self.cells[vertex.index() % CELLS] =
            Cell { round_and_key: self.round_and_key, vertex: vertex.0, slot };
    }
}
