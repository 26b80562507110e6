//! Whether one string of symbols derives another: a bottom-up chart parser for sentential forms.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::{Cfg, ItemId, RuleId, Symbol, TermId};

/// Stands in a form for a stretch of a stack that is not known. No rule holds it.
pub(super) const HIDDEN: Symbol = Symbol::Term(TermId::INVALID);

/// What is known of [`HIDDEN`]: followed by `inner`, it reduces to `outer`.
#[derive(Clone, Copy)]
pub(in crate::explain::fixes) struct Wrapping {
    pub(super) inner: Symbol,
    pub(super) outer: Symbol,
}

pub(in crate::explain::fixes) struct Deriver<'a> {
    cfg: &'a Cfg,
    allowed: Vec<bool>,
    /// By the allowed rules.
    nullable: Vec<bool>,
    /// For each symbol, the items in which only nullable ones come before it.
    openings: FxHashMap<Symbol, Vec<ItemId>>,
    steps_left: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Edge {
    Whole(Symbol),
    Partial(ItemId),
}

impl<'a> Deriver<'a> {
    /// One that uses only the rules for which `allows` holds, and finds nothing after `steps`.
    pub(in crate::explain::fixes) fn new(
        cfg: &'a Cfg,
        allows: impl Fn(RuleId) -> bool,
        steps: u64,
    ) -> Self {
        let mut allowed = vec![false; cfg.rules.len()];
        for id in cfg.rule_ids() {
            // A follow restriction is not just the empty word, so it stays a symbol.
            let is_plain = cfg.nonterminals[cfg.rules[id].lhs].not_before.is_empty();
            allowed[id.index()] = cfg.rules[id].sentential && is_plain && allows(id);
        }
        let (nullable, openings) = (vec![false; cfg.nonterminals.len()], FxHashMap::default());
        let mut deriver = Deriver { cfg, allowed, nullable, openings, steps_left: steps };
        let rules: Vec<_> =
            cfg.rule_ids().filter(|&id| deriver.allows(id)).map(|id| &cfg.rules[id]).collect();
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for rule in &rules {
                if !deriver.nullable[rule.lhs.index()] && deriver.are_nullable(&rule.rhs) {
                    (deriver.nullable[rule.lhs.index()], has_grown) = (true, true);
                }
            }
        }
        for rule in rules {
            for (dot, &symbol) in rule.rhs.iter().enumerate() {
                deriver.openings.entry(symbol).or_default().push(rule.item(dot));
                if !deriver.are_nullable(&[symbol]) {
                    break;
                }
            }
        }
        deriver
    }

    pub(super) fn allows(&self, rule: RuleId) -> bool {
        self.allowed[rule.index()]
    }

    pub(super) fn are_nullable(&self, symbols: &[Symbol]) -> bool {
        symbols
            .iter()
            .all(|symbol| matches!(symbol, Symbol::Nonterm(id) if self.nullable[id.index()]))
    }

    pub(in crate::explain::fixes) fn is_spent(&self) -> bool {
        self.steps_left == 0
    }

    pub(super) fn spend(&mut self, steps: usize) {
        self.steps_left = self.steps_left.saturating_sub(steps as u64);
    }

    /// Whether `goal` derives `form` by a tree in which no node, empty or not, ends before the
    /// position `open`. To a parser, what lies before that is already on the stack.
    pub(in crate::explain::fixes) fn derives(
        &mut self,
        goal: &[Symbol],
        form: &[Symbol],
        open: usize,
        wrapping: Option<Wrapping>,
    ) -> bool {
        let edges = self.chart(form, open, wrapping);
        let mut ends = vec![0];
        for &symbol in goal {
            let spans = |from, to| {
                edges.contains(&(Edge::Whole(symbol), from, to))
                    || from == to && to >= open && self.are_nullable(&[symbol])
            };
            ends =
                (0..=form.len()).filter(|&to| ends.iter().any(|&from| spans(from, to))).collect();
        }
        ends.contains(&form.len())
    }

    /// Goes from left to right, so an edge meets only partial ones that end before it does.
    fn chart(
        &mut self,
        form: &[Symbol],
        open: usize,
        wrapping: Option<Wrapping>,
    ) -> FxHashSet<(Edge, usize, usize)> {
        let (cfg, mut edges) = (self.cfg, FxHashSet::default());
        let mut waiting: FxHashMap<(usize, Symbol), Vec<(ItemId, usize)>> = FxHashMap::default();
        for (to, &symbol) in (1..).zip(form) {
            let mut pending = vec![(Edge::Whole(symbol), to - 1)];
            while let Some((edge, from)) = pending.pop().filter(|_| !self.is_spent()) {
                self.spend(1);
                if !edges.insert((edge, from, to)) {
                    continue;
                }
                let advanced = |item: ItemId| Edge::Partial(ItemId(item.0 + 1));
                match edge {
                    Edge::Whole(symbol) => {
                        let opened = self.openings.get(&symbol).into_iter().flatten();
                        let opened =
                            opened.filter(|&&item| cfg.items[item].dot == 0 || from >= open);
                        pending.extend(opened.map(|&item| (advanced(item), from)));
                        let awaiting = waiting.get(&(from, symbol)).into_iter().flatten();
                        pending.extend(awaiting.map(|&(item, start)| (advanced(item), start)));
                        let is_wrapped = |it: &Wrapping| {
                            it.inner == symbol && to >= open && form[..from].ends_with(&[HIDDEN])
                        };
                        pending.extend(
                            wrapping.filter(is_wrapped).map(|it| (Edge::Whole(it.outer), from - 1)),
                        );
                    }
                    Edge::Partial(item) => match cfg.items[item].next {
                        Some(next) => {
                            waiting.entry((to, next)).or_default().push((item, from));
                            pending.extend(
                                (to >= open && self.are_nullable(&[next]))
                                    .then(|| (advanced(item), from)),
                            );
                        }
                        None if to >= open => {
                            pending.push((
                                Edge::Whole(Symbol::Nonterm(cfg.rules[cfg.items[item].rule].lhs)),
                                from,
                            ));
                        }
                        None => {}
                    },
                }
            }
        }
        edges
    }
}
