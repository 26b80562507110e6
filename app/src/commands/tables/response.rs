//! The parts that `tables` was asked for, and their JSON.

use glrdbg_engine::inspect::{
    Automaton, Cell, Item, Resolution, Sets, State, Symbol, SymbolSets, Winner,
};
use glrdbg_engine::{Grammar, Rule};
use serde_json::{Map, Value};

use crate::commands::workbench::Findings;
use crate::print::json::{self, Stream};

pub struct Tables<'a> {
    pub grammar: &'a Grammar,
    /// The rounds that lead to the sets.
    pub rounds: Findings,
    pub sets: Option<Sets>,
    /// Whether FIRST shows ε.
    pub epsilon: bool,
    pub automaton: Option<&'a Automaton>,
    /// The states that were asked for by number.
    pub chosen: Vec<State<'a>>,
    pub items: bool,
    pub actions: bool,
    /// Whether item sets were asked for by name, and so are never abridged.
    pub closures: bool,
    /// The parts that the workbench makes.
    pub course: Findings,
}

impl<'a> Tables<'a> {
    /// The chosen states, or else all.
    pub fn states(&self) -> Vec<State<'a>> {
        let all = || self.automaton.into_iter().flat_map(Automaton::states).collect();
        if self.chosen.is_empty() { all() } else { self.chosen.clone() }
    }

    /// All members but `states`. A later part's member replaces an earlier one of its name.
    fn members(&self) -> Map<String, Value> {
        let sets = self.sets.iter().map(|sets| json::members(SetsJson::new(sets)));
        let rules = self.automaton.map(|it| json::members(RulesJson::new(it, self.grammar)));
        sets.chain([self.rounds.members(), self.course.members()]).chain(rules).flatten().collect()
    }
}

serialize_as!(Tables<'_>, TablesJson);

record! {
    pub struct TablesJson<'a>(tables: &'a Tables) {
        #[serde(flatten)]
        members: Map<String, Value> = tables.members(),
        #[serde(skip_serializing_if = "Option::is_none")]
        states: Option<Stream<'a, StateJson<'a>>> = tables.automaton.map(|_| {
            Stream::new(tables.states().into_iter().map(|it| StateJson::new(it, tables.closures)))
        }),
    }

    pub struct SetsJson<'a>(sets: &'a Sets) {
        nullable: Vec<&'a str> =
            names(sets.iter().filter(|it| it.is_nullable()).map(SymbolSets::symbol)),
        first: Value = sets.iter().map(|it| (it.symbol().name(), names(it.first()))).collect(),
        follow: Value = sets.iter().map(|it| (it.symbol().name(), names(it.follow()))).collect(),
    }

    pub struct RulesJson<'a>(automaton: &Automaton, grammar: &'a Grammar) {
        rules: Vec<RuleJson<'a>> = grammar.rules().map(RuleJson::new).collect(),
        table: String = automaton.kind().to_string(),
    }

    pub struct RuleJson<'a>(rule: Rule<'a>) {
        number: usize = rule.number(),
        head: &'a str = rule.head(),
        symbols: Vec<&'a str> = rule.symbols().collect(),
    }

    pub struct StateJson<'a>(state: State<'a>, with_closure: bool) {
        number: usize = state.number(),
        kernel: Vec<ItemJson<'a>> = state.kernel().map(ItemJson::new).collect(),
        #[serde(skip_serializing_if = "Option::is_none")]
        closure: Option<Vec<ItemJson<'a>>> = with_closure
            .then(|| state.items().skip(state.kernel().len()).map(ItemJson::new).collect()),
        /// A list, since a literal and a named token can have one name.
        cells: Vec<CellJson<'a>> = state.cells().map(CellJson::new).collect(),
        gotos: Value = state.gotos().map(|(head, target)| (head.name(), target.number())).collect(),
        resolved: Vec<ResolutionJson<'a>> = state
            .contested()
            .flat_map(|cell| cell.resolutions().map(move |it| ResolutionJson::new(cell, it)))
            .collect(),
    }

    pub struct ItemJson<'a>(item: Item<'a>) {
        rule: usize = item.rule().number(),
        dot: usize = item.dot(),
        lookaheads: Vec<&'a str> = names(item.lookaheads()),
    }

    pub struct CellJson<'a>(cell: Cell<'a>) {
        token: &'a str = cell.token().name(),
        actions: Vec<String> = cell.actions().map(|action| action.to_string()).collect(),
    }

    pub struct ResolutionJson<'a>(cell: Cell<'a>, resolution: Resolution) {
        token: &'a str = cell.token().name(),
        rule: usize = resolution.rule().number(),
        winner: &'static str = match resolution.winner() {
            Winner::Shift => "shift",
            Winner::Reduce => "reduce",
            _ => "error",
        },
        reason: String = resolution.to_string(),
        token_line: usize = resolution.token_declaration().line(),
        rule_line: usize = resolution.rule_declaration().line(),
    }
}

fn names<'a>(symbols: impl Iterator<Item = Symbol<'a>>) -> Vec<&'a str> {
    symbols.map(Symbol::name).collect()
}
