//! Sums up a set of expected tokens that is too long to read.

use crate::analysis::Analysis;
use crate::grammar::{Cfg, NontermId, Symbol, TermId};
use crate::limits::Limits;

/// Up to this many tokens are listed in full.
const MOST_LISTED: usize = 64;

/// How many tokens stand for a construct, and how many others are named beside it.
const EXAMPLES: usize = 6;
const OTHERS: usize = 12;

/// Constructs that start with this share of the tokens of the widest one count as equally wide.
const NEARLY: (usize, usize) = (49, 50);

/// What follows "expected", if `expected` is long. `label` names a token.
pub(super) fn summary(
    cfg: &Cfg,
    expected: &[TermId],
    label: impl Fn(&TermId) -> String,
) -> Option<String> {
    if expected.len() <= MOST_LISTED {
        return None;
    }
    let listed = |tokens: &[TermId], most: usize| {
        let rest = (tokens.len() > most).then(|| format!("and {} more", tokens.len() - most));
        tokens.iter().take(most).map(&label).chain(rest).collect::<Vec<_>>().join(" ")
    };
    let analysis = Analysis::new(cfg, &Limits::default()).ok()?;
    let Some(construct) = widest(cfg, &analysis, expected) else {
        return Some(format!(
            "one of {}",
            listed(&commonest_first(cfg, expected.to_vec()), OTHERS)
        ));
    };
    let (inside, others): (Vec<TermId>, Vec<TermId>) =
        expected.iter().partition(|&&token| analysis.first(construct).contains(token));
    let name = cfg.name(Symbol::Nonterm(construct));
    let summary = format!("{name} ({})", listed(&commonest_first(cfg, inside), EXAMPLES));
    Some(if others.is_empty() {
        summary
    } else {
        format!("{summary}, or {}", listed(&others, OTHERS))
    })
}

/// The most used of the non-terminals whose first tokens are all expected, and are most of those.
fn widest(cfg: &Cfg, analysis: &Analysis, expected: &[TermId]) -> Option<NontermId> {
    let mut is_expected = vec![false; cfg.terminals.len()];
    expected.iter().chain(&cfg.error_token).for_each(|token| is_expected[token.index()] = true);
    let mut uses = vec![0; cfg.nonterminals.len()];
    cfg.rules.iter().flat_map(|rule| rule.nonterminals()).for_each(|head| uses[head.index()] += 1);
    let fits = |&head: &NontermId| {
        !cfg.nonterminals[head].helper
            && analysis.first(head).iter().all(|token| is_expected[token.index()])
    };
    let widths: Vec<(NontermId, usize)> = cfg
        .nonterm_ids()
        .filter(fits)
        .map(|head| (head, analysis.first(head).iter().count()))
        .collect();
    let most =
        widths.iter().map(|&(_, width)| width).max().filter(|most| most * 2 > expected.len())?;
    let wide = widths.into_iter().filter(|&(_, width)| width * NEARLY.1 >= most * NEARLY.0);
    wide.max_by_key(|&(head, width)| (uses[head.index()], width)).map(|(head, _)| head)
}

/// Tokens that the rules use most come first, and keywords, which are the bulk, last.
fn commonest_first(cfg: &Cfg, tokens: Vec<TermId>) -> Vec<TermId> {
    let mut uses = vec![0usize; cfg.terminals.len()];
    for symbol in cfg.rules.iter().flat_map(|rule| &rule.rhs) {
        if let Symbol::Term(token) = symbol {
            uses[token.index()] += 1;
        }
    }
    let is_listed_word = |token: TermId| {
        let alone = cfg.rules.iter().filter(|rule| rule.rhs == [Symbol::Term(token)]);
        alone.into_iter().any(|rule| cfg.nonterminals[rule.lhs].rules.len() > MOST_LISTED / 2)
    };
    let key = |token: TermId| (is_listed_word(token), std::cmp::Reverse(uses[token.index()]));
    let mut keyed: Vec<_> = tokens.into_iter().map(|token| (key(token), token)).collect();
    keyed.sort();
    keyed.into_iter().map(|(_, token)| token).collect()
}
