//! Recovery by `error` rules, as yacc does it.

use rustc_hash::FxHashMap;

use crate::forest::{Extent, Record};
use crate::grammar::{Cfg, RuleId, Symbol, TermId};
use crate::limits::Halt;
use crate::parse::dense_table::Decision;
use crate::parse::lr::{Stack, Stop};
use crate::parse::observer::{Context, Event, Observer, Outcome};
use crate::table::{Action, StateId, Table, TableKind};

/// After an error, yacc reports no other until it has shifted this many tokens.
const QUIET_SHIFTS: u8 = 3;

pub(crate) struct Recovering {
    pub(crate) stack: Stack,
    quiet_shifts: u8,
    /// For each reported error, its token's index and what could have stood there.
    pub(crate) faults: Vec<(usize, Vec<TermId>)>,
    default_rules: std::cell::RefCell<FxHashMap<StateId, Option<RuleId>>>,
}

impl Recovering {
    pub(crate) fn new(stack: Stack) -> Self {
        Recovering { stack, quiet_shifts: 0, faults: Vec::new(), default_rules: Default::default() }
    }

    pub(crate) fn feed<O: Observer>(
        &mut self,
        tokens: &[TermId],
        cx: &mut Context<O>,
    ) -> Result<Outcome, Halt> {
        for &token in tokens {
            let position = self.stack.position;
            while self.stack.position == position {
                if !self.stack.can_take(token, cx.cfg) {
                    cx.check(self.stack.bytes())?;
                    if !self.recover(token, cx) {
                        return Ok(Outcome::Rejected(Some(position as usize)));
                    }
                } else if let Some(Stop::Accept(root)) = self.stack.run(&[token], cx) {
                    return Ok(Outcome::Accepted(root));
                } else {
                    self.quiet_shifts = self.quiet_shifts.saturating_sub(1);
                }
            }
        }
        Ok(Outcome::NeedsInput)
    }

    /// Shifts `error`, and tells whether that was possible.
    fn recover<O: Observer>(&mut self, token: TermId, cx: &mut Context<O>) -> bool {
        let position = self.stack.position;
        let reported = self.quiet_shifts == 0;
        if reported {
            self.faults.push((position as usize, self.stack.expected(cx.cfg)));
        }
        if self.stack.dry_run(cx.cfg, |state| self.yacc_step(state, token, cx.cfg)).is_some() {
            while let step @ Decision::Reduce(_) = self.yacc_step(self.stack.state(), token, cx.cfg)
                && self.stack.step(step, cx).is_none()
            {}
        }
        cx.tell(Event::Fault { reported }, position);
        if std::mem::replace(&mut self.quiet_shifts, QUIET_SHIFTS) == QUIET_SHIFTS {
            if token == TermId::END {
                return false;
            }
            cx.tell(Event::Discard, position);
            self.stack.position += 1;
        }
        cx.cfg.error_token.is_some_and(|error| self.shift_error(error, cx))
    }

    fn shift_error<O: Observer>(&mut self, error: TermId, cx: &mut Context<O>) -> bool {
        let stack = &mut self.stack;
        let state = loop {
            match stack.dense.decide(stack.state(), error) {
                Decision::Shift(state) => break state,
                _ if stack.top == 0 => return false,
                _ => stack.top -= 1,
            }
            cx.tell(Event::Pop, stack.position);
        };
        let under = stack.entries[stack.top];
        let record = Record::skip(cx.arena.skips.len());
        cx.arena
            .skips
            .push(Extent { first_record: under.log_end, width: stack.position - under.token_end });
        let node = stack.push_record(state, record, cx.arena);
        cx.tell(Event::ShiftError { state, node }, stack.position);
        true
    }

    /// yacc fills a state's empty cells with a default reduction, so it finds an error later than the
    /// table does, and recovers from a different stack.
    fn yacc_step(&self, state: StateId, token: TermId, cfg: &Cfg) -> Decision {
        let table = &self.stack.dense.table;
        match self.stack.dense.decide(state, token) {
            // A cell that `%nonassoc` emptied stays an error.
            Decision::Error if table.conflict_cell(state, token).is_none() => {
                let mut known = self.default_rules.borrow_mut();
                let rule = known.entry(state).or_insert_with(|| default_rule(table, state, cfg));
                rule.map_or(Decision::Error, Decision::Reduce)
            }
            step => step,
        }
    }
}

/// The rule that fills the most cells of the state, unless the state shifts `error`.
fn default_rule(table: &Table, state: StateId, cfg: &Cfg) -> Option<RuleId> {
    let error = cfg.error_token.and_then(|error| table.transition(state, Symbol::Term(error)));
    if error.is_some() || table.kind() == TableKind::Lr1 {
        return None;
    }
    let row = table.row(state);
    let cells = |rule| {
        row.iter().filter(|(_, actions)| actions.first() == Some(&Action::Reduce(rule))).count()
    };
    let rules = table.reductions(state).map(|(rule, _)| rule).filter(|&rule| cells(rule) > 0);
    rules.max_by_key(|&rule| (cells(rule), std::cmp::Reverse(rule)))
}
