//! A pattern cut into its pieces. Definitions are expanded here, since flex expands them as text.

use std::ops::Range;

use indexmap::IndexMap;
use regex_syntax::hir::{Class, ClassBytes, Hir};
use rustc_hash::FxBuildHasher;

use super::classes::{self, byte_at, class_of, single};
use super::file::{File, name_length};
use crate::error::Error;
use crate::limits::Limit;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Piece {
    /// One character, `.` or a class.
    Set(ClassBytes),
    Quoted(Hir),
    Open,
    Close,
    Or,
    /// `*`, `+` or `?`.
    Repeat(u32, Option<u32>),
    /// `{n,m}`.
    Count(u32, Option<u32>),
    Difference,
    Union,
    LineStart,
    LineEnd,
    Slash,
}

/// What `(?isx:…)` sets.
#[derive(Clone, Copy, Default)]
pub(super) struct Flags {
    pub(super) ignores_case: bool,
    pub(super) dot_takes_all: bool,
    pub(super) ignores_space: bool,
}

/// Where the pattern of each name is written.
pub(super) type Definitions<'s> = IndexMap<&'s str, Range<usize>, FxBuildHasher>;

pub(super) struct Cutter<'a, 's> {
    pub(super) file: File<'s>,
    pub(super) definitions: &'a Definitions<'s>,
    pub(super) brackets_definitions: bool,
    pub(super) flags: Flags,
    pub(super) outer_flags: Vec<Flags>,
    pub(super) expanding: Vec<&'s str>,
    /// How many bytes of patterns were read, each definition as often as it is used.
    pub(super) work: &'a mut usize,
    pub(super) pieces: Vec<(Piece, Range<usize>)>,
}

/// So many bytes of patterns count as one state of the lexer.
const BYTES_PER_STATE: usize = 8;

impl<'s> Cutter<'_, 's> {
    /// Cuts `range` up to the first white space that counts, and says where that is. `is_last`
    /// tells whether nothing follows `range` in the rule.
    pub(super) fn cut(&mut self, range: Range<usize>, is_last: bool) -> Result<usize, Error> {
        let text = &self.file.text().as_bytes()[..range.end];
        let mut at = range.start;
        while let Some(byte) = text.get(at) {
            self.file.limits.check(
                Limit::LexerStates,
                *self.work / BYTES_PER_STATE,
                "the lexer",
            )?;
            let ends_at = |end: usize| is_last && text.get(end).is_none_or(is_blank);
            let end = match (&text[at..], self.flags.ignores_space) {
                (_, false) if is_blank(byte) => break,
                (_, true) if is_blank(byte) => at + 1,
                ([b'/', b'*', ..], true) => self.past(text, at, "/*", "*/")?,
                ([b'(', b'?', b'#', ..], _) => self.past(text, at, "(?#", ")")?,
                ([b'{', inside @ ..], _) if name_length(inside) > 0 => {
                    let end = at + name_length(inside) + "{}".len();
                    self.expand(text, at..end, ends_at(end)).map(|()| end)?
                }
                ([b'$', ..], _) if ends_at(at + 1) => self.push(Piece::LineEnd, at..at + 1),
                _ => self.piece(text, at).map(|(piece, end)| self.push(piece, at..end))?,
            };
            *self.work += end - at;
            at = end;
        }
        Ok(at)
    }

    fn push(&mut self, piece: Piece, range: Range<usize>) -> usize {
        self.pieces.push((piece, range.clone()));
        range.end
    }

    fn past(&self, text: &[u8], at: usize, opener: &str, closer: &str) -> Result<usize, Error> {
        let inside = at + opener.len();
        let length = memchr::memmem::find(&text[inside..], closer.as_bytes());
        length.map(|length| inside + length + closer.len()).ok_or_else(|| {
            self.file.fault(
                at..inside,
                "this comment is never closed",
                format!("end it with `{closer}`"),
            )
        })
    }

    fn piece(&mut self, text: &[u8], at: usize) -> Result<(Piece, usize), Error> {
        let piece = match &text[at..] {
            [b'"', ..] => return self.quoted(text, at),
            [b'[', ..] => {
                let (class, end) =
                    classes::read(text, at, self.flags.ignores_case, self.file.encoding)
                        .map_err(|(range, message, help)| self.file.fault(range, message, help))?;
                return Ok((Piece::Set(class), end));
            }
            [b'(', ..] => return Ok((Piece::Open, self.open(text, at)?)),
            [b')', ..] => {
                self.flags = self.outer_flags.pop().unwrap_or(self.flags);
                Piece::Close
            }
            [b'{', b'-', b'}', ..] => return Ok((Piece::Difference, at + 3)),
            [b'{', b'+', b'}', ..] => return Ok((Piece::Union, at + 3)),
            [b'{', ..] => return self.count(text, at),
            [b'|', ..] => Piece::Or,
            [b'/', ..] => Piece::Slash,
            [b'*', ..] => Piece::Repeat(0, None),
            [b'+', ..] => Piece::Repeat(1, None),
            [b'?', ..] => Piece::Repeat(0, Some(1)),
            [b'^', ..] if self.pieces.is_empty() => Piece::LineStart,
            [b'.', ..] => Piece::Set(class_of(|byte| byte != b'\n' || self.flags.dot_takes_all)),
            _ => {
                let (message, help) = ("nothing follows this `\\`", "write `\\\\` for a backslash");
                let read = byte_at(text, at, self.file.encoding)
                    .ok_or_else(|| self.file.fault(at..at + 1, message, help));
                let (byte, end) = read?;
                return Ok((Piece::Set(single(byte, self.flags.ignores_case)), end));
            }
        };
        Ok((piece, at + 1))
    }

    fn quoted(&self, text: &[u8], open: usize) -> Result<(Piece, usize), Error> {
        let (mut parts, mut at) = (Vec::new(), open + 1);
        while text.get(at) != Some(&b'"') {
            let help = "end it with `\"`, or write `\\\"` to match the character";
            let unclosed = || self.file.fault(open..open + 1, "this `\"` is never closed", help);
            let (byte, end) = byte_at(text, at, self.file.encoding).ok_or_else(unclosed)?;
            parts.push(Hir::class(Class::Bytes(single(byte, self.flags.ignores_case))));
            at = end;
        }
        Ok((Piece::Quoted(Hir::concat(parts)), at + 1))
    }

    /// Reads `(` or `(?flags:`.
    fn open(&mut self, text: &[u8], open: usize) -> Result<usize, Error> {
        self.outer_flags.push(self.flags);
        if text.get(open + 1) != Some(&b'?') {
            return Ok(open + 1);
        }
        let (mut at, mut is_on) = (open + 2, true);
        loop {
            match text.get(at) {
                Some(b':') => return Ok(at + 1),
                Some(b'-') => is_on = false,
                Some(b'i') => self.flags.ignores_case = is_on,
                Some(b's') => self.flags.dot_takes_all = is_on,
                Some(b'x') => self.flags.ignores_space = is_on,
                _ => {
                    let help = "flex has `i`, `s` and `x`, as in `(?i-s:…)`, and no look-around";
                    return Err(self.file.fault(
                        open..at,
                        "expected flags and `:` after `(?`",
                        help,
                    ));
                }
            }
            at += 1;
        }
    }

    fn count(&self, text: &[u8], open: usize) -> Result<(Piece, usize), Error> {
        let inside = text[open + 1..].iter().take_while(|b| b.is_ascii_digit() || **b == b',');
        let close = open + 1 + inside.count();
        let inside = &self.file.text()[open + 1..close];
        let (least, most) = inside.split_once(',').unwrap_or((inside, inside));
        let most = if most.is_empty() { Ok(None) } else { most.parse().map(Some) };
        match (least.parse(), most, text.get(close)) {
            (Ok(least), Ok(most), Some(b'}')) if most.is_none_or(|most| least <= most) => {
                Ok((Piece::Count(least, most), close + 1))
            }
            _ => {
                let help =
                    "write `{NAME}`, `{2}`, `{2,}` or `{2,5}`, or `\\{` to match the character";
                Err(self.file.fault(open..close, "expected a name or a count after `{`", help))
            }
        }
    }

    /// Cuts the definition that `mention`, with its braces, names.
    fn expand(&mut self, text: &[u8], mention: Range<usize>, is_last: bool) -> Result<(), Error> {
        let name = &self.file.text()[mention.start + 1..mention.end - 1];
        if text.get(mention.end - 1) != Some(&b'}') {
            let opener = mention.start..mention.start + 1;
            return Err(self.file.fault(
                opener,
                "this `{` is never closed",
                format!("write `{{{name}}}`"),
            ));
        }
        let Some(body) = self.definitions.get(name).cloned() else {
            let help = format!("define it before `%%`, as in `{name} [0-9]`");
            let fault = self.file.undefined(mention, format!("`{name}` is not defined"));
            return Err(fault.suggesting(name, self.definitions.keys().copied(), help).into());
        };
        if self.expanding.contains(&name) {
            let message = format!("`{name}` is defined by itself");
            return Err(self.file.fault(mention, message, "repeat with `*` or `+` instead"));
        }
        self.expanding.push(name);
        self.file.limits.check(Limit::Nesting, self.expanding.len(), "the lexer's definitions")?;
        // An anchor keeps its meaning only outside brackets.
        let written = &self.file.text()[body.clone()];
        let is_bare =
            written.starts_with('^') || written.ends_with('$') || !self.brackets_definitions;
        if !is_bare {
            self.push(Piece::Open, mention.clone());
        }
        let end = self.cut(body.clone(), is_last && is_bare)?;
        if !is_bare {
            self.push(Piece::Close, mention);
        }
        self.expanding.pop();
        let unread = self.file.text()[end..body.end].trim_start();
        if unread.is_empty() || unread.starts_with("/*") || unread.starts_with("//") {
            return Ok(());
        }
        let message = format!("white space ends the pattern of `{name}` too soon");
        Err(self.file.fault(end..end + 1, message, "write `\" \"` to match a space"))
    }
}

/// To flex a form feed is an ordinary character.
fn is_blank(byte: &u8) -> bool {
    b" \t\r\n".contains(byte)
}
