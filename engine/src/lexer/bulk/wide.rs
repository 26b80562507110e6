//! [`chunk::below`](super::chunk::below) and [`chunk::give`](super::chunk::give) for processors
//! with AVX-512, which can pack the bytes that a mask picks in one step.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::chunk::{CHUNK, Chunk};
use super::restarts::{Restarts, Row};
use crate::grammar::TermId;
use crate::lexer::span::{Batch, TokenSpan};

/// The tokens that one vector holds.
const GROUP: usize = 16;

#[inline]
#[target_feature(enable = "avx512bw")]
pub(crate) fn below(rows: &[Row; CHUNK], bound: Row) -> u64 {
    // SAFETY: both are plain numbers, of one size.
    let halves: [__m512i; 2] = unsafe { transmute(*rows) };
    let half = |index: usize| {
        u64::from(_mm512_cmplt_epu16_mask(halves[index], _mm512_set1_epi16(bound as i16)))
    };
    half(0) | half(1) << 32
}

#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi2,bmi2,popcnt")]
pub(crate) fn give(chunk: Chunk, table: &Restarts, batch: &mut Batch) {
    let Chunk { at, start, ends, given, before } = chunk;
    let offsets: [u8; CHUNK] = std::array::from_fn(|index| index as u8);
    let pairs: [u32; 2 * GROUP] =
        std::array::from_fn(|index| (index / 2 + index % 2 * GROUP) as u32);
    // SAFETY: in each, both are plain numbers, of one size.
    let rows: [__m512i; 2] = unsafe { transmute(*before) };
    let offsets: __m512i = unsafe { transmute(offsets) };
    let pairs: [__m512i; 2] = unsafe { transmute(pairs) };
    // Every end but the last starts the next match. The first match, if given, started earlier.
    let picked = _pext_u64(given, ends);
    let later_starts = _mm512_maskz_compress_epi8(_pdep_u64(picked >> 1, ends), offsets);
    let mut starts = _mm512_maskz_expand_epi8(!(picked & 1), later_starts);
    let mut ends = _mm512_maskz_compress_epi8(given, offsets);
    let mut started_earlier = (picked & 1) as u16;

    let count = given.count_ones() as usize;
    batch.kinds.reserve(CHUNK);
    batch.spans.reserve(CHUNK);
    let kinds = batch.kinds.spare_capacity_mut()[..CHUNK].as_chunks_mut::<GROUP>().0;
    let spans = batch.spans.spare_capacity_mut()[..CHUNK].as_chunks_mut::<GROUP>().0;
    for (kinds, spans) in kinds.iter_mut().zip(spans).take(count.div_ceil(GROUP)) {
        let widened = |bytes| _mm512_cvtepu8_epi32(_mm512_castsi512_si128(bytes));
        let placed = |bytes| _mm512_add_epi32(widened(bytes), _mm512_set1_epi32(at as i32));
        let first = _mm512_mask_set1_epi32(placed(starts), started_earlier, start as i32);
        let pair = |index: usize| _mm512_permutex2var_epi32(first, pairs[index], placed(ends));
        let row = _mm512_maskz_permutex2var_epi16(0x5555_5555, rows[0], widened(ends), rows[1]);
        let row = _mm512_min_epu32(row, _mm512_set1_epi32(table.kinds.len() as i32 - 1));
        // SAFETY: no index passes the last kind. A kind is a `u32`, a span is two, and each group has
        // room for as many as a vector holds.
        unsafe {
            let found = _mm512_i32gather_epi32::<{ size_of::<TermId>() as i32 }>(
                row,
                table.kinds.as_ptr().cast(),
            );
            kinds
                .as_mut_ptr()
                .cast::<[TermId; GROUP]>()
                .write(transmute::<__m512i, [TermId; GROUP]>(found));
            spans.as_mut_ptr().cast::<[TokenSpan; GROUP]>().write(transmute::<
                [__m512i; 2],
                [TokenSpan; GROUP],
            >([
                pair(0),
                pair(1),
            ]));
        }
        let next_group = |bytes| _mm512_alignr_epi32::<{ GROUP as i32 / 4 }>(bytes, bytes);
        (starts, ends, started_earlier) = (next_group(starts), next_group(ends), 0);
    }
    // SAFETY: whole groups were written, with at least `count` elements of each.
    unsafe {
        batch.kinds.set_len(batch.kinds.len() + count);
        batch.spans.set_len(batch.spans.len() + count);
    }
}
