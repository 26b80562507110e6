//! The columns of the branch-free table, which is indexed by one byte at a time.
//!
//! The letter of a character's first byte can depend on its other bytes, as with `\p{L}`. In a copy
//! of the text, such a byte is replaced by a stand-in for its letter: one of the bytes that are
//! being replaced, or that never occur in UTF-8.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::lexer::automaton::alphabet::Alphabet;

/// Stands in for any letter that is left without a byte of its own.
const UNKNOWN: u8 = 0xFF;

/// The characters of up to three bytes.
const COMMON: u32 = 0x1_0000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Column {
    pub(crate) letter: u32,
    pub(crate) is_line_end: bool,
    pub(crate) is_inside_character: bool,
}

#[derive(Debug)]
pub(crate) struct Columns {
    pub(crate) by_byte: [u8; 256],
    /// The column of the byte `UNKNOWN` is `None`.
    columns: IndexSet<Option<Column>, FxBuildHasher>,
    is_replaced: [bool; 256],
    /// The stand-in of each letter; empty if no byte is replaced.
    stand_ins: Vec<u8>,
    /// The stand-in of each of the first `COMMON` characters.
    by_character: Vec<u8>,
}

impl Columns {
    pub(crate) fn new(alphabet: &Alphabet) -> Self {
        let mut letters: [Vec<u32>; 256] =
            std::array::from_fn(|byte| alphabet.letters_of_byte(byte as u8));
        let is_replaced = letters.each_ref().map(|letters| letters.len() > 1);
        let wanting: IndexSet<u32, FxBuildHasher> =
            letters.iter().filter(|letters| letters.len() > 1).flatten().copied().collect();
        let free: Vec<u8> =
            (0..UNKNOWN).filter(|&byte| letters[usize::from(byte)].len() != 1).collect();
        let mut stand_ins = vec![UNKNOWN; if wanting.is_empty() { 0 } else { alphabet.len() }];
        for (letter, byte) in wanting.into_iter().zip(free) {
            stand_ins[letter as usize] = byte;
            letters[usize::from(byte)] = vec![letter];
        }
        let mut columns = IndexSet::default();
        let by_byte = std::array::from_fn(|byte| {
            let (is_line_end, is_inside_character) =
                (byte == usize::from(b'\n'), (0x80..0xC0).contains(&byte));
            let letter = <[u32; 1]>::try_from(&letters[byte][..]).ok();
            columns
                .insert_full(letter.map(|[letter]| Column {
                    letter,
                    is_line_end,
                    is_inside_character,
                }))
                .0 as u8
        });
        let mut by_character = Vec::new();
        for (end, letter) in alphabet.stretch_ends().filter(|_| !stand_ins.is_empty()) {
            by_character.resize(end.min(COMMON) as usize, stand_ins[letter as usize]);
        }
        Columns { by_byte, columns, is_replaced, stand_ins, by_character }
    }

    pub(crate) fn len(&self) -> usize {
        self.columns.len()
    }

    pub(crate) fn known(&self) -> impl Iterator<Item = (usize, Column)> {
        self.columns.iter().enumerate().filter_map(|(index, column)| Some((index, (*column)?)))
    }

    /// Whether no byte of `text` needs a stand-in.
    #[inline]
    pub(crate) fn reads_as_it_is(&self, text: &str) -> bool {
        self.stand_ins.is_empty() || text.is_ascii()
    }

    /// Makes `copy` the bytes `range` of `text` with their stand-ins, or empty if they need none.
    pub(crate) fn replace(
        &self,
        alphabet: &Alphabet,
        text: &str,
        range: std::ops::Range<usize>,
        copy: &mut Vec<u8>,
    ) {
        const STRETCH: usize = 16;
        copy.clear();
        let bytes = &text.as_bytes()[range.clone()];
        if self.stand_ins.is_empty() || bytes.is_ascii() {
            return;
        }
        copy.extend_from_slice(bytes);
        for (stretch, start) in copy.chunks_mut(STRETCH).zip(range.step_by(STRETCH)) {
            if stretch.is_ascii() {
                continue;
            }
            for (byte, at) in stretch.iter_mut().zip(start..) {
                if self.is_replaced[usize::from(*byte)] {
                    let common =
                        text[at..].chars().next().and_then(|c| self.by_character.get(c as usize));
                    *byte = *common
                        .unwrap_or_else(|| &self.stand_ins[alphabet.letter_at(text, at) as usize]);
                }
            }
        }
    }
}
