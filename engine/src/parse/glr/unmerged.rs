//! A round in which the heads do not merge, which most forks of real grammars need and no more.
//!
//! While every reduction has one path and none reaches a state that has a head already, no node can
//! gain a second reading, and each head works as a plain stack does. Anything else undoes the attempt.

use super::{Glr, Gss, VertexId};
use crate::forest::Arena;
use crate::grammar::{Cfg, RuleId, TermId};
use crate::parse::dense_table::Decision;
use crate::table::Action;

impl Glr {
    /// Does the work of [`Round::reduce`](super::Round::reduce), or changes nothing and says so.
    pub(super) fn reduce_unmerged(&mut self, token: TermId, cfg: &Cfg, arena: &mut Arena) -> bool {
        let (vertices, mark) = (self.gss.vertices.len(), arena.mark());
        let none_merged = self.activate_all(token, cfg, arena).is_some();
        if !none_merged {
            self.gss.vertices.truncate(vertices);
            arena.rewind(mark);
        }
        none_merged
    }

    #[inline]
    fn activate_all(&mut self, token: TermId, cfg: &Cfg, arena: &mut Arena) -> Option<()> {
        let Glr { gss, round, dense, .. } = self;
        round.begin(gss);
        let level = self.position;
        let mut reduce = |gss: &mut Gss, head, rule: RuleId| {
            let rule = &cfg.rules[rule];
            let (under, node) = gss.reduce_one_path(head, rule, arena)?;
            gss.push_new_head(dense.goto(gss.vertices[under].state, rule.lhs), level, under, node)
        };
        let mut head = VertexId::new(gss.first_head);
        while let Some(vertex) = gss.vertices.get(head.index()) {
            match dense.decide(vertex.state, token) {
                Decision::Shift(state) => round.shifts.push((head, state)),
                Decision::Reduce(rule) => reduce(gss, head, rule)?,
                Decision::Error => {}
                Decision::Accept => return None,
                Decision::Fork => {
                    round.forks += 1;
                    for &action in dense.table.actions(vertex.state, token) {
                        match action {
                            Action::Shift(state) => round.shifts.push((head, state)),
                            Action::Reduce(rule) => reduce(gss, head, rule)?,
                            Action::Accept => return None,
                        }
                    }
                }
            }
            head = VertexId(head.0 + 1);
        }
        Some(())
    }
}
