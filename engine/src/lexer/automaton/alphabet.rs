//! The automaton's input letters: classes of bytes that no pattern tells apart.
//!
//! Each byte of UTF-8 text is one letter. The first byte of a character stands for the whole
//! character, so `\p{L}` is one step and up to three continuation steps, where an automaton over
//! plain bytes needs hundreds of states. A pattern over bytes fits too: a first byte is the range of
//! the characters that begin with it.

use std::ops::Range;

/// A character's number, or from [`CONTINUATIONS`] on, a continuation byte.
pub(crate) type Point = u32;

/// Sorted ranges that do not overlap.
pub(crate) type PointSet = Vec<Range<Point>>;

/// The points of the bytes `0x80..=0xBF`.
pub(crate) const CONTINUATIONS: Range<Point> = 0x11_0000..0x11_0040;

/// The characters of one, two, three and four bytes.
pub(crate) const BY_LENGTH: [Range<Point>; 4] =
    [0..0x80, 0x80..0x800, 0x800..0x1_0000, 0x1_0000..0x11_0000];

/// Stands in `by_byte` where the letter depends on the rest of the character.
const DEPENDS: u32 = u32::MAX;

#[derive(Debug)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Alphabet {
    #[cfg_attr(feature = "stored", serde(with = "serde_big_array::BigArray"))]
    by_byte: [u32; 256],
    /// The first point of each stretch that has one letter, then the end of the last.
    bounds: Vec<Point>,
    letters: Vec<u32>,
    len: usize,
}

impl Alphabet {
    /// The coarsest alphabet in which each of `sets` is a set of letters, and those letters.
    #[cfg(feature = "compiler")]
    pub(crate) fn new(sets: &[&PointSet]) -> (Self, Vec<Vec<u32>>) {
        let ranges = sets.iter().copied().flatten();
        let mut bounds: Vec<Point> = ranges.flat_map(|range| [range.start, range.end]).collect();
        bounds.extend([0, CONTINUATIONS.end]);
        bounds.sort_unstable();
        bounds.dedup();
        let letters = vec![0; bounds.len() - 1];
        let mut alphabet = Alphabet { by_byte: [DEPENDS; 256], bounds, letters, len: 0 };
        alphabet.refine(sets);
        for byte in 0..=u8::MAX {
            if let [only] = alphabet.letters_of_byte(byte)[..] {
                alphabet.by_byte[usize::from(byte)] = only;
            }
        }
        let members = sets.iter().map(|set| alphabet.members(set)).collect();
        (alphabet, members)
    }

    /// The letter of the continuation byte that holds the last six of `bits`.
    #[cfg(feature = "workbench")]
    pub(crate) fn continuation(&self, bits: u32) -> u32 {
        self.by_byte[0x80 | bits as usize & 0x3F]
    }

    /// The characters, in stretches that have one first letter and one length in bytes.
    #[cfg(feature = "workbench")]
    pub(crate) fn characters(&self) -> impl Iterator<Item = std::ops::RangeInclusive<char>> {
        self.bounds.windows(2).flat_map(|ends| {
            BY_LENGTH.into_iter().filter_map(move |all| {
                let (start, end) = (ends[0].max(all.start), ends[1].min(all.end));
                // An end that falls among the surrogates moves inwards.
                let first = char::from_u32(start).unwrap_or('\u{e000}');
                let last = char::from_u32(end.checked_sub(1)?).unwrap_or('\u{d7ff}');
                (start < end && first <= last).then_some(first..=last)
            })
        })
    }

    /// Splits every letter that lies partly inside a set, then numbers the letters from 0.
    #[cfg(feature = "compiler")]
    fn refine(&mut self, sets: &[&PointSet]) {
        // For each label: the last set that split it, and the label of its part inside that set.
        let mut splits = vec![(usize::MAX, 0)];
        for (index, set) in sets.iter().enumerate() {
            for range in set.iter() {
                for stretch in self.stretches(range) {
                    let old = self.letters[stretch] as usize;
                    if splits[old].0 != index {
                        splits[old] = (index, splits.len() as u32);
                        splits.push((usize::MAX, 0));
                    }
                    self.letters[stretch] = splits[old].1;
                }
            }
        }
        let mut numbers = vec![None; splits.len()];
        for letter in &mut self.letters {
            *letter = *numbers[*letter as usize].get_or_insert_with(|| {
                self.len += 1;
                self.len as u32 - 1
            });
        }
    }

    fn members(&self, set: &[Range<Point>]) -> Vec<u32> {
        let stretches = set.iter().flat_map(|range| self.stretches(range));
        let mut letters: Vec<u32> = stretches.map(|stretch| self.letters[stretch]).collect();
        letters.sort_unstable();
        letters.dedup();
        letters
    }

    fn stretch_of(&self, point: Point) -> usize {
        self.bounds.partition_point(|&bound| bound <= point) - 1
    }

    fn stretches(&self, range: &Range<Point>) -> Range<usize> {
        if range.is_empty() {
            return 0..0;
        }
        self.stretch_of(range.start)..self.stretch_of(range.end - 1) + 1
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// The letter of the byte at `at`.
    #[inline]
    pub(crate) fn letter_at(&self, text: &str, at: usize) -> u32 {
        match self.by_byte[usize::from(text.as_bytes()[at])] {
            DEPENDS => self.letter_of_first(&text[at..]),
            letter => letter,
        }
    }

    fn letter_of_first(&self, text: &str) -> u32 {
        text.chars().next().map_or(0, |first| self.letters[self.stretch_of(first.into())])
    }

    /// The end of each stretch, and its letter.
    pub(crate) fn stretch_ends(&self) -> impl Iterator<Item = (Point, u32)> {
        self.bounds[1..].iter().copied().zip(self.letters.iter().copied())
    }

    /// The first character of each stretch.
    pub(crate) fn first_characters(&self) -> impl Iterator<Item = char> {
        self.bounds.iter().filter_map(|&point| char::from_u32(point))
    }

    /// The letters of all the bytes of `text`.
    pub(crate) fn letters_of(&self, text: &str) -> impl Iterator<Item = u32> {
        (0..text.len()).map(move |at| self.letter_at(text, at))
    }

    /// Every letter that `byte` can be.
    pub(crate) fn letters_of_byte(&self, byte: u8) -> Vec<u32> {
        self.members(&[points_of_byte(byte)])
    }
}

/// What `byte` can stand for in UTF-8 text; nothing, for a byte that never occurs there.
pub(crate) fn points_of_byte(byte: u8) -> Range<Point> {
    let byte = Point::from(byte);
    let (length, first, count) = match byte {
        0x00..=0x7F => return byte..byte + 1,
        0x80..=0xBF => return CONTINUATIONS.start + byte - 0x80..CONTINUATIONS.start + byte - 0x7F,
        0xC0..=0xDF => (2, (byte - 0xC0) << 6, 1 << 6),
        0xE0..=0xEF => (3, (byte - 0xE0) << 12, 1 << 12),
        _ => (4, (byte - 0xF0) << 18, 1 << 18),
    };
    overlap(&(first..first + count), &BY_LENGTH[length - 1])
}

pub(crate) fn overlap(a: &Range<Point>, b: &Range<Point>) -> Range<Point> {
    a.start.max(b.start)..a.end.min(b.end)
}
