//! Bytes to text.

use std::borrow::Cow;

pub use encoding_rs::Encoding;
use encoding_rs::UTF_8;
use glrdbg_engine::{Code, Diagnostic, Place, Severity};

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
    /// That of the byte order mark, if there was one.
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
}
