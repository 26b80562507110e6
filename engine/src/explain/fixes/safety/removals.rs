//! The actions that precedence removed from a table.

use rustc_hash::FxHashMap;

use crate::explain::fixes::version::Version;
use crate::grammar::{ItemId, RuleId, Symbol, TermId};
use crate::table::{Action, StateId};

#[derive(Clone, Copy)]
pub(super) struct Removal {
    pub(super) state: StateId,
    pub(super) token: TermId,
    pub(super) action: Action,
    /// What it is called in every version: its state's items, its token and its rule. It has none
    /// if another state with those items keeps the action.
    pub(super) name: Option<[usize; 3]>,
}

impl Removal {
    /// The rules of which every tree that needs the action holds one.
    pub(super) fn rules(self, version: &Version) -> Vec<RuleId> {
        let (cfg, table) = (version.cfg(), &version.table);
        let shifted = table
            .kernel(self.state)
            .iter()
            .copied()
            .filter(|&item| cfg.items[item].next == Some(Symbol::Term(self.token)));
        let opened = table.gotos(self.state).flat_map(|(head, _)| cfg.useful_rules(head));
        let opened =
            opened.filter(|&rule| cfg.rules[rule].rhs.first() == Some(&Symbol::Term(self.token)));
        match self.action {
            Action::Reduce(rule) => vec![rule],
            _ => shifted.map(|item| cfg.items[item].rule).chain(opened).collect(),
        }
    }
}

/// Numbers texts, alike for all versions.
#[derive(Default)]
pub(super) struct Names(FxHashMap<String, usize>);

impl Names {
    fn of(&mut self, text: String) -> usize {
        let fresh = self.0.len();
        *self.0.entry(text).or_insert(fresh)
    }

    pub(super) fn removals(&mut self, version: &Version) -> Vec<Removal> {
        let (cfg, table) = (version.cfg(), &version.table);
        let mut twins: FxHashMap<&[ItemId], Vec<StateId>> = FxHashMap::default();
        let is_settled = |&state: &StateId| {
            table.conflict_cells(state).iter().any(|cell| !cell.choices.is_empty())
        };
        let states: Vec<StateId> = table.state_ids().filter(is_settled).collect();
        twins.extend(states.iter().map(|&state| (table.kernel(state), Vec::new())));
        for state in table.state_ids() {
            twins.entry(table.kernel(state)).and_modify(|twins| twins.push(state));
        }
        let mut removals = Vec::new();
        for state in states {
            let mut items: Vec<String> =
                table.kernel(state).iter().map(|&it| cfg.item_text(it)).collect();
            items.sort();
            let items = self.of(items.join("\n"));
            for cell in table.conflict_cells(state).iter().filter(|cell| !cell.choices.is_empty()) {
                let weighed = cell.choices.iter().map(|&(rule, _)| Action::Reduce(rule));
                let mut removed: Vec<Action> = cell
                    .shift
                    .into_iter()
                    .chain(weighed)
                    .chain(cell.left.iter().copied())
                    .collect();
                removed.retain(|action| !cell.actions().contains(action));
                for action in removed {
                    let keeps = |&twin: &StateId| {
                        table.actions(twin, cell.token).iter().any(|it| it.rule() == action.rule())
                    };
                    let token = self.of(cfg.term_label(cell.token));
                    let rule =
                        self.of(action.rule().map(|rule| cfg.rule_text(rule)).unwrap_or_default());
                    let name = (!twins[table.kernel(state)].iter().any(keeps))
                        .then_some([items, token, rule]);
                    removals.push(Removal { state, token: cell.token, action, name });
                }
            }
        }
        removals
    }
}
