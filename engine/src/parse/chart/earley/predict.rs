//! Predictions, worked out once for each lookahead and list of wanted symbols.

use rustc_hash::FxHashSet;

use super::chart::{Chart, Dotted, Prediction, Waiting};
use crate::forest::{Arena, Label, NodeRef};
use crate::grammar::{Cfg, ItemId, NontermId, Symbol, TermId};
use crate::parse::chart::facts::GrammarFacts;
use crate::parse::pair_map::PairMap;

/// Its entry in `known`, and its share of a map that is mostly empty.
const BYTES_A_LIST: usize = 100;

pub(super) struct Predictor {
    /// For each nullable non-terminal, the node with all of its empty trees.
    pub(super) empty_nodes: Vec<NodeRef>,
    /// A trie of lists of symbols, with a root for each lookahead: from a list and a symbol to a list.
    longer: PairMap<u32>,
    /// For each list, one of the chart's predictions.
    known: Vec<Option<u32>>,
    pub(super) bytes: usize,
}

impl Predictor {
    pub(super) fn new(cfg: &Cfg, grammar: &GrammarFacts, arena: &mut Arena) -> Self {
        let mut empty_nodes = vec![NodeRef::NONE; cfg.nonterminals.len()];
        let nullables = || cfg.nonterm_ids().filter(|&id| grammar.analysis.nullable(id));
        nullables().for_each(|id| empty_nodes[id.index()] = arena.reserve(0));
        for rule in nullables().flat_map(|id| cfg.tree_rules(id)) {
            let empty = |symbol: &Symbol| match *symbol {
                Symbol::Nonterm(id) if grammar.analysis.nullable(id) => {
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
        Predictor {
            empty_nodes,
            longer: PairMap::new(),
            known: vec![None; cfg.terminals.len()],
            bytes: 0,
        }
    }

    /// The index of the prediction for the symbols of `waiting`, which is sorted by them.
    #[inline]
    pub(super) fn predict(
        &mut self,
        waiting: &[Waiting],
        tokens: &[TermId],
        chart: &mut Chart,
        (cfg, grammar, arena): (&Cfg, &GrammarFacts, &mut Arena),
    ) -> u32 {
        let wanted = waiting.chunk_by(|a, b| a.symbol == b.symbol).map(|alike| alike[0].symbol);
        let mut list = tokens[0].0;
        let rivals = tokens[1..].iter().map(|rival| cfg.nonterminals.len() as u32 + rival.0);
        for symbol in rivals.chain(wanted.clone().map(|symbol| symbol.0)) {
            let add = || {
                self.known.push(None);
                self.bytes += BYTES_A_LIST;
                self.known.len() as u32 - 1
            };
            list = self.longer.get_or((list, symbol), add).0;
        }
        self.known[list as usize].unwrap_or_else(|| {
            let prediction = self.close(wanted.collect(), tokens, (cfg, grammar, arena));
            self.bytes += prediction.items.len() * (size_of::<Waiting>() + size_of::<ItemId>());
            chart.predictions.push(prediction);
            *self.known[list as usize].insert(chart.predictions.len() as u32 - 1)
        })
    }

    /// Keeps only items that can take one of `tokens`: empty trees come from `empty_nodes`, never from items.
    #[cold]
    fn close(
        &self,
        mut wanted: Vec<NontermId>,
        tokens: &[TermId],
        (cfg, grammar, arena): (&Cfg, &GrammarFacts, &mut Arena),
    ) -> Prediction {
        let mut seen: FxHashSet<NontermId> = wanted.iter().copied().collect();
        let mut prediction = Prediction::default();
        while let Some(head) = wanted.pop() {
            for rule in cfg.tree_rules(head) {
                let mut dotted =
                    Dotted { item: cfg.rules[rule].first_item, origin: 0, node: NodeRef::NONE };
                while tokens
                    .iter()
                    .any(|&it| grammar.begins_with(cfg, dotted.item, it) == Some(true))
                {
                    prediction.items.push(dotted.item);
                    let Some(Symbol::Nonterm(symbol)) = cfg.items[dotted.item].next else {
                        prediction.scans.push(dotted);
                        break;
                    };
                    if tokens.iter().any(|&it| grammar.analysis.first(symbol).contains(it)) {
                        prediction.waiting.push(Waiting { symbol, dotted });
                        if seen.insert(symbol) {
                            wanted.push(symbol);
                        }
                    }
                    if !grammar.analysis.nullable(symbol) {
                        break;
                    }
                    dotted.item = ItemId(dotted.item.0 + 1);
                    dotted.node = match (dotted.node, self.empty_nodes[symbol.index()]) {
                        (NodeRef::NONE, empty) => empty,
                        (before, empty) => arena.push(
                            Label::intermediate(grammar.operands_before(dotted.item)),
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
