//! What the chart parsers need to know of a grammar. It takes no LR table.

use crate::analysis::{Analysis, Lists, components};
use crate::forest::Label;
use crate::grammar::{Cfg, ItemId, NontermId, Symbol, TermId};
use crate::limits::{Halt, Limits};

pub(super) struct Outlook {
    pub(super) analysis: Analysis,
    /// For each item, the number of non-terminals before its dot.
    operands_before: Vec<u32>,
    /// For each item: the symbol after its dot is the last that can cover a token, and can end in
    /// the rule's own head.
    right_recursive: Vec<bool>,
}

impl Outlook {
    pub(super) fn new(cfg: &Cfg, limits: &Limits) -> Result<Self, Halt> {
        let analysis = Analysis::new(cfg, limits)?;
        let mut operands_before = Vec::with_capacity(cfg.items.len());
        let mut operands = 0;
        for item in &cfg.items {
            operands = if item.dot == 0 { 0 } else { operands };
            operands_before.push(operands);
            operands += u32::from(matches!(item.next, Some(Symbol::Nonterm(_))));
        }
        let right_recursive = right_recursive_items(cfg, &analysis);
        Ok(Outlook { analysis, operands_before, right_recursive })
    }

    #[inline]
    pub(super) fn operands_before(&self, item: ItemId) -> u32 {
        self.operands_before[item.index()]
    }

    #[inline]
    pub(super) fn is_right_recursive(&self, item: ItemId) -> bool {
        self.right_recursive[item.index()]
    }

    /// The label and width of the node for the symbols before the dot, if they cover `tokens`.
    #[inline]
    pub(super) fn node_of(&self, cfg: &Cfg, item: ItemId, tokens: u32) -> (Label, u32) {
        let (dotted, operands) = (&cfg.items[item], self.operands_before(item));
        match dotted.next {
            None => (Label::rule(dotted.rule), tokens),
            Some(_) => (Label::partial(operands), tokens - (dotted.dot - operands)),
        }
    }

    /// Whether `token` can come next at the item. It may say so wrongly, but never denies it wrongly.
    #[inline]
    pub(super) fn admits(&self, cfg: &Cfg, item: ItemId, token: TermId) -> bool {
        self.begins_with(cfg, item, token).unwrap_or_else(|| {
            match cfg.rules[cfg.items[item].rule].lhs {
                NontermId::ACCEPT => token == TermId::END,
                head => self.analysis.follow(head).contains(token),
            }
        })
    }

    /// Whether the symbols after the dot can start with `token`; `None` if not, but they can be empty.
    #[inline]
    pub(super) fn begins_with(&self, cfg: &Cfg, item: ItemId, token: TermId) -> Option<bool> {
        for dotted in &cfg.items[item.index()..] {
            match dotted.next? {
                Symbol::Term(terminal) => return Some(terminal == token),
                Symbol::Nonterm(next) if self.analysis.first(next).contains(token) => {
                    return Some(true);
                }
                Symbol::Nonterm(next) if !self.analysis.nullable(next) => return Some(false),
                Symbol::Nonterm(_) => {}
            }
        }
        None
    }
}

fn right_recursive_items(cfg: &Cfg, analysis: &Analysis) -> Vec<bool> {
    let only_empty = |symbol: &Symbol| matches!(*symbol, Symbol::Nonterm(id) if analysis.first(id).iter().next().is_none());
    let mut corners = Vec::new();
    for rule in cfg.nonterm_ids().flat_map(|head| cfg.tree_rules(head)).map(|id| &cfg.rules[id]) {
        if let Some(dot) = rule.rhs.iter().rposition(|symbol| !only_empty(symbol))
            && let Symbol::Nonterm(last) = rule.rhs[dot]
        {
            corners.push((rule.lhs, last, rule.item(dot)));
        }
    }
    let edges: Vec<_> = corners.iter().map(|&(head, last, _)| (head.0, last.0)).collect();
    let mut component_of = vec![0; cfg.nonterminals.len()];
    for (index, members) in
        components(&Lists::grouped(component_of.len(), &edges)).iter().enumerate()
    {
        members.iter().for_each(|&member| component_of[member as usize] = index);
    }
    let mut recursive = vec![false; cfg.items.len()];
    for (head, last, item) in corners {
        recursive[item.index()] = component_of[head.index()] == component_of[last.index()];
    }
    recursive
}
