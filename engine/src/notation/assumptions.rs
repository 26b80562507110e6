//! Finds which parses rest on each piece of code that is not run, from where its warning points.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::assumption::{Assumption, Scope};
use crate::grammar::document::Rule;
use crate::grammar::first_tree::{Decisions, FirstTree, Step};
use crate::grammar::{Draft, RuleId, Shown, Symbol};
use crate::source::{Code, Diagnostic, Place, Severity, Span};

/// Call it once the rules are lowered, and before overrides replace any lexical rule.
/// `known` has the scopes that a reader could tell.
pub(super) fn of_code(draft: &Draft, mut known: FxHashMap<Span, Scope>) -> Vec<Assumption> {
    if let FirstTree::Descent(decisions) = &draft.directives.first_tree {
        let passing = past_predicates(decisions, draft).into_iter();
        known.extend(passing.map(|(span, rules)| (span, Scope::Productions(rules))));
    }
    let assumption = |warning: &Diagnostic| {
        let is_assumed =
            (warning.code(), warning.severity()) == (Code::AssumedCode, Severity::Warning);
        let span = span_of(warning.place().filter(|_| is_assumed)?, draft)?;
        let scope = known.remove(&span).unwrap_or_else(|| scope_of(span, draft));
        Some(Assumption { warning: warning.clone(), scope })
    };
    draft.warnings.iter().chain(&draft.like_places).filter_map(assumption).collect()
}

fn span_of(place: &Place, draft: &Draft) -> Option<Span> {
    let source = draft.sources.iter().position(|it| Some(it.name()) == place.file())?;
    Some(Span::new(source as u32, place.range()))
}

/// `Draft::finish` puts the rule of `$accept` in front.
fn production_id(index: usize) -> RuleId {
    RuleId::new(index + 1)
}

fn scope_of(code: Span, draft: &Draft) -> Scope {
    let meets = |it: Span| it.source == code.source && it.start < code.end && code.start < it.end;
    let rules = &draft.document.rules;
    let Some(rule) = rules.iter().find(|rule| meets(rule.span)) else {
        let spans = draft.lexicon.rules.iter().map(|rule| rule.span);
        let spans: Vec<Span> = spans.filter(|&span| meets(span)).collect();
        return if spans.is_empty() { Scope::Lexer } else { Scope::Matches(spans, None) };
    };
    let branch = rule.branches.iter().find(|branch| branch.holds(code.range().start));
    let is_own = |span: Span| {
        span.source == code.source && branch.is_some_and(|it| it.holds(span.range().start))
    };
    let productions = draft.rules.iter().enumerate().filter(|(_, rule)| is_own(rule.span));
    Scope::Productions(productions.map(|(index, _)| production_id(index)).collect())
}

/// A step of a rule's automaton, and perhaps one step with a predicate that was passed on the way.
type Thread = (usize, Option<usize>);

/// For each predicate of a parser rule, the productions that lead past it.
fn past_predicates(decisions: &Decisions, draft: &Draft) -> FxHashMap<Span, Vec<RuleId>> {
    let predicate = |step: usize| match decisions.steps[step] {
        Step::Assume(span, _) => Some(span),
        _ => None,
    };
    let mut passing: FxHashMap<Span, Vec<RuleId>> =
        (0..decisions.steps.len()).filter_map(predicate).map(|span| (span, Vec::new())).collect();
    let has_predicate = |rule: &&Rule| rule.code.iter().any(|span| passing.contains_key(span));
    let owners: FxHashSet<Span> =
        draft.document.rules.iter().filter(has_predicate).map(|rule| rule.name.span).collect();
    let original = |symbol| match symbol {
        Symbol::Nonterm(id) => draft.nonterminals[id].stands_for.map_or(symbol, Symbol::Nonterm),
        token => token,
    };
    let mut by_head = vec![Vec::new(); draft.nonterminals.len()];
    draft.rules.iter().enumerate().for_each(|(at, rule)| by_head[rule.lhs.index()].push(at));
    let mut pending = Vec::new();
    for (index, rule) in draft.rules.iter().enumerate() {
        let own = original(Symbol::Nonterm(rule.lhs));
        if let Symbol::Nonterm(head) = own
            && owners.contains(&draft.nonterminals[head].span)
            && let Some(entries) = decisions.entries.get(&head)
        {
            let tails =
                entries.tails.filter(|_| rule.rhs.first().map(|&it| original(it)) == Some(own));
            pending.push((index, usize::from(tails.is_some()), tails.unwrap_or(entries.first)));
        }
    }
    let mut seen = FxHashSet::default();
    while let Some((index, skipped, entry)) = pending.pop() {
        let rule = &draft.rules[index];
        // A long right side goes on in a helper.
        let rest = rule.spliced.filter(|&dot| dot > 0);
        let mut threads = BTreeSet::from([(entry, None)]);
        for &symbol in &rule.rhs[skipped..rest.unwrap_or(rule.rhs.len())] {
            if !matches!(symbol, Symbol::Nonterm(id) if draft.nonterminals[id].shown == Shown::Never)
            {
                let take = |(step, passed): Thread| match &decisions.steps[step] {
                    Step::Take(symbols, next) if symbols.contains(&original(symbol)) => {
                        Some((*next, passed))
                    }
                    _ => None,
                };
                threads = closure(decisions, threads).into_iter().filter_map(take).collect();
            }
        }
        if let Some(Symbol::Nonterm(helper)) = rest.map(|dot| rule.rhs[dot]) {
            for &(step, _) in threads.iter().filter(|it| seen.insert((helper, it.0))) {
                pending.extend(by_head[helper.index()].iter().map(|&index| (index, 0, step)));
            }
        } else {
            threads = closure(decisions, threads);
            threads.retain(|&(step, _)| matches!(decisions.steps[step], Step::Accept(_)));
        }
        for span in threads.into_iter().filter_map(|(_, passed)| predicate(passed?)) {
            passing.entry(span).or_default().push(production_id(index));
        }
    }
    passing
}

/// All that `threads` reach with no symbol.
fn closure(decisions: &Decisions, mut threads: BTreeSet<Thread>) -> BTreeSet<Thread> {
    let mut pending = Vec::from_iter(threads.iter().copied());
    while let Some((step, passed)) = pending.pop() {
        let next = match &decisions.steps[step] {
            Step::Fork(branches) => branches.iter().map(|&next| (next, passed)).collect(),
            Step::AtEnd(next) | Step::Operator(_, next) | Step::Operand(_, next) => {
                vec![(*next, passed)]
            }
            Step::Assume(_, next) => vec![(*next, passed), (*next, Some(step))],
            Step::Take(..) | Step::Accept(_) => continue,
        };
        pending.extend(next.into_iter().filter(|&thread| threads.insert(thread)));
    }
    threads
}
