//! Brackets that are never closed, told by the tokens' text and by the indentation of lines.

use crate::lexer::{TokenSpan, indentation};

/// A bracket that lies more tokens back is not looked for, so no repair goes back further.
pub(in crate::parse) const MOST_TAKEN_BACK: usize = 4096;
/// A line start that lies further back is not looked for.
const LONGEST_LINE: usize = 1024;

const PAIRS: [[&str; 2]; 3] = [["(", ")"], ["[", "]"], ["{", "}"]];

/// The bracket that closes `token`, if that opens one.
pub(super) fn closer_of(token: &str) -> Option<&'static str> {
    PAIRS.iter().find(|pair| pair[0] == token).map(|pair| pair[1])
}

pub(super) fn is_closer(token: &str) -> bool {
    PAIRS.iter().any(|pair| pair[1] == token)
}

/// The position of the innermost open bracket among the latest tokens before `end`.
pub(super) fn open_bracket<'t>(end: usize, text_at: impl Fn(usize) -> &'t str) -> Option<usize> {
    let mut closed = 0usize;
    (end.saturating_sub(MOST_TAKEN_BACK)..end).rev().find(|&at| {
        closed += usize::from(is_closer(text_at(at)));
        closer_of(text_at(at)).is_some() && closed.checked_sub(1).map(|it| closed = it).is_none()
    })
}

/// The indentation of the line that holds `offset`, and whether only that stands before it.
pub(super) fn line_at(text: &str, offset: usize) -> Option<(u32, bool)> {
    let from = offset.saturating_sub(LONGEST_LINE);
    let last_break = memchr::memrchr2(b'\n', b'\r', &text.as_bytes()[from..offset]);
    let start = last_break.map(|at| from + at + 1).or((from == 0).then_some(0))?;
    let ((width, _), length) = indentation(&text[start..]);
    Some((width, start + length as usize >= offset))
}

/// Whether a line from after `opener` up to `wrong` is indented no deeper than the opener's own.
pub(super) fn has_ended(text: &str, opener: TokenSpan, wrong: TokenSpan) -> bool {
    let Some((own, _)) = line_at(text, opener.range().start) else { return false };
    let between = opener.range().end..wrong.range().start.max(opener.range().end);
    memchr::memchr2_iter(b'\n', b'\r', &text.as_bytes()[between.clone()]).any(|at| {
        let line = &text[between.start + at + 1..];
        let ((width, _), length) = indentation(line);
        width <= own && !line[length as usize..].starts_with(['\n', '\r'])
    })
}
