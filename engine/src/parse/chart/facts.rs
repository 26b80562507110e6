//! What the chart parsers need to know of a grammar. It takes no LR table.

use std::sync::OnceLock;

use crate::analysis::{Analysis, Lists, components};
use crate::forest::Label;
use crate::grammar::{Cfg, Item, ItemId, NontermId, Symbol, TermId};
use crate::limits::{Halt, Limits};

/// Past this many words, the tokens that an item admits are worked out each time.
const MOST_WORDS: usize = 1 << 23;

pub(crate) struct GrammarFacts {
    pub(crate) analysis: Analysis,
    items: Vec<ItemFacts>,
    /// For each token, once an input has it: a bit for each item that admits it. Empty for a huge grammar.
    admitted: Vec<OnceLock<Box<[u64]>>>,
}

/// All that a parser asks of an item, in one place.
#[derive(Clone, Copy)]
pub(crate) struct ItemFacts {
    pub(crate) next: Option<Symbol>,
    pub(crate) head: NontermId,
    /// The label of the node for the symbols before the dot.
    label: Label,
    /// The terminals that this node's width leaves out.
    left_out: u32,
    /// The number of operands before the dot.
    operands: u32,
    /// The symbol after the dot is the last that can cover a token, and can end in the rule's own head.
    right_recursive: bool,
}

/// One token as the lookahead.
#[derive(Clone, Copy)]
pub(crate) struct Lookahead<'a> {
    grammar: &'a GrammarFacts,
    token: TermId,
    row: &'a [u64],
}

impl Lookahead<'_> {
    /// Whether it can come next at the item. It may say so wrongly, but never denies it wrongly.
    #[inline(always)]
    pub(crate) fn fits(self, cfg: &Cfg, item: ItemId) -> bool {
        match self.row.get(item.index() / 64) {
            Some(&word) => has_bit(word, item.index()),
            None => self.grammar.admits(cfg, item, self.token),
        }
    }
}

impl GrammarFacts {
    pub(crate) fn new(cfg: &Cfg, limits: &Limits) -> Result<Self, Halt> {
        let analysis = Analysis::new(cfg, limits)?.without_failing_rules(cfg);
        let mut operands = 0;
        let describe = |(item, right_recursive): (&Item, bool)| {
            let before = if item.dot == 0 { 0 } else { operands };
            operands = before
                + u32::from(cfg.stores_tokens() || matches!(item.next, Some(Symbol::Nonterm(_))));
            let (label, left_out) = match item.next {
                None => (Label::rule(item.rule), 0),
                Some(_) => (Label::intermediate(before), item.dot - before),
            };
            let head = cfg.rules[item.rule].lhs;
            ItemFacts { next: item.next, head, label, left_out, operands: before, right_recursive }
        };
        let facts = cfg.items.iter().zip(right_recursive_items(cfg, &analysis)).map(describe);
        let mut grammar = GrammarFacts { items: facts.collect(), analysis, admitted: Vec::new() };
        if cfg.items.len().div_ceil(64) * cfg.terminals.len() <= MOST_WORDS {
            grammar.admitted.resize_with(cfg.terminals.len(), OnceLock::new);
        }
        Ok(grammar)
    }

    #[cold]
    fn admitting(&self, cfg: &Cfg, token: TermId) -> Box<[u64]> {
        // For each symbol, whether the token can start it, pass over it, and follow it.
        let of_symbol = |id| {
            let is_empty = self.analysis.nullable(id);
            // The forest is sifted for follow restrictions later, but this keeps the chart small.
            let passes = is_empty && !cfg.nonterminals[id].not_before.contains(&token);
            let starts = self.analysis.first(id).contains(token);
            [starts, passes, self.analysis.follow(id).contains(token)]
        };
        let symbols: Vec<[bool; 3]> =
            (0..cfg.nonterminals.len()).map(NontermId::new).map(of_symbol).collect();
        let (mut bits, mut admits) = (vec![0; self.items.len().div_ceil(64)], false);
        for (item, facts) in self.items.iter().enumerate().rev() {
            admits = match facts.next {
                None => symbols[facts.head.index()][2],
                Some(Symbol::Term(next)) => next == token,
                Some(Symbol::Nonterm(next)) => {
                    let [starts, passes, _] = symbols[next.index()];
                    starts || passes && admits
                }
            };
            bits[item / 64] |= u64::from(admits) << (item % 64);
        }
        bits.into()
    }

    #[inline]
    pub(crate) fn item(&self, item: ItemId) -> &ItemFacts {
        &self.items[item.index()]
    }

    #[inline]
    pub(crate) fn operands_before(&self, item: ItemId) -> u32 {
        self.item(item).operands
    }

    #[inline]
    pub(crate) fn is_right_recursive(&self, item: ItemId) -> bool {
        self.item(item).right_recursive
    }

    /// The label and width of the node for the symbols before the dot, if they cover `tokens`.
    #[inline]
    pub(crate) fn node_of(&self, item: ItemId, tokens: u32) -> (Label, u32) {
        let facts = self.item(item);
        (facts.label, tokens - facts.left_out)
    }

    /// `rivals` is the [row](Self::row_of) of `token` and its rivals, if it has any.
    #[inline]
    pub(crate) fn lookahead<'a>(
        &'a self,
        cfg: &Cfg,
        token: TermId,
        rivals: Option<&'a [u64]>,
    ) -> Lookahead<'a> {
        let row = self.admitted.get(token.index());
        let row = row.map(|row| &row.get_or_init(|| self.admitting(cfg, token))[..]);
        Lookahead { grammar: self, token, row: rivals.or(row).unwrap_or_default() }
    }

    /// A bit for each item that admits one of `tokens`.
    #[inline(never)]
    pub(crate) fn row_of(&self, cfg: &Cfg, tokens: &[TermId]) -> Vec<u64> {
        let mut row = vec![0; self.items.len().div_ceil(64)];
        for lookahead in tokens.iter().map(|&token| self.lookahead(cfg, token, None)) {
            for (word, own) in row.iter_mut().zip(lookahead.row) {
                *word |= own;
            }
            for item in (0..self.items.len()).filter(|_| lookahead.row.is_empty()) {
                row[item / 64] |= u64::from(lookahead.fits(cfg, ItemId::new(item))) << (item % 64);
            }
        }
        row
    }

    #[inline(never)]
    fn admits(&self, cfg: &Cfg, item: ItemId, token: TermId) -> bool {
        self.begins_with(cfg, item, token).unwrap_or_else(|| match self.item(item).head {
            NontermId::ACCEPT => token == TermId::END,
            head => self.analysis.follow(head).contains(token),
        })
    }

    /// Whether the symbols after the dot can start with `token`; `None` if not, but they can be empty.
    #[inline]
    pub(crate) fn begins_with(&self, cfg: &Cfg, item: ItemId, token: TermId) -> Option<bool> {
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

#[inline(always)]
fn has_bit(word: u64, index: usize) -> bool {
    word >> (index % 64) & 1 != 0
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
