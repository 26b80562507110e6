//! The tokens that end in 64 bytes: bit masks of their rows, by a processor's own instructions, and
//! the tokens written out from those.

use std::hint::select_unpredictable;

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

/// The rows that one mask covers.
pub(crate) const CHUNK: usize = u64::BITS as usize;

/// A bit for each row below `bound`. Rows and bound are below 2^15.
#[cfg(target_arch = "x86_64")]
#[inline]
pub(crate) fn below(rows: &[Row; CHUNK], bound: Row) -> u64 {
    use std::arch::x86_64::{
        _mm_cmplt_epi16, _mm_loadu_si128, _mm_movemask_epi8, _mm_packs_epi16, _mm_set1_epi16,
    };
    // SAFETY: every x86-64 has SSE2, and each load reads just the eight rows that it is given.
    let sixteen = |[low, high]: &[[Row; 8]; 2]| unsafe {
        let test = |rows: &[Row; 8]| {
            _mm_cmplt_epi16(_mm_loadu_si128(rows.as_ptr().cast()), _mm_set1_epi16(bound as i16))
        };
        _mm_movemask_epi8(_mm_packs_epi16(test(low), test(high))) as u64
    };
    rows.as_chunks().0.as_chunks().0.iter().rev().fold(0, |mask, rows| mask << 16 | sixteen(rows))
}

#[cfg(not(target_arch = "x86_64"))]
pub(crate) use below_anywhere as below;

#[cfg(any(test, not(target_arch = "x86_64")))]
#[inline]
pub(crate) fn below_anywhere(rows: &[Row; CHUNK], bound: Row) -> u64 {
    // Multiplying by this gathers the low bits of eight bytes in the top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let flags = rows.map(|row| u8::from(row < bound));
    let words = flags.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word));
    words.rev().fold(0, |mask, word| mask << 8 | word.wrapping_mul(GATHER) >> 56)
}

/// A bit for each row below `bound`, in half as many instructions as with SSE2.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
#[inline]
pub(crate) fn below_avx2(rows: &[Row; CHUNK], bound: Row) -> u64 {
    use std::arch::x86_64::{
        _mm256_cmpgt_epi16, _mm256_loadu_si256, _mm256_movemask_epi8, _mm256_packs_epi16,
        _mm256_permute4x64_epi64, _mm256_set1_epi16,
    };
    let test = |rows: &[Row; 16]| {
        // SAFETY: the load reads just the sixteen rows that it is given.
        let rows = unsafe { _mm256_loadu_si256(rows.as_ptr().cast()) };
        _mm256_cmpgt_epi16(_mm256_set1_epi16(bound as i16), rows)
    };
    let thirty_two = |[low, high]: &[[Row; 16]; 2]| {
        // Packing interleaves the two by quarters, which the permutation undoes.
        let packed =
            _mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packs_epi16(test(low), test(high)));
        u64::from(_mm256_movemask_epi8(packed) as u32)
    };
    let halves = rows.as_chunks().0.as_chunks().0;
    thirty_two(&halves[0]) | thirty_two(&halves[1]) << 32
}

#[cfg(target_arch = "x86_64")]
pub(crate) fn has_avx2() -> bool {
    use std::arch::is_x86_feature_detected as has;
    has!("avx2") && has!("bmi1") && has!("bmi2") && has!("lzcnt") && has!("popcnt")
}

#[cfg(target_arch = "x86_64")]
pub(crate) fn has_wide_vectors() -> bool {
    use std::arch::is_x86_feature_detected as has;
    has_avx2() && has!("avx512bw") && has!("avx512vbmi2")
}

/// Hints that the bytes around `at` will soon be read. Lanes jump about too much to be foreseen.
#[inline]
pub(crate) fn prefetch(bytes: &[u8], at: usize) {
    let address = bytes.as_ptr().wrapping_add(at);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has SSE, and a prefetch reads nothing, whatever the address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(address.cast());
    }
    let _ = address;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_forms_mark_the_low_rows() {
        let rows = std::array::from_fn(|index| (index * index * 37 % 300) as Row);
        let wanted = (0..CHUNK).filter(|&index| rows[index] < 130).map(|index| 1 << index).sum();
        assert_eq!([below(&rows, 130), below_anywhere(&rows, 130)], [wanted; 2]);
    }
}
