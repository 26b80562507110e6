//! Indentation as tokens, by Python's rules.

use super::span::{Lexeme, TokenSpan};
use super::stacks::{StackId, Stacks};
use crate::grammar::TermId;
use crate::grammar::stages::Layout;

const TAB_STOP: u32 = 8;

/// An indentation's width with tab stops, and with a tab as one column. Two compare only if both agree.
type Indentation = (u32, u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Block {
    Written,
    /// The parser does not know of it, since a repair took its `INDENT` away or gave its `DEDENT`.
    Silent,
    /// A repair made it of one line, so it ends at the next that is no deeper.
    Inserted,
}

/// All that the layout remembers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct LayoutState {
    blocks: StackId,
    open_brackets: u32,
    /// Where the present line starts, until it has a token.
    line_start: Option<u32>,
    /// The end of the last `newline`.
    newline_end: u32,
    /// That line's indentation is no error, and opens no block.
    is_excused: bool,
    /// The last step gave a token of the layout, and left the match that led to it.
    pub(super) has_just_made: bool,
}

impl LayoutState {
    pub(super) const START: Self = LayoutState {
        blocks: StackId::EMPTY,
        open_brackets: 0,
        line_start: Some(0),
        newline_end: 0,
        is_excused: false,
        has_just_made: false,
    };

    /// Whether a token that the layout does not name can simply pass.
    #[inline]
    pub(super) fn is_within_line(&self) -> bool {
        self.line_start.is_none()
    }

    /// The line goes on, since its end does not count.
    pub(super) fn join_line(&mut self) {
        self.line_start = None;
    }
}

#[derive(Clone, Debug)]
pub(super) struct Indenter<'a> {
    layout: &'a Layout,
    text: &'a str,
    blocks: Stacks<(Indentation, Block)>,
}

impl<'a> Indenter<'a> {
    pub(super) fn new(layout: &'a Layout, text: &'a str) -> Self {
        Indenter { layout, text, blocks: Stacks::new() }
    }

    /// The next token that goes before `found`, until there is none.
    #[inline]
    pub(super) fn before(&mut self, state: &mut LayoutState, found: Lexeme) -> Option<Lexeme> {
        let (kind, span) = found;
        let here = TokenSpan { end: span.start, ..span };
        if self.layout.is_in_line_ends {
            let made = state.line_start.and_then(|start| self.begin_line(state, start, here));
            return made.or_else(|| {
                (kind == TermId::END && self.close(state, |_, _| true))
                    .then_some((self.layout.dedent, span))
            });
        } else if kind == TermId::END && state.open_brackets == 0 {
            if state.line_start.is_none() {
                state.line_start = Some(span.end);
                return Some((self.layout.newline, span));
            }
            return self.close(state, |_, _| true).then_some((self.layout.dedent, span));
        }
        let line_start = state.line_start.filter(|_| kind != self.layout.newline)?;
        self.begin_line(state, line_start, here)
    }

    fn begin_line(
        &mut self,
        state: &mut LayoutState,
        line_start: u32,
        here: TokenSpan,
    ) -> Option<Lexeme> {
        let (own, length) = match self.layout.is_in_line_ends {
            true => {
                let blanks = self
                    .text
                    .get(line_start as usize..state.newline_end as usize)
                    .unwrap_or_default();
                let columns = |byte| u32::from(byte == b' ') + TAB_STOP * u32::from(byte == b'\t');
                let width = blanks.bytes().map(columns).fold(0, u32::saturating_add);
                ((width, width), blanks.len() as u32)
            }
            false => indentation(&self.text[line_start as usize..]),
        };
        let is_left = |width: Indentation, block| match block {
            Block::Inserted => own.0 <= width.0,
            _ => own.0 < width.0,
        };
        let kept = self.blocks.iter(state.blocks).find(|&(width, block)| !is_left(width, block));
        let (outer, top) = (kept.map_or((0, 0), |it| it.0), self.width(state));
        if !state.is_excused && own.0 > top.0 && own.1 > top.1 {
            self.open(state, own, Block::Written);
            state.line_start = None;
            return Some((self.layout.indent, here));
        } else if !state.is_excused && own != outer {
            state.is_excused = true;
            let span = TokenSpan { start: line_start, end: line_start + length };
            return Some((TermId::INVALID, span));
        } else if self.close(state, is_left) {
            return Some((self.layout.dedent, here));
        } else if own != outer {
            self.open(state, own, Block::Silent);
        }
        (state.line_start, state.is_excused) = (None, false);
        None
    }

    /// Notes `found`, and tells whether the parser gets it.
    #[inline]
    pub(super) fn pass(&self, state: &mut LayoutState, (kind, span): Lexeme) -> bool {
        if kind != self.layout.newline {
            self.count_bracket(state, kind);
            return true;
        } else if state.open_brackets > 0 {
            return false;
        }
        let is_break = |byte: &u8| matches!(byte, b'\n' | b'\r');
        let last_break = self.text.as_bytes()[span.range()].iter().rposition(is_break);
        let next_line = last_break.map_or(span.end, |at| span.start + at as u32 + 1);
        state.newline_end = span.end;
        state.line_start.replace(next_line).is_none()
    }

    #[inline]
    fn count_bracket(&self, state: &mut LayoutState, kind: TermId) {
        for &[open, close] in &self.layout.brackets {
            if kind == open {
                state.open_brackets += 1;
                return;
            } else if kind == close {
                state.open_brackets = state.open_brackets.saturating_sub(1);
                return;
            }
        }
    }

    /// Follows a token that a repair inserts.
    pub(super) fn insert(&mut self, state: &mut LayoutState, kind: TermId) {
        let width = self.width(state);
        if kind == self.layout.indent {
            self.open(state, width, Block::Inserted);
        } else if kind == self.layout.dedent {
            self.close(state, |_, _| true);
            if width != self.width(state) {
                self.open(state, width, Block::Silent);
            }
        } else {
            self.count_bracket(state, kind);
        }
    }

    /// Forgets the token that led from `before` to `state`, since a repair skips it.
    pub(super) fn skip(&mut self, state: &mut LayoutState, before: LayoutState, kind: TermId) {
        if kind == self.layout.indent {
            *state = LayoutState { is_excused: true, ..before };
        } else if kind == self.layout.dedent {
            *state = LayoutState { line_start: None, is_excused: false, ..before };
        } else if kind == self.layout.newline {
            state.is_excused = true;
        } else if !state.is_excused || before.is_excused {
            *state = before;
        }
    }

    fn width(&self, state: &LayoutState) -> Indentation {
        self.blocks.pop(state.blocks).map_or((0, 0), |((width, _), _)| width)
    }

    fn open(&mut self, state: &mut LayoutState, width: Indentation, block: Block) {
        state.blocks = self.blocks.push(state.blocks, (width, block));
    }

    /// Closes the blocks that are left, up to the first that the parser knows of, if there is one.
    fn close(&self, state: &mut LayoutState, is_left: impl Fn(Indentation, Block) -> bool) -> bool {
        while let Some(((width, block), outer)) = self.blocks.pop(state.blocks)
            && is_left(width, block)
        {
            state.blocks = outer;
            if block != Block::Silent {
                return true;
            }
        }
        false
    }
}

/// The indentation of the line that `text` starts with, and its length in bytes.
#[inline]
pub(crate) fn indentation(text: &str) -> (Indentation, u32) {
    let (mut own, mut length) = ((0, 0), 0);
    for byte in text.bytes() {
        own = match byte {
            b' ' => (own.0 + 1, own.1 + 1),
            b'\t' => ((own.0 / TAB_STOP + 1).saturating_mul(TAB_STOP), own.1 + 1),
            b'\x0c' => (0, 0),
            _ => break,
        };
        length += 1;
    }
    (own, length)
}

/// Whether `found`, which is no token, is the indentation of a line that fits no block.
pub(crate) fn is_bad_indentation(layout: Option<&Layout>, before: &str, found: &str) -> bool {
    layout.is_some()
        && before.ends_with(['\n', '\r'])
        && !found.is_empty()
        && found.bytes().all(|byte| b" \t\x0c".contains(&byte))
}

pub(crate) const BAD_INDENTATION: &str = "this line's indentation is that of no enclosing block";
