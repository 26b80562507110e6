//! Reading a grammar. This stands above the tables, because one tells whether Lark would refuse it.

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
    use crate::grammar::{Cfg, RuleId};
    use crate::source::Code;
    use crate::table::{Table, TableKind};

    /// `grammar`, to be parsed generally if Lark's LALR parser would refuse it.
    pub(super) fn settle(mut grammar: Grammar, options: &ReadOptions) -> Result<Grammar, Error> {
        let cfg = &grammar.cfg;
        if cfg.directives.is_steered
            && let Some(rule) =
                collision(cfg, &Table::build(cfg, TableKind::Lalr, &options.limits)?)
        {
            let message = format!(
                "Lark's LALR parser refuses this grammar, for a reduce/reduce collision at `{}`",
                cfg.rule_text(rule)
            );
            let help = "here every reading is parsed; in Lark, give one of the rules a priority, or use its Earley parser";
            let warning = Code::ToolDiffers.warning(message).at(cfg.place(cfg.rules[rule].span));
            let cfg = Arc::make_mut(&mut grammar.cfg);
            cfg.warnings.push(warning.with_help(help));
            cfg.directives.is_steered = false;
        }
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
