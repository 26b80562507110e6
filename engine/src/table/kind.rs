//! The ways to build a table.

use std::fmt;

/// How the states and lookaheads of an LR table are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub enum TableKind {
    /// LALR(1) if that acts as canonical LR(1) does, and else IELR(1). For a bison grammar, the
    /// table that bison would use. A densely ambiguous grammar with no precedence gets LALR(1),
    /// which gives the same trees, if splitting its states would take long.
    #[default]
    Auto,
    /// Reduces on every terminal.
    Lr0,
    /// Reduces on the terminals in FOLLOW of the rule's head.
    Slr,
    /// The LR(0) states, with the union of the canonical lookaheads.
    Lalr,
    /// LALR(1), with states split where merging them would change what the parser does.
    Ielr,
    /// Canonical LR(1).
    Lr1,
}

impl TableKind {
    /// The name that textbooks use, such as `LALR(1)`.
    pub fn title(self) -> &'static str {
        match self {
            TableKind::Auto => "LR",
            TableKind::Lr0 => "LR(0)",
            TableKind::Slr => "SLR(1)",
            TableKind::Lalr => "LALR(1)",
            TableKind::Ielr => "IELR(1)",
            TableKind::Lr1 => "LR(1)",
        }
    }
}

impl fmt::Display for TableKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            TableKind::Auto => "auto",
            TableKind::Lr0 => "lr0",
            TableKind::Slr => "slr",
            TableKind::Lalr => "lalr",
            TableKind::Ielr => "ielr",
            TableKind::Lr1 => "lr1",
        })
    }
}

/// How far the search for IELR's splits went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(super) enum Splitting {
    NotTried,
    Done,
    GivenUp,
    /// Given up for the canonical states, which act alike.
    Canonical,
}
