//! One step of a trace.

use std::fmt;

use super::Trace;
use super::log::{Act, Log, Moment};
use crate::forest::{Engine, Node, NodeRef, Placed};
use crate::grammar::{Cfg, ItemId, Rule, Symbol};
use crate::inspect::{Action, State};
use crate::parse::Method;

/// What a step does. It prints as its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// Step 0: nothing has happened yet.
    Start,
    /// A head takes the lookahead, or `error`.
    Shift,
    /// A head replaces a rule's right side by its head.
    Reduce,
    /// A head meets a conflict, and follows all its actions.
    Fork,
    /// A head has no action, and dies.
    Drop,
    /// A reduction finds another reading of a node that exists.
    Ambiguity,
    /// Earley adds an item that begins here.
    Predict,
    /// Earley moves a dot over the lookahead.
    Scan,
    /// Earley moves a dot over a non-terminal.
    Complete,
    /// Earley completes a chain of right-recursive items at once.
    Leap,
    /// CYK fills a cell.
    Cell,
    /// LL replaces a non-terminal by a rule's right side.
    Expand,
    /// LL takes the lookahead.
    Match,
    /// A recovering parser meets an error.
    Fault,
    /// A recovering parser throws the lookahead away.
    Discard,
    /// A recovering parser pops a state.
    Pop,
    /// The deterministic parser gives up, and the fallback starts from the first token.
    Restart,
    /// The last step of a parse that succeeds.
    Accept,
    /// The last step of a parse that fails, or is stopped.
    Error,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// One step of a [`Trace`].
#[derive(Clone, Copy)]
pub struct Step<'t> {
    pub(super) trace: &'t Trace,
    pub(super) index: u32,
    pub(super) moment: Moment,
}

impl<'t> Step<'t> {
    /// Its place in the trace.
    pub fn index(self) -> usize {
        self.index as usize
    }

    /// What it does.
    pub fn kind(self) -> Kind {
        match self.moment.act {
            Act::Start { .. } => Kind::Start,
            Act::Shift { .. } | Act::ShiftError { .. } => Kind::Shift,
            Act::Reduce { .. } => Kind::Reduce,
            Act::Pack { .. } => Kind::Ambiguity,
            Act::Fork => Kind::Fork,
            Act::Drop => Kind::Drop,
            Act::Fault { .. } => Kind::Fault,
            Act::Discard => Kind::Discard,
            Act::Pop { .. } => Kind::Pop,
            Act::Predict { .. } => Kind::Predict,
            Act::Scan { .. } => Kind::Scan,
            Act::Complete { .. } => Kind::Complete,
            Act::Leap { .. } => Kind::Leap,
            Act::Cell { .. } => Kind::Cell,
            Act::Expand { .. } => Kind::Expand,
            Act::Match { .. } => Kind::Match,
            Act::Restart { .. } => Kind::Restart,
            Act::Accept => Kind::Accept,
            Act::Error => Kind::Error,
        }
    }

    /// Whether it reached a head, or an Earley item, that was there already.
    pub fn merges(self) -> bool {
        matches!(
            self.moment.act,
            Act::Shift { merged: true, .. }
                | Act::Reduce { merged: true, .. }
                | Act::Complete { again: true, .. }
        )
    }

    /// Whether it gave some node a further reading, under any engine.
    pub fn adds_reading(self) -> bool {
        self.moment.adds_reading
    }

    /// The number of tokens consumed after it; for a CYK cell, its end.
    pub fn position(self) -> usize {
        self.moment.position as usize
    }

    /// The lookahead that it acted on.
    pub fn token(self) -> Option<Node<'t>> {
        let index = match self.moment.act {
            Act::Cell { .. } => return None,
            Act::Shift { .. } if self.cfg().stores_tokens() => {
                return Some(self.trace.forest.node(self.edge_label()));
            }
            Act::Scan { item, .. } if self.cfg().stores_tokens() => {
                return self
                    .trace
                    .token_before(self.position(), self.cfg().items[item.index() - 1].next);
            }
            Act::Shift { .. } | Act::Discard | Act::Scan { .. } | Act::Match { .. } => {
                self.position() - 1
            }
            Act::Restart { .. } => self.log().lengths(self.index - 1).0 as usize,
            Act::Accept => usize::MAX,
            Act::Error => self.syntax_error().map_or(self.position(), |error| error.token_index()),
            _ => self.position(),
        };
        let index = index.min(self.trace.token_count() - 1);
        self.rivals_taken(index).first().copied().or_else(|| self.trace.token(index))
    }

    /// Those of the rival tokens at `position` for which its state has an action, or has its reduction.
    pub(super) fn rivals_taken(self, position: usize) -> Vec<Node<'t>> {
        let mut rivals = self.trace.rivals(position);
        let Some(state) = (!rivals.is_empty()).then(|| self.state()).flatten() else {
            return vec![];
        };
        let is_own = |action| match (action, self.rule()) {
            (Action::Reduce(rule), Some(own)) => rule == own,
            (_, own) => own.is_none(),
        };
        rivals.retain(|rival| {
            let cell = state.cells().find(|cell| Symbol::Term(cell.token) == rival.placed.symbol);
            cell.is_some_and(|cell| cell.actions().any(is_own))
        });
        rivals
    }

    /// The rule that it reduced or expanded by, or that of its Earley item.
    pub fn rule(self) -> Option<Rule<'t>> {
        let rule = match self.moment.act {
            Act::Reduce { rule, .. } | Act::Pack { rule, .. } | Act::Expand { rule, .. } => rule,
            _ => self.cfg().items[self.item()?].rule,
        };
        Some(Rule::new(self.cfg(), rule))
    }

    /// The number of symbols before the dot of its Earley item.
    pub fn dot(self) -> Option<usize> {
        self.item().map(|item| self.cfg().items[item].dot as usize)
    }

    /// Where its Earley item or its CYK cell starts.
    pub fn origin(self) -> Option<usize> {
        match self.moment.act {
            Act::Predict { .. } => Some(self.position()),
            Act::Scan { origin, .. } | Act::Complete { origin, .. } => Some(origin as usize),
            Act::Leap { origin, .. } | Act::Cell { start: origin } => Some(origin as usize),
            _ => None,
        }
    }

    /// The LR state that acted.
    pub fn state(self) -> Option<State<'t>> {
        let vertex = match self.moment.act {
            Act::Shift { .. } | Act::ShiftError { .. } => self.log().below(self.index),
            Act::Reduce { head, .. } | Act::Pop { popped: head } => head,
            Act::Restart { .. } => self.moment.focus,
            _ if self.has_stack() => self.moment.focus,
            _ => return None,
        };
        self.state_entered_by(vertex)
    }

    /// The LR state that it entered.
    pub fn target(self) -> Option<State<'t>> {
        self.state_entered_by(self.index).filter(|_| self.has_stack())
    }

    /// The node that it made or added to; at the end, the root.
    pub fn node(self) -> Option<Node<'t>> {
        let placed = match self.moment.act {
            Act::Shift { .. } | Act::Reduce { .. } | Act::ShiftError { .. } => self.edge_label(),
            Act::Pack { rule, node, .. } if node != NodeRef::NONE => {
                self.over_edge(node, Symbol::Nonterm(self.cfg().rules[rule].lhs))
            }
            Act::Scan { .. } | Act::Match { .. } => return self.token(),
            Act::Complete { item, origin, .. } if self.cfg().items[item].next.is_none() => {
                let symbol = Symbol::Nonterm(self.cfg().rules[self.cfg().items[item].rule].lhs);
                let latest_first =
                    self.log().finds_until(self.index).iter().rev().map(|find| find.placed);
                let mut here = latest_first.take_while(|found| found.end == self.moment.position);
                here.find(|found| (found.symbol, found.start) == (symbol, origin))?
            }
            Act::Cell { .. } => self.log().finds_at(self.index).first()?.placed,
            Act::Accept => return Some(self.trace.forest.root()),
            _ => return None,
        };
        Some(self.trace.forest.node(placed))
    }

    /// The token or node on the edge that the step made.
    pub(super) fn edge_label(self) -> Placed {
        let (node, symbol) = match self.moment.act {
            Act::Reduce { rule, node, .. } => (node, Symbol::Nonterm(self.cfg().rules[rule].lhs)),
            Act::ShiftError { node, .. } => {
                (node, Symbol::Term(self.cfg().error_token.unwrap_or_default()))
            }
            Act::Shift { state, .. }
                if let Some(table) =
                    self.trace.parser.lr_table().filter(|_| self.cfg().stores_tokens())
                    && let Some(token) = table.accessing_symbol(state) =>
            {
                (NodeRef::NONE, token)
            }
            _ => (
                NodeRef::NONE,
                Symbol::Term(
                    self.trace.kinds.get(self.position() - 1).copied().unwrap_or_default(),
                ),
            ),
        };
        self.over_edge(node, symbol)
    }

    fn over_edge(self, node: NodeRef, symbol: Symbol) -> Placed {
        let start = self.log().lengths(self.log().below(self.index)).0;
        Placed::new(node, symbol, start, self.moment.position)
    }

    pub(super) fn item(self) -> Option<ItemId> {
        match self.moment.act {
            Act::Predict { item } | Act::Scan { item, .. } | Act::Complete { item, .. } => {
                Some(item)
            }
            _ => None,
        }
    }

    pub(super) fn syntax_error(self) -> Option<&'t crate::SyntaxError> {
        match self.trace.end.as_ref()? {
            Err(crate::Error::Syntax(error)) => Some(error),
            _ => None,
        }
    }

    pub(super) fn engine(self) -> Engine {
        let restarted = self.log().restart > 0 && self.index >= self.log().restart;
        match self.trace.method {
            Method::LrThenEarley | Method::ForkingOrEarley if restarted => Engine::Earley,
            Method::LrThenCyk if restarted => Engine::Cyk,
            Method::Lr | Method::Recovering | Method::LrThenEarley | Method::LrThenCyk => {
                Engine::Lr
            }
            Method::ForkingOrEarley if self.trace.parser.forking() == Method::Glr => Engine::Glr,
            Method::Hybrid | Method::ForkingOrEarley if self.moment.round == super::NONE => {
                Engine::Lr
            }
            Method::Hybrid | Method::ForkingOrEarley | Method::Glr => Engine::Glr,
            Method::Earley => Engine::Earley,
            Method::Cyk => Engine::Cyk,
            Method::Ll => Engine::Ll,
        }
    }

    pub(super) fn has_stack(self) -> bool {
        matches!(self.engine(), Engine::Lr | Engine::Glr)
    }

    pub(super) fn state_entered_by(self, step: u32) -> Option<State<'t>> {
        Some(self.trace.automaton.as_ref()?.state_of(self.log().state(step)?))
    }

    pub(super) fn cfg(self) -> &'t Cfg {
        self.trace.forest.cfg()
    }

    pub(super) fn log(self) -> &'t Log {
        &self.trace.recorder.log
    }
}

impl fmt::Debug for Step<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.index, self.action())
    }
}
