//! A map from two indices to a small value, emptied in constant time.
//!
//! The general parsers need a fresh map for every token, and mostly put a handful of entries in it.

#[derive(Clone, Copy)]
struct Slot<V> {
    key: (u32, u32),
    /// The slot is in use if this is the map's own.
    generation: u32,
    value: V,
}

pub(super) struct PairMap<V> {
    slots: Vec<Slot<V>>,
    generation: u32,
    len: usize,
}

impl<V: Copy + Default> PairMap<V> {
    pub(super) fn new() -> Self {
        PairMap { slots: Self::free_slots(64), generation: 1, len: 0 }
    }

    fn free_slots(count: usize) -> Vec<Slot<V>> {
        vec![Slot { key: (0, 0), generation: 0, value: V::default() }; count]
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        self.len = 0;
        self.generation = self.generation.checked_add(1).unwrap_or_else(|| {
            self.slots = Self::free_slots(self.slots.len());
            1
        });
    }

    /// The value for `key`, and whether `make` has just made it.
    #[inline(always)]
    pub(super) fn get_or(&mut self, key: (u32, u32), make: impl FnOnce() -> V) -> (V, bool) {
        let at = self.find(key);
        if self.slots[at].generation == self.generation {
            return (self.slots[at].value, false);
        }
        let value = make();
        self.slots[at] = Slot { key, generation: self.generation, value };
        self.len += 1;
        if self.len * 4 > self.slots.len() {
            self.grow();
        }
        (value, true)
    }

    #[inline(always)]
    fn find(&self, key: (u32, u32)) -> usize {
        let mixed = (u64::from(key.0) << 32 | u64::from(key.1)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let mut at = (mixed >> (self.slots.len().leading_zeros() + 1)) as usize;
        loop {
            at &= self.slots.len() - 1;
            let slot = &self.slots[at];
            if slot.generation != self.generation || slot.key == key {
                return at;
            }
            at += 1;
        }
    }

    #[cold]
    fn grow(&mut self) {
        let larger = Self::free_slots(self.slots.len() * 2);
        for slot in std::mem::replace(&mut self.slots, larger) {
            if slot.generation == self.generation {
                let at = self.find(slot.key);
                self.slots[at] = slot;
            }
        }
    }
}
