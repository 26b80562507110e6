//! ANTLR's tree, found from the tokens alone. It needs no forest, which may be quadratic.

mod productions;
mod search;

use crate::analysis::Analysis;
use crate::grammar::first_tree::FirstTree;
use crate::grammar::{Cfg, RuleId, TermId};
use crate::limits::{Halt, Limits};
use search::Search;

/// The productions of that tree in post-order; none where only a general parse can tell. `kinds` end with `$end`.
pub(crate) fn reductions(
    cfg: &Cfg,
    analysis: &Analysis,
    kinds: &[TermId],
    limits: &Limits,
) -> Result<Option<Vec<RuleId>>, Halt> {
    let FirstTree::Descent(decisions) = &cfg.directives.first_tree else { return Ok(None) };
    let mut search = Search::new(decisions, analysis, kinds);
    let root = search.run(cfg.start(), limits)?;
    Ok(root.and_then(|root| productions::of((cfg, decisions), &search, root, kinds)))
}
