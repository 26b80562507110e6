//! The bit-parallel CYK chart.

use rustc_hash::FxHashMap;

use crate::grammar::{Cfg, ItemId, NontermId, Symbol, TermId};
use crate::limits::{Halt, Limit, Limits};
use crate::parse::chart::facts::GrammarFacts;

/// For each symbol and position, a set of positions.
struct Rows {
    positions: usize,
    words: usize,
    bits: Vec<u64>,
}

impl Rows {
    fn new(symbols: usize, positions: usize) -> Self {
        let words = positions.div_ceil(64);
        Rows { positions, words, bits: vec![0; symbols * positions * words] }
    }

    #[inline]
    fn row(&self, symbol: usize, position: usize) -> &[u64] {
        &self.bits[(symbol * self.positions + position) * self.words..][..self.words]
    }

    #[inline]
    fn contains(&self, symbol: usize, position: usize, other: usize) -> bool {
        self.row(symbol, position)[other / 64] >> (other % 64) & 1 == 1
    }

    /// Tells whether `other` is new.
    fn insert(&mut self, symbol: usize, position: usize, other: usize) -> bool {
        let word = &mut self.bits[(symbol * self.positions + position) * self.words + other / 64];
        let is_new = *word >> (other % 64) & 1 == 0;
        *word |= 1 << (other % 64);
        is_new
    }
}

/// Which prefixes of rules, and which non-terminals, derive which spans. Empty spans are not stored.
pub(super) struct Chart<'a> {
    pub(super) cfg: &'a Cfg,
    pub(super) grammar: &'a GrammarFacts,
    tokens: &'a [TermId],
    /// By item and start: where the symbols before the dot can end.
    ends: Rows,
    /// By non-terminal and end: where it can start.
    starts: Rows,
    /// For each start, the unfinished items that have an end, with the last such end.
    open: Vec<Vec<(ItemId, usize)>>,
    /// For each symbol, the items that have it next and only nullable symbols before it.
    begun_by: FxHashMap<Symbol, Vec<ItemId>>,
    empty_before: Vec<bool>,
    pending: Vec<ItemId>,
}

impl<'a> Chart<'a> {
    /// Refuses a chart that would not fit beside `bytes_in_use`, before it allocates one.
    pub(super) fn new(
        (cfg, grammar): (&'a Cfg, &'a GrammarFacts),
        tokens: &'a [TermId],
        limits: &Limits,
        bytes_in_use: usize,
    ) -> Result<Self, Halt> {
        let positions = tokens.len() + 1;
        let symbols = cfg.items.len() + cfg.nonterminals.len();
        let bytes = (positions * positions.div_ceil(64)).saturating_mul(symbols * 8);
        let fits = limits.check(Limit::Memory, bytes.saturating_add(bytes_in_use), "the CYK chart");
        let advice =
            "CYK needs memory quadratic in the input: use another engine, such as glr or earley";
        fits.map_err(|halt| halt.with_advice(advice))?;
        let mut chart = Chart {
            cfg,
            grammar,
            tokens,
            ends: Rows::new(cfg.items.len(), positions),
            starts: Rows::new(cfg.nonterminals.len(), positions),
            open: vec![Vec::new(); positions],
            begun_by: FxHashMap::default(),
            empty_before: vec![false; cfg.items.len()],
            pending: Vec::new(),
        };
        for rule in cfg.nonterm_ids().flat_map(|head| cfg.tree_rules(head)).map(|id| &cfg.rules[id])
        {
            for item in (0..=rule.rhs.len()).map(|dot| rule.item(dot)) {
                chart.empty_before[item.index()] = true;
                let Some(next) = cfg.items[item].next else { break };
                chart.begun_by.entry(next).or_default().push(item);
                if !chart.is_nullable(next) {
                    break;
                }
            }
        }
        Ok(chart)
    }

    fn is_nullable(&self, symbol: Symbol) -> bool {
        matches!(symbol, Symbol::Nonterm(id) if self.grammar.analysis.nullable(id))
    }

    /// Fills one cell, given all shorter ones, and appends its non-terminals to `found`.
    pub(super) fn fill(&mut self, start: usize, end: usize, found: &mut Vec<NontermId>) {
        let last_token = self.tokens[end - 1];
        let mut pending = std::mem::take(&mut self.pending);
        if end == start + 1 {
            pending.extend(self.begun_by.get(&Symbol::Term(last_token)).into_iter().flatten());
        }
        for &(item, last_end) in &self.open[start] {
            let goes_on = match self.cfg.items[item].next {
                Some(Symbol::Nonterm(next)) => {
                    self.meetings(item, next, start, last_end, end).any(|(_, bits)| bits != 0)
                }
                next => last_end == end - 1 && next == Some(Symbol::Term(last_token)),
            };
            if goes_on {
                pending.push(item);
            }
        }
        // Each pending item has its next symbol ending here.
        while let Some(item) = pending.pop().map(|before| ItemId(before.0 + 1)) {
            if !self.ends.insert(item.index(), start, end) {
                continue;
            }
            if let Some(next) = self.cfg.items[item].next {
                match self.open[start].iter_mut().find(|(open, _)| *open == item) {
                    Some((_, last_end)) => *last_end = end,
                    None => self.open[start].push((item, end)),
                }
                if self.is_nullable(next) {
                    pending.push(item);
                }
                continue;
            }
            let head = self.cfg.rules[self.cfg.items[item].rule].lhs;
            if self.starts.insert(head.index(), end, start) {
                found.push(head);
                pending.extend(self.begun_by.get(&Symbol::Nonterm(head)).into_iter().flatten());
            }
        }
        self.pending = pending;
    }

    /// Sixty-four at a time, the places up to `last` where the item's prefix ends and `next` starts.
    #[inline]
    fn meetings(
        &self,
        item: ItemId,
        next: NontermId,
        start: usize,
        last: usize,
        end: usize,
    ) -> impl Iterator<Item = (usize, u64)> {
        let words = start / 64..last / 64 + 1;
        let ends = &self.ends.row(item.index(), start)[words.clone()];
        let starts = &self.starts.row(next.index(), end)[words.clone()];
        words.zip(ends.iter().zip(starts)).map(|(word, (ends, starts))| (word * 64, ends & starts))
    }

    /// Every place where the item's prefix from `start` meets `next` up to `end`.
    pub(super) fn splits(
        &self,
        item: ItemId,
        next: NontermId,
        start: usize,
        end: usize,
    ) -> Vec<usize> {
        let meets =
            |&at: &usize| self.prefix_derives(item, start, at) && self.derives(next, at, end);
        let mut splits: Vec<usize> = Some(start).filter(meets).into_iter().collect();
        for (first, mut bits) in self.meetings(item, next, start, end, end) {
            while bits != 0 {
                splits.push(first + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
        splits.extend((end > start).then_some(end).filter(meets));
        splits
    }

    pub(super) fn prefix_derives(&self, item: ItemId, start: usize, end: usize) -> bool {
        if start == end {
            self.empty_before[item.index()]
        } else {
            self.ends.contains(item.index(), start, end)
        }
    }

    pub(super) fn derives(&self, symbol: NontermId, start: usize, end: usize) -> bool {
        if start == end {
            self.grammar.analysis.nullable(symbol)
        } else {
            self.starts.contains(symbol.index(), end, start)
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.ends.bits[..]) + size_of_val(&self.starts.bits[..])
    }
}
