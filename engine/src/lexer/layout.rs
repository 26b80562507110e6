//! Indentation as tokens, by Python's rules.

use super::span::TokenSpan;
use crate::grammar::TermId;
use crate::grammar::stages::Layout;

const TAB_STOP: usize = 8;

/// An indentation's width with tab stops, and with a tab as one column. Two compare only if both agree.
type Indentation = (usize, usize);

#[derive(Clone, Debug)]
pub(super) struct Indenter<'a> {
    layout: &'a Layout,
    text: &'a str,
    /// The indentation of each open block.
    levels: Vec<Indentation>,
    open_brackets: usize,
    /// Where the present line starts, until it has a token.
    line_start: Option<usize>,
}

impl<'a> Indenter<'a> {
    pub(super) fn new(layout: &'a Layout, text: &'a str) -> Self {
        Indenter { layout, text, levels: Vec::new(), open_brackets: 0, line_start: Some(0) }
    }

    /// Whether a token that the layout does not name can simply pass.
    #[inline]
    pub(super) fn is_within_line(&self) -> bool {
        self.line_start.is_none()
    }

    /// Gives `out` the token, after those that go before it; or drops it. `out` tells whether it keeps one.
    pub(super) fn take(
        &mut self,
        kind: TermId,
        span: TokenSpan,
        out: &mut impl FnMut(TermId, TokenSpan) -> bool,
    ) {
        let &Layout { newline, dedent, ref brackets, .. } = self.layout;
        if kind == newline {
            if self.open_brackets > 0 {
                return;
            }
            let last_break = self.text[span.range()].rfind(['\n', '\r']);
            let next_line = last_break.map_or(span.range().end, |at| span.range().start + at + 1);
            // After a line end that is optional and does not count, the line goes on.
            let ends_line = self.line_start.is_some() || out(kind, span);
            self.line_start = ends_line.then_some(next_line);
            return;
        } else if kind == TermId::END && self.open_brackets == 0 {
            if self.line_start.is_none() {
                out(newline, span);
            }
            self.levels.drain(..).for_each(|_| _ = out(dedent, span));
        } else {
            self.begin_token(span.range().start, out);
            if brackets.iter().any(|&[open, _]| open == kind) {
                self.open_brackets += 1;
            } else if brackets.iter().any(|&[_, close]| close == kind) {
                self.open_brackets = self.open_brackets.saturating_sub(1);
            }
        }
        out(kind, span);
    }

    /// Opens or closes blocks, if the token at `offset` is the first of its line.
    pub(super) fn begin_token(
        &mut self,
        offset: usize,
        out: &mut impl FnMut(TermId, TokenSpan) -> bool,
    ) {
        let Some(line_start) = self.line_start.take() else { return };
        let (mut own, mut length) = ((0, 0), 0);
        for byte in self.text[line_start..offset].bytes() {
            own = match byte {
                b' ' => (own.0 + 1, own.1 + 1),
                b'\t' => ((own.0 / TAB_STOP + 1) * TAB_STOP, own.1 + 1),
                b'\x0c' => (0, 0),
                _ => break,
            };
            length += 1;
        }
        let (here, outer) =
            (TokenSpan::new(offset..offset), self.levels.last().copied().unwrap_or_default());
        if own.0 > outer.0 && own.1 > outer.1 {
            self.levels.push(own);
            out(self.layout.indent, here);
            return;
        }
        let kept = self.levels.partition_point(|level| level.0 <= own.0);
        if self.levels[..kept].last().copied().unwrap_or_default() != own {
            out(TermId::INVALID, TokenSpan::new(line_start..line_start + length));
        }
        self.levels.drain(kept..).for_each(|_| _ = out(self.layout.dedent, here));
    }
}

/// Whether `found`, which is no token, is the indentation of a line that fits no block.
pub(crate) fn is_bad_indentation(layout: Option<&Layout>, before: &str, found: &str) -> bool {
    layout.is_some()
        && before.ends_with(['\n', '\r'])
        && !found.is_empty()
        && found.bytes().all(|byte| b" \t\x0c".contains(&byte))
}

pub(crate) const BAD_INDENTATION: &str = "this line's indentation is that of no enclosing block";
