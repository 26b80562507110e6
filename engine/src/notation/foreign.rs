//! What the readers of other tools' grammars hand to the readers of their lexers.

use crate::grammar::Draft;

pub(crate) struct Foreign {
    pub(crate) draft: Draft,
    pub(crate) token_prefix: String,
    /// The names of token 0.
    pub(crate) end_names: Vec<String>,
}
