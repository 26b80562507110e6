//! The fast way through long inputs: a block at a time, in two passes.
//!
//! The first pass notes the row of [`Restarts`] after every byte. Each step waits for the load of the
//! last, so several lanes of the block run side by side, all but the first from a guessed row. A wrong
//! guess is mended by running on from the true row until the notes agree, which is soon, since
//! scanners fall into step by themselves (Mytkowicz, Musuvathi and Schulte, "Data-parallel finite-state
//! machines", 2014). The second pass turns the notes into bit masks, and those into tokens.
//!
//! Invariant: past the start of the furthest run, each note follows from the one before it, unless that is `TROUBLE`.
//! Mending stops at trouble and scanning resumes after it, so a byte is run at most three times.

use super::chunk;
use super::chunk::{CHUNK, Chunk, below};
use super::restarts::{Restarts, Row, SKIPPED, TROUBLE, start_row};
use crate::grammar::TermId;
use crate::grammar::lexicon::ModeId;
use crate::lexer::automaton::alphabet::Alphabet;
use crate::lexer::automaton::dfa::Dfa;
use crate::lexer::span::Batch;

const LANES: usize = 8;
/// No multiple of a page's size is near a multiple of this, or the lanes would share cache sets.
const LANE: usize = 17 * CHUNK;
pub(crate) const BLOCK: usize = LANES * LANE;

/// How far a guess looks for a line end.
const LINE_REACH: usize = 96;
/// How many bytes it goes by if there is none, and how many such contexts are told apart.
const CONTEXT: usize = 3;
const CONTEXTS: usize = 2048;

#[derive(Clone, Debug)]
pub(crate) struct Blocks<'a> {
    table: &'a Restarts,
    alphabet: &'a Alphabet,
    text: &'a str,
    /// The block with stand-ins, if it needs any.
    copy: Vec<u8>,
    /// `notes[i + 1]` is the row after byte `i` of the block, and `notes[0]` the row before it.
    notes: Box<[Row; BLOCK + 1]>,
    /// The row that last came after each context.
    seen: Box<[Row; CONTEXTS]>,
    /// The end of the block that the notes describe, or 0.
    end: usize,
    /// The last note that was set where a run began. Those before it need not lead to it.
    last_set: usize,
    /// A run stops here, as it does at trouble.
    stop: usize,
    /// Whether the processor has the instructions that `wide` needs.
    #[cfg(target_arch = "x86_64")]
    is_wide: bool,
    #[cfg(target_arch = "x86_64")]
    has_avx2: bool,
}

/// A place between two tokens.
#[derive(Clone, Copy)]
pub(crate) struct Boundary {
    pub(crate) at: usize,
    pub(crate) mode: ModeId,
}

impl<'a> Blocks<'a> {
    /// `text` holds at least one block.
    pub(crate) fn new(table: &'a Restarts, alphabet: &'a Alphabet, text: &'a str) -> Self {
        let (notes, seen) = (
            Box::new([TROUBLE; BLOCK + 1]),
            Box::new([start_row(ModeId::INITIAL, false); CONTEXTS]),
        );
        Blocks {
            table,
            alphabet,
            text,
            copy: Vec::new(),
            notes,
            seen,
            end: 0,
            last_set: 0,
            stop: 0,
            #[cfg(target_arch = "x86_64")]
            is_wide: chunk::has_wide_vectors(),
            #[cfg(target_arch = "x86_64")]
            has_avx2: chunk::has_avx2(),
        }
    }

    #[cfg(test)]
    pub(crate) fn narrow(self) -> Self {
        Blocks {
            #[cfg(target_arch = "x86_64")]
            is_wide: false,
            #[cfg(target_arch = "x86_64")]
            has_avx2: false,
            ..self
        }
    }

    /// Gives out the tokens from `place` up to trouble, `until` or the end of a block, and moves it
    /// past them. Says where the trouble is, which the careful scanner must pass before the next run.
    pub(crate) fn run(
        &mut self,
        place: &mut Boundary,
        at_line_start: bool,
        until: usize,
        batch: &mut Batch,
    ) -> Option<usize> {
        let start = place.at;
        self.stop = until.saturating_add(1);
        let (mut from, mut row) = (start, start_row(place.mode, at_line_start));
        loop {
            if from >= self.end || from + BLOCK < self.end {
                self.note_block(from, row, from - place.at >= LANE);
            }
            let offset = from + BLOCK - self.end;
            self.notes[offset] = row;
            self.mend(offset);
            self.last_set = self.last_set.max(offset);
            let trouble = self.give_tokens(offset, place, batch);
            (from, row) = (self.end, self.notes[BLOCK]);
            if trouble.is_some() {
                return trouble;
            } else if from > until {
                return Some(self.stop);
            } else if from == self.text.len() {
                return self.give_last(row, place, batch);
            } else if place.at > start && from - place.at <= CHUNK {
                // The next run reads the unfinished token again, which is why a long one is finished now.
                self.end = 0;
                return None;
            }
        }
    }

    /// Notes the block that starts at `from`, or the last one.
    fn note_block(&mut self, from: usize, row: Row, in_long_token: bool) {
        (self.end, self.last_set) = (self.text.len().min(from + BLOCK), 0);
        self.table.columns.replace(
            self.alphabet,
            self.text,
            self.end - BLOCK..self.end,
            &mut self.copy,
        );
        let block = block(self.text, self.end, &self.copy);
        let starts = std::array::from_fn(|lane| {
            if lane == 0 || in_long_token { row } else { self.guess(block, lane * LANE) }
        });
        let notes = self.notes.last_chunk_mut().expect("a note for each byte");
        self.table.run_lanes::<LANES, BLOCK>(starts, block, notes);
        for join in (LANE..BLOCK).step_by(LANE) {
            self.mend(join);
            self.seen[context(self.table, self::block(self.text, self.end, &self.copy), join)] =
                self.notes[join];
        }
    }

    /// A likely row before the byte at `offset`. A line end soon sets a start row right. Without one,
    /// a guess that takes the inside of quotes for the outside would stay wrong, so it goes by what
    /// came after the like bytes before.
    fn guess(&self, block: &[u8; BLOCK], offset: usize) -> Row {
        match memchr::memchr(b'\n', &block[offset..offset + LINE_REACH]) {
            Some(_) => start_row(ModeId::INITIAL, false),
            None => self.seen[context(self.table, block, offset)],
        }
    }

    /// Makes the notes after `notes[offset]` follow from it.
    fn mend(&mut self, offset: usize) {
        let mut row = self.notes[offset];
        let bytes = &block(self.text, self.end, &self.copy)[offset..];
        for ((note, &byte), at) in self.notes[offset + 1..].iter_mut().zip(bytes).zip(offset + 1..)
        {
            if row == TROUBLE {
                break;
            }
            row = self.table.next(row, byte);
            if std::mem::replace(note, row) == row && at >= self.last_set {
                break;
            }
        }
    }

    /// Gives out the tokens that end from `offset` on, and moves `place` past them. Says where trouble is.
    fn give_tokens(&self, offset: usize, place: &mut Boundary, batch: &mut Batch) -> Option<usize> {
        #[cfg(target_arch = "x86_64")]
        if self.is_wide {
            // SAFETY: `is_wide` is true only if the processor has these features.
            return unsafe { self.give_tokens_wide(offset, place, batch) };
        }
        #[cfg(target_arch = "x86_64")]
        if self.has_avx2 {
            // SAFETY: `has_avx2` is true only if the processor has these features.
            return unsafe { self.give_tokens_avx2(offset, place, batch) };
        }
        self.give_tokens_by(chunk::give, chunk::below, offset, place, batch)
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
    fn give_tokens_avx2(
        &self,
        offset: usize,
        place: &mut Boundary,
        batch: &mut Batch,
    ) -> Option<usize> {
        // A closure has the features of this function, and a function's name would not.
        #[allow(clippy::redundant_closure)]
        self.give_tokens_by(
            |chunk, table, batch| chunk::give(chunk, table, batch),
            |rows, bound| chunk::below_avx2(rows, bound),
            offset,
            place,
            batch,
        )
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx512bw,avx512vbmi2,bmi1,bmi2,lzcnt,popcnt")]
    fn give_tokens_wide(
        &self,
        offset: usize,
        place: &mut Boundary,
        batch: &mut Batch,
    ) -> Option<usize> {
        use super::wide;
        self.give_tokens_by(
            |chunk, table, batch| wide::give(chunk, table, batch),
            |rows, bound| wide::below(rows, bound),
            offset,
            place,
            batch,
        )
    }

    #[inline(always)]
    fn give_tokens_by(
        &self,
        give: impl Fn(Chunk, &Restarts, &mut Batch),
        below: impl Fn(&[Row; CHUNK], Row) -> u64,
        offset: usize,
        place: &mut Boundary,
        batch: &mut Batch,
    ) -> Option<usize> {
        let block_start = self.end - BLOCK;
        let (first_inner, silent) = (self.table.first_inner, self.table.silent.clone());
        // Where a run begins, no match ends.
        let is_fresh = block_start + offset == place.at;
        let mut wanted = u64::MAX << (offset % CHUNK);
        let mut may_end = wanted << u32::from(is_fresh);
        let (mut start, mut trouble) = (place.at as u32, None);
        for index in offset / CHUNK..BLOCK / CHUNK {
            let notes: &[Row; CHUNK + 1] =
                self.notes[index * CHUNK..].first_chunk().expect("whole chunks");
            let (before, after) =
                notes.first_chunk().zip(notes.last_chunk()).expect("one note fewer");
            let at = block_start + index * CHUNK;
            chunk::prefetch(self.text.as_bytes(), at + BLOCK);
            let mut troubles = below(after, TROUBLE + 1) & wanted;
            if self.stop - at < CHUNK {
                troubles |= 1 << (self.stop - at);
            }
            let ends = below(after, first_inner) & may_end & !troubles & troubles.wrapping_sub(1);
            let given = ends & (below(before, silent.start) | !below(before, silent.end));
            give(Chunk { at: at as u32, start, ends, given, before }, self.table, batch);
            start = ends.checked_ilog2().map_or(start, |bit| at as u32 + bit);
            if troubles != 0 {
                trouble = Some(at + troubles.trailing_zeros() as usize);
                break;
            }
            (wanted, may_end) = (u64::MAX, u64::MAX);
        }
        let last = self.notes[trouble.map_or(BLOCK, |trouble| trouble - block_start)];
        *place = Boundary { at: start as usize, mode: self.table.mode(last) };
        trouble
    }

    /// Gives out the token that has come to `row` at the end of the text, unless that is trouble.
    fn give_last(&self, row: Row, place: &mut Boundary, batch: &mut Batch) -> Option<usize> {
        let end = self.text.len();
        let Some(mode) = self.table.mode_after(row) else { return Some(end) };
        let kind = self.table.kinds[usize::from(row)];
        if kind != SKIPPED {
            batch.push(kind, place.at..end);
        }
        *place = Boundary { at: end, mode };
        None
    }
}

fn block<'b>(text: &'b str, end: usize, copy: &'b [u8]) -> &'b [u8; BLOCK] {
    copy.last_chunk().or(text.as_bytes()[..end].last_chunk()).expect("a block lies inside the text")
}

/// The slot in `Blocks::seen` for the bytes before `offset`.
fn context(table: &Restarts, block: &[u8; BLOCK], offset: usize) -> usize {
    let columns = block[offset - CONTEXT..offset]
        .iter()
        .map(|&byte| table.columns.by_byte[usize::from(byte)]);
    columns.fold(0, |hash, column| hash * 37 + usize::from(column)) % CONTEXTS
}

/// Appends all tokens of a `text` that is too short for lanes, with `$end`; or none, if it takes the careful scanner.
#[inline]
pub(crate) fn scan_short(table: &Restarts, dfa: &Dfa, text: &str, batch: &mut Batch) -> bool {
    let given = batch.kinds.len();
    let is_whole =
        table.columns.reads_as_it_is(text) && give_all(table, dfa, text, batch).is_some();
    if !is_whole {
        batch.kinds.truncate(given);
        batch.spans.truncate(given);
    }
    is_whole
}

#[inline]
fn give_all(table: &Restarts, dfa: &Dfa, text: &str, batch: &mut Batch) -> Option<()> {
    let (mut row, mut start) = (start_row(ModeId::INITIAL, true), 0);
    for (bytes, at) in text.as_bytes().chunks(CHUNK).zip((0..).step_by(CHUNK)) {
        let (mut before, mut after) = ([TROUBLE; CHUNK], [TROUBLE; CHUNK]);
        for ((&byte, before), after) in bytes.iter().zip(&mut before).zip(&mut after) {
            *before = row;
            row = table.next(row, byte);
            *after = row;
        }
        let wanted = u64::MAX >> (CHUNK - bytes.len());
        if below(&after, TROUBLE + 1) & wanted != 0 {
            return None;
        }
        // No match ends before the first byte.
        let ends = below(&after, table.first_inner) & wanted & !u64::from(at == 0);
        let given = ends & (below(&before, table.silent.start) | !below(&before, table.silent.end));
        chunk::give(Chunk { at, start, ends, given, before: &before }, table, batch);
        start = ends.checked_ilog2().map_or(start, |bit| at + bit);
    }
    let last_mode = &dfa.modes[table.mode_after(row)?.index()];
    let last = table.kinds[usize::from(row)];
    if last != SKIPPED {
        batch.push(last, start as usize..text.len());
    }
    batch.push(TermId::END, text.len()..text.len());
    (last_mode.may_end_input && last_mode.end_rule.is_none()).then_some(())
}
