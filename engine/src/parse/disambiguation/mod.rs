//! The one stage that removes readings from a finished forest, whichever engine built it.
//!
//! Restrictions come first, and may reject the input. Preferences then choose among what is left,
//! and never do. Both only append to the arena, so a trace still shows every earlier step as it was.

mod dynamic_precedence;
mod precedence;
mod scores;

use super::observer::Context;
use crate::forest::NodeRef;
use crate::grammar::TermId;
use crate::limits::Halt;
use crate::table::Table;

/// By default, no preference is applied.
#[derive(Default)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Disambiguation {
    /// Whether the grammar has `%weight` or `%longest`.
    pub(super) is_scored: bool,
    /// For each non-terminal, whether `%dprec` chooses among its readings.
    pub(super) ranked: Vec<bool>,
}

impl Disambiguation {
    /// The root of what is left, if anything is. `unresolved` holds any table, and the tokens, if the
    /// engine has not applied precedence and follow restrictions itself.
    pub(super) fn apply<O>(
        &self,
        root: NodeRef,
        unresolved: Option<(Option<&Table>, &[TermId])>,
        cx: &mut Context<O>,
    ) -> Result<Option<NodeRef>, Halt> {
        let root = match unresolved {
            Some((table, tokens)) => {
                precedence::sift(root, (cx.cfg, table, tokens), cx.arena, cx.limits)?
            }
            None => Some(root),
        };
        if root.is_some() && !self.ranked.is_empty() {
            dynamic_precedence::prefer(cx.cfg, &self.ranked, cx.arena, cx.limits)?;
        }
        if let Some(root) = root.filter(|_| self.is_scored) {
            scores::prefer(root, cx.cfg, cx.arena, cx.limits)?;
        }
        Ok(root)
    }
}
