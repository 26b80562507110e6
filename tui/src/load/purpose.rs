//! What a file is read as.

use encoding_rs::Encoding;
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

    /// The encoding to read `bytes` in. `--encoding` may be meant for the input alone, so it does not
    /// apply to a grammar that is UTF-8. The NUL bytes of UTF-16 are no text.
    pub(super) fn encoding(
        self,
        bytes: &[u8],
        given: Option<&'static Encoding>,
    ) -> Option<&'static Encoding> {
        let is_input = matches!(self, Purpose::Input | Purpose::Cases);
        given.filter(|_| is_input || str::from_utf8(bytes).is_err() || bytes.contains(&0))
    }

    pub(super) fn limit(self) -> Limit {
        match self {
            Purpose::Grammar | Purpose::Lexer | Purpose::Other => Limit::GrammarBytes,
            Purpose::Input | Purpose::Cases => Limit::InputBytes,
        }
    }
}
