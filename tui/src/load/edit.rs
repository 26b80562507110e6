//! A change to a file's text, as a change to its bytes that leaves all others as they are.

use std::ops::Range;
use std::path::Path;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};
use glrdbg_engine::{Code, Limits};
use similar::{DiffTag, TextDiff};

use super::bytes;
use super::decode::{self, Decoded, Encoding};
use super::purpose::Purpose;
use crate::failure::Failure;
use crate::save;

/// The bytes of a file, and those that it is to have.
pub struct Edit<'p> {
    path: &'p Path,
    pub old: Vec<u8>,
    pub new: Vec<u8>,
}

impl<'p> Edit<'p> {
    /// Gives the file at `path`, which was read as the text `old`, the text `new`.
    pub fn new(
        path: &'p Path,
        purpose: Purpose,
        encoding: Option<&'static Encoding>,
        [old, new]: [&str; 2],
        limits: &Limits,
    ) -> Result<Self, Failure> {
        let bytes = bytes::read(path, purpose, limits)?;
        let decoded = decode::decode(bytes.clone(), purpose.encoding(&bytes, encoding));
        let cannot = |why: &str| {
            Failure::invalid(format!("cannot change {}: {why}", path.display()))
                .with_code(Code::File)
        };
        if decoded.text != old {
            return Err(cannot("it has changed since it was read"));
        }
        let name = decoded.encoding.name();
        let new =
            spliced(&bytes, &decoded, new).ok_or_else(|| match decoded.first_fault.is_some() {
                true => cannot(&format!("the change would copy a byte that is not {name}"))
                    .with_help("name the file's encoding, such as --encoding latin1"),
                false => cannot(&format!("the new text cannot be written in {name}"))
                    .with_help("save the file as UTF-8"),
            })?;
        Ok(Edit { path, old: bytes, new })
    }

    pub fn save(&self) -> Result<(), Failure> {
        save::replace(self.path, &self.new).map_err(|error| {
            Failure::invalid(format!("cannot write {}: {error}", self.path.display()))
                .with_code(Code::File)
        })
    }
}

/// `bytes`, whose text is `old`, with the text `new`. `None` if some of that has no bytes.
fn spliced(bytes: &[u8], old: &Decoded, new: &str) -> Option<Vec<u8>> {
    let mark = Encoding::for_bom(bytes).map_or(0, |(_, length)| length);
    if old.encoding == UTF_8 && old.first_fault.is_none() {
        return Some([&bytes[..mark], new.as_bytes()].concat());
    }
    let lengths = decoded_lengths(&bytes[mark..], old.encoding);
    // The decoder tells of a bad byte only along with the character after it.
    let byte_of = |offset: usize| {
        let count = lengths.partition_point(|&length| length < offset);
        mark + count - usize::from(lengths[count] > offset)
    };
    let (mut result, mut kept_from) = (Vec::new(), 0);
    for (range, inserted) in replacements(&old.text, new) {
        if old.first_fault.is_some() && inserted.contains(char::REPLACEMENT_CHARACTER) {
            return None;
        }
        result.extend(bytes.get(kept_from..byte_of(range.start))?);
        result.extend(encoded(inserted, old.encoding));
        kept_from = byte_of(range.end);
    }
    result.extend(&bytes[kept_from..]);
    (old.encoding.decode(&result).0 == new).then_some(result)
}

/// For each number of bytes from 0, how long their text is.
fn decoded_lengths(bytes: &[u8], encoding: &'static Encoding) -> Vec<usize> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let (mut lengths, mut text) = (vec![0], [0; 32]);
    for (at, &byte) in bytes.iter().enumerate() {
        let (_, _, written, _) = decoder.decode_to_utf8(&[byte], &mut text, at + 1 == bytes.len());
        lengths.push(lengths[at] + written);
    }
    lengths
}

/// The ranges of `old` that change, in order, each with what it becomes.
fn replacements<'n>(old: &str, new: &'n str) -> Vec<(Range<usize>, &'n str)> {
    fn changes(diff: &TextDiff<'_, '_, '_, str>) -> Vec<[Range<usize>; 2]> {
        let starts = |pieces: &[&str]| -> Vec<usize> {
            pieces
                .iter()
                .chain([&""])
                .scan(0, |at, it| Some(std::mem::replace(at, *at + it.len())))
                .collect()
        };
        let (old, new) = (starts(diff.old_slices()), starts(diff.new_slices()));
        let changed =
            diff.ops().iter().map(|op| op.as_tag_tuple()).filter(|op| op.0 != DiffTag::Equal);
        changed
            .map(|(_, from, to)| [old[from.start]..old[from.end], new[to.start]..new[to.end]])
            .collect()
    }
    let mut all = Vec::new();
    for [from, to] in changes(&TextDiff::from_lines(old, new)) {
        let (was, now) = (&old[from.clone()], &new[to]);
        // Text that is all ASCII gets its own bytes back when it is encoded again.
        if was.is_ascii() {
            all.push((from, now));
            continue;
        }
        for [inner, to] in changes(&TextDiff::from_chars(was, now)) {
            all.push((from.start + inner.start..from.start + inner.end, &now[to]));
        }
    }
    all
}

/// encoding_rs writes no UTF-16.
fn encoded(text: &str, encoding: &'static Encoding) -> Vec<u8> {
    match encoding {
        _ if encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ if encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => encoding.encode(text).0.into_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edit(bytes: &[u8], label: &str, change: impl Fn(&str) -> String) -> Option<Vec<u8>> {
        let old = decode::decode(bytes.to_vec(), decode::named(label).ok());
        spliced(bytes, &old, &change(&old.text))
    }

    #[test]
    fn bad_bytes_beside_an_edit_stay() {
        let bytes = b"\xe9\xe8a\xe9\n\xc3\xa9a\xf0\x9f";
        let edited = edit(bytes, "utf-8", |text| text.replace('a', "<a>"));
        assert_eq!(edited.unwrap(), b"\xe9\xe8<a>\xe9\n\xc3\xa9<a>\xf0\x9f");
        assert_eq!(edit(bytes, "utf-8", |text| text.repeat(2)), None);
    }

    #[test]
    fn new_text_gets_the_encoding_of_the_file() {
        let front = |text: &str| format!("é{text}");
        assert_eq!(edit(b"\xfe\xff\0a", "utf-8", front).unwrap(), b"\xfe\xff\0\xe9\0a");
        assert_eq!(edit(b"\xe8", "latin1", front).unwrap(), b"\xe9\xe8");
        assert_eq!(edit(b"\xe8", "latin1", |text| format!("{text}ε")), None);
        // Shift_JIS has two codes for this character, and writes the other one.
        assert_eq!(
            edit(b"\xed\x40", "shift_jis", |text| format!("{text}a")).unwrap(),
            b"\xed\x40a"
        );
    }
}
