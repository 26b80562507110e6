//! Reading a grammar. This stands above the tables, because one tells which of its parsers Lark would use.

use crate::error::Error;
use crate::grammar::Grammar;
use crate::notation::ReadOptions;
use crate::source::Source;

impl ReadOptions {
    /// Reads a grammar. The extension of the source's name tells its notation; without a known
    /// one, the content does.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for a fault in the grammar or a lexer, and [`Error::Limit`] if either is too large.
    pub fn read(&self, source: Source) -> Result<Grammar, Error> {
        let grammar = self.read_text(source)?;
        #[cfg(feature = "lark")]
        let grammar = lark::settle(grammar, self)?;
        Ok(grammar)
    }
}

#[cfg(feature = "lark")]
mod lark {
    use std::sync::Arc;

    use super::{Error, Grammar, ReadOptions};
    use crate::grammar::{Cfg, Notation, RuleId};
    use crate::source::Code;
    use crate::table::{Table, TableKind};

    /// `grammar`, or its Earley reading if Lark's LALR parser would refuse it.
    pub(super) fn settle(mut grammar: Grammar, options: &ReadOptions) -> Result<Grammar, Error> {
        if grammar.notation() != Notation::LarkLalr || options.notation == Some(Notation::LarkLalr)
        {
            return Ok(grammar);
        }
        let cfg = Arc::clone(&grammar.cfg);
        let note = match collision(&cfg, &Table::build(&cfg, TableKind::Lalr, &options.limits)?) {
            None => Code::GuessedReading
                .note("read as lark-lalr, since Lark's LALR parser accepts it")
                .with_help("--notation lark-lalr or lark-earley says which your program uses"),
            Some(rule) => {
                grammar = options
                    .clone()
                    .notation(Notation::LarkEarley)
                    .read_text(cfg.sources[0].clone())?;
                let help = format!(
                    "its LALR parser finds a reduce/reduce conflict at `{}`",
                    cfg.rule_text(rule)
                );
                Code::GuessedReading
                    .note("read as lark-earley, which is all that Lark accepts it as")
                    .with_help(help)
            }
        };
        drop(cfg);
        Arc::make_mut(&mut grammar.cfg).warnings.insert(0, note);
        Ok(grammar)
    }

    /// A reduction that shares the highest priority of its cell with another.
    fn collision(cfg: &Cfg, table: &Table) -> Option<RuleId> {
        let priority = |rule: &RuleId| cfg.nonterminals[cfg.rules[*rule].lhs].priority;
        table.state_ids().flat_map(|state| table.conflict_cells(state)).find_map(|cell| {
            let rules = || cell.actions().iter().filter_map(|action| action.rule());
            let highest = rules().map(|rule| priority(&rule)).max()?;
            rules().filter(|rule| priority(rule) == highest).nth(1)
        })
    }
}
