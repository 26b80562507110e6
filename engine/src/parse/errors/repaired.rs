//! A forest for any text: that of its tokens, as [repair](super::repair) changed them.

use super::repair::{BUDGET, Mistake};
use crate::error::Error;
use crate::forest::Forest;
use crate::parse::Parser;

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

impl Parser {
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
        let error = match self.parse(text) {
            Ok(forest) => return Ok(RepairedForest { forest, mistakes: Vec::new() }),
            Err(error @ Error::Syntax(_)) => error,
            Err(other) => return Err(other),
        };
        let (mistakes, mended) = self.with_general_table()?.mend(text, self.limits(), BUDGET)?;
        let Some((tokens, repairs)) = mended else { return Err(error) };
        let mut forest = self.parse_tokens(text, tokens.kinds, tokens.spans)?;
        forest.mark_repairs(&repairs);
        Ok(RepairedForest { forest, mistakes })
    }
}
