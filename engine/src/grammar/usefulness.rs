//! Which rules can take part in a sentence. Linear in the size of the grammar.

use super::{NontermId, Production, Symbol, TermId};

/// For each rule, whether it derives a string of `allowed` terminals. With none allowed, these are
/// the nullable rules.
pub(crate) fn derivable(
    rules: &[Production],
    nonterminal_count: usize,
    allowed: impl Fn(TermId) -> bool,
) -> Vec<bool> {
    derivable_without(rules, nonterminal_count, allowed, |_| false)
}

/// As [`derivable`], in derivations that use no rule which `is_barred`.
pub(crate) fn derivable_without(
    rules: &[Production],
    nonterminal_count: usize,
    allowed: impl Fn(TermId) -> bool,
    is_barred: fn(&Production) -> bool,
) -> Vec<bool> {
    let mut users = vec![Vec::new(); nonterminal_count];
    let mut missing: Vec<usize> = rules.iter().map(|rule| is_barred(rule).into()).collect();
    for (index, rule) in rules.iter().enumerate() {
        for &symbol in &rule.rhs {
            match symbol {
                Symbol::Term(id) => missing[index] += usize::from(!allowed(id)),
                Symbol::Nonterm(id) => {
                    missing[index] += 1;
                    users[id.index()].push(index);
                }
            }
        }
    }
    let mut ready: Vec<usize> = (0..rules.len()).filter(|&index| missing[index] == 0).collect();
    while let Some(index) = ready.pop() {
        for user in std::mem::take(&mut users[rules[index].lhs.index()]) {
            missing[user] -= 1;
            if missing[user] == 0 {
                ready.push(user);
            }
        }
    }
    missing.into_iter().map(|count| count == 0).collect()
}

/// Sets `useful` and `sentential` on every rule. With `keeps_barren`, tables have the rules that derive no string too.
pub(super) fn mark(
    rules: &mut [Production],
    nonterminal_count: usize,
    error: Option<TermId>,
    keeps_barren: bool,
) {
    let productive = derivable(rules, nonterminal_count, |_| true);
    let error_free = error.map(|error| {
        derivable_without(rules, nonterminal_count, |id| id != error, Production::fails)
    });
    let error_free = error_free.as_ref().unwrap_or(&productive);
    let mut unvisited = vec![Vec::new(); nonterminal_count];
    for (index, rule) in rules.iter_mut().enumerate() {
        (rule.useful, rule.sentential) = (false, false);
        if productive[index] || keeps_barren && rule.lhs != NontermId::ACCEPT {
            unvisited[rule.lhs.index()].push(index);
        }
    }
    let mut pending = vec![NontermId::ACCEPT];
    while let Some(head) = pending.pop() {
        for index in std::mem::take(&mut unvisited[head.index()]) {
            let rule = &mut rules[index];
            (rule.useful, rule.sentential) = (true, error_free[index]);
            pending.extend(rule.nonterminals());
        }
    }
}
