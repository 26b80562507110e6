//! A finished table, and the queries on its rows.

use super::automaton::{Cores, DROPPED, StateId, States};
use super::cells::{Action, ConflictCell};
use super::kind::{Splitting, TableKind};
use crate::analysis::{Lists, SetPool, TermSet};
use crate::grammar::{Cfg, DefaultReductions, ItemId, NontermId, RuleId, Symbol, TermId};

#[derive(Debug)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Table {
    pub(super) kind: TableKind,
    pub(super) initial: StateId,
    pub(super) cores: Cores,
    pub(super) states: States,
    pub(super) pool: SetPool<TermId>,
    /// For each state, sorted by token.
    pub(super) conflict_cells: Lists<ConflictCell>,
    /// For each core.
    pub(super) entered_by: Vec<Option<Symbol>>,
    /// Every shift and reduction once, for `actions` to lend.
    pub(super) shift_actions: Vec<Action>,
    pub(super) reduce_actions: Vec<Action>,
    /// The states before which bison has one that textbooks lack, in rising order.
    pub(super) skipped_numbers: Vec<usize>,
    pub(super) lost_actions: bool,
    pub(super) cut_off_states: usize,
    pub(super) splitting: Splitting,
}

impl Table {
    /// Never `Auto`.
    pub(crate) fn kind(&self) -> TableKind {
        self.kind
    }

    pub(crate) fn state_count(&self) -> usize {
        self.states.len()
    }

    /// How many states were dropped because precedence removed every way to them.
    pub(crate) fn cut_off_states(&self) -> usize {
        self.cut_off_states
    }

    pub(crate) fn state_ids(&self) -> impl ExactSizeIterator<Item = StateId> + use<> {
        (0..self.state_count()).map(StateId::new)
    }

    /// The state of `cfg.start_rule`. State `n` is where `cfg.start_rules[n]` starts.
    pub(crate) fn initial(&self) -> StateId {
        self.initial
    }

    /// The number that users see: for a bison grammar, bison's own.
    pub(crate) fn number(&self, state: StateId) -> usize {
        state.index() + self.skipped_numbers.partition_point(|&at| at <= state.index())
    }

    /// The state that has this [`number`](Self::number).
    pub(crate) fn numbered(&self, number: usize) -> Option<StateId> {
        let indices = number.saturating_sub(self.skipped_numbers.len())..=number;
        let mut states = indices.filter(|&index| index < self.state_count()).map(StateId::new);
        states.find(|&state| self.number(state) == number)
    }

    /// The cell after precedence, yacc's default first: the shift or accept, then rules in order.
    pub(crate) fn actions(&self, state: StateId, token: TermId) -> &[Action] {
        if let Some(cell) = self.conflict_cell(state, token) {
            return cell.actions();
        }
        if token == TermId::END && self.accepts(state) {
            return &[Action::Accept];
        }
        if let Some(target) = self.transition(state, Symbol::Term(token)) {
            return std::slice::from_ref(&self.shift_actions[target.index()]);
        }
        let reduction = self.reductions(state).find(|(_, set)| set.contains(token));
        reduction.map_or(&[], |(rule, _)| std::slice::from_ref(&self.reduce_actions[rule.index()]))
    }

    /// The cells of `state` that are not empty, in the order of their tokens.
    pub(crate) fn row(&self, state: StateId) -> Vec<(TermId, &[Action])> {
        let mut row: Vec<(TermId, &[Action])> = Vec::new();
        row.extend(self.conflict_cells(state).iter().map(|cell| (cell.token, cell.actions())));
        if self.accepts(state) {
            row.push((TermId::END, &[Action::Accept]));
        }
        for (token, target) in self.shifts(state) {
            row.push((token, std::slice::from_ref(&self.shift_actions[target.index()])));
        }
        for (rule, set) in self.reductions(state) {
            let action = std::slice::from_ref(&self.reduce_actions[rule.index()]);
            row.extend(set.iter().map(|token| (token, action)));
        }
        row.sort_by_key(|&(token, _)| token);
        row.dedup_by_key(|&mut (token, _)| token);
        row.retain(|(_, actions)| !actions.is_empty());
        row
    }

    pub(crate) fn goto(&self, state: StateId, head: NontermId) -> Option<StateId> {
        self.transition(state, Symbol::Nonterm(head))
    }

    /// Where `symbol` leads before precedence, unless precedence cut off every way to that state.
    pub(crate) fn transition(&self, state: StateId, symbol: Symbol) -> Option<StateId> {
        let core = self.core(state);
        let shifts = &self.cores.shifts[core];
        let position = match symbol {
            Symbol::Term(id) => shifts.binary_search(&id).ok()?,
            Symbol::Nonterm(id) => shifts.len() + self.cores.gotos[core].binary_search(&id).ok()?,
        };
        Some(self.states.targets[state.index()][position]).filter(|&target| target != DROPPED)
    }

    /// Every [`transition`](Self::transition) of `state` on a terminal, in order.
    pub(crate) fn shifts(&self, state: StateId) -> impl Iterator<Item = (TermId, StateId)> {
        let targets = self.states.targets[state.index()].iter().copied();
        let shifts = self.cores.shifts[self.core(state)].iter().copied().zip(targets);
        shifts.filter(|&(_, target)| target != DROPPED)
    }

    pub(crate) fn gotos(&self, state: StateId) -> impl Iterator<Item = (NontermId, StateId)> {
        let core = self.core(state);
        let targets = &self.states.targets[state.index()][self.cores.goto_transitions(core)];
        self.cores.gotos[core].iter().copied().zip(targets.iter().copied())
    }

    /// The reductions of `state` in rule order, with their lookaheads before precedence.
    pub(crate) fn reductions(&self, state: StateId) -> impl Iterator<Item = (RuleId, &TermSet)> {
        let reductions = self.cores.reductions[self.core(state)].iter();
        reductions.map(move |&(rule, slot)| (rule, self.lookaheads(state, slot as usize)))
    }

    /// Whether `state` follows a start symbol.
    pub(crate) fn accepts(&self, state: StateId) -> bool {
        self.cores.accepts[self.core(state)]
    }

    pub(crate) fn accessing_symbol(&self, state: StateId) -> Option<Symbol> {
        self.entered_by[self.core(state)]
    }

    /// Sorted.
    pub(crate) fn kernel(&self, state: StateId) -> &[ItemId] {
        &self.cores.kernels[self.core(state)]
    }

    /// The lookaheads of the kernel item at position `slot`. After the kernel come the gotos, each
    /// with the lookaheads of its non-terminal's closure items.
    pub(crate) fn lookaheads(&self, state: StateId, slot: usize) -> &TermSet {
        &self.pool[self.states.lookaheads[state.index()][slot]]
    }

    /// The items of `state` that ask for `action` on `token`, with their slots.
    pub(crate) fn items_of(
        &self,
        cfg: &Cfg,
        state: StateId,
        token: TermId,
        action: Action,
    ) -> Vec<(ItemId, usize)> {
        let core = self.core(state);
        match action {
            Action::Shift(target) => {
                let transition = self.cores.shifts[core].partition_point(|&other| other < token);
                let moved = self.kernel(target).iter().zip(self.cores.sources(core, transition));
                moved.map(|(item, &slot)| (ItemId(item.0 - 1), slot as usize)).collect()
            }
            Action::Reduce(id) => {
                let rule = &cfg.rules[id];
                vec![(rule.item(rule.rhs.len()), self.cores.reduction_slot(core, id) as usize)]
            }
            Action::Accept => {
                let mut kernel: Vec<_> = self.kernel(state).iter().copied().zip(0..).collect();
                kernel
                    .retain(|&(item, _)| cfg.rules[cfg.items[item].rule].lhs == NontermId::ACCEPT);
                kernel
            }
        }
    }

    /// The cells of `state` that several actions claimed: its conflicts, and what precedence settled.
    pub(crate) fn conflict_cells(&self, state: StateId) -> &[ConflictCell] {
        &self.conflict_cells[state.index()]
    }

    pub(crate) fn conflict_cell(&self, state: StateId, token: TermId) -> Option<&ConflictCell> {
        let conflict_cells = self.conflict_cells(state);
        conflict_cells
            .binary_search_by_key(&token, |cell| cell.token)
            .ok()
            .map(|at| &conflict_cells[at])
    }

    /// For each rule, its best place among the actions of any cell: 0 if yacc's parser reduces by it,
    /// and `None` if no parser does.
    pub(crate) fn reduction_ranks(&self) -> Vec<Option<usize>> {
        let mut ranks: Vec<Option<usize>> = vec![None; self.reduce_actions.len()];
        for state in self.state_ids() {
            for (rule, tokens) in self.reductions(state) {
                let rank = |token| match self.conflict_cell(state, token) {
                    Some(cell) => cell.actions().iter().position(|&it| it == Action::Reduce(rule)),
                    None => Some(0),
                };
                if ranks[rule.index()] != Some(0) {
                    ranks[rule.index()] =
                        tokens.iter().filter_map(rank).chain(ranks[rule.index()]).min();
                }
            }
        }
        ranks
    }

    /// Whether precedence or a follow restriction removed some action.
    pub(crate) fn lost_actions(&self) -> bool {
        self.lost_actions
    }

    /// Shift/reduce and reduce/reduce conflicts, as bison counts them.
    pub(crate) fn conflict_counts(&self) -> (usize, usize) {
        let counts = self.conflict_cells.values().iter().map(ConflictCell::conflict_counts);
        counts.fold((0, 0), |sum, counts| (sum.0 + counts.0, sum.1 + counts.1))
    }

    /// yacc's default reduction: the rule that fills the most cells of the state, unless the state shifts `error`.
    pub(crate) fn default_rule(&self, state: StateId, cfg: &Cfg) -> Option<DefaultRule> {
        let usual = if self.kind() == TableKind::Lr1 {
            DefaultReductions::Accepting
        } else {
            DefaultReductions::Most
        };
        let allowed = cfg.directives.default_reductions.unwrap_or(usual);
        let error = cfg.error_token.and_then(|error| self.transition(state, Symbol::Term(error)));
        if error.is_some() || allowed == DefaultReductions::Accepting {
            return None;
        }
        let row = self.row(state);
        let cells = |rule| {
            row.iter().filter(|(_, actions)| actions.first() == Some(&Action::Reduce(rule))).count()
        };
        let rules = self.reductions(state).map(|(rule, _)| rule).filter(|&rule| cells(rule) > 0);
        let rule = rules.max_by_key(|&rule| (cells(rule), std::cmp::Reverse(rule)))?;
        let shifts = |item: &ItemId| matches!(cfg.items[*item].next, Some(Symbol::Term(_)));
        let is_only_action =
            row.iter().all(|(_, actions)| actions.is_empty() || actions[0] == Action::Reduce(rule))
                && self.conflict_cells(state).iter().all(|cell| !cell.actions().is_empty());
        let is_consistent = is_only_action
            && self.reductions(state).count() == 1
            && !self.kernel(state).iter().any(shifts);
        (allowed == DefaultReductions::Most || is_consistent)
            .then_some(DefaultRule { rule, is_only_action })
    }

    #[inline]
    fn core(&self, state: StateId) -> usize {
        self.states.core(state.index())
    }
}

/// What yacc reduces by on a token that has no action.
#[derive(Clone, Copy)]
pub(crate) struct DefaultRule {
    pub(crate) rule: RuleId,
    /// The state has no other action, so yacc reads no lookahead there.
    pub(crate) is_only_action: bool,
}
