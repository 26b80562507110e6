//! Where tokens lie in the text, and the lists that a scanner appends them to.

use std::ops::Range;

use crate::grammar::TermId;

/// The bytes of a token. Both ends lie between characters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(C)]
pub(crate) struct TokenSpan {
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl TokenSpan {
    #[inline]
    pub(crate) fn new(range: Range<usize>) -> Self {
        TokenSpan { start: range.start as u32, end: range.end as u32 }
    }

    #[inline]
    pub(crate) fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A token: its kind and its bytes.
pub(crate) type Lexeme = (TermId, TokenSpan);

pub(super) struct Batch<'b> {
    pub(super) kinds: &'b mut Vec<TermId>,
    pub(super) spans: &'b mut Vec<TokenSpan>,
}

impl Batch<'_> {
    #[inline]
    pub(super) fn push(&mut self, kind: TermId, text: Range<usize>) {
        self.kinds.push(kind);
        self.spans.push(TokenSpan::new(text));
    }
}
