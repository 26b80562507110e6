//! The predictive stack machine.

use std::collections::VecDeque;
use std::sync::Arc;

use super::observer::{Context, Event, Observer, Outcome};
use crate::forest::{NodeRef, Record, reserve_large};
use crate::grammar::{RuleId, Symbol, TermId};
use crate::ll::{LlTable, Row};

#[derive(Clone, Copy)]
enum Goal {
    Match(TermId),
    Expand(Row),
    /// Lies under a rule's right side, so that the log gets its records in post-order.
    Build(RuleId),
}

pub(super) struct Predictive {
    table: Arc<LlTable>,
    k: usize,
    goals: Vec<Goal>,
    unmatched: VecDeque<TermId>,
    position: u32,
}

impl Predictive {
    pub(super) fn new(table: Arc<LlTable>, k: usize) -> Self {
        let goals = vec![Goal::Expand(table.start())];
        Predictive { table, k, goals, unmatched: VecDeque::new(), position: 0 }
    }

    pub(super) fn feed<O: Observer>(&mut self, tokens: &[TermId], cx: &mut Context<O>) -> Outcome {
        self.unmatched.extend(tokens);
        self.unmatched.make_contiguous();
        while self.unmatched.len() >= self.k || self.unmatched.back() == Some(&TermId::END) {
            let unmatched = self.unmatched.as_slices().0;
            match self.goals.pop() {
                None if unmatched[0] == TermId::END => {
                    return Outcome::Accepted(NodeRef::logged(cx.arena.log.len() - 1));
                }
                Some(Goal::Match(token)) if token == unmatched[0] => {
                    cx.tell(Event::Match, self.position);
                    self.unmatched.pop_front();
                    self.position += 1;
                }
                Some(Goal::Expand(row)) => {
                    let lookahead = &unmatched[..self.k.min(unmatched.len())];
                    let Some(prediction) = self.table.predict(row, lookahead) else {
                        return Outcome::Rejected(None);
                    };
                    let mut rows = prediction.rows.iter().rev();
                    let goals =
                        cx.cfg.rules[prediction.rule].rhs.iter().rev().filter_map(|symbol| {
                            match symbol {
                                Symbol::Term(token) => Some(Goal::Match(*token)),
                                Symbol::Nonterm(_) => rows.next().copied().map(Goal::Expand),
                            }
                        });
                    self.goals.push(Goal::Build(prediction.rule));
                    self.goals.extend(goals);
                    cx.tell(Event::Expand { rule: prediction.rule }, self.position);
                }
                Some(Goal::Build(rule)) => {
                    reserve_large(&mut cx.arena.log, 1);
                    cx.arena.log.push(Record::rule(rule));
                    let node = NodeRef::logged(cx.arena.log.len() - 1);
                    cx.tell(Event::Built { rule, node }, self.position);
                }
                None | Some(Goal::Match(_)) => return Outcome::Rejected(None),
            }
        }
        Outcome::NeedsInput
    }

    pub(super) fn bytes(&self) -> usize {
        self.goals.capacity() * size_of::<Goal>()
    }
}
