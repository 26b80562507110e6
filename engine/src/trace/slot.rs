//! A step of the log in four bytes.

use crate::table::StateId;

const DETAILED: u32 = 1 << 31;
const WIDE: u32 = 1 << 30;
const REDUCES: u32 = 1 << 29;
const DISTANCE_BITS: u32 = 15;

/// A shift or a reduction on the plain stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Plain {
    pub(super) state: StateId,
    pub(super) reduces: bool,
    pub(super) below: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Slot(u32);

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Stored {
    Inline(Plain),
    /// The index of a plain step in a side table.
    Wide(usize),
    /// The index of a moment.
    Detailed(usize),
}

impl Slot {
    /// `None` if the state is too large, or the vertex below was made too long before `step`.
    #[inline]
    pub(super) fn inline(plain: Plain, step: u32) -> Option<Slot> {
        let distance = step - plain.below;
        let fits = plain.state.0 < REDUCES >> DISTANCE_BITS && distance < 1 << DISTANCE_BITS;
        let reduces = if plain.reduces { REDUCES } else { 0 };
        fits.then_some(Slot(reduces | plain.state.0 << DISTANCE_BITS | distance))
    }

    pub(super) fn wide(index: usize) -> Slot {
        Slot(WIDE | index as u32)
    }

    pub(super) fn detailed(index: usize) -> Slot {
        Slot(DETAILED | index as u32)
    }

    #[inline]
    pub(super) fn read(self, step: u32) -> Stored {
        match self.0 {
            bits if bits & DETAILED != 0 => Stored::Detailed((bits ^ DETAILED) as usize),
            bits if bits & WIDE != 0 => Stored::Wide((bits ^ WIDE) as usize),
            bits => Stored::Inline(Plain {
                state: StateId((bits & !REDUCES) >> DISTANCE_BITS),
                reduces: bits & REDUCES != 0,
                below: step - bits % (1 << DISTANCE_BITS),
            }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_fits_is_inline() {
        let read = |state, distance: u32| {
            let plain = Plain { state: StateId(state), reduces: true, below: 7 };
            Slot::inline(plain, 7 + distance)
                .map(|slot| slot.read(7 + distance) == Stored::Inline(plain))
        };
        assert_eq!(
            [read(16_383, 32_767), read(16_384, 1), read(1, 32_768)],
            [Some(true), None, None]
        );
    }
}
