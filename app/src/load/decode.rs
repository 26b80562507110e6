//! Bytes to text, and a change to that text back to bytes, with all other bytes left as they are.

use std::borrow::Cow;
use std::ops::Range;
use std::path::Path;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};
use glrdbg_engine::{Code, Diagnostic, Place, Severity};
use similar::{DiffTag, TextDiff};

use super::files::{self, Purpose};
use crate::failure::Failure;
use crate::system::App;
pub use encoding_rs::Encoding;

/// The encoding that the user calls `label`, with or without its dashes.
pub fn named(label: &str) -> Result<&'static Encoding, &'static str> {
    let bare = label.to_ascii_lowercase().replace(['-', '_'], "").replace("utf16", "utf-16");
    let found = [label, &bare].map(|label| Encoding::for_label_no_replacement(label.as_bytes()));
    found[0]
        .or(found[1])
        .ok_or("some known encodings are latin1, windows-1251, shift_jis, gbk and utf-16le")
}

/// The characters of the bytes from 128 on, if each byte is one.
pub fn high_characters(encoding: &'static Encoding) -> Option<[char; 128]> {
    let bytes: Vec<u8> = (0x80..=u8::MAX).collect();
    let characters: Vec<char> = encoding.decode_without_bom_handling(&bytes).0.chars().collect();
    characters.try_into().ok().filter(|_| encoding.is_single_byte())
}

/// The bytes that the characters of `text` stand for under `--bytes`.
pub fn as_bytes(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap_or(b'?')).collect()
}

pub struct Decoded {
    pub text: String,
    /// The encoding that was used, which a byte order mark may have chosen.
    pub encoding: &'static Encoding,
    /// The offset of the first U+FFFD that stands for bytes which the encoding does not allow.
    pub first_fault: Option<usize>,
}

/// The text of `bytes`, in UTF-8 unless a byte order mark or else `encoding` says otherwise.
pub fn decode(mut bytes: Vec<u8>, encoding: Option<&'static Encoding>) -> Decoded {
    let (text, encoding, is_damaged) = encoding.unwrap_or(UTF_8).decode(&bytes);
    // The text may hold U+FFFD in its own right, so the decoder is asked where it stops.
    let first_fault = is_damaged.then(|| {
        let mut sound = String::with_capacity(text.len() + 16);
        let _ =
            encoding.new_decoder().decode_to_string_without_replacement(&bytes, &mut sound, true);
        sound.len()
    });
    let text = match text {
        Cow::Owned(text) => text,
        Cow::Borrowed(text) => {
            bytes.drain(..bytes.len() - text.len());
            // SAFETY: `text` borrowed just these bytes. A copy would double the memory of a large input.
            unsafe { String::from_utf8_unchecked(bytes) }
        }
    };
    Decoded { text, encoding, first_fault }
}

/// The error for the U+FFFD at `offset`, which stands for bytes that `encoding` does not allow.
pub fn bad_byte(name: &str, text: &str, offset: usize, encoding: &'static Encoding) -> Diagnostic {
    let range = offset..offset + char::REPLACEMENT_CHARACTER.len_utf8();
    Code::Encoding
        .error(format!("a byte here is not {}", encoding.name()))
        .at(Place::new(text, range).in_file(name))
        .with_help("name the file's encoding, such as --encoding latin1, or save it as UTF-8")
}

/// The error for the first bad byte of the file `name`, if it has one.
pub fn first_bad_byte(name: &str, decoded: &Decoded) -> Option<Diagnostic> {
    Some(bad_byte(name, &decoded.text, decoded.first_fault?, decoded.encoding))
}

/// What is wrong with the file `name`, if there is a NUL near the start of its text.
pub fn binary(name: &str, text: &str, severity: Severity) -> Option<Diagnostic> {
    const SAMPLE: usize = 8 << 10;
    text.bytes().take(SAMPLE).any(|byte| byte == 0).then(|| {
        Diagnostic::new(severity, format!("{name} looks like a binary file: it holds NUL bytes")).with_code(Code::Encoding)
            .with_help("if it is text, save it as UTF-8, or name its encoding, such as --encoding utf-16le")
    })
}

/// The bytes of a file, and those that it is to have.
pub struct FileEdit<'p> {
    path: &'p Path,
    pub old: Vec<u8>,
    pub new: Vec<u8>,
}

impl<'p> FileEdit<'p> {
    /// Gives the file at `path`, which was read as the text `old`, the text `new`.
    pub fn new(
        path: &'p Path,
        purpose: Purpose,
        encoding: Option<&'static Encoding>,
        [old, new]: [&str; 2],
        app: &App,
    ) -> Result<Self, Failure> {
        let bytes = files::read(path, purpose, app)?;
        let decoded = decode(bytes.clone(), purpose.encoding(&bytes, encoding));
        let cannot = |why: &str| Failure::file(format!("cannot change {}: {why}", path.display()));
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
        Ok(FileEdit { path, old: bytes, new })
    }

    pub fn save(&self, app: &App) -> Result<(), Failure> {
        let written = app.system.write(self.path, &self.new, true);
        written.map_err(|error| Failure::unwritable(self.path, &error))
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

    #[test]
    fn a_mark_outranks_the_named_encoding() {
        for bytes in [&b"\xef\xbb\xbf\xc3\xa9"[..], b"\xfe\xff\0\xe9", b"\xe9"] {
            assert_eq!(decode(bytes.to_vec(), named("Latin-1").ok()).text, "é");
        }
    }

    #[test]
    fn a_fault_is_placed_in_the_decoded_text() {
        let decoded = decode(b"a\0\n\0b\0\x00\xd8".to_vec(), named("utf16").ok());
        let error = first_bad_byte("f", &decoded).unwrap().to_string();
        assert!(error.starts_with("f:2:2: a byte here is not UTF-16LE"), "{error}");
    }

    fn edit(bytes: &[u8], label: &str, change: impl Fn(&str) -> String) -> Option<Vec<u8>> {
        let old = decode(bytes.to_vec(), named(label).ok());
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
