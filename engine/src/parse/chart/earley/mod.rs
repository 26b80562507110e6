//! Earley's parser, building the shared forest as it goes (after Scott).
//!
//! Empty symbols are stepped over with ready-made nodes (Aycock and Horspool), so nothing completes
//! in the set where it began. An item is kept only if it can go on with the lookahead. Time is cubic
//! at worst, and with [`leo`] linear on every LR(k) grammar.

mod chart;
mod leo;
mod predict;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::forest::{Arena, NodeRef};
use crate::grammar::{Cfg, ItemId, NontermId, Symbol, TermId};
use crate::lexer::Cut;
use crate::limits::Halt;
use crate::parse::chart::facts::{GrammarFacts, Lookahead};
use crate::parse::observer::{Context, Event, Observer, Outcome};
use crate::parse::pair_map::PairMap;
use chart::{Chart, Dotted, Waiting};
use leo::{Builder, Leo};
use predict::Predictor;

pub(crate) struct Earley {
    grammar: Arc<GrammarFacts>,
    chart: Chart,
    predictor: Predictor,
    leo: Leo,
    set: OpenSet,
    /// The items that took the last token, with their dots still before it.
    scanned: Vec<Dotted>,
    /// The same for rival tokens: those that lead here, each with its leaf, and all that were taken.
    arrived: Vec<(Dotted, NodeRef)>,
    parked: Vec<(u32, Dotted)>,
}

/// Stands for the place where a token starts, of which no observer is told.
const SCANNED: u32 = u32::MAX;

/// The set being filled.
struct OpenSet {
    position: u32,
    token: TermId,
    has_rivals: bool,
    /// By item and origin; or by a number past all items, for a symbol.
    nodes: PairMap<NodeRef>,
    /// Symbols found from an origin to here, whose waiting items have not yet been advanced.
    found: Vec<(NontermId, u32, NodeRef)>,
    waiting: Vec<Waiting>,
    scans: Vec<Dotted>,
    accepted: Option<NodeRef>,
}

impl Earley {
    pub(crate) fn new(cfg: &Cfg, grammar: Arc<GrammarFacts>, arena: &mut Arena) -> Self {
        let set = OpenSet {
            position: 0,
            token: TermId::END,
            has_rivals: false,
            nodes: PairMap::new(),
            found: Vec::new(),
            waiting: Vec::new(),
            scans: Vec::new(),
            accepted: None,
        };
        let predictor = Predictor::new(cfg, &grammar, arena);
        Earley {
            grammar,
            chart: Chart::default(),
            predictor,
            leo: Leo::default(),
            set,
            scanned: Vec::new(),
            arrived: Vec::new(),
            parked: Vec::new(),
        }
    }

    pub(crate) fn feed<O: Observer>(
        &mut self,
        tokens: &[TermId],
        cx: &mut Context<O>,
    ) -> Result<Outcome, Halt> {
        for &token in tokens {
            self.fill_set(&[token], cx)?;
            if let Some(root) = self.set.accepted {
                let (grammar, empty_nodes) = (&*self.grammar, &self.predictor.empty_nodes[..]);
                self.leo.unfold(
                    root,
                    &mut Builder { cfg: cx.cfg, grammar, empty_nodes, arena: cx.arena },
                );
                return Ok(Outcome::Accepted(root));
            }
            if !self.predict_and_scan(&[token], cx) {
                return Ok(Outcome::Rejected(Some(self.set.position as usize)));
            }
            for dotted in self.scanned.iter().filter(|_| O::WATCHES) {
                tell_scan(*dotted, self.set.position, cx);
            }
        }
        Ok(Outcome::NeedsInput)
    }

    /// Whether it can take `tokens`, one after another. The nodes that this makes belong to no tree.
    pub(crate) fn admits<O: Observer>(
        &mut self,
        tokens: &[TermId],
        cx: &mut Context<O>,
    ) -> Result<bool, Halt> {
        let before = (self.set.position, self.scanned.clone(), self.arrived.clone());
        let mut fits = true;
        for &token in tokens {
            self.fill_set(&[token], cx)?;
            fits = self.set.accepted.take().is_some() || self.predict_and_scan(&[token], cx);
            if !fits {
                break;
            }
        }
        (self.set.position, self.scanned, self.arrived) = before;
        self.set.scans.clear();
        self.chart.truncate(self.set.position);
        self.leo.truncate(self.set.position);
        Ok(fits)
    }

    /// Fills the set for any of `kinds`, and keeps what takes them for a later [arrival](Self::arrive).
    pub(crate) fn leave<O: Observer>(
        &mut self,
        kinds: &[TermId],
        cx: &mut Context<O>,
    ) -> Result<(), Halt> {
        let from = self.set.position;
        self.fill_set(kinds, cx)?;
        if self.predict_and_scan(kinds, cx) {
            self.parked.extend(self.scanned.drain(..).map(|dotted| (from, dotted)));
        }
        self.set.position = from + 1;
        Ok(())
    }

    /// Keeps what took the last token as [`leave`](Self::leave) does, and gives its kind.
    pub(crate) fn park_last(&mut self, cfg: &Cfg) -> Option<TermId> {
        self.parked.clear();
        self.parked.extend(self.scanned.drain(..).map(|dotted| (self.set.position - 1, dotted)));
        match cfg.items[self.parked.first()?.1.item].next? {
            Symbol::Term(token) => Some(token),
            Symbol::Nonterm(_) => None,
        }
    }

    /// Lets just these tokens lead to the open set.
    pub(crate) fn arrive<O: Observer>(&mut self, cuts: &[Cut], cx: &mut Context<O>) {
        self.arrived.clear();
        for cut in cuts {
            let leaf = cx.leaf(self.set.position - cut.from);
            let rest = &self.parked[self.parked.partition_point(|it| it.0 < cut.from)..];
            for &(_, dotted) in rest.iter().take_while(|it| it.0 == cut.from) {
                if cx.cfg.items[dotted.item].next == Some(Symbol::Term(cut.kind)) {
                    self.arrived.push((dotted, leaf));
                    tell_scan(dotted, self.set.position, cx);
                }
            }
        }
    }

    #[inline(always)]
    fn fill_set<O: Observer>(
        &mut self,
        tokens: &[TermId],
        cx: &mut Context<O>,
    ) -> Result<(), Halt> {
        let Earley { grammar, chart, predictor, leo, set, scanned, arrived, .. } = self;
        (set.token, set.has_rivals) = (tokens[0], tokens.len() > 1);
        set.nodes.clear();
        set.waiting.clear();
        let (leaf, row) = (cx.leaf(1), set.has_rivals.then(|| grammar.row_of(cx.cfg, tokens)));
        let mut filler = Filler {
            set,
            grammar,
            lookahead: grammar.lookahead(cx.cfg, tokens[0], row.as_deref()),
            empty_nodes: &predictor.empty_nodes,
            cx,
        };
        if filler.set.position == 0 {
            filler.begin();
        }
        for &dotted in &*scanned {
            filler.advance(dotted, leaf, SCANNED);
        }
        for &(dotted, leaf) in &*arrived {
            filler.advance_rarely(dotted, leaf);
        }
        let mut completions = 0;
        while let Some((symbol, origin, node)) = filler.set.found.pop() {
            let waiters = chart.waiting_for(symbol, origin);
            if waiters.only().is_some_and(|waiter| grammar.is_right_recursive(waiter.item))
                && let Some((link, depth, top)) =
                    leo.leap_from(symbol, origin, (chart, filler.cx.cfg, grammar))
            {
                let leap = Event::Leap { symbol, origin, links: depth - top.depth };
                filler.cx.tell(leap, filler.set.position);
                leo.defer(filler.reserve(top.symbol, top.set), link, node);
            } else {
                for waiter in waiters {
                    filler.advance(waiter, node, origin);
                }
            }
            completions += 1;
            if completions % 32 == 0 {
                filler.cx.check(chart.bytes() + leo.bytes() + predictor.bytes)?;
            }
        }
        Ok(())
    }

    /// Goes on to the next set, unless no item takes one of `tokens`.
    #[inline(always)]
    fn predict_and_scan<O: Observer>(&mut self, tokens: &[TermId], cx: &mut Context<O>) -> bool {
        let Earley { grammar, chart, predictor, set, scanned, arrived, .. } = self;
        set.waiting.sort_by_key(|waiting| waiting.symbol);
        let index = predictor.predict(&set.waiting, tokens, chart, (cx.cfg, grammar, cx.arena));
        if set.scans.is_empty() && chart.predictions[index as usize].scans.is_empty() {
            return false;
        }
        chart.push(&set.waiting, index);
        let prediction = &chart.predictions[index as usize];
        scanned.clear();
        arrived.clear();
        std::mem::swap(scanned, &mut set.scans);
        scanned.extend(
            prediction.scans.iter().map(|&dotted| Dotted { origin: set.position, ..dotted }),
        );
        for &item in prediction.items.iter().filter(|_| O::WATCHES) {
            cx.tell(Event::Predict { item }, set.position);
        }
        set.position += 1;
        true
    }

    /// The terminals that could come next.
    pub(crate) fn expected(&self, cfg: &Cfg) -> Vec<TermId> {
        let next =
            self.closure(cfg).into_iter().filter_map(|(item, _)| match cfg.items[item].next {
                Some(Symbol::Term(token)) => Some(token),
                None if cfg.rules[cfg.items[item].rule].lhs == NontermId::ACCEPT => {
                    Some(TermId::END)
                }
                _ => None,
            });
        let mut expected: Vec<TermId> = next.collect();
        expected.sort_unstable();
        expected.dedup();
        expected
    }

    /// The symbols that rules which are under way wait for, and the leaves that are under way themselves.
    pub(crate) fn awaited(&self, cfg: &Cfg) -> Vec<NontermId> {
        let here = self.set.position;
        let awaited = |(item, origin): (ItemId, u32)| {
            let head = cfg.rules[cfg.items[item].rule].lhs;
            let is_under_way = origin < here || head == cfg.start();
            match cfg.items[item].next.filter(|_| is_under_way)? {
                _ if cfg.nonterminals[head].leaf.is_some() => Some(head),
                Symbol::Nonterm(next) => Some(next),
                Symbol::Term(_) => None,
            }
        };
        self.closure(cfg).into_iter().filter_map(awaited).collect()
    }

    /// The items of the open set and their origins, with no lookahead to filter them.
    fn closure(&self, cfg: &Cfg) -> FxHashSet<(ItemId, u32)> {
        let here = self.set.position;
        let after = |dotted: Dotted| (ItemId(dotted.item.0 + 1), dotted.origin);
        let mut pending: Vec<_> = self
            .scanned
            .iter()
            .chain(self.arrived.iter().map(|it| &it.0))
            .copied()
            .map(after)
            .collect();
        if here == 0 {
            pending.push((cfg.rules[cfg.start_rule].first_item, 0));
        }
        let (mut seen, mut predicted) = (FxHashSet::default(), FxHashSet::default());
        while let Some(entry @ (item, origin)) = pending.pop() {
            match (cfg.items[item].next, cfg.rules[cfg.items[item].rule].lhs) {
                _ if !seen.insert(entry) => {}

                (Some(Symbol::Nonterm(next)), _) => {
                    if predicted.insert(next) {
                        pending.extend(
                            cfg.tree_rules(next).map(|rule| (cfg.rules[rule].first_item, here)),
                        );
                    }
                    if self.grammar.analysis.nullable(next) {
                        pending.push((ItemId(item.0 + 1), origin));
                    }
                }
                (None, head) if origin < here && head != NontermId::ACCEPT => {
                    pending.extend(self.chart.waiting_for(head, origin).map(after))
                }
                _ => {}
            }
        }
        seen
    }

    pub(crate) fn bytes(&self) -> usize {
        self.chart.bytes() + self.leo.bytes() + self.predictor.bytes
    }
}

fn tell_scan<O: Observer>(dotted: Dotted, position: u32, cx: &mut Context<O>) {
    cx.tell(Event::Scan { item: ItemId(dotted.item.0 + 1), origin: dotted.origin }, position - 1);
}

struct Filler<'a, 'cx, O> {
    set: &'a mut OpenSet,
    grammar: &'a GrammarFacts,
    lookahead: Lookahead<'a>,
    empty_nodes: &'a [NodeRef],
    cx: &'a mut Context<'cx, O>,
}

impl<O: Observer> Filler<'_, '_, O> {
    fn begin(&mut self) {
        let item = self.cx.cfg.rules[self.cx.cfg.start_rule].first_item;
        self.cx.tell(Event::Predict { item }, 0);
        let dotted = Dotted { item, origin: 0, node: NodeRef::NONE };
        if let Some(empty) = self.keep(dotted) {
            self.advance(dotted, empty, 0);
        }
    }

    #[inline(never)]
    fn advance_rarely(&mut self, dotted: Dotted, leaf: NodeRef) {
        self.advance(dotted, leaf, SCANNED);
    }

    /// Moves the dot over `child`, which starts at `split`, and then over any empty symbols.
    #[inline(always)]
    fn advance(&mut self, mut dotted: Dotted, mut child: NodeRef, mut split: u32) {
        let (cfg, position) = (self.cx.cfg, self.set.position);
        loop {
            let (item, origin) = (ItemId(dotted.item.0 + 1), dotted.origin);
            if !self.lookahead.fits(cfg, item) {
                return;
            }
            let facts = self.grammar.item(item);
            let is_complete = facts.next.is_none();
            let pair = [dotted.node, child];
            let make = |arena: &mut Arena| {
                let (label, width) = self.grammar.node_of(item, position - origin);
                arena.push(label, width, pair)
            };
            // Only an item with two operands or more can be reached twice.
            let (node, is_new) = match pair {
                [NodeRef::NONE, _] | [_, NodeRef::NONE] if is_complete => {
                    (make(self.cx.arena), true)
                }
                [NodeRef::NONE, only] | [only, NodeRef::NONE] => (only, true),
                _ => self.set.nodes.get_or((item.0, origin), || make(self.cx.arena)),
            };
            if !is_new {
                self.cx.arena.add(node, pair);
            } else if is_complete {
                self.finish(facts.head, origin, node, child);
            }
            if split != SCANNED {
                self.cx.tell(Event::Complete { item, origin, split, again: !is_new }, position);
            }
            dotted = Dotted { item, origin, node };
            if is_complete || !is_new {
                return;
            }
            let Some(empty) = self.keep(dotted) else { return };
            (child, split) = (empty, position);
        }
    }

    /// Files an item under its next symbol, and gives that symbol's empty node if it has one.
    #[inline(always)]
    fn keep(&mut self, dotted: Dotted) -> Option<NodeRef> {
        let Some(Symbol::Nonterm(symbol)) = self.grammar.item(dotted.item).next else {
            self.set.scans.push(dotted);
            return None;
        };
        let empty = Some(self.empty_nodes[symbol.index()]).filter(|&empty| empty != NodeRef::NONE);
        // The lookahead fits the item, so it starts a symbol that cannot be empty.
        if empty.is_none()
            || self.set.has_rivals
            || self.grammar.analysis.first(symbol).contains(self.set.token)
        {
            self.set.waiting.push(Waiting { symbol, dotted });
        }
        empty
    }

    /// Puts a rule's node under its symbol's.
    #[inline(always)]
    fn finish(&mut self, symbol: NontermId, origin: u32, node: NodeRef, last_child: NodeRef) {
        if symbol == NontermId::ACCEPT {
            self.set.accepted = Some(last_child);
            return;
        }
        let head = self.symbol_node(symbol, origin, |_| node);
        if head != node {
            self.cx.arena.include(head, node);
        }
    }

    fn reserve(&mut self, symbol: NontermId, origin: u32) -> NodeRef {
        let width = self.set.position - origin;
        self.symbol_node(symbol, origin, |arena| arena.reserve(width))
    }

    #[inline(always)]
    fn symbol_node(
        &mut self,
        symbol: NontermId,
        origin: u32,
        make: impl FnOnce(&mut Arena) -> NodeRef,
    ) -> NodeRef {
        let key = (self.cx.cfg.items.len() + symbol.index()) as u32;
        let (node, is_new) = self.set.nodes.get_or((key, origin), || make(self.cx.arena));
        if is_new {
            self.set.found.push((symbol, origin, node));
            self.cx.tell(Event::Found { symbol, origin, node }, self.set.position);
        }
        node
    }
}
