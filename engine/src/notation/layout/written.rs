//! The places of a rule's words in the text.

use std::ops::Range;

pub(crate) struct WrittenRule {
    pub(crate) name: Range<usize>,
    /// From the name to the end of the last alternative, or of the `;`.
    pub(crate) range: Range<usize>,
    /// The `:` or `:=`.
    pub(crate) colon: Range<usize>,
    pub(crate) has_parameters: bool,
    pub(crate) alternatives: Vec<WrittenAlternative>,
}

#[derive(Default)]
pub(crate) struct WrittenAlternative {
    /// The `:` or `|` before it.
    pub(crate) opener: Range<usize>,
    /// All its words. If there are none, it is empty and follows the opener.
    pub(crate) range: Range<usize>,
    pub(crate) parts: Vec<Part>,
    /// `%empty` or `ε`.
    pub(crate) empty_mark: Option<Range<usize>>,
    /// `%prec` and its token.
    pub(crate) precedence: Option<Range<usize>>,
    /// The final action.
    pub(crate) action: Option<Range<usize>>,
}

/// A symbol, a group or a mid-rule action.
#[derive(Clone)]
pub(crate) struct Part {
    /// With the name of its value: `x = e` or `e[x]`.
    pub(crate) range: Range<usize>,
    pub(crate) symbol: Range<usize>,
    pub(crate) is_action: bool,
}

impl WrittenAlternative {
    /// Whether a production that starts at `offset` comes from here.
    pub(crate) fn holds(&self, offset: usize) -> bool {
        (self.opener.start..self.range.end).contains(&offset) || offset == self.range.start
    }
}
