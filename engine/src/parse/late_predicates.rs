//! A false predicate after a token or an action. ANTLR chooses before it sees that, and then fails.
//!
//! So the input is parsed again, by a twin of the grammar in which each such predicate is an empty node. ANTLR's
//! parser fails at the first one in the twin's first tree.

use std::sync::Arc;

use super::Parser;
use super::plan::Plan;
use crate::error::{Error, Rejection};
use crate::forest::{Forest, Visit};
use crate::grammar::{Draft, Grammar, Symbol};
use crate::source::Place;

impl Parser {
    /// That twin's plan, if the grammar has such a predicate.
    fn twin_with_late_predicates(&self) -> Result<Option<Arc<Plan>>, Error> {
        let (cfg, options) = (&*self.grammar().cfg, &self.plan.options);
        if options.all_readings || !cfg.nonterminals.iter().any(|it| it.fails_late) {
            return Ok(None);
        }
        let mut draft = Draft::reopen(cfg);
        for rule in draft.rules.iter_mut().filter(|it| cfg.nonterminals[it.lhs].fails_late) {
            rule.rhs.clear();
        }
        let twin = Grammar::from_cfg(draft.finish(None, self.limits())?);
        let options = super::ParserOptions::new().limits(self.limits().clone()).all_readings(true);
        Ok(Some(options.build(&twin)?.plan))
    }

    /// Fails if ANTLR's parser would, on the way to a tree of `forest`.
    pub(crate) fn check_late_predicates(&self, forest: &Forest) -> Result<(), Error> {
        let twin = match self.plan.twin.get() {
            Some(known) => known,
            None => {
                let built = self.twin_with_late_predicates()?;
                self.plan.twin.get_or_init(|| built)
            }
        };
        let Some(twin) = twin else { return Ok(()) };
        let (cfg, text) = (forest.cfg(), forest.text());
        let twin = Parser { plan: Arc::clone(twin), given: self.given.clone() };
        let readings = twin.with_limits(self.limits().clone()).parse_first(text)?;
        let failed = readings.tree().walk().find_map(|visit| match visit {
            Visit::Enter(node, _) => match node.placed.symbol {
                Symbol::Nonterm(id) if cfg.nonterminals[id].fails_late => Some((id, node.tokens())),
                _ => None,
            },
            _ => None,
        });
        let Some((predicate, tokens)) = failed else { return Ok(()) };
        let predicate = cfg.place(cfg.nonterminals[predicate].span);
        Err(Error::Syntax(
            Rejection {
                place: Place::new(text, forest.arena().spans[tokens.start].range()),
                token_index: tokens.start,
                headline: format!("the predicate at {predicate} fails here"),
                expected: Vec::new(),
                expected_labels: Vec::new(),
                summary: None,
                advice: Some(
                    "the rules have a reading (--all-readings), which ANTLR loses: it chooses an alternative \
                     before it sees a predicate that follows a token or an action"
                        .to_owned(),
                ),
                opener: None,
                closest: None,
            }
            .into(),
        ))
    }
}
