//! One cell of the action table, and what precedence did to it.

use std::fmt;

use super::state::{Item, State};
use super::symbol::Symbol;
use crate::grammar::{Cfg, Precedence, Rule, RuleId, TermId};
use crate::source::Place;
use crate::table::{self, Choice, ConflictCell};

/// What a parser may do. It prints as textbooks write it: `s5`, `r2` or `acc`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Action<'a> {
    /// Take the token, and go to this state.
    Shift(State<'a>),
    /// Replace the right side of this rule by its head.
    Reduce(Rule<'a>),
    /// The input is a sentence.
    Accept,
}

impl fmt::Display for Action<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Action::Shift(state) => write!(f, "s{}", state.number()),
            Action::Reduce(rule) => write!(f, "r{}", rule.number()),
            Action::Accept => f.write_str("acc"),
        }
    }
}

impl<'a> State<'a> {
    /// Its row of the action table, with `$end` last. A cell that `%nonassoc` emptied is among them.
    pub fn cells(self) -> impl ExactSizeIterator<Item = Cell<'a>> {
        let table = self.table;
        let emptied = table.conflict_cells(self.id).iter().filter(|cell| cell.actions().is_empty());
        let row = table.row(self.id).into_iter().chain(emptied.map(|cell| (cell.token, &[][..])));
        let mut cells: Vec<_> =
            row.map(|(token, actions)| Cell { state: self, token, actions }).collect();
        cells.sort_by_key(|cell| cell.token());
        cells.into_iter()
    }

    /// The cells in which precedence left several actions, with `$end` last.
    pub fn conflicts(self) -> impl Iterator<Item = Cell<'a>> {
        self.contested().filter(|cell| cell.is_conflict())
    }

    /// The cells that had several actions before precedence, with `$end` last.
    pub fn contested(self) -> impl Iterator<Item = Cell<'a>> {
        let conflict_cells = self.table.conflict_cells(self.id);
        let on_end = conflict_cells.partition_point(|cell| cell.token == TermId::END);
        let conflict_cells = conflict_cells[on_end..].iter().chain(&conflict_cells[..on_end]);
        conflict_cells.map(move |cell| Cell {
            state: self,
            token: cell.token,
            actions: cell.actions(),
        })
    }
}

/// The actions of one state on one token.
#[derive(Clone, Copy)]
pub struct Cell<'a> {
    pub(super) state: State<'a>,
    pub(crate) token: TermId,
    pub(super) actions: &'a [table::Action],
}

impl<'a> Cell<'a> {
    /// Its row.
    pub fn state(self) -> State<'a> {
        self.state
    }

    /// Its column.
    pub fn token(self) -> Symbol<'a> {
        Symbol::terminal(self.cfg(), self.token)
    }

    /// What precedence left, yacc's default first: the shift or accept, then rules in order.
    pub fn actions(self) -> impl ExactSizeIterator<Item = Action<'a>> {
        self.actions.iter().map(move |&action| match action {
            table::Action::Shift(id) => Action::Shift(State { id, ..self.state }),
            table::Action::Reduce(rule) => Action::Reduce(Rule::new(self.cfg(), rule)),
            table::Action::Accept => Action::Accept,
        })
    }

    /// Whether it counts as a conflict. As in bison, two reductions do even where `%nonassoc`
    /// overrules both, and the cell has no action.
    pub fn is_conflict(self) -> bool {
        self.conflict_cell().is_some_and(ConflictCell::is_conflict)
    }

    /// 1 if a shift or accept meets a reduction here, else 0.
    pub fn shift_reduce(self) -> usize {
        self.conflict_cell().map_or(0, |cell| cell.conflict_counts().0)
    }

    /// One less than the number of reductions, or 0.
    pub fn reduce_reduce(self) -> usize {
        self.conflict_cell().map_or(0, |cell| cell.conflict_counts().1)
    }

    /// The items that ask for its actions: those that shift or accept, then those that reduce.
    pub fn items(self) -> impl Iterator<Item = Item<'a>> {
        let (state, table) = (self.state, self.state.table);
        let left = self.conflict_cell().map_or(self.actions, |cell| &cell.left);
        let items = left
            .iter()
            .flat_map(move |&action| table.items_of(self.cfg(), state.id, self.token, action));
        items.map(move |(id, slot)| Item { state, id, slot })
    }

    /// Its token and the rules that reduce, if several actions claimed it. Unlike a state's number,
    /// these tell the same conflict in another version of the grammar.
    pub fn signature(self) -> Option<(String, Vec<String>)> {
        self.conflict_cell().map(|cell| cell.signature(self.cfg()))
    }

    /// Each choice that precedence made between the shift and a reduction, in rule order.
    pub fn resolutions(self) -> impl Iterator<Item = Resolution<'a>> {
        let (cfg, token) = (self.cfg(), self.token);
        let choices = self.conflict_cell().into_iter().flat_map(|cell| &cell.choices);
        choices.map(move |&(rule, choice)| Resolution { cfg, token, rule, choice })
    }

    fn conflict_cell(self) -> Option<&'a ConflictCell> {
        self.state.table.conflict_cell(self.state.id, self.token)
    }

    fn cfg(self) -> &'a Cfg {
        self.state.cfg
    }
}

impl fmt::Debug for Cell<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} on {}: ", self.state, self.token())?;
        f.debug_list().entries(self.actions()).finish()
    }
}

/// What precedence chose between a shift and a reduction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Winner {
    /// The reduction was removed.
    Shift,
    /// The shift was removed.
    Reduce,
    /// A `%nonassoc` tie: the token is an error here.
    Neither,
}

/// One choice that precedence made. It prints as its reason, such as `* binds tighter than +`.
#[derive(Clone, Copy)]
pub struct Resolution<'a> {
    cfg: &'a Cfg,
    token: TermId,
    rule: RuleId,
    choice: Choice,
}

impl<'a> Resolution<'a> {
    /// The rule whose reduction met the shift.
    pub fn rule(self) -> Rule<'a> {
        Rule::new(self.cfg, self.rule)
    }

    /// Which is left.
    pub fn winner(self) -> Winner {
        match self.choice {
            Choice::Shift => Winner::Shift,
            Choice::Reduce => Winner::Reduce,
            Choice::Error => Winner::Neither,
        }
    }

    /// Where the token's precedence is declared.
    pub fn token_declaration(self) -> Place {
        self.cfg.place(self.precedence(self.token).span)
    }

    /// Where the rule's precedence is declared: that of its `%prec` or last terminal.
    pub fn rule_declaration(self) -> Place {
        self.cfg.place(self.precedence(self.rule_token()).span)
    }

    fn rule_token(self) -> TermId {
        self.cfg.rules[self.rule].precedence_of.expect("precedence weighed the rule")
    }

    fn precedence(self, token: TermId) -> Precedence {
        self.cfg.terminals[token].precedence.expect("precedence weighed the token")
    }
}

impl fmt::Display for Resolution<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ids = [self.token, self.rule_token()];
        let [token, rule] = ids.map(|id| Symbol::terminal(self.cfg, id));
        let [of_token, of_rule] = ids.map(|id| self.precedence(id));
        let declaration = of_token.associativity.keyword();
        match of_token.level.cmp(&of_rule.level) {
            std::cmp::Ordering::Greater => write!(f, "{token} binds tighter than {rule}"),
            std::cmp::Ordering::Less => write!(f, "{rule} binds tighter than {token}"),
            std::cmp::Ordering::Equal if token == rule => write!(f, "{token} is {declaration}"),
            std::cmp::Ordering::Equal => write!(f, "{rule} and {token} share a {declaration}"),
        }
    }
}

impl fmt::Debug for Resolution<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} against {}: {self}", self.winner(), self.rule())
    }
}
