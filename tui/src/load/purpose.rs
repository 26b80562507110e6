//! What a file is read as.

use glrdbg_engine::Limit;

/// What a file is read as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Grammar,
    Lexer,
    Input,
    Cases,
    Other,
}

impl Purpose {
    pub(super) fn noun(self) -> &'static str {
        match self {
            Purpose::Grammar => "grammar",
            Purpose::Lexer => "lexer",
            Purpose::Input => "input",
            Purpose::Cases => "cases file",
            Purpose::Other => "file",
        }
    }

    pub(super) fn limit(self) -> Limit {
        match self {
            Purpose::Grammar | Purpose::Lexer | Purpose::Other => Limit::GrammarBytes,
            Purpose::Input | Purpose::Cases => Limit::InputBytes,
        }
    }
}
