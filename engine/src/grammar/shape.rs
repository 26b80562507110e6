//! How symbols show in trees. Shape changes neither the language nor the number of trees.

use crate::ids::index_type;

index_type!(
    /// An entry of `Cfg::fields`, counted from 1.
    FieldId
);

impl FieldId {
    pub(crate) const NONE: FieldId = FieldId(0);

    /// The public id, which counts from 0.
    #[inline]
    pub(crate) fn public(self) -> Option<u32> {
        self.0.checked_sub(1)
    }
}

/// What a rule says of one of its symbols.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Mark {
    pub(crate) field: FieldId,
    pub(crate) hidden: bool,
    /// Readings differ in how far it reaches, so nothing within it is hidden. No rule says this.
    pub(crate) revealed: bool,
}

impl Mark {
    /// This mark, inside a group that has `outer`.
    #[inline]
    pub(crate) fn within(self, outer: Mark) -> Mark {
        let field = if self.field == FieldId::NONE { outer.field } else { self.field };
        Mark {
            field,
            hidden: self.hidden || outer.hidden,
            revealed: self.revealed || outer.revealed,
        }
    }
}

/// What becomes of a non-terminal's node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Shown {
    #[default]
    Node,
    /// Its children stand in its place.
    Inline,
    /// If it has one child, that stands in its place.
    Collapsed,
    Hidden,
    /// It is empty and has one reading, so no choice reveals it.
    #[cfg_attr(not(feature = "antlr"), allow(dead_code))]
    Never,
}

impl Shown {
    /// Whether a node with so many children stays, and they do not stand in its place.
    pub(crate) fn makes_node(self, children: usize) -> bool {
        !(self == Shown::Inline || self == Shown::Collapsed && children == 1)
    }
}
