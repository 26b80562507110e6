//! A tree as an S-expression.

use std::fmt::{self, Write};
use std::ops::Range;

use super::{Node, Tree, Visit};
use crate::grammar::FieldId;
use crate::source::write_quoted;

/// A formatter costs a dynamic call for each piece, so it gets this many bytes at a time.
const CHUNK: usize = 1 << 14;
/// The openings of so many rules are kept, each in the place that its number gives.
const KEPT: usize = 1024;
/// An opening or a token of up to so many bytes is copied at this fixed width.
const SHORT: usize = 32;

/// Text on its way to a formatter.
struct Chunk<'a, 'f> {
    out: &'a mut fmt::Formatter<'f>,
    bytes: Box<[u8; CHUNK + 4 * SHORT]>,
    len: usize,
}

impl Chunk<'_, '_> {
    fn flush(&mut self) -> fmt::Result {
        let full = &self.bytes[..std::mem::take(&mut self.len)];
        self.out.write_str(std::str::from_utf8(full).map_err(|_| fmt::Error)?)
    }

    /// Writes a blank and then this part of `input` in quotes, with no branch on its bytes. Fails if it is long, or
    /// needs any escape but for the quotes of a string.
    #[inline(always)]
    fn write_short(&mut self, input: &[u8], range: Range<usize>) -> bool {
        let text = input.get(range.start..).and_then(<[u8]>::first_chunk::<{ SHORT + 1 }>);
        let room = self.bytes[self.len..].first_chunk_mut::<{ 4 * SHORT }>();
        let (Some(text), Some(room), len @ 1..=SHORT) = (text, room, range.len()) else {
            return false;
        };
        let quotes = usize::from((len > 1) & (text[0] == b'"') & (text[len - 1] == b'"'));
        let (inner, len) = (&text[quotes..][..SHORT], len - 2 * quotes);
        let is_special = |(&byte, at): (&u8, u8)| {
            (at < len as u8) & (!(b' '..=b'~').contains(&byte) | (byte == b'"') | (byte == b'\\'))
        };
        if inner.iter().zip(0..SHORT as u8).map(is_special).fold(false, |any, it| any | it) {
            return false;
        }
        room[..4].copy_from_slice(br#" "\""#);
        let start = 2 + 2 * quotes;
        room[start..][..SHORT].copy_from_slice(inner);
        room[start + len..][..3].copy_from_slice([br#"""""#, br#"\"""#][quotes]);
        self.len += start + len + 1 + 2 * quotes;
        true
    }
}

impl Write for Chunk<'_, '_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if self.len + text.len() > CHUNK {
            return self.flush().and_then(|()| self.out.write_str(text));
        }
        self.bytes[self.len..][..text.len()].copy_from_slice(text.as_bytes());
        self.len += text.len();
        Ok(())
    }
}

impl fmt::Display for Tree<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut chunk = Chunk { out, bytes: Box::new([0; _]), len: 0 };
        // A rule's number, and the length and bytes of ` (name`.
        let kept = KEPT.min(self.root.tokens().len().next_power_of_two());
        let mut openings = vec![(usize::MAX, 0, [0; SHORT]); kept];
        let (mut is_root, is_repaired) = (true, !self.root.forest.repairs.is_empty());
        let input = self.root.forest.text().as_bytes();
        for visit in self.walk_with_repairs() {
            if chunk.len > CHUNK {
                chunk.flush()?;
            }
            let is_usual = |node: Node| node.placed.mark.field == FieldId::NONE && !is_root;
            match visit {
                Visit::Leave => {
                    chunk.bytes[chunk.len] = b')';
                    chunk.len += 1;
                }
                Visit::Token(node)
                    if is_usual(node) && !is_repaired && chunk.write_short(input, node.range()) => {
                }
                Visit::Enter(node, rule)
                    if let (own, len, bytes) = &openings[rule.id.index() & (kept - 1)]
                        && *own == rule.id.index()
                        && is_usual(node) =>
                {
                    chunk.bytes[chunk.len..][..SHORT].copy_from_slice(bytes);
                    chunk.len += len;
                }
                Visit::Token(node) => {
                    write_field(&mut chunk, node, std::mem::take(&mut is_root))?;
                    write_token(&mut chunk, node)?;
                }
                Visit::Enter(node, rule) => {
                    let name = rule.label().unwrap_or(node.name());
                    write_field(&mut chunk, node, std::mem::take(&mut is_root))?;
                    chunk.write_char('(')?;
                    write_name(&mut chunk, name)?;
                    if name.len() + 2 <= SHORT && !needs_quotes(name) {
                        let mut bytes = [b'('; SHORT];
                        bytes[0] = b' ';
                        bytes[2..][..name.len()].copy_from_slice(name.as_bytes());
                        openings[rule.id.index() & (kept - 1)] =
                            (rule.id.index(), name.len() + 2, bytes);
                    }
                }
            }
        }
        chunk.flush()
    }
}

fn write_field(out: &mut Chunk, node: Node, is_root: bool) -> fmt::Result {
    if !is_root {
        out.write_char(' ')?;
        if let Some(field) = node.field() {
            write_name(out, field)?;
            out.write_str(": ")?;
        }
    }
    Ok(())
}

fn write_token(text: &mut Chunk, token: Node) -> fmt::Result {
    let (mark, shown) = match token {
        _ if token.is_inserted() => ("(INSERTED ", token.name()),
        _ if token.is_skipped() => ("(SKIPPED ", token.text()),
        _ => return write_quoted(text, token.text()),
    };
    text.write_str(mark)?;
    write_quoted(text, shown)?;
    text.write_char(')')
}

pub(crate) fn write_name(out: &mut impl Write, name: &str) -> fmt::Result {
    if needs_quotes(name) { write_quoted(out, name) } else { out.write_str(name) }
}

fn needs_quotes(name: &str) -> bool {
    let is_special = |c: char| c.is_whitespace() || c.is_control() || "()[]{}\"'".contains(c);
    let is_word = || name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    name.is_empty() || !is_word() && name.contains(is_special)
}

impl fmt::Debug for Tree<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
