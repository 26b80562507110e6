//! The one stage that removes readings from a finished forest, whichever engine built it.
//!
//! Restrictions come first, and may reject the input. Preferences then choose among what is left,
//! and never do. Both only append to the arena, so a trace still shows every earlier step as it was.

mod dynamic_precedence;
mod precedence;
mod scores;

use rustc_hash::FxHashSet;

use super::observer::Context;
use crate::analysis::on_cycles;
use crate::forest::NodeRef;
use crate::grammar::ebnf::Alternative;
use crate::grammar::{Cfg, Nonterminal, TermId};
use crate::limits::Halt;
use crate::source::{Code, Diagnostic};
use crate::table::Table;

/// By default, no preference is applied.
#[derive(Default)]
pub(super) struct Disambiguation {
    /// Whether the grammar has `%weight` or `%longest`.
    is_scored: bool,
    /// For each non-terminal, whether `%dprec` chooses among its readings.
    ranked: Vec<bool>,
}

impl Disambiguation {
    pub(super) fn new(cfg: &Cfg, nullable: &[bool], warnings: &mut Vec<Diagnostic>) -> Self {
        let mut with_rank =
            cfg.alternatives.iter().filter(|it| it.dynamic_precedence > 0).peekable();
        let is_scored = cfg.has_scores();
        if with_rank.peek().is_none() {
            return Disambiguation { is_scored, ranked: Vec::new() };
        }
        let (on_cycles, mut warned) = (on_cycles(cfg, nullable), FxHashSet::default());
        let mut ranked = vec![false; cfg.nonterminals.len()];
        for &Alternative { head, definition, .. } in with_rank {
            // On a cycle, the only reading that ends might lose.
            ranked[head.index()] = !on_cycles[head.index()];
            if on_cycles[head.index()] && warned.insert(head) {
                let Nonterminal { name, prefers, .. } = &cfg.nonterminals[head];
                let keyword = if *prefers { "%prefer" } else { "%dprec" };
                let message =
                    format!("`{keyword}` is not applied to `{name}`, which derives itself");
                warnings.push(Code::Cycle.warning(message).at(cfg.place(definition)));
            }
        }
        Disambiguation { is_scored, ranked }
    }

    /// The root of what is left, if anything is. `unresolved` holds the table and the tokens if the
    /// engine has not applied yacc's precedence itself.
    pub(super) fn apply<O>(
        &self,
        root: NodeRef,
        unresolved: Option<(&Table, &[TermId])>,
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
