//! The cheapest string of tokens for every symbol, by Knuth's generalisation of Dijkstra's
//! algorithm (1977). The cost is O(n log n) in the size of the grammar.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use crate::grammar::{Cfg, ItemId, NontermId, RuleId, Symbol, TermId};

/// The cost of what derives nothing usable. Sums of a few costs do not overflow.
pub(crate) const NEVER: u32 = u32::MAX / 16;

/// The least cost of a token. What lies between its multiples breaks ties.
pub(crate) const TOKEN: u32 = 32;

/// The cost of reducing by an empty rule. Without one, a stack could grow for free.
pub(crate) const EMPTY_RULE: u32 = 1;

/// Adds costs, up to [`NEVER`].
pub(crate) fn sum(a: u32, b: u32) -> u32 {
    (a + b).min(NEVER)
}

/// One move of an LR parser. A list of them is a tree in postorder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Act {
    Shift(TermId),
    Reduce(RuleId),
}

impl Act {
    pub(crate) fn token(&self) -> Option<TermId> {
        match *self {
            Act::Shift(token) => Some(token),
            Act::Reduce(_) => None,
        }
    }
}

/// A tree with more nodes than this is of no use as an example, though it may have few tokens.
const LARGEST_TREE: u32 = 1 << 20;

pub(crate) struct Yields {
    tokens: Vec<u32>,
    best: Vec<Option<Best>>,
    /// For each item, the cost of all that follows its dot.
    rests: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Best {
    cost: u32,
    rule: RuleId,
    first: Option<TermId>,
    nodes: u32,
}

impl Yields {
    /// `price` gives the cost of each token that a sentence can hold; an empty rule costs `empty`.
    pub(crate) fn new(cfg: &Cfg, empty: u32, price: impl Fn(TermId) -> u32) -> Self {
        let banned = |id| id == TermId::INVALID || Some(id) == cfg.error_token;
        let mut yields = Yields {
            tokens: cfg.term_ids().map(|id| if banned(id) { NEVER } else { price(id) }).collect(),
            best: vec![None; cfg.nonterminals.len()],
            rests: vec![0; cfg.items.len()],
        };
        yields.settle(cfg, empty);
        for (index, item) in cfg.items.iter().enumerate().rev() {
            if let Some(next) = item.next {
                yields.rests[index] = sum(yields.cost(next), yields.rests[index + 1]);
            }
        }
        yields
    }

    fn settle(&mut self, cfg: &Cfg, empty: u32) {
        let mut users = vec![Vec::new(); cfg.nonterminals.len()];
        let mut missing = vec![0; cfg.rules.len()];
        let mut ready = BinaryHeap::new();
        for id in cfg.rule_ids().filter(|&id| cfg.rules[id].useful) {
            for used in cfg.rules[id].nonterminals() {
                users[used.index()].push(id);
                missing[id.index()] += 1;
            }
            if missing[id.index()] == 0 {
                ready.push(self.offer(cfg, id, empty));
            }
        }
        while let Some(Reverse((cost, nodes, rule))) = ready.pop() {
            let head = cfg.rules[rule].lhs.index();
            if self.best[head].is_some() || cost >= NEVER || nodes > LARGEST_TREE {
                continue;
            }
            let first = cfg.rules[rule].rhs.iter().find_map(|&symbol| self.first(symbol));
            self.best[head] = Some(Best { cost, rule, first, nodes });
            for user in std::mem::take(&mut users[head]) {
                missing[user.index()] -= 1;
                if missing[user.index()] == 0 {
                    ready.push(self.offer(cfg, user, empty));
                }
            }
        }
    }

    fn offer(&self, cfg: &Cfg, id: RuleId, empty: u32) -> Reverse<(u32, u32, RuleId)> {
        let rule = &cfg.rules[id];
        let cost = if rule.rhs.is_empty() { empty } else { self.total(&rule.rhs) };
        let below = rule.nonterminals().filter_map(|used| self.best[used.index()]);
        Reverse((cost, below.fold(1, |nodes, best| sum(nodes, best.nodes)), id))
    }

    pub(crate) fn cost(&self, symbol: Symbol) -> u32 {
        match symbol {
            Symbol::Term(id) => self.tokens[id.index()],
            Symbol::Nonterm(id) => self.best[id.index()].map_or(NEVER, |best| best.cost),
        }
    }

    pub(crate) fn total(&self, symbols: &[Symbol]) -> u32 {
        symbols.iter().fold(0, |total, &symbol| sum(total, self.cost(symbol)))
    }

    /// The cost of all that follows the item's dot.
    pub(crate) fn rest(&self, item: ItemId) -> u32 {
        self.rests[item.index()]
    }

    /// The first token of the symbol's cheapest string, unless that is empty.
    pub(crate) fn first(&self, symbol: Symbol) -> Option<TermId> {
        match symbol {
            Symbol::Term(id) => Some(id),
            Symbol::Nonterm(id) => self.best[id.index()]?.first,
        }
    }

    /// The rule at the root of the cheapest tree.
    pub(crate) fn rule(&self, head: NontermId) -> Option<RuleId> {
        Some(self.best[head.index()]?.rule)
    }

    /// The moves that parse the symbol's cheapest tree.
    pub(crate) fn tree(&self, cfg: &Cfg, symbol: Symbol) -> Option<Vec<Act>> {
        let (mut acts, mut pending) = (Vec::new(), vec![symbol]);
        while let Some(symbol) = pending.pop() {
            match symbol {
                Symbol::Term(id) => acts.push(Act::Shift(id)),
                Symbol::Nonterm(id) => {
                    let rule = self.rule(id)?;
                    acts.push(Act::Reduce(rule));
                    pending.extend(&cfg.rules[rule].rhs);
                }
            }
        }
        acts.reverse();
        Some(acts)
    }

    /// For each token, the cheapest one that the grammar cannot tell from it, such as one of
    /// hundreds of keywords that may all serve as names. Searches need try only that one.
    pub(crate) fn stand_ins(&self, cfg: &Cfg) -> Vec<TermId> {
        const LONGEST_COMPARED: usize = 8;
        let level = |id: TermId| cfg.terminals[id].precedence.map(|rank| rank.level);
        let mut uses = vec![Vec::new(); cfg.terminals.len()];
        for rule in cfg.rule_ids().map(|id| &cfg.rules[id]).filter(|rule| rule.useful) {
            for (at, &symbol) in rule.rhs.iter().enumerate() {
                let Symbol::Term(id) = symbol else { continue };
                let (before, after) = match rule.rhs.len() {
                    ..=LONGEST_COMPARED => (&rule.rhs[..at], &rule.rhs[at + 1..]),
                    // No other token has this use, since it holds the token itself.
                    _ => (&rule.rhs[at..=at], &rule.rhs[at..=at]),
                };
                uses[id.index()].push((
                    rule.lhs,
                    before,
                    after,
                    rule.precedence_of.and_then(level),
                ));
            }
        }
        let mut by_price: Vec<TermId> = cfg.user_term_ids().collect();
        by_price.sort_by_key(|id| self.tokens[id.index()]);
        let mut stand_ins: Vec<TermId> = cfg.term_ids().collect();
        let mut cheapest = FxHashMap::default();
        for id in by_price {
            let mut uses = std::mem::take(&mut uses[id.index()]);
            uses.sort();
            stand_ins[id.index()] = *cheapest.entry((level(id), uses)).or_insert(id);
        }
        stand_ins
    }
}
