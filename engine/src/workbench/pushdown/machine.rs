//! A pushdown automaton as data.
//!
//! Two moves compete if they leave one state, and neither the input nor the top of the stack tells
//! them apart. An automaton with no such pair is deterministic. Linear in the number of moves.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::Acceptance;
use crate::grammar::{Cfg, Symbol};
use crate::workbench::lines::{written, written_state};
use crate::workbench::names::Names;
use crate::workbench::report::{Diagram, sequence};

/// States, input symbols and stack symbols are indices into the lists of their names. A stack is
/// kept with its top first.
pub(super) struct Machine {
    pub(super) states: Vec<String>,
    pub(super) inputs: Vec<String>,
    pub(super) symbols: Vec<String>,
    pub(super) start: usize,
    pub(super) stack: Vec<usize>,
    pub(super) acceptance: Acceptance,
    pub(super) finals: IndexSet<usize>,
    pub(super) moves: IndexSet<Move>,
    /// How stacks are written.
    pub(super) top_on_right: bool,
    /// Its state is an item, which is shown as the top of its stack.
    pub(super) is_of_items: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Move {
    pub(super) from: usize,
    pub(super) read: Option<usize>,
    /// With none, the move applies whatever the stack holds, even if that is nothing.
    pub(super) pop: Option<usize>,
    pub(super) to: usize,
    pub(super) push: Vec<usize>,
}

impl Move {
    /// What it is called in an automaton of items.
    pub(super) fn item_kind(&self) -> &'static str {
        match (self.read, self.pop) {
            (Some(_), _) => "read",
            (_, Some(_)) => "reduce",
            _ => "expand",
        }
    }
}

impl Machine {
    /// One state, in which it expands the non-terminal on top of the stack or matches the terminal
    /// there. Each input symbol has the index of its terminal.
    pub(super) fn top_down(cfg: &Cfg) -> Self {
        let mut names = Names::default();
        let inputs: Vec<String> = cfg.terminals.iter().map(|it| names.claim(&it.name)).collect();
        let mut symbols = inputs.clone();
        symbols.extend(cfg.nonterminals.iter().map(|it| names.claim(&it.name)));
        let index = |symbol: Symbol| match symbol {
            Symbol::Term(id) => id.index(),
            Symbol::Nonterm(id) => inputs.len() + id.index(),
        };
        let step = |read, pop, push| Move { from: 0, read, pop: Some(pop), to: 0, push };
        let rules = cfg.rule_ids().map(|rule| &cfg.rules[rule]);
        let mut moves: IndexSet<Move> = rules
            .map(|rule| (index(Symbol::Nonterm(rule.lhs)), rule.rhs.iter().map(|&it| index(it))))
            .map(|(head, symbols)| step(None, head, symbols.collect()))
            .collect();
        let pushed = moves.iter().flat_map(|step| step.push.iter().copied());
        let error = cfg.error_token.map(|id| id.index());
        let matched: Vec<usize> =
            pushed.filter(|&it| it < inputs.len() && Some(it) != error).collect();
        moves
            .extend(matched.into_iter().map(|terminal| step(Some(terminal), terminal, Vec::new())));
        Machine {
            states: vec!["q".to_owned()],
            start: 0,
            stack: vec![index(Symbol::Nonterm(cfg.start()))],
            acceptance: Acceptance::EmptyStack,
            finals: IndexSet::new(),
            inputs,
            symbols,
            moves,
            top_on_right: false,
            is_of_items: false,
        }
    }

    /// The symbols that can be on the stack, in order.
    pub(super) fn stacked(&self) -> IndexSet<usize> {
        self.stack.iter().chain(self.moves.iter().flat_map(|step| &step.push)).copied().collect()
    }

    pub(super) fn stack_text<'s>(&self, symbols: impl IntoIterator<Item = &'s usize>) -> String {
        let mut words: Vec<String> =
            symbols.into_iter().map(|&symbol| written(&self.symbols[symbol])).collect();
        if self.top_on_right {
            words.reverse();
        }
        sequence(words)
    }

    /// What a move reads, pops and pushes.
    fn parts(&self, step: &Move) -> [String; 3] {
        let read = sequence(step.read.map(|input| written(&self.inputs[input])));
        [read, self.stack_text(&step.pop), self.stack_text(&step.push)]
    }

    /// `p a Z -> q A Z`.
    pub(super) fn move_text(&self, step: &Move) -> String {
        let [from, to] = [step.from, step.to].map(|state| written_state(&self.states[state]));
        let [read, pop, push] = self.parts(step);
        format!("{from} {read} {pop} -> {to} {push}")
    }

    pub(super) fn diagram(&self) -> Diagram {
        let mut edges = IndexMap::<_, Vec<String>>::new();
        for step in &self.moves {
            let [read, pop, push] = self.parts(step);
            let label = match self.is_of_items {
                true => format!("{read}: {}", step.item_kind()),
                false => format!("{read}, {pop} / {push}"),
            };
            edges.entry((step.from, step.to)).or_default().push(label);
        }
        Diagram {
            nodes: self.states.clone(),
            edges: edges.into_iter().map(|((from, to), it)| (from, to, it.join("\n"))).collect(),
            initial: vec![self.start],
            accepting: self.finals.iter().copied().collect(),
        }
    }
}

/// What a move asks of the input or of the stack.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Demand {
    Exactly(Option<usize>),
    /// Only in the index: whatever it asks.
    Any,
}

fn overlapping(symbol: Option<usize>) -> [Demand; 2] {
    symbol.map_or([Demand::Any; 2], |_| [Demand::Exactly(symbol), Demand::Exactly(None)])
}

/// Each move that competes with an earlier one, after the first such.
pub(super) fn clashes(machine: &Machine) -> Vec<[usize; 2]> {
    let mut first = FxHashMap::default();
    let mut clashes = Vec::new();
    for (index, step) in machine.moves.iter().enumerate() {
        let rivals = overlapping(step.read).map(|read| {
            overlapping(step.pop).map(|pop| first.get(&(step.from, read, pop)).copied())
        });
        clashes.extend(rivals.into_iter().flatten().flatten().min().map(|rival| [rival, index]));
        for read in [Demand::Exactly(step.read), Demand::Any] {
            for pop in [Demand::Exactly(step.pop), Demand::Any] {
                first.entry((step.from, read, pop)).or_insert(index);
            }
        }
    }
    clashes
}
