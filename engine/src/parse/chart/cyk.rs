//! The Cocke-Younger-Kasami parser, for any grammar.
//!
//! Its binary form has one symbol for each prefix of a rule, and keeps empty and unit rules, which
//! are closed within each cell (as in Lange and Leiß's 2NF). So it is linear in the grammar, and
//! trees come out in the user's own rules. Time is cubic, over 64 splits a word; memory quadratic.
//! The forest is extracted top down, so that only nodes of some tree are made.

use rustc_hash::FxHashMap;

use super::facts::GrammarFacts;
use crate::forest::{Arena, Label, NodeRef, Pair};
use crate::grammar::{Cfg, ItemId, NontermId, Symbol, TermId};
use crate::lexer::Cut;
use crate::limits::{Halt, Limit, Limits};
use crate::parse::observer::{Context, Event, Observer};

/// The root, if `tokens` are a sentence; and the bytes of the chart.
pub(crate) fn parse<O: Observer>(
    tokens: &[TermId],
    grammar: &GrammarFacts,
    cx: &mut Context<O>,
) -> Result<(Option<NodeRef>, usize), Halt> {
    let mut chart = Chart::new((cx.cfg, grammar), tokens, cx.limits, cx.arena.bytes())?;
    for (position, &kind) in tokens.iter().enumerate().filter(|_| cx.cfg.stores_tokens()) {
        let cuts = Cut::from(&cx.arena.cuts, position as u32);
        let rivals = cuts.iter().filter(|cut| cut.to > 0).map(|cut| (cut.kind, cut.to as usize));
        for (kind, end) in rivals.chain(cuts.is_empty().then_some((kind, position + 1))) {
            chart.starts.insert(chart.row(Symbol::Term(kind)), end, position);
            chart.leaves.entry((position, end)).or_default().push(kind);
        }
    }
    let (mut extractor, mut found) = (Extractor::default(), Vec::new());
    for length in 1..=tokens.len() {
        for (start, end) in (length..=tokens.len()).enumerate() {
            found.clear();
            chart.fill(start, end, &mut found);
            if O::WATCHES {
                found.sort();
                let with_node = |&symbol| {
                    Ok((
                        symbol,
                        extractor.extract(&chart, (symbol, start, end), cx.arena, cx.limits)?,
                    ))
                };
                let symbols = &found.iter().map(with_node).collect::<Result<Vec<_>, Halt>>()?;
                cx.tell(Event::Cell { start: start as u32, symbols }, end as u32);
            }
        }
        cx.check(chart.bytes())?;
    }
    let whole = (cx.cfg.start(), 0, tokens.len());
    let accepts = chart.derives(Symbol::Nonterm(whole.0), whole.1, whole.2);
    let root =
        accepts.then(|| extractor.extract(&chart, whole, cx.arena, cx.limits)).transpose()?;
    Ok((root, chart.bytes()))
}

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
struct Chart<'a> {
    cfg: &'a Cfg,
    grammar: &'a GrammarFacts,
    tokens: &'a [TermId],
    /// By item and start: where the symbols before the dot can end.
    ends: Rows,
    /// By operand and end: where it can start.
    starts: Rows,
    /// If tokens are operands, the kinds that lead from one position to another.
    leaves: FxHashMap<(usize, usize), Vec<TermId>>,
    /// For each start, the unfinished items that have an end, with the last such end.
    open: Vec<Vec<(ItemId, usize)>>,
    /// For each symbol, the items that have it next and only nullable symbols before it.
    begun_by: FxHashMap<Symbol, Vec<ItemId>>,
    empty_before: Vec<bool>,
    pending: Vec<ItemId>,
}

impl<'a> Chart<'a> {
    /// Refuses a chart that would not fit beside `bytes_in_use`, before it allocates one.
    fn new(
        (cfg, grammar): (&'a Cfg, &'a GrammarFacts),
        tokens: &'a [TermId],
        limits: &Limits,
        bytes_in_use: usize,
    ) -> Result<Self, Halt> {
        let positions = tokens.len() + 1;
        let operands =
            cfg.nonterminals.len() + usize::from(cfg.stores_tokens()) * cfg.terminals.len();
        let symbols = cfg.items.len() + operands;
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
            starts: Rows::new(operands, positions),
            leaves: FxHashMap::default(),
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

    /// The symbol after the dot, if shared nodes store it.
    #[inline]
    fn next_operand(&self, item: ItemId) -> Option<Symbol> {
        let is_stored =
            |next: &Symbol| matches!(next, Symbol::Nonterm(_)) || self.cfg.stores_tokens();
        self.cfg.items[item].next.filter(is_stored)
    }

    #[inline]
    fn row(&self, operand: Symbol) -> usize {
        match operand {
            Symbol::Nonterm(id) => id.index(),
            Symbol::Term(id) => self.cfg.nonterminals.len() + id.index(),
        }
    }

    fn is_nullable(&self, symbol: Symbol) -> bool {
        matches!(symbol, Symbol::Nonterm(id) if self.grammar.analysis.nullable(id))
    }

    /// Fills one cell, given all shorter ones, and appends its non-terminals to `found`.
    fn fill(&mut self, start: usize, end: usize, found: &mut Vec<NontermId>) {
        let last_token = self.tokens[end - 1];
        let mut pending = std::mem::take(&mut self.pending);
        let only = (end == start + 1 && self.leaves.is_empty()).then_some(&last_token);
        for &kind in self.leaves.get(&(start, end)).into_iter().flatten().chain(only) {
            pending.extend(self.begun_by.get(&Symbol::Term(kind)).into_iter().flatten());
        }
        for &(item, last_end) in &self.open[start] {
            let goes_on = match self.next_operand(item) {
                Some(next) => {
                    self.meetings(item, next, start, last_end, end).any(|(_, bits)| bits != 0)
                }
                None => {
                    last_end == end - 1
                        && self.cfg.items[item].next == Some(Symbol::Term(last_token))
                }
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
        next: Symbol,
        start: usize,
        last: usize,
        end: usize,
    ) -> impl Iterator<Item = (usize, u64)> {
        let words = start / 64..last / 64 + 1;
        let ends = &self.ends.row(item.index(), start)[words.clone()];
        let starts = &self.starts.row(self.row(next), end)[words.clone()];
        words.zip(ends.iter().zip(starts)).map(|(word, (ends, starts))| (word * 64, ends & starts))
    }

    /// Every place where the item's prefix from `start` meets `next` up to `end`.
    fn splits(&self, item: ItemId, next: Symbol, start: usize, end: usize) -> Vec<usize> {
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

    fn prefix_derives(&self, item: ItemId, start: usize, end: usize) -> bool {
        if start == end {
            self.empty_before[item.index()]
        } else {
            self.ends.contains(item.index(), start, end)
        }
    }

    fn derives(&self, symbol: Symbol, start: usize, end: usize) -> bool {
        if start == end {
            self.is_nullable(symbol)
        } else {
            self.starts.contains(self.row(symbol), end, start)
        }
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.ends.bits[..]) + size_of_val(&self.starts.bits[..])
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Subject {
    Symbol(Symbol),
    /// The symbols before the dot, of which the last and at least one other are operands.
    Prefix(ItemId),
}

/// With more splits than this, a span reads its operands from rows.
const FEW_SPLITS: usize = 4;

#[derive(Default)]
struct Extractor {
    nodes: FxHashMap<(Subject, u32, u32), NodeRef>,
    /// The same nodes by width, for an item's prefix from a start and for a symbol up to an end.
    /// A row is read in order, so it costs the same once the map has outgrown the cache.
    rows: FxHashMap<(Subject, usize), Vec<NodeRef>>,
    row_cells: usize,
    vacant: Vec<(NodeRef, Subject, usize, usize)>,
}

impl Extractor {
    /// The node of a symbol that derives the span, with all that lies under it.
    fn extract(
        &mut self,
        chart: &Chart,
        (symbol, start, end): (NontermId, usize, usize),
        arena: &mut Arena,
        limits: &Limits,
    ) -> Result<NodeRef, Halt> {
        let root = self.node(chart, Subject::Symbol(Symbol::Nonterm(symbol)), start, end, arena);
        while let Some((node, subject, start, end)) = self.vacant.pop() {
            match subject {
                Subject::Prefix(item) => {
                    let pairs = self.pairs(chart, item, start, end, arena);
                    arena.add_group(
                        node,
                        Label::intermediate(chart.grammar.operands_before(item)),
                        pairs,
                    );
                }
                Subject::Symbol(Symbol::Term(_)) => {
                    _ = arena.open(node, Label::LEAF, [NodeRef::NONE; 2])
                }
                Subject::Symbol(Symbol::Nonterm(head)) => {
                    for rule in chart.cfg.tree_rules(head) {
                        let item = chart.cfg.rules[rule].item(chart.cfg.rules[rule].rhs.len());
                        if chart.prefix_derives(item, start, end) {
                            let pairs = self.pairs(chart, item, start, end, arena);
                            arena.add_group(node, Label::rule(rule), pairs);
                        }
                    }
                }
            }
            arena.check(limits, chart.bytes() + self.bytes())?;
        }
        Ok(root)
    }

    /// The ways in which the symbols before the dot derive the span.
    fn pairs(
        &mut self,
        chart: &Chart,
        item: ItemId,
        start: usize,
        end: usize,
        arena: &mut Arena,
    ) -> Vec<Pair> {
        let Some((before, last, end)) = last_operand(chart, item, end) else {
            return vec![[NodeRef::NONE; 2]];
        };
        let splits = chart.splits(before, last, start, end);
        let keys = [(Subject::Prefix(before), start), (Subject::Symbol(last), end)];
        let is_wide = splits.len() > FEW_SPLITS;
        let mut rows =
            keys.map(|key| if is_wide { self.take_row(key, end - start) } else { vec![] });
        let [lefts, rights] = &mut rows;
        let pair = |split| {
            let left =
                kept(lefts, split - start, || self.prefix(chart, before, start, split, arena));
            let right = || self.node(chart, Subject::Symbol(last), split, end, arena);
            [left, kept(rights, end - split, right)]
        };
        let pairs = splits.into_iter().map(pair).collect();
        if is_wide {
            self.rows.extend(keys.into_iter().zip(rows));
        }
        pairs
    }

    fn take_row(&mut self, key: (Subject, usize), width: usize) -> Vec<NodeRef> {
        let mut row = self.rows.remove(&key).unwrap_or_default();
        let missing = (width + 1).saturating_sub(row.len());
        row.resize(row.len() + missing, NodeRef::NONE);
        self.row_cells += missing;
        row
    }

    fn bytes(&self) -> usize {
        self.nodes.capacity() * size_of::<((Subject, u32, u32), NodeRef)>()
            + self.row_cells * size_of::<NodeRef>()
    }

    /// The operands before the dot: nothing, one symbol's node, or an intermediate node.
    fn prefix(
        &mut self,
        chart: &Chart,
        item: ItemId,
        start: usize,
        end: usize,
        arena: &mut Arena,
    ) -> NodeRef {
        match last_operand(chart, item, end) {
            None => NodeRef::NONE,
            Some((before, last, end)) if chart.grammar.operands_before(before) == 0 => {
                let start = start + chart.cfg.items[before].dot as usize;
                self.node(chart, Subject::Symbol(last), start, end, arena)
            }
            Some((before, _, end)) => {
                self.node(chart, Subject::Prefix(ItemId(before.0 + 1)), start, end, arena)
            }
        }
    }

    #[inline]
    fn node(
        &mut self,
        chart: &Chart,
        subject: Subject,
        start: usize,
        end: usize,
        arena: &mut Arena,
    ) -> NodeRef {
        // An empty node is the same everywhere.
        let (start, end) = if start == end { (0, 0) } else { (start, end) };
        *self.nodes.entry((subject, start as u32, end as u32)).or_insert_with(|| {
            let tokens = (end - start) as u32;
            let node = arena.reserve(match subject {
                Subject::Symbol(_) => tokens,
                Subject::Prefix(item) => chart.grammar.node_of(item, tokens).1,
            });
            self.vacant.push((node, subject, start, end));
            node
        })
    }
}

/// The node at `width` in the row, from `find` the first time.
#[inline]
fn kept(row: &mut [NodeRef], width: usize, find: impl FnOnce() -> NodeRef) -> NodeRef {
    let Some(node) = row.get_mut(width) else { return find() };
    if *node == NodeRef::NONE {
        *node = find();
    }
    *node
}

/// The last operand before the dot: the item before it, itself, and where it ends.
fn last_operand(chart: &Chart, item: ItemId, end: usize) -> Option<(ItemId, Symbol, usize)> {
    (0..chart.cfg.items[item].dot).find_map(|terminals| {
        let before = ItemId(item.0 - terminals - 1);
        Some((before, chart.next_operand(before)?, end - terminals as usize))
    })
}
