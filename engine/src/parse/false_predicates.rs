//! What ANTLR's false predicates did to an input. No tree holds one, so the input is parsed again, by a twin of the
//! grammar in which each is an empty node.

use std::sync::Arc;

use super::plan::Plan;
use super::{Parser, ParserOptions};
use crate::error::{Error, Rejection};
use crate::forest::{Forest, Visit};
use crate::grammar::{Draft, Failing, Grammar, NontermId, Symbol};
use crate::source::Place;

impl Parser {
    /// Fails if ANTLR's parser would, since it chooses an alternative and only then sees a false predicate.
    pub(crate) fn check_late_predicates(&self, forest: &Forest) -> Result<(), Error> {
        let text = forest.text();
        let Some((predicate, token_index)) = self.first_failure(text, Failing::Late)? else {
            return Ok(());
        };
        let advice = "the rules have a reading (--all-readings), which ANTLR loses: it chooses an alternative \
                      before it sees a predicate that follows a token or an action";
        let rejection = Rejection {
            place: Place::new(text, forest.arena().spans[token_index].range()),
            token_index,
            headline: format!("the predicate at {predicate} fails here"),
            expected: Vec::new(),
            expected_labels: Vec::new(),
            summary: None,
            advice: Some(advice.to_owned()),
            opener: None,
            closest: None,
        };
        Err(Error::Syntax(rejection.into()))
    }

    /// Names a false predicate, if a rejected `text` has a reading that passes it.
    pub(super) fn lost_by_predicate(&self, text: &str) -> Option<String> {
        let (predicate, _) = self.first_failure(text, Failing::Seen).ok()??;
        Some(format!(
            "the input has a reading past the predicate at {predicate}, but that is false"
        ))
    }

    /// The first predicate in the twin's first tree, and the token after it. Those from `least` on are empty nodes.
    #[inline]
    fn first_failure(&self, text: &str, least: Failing) -> Result<Option<(Place, usize)>, Error> {
        let (cfg, known) = (&*self.grammar().cfg, &self.plan.twins[least as usize]);
        let is_relaxed = |id: NontermId| cfg.nonterminals[id].failing >= Some(least);
        let twin = match known.get() {
            Some(twin) => twin,
            None => self.twin(is_relaxed).map(|built| known.get_or_init(|| built))?,
        };
        let Some(plan) = twin.clone() else { return Ok(None) };
        let twin = Parser { plan, given: self.given.clone() }.with_limits(self.limits().clone());
        let readings = twin.parse_first(text)?;
        Ok(readings.tree().walk().find_map(|visit| match visit {
            Visit::Enter(node, _)
                if let Symbol::Nonterm(id) = node.placed.symbol
                    && is_relaxed(id) =>
            {
                Some((cfg.place(cfg.nonterminals[id].span), node.tokens().start))
            }
            _ => None,
        }))
    }

    fn twin(&self, is_relaxed: impl Fn(NontermId) -> bool) -> Result<Option<Arc<Plan>>, Error> {
        let cfg = &*self.grammar().cfg;
        if self.plan.options.all_readings || !cfg.nonterm_ids().any(&is_relaxed) {
            return Ok(None);
        }
        let mut draft = Draft::reopen(cfg);
        draft
            .rules
            .iter_mut()
            .filter(|rule| is_relaxed(rule.lhs))
            .for_each(|rule| rule.rhs.clear());
        let twin = Grammar::from_cfg(draft.finish(None, self.limits())?);
        let options = ParserOptions::new().limits(self.limits().clone()).all_readings(true);
        Ok(Some(options.build(&twin)?.plan))
    }
}
