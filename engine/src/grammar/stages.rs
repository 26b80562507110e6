//! What happens to tokens between the scanner and the parser.

use super::TermId;
use crate::source::Span;

#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Stages {
    pub(crate) layout: Option<Layout>,
    /// Tokens that match only where some sentence has them next.
    pub(crate) contextual: Vec<TermId>,
    /// Tokens that are tried even where another match wins. An empty list stands for every rule.
    pub(crate) ambiguous: Option<Vec<TermId>>,
    /// Tokens that are dropped where no sentence has them next.
    pub(crate) optional: Vec<TermId>,
    pub(crate) insertions: Vec<Insertion>,
    /// Each soft keyword, after the token that it may also be.
    pub(crate) soft: Vec<(TermId, TermId)>,
    pub(crate) splits: Vec<Split>,
    /// Where all these are written.
    pub(crate) declarations: Vec<Span>,
}

impl Stages {
    /// Whether a text's tokens depend on what the parser expects.
    #[inline]
    pub(crate) fn asks_parser(&self) -> bool {
        !(self.contextual.is_empty() && self.optional.is_empty() && self.insertions.is_empty())
            || self.ambiguous.is_some()
    }

    /// A line end of the layout, and an optional token, are matched even where they cannot come next.
    pub(crate) fn is_contextual(&self, token: TermId) -> bool {
        self.contextual.contains(&token)
            && !self.optional.contains(&token)
            && self.layout.as_ref().is_none_or(|layout| layout.newline != token)
    }

    pub(crate) fn inserted_before(&self, token: TermId) -> impl Iterator<Item = TermId> + Clone {
        let applies = move |it: &&Insertion| it.before.is_empty() || it.before.contains(&token);
        self.insertions.iter().filter(applies).map(|insertion| insertion.token)
    }

    /// The tokens that no lexical rule need give.
    pub(crate) fn made_tokens(&self) -> impl Iterator<Item = TermId> {
        let blocks = self.layout.iter().flat_map(|layout| [layout.indent, layout.dedent]);
        let pieces = self.splits.iter().flat_map(|split| split.pieces.iter().copied());
        blocks.chain(pieces).chain(self.insertions.iter().map(|insertion| insertion.token))
    }
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Layout {
    pub(crate) newline: TermId,
    pub(crate) indent: TermId,
    pub(crate) dedent: TermId,
    /// Between these, line ends and indentation do not count.
    pub(crate) brackets: Vec<[TermId; 2]>,
    /// As in Lark: a line's indentation is the end of the `newline` before it, in which a tab is
    /// always 8 columns. Each such token counts, and none is added at the end.
    pub(crate) is_in_line_ends: bool,
}

/// An empty `token` that goes before one that cannot come next, if it can itself.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Insertion {
    pub(crate) token: TermId,
    /// If empty, before any token.
    pub(crate) before: Vec<TermId>,
}

/// A token such as `>>` that may also be read as its `parts`.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Split {
    pub(crate) whole: TermId,
    /// Each with the length of its text.
    pub(crate) parts: Vec<(TermId, usize)>,
    /// The kinds that the parser gets in place of `whole`: one of its own for each part.
    pub(crate) pieces: Vec<TermId>,
}
