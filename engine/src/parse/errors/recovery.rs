//! The ways to parse on after an error: by a grammar's `error` rules, or by [repair](super::repair).

use super::mistake::Mistake;
use super::repair::{BUDGET, repair};
use crate::error::{Error, SyntaxError};
use crate::forest::{Arena, Engine, Forest};
use crate::grammar::{Grammar, Symbol, TermId};
use crate::lexer::TokenSpan;
use crate::parse::driver::{End, Parse};
use crate::parse::run::Run;
use crate::parse::{Method, Parser};
use crate::source::Place;

/// What [`Parser::recover`] made of an input.
#[derive(Debug)]
pub struct Recovery<'t> {
    errors: Vec<SyntaxError>,
    forest: Option<Forest<'t>>,
}

impl<'t> Recovery<'t> {
    /// The errors, in order. As in yacc, one that comes within three tokens of another is left out.
    pub fn errors(&self) -> &[SyntaxError] {
        &self.errors
    }

    /// The one tree, unless the parser had to give up. Each `error` leaf holds the text that it replaced.
    pub fn forest(&self) -> Option<&Forest<'t>> {
        self.forest.as_ref()
    }

    /// Takes the one tree, unless the parser had to give up.
    pub fn into_forest(self) -> Option<Forest<'t>> {
        self.forest
    }
}

impl Grammar {
    /// Whether any rule uses yacc's `error` token.
    pub fn has_error_rules(&self) -> bool {
        let Some(error) = self.cfg.error_token else { return false };
        self.cfg.rules.iter().any(|rule| rule.useful && rule.rhs.contains(&Symbol::Term(error)))
    }
}

impl Parser {
    /// Parses as yacc does, whatever the engine: with its choice at each conflict, and going on after an
    /// error wherever an `error` rule allows. A sentence that this choice loses has no error, and gives its forest.
    /// [`parse_repairing`](Self::parse_repairing) needs no such rules, and never gives up.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] and [`Error::Cancelled`]. Syntax errors are in the result.
    pub fn recover<'t>(&self, text: &'t str) -> Result<Recovery<'t>, Error> {
        let parser = self.with_table(Engine::Lr)?;
        let mut parse = parser.begin(Method::Recovering, Arena::default(), text)?;
        let mut driver = parser.driver(text, 0)?.keeping_kinds(true);
        let is_accepted = matches!(driver.run(&mut parse)?, End::Accepted);
        let Parse { run, arena, root } = parse;
        let errors = self.recovered_errors(&run, text, &driver.kinds, &arena.spans);
        let forest = is_accepted.then(|| self.forest(text.into(), arena, root, &run));
        // yacc's choice at a conflict may lose a sentence.
        let has_choices = parser.lr_table().is_some_and(|it| it.conflict_counts() != (0, 0));
        let may_lose = has_choices || parser.plan.cyclic || run.jump().is_some();
        if may_lose && (!errors.is_empty() || forest.is_none()) {
            match self.parse(text) {
                Ok(forest) => return Ok(Recovery { errors: Vec::new(), forest: Some(forest) }),
                Err(Error::Syntax(_)) => {}
                Err(other) => return Err(other),
            }
        }
        Ok(Recovery { errors, forest })
    }

    /// The errors that a recovering `run` has reported so far.
    pub(crate) fn recovered_errors(
        &self,
        run: &Run,
        text: &str,
        kinds: &[TermId],
        spans: &[TokenSpan],
    ) -> Vec<SyntaxError> {
        // Any `$end` after the first is the first again.
        let faults =
            || run.faults().iter().map(|(at, expected)| ((*at).min(kinds.len() - 1), expected));
        let places = Place::all_in(text, faults().map(|(at, _)| spans[at].range()));
        let error = |(index, ((at, expected), place)): (_, ((usize, &Vec<TermId>), Place))| {
            self.describe(text, (at, kinds[at], place), expected.clone(), index)
        };
        faults().zip(places).enumerate().map(error).collect()
    }

    /// Gives a forest whatever the errors, by inserting and skipping as few tokens as it can find.
    /// [`Tree::walk_with_repairs`](crate::Tree::walk_with_repairs) shows those, and so does printing a tree.
    ///
    /// ```
    /// let parser = glrdbg_engine::Parser::new(&"S -> ( S ) | x".parse()?)?;
    /// let repaired = parser.parse_repairing("( x ?")?;
    /// assert_eq!(repaired.mistakes()[0].error().offset(), 4);
    /// let tree = repaired.forest().tree().to_string();
    /// assert_eq!(tree, r#"(S "(" (S "x") (INSERTED ")") (SKIPPED "?"))"#);
    /// # Ok::<(), glrdbg_engine::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] and [`Error::Cancelled`]; [`Error::Syntax`] only if no sentence of the grammar is found at all.
    pub fn parse_repairing<'t>(&self, text: &'t str) -> Result<RepairedForest<'t>, Error> {
        // An engine with no stack to go on from must not pay for a table that a sentence needs not.
        // Nor does the search for a repair know of `YYACCEPT`.
        if self.lr_table().is_none() || self.grammar().cfg.early_acceptance().is_some() {
            match self.parse(text) {
                Err(Error::Syntax(_)) => {}
                parsed => return Ok(RepairedForest { forest: parsed?, mistakes: Vec::new() }),
            }
        }
        match repair((self, &self.with_table(Engine::Glr)?), text, self.limits(), BUDGET)? {
            (mistakes, Some(forest)) => {
                mistakes.iter().take(1).try_for_each(|it| self.needs_no_prose(text, it.error()))?;
                Ok(RepairedForest { forest, mistakes })
            }
            (_, None) => Ok(RepairedForest { forest: self.parse(text)?, mistakes: Vec::new() }),
        }
    }
}

/// What [`Parser::parse_repairing`] made of an input.
#[derive(Debug)]
pub struct RepairedForest<'t> {
    forest: Forest<'t>,
    mistakes: Vec<Mistake>,
}

impl<'t> RepairedForest<'t> {
    /// The forest of the input, with the first repair of each mistake.
    pub fn forest(&self) -> &Forest<'t> {
        &self.forest
    }

    /// The syntax errors, in order. A sentence has none.
    pub fn mistakes(&self) -> &[Mistake] {
        &self.mistakes
    }

    /// The forest and the mistakes.
    pub fn into_parts(self) -> (Forest<'t>, Vec<Mistake>) {
        (self.forest, self.mistakes)
    }
}
