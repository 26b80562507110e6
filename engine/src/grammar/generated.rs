//! What a grammar tells of the parser that bison or menhir generates from it.

use super::first_tree::FirstTree;
use super::{Cfg, Notation, Production, Symbol};

impl Cfg {
    /// The tool, if its parser takes yacc's default at each conflict while the general one gives the verdict.
    pub(crate) fn default_taking_tool(&self) -> Option<&'static str> {
        match (self.notation, &self.directives.first_tree) {
            (Notation::Bison, FirstTree::Shifting) => Some("bison"),
            (Notation::Menhir, FirstTree::Shifting) => Some("menhir"),
            _ => None,
        }
    }

    /// The rules whose actions can end a parse that has met no error.
    pub(crate) fn jumping_rules(&self) -> impl Iterator<Item = &Production> {
        let error = self.error_token.map(Symbol::Term);
        self.rules.iter().filter(move |rule| {
            rule.on_reduce.jump.is_some()
                && rule.useful
                && error.is_none_or(|error| !rule.rhs.contains(&error))
        })
    }

    /// A rule whose `YYACCEPT` may accept an input that is only the beginning of a sentence.
    pub(crate) fn early_acceptance(&self) -> Option<&Production> {
        self.jumping_rules().find(|rule| !rule.fails() && rule.lhs != self.start())
    }
}
