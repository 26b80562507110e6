//! ANTLR's tree, or its first error, found from the tokens alone. It needs no forest, which may be quadratic.

mod lookahead;
mod prefix;
mod productions;
mod search;

use crate::analysis::Analysis;
use crate::grammar::first_tree::FirstTree;
use crate::grammar::{Cfg, Production, RuleId, TermId};
use crate::limits::{Halt, Limits};
use lookahead::Lookahead;
use prefix::Prefixes;
use search::{Ending, Search};

/// A search that gets no further in so many tasks has probably met an error, which it would be slow to prove.
const PATIENCE: usize = 100_000;

pub(crate) enum Descent {
    /// Its productions in post-order.
    Tree(Vec<RuleId>),
    /// The index of the first wrong token, and what could stand there.
    Error(usize, Vec<TermId>),
    /// The effort was spent.
    TooLong,
    /// Only a general parse can tell.
    Unknown,
}

/// `kinds` end with `$end`, or with text that no token matches. The time is at most linear in them, times `effort`.
pub(crate) fn descend(
    cfg: &Cfg,
    analysis: &Analysis,
    kinds: &[TermId],
    effort: usize,
    limits: &Limits,
) -> Result<Descent, Halt> {
    let FirstTree::Descent(decisions) = &cfg.directives.first_tree else {
        return Ok(Descent::Unknown);
    };
    let rules = &Lookahead::new(cfg, decisions, analysis);
    let mut search = Search::new(rules, cfg.start(), kinds);
    let mut ending = search.run(effort, PATIENCE, limits)?;
    // The automata know nothing of rules that lead to no sentence, or of what overrides do to tokens.
    let is_exact = || {
        let leads_nowhere =
            |rule: &Production| !rule.useful && cfg.useful_rules(rule.lhs).next().is_some();
        cfg.rules[cfg.start_rule].useful
            && !cfg.rules.iter().any(leads_nowhere)
            && cfg.lexicon.stages.declarations.is_empty()
    };
    if !matches!(ending, Ending::Found(_))
        && is_exact()
        && let Some((wrong, expected)) =
            Prefixes::new(rules, effort, limits).first_error(cfg.start(), kinds, cfg.term_ids())?
    {
        return Ok(Descent::Error(wrong, expected));
    }
    if ending == Ending::Stalled {
        ending = search.run(effort, usize::MAX, limits)?;
    }
    Ok(match ending {
        Ending::Found(root) => productions::of((cfg, decisions), &search, root, kinds)
            .map_or(Descent::Unknown, Descent::Tree),
        Ending::TooLong => Descent::TooLong,
        Ending::Failed | Ending::Stalled => Descent::Unknown,
    })
}
