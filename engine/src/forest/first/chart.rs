//! The chart of Lark's Earley parser, filled in the order that Lark fills it.
//!
//! Lark settles a tie by which derivation it found first. That depends on items that no tree uses,
//! and on how the text is skipped, so no forest can tell it. Only such items are left out here as can
//! neither take a token nor lead to an empty rule; they move no other item.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::selection::{Derivations, Packed, Part};
use crate::grammar::{Cfg, NontermId, RuleId, Symbol, TermId};
use crate::lexer::{Lexeme, TokenSpan};

/// What can be taken at some place of the input.
#[derive(Clone, Copy)]
pub(super) struct Step {
    /// Nothing for text that is skipped.
    pub(super) kind: Option<TermId>,
    pub(super) span: TokenSpan,
    pub(super) priority: i32,
    /// The place after it.
    pub(super) to: usize,
}

#[derive(Clone, Copy)]
struct Item {
    rule: RuleId,
    dot: u32,
    /// The column in which it began.
    origin: u32,
    node: Part,
}

/// What a node stands for.
#[derive(PartialEq, Eq, Hash)]
enum Label {
    Whole(NontermId),
    Front(RuleId, u32),
}

/// The work at one place.
#[derive(Default)]
struct Column {
    /// The tokens that match here, or after skipped text. They are sorted.
    ahead: Vec<TermId>,
    /// For each non-terminal, whether it can begin with one of those, or with an empty rule.
    is_viable: Rc<[bool]>,
    /// The items that wait for a token, and all others.
    scanning: Vec<Item>,
    items: Vec<Item>,
    /// Those of `items` that have not had their turn. The last comes first.
    agenda: Vec<Item>,
    seen: FxHashSet<(RuleId, u32, u32)>,
    nodes: FxHashMap<(Label, u32), Part>,
    predicted: FxHashSet<NontermId>,
    completed: FxHashSet<Part>,
    empty: FxHashMap<NontermId, Part>,
}

pub(super) struct Chart<'a> {
    cfg: &'a Cfg,
    steps_at: &'a dyn Fn(usize) -> Vec<Step>,
    /// The heads of the rules that begin with each symbol, or with none.
    heads: FxHashMap<Option<Symbol>, Vec<NontermId>>,
    viable: FxHashMap<Vec<TermId>, Rc<[bool]>>,
    /// For places to come, the items that get there, each with the token that it takes on the way.
    arrivals: BTreeMap<usize, Vec<(Item, Part)>>,
    /// The items of past columns that wait for a non-terminal, sorted by that within each column.
    waiting: Vec<(NontermId, Item)>,
    columns: Vec<Range<usize>>,
    found: Derivations<'a>,
}

impl<'a> Chart<'a> {
    pub(super) fn new(found: Derivations<'a>, steps_at: &'a dyn Fn(usize) -> Vec<Step>) -> Self {
        let (cfg, mut heads) = (found.cfg, FxHashMap::<_, Vec<_>>::default());
        for rule in &cfg.rules {
            heads.entry(rule.rhs.first().copied()).or_default().push(rule.lhs);
        }
        let (viable, arrivals, waiting, columns) = Default::default();
        Chart { cfg, steps_at, heads, viable, arrivals, waiting, columns, found }
    }

    /// Lark's tree of the input up to the place `end`, as its rules in post-order and its tokens.
    pub(super) fn parse(mut self, end: usize) -> Option<(Vec<RuleId>, Vec<Lexeme>)> {
        let (cfg, mut place, mut arrivals) = (self.cfg, 0, Vec::new());
        loop {
            let steps = (self.steps_at)(place);
            let mut column = self.open(&steps)?;
            if place == 0 {
                self.predict(cfg.start(), &mut column)?;
            }
            for (item, token) in arrivals {
                match token {
                    Part::None => self.add(item, &mut column)?,
                    token => self.advance(item, token, &mut column)?,
                }
            }
            while let Some(item) = column.agenda.pop() {
                self.process(item, &mut column)?;
            }
            let is_whole =
                |it: &&Item| cfg.rules[it.rule].lhs == cfg.start() && next(cfg, it).is_none();
            let sentences: Vec<Item> = column.items.iter().filter(is_whole).copied().collect();
            if place == end {
                return self.found.first(sentences.iter().find(|it| it.origin == 0)?.node);
            }
            self.scan(&steps, &column.scanning, &sentences)?;
            self.close(&column.items);
            (place, arrivals) = self.arrivals.pop_first()?;
        }
    }

    fn open(&mut self, steps: &[Step]) -> Option<Column> {
        let (mut ahead, mut places, mut steps) = (Vec::new(), BTreeSet::new(), steps.to_vec());
        loop {
            self.found.spend(steps.len())?;
            for step in steps {
                match step.kind {
                    Some(kind) => ahead.push(kind),
                    None => _ = places.insert(step.to),
                }
            }
            let Some(place) = places.pop_first() else { break };
            steps = (self.steps_at)(place);
        }
        ahead.sort_unstable();
        ahead.dedup();
        let is_viable = self.viable.entry(ahead.clone()).or_insert_with(|| {
            let mut is_viable = vec![false; self.cfg.nonterminals.len()];
            let mut pending: Vec<_> =
                ahead.iter().map(|&it| Some(Symbol::Term(it))).chain([None]).collect();
            while let Some(first) = pending.pop() {
                for &head in self.heads.get(&first).into_iter().flatten() {
                    if !std::mem::replace(&mut is_viable[head.index()], true) {
                        pending.push(Some(Symbol::Nonterm(head)));
                    }
                }
            }
            is_viable.into()
        });
        Some(Column { is_viable: Rc::clone(is_viable), ahead, ..Column::default() })
    }

    fn close(&mut self, items: &[Item]) {
        let first = self.waiting.len();
        self.waiting.extend(items.iter().filter_map(|item| match next(self.cfg, item) {
            Some(Symbol::Nonterm(wanted)) => Some((wanted, *item)),
            _ => None,
        }));
        self.waiting[first..].sort_by_key(|it| it.0);
        self.columns.push(first..self.waiting.len());
    }

    fn here(&self) -> u32 {
        self.columns.len() as u32
    }

    /// Of equal items the first stays, even if skipped text has given it another node.
    fn add(&mut self, mut item: Item, column: &mut Column) -> Option<()> {
        let wanted = next(self.cfg, &item);
        let is_viable = match wanted {
            Some(Symbol::Term(kind)) => column.ahead.binary_search(&kind).is_ok(),
            Some(Symbol::Nonterm(head)) => column.is_viable[head.index()],
            None => true,
        };
        if !is_viable || !column.seen.insert((item.rule, item.dot, item.origin)) {
            return Some(());
        } else if let Some(Symbol::Term(_)) = wanted {
            column.scanning.push(item);
        } else {
            if wanted.is_none() && item.node == Part::None {
                item.node = self.derive(item, Part::None, column)?;
            }
            column.items.push(item);
            column.agenda.push(item);
        }
        self.found.spend(1)
    }

    /// The node of `item`, which gains the derivation of its old node and then `last`.
    fn derive(&mut self, item: Item, last: Part, column: &mut Column) -> Option<Part> {
        let is_whole = next(self.cfg, &item).is_none();
        let label = if is_whole {
            Label::Whole(self.cfg.rules[item.rule].lhs)
        } else {
            Label::Front(item.rule, item.dot)
        };
        let node =
            *column.nodes.entry((label, item.origin)).or_insert_with(|| self.found.node(is_whole));
        self.found.add(node, Packed { rule: item.rule, parts: [item.node, last] })?;
        Some(node)
    }

    fn advance(&mut self, item: Item, child: Part, column: &mut Column) -> Option<()> {
        let item = Item { dot: item.dot + 1, ..item };
        let node = self.derive(item, child, column)?;
        self.add(Item { node, ..item }, column)
    }

    /// Adds the rules of `head`, and breadth first those that they begin with.
    fn predict(&mut self, head: NontermId, column: &mut Column) -> Option<()> {
        let (cfg, mut done) = (self.cfg, 0);
        let mut heads = Vec::from_iter(column.predicted.insert(head).then_some(head));
        while let Some(&head) = heads.get(done) {
            done += 1;
            for &rule in &cfg.nonterminals[head].rules {
                self.add(Item { rule, dot: 0, origin: self.here(), node: Part::None }, column)?;
                if let Some(&Symbol::Nonterm(first)) = cfg.rules[rule].rhs.first()
                    && column.is_viable[first.index()]
                    && column.predicted.insert(first)
                {
                    heads.push(first);
                }
            }
        }
        Some(())
    }

    fn process(&mut self, item: Item, column: &mut Column) -> Option<()> {
        let (cfg, head) = (self.cfg, self.cfg.rules[item.rule].lhs);
        if let Some(Symbol::Nonterm(wanted)) = next(cfg, &item) {
            self.predict(wanted, column)?;
            if let Some(&empty) = column.empty.get(&wanted) {
                self.advance(item, empty, column)?;
            }
        } else if item.origin == self.here() {
            column.empty.insert(head, item.node);
            for at in 0..column.items.len() {
                if next(cfg, &column.items[at]) == Some(Symbol::Nonterm(head)) {
                    self.advance(column.items[at], item.node, column)?;
                }
            }
        } else if column.completed.insert(item.node) {
            let all = self.columns[item.origin as usize].clone();
            let bounds = [false, true].map(|past| {
                let is_before = |it: &(NontermId, Item)| it.0 < head || past && it.0 == head;
                all.start + self.waiting[all.clone()].partition_point(is_before)
            });
            for at in bounds[0]..bounds[1] {
                self.advance(self.waiting[at].1, item.node, column)?;
            }
        }
        Some(())
    }

    /// Tokens arrive before the items that are carried past skipped text, of which whole `sentences` are the last.
    fn scan(&mut self, steps: &[Step], scanning: &[Item], sentences: &[Item]) -> Option<()> {
        let tokens: Vec<_> = (steps.iter())
            .filter_map(|it| {
                Some((it.kind?, it.to, self.found.token((it.kind?, it.span), it.priority)))
            })
            .collect();
        for item in scanning {
            if let Some(&(_, to, token)) =
                tokens.iter().find(|it| next(self.cfg, item) == Some(Symbol::Term(it.0)))
            {
                self.arrivals.entry(to).or_default().push((*item, token));
            }
        }
        for skip in steps.iter().filter(|step| step.kind.is_none()) {
            self.found.spend(scanning.len() + sentences.len())?;
            let carried = scanning.iter().chain(sentences).map(|&item| (item, Part::None));
            self.arrivals.entry(skip.to).or_default().extend(carried);
        }
        Some(())
    }
}

fn next(cfg: &Cfg, item: &Item) -> Option<Symbol> {
    cfg.rules[item.rule].rhs.get(item.dot as usize).copied()
}
