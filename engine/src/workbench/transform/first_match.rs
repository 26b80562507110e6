//! A grammar of Lark's LALR parser as one that takes the longest match and every reading, where that
//! is shown to change nothing.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::Error;
use crate::grammar::lexicon::{Emit, LexRule, Lexicon, ModeId};
use crate::grammar::{Cfg, Grammar, Symbol, TermId};
use crate::lexer::match_alone;
use crate::limits::{Halt, Limits};
use crate::notation::keywords::{is_keyword, lower_case_text};
use crate::notation::start_alike;
use crate::source::{Code, Diagnostic, Span};
use crate::table::{StateId, Table, TableKind};

pub(super) fn with_longest_match(cfg: &Cfg, limits: &Limits) -> Result<Grammar, Error> {
    let table = Table::build(cfg, TableKind::Lalr, limits)?;
    let cells = table.state_ids().flat_map(|state| table.conflict_cells(state));
    let conflict = cells.flat_map(|cell| cell.left.iter().find_map(|it| it.rule())).next();
    let mut losses = Vec::from_iter(conflict.filter(|_| cfg.directives.is_steered).map(|rule| {
        let what = format!("Lark's choice at a conflict of `{}`", cfg.rule_text(rule));
        loss(cfg, &what, cfg.rules[rule].span)
    }));
    let rows: FxHashSet<_> = table.state_ids().map(|state| row(&table, state)).collect();
    let (rules, mut rivals) = (&cfg.lexicon.rules, Vec::new());
    for (at, later) in rules.iter().enumerate() {
        limits.poll()?;
        for earlier in &rules[..at] {
            let is_in = |row: &Vec<TermId>| {
                [earlier, later].iter().all(|it| token(it).is_none_or(|id| row.contains(&id)))
            };
            match rivalry(cfg, earlier, later, limits)? {
                Rivalry::None => continue,
                Rivalry::Unsettled if rows.iter().any(is_in) => {
                    let what = format!(
                        "that this wins over a longer match of the terminal at {}",
                        cfg.place(later.span)
                    );
                    losses.push(loss(cfg, &what, earlier.span));
                }
                _ => rivals.extend(token(earlier).zip(token(later))),
            }
        }
    }
    if losses.is_empty() && cfg.directives.is_steered && !rivals.is_empty() {
        losses.extend(offered_in_vain(cfg, &table, &rivals, limits)?.map(|id| {
            let what =
                format!("that Lark's lexer takes {} where it cannot stand", cfg.term_label(id));
            loss(cfg, &what, cfg.terminals[id].span)
        }));
    }
    if !losses.is_empty() {
        return Err(Error::Invalid(losses));
    }
    let mut cfg = cfg.clone();
    cfg.lexicon.first_match = false;
    // A keyword takes the place of a pattern of its priority that matches the same text.
    let rank =
        |it: &LexRule| (std::cmp::Reverse(it.pattern().map(|it| it.priority)), !is_keyword(it));
    cfg.lexicon.rules.sort_by_key(rank);
    Ok(Grammar::from_cfg(cfg))
}

fn loss(cfg: &Cfg, what: &str, span: Span) -> Diagnostic {
    let fault = Code::Untranslatable.error(format!("cannot carry over {what}"));
    fault.at(cfg.place(span)).with_help("--notation lark-earley takes the language of the rules")
}

fn token(rule: &LexRule) -> Option<TermId> {
    if let Emit::Token(id) = rule.emit { Some(id) } else { None }
}

fn row(table: &Table, state: StateId) -> Vec<TermId> {
    table.row(state).into_iter().map(|(token, _)| token).collect()
}

enum Rivalry {
    /// The two never match at one place.
    None,
    /// The first match is never the shorter.
    Settled,
    Unsettled,
}

fn rivalry(
    cfg: &Cfg,
    earlier: &LexRule,
    later: &LexRule,
    limits: &Limits,
) -> Result<Rivalry, Halt> {
    let Some((one, other)) = earlier.pattern().zip(later.pattern()) else {
        return Ok(Rivalry::None);
    };
    if !start_alike(&one.hir, &other.hir) {
        return Ok(Rivalry::None);
    }
    let Some(text) = lower_case_text(&other.hir).filter(|_| is_keyword(later)) else {
        let lengths = other.hir.properties().maximum_len().zip(one.hir.properties().minimum_len());
        let is_settled = lengths.is_some_and(|(most, least)| most <= least);
        return Ok(if is_settled { Rivalry::Settled } else { Rivalry::Unsettled });
    };
    let own = lower_case_text(&one.hir).filter(|_| is_keyword(earlier)).map(|it| it.to_lowercase());
    let alone = Lexicon {
        rules: vec![earlier.clone()],
        first_match: cfg.lexicon.first_match,
        ..Lexicon::default()
    };
    Ok(match match_alone(&alone, (ModeId::INITIAL, true), &text, 0, limits)?.0 {
        Some(length) if length < text.len() || earlier.emit == Emit::Skip => Rivalry::Unsettled,
        None if own.is_some_and(|it| !it.starts_with(&text.to_lowercase())) => Rivalry::None,
        _ => Rivalry::Settled,
    })
}

/// A token that only the merged rows of `table` offer, beside a rival that can stand there.
fn offered_in_vain(
    cfg: &Cfg,
    table: &Table,
    rivals: &[(TermId, TermId)],
    limits: &Limits,
) -> Result<Option<TermId>, Halt> {
    let exact = Table::build(cfg, TableKind::Lr1, limits)?;
    let merged: FxHashMap<_, _> =
        table.state_ids().map(|it| (table.kernel(it), row(table, it))).collect();
    let after_token =
        |&state: &StateId| matches!(exact.accessing_symbol(state), Some(Symbol::Term(_)));
    Ok(exact.state_ids().filter(after_token).find_map(|state| {
        let (own, offered) = (row(&exact, state), merged.get(exact.kernel(state))?);
        let mut pairs = rivals.iter().flat_map(|&(one, other)| [(one, other), (other, one)]);
        pairs
            .find(|(vain, rival)| {
                own.contains(rival) && !own.contains(vain) && offered.contains(vain)
            })
            .map(|it| it.0)
    }))
}
