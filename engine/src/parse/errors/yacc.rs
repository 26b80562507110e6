//! Recovery by `error` rules, and actions that leave the parse, as yacc does them.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::forest::{Extent, NodeRef, Record};
use crate::grammar::{Cfg, Jump, RuleId, TermId};
use crate::limits::Halt;
use crate::parse::dense_table::Decision;
use crate::parse::lr::{Stack, Stop};
use crate::parse::observer::{Context, Event, Observer, Outcome};
use crate::table::{Action, DefaultRule, StateId};

/// After an error, yacc reports no other until it has shifted this many tokens.
const QUIET_SHIFTS: u8 = 3;

pub(crate) struct Recovering {
    pub(crate) stack: Stack,
    quiet_shifts: u8,
    /// For each reported error, its token's index and what could have stood there.
    pub(crate) faults: Vec<(usize, Vec<TermId>)>,
    /// The rule whose action left the parse before any error, and the index of the lookahead then.
    pub(crate) jump: Option<(RuleId, usize)>,
    defaults: RefCell<FxHashMap<StateId, Option<DefaultRule>>>,
}

/// How far the parser has come with one token.
#[derive(Default)]
struct Lookahead {
    /// The index of the entry of the `error` that was last shifted before it.
    error_entry: Option<usize>,
    /// The height and state of the stack at each error on it.
    errors: Vec<(usize, StateId)>,
    /// How the last action left the parse.
    jump: Option<Jump>,
}

impl Recovering {
    pub(crate) fn new(stack: Stack) -> Self {
        Recovering {
            stack,
            quiet_shifts: 0,
            faults: Vec::new(),
            jump: None,
            defaults: RefCell::default(),
        }
    }

    pub(crate) fn feed<O: Observer>(
        &mut self,
        tokens: &[TermId],
        cx: &mut Context<O>,
    ) -> Result<Outcome, Halt> {
        for &token in tokens {
            let (position, mut lookahead) = (self.stack.position, Lookahead::default());
            while self.stack.position == position {
                let expected =
                    (!self.stack.can_take(&[token], cx.cfg)).then(|| self.stack.expected(cx.cfg));
                match self.advance(token, expected.is_some(), &mut lookahead, cx) {
                    None => {}
                    Some(Stop::Accept(root)) => return Ok(Outcome::Accepted(root)),
                    Some(_) => {
                        cx.check(self.stack.bytes())?;
                        let expected = match lookahead.jump {
                            Some(Jump::Accept) => vec![TermId::END],
                            _ => expected.unwrap_or_default(),
                        };
                        if !self.recover(token, expected, &mut lookahead, cx) {
                            return Ok(Outcome::Rejected(Some(position as usize)));
                        }
                    }
                }
            }
        }
        Ok(Outcome::NeedsInput)
    }

    /// Takes yacc's steps until `token` is shifted or cleared, or until they stop.
    fn advance<O: Observer>(
        &mut self,
        token: TermId,
        is_wrong: bool,
        lookahead: &mut Lookahead,
        cx: &mut Context<O>,
    ) -> Option<Stop> {
        let until_jump = |state, token| match self.decide(state, token, cx.cfg) {
            Decision::Reduce(rule) if cx.cfg.rules[rule].on_reduce.jump.is_some() => {
                Decision::Error
            }
            decision => decision,
        };
        if is_wrong && self.stack.dry_run(cx.cfg, &[token], until_jump, || None).is_none() {
            return Some(Stop::Error);
        }
        loop {
            let state = self.stack.state();
            let is_only_action =
                self.default_rule(state, cx.cfg).is_some_and(|it| it.is_only_action);
            if is_wrong
                && !is_only_action
                && cx.cfg.directives.checks_lookahead
                && !self.passes_check(token, cx.cfg)
            {
                return Some(Stop::Error);
            }
            let decision = self.decide(state, token, cx.cfg);
            if let Some(stop) = self.stack.step(decision, cx) {
                return Some(stop);
            }
            let Decision::Reduce(rule) = decision else {
                self.quiet_shifts = self.quiet_shifts.saturating_sub(1);
                return None;
            };
            let actions = cx.cfg.rules[rule].on_reduce;
            if actions.ends_recovery {
                self.quiet_shifts = 0;
            }
            if let Some(jump) = actions.jump {
                if self.faults.is_empty() {
                    self.jump = Some((rule, self.stack.position as usize));
                }
                if jump == Jump::Accept && token == TermId::END {
                    return Some(Stop::Accept(self.unfinished_root(cx)));
                }
                lookahead.jump = Some(jump);
                return Some(Stop::Error);
            }
            if actions.clears_lookahead
                && token != TermId::END
                && let Some(entry) = lookahead.error_entry
            {
                self.add_to_error(entry, cx);
                return None;
            }
        }
    }

    /// A node of the start symbol over all that is on the stack.
    fn unfinished_root<O: Observer>(&self, cx: &mut Context<O>) -> NodeRef {
        let (stack, table) = (&self.stack, &self.stack.dense.table);
        if stack.top == 1 && table.accepts(stack.state()) {
            return stack.node_at(1, cx.arena);
        }
        let child = |height: usize| {
            let (entry, under) = (stack.entries[height], stack.entries[height - 1]);
            let symbol = table.accessing_symbol(entry.state)?;
            Some((symbol, stack.node_at(height, cx.arena), entry.token_end - under.token_end))
        };
        let children: Vec<_> = (1..=stack.top).filter_map(child).collect();
        cx.arena.unfinished(cx.cfg, &children)
    }

    /// Throws the lookahead away, as part of the `error` just before it.
    fn add_to_error<O: Observer>(&mut self, error_entry: usize, cx: &mut Context<O>) {
        let stack = &mut self.stack;
        cx.tell(Event::Discard, stack.position);
        stack.position += 1;
        cx.arena.skips.last_mut().expect("`error` was shifted").width += 1;
        for entry in &mut stack.entries[error_entry.min(stack.top)..=stack.top] {
            entry.token_end += 1;
        }
    }

    /// Shifts `error`, and tells whether that was possible.
    fn recover<O: Observer>(
        &mut self,
        token: TermId,
        expected: Vec<TermId>,
        lookahead: &mut Lookahead,
        cx: &mut Context<O>,
    ) -> bool {
        let position = self.stack.position;
        let (jump, goes_round) = (lookahead.jump.take(), self.goes_round(lookahead));
        if goes_round {
            // `yyerrok` would have yacc report this token for ever. Here it counts once, and is dropped.
            let first = self.faults.partition_point(|fault| fault.0 < position as usize);
            self.faults.truncate(first + 1);
            self.quiet_shifts = QUIET_SHIFTS;
        }
        let is_final = matches!(jump, Some(Jump::Accept | Jump::Abort));
        let reported = self.quiet_shifts == 0;
        if reported {
            self.faults.push((position as usize, expected));
        }
        cx.tell(Event::Fault { reported }, position);
        if is_final {
            return false;
        } else if jump.is_some() {
            // `YYERROR` takes its rule off the stack, and keeps the lookahead.
            self.stack.top -= 1;
            cx.tell(Event::Pop, position);
        }
        let follows_error = std::mem::replace(&mut self.quiet_shifts, QUIET_SHIFTS) == QUIET_SHIFTS;
        if follows_error && jump.is_none() || goes_round {
            if token == TermId::END {
                return false;
            }
            cx.tell(Event::Discard, position);
            self.stack.position += 1;
        }
        let is_shifted = cx.cfg.error_token.is_some_and(|error| self.shift_error(error, cx));
        lookahead.error_entry = Some(self.stack.top);
        is_shifted
    }

    /// Whether an error on this token was met in this state before, with the stack no higher.
    fn goes_round(&self, lookahead: &mut Lookahead) -> bool {
        let (top, state) = (self.stack.top, self.stack.state());
        lookahead.errors.retain(|&(height, earlier)| earlier != state || height <= top);
        let was_here = lookahead.errors.iter().any(|&(_, earlier)| earlier == state);
        lookahead.errors.push((top, state));
        was_here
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

    /// Whether LAC finds that `token` can be shifted. It runs no action, so no rule fails.
    fn passes_check(&self, token: TermId, cfg: &Cfg) -> bool {
        let end = self.stack.dry_run(cfg, &[token], |state, it| self.cell(state, it), || None);
        matches!(end, Some(Decision::Shift(_) | Decision::Accept))
    }

    /// The table's first action, even by a rule that fails.
    fn cell(&self, state: StateId, token: TermId) -> Decision {
        let dense = &self.stack.dense;
        match dense.decide(state, token) {
            Decision::Error
                if let [Action::Reduce(rule), ..] = *dense.table.actions(state, token) =>
            {
                Decision::Reduce(rule)
            }
            decision => decision,
        }
    }

    /// yacc fills a state's empty cells with a default reduction, so it finds an error later than the
    /// table does, and recovers from a different stack.
    fn decide(&self, state: StateId, token: TermId, cfg: &Cfg) -> Decision {
        let table = &self.stack.dense.table;
        match self.cell(state, token) {
            // A cell that `%nonassoc` emptied stays an error.
            Decision::Error if table.conflict_cell(state, token).is_none() => self
                .default_rule(state, cfg)
                .map_or(Decision::Error, |it| Decision::Reduce(it.rule)),
            decision => decision,
        }
    }

    fn default_rule(&self, state: StateId, cfg: &Cfg) -> Option<DefaultRule> {
        let table = &self.stack.dense.table;
        *self.defaults.borrow_mut().entry(state).or_insert_with(|| table.default_rule(state, cfg))
    }
}
