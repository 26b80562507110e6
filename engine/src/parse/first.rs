//! ANTLR's tree alone, found from the top, where the forest of all readings would cost too much.

use std::sync::Arc;

use super::Parser;
use super::plan::{Plan, Room};
use crate::analysis::Analysis;
use crate::error::Error;
use crate::forest::top_down::{Descent, descend};
use crate::forest::{Arena, Engine, Forest, NodeRef, Record, Work};
use crate::grammar::first_tree::FirstTree;
use crate::lexer::TokenList;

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
        self.parse_in_room(text, Room { bytes: 1 << 20, bytes_a_token: 100, is_ranked: true })
    }

    /// As [`parse`](Self::parse); but once the forest of an ANTLR grammar passes `bytes`, and `bytes_a_token` more
    /// for each token so far, only ANTLR's tree is sought. [`Forest::is_whole`] tells which.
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
        self.parse_in_room(text, Room { bytes, bytes_a_token, is_ranked: false })
    }

    fn parse_in_room<'t>(&self, text: &'t str, room: Room) -> Result<Forest<'t>, Error> {
        let has_order = matches!(self.grammar().cfg.directives.first_tree, FirstTree::Descent(_));
        if !has_order || self.engine() != Engine::Auto || self.needs_guide() {
            return self.parse(text);
        }
        let plan = Arc::new(Plan { room: Some(room), ..Plan::clone(&self.plan) });
        let bounded = Parser { plan, given: self.given.clone() };
        let forest = match bounded.parse_by_rules(text, &mut Default::default()) {
            Err(Error::Limit(_)) => self.descend(text)?,
            whole => Some(whole?),
        };
        let Some(forest) = forest else { return self.parse(text) };
        #[cfg(feature = "antlr")]
        self.check_late_predicates(&forest)?;
        Ok(forest)
    }

    /// `None` where only a general parse can tell.
    fn descend<'t>(&self, text: &'t str) -> Result<Option<Forest<'t>>, Error> {
        let (cfg, analysis) =
            (&*self.grammar().cfg, &Analysis::new(&self.grammar().cfg, self.limits())?);
        let TokenList { kinds, spans, cuts } = self.tokens(text, self.method())?;
        match descend(cfg, analysis, &kinds, self.limits())? {
            Descent::Unknown => Ok(None),
            Descent::Error(wrong, expected) => {
                let token = (kinds[wrong], spans[wrong]);
                Err(Error::Syntax(self.error_after(text, &spans[..wrong], token, expected)))
            }
            Descent::Tree(log) => {
                let (root, mut arena) = (NodeRef::logged(log.len() - 1), Arena::over(spans, cuts));
                arena.log = log.into_iter().map(Record::rule).collect();
                let mut forest = Forest::new(self.grammar(), text.into(), arena, self.limits());
                forest
                    .finish(root, Work { engine: Engine::Ll, is_partial: true, ..Work::default() });
                Ok(Some(forest))
            }
        }
    }
}
