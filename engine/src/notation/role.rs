//! What a word does in a rule, in terms that the notations share.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Name,
    /// Any other symbol, or a pattern of menhir.
    Literal,
    /// The `(` of a group.
    Group,
    /// A bracket that belongs to the symbol before it.
    Arguments,
    Close,
    /// An operator that belongs to the symbol after it.
    Prefix,
    /// One that joins the symbols round it.
    Infix,
    /// `?`, `*` or `+`.
    Suffix,
    Colon,
    Bar,
    /// One before the first alternative.
    LeadingBar,
    Terminator,
    Action,
    /// bison's `[name]`.
    Reference,
    /// menhir's `=`.
    Binder,
    Empty,
    /// `%prec`.
    Precedence,
    /// Another keyword that an alternative may hold, with one word after it.
    Attribute,
    /// A keyword that no alternative holds.
    Declaration,
    /// `%%`, or the end of the file.
    Section,
    Other,
}

#[derive(Clone, Debug)]
pub(crate) struct RoleWord {
    pub(crate) role: Role,
    pub(crate) range: Range<usize>,
}
