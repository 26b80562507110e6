//! ANTLR's tree alone, found from the top, where the forest of all readings would cost too much.

use super::Parser;
use crate::error::Error;
use crate::forest::{Arena, Engine, Forest, NodeRef, Record, Work, top_down};
use crate::grammar::first_tree::FirstTree;
use crate::lexer::TokenList;
use crate::limits::Limit;

/// Bytes that a whole forest may take: in any case, and for each byte of the input.
type Room = (u64, u64);

/// Past this the search is quicker.
const FOR_ONE_TREE: Room = (1 << 20, 100);
const FOR_ALL_TREES: Room = (128 << 20, 500);

impl Parser {
    /// A forest with the same first tree as that of [`parse`](Self::parse), and perhaps no other.
    /// For an ANTLR grammar it mostly takes linear time, however ambiguous `text` is.
    ///
    /// ```
    /// # use glrdbg_engine::{Grammar, Parser, Source};
    /// let rules = "grammar G; file : batch* EOF ; batch : 'x'+ ;";
    /// let parser = Parser::new(&Grammar::read(Source::new("G.g4", rules))?)?;
    /// let forest = parser.parse_first("xxx")?;
    /// assert_eq!(forest.tree().to_string(), r#"(file (batch "x" "x" "x"))"#);
    /// assert!(!forest.is_whole());
    /// # Ok::<(), glrdbg_engine::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`parse`](Self::parse).
    pub fn parse_first<'t>(&self, text: &'t str) -> Result<Forest<'t>, Error> {
        self.parse_within(text, FOR_ONE_TREE, |forest| !forest.is_ambiguous())
    }

    /// As [`parse`](Self::parse); but where the forest of an ANTLR grammar would grow far faster than
    /// `text`, as [`parse_first`](Self::parse_first). [`Forest::is_whole`] tells which.
    ///
    /// # Errors
    ///
    /// As for [`parse`](Self::parse).
    pub fn parse_affordably<'t>(&self, text: &'t str) -> Result<Forest<'t>, Error> {
        self.parse_within(text, FOR_ALL_TREES, |_| true)
    }

    fn parse_within<'t>(
        &self,
        text: &'t str,
        (least, rate): Room,
        serves: fn(&Forest) -> bool,
    ) -> Result<Forest<'t>, Error> {
        let cfg = &*self.grammar().cfg;
        let has_order = matches!(cfg.directives.first_tree, FirstTree::Descent(_));
        if !has_order || self.engine() != Engine::Auto || self.needs_guide() {
            return self.parse(text);
        }
        let room = self.limits().get(Limit::Memory).min(least + rate * text.len() as u64);
        let bounded = self.with_limits(self.limits().clone().with(Limit::Memory, room));
        let forest = match bounded.parse_by_rules(text, &mut Default::default()) {
            Ok(whole) if serves(&whole) => Some(whole.under(self.limits())),
            Ok(_) | Err(Error::Limit(_)) => self.descend(text)?,
            Err(error) => return Err(error),
        };
        let Some(forest) = forest else { return self.parse(text) };
        #[cfg(feature = "antlr")]
        self.check_late_predicates(&forest)?;
        Ok(forest)
    }

    /// `None` where only a general parse can tell, as it must for an exact error.
    fn descend<'t>(&self, text: &'t str) -> Result<Option<Forest<'t>>, Error> {
        let (cfg, facts) = (&*self.grammar().cfg, self.plan.facts()?);
        let TokenList { kinds, spans, cuts } = self.tokens(text, self.method())?;
        let log = top_down::reductions(cfg, &facts.analysis, &kinds, self.limits())?;
        Ok(log.map(|log| {
            let (root, mut arena) = (NodeRef::logged(log.len() - 1), Arena::over(spans, cuts));
            arena.log = log.into_iter().map(Record::rule).collect();
            let mut forest = Forest::new(self.grammar(), text.into(), arena, self.limits());
            forest.finish(root, Work { engine: Engine::Ll, is_partial: true, ..Work::default() });
            forest
        }))
    }
}
