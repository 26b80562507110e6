//! ANTLR's tree alone, found from the top, where the forest of all readings would cost too much.

use std::sync::Arc;

use super::Parser;
use super::plan::{Plan, Room};
use crate::error::Error;
use crate::forest::top_down::{Descent, descend};
use crate::forest::{Arena, Engine, Forest, NodeRef, Record, Work};
use crate::grammar::RuleId;
use crate::grammar::first_tree::FirstTree;
use crate::lexer::TokenList;
use crate::limits::{Halt, Limit};

/// By how much room and effort grow from turn to turn.
const GROWTH: usize = 8;

impl Parser {
    /// A forest with the same first tree as that of [`parse`](Self::parse), and perhaps no other.
    /// For an ANTLR grammar it mostly takes linear time, however ambiguous `text` is.
    ///
    /// ```
    /// # use glrdbg_engine::{Grammar, Parser, Source};
    /// let rules = "grammar G; file : batch* EOF ; batch : 'x'+ ;";
    /// let parser = Parser::new(&Grammar::read(Source::new("G.g4", rules))?)?;
    /// let text = "x".repeat(10_000);
    /// let forest = parser.parse_first(&text)?;
    /// assert_eq!((forest.tree().children().len(), forest.is_whole()), (1, false));
    /// # Ok::<(), glrdbg_engine::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`parse`](Self::parse).
    pub fn parse_first<'t>(&self, text: &'t str) -> Result<Forest<'t>, Error> {
        self.parse_in_room(
            text,
            Room { bytes: 1 << 20, bytes_a_token: 100, is_ranked: true, text_bytes: text.len() },
        )
    }

    /// As [`parse`](Self::parse); but once the forest of an ANTLR grammar passes `bytes`, and `bytes_a_token` more
    /// for each token so far, only ANTLR's tree is sought. Early in a long text, a part of `bytes` is enough for that.
    /// [`Forest::is_whole`] tells which it gives.
    ///
    /// # Errors
    ///
    /// As for [`parse`](Self::parse).
    pub fn parse_within<'t>(
        &self,
        text: &'t str,
        bytes: u64,
        bytes_a_token: u64,
    ) -> Result<Forest<'t>, Error> {
        self.parse_in_room(
            text,
            Room { bytes, bytes_a_token, is_ranked: false, text_bytes: text.len() },
        )
    }

    fn parse_in_room<'t>(&self, text: &'t str, room: Room) -> Result<Forest<'t>, Error> {
        let has_order = matches!(self.grammar().cfg.directives.first_tree, FirstTree::Descent(_));
        if !has_order || self.engine() != Engine::Auto || self.needs_guide() {
            return self.parse(text);
        }
        let forest = self.race(text, room)?;
        #[cfg(feature = "antlr")]
        self.check_late_predicates(&forest)?;
        Ok(forest)
    }

    /// Each of the forest and the search is at times cubic where the other is linear. So they take turns, each time
    /// with several times as much room and effort.
    fn race<'t>(&self, text: &'t str, room: Room) -> Result<Forest<'t>, Error> {
        let (cfg, memory) = (&*self.grammar().cfg, self.limits().get(Limit::Memory));
        let (mut room, mut effort) = (Some(room), 1);
        loop {
            if room.is_some() {
                let plan = Arc::new(Plan { room, ..Plan::clone(&self.plan) });
                let bounded = Parser { plan, given: self.given.clone() };
                match bounded.parse_by_rules(text, &mut Default::default()) {
                    Err(Error::Limit(limit)) if limit.value() >= memory => {
                        (room, effort) = (None, usize::MAX)
                    }
                    Err(Error::Limit(_)) => {}
                    whole => return whole,
                }
            }
            let TokenList { kinds, spans, cuts } = self.tokens(text, self.method())?;
            match descend(cfg, &self.plan.facts()?.analysis, &kinds, effort, self.limits()) {
                Ok(Descent::TooLong) => {
                    (room, effort) =
                        (room.map(|it| it.times(GROWTH as u64)), effort.saturating_mul(GROWTH));
                }
                Ok(Descent::Unknown) => return self.parse_by_rules(text, &mut Default::default()),
                Ok(Descent::Error(wrong, expected)) => {
                    let token = (kinds[wrong], spans[wrong]);
                    return Err(Error::Syntax(self.error_after(
                        text,
                        &spans[..wrong],
                        token,
                        expected,
                    )));
                }
                Ok(Descent::Tree(log)) => {
                    return Ok(self.forest_of(text, log, Arena::over(spans, cuts)));
                }
                Err(Halt::Limit(_)) if room.is_some() => {
                    return self.parse_by_rules(text, &mut Default::default());
                }
                Err(halt) => return Err(halt.into()),
            }
        }
    }

    /// The forest of the one tree that has these productions in post-order.
    fn forest_of<'t>(&self, text: &'t str, log: Vec<RuleId>, mut arena: Arena) -> Forest<'t> {
        let root = NodeRef::logged(log.len() - 1);
        arena.log = log.into_iter().map(Record::rule).collect();
        let mut forest = Forest::new(self.grammar(), text.into(), arena, self.limits());
        forest.finish(root, Work { engine: Engine::Ll, is_partial: true, ..Work::default() });
        forest
    }
}
