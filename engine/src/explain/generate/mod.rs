//! Sentences of a grammar. Each is run on the table first, so precedence is respected.

mod covering;
mod random;
mod shortest;

use std::sync::Arc;

use super::options::{ExplainOptions, table_of};
use crate::analysis::yields::{NEVER, Yields};
use crate::error::Error;
use crate::grammar::{Cfg, Grammar, TermId};
use crate::lexer::Writer;
use crate::parse::Parser;
use crate::table::Table;

pub use covering::Coverage;
pub(super) use covering::cover;

/// Makes sentences of one grammar, as text that its lexer reads back.
///
/// ```
/// use glrdbg_engine::explain::ExplainOptions;
///
/// let generator = ExplainOptions::new().generator(&"S -> a S b | c".parse()?)?;
/// let first: Result<Vec<_>, _> = generator.shortest().take(2).collect();
/// assert_eq!(first?, ["c", "a c b"]);
/// # Ok::<(), glrdbg_engine::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Generator {
    parser: Parser,
    table: Arc<Table>,
    options: ExplainOptions,
}

impl ExplainOptions {
    /// Prepares to make sentences of `grammar`.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] if the table is too large, or [`Error::Cancelled`].
    pub fn generator(&self, grammar: &Grammar) -> Result<Generator, Error> {
        let parser = self.parser(grammar)?;
        Ok(Generator { table: table_of(&parser, self)?, parser, options: self.clone() })
    }
}

impl Generator {
    /// The tokens that rules use and the lexer never gives. No sentence here holds one.
    pub fn unwritable_tokens(&self) -> Vec<&str> {
        let (cfg, writer) = (self.cfg(), self.writer());
        let mut used = vec![false; cfg.terminals.len()];
        for item in cfg.items.iter().filter(|item| cfg.rules[item.rule].sentential) {
            if let Some(crate::grammar::Symbol::Term(token)) = item.next {
                used[token.index()] = true;
            }
        }
        let missing = cfg.term_ids().filter(|&id| used[id.index()] && writer.sample(id).is_none());
        missing.map(|id| cfg.terminals[id].name.as_str()).collect()
    }

    fn cfg(&self) -> &Cfg {
        &self.parser.grammar().cfg
    }

    fn writer(&self) -> Writer<'_> {
        self.parser.writer()
    }

    /// Whether the grammar's own tool takes `text`. Its choices, and its lexer's, can lose a sentence.
    fn is_kept(&self, text: &str) -> bool {
        !self.cfg().directives.is_steered || self.parser.parse(text).is_ok()
    }

    /// Costs that count tokens.
    fn lengths(&self, writer: &Writer) -> Yields {
        Yields::new(self.cfg(), 0, |token| match writer.sample(token) {
            Some(_) => u32::from(token != TermId::END),
            None => NEVER,
        })
    }
}
