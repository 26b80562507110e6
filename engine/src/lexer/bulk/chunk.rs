//! The tokens that end in 64 bytes, written out from bit masks.

use std::hint::select_unpredictable;

use super::masks::CHUNK;
use super::restarts::{Restarts, Row};
use crate::lexer::span::{Batch, TokenSpan};

pub(crate) struct Chunk<'a> {
    /// The position of its first byte.
    pub(crate) at: u32,
    /// Where the match starts that is under way before it.
    pub(crate) start: u32,
    /// A match ends before each of these bytes.
    pub(crate) ends: u64,
    /// Those of `ends` whose match is not skipped.
    pub(crate) given: u64,
    /// The row before each byte.
    pub(crate) before: &'a [Row; CHUNK],
}

#[inline(always)]
pub(crate) fn give(chunk: Chunk, table: &Restarts, batch: &mut Batch) {
    let Chunk { at, start, ends, mut given, before } = chunk;
    batch.kinds.reserve(CHUNK);
    batch.spans.reserve(CHUNK);
    let room = batch.kinds.spare_capacity_mut().iter_mut().zip(batch.spans.spare_capacity_mut());
    let mut count = 0;
    for (kind, span) in room {
        if given == 0 {
            break;
        }
        let (end, earlier) = (given.trailing_zeros(), ends & !given & (given - 1));
        let start = select_unpredictable(earlier == 0, start, at + (earlier | 1).ilog2());
        kind.write(table.kinds[usize::from(before[end as usize])]);
        span.write(TokenSpan { start, end: at + end });
        given &= given - 1;
        count += 1;
    }
    // SAFETY: so many spare elements of each were written.
    unsafe {
        batch.kinds.set_len(batch.kinds.len() + count);
        batch.spans.set_len(batch.spans.len() + count);
    }
}
