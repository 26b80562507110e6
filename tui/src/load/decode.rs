//! Bytes to text: byte order marks, UTF-16, UTF-32 and `--encoding`.

use encoding_rs::{DecoderResult, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use glrdbg_engine::{Diagnostic, Place, Severity};

use crate::failure::Failure;

/// How much of a file's start is examined to guess what it is.
const SAMPLE: usize = 8 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Standard(&'static encoding_rs::Encoding),
    Utf32 { big_endian: bool },
}

/// In the order of trial: the mark of UTF-16LE is the start of UTF-32LE's.
const MARKS: [(&[u8], Encoding); 5] = [
    (b"\xef\xbb\xbf", Encoding::UTF_8),
    (b"\xff\xfe\0\0", Encoding::Utf32 { big_endian: false }),
    (b"\0\0\xfe\xff", Encoding::Utf32 { big_endian: true }),
    (b"\xff\xfe", Encoding::Standard(UTF_16LE)),
    (b"\xfe\xff", Encoding::Standard(UTF_16BE)),
];

impl Encoding {
    pub const UTF_8: Encoding = Encoding::Standard(UTF_8);

    /// The encoding that the user calls `label`.
    pub fn named(label: &str) -> Result<Self, String> {
        let label = label.to_ascii_lowercase();
        let bare = label.replace(['-', '_'], "");
        let standard = match bare.as_str() {
            "utf32" | "utf32le" => return Ok(Encoding::Utf32 { big_endian: false }),
            "utf32be" => return Ok(Encoding::Utf32 { big_endian: true }),
            "utf16" | "utf16le" => Some(UTF_16LE),
            "utf16be" => Some(UTF_16BE),
            _ => [&label, &bare].into_iter().find_map(|label| {
                encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())
            }),
        };
        standard.map(Encoding::Standard).ok_or_else(|| {
            "some known encodings are latin1, windows-1251, shift_jis, gbk and utf-16le".to_owned()
        })
    }

    /// The encoding that a comment such as `# -*- coding: latin-1 -*-` names in the first two lines.
    pub fn declared_in(bytes: &[u8]) -> Option<Self> {
        let lines = bytes[..bytes.len().min(SAMPLE)].split(|&byte| byte == b'\n').take(2);
        lines.map(String::from_utf8_lossy).find_map(|line| {
            let (_, rest) = line.trim_start().strip_prefix('#')?.split_once("coding")?;
            let rest = rest.strip_prefix([':', '='])?.trim_start();
            Encoding::named(
                rest.split(|c: char| !c.is_ascii_alphanumeric() && !"-_".contains(c)).next()?,
            )
            .ok()
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Encoding::Standard(encoding) => encoding.name(),
            Encoding::Utf32 { big_endian: false } => "UTF-32LE",
            Encoding::Utf32 { big_endian: true } => "UTF-32BE",
        }
    }

    /// The characters of the bytes from 128 on, if each byte is one.
    pub fn high_characters(self) -> Option<[char; 128]> {
        let Encoding::Standard(standard) = self else { return None };
        let bytes: Vec<u8> = (0x80..=u8::MAX).collect();
        let characters: Vec<char> =
            standard.decode_without_bom_handling(&bytes).0.chars().collect();
        characters.try_into().ok().filter(|_| standard.is_single_byte())
    }

    /// The UTF-16 that `bytes` seem to be in: mostly ASCII, so that every other byte is zero.
    pub fn guess_utf16(bytes: &[u8]) -> Option<Self> {
        let (pairs, _) = bytes[..bytes.len().min(SAMPLE)].as_chunks::<2>();
        let mostly_ascii = |low: usize| {
            let ascii = pairs.iter().filter(|pair| pair[low] != 0 && pair[1 - low] == 0);
            ascii.count() * 3 > pairs.len() * 2 && !pairs.contains(&[0, 0])
        };
        let order = [UTF_16LE, UTF_16BE].into_iter().enumerate();
        order.into_iter().find(|&(low, _)| mostly_ascii(low)).map(|(_, e)| Encoding::Standard(e))
    }
}

pub struct Decoded {
    pub text: String,
    /// Each byte that is not UTF-8, in a text that is meant to be, with the offset of its stand-in.
    /// Only the first few thousand are kept.
    pub strays: Vec<(usize, u8)>,
}

/// The text of the file `name`. A byte order mark outranks `encoding`, and is dropped.
/// The bytes that the characters of `text` stand for under `--bytes`.
pub fn as_bytes(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap_or(b'?')).collect()
}

pub fn decode(
    name: &str,
    mut bytes: Vec<u8>,
    mut encoding: Encoding,
    stand_in: fn(u8) -> char,
) -> Result<Decoded, Failure> {
    if let Some(&(mark, marked)) = MARKS.iter().find(|(mark, _)| bytes.starts_with(mark)) {
        bytes.drain(..mark.len());
        encoding = marked;
    }
    let converted = match encoding {
        _ if encoding == Encoding::UTF_8 => return from_utf8(name, bytes, stand_in),
        Encoding::Standard(standard) => from_standard(&bytes, standard),
        Encoding::Utf32 { big_endian } => from_utf32(&bytes, big_endian),
    };
    converted.map(|text| Decoded { text, strays: Vec::new() }).map_err(|before| {
        let place = Place::new(&before, before.len()..before.len()).in_file(name);
        Diagnostic::new(Severity::Error, format!("the bytes here are not {}", encoding.name()))
            .at(place)
            .with_help("the file is damaged, or --encoding must name another encoding")
            .into()
    })
}

fn from_utf8(name: &str, bytes: Vec<u8>, stand_in: fn(u8) -> char) -> Result<Decoded, Failure> {
    const MOST_STRAYS: usize = 4096;
    if simdutf8::basic::from_utf8(&bytes).is_ok() {
        // SAFETY: the bytes were just found to be UTF-8.
        let text = unsafe { String::from_utf8_unchecked(bytes) };
        return Ok(Decoded { text, strays: Vec::new() });
    }
    if holds_nul(&bytes) {
        return Err(binary(name, &bytes).into());
    }
    let mut decoded = Decoded { text: String::with_capacity(bytes.len()), strays: Vec::new() };
    for chunk in bytes.utf8_chunks() {
        decoded.text.push_str(chunk.valid());
        for &byte in chunk.invalid() {
            if decoded.strays.len() < MOST_STRAYS {
                decoded.strays.push((decoded.text.len(), byte));
            }
            decoded.text.push(stand_in(byte));
        }
    }
    Ok(decoded)
}

/// The text, or as an error the part of it before the first fault.
fn from_standard(bytes: &[u8], encoding: &'static encoding_rs::Encoding) -> Result<String, String> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let (mut text, mut rest) = (String::new(), bytes);
    loop {
        text.reserve(rest.len() + 16);
        match decoder.decode_to_string_without_replacement(rest, &mut text, true) {
            (DecoderResult::InputEmpty, _) => return Ok(text),
            (DecoderResult::OutputFull, read) => rest = &rest[read..],
            (DecoderResult::Malformed(..), _) => return Err(text),
        }
    }
}

fn from_utf32(bytes: &[u8], big_endian: bool) -> Result<String, String> {
    let (units, rest) = bytes.as_chunks::<4>();
    let value = if big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
    let text: String = units.iter().map_while(|&unit| char::from_u32(value(unit))).collect();
    if rest.is_empty() && text.chars().count() == units.len() { Ok(text) } else { Err(text) }
}

/// The character that `byte` is in Latin-1, as Windows extends it.
pub fn latin1(byte: u8) -> char {
    let byte = [byte];
    let (text, _) = WINDOWS_1252.decode_without_bom_handling(&byte);
    text.chars().next().unwrap_or(char::REPLACEMENT_CHARACTER)
}

pub fn holds_nul(bytes: &[u8]) -> bool {
    bytes[..bytes.len().min(SAMPLE)].contains(&0)
}

/// What is wrong with a file that holds NUL bytes.
pub fn binary(name: &str, bytes: &[u8]) -> Diagnostic {
    let (message, help) = match Encoding::guess_utf16(bytes).map(Encoding::name) {
        Some(guess) => (
            format!("{name} looks like {guess} with no byte order mark"),
            format!("read it with --encoding {}", guess.to_lowercase()),
        ),
        None => (
            format!("{name} looks like a binary file: it holds NUL bytes"),
            "if it is text, name its encoding with --encoding".to_owned(),
        ),
    };
    Diagnostic::new(Severity::Error, message).with_help(help)
}

/// The error for one of [`Decoded::strays`].
pub fn stray(name: &str, text: &str, (offset, byte): (usize, u8)) -> Diagnostic {
    Diagnostic::new(Severity::Error, format!("the byte 0x{byte:02X} is not UTF-8"))
        .at(Place::new(text, offset..offset + 1).in_file(name))
        .with_help("name the file's encoding, such as --encoding latin1, or save it as UTF-8")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(bytes: &[u8], label: &str) -> Result<String, String> {
        decode("f", bytes.to_vec(), Encoding::named(label)?, latin1)
            .map(|decoded| decoded.text)
            .map_err(|failure| failure.diagnostics[0].to_string())
    }

    #[test]
    fn a_mark_outranks_the_named_encoding() {
        for bytes in [&b"\xef\xbb\xbf\xc3\xa9"[..], b"\xfe\xff\0\xe9", b"\xff\xfe\0\0\xe9\0\0\0"] {
            assert_eq!(text(bytes, "Latin-1").as_deref(), Ok("é"));
        }
    }

    #[test]
    fn a_fault_is_placed_in_the_decoded_text() {
        let error = text(b"a\0\n\0b\0\x00\xd8", "utf16").unwrap_err();
        assert!(error.starts_with("f:2:2: the bytes here are not UTF-16LE"), "{error}");
    }

    #[test]
    fn stray_bytes_are_noted_and_the_rest_stays_utf8() {
        let decoded = decode("f", b"\xc3\xa9 \xe9".to_vec(), Encoding::UTF_8, latin1).unwrap();
        assert_eq!((decoded.text.as_str(), decoded.strays), ("é é", vec![(3, 0xe9)]));
    }
}
