//! How to shape a tree while it is parsed, for [streaming](super::streaming).

use crate::grammar::layout::{Placement, Slot};
use crate::grammar::{Cfg, FieldId, NontermId, RuleId, Shown, Symbol};

/// What each shift and each reduction does to the waiting children.
pub(super) struct Script {
    pub(super) reductions: Vec<Reduction>,
    /// For each terminal, whether any rule shows it.
    pub(super) is_ever_shown: Vec<bool>,
}

pub(super) struct Reduction {
    pub(super) length: usize,
    /// The column of its head in a row of the table.
    pub(super) column: usize,
    pub(super) label: Option<u32>,
    /// For symbols of the rule, from the right.
    pub(super) changes: Box<[(usize, Change)]>,
    pub(super) outcome: Outcome,
    /// It is not inlined, and no repetition, which may go on and so waits for its parent.
    pub(super) may_make: bool,
    /// The number of children with which it collapses.
    pub(super) unmade_with: usize,
    /// It is not empty, and changes nothing.
    pub(super) is_plain: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Change {
    Hide,
    EndRepetition,
    Name(FieldId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Outcome {
    Node,
    Inline,
    Collapse,
}

impl Script {
    /// `None` if the values would not come in the order of a walk, or of just the same nodes.
    pub(super) fn of(cfg: &Cfg) -> Option<Self> {
        let layouts = cfg.layouts();
        let mut is_ever_shown = vec![false; cfg.terminals.len()];
        let mut is_spliced = vec![false; cfg.nonterminals.len()];
        for slot in layouts.rules.iter().flat_map(|layout| &layout.slots) {
            match slot.symbol {
                Symbol::Term(id) => is_ever_shown[id.index()] |= slot.placement == Placement::Token,
                Symbol::Nonterm(id) => {
                    is_spliced[id.index()] |= slot.placement == Placement::Spliced
                }
            }
        }
        let is_deferred = |id: NontermId| {
            let outcomes = cfg.nonterminals[id].rules.iter().map(|&rule| outcome(cfg, rule));
            is_spliced[id.index()] && { outcomes }.any(|it| it != Outcome::Inline)
        };
        let deferred: Vec<bool> =
            (0..cfg.nonterminals.len()).map(|id| is_deferred(NontermId::new(id))).collect();
        let reduction = |index| {
            let (rule, mut changes, mut follows_node) = (RuleId::new(index), Vec::new(), false);
            for (dot, slot) in layouts[rule].slots.iter().enumerate().rev() {
                match slot.symbol {
                    _ if slot.placement == Placement::Varies && !is_streamed(cfg, slot) => {
                        return None;
                    }
                    Symbol::Term(id)
                        if slot.placement == Placement::HiddenToken
                            && is_ever_shown[id.index()] =>
                    {
                        changes.push((dot, Change::Hide));
                    }
                    Symbol::Nonterm(id)
                        if deferred[id.index()] && slot.placement != Placement::Spliced =>
                    {
                        // Its value would come after those of its later siblings.
                        if follows_node {
                            return None;
                        }
                        changes.push((dot, Change::EndRepetition));
                    }
                    _ => {}
                }
                let is_named =
                    !matches!(slot.placement, Placement::HiddenToken | Placement::Spliced);
                if is_named && slot.mark.field != FieldId::NONE {
                    changes.push((dot, Change::Name(slot.mark.field)));
                }
                follows_node |= matches!(slot.symbol, Symbol::Nonterm(_));
            }
            Some(Reduction {
                length: layouts[rule].slots.len(),
                column: cfg.terminals.len() + cfg.rules[rule].lhs.index(),
                label: layouts[rule].label,
                is_plain: changes.is_empty() && !layouts[rule].slots.is_empty(),
                changes: changes.into(),
                outcome: outcome(cfg, rule),
                may_make: outcome(cfg, rule) != Outcome::Inline
                    && !deferred[cfg.rules[rule].lhs.index()],
                unmade_with: if outcome(cfg, rule) == Outcome::Collapse { 1 } else { usize::MAX },
            })
        };
        let reductions = (0..cfg.rules.len()).map(reduction).collect::<Option<_>>()?;
        (!cfg.directives.shapes_first_tree).then_some(Script { reductions, is_ever_shown })
    }
}

/// Of the symbols whose placement varies: `error`, which is never shifted, and a rule that collapses.
fn is_streamed(cfg: &Cfg, slot: &Slot) -> bool {
    let Symbol::Nonterm(id) = slot.symbol else { return true };
    let it = &cfg.nonterminals[id];
    it.shown == Shown::Collapsed
        && it.leaf.is_none()
        && it.stands_for.is_none()
        && !slot.mark.hidden
}

fn outcome(cfg: &Cfg, rule: RuleId) -> Outcome {
    match cfg.nonterminals[cfg.rules[rule].lhs].shown {
        _ if cfg.label(rule).is_some() => Outcome::Node,
        Shown::Inline => Outcome::Inline,
        Shown::Collapsed => Outcome::Collapse,
        _ => Outcome::Node,
    }
}

impl Outcome {
    pub(super) fn makes_node(self, children: usize) -> bool {
        self == Outcome::Node || self == Outcome::Collapse && children != 1
    }
}
