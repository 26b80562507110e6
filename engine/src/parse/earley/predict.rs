//! Predictions, worked out once for each lookahead and list of wanted symbols.

use rustc_hash::{FxHashMap, FxHashSet};

use super::chart::{Chart, Dotted, Prediction, Waiting};
use crate::forest::{Arena, Label, NodeRef};
use crate::grammar::{Cfg, ItemId, NontermId, Symbol, TermId};
use crate::parse::outlook::Outlook;

pub(super) struct Predictor {
    /// For each nullable non-terminal, the node with all of its empty trees.
    pub(super) empty_nodes: Vec<NodeRef>,
    /// From a lookahead followed by symbols, to one of the chart's predictions.
    known: FxHashMap<Box<[u32]>, u32>,
    key: Vec<u32>,
    pub(super) bytes: usize,
}

impl Predictor {
    pub(super) fn new(cfg: &Cfg, outlook: &Outlook, arena: &mut Arena) -> Self {
        let mut empty_nodes = vec![NodeRef::NONE; cfg.nonterminals.len()];
        let nullables = || cfg.nonterm_ids().filter(|&id| outlook.analysis.nullable(id));
        nullables().for_each(|id| empty_nodes[id.index()] = arena.reserve(0));
        for rule in nullables().flat_map(|id| cfg.tree_rules(id)) {
            let empty = |symbol: &Symbol| match *symbol {
                Symbol::Nonterm(id) if outlook.analysis.nullable(id) => {
                    Some((empty_nodes[id.index()], 0))
                }
                _ => None,
            };
            if let Some(operands) =
                cfg.rules[rule].rhs.iter().map(empty).collect::<Option<Vec<_>>>()
            {
                let pair = arena.chain(&operands);
                arena.open(empty_nodes[cfg.rules[rule].lhs.index()], Label::rule(rule), pair);
            }
        }
        Predictor { empty_nodes, known: FxHashMap::default(), key: Vec::new(), bytes: 0 }
    }

    /// The index of the prediction for the symbols of `waiting`, which is sorted by them.
    #[inline]
    pub(super) fn predict(
        &mut self,
        waiting: &[Waiting],
        token: TermId,
        chart: &mut Chart,
        (cfg, outlook, arena): (&Cfg, &Outlook, &mut Arena),
    ) -> u32 {
        self.key.clear();
        self.key.push(token.0);
        self.key
            .extend(waiting.chunk_by(|a, b| a.symbol == b.symbol).map(|alike| alike[0].symbol.0));
        if let Some(&known) = self.known.get(&self.key[..]) {
            return known;
        }
        let prediction = self.close(token, cfg, outlook, arena);
        self.bytes +=
            size_of_val(&self.key[..]) + prediction.items.len() * (size_of::<Waiting>() + 4);
        chart.predictions.push(prediction);
        self.known.insert(self.key[..].into(), chart.predictions.len() as u32 - 1);
        chart.predictions.len() as u32 - 1
    }

    /// Keeps only items that can take `token`: empty trees come from `empty_nodes`, never from items.
    #[cold]
    fn close(&self, token: TermId, cfg: &Cfg, outlook: &Outlook, arena: &mut Arena) -> Prediction {
        let mut wanted: Vec<NontermId> = self.key[1..].iter().map(|&id| NontermId(id)).collect();
        let mut seen: FxHashSet<NontermId> = wanted.iter().copied().collect();
        let mut prediction = Prediction::default();
        while let Some(head) = wanted.pop() {
            for rule in cfg.tree_rules(head) {
                let mut dotted =
                    Dotted { item: cfg.rules[rule].first_item, origin: 0, node: NodeRef::NONE };
                while outlook.begins_with(cfg, dotted.item, token) == Some(true) {
                    prediction.items.push(dotted.item);
                    let Some(Symbol::Nonterm(symbol)) = cfg.items[dotted.item].next else {
                        prediction.scans.push(dotted);
                        break;
                    };
                    if outlook.analysis.first(symbol).contains(token) {
                        prediction.waiting.push(Waiting { symbol, dotted });
                        wanted.extend(seen.insert(symbol).then_some(symbol));
                    }
                    if !outlook.analysis.nullable(symbol) {
                        break;
                    }
                    dotted.item = ItemId(dotted.item.0 + 1);
                    dotted.node = match (dotted.node, self.empty_nodes[symbol.index()]) {
                        (NodeRef::NONE, empty) => empty,
                        (before, empty) => arena.push(
                            Label::partial(outlook.operands_before(dotted.item)),
                            0,
                            [before, empty],
                        ),
                    };
                }
            }
        }
        prediction.waiting.sort_by_key(|waiting| waiting.symbol);
        prediction
    }
}
