//! A round in which the heads stay apart, which most forks of real grammars need and no more.
//!
//! While every reduction has one path and none reaches a state that has a head already, no node can
//! gain a second reading, and each head works as a plain stack does. Anything else undoes the attempt.

use super::{Glr, Graph, VertexId};
use crate::forest::Arena;
use crate::grammar::{Cfg, RuleId, TermId};
use crate::parse::steps::Step;
use crate::table::Action;

impl Glr {
    /// Does the work of [`Round::reduce`](super::Round::reduce), or changes nothing and says so.
    pub(super) fn reduce_apart(&mut self, token: TermId, cfg: &Cfg, arena: &mut Arena) -> bool {
        let (vertices, mark) = (self.graph.vertices.len(), arena.mark());
        let stayed_apart = self.activate_all(token, cfg, arena).is_some();
        if !stayed_apart {
            self.graph.vertices.truncate(vertices);
            arena.rewind(mark);
        }
        stayed_apart
    }

    #[inline]
    fn activate_all(&mut self, token: TermId, cfg: &Cfg, arena: &mut Arena) -> Option<()> {
        let Glr { graph, round, steps, .. } = self;
        round.begin(graph);
        let level = self.position;
        let mut reduce = |graph: &mut Graph, head, rule: RuleId| {
            let rule = &cfg.rules[rule];
            let (under, node) = graph.reduce_one_path(head, rule, arena)?;
            graph.push_new_head(
                steps.goto(graph.vertices[under].state, rule.lhs),
                level,
                under,
                node,
            )
        };
        let mut head = VertexId::new(graph.first_head);
        while let Some(vertex) = graph.vertices.get(head.index()) {
            match steps.step(vertex.state, token) {
                Step::Shift(state) => round.shifts.push((head, state)),
                Step::Reduce(rule) => reduce(graph, head, rule)?,
                Step::Error => {}
                Step::Accept => return None,
                Step::Fork => {
                    round.forks += 1;
                    for &action in steps.table.actions(vertex.state, token) {
                        match action {
                            Action::Shift(state) => round.shifts.push((head, state)),
                            Action::Reduce(rule) => reduce(graph, head, rule)?,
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
