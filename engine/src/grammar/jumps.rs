//! The rules whose actions end the run of bison's parser.

use super::{Cfg, Production, Symbol};

impl Cfg {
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
