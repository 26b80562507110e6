//! Deletes an alternative whose sentences the other rules derive too.

use indexmap::{IndexMap, IndexSet};

use crate::explain::fixes::liveness::{Runs, rule_runs};
use crate::explain::fixes::patch::Patch;
use crate::explain::fixes::safety::Deriver;
use crate::explain::fixes::version::{Site, Version};
use crate::grammar::{Cfg, NontermId, RuleId, Symbol};

/// The users of a rule in conflict are looked at too, up to this many alternatives in all.
const MOST_SITES: usize = 32;

/// How many times in a row a symbol is replaced by each of its alternatives.
const UNFOLDINGS: usize = 3;

/// The steps that showing one alternative covered may take.
const STEPS: u64 = 20_000;

pub(super) fn deletions(version: &Version, in_conflict: &IndexSet<RuleId>) -> Vec<Patch> {
    let cfg = version.cfg();
    let heads: IndexSet<_> = in_conflict.iter().map(|&rule| cfg.rules[rule].lhs).collect();
    let is_near = |&rule: &RuleId| {
        heads.contains(&cfg.rules[rule].lhs)
            || cfg.rules[rule].nonterminals().any(|it| heads.contains(&it))
    };
    let suspects = in_conflict.iter().copied().chain(cfg.rule_ids().filter(is_near));
    let sites: IndexMap<usize, Site> = suspects
        .filter_map(|rule| version.site_of(rule))
        .map(|site| (site.branch().range.start, site))
        .collect();
    let runs = rule_runs(version);
    sites.into_values().take(MOST_SITES).filter_map(|it| deletion(version, it, &runs)).collect()
}

/// `runs` tells who reduces by each rule of `version`.
fn deletion(version: &Version, site: Site, runs: &[Runs]) -> Option<Patch> {
    let (cfg, name) = (version.cfg(), version.name_of(site.rule));
    let is_own = |rule: RuleId| {
        let rule = &cfg.rules[rule];
        rule.span.source == 0
            && site.branch().holds(rule.span.start as usize)
            && cfg.nonterminals[rule.lhs].span.range().start <= site.rule.name.span.range().start
    };
    let own: Vec<RuleId> = cfg.rule_ids().filter(|&rule| is_own(rule)).collect();
    let is_plain = |&rule: &RuleId| {
        cfg.rules[rule].sentential && version.written_name(cfg.rules[rule].lhs) == Some(name)
    };
    if own.is_empty()
        || !own.iter().all(is_plain)
        || !version.stands_alone(site)
        || version.definition(name).len() < 2
    {
        return None;
    }
    let head = cfg.rules[own[0]].lhs;
    // Alternatives that share an automaton have productions in common.
    if cfg.useful_rules(head).any(|rule| cfg.rules[rule].spliced.is_some_and(|at| at > 0)) {
        return None;
    }
    let deriver = || Deriver::new(cfg, |rule| !own.contains(&rule), STEPS);
    let are_covered =
        |deriver: &mut Deriver, outer: NontermId, before: &[Symbol], after: &[Symbol]| {
            own.iter().all(|&rule| {
                let form = [before, &cfg.rules[rule].rhs, after].concat();
                covers(cfg, deriver, Symbol::Nonterm(outer), &form, UNFOLDINGS)
            })
        };
    // If its own head does not cover it, each rule that uses the head may. The head then derives
    // less, so nothing else must depend on it.
    let mut roots = vec![head];
    if !are_covered(&mut deriver(), head, &[], &[]) {
        if version.is_start(name) || cfg.nonterminals[head].restricts {
            return None;
        }
        let mut deriver = deriver();
        for user in &cfg.rules {
            for at in (0..user.rhs.len()).filter(|&at| user.rhs[at] == Symbol::Nonterm(head)) {
                if !are_covered(&mut deriver, user.lhs, &user.rhs[..at], &user.rhs[at + 1..]) {
                    return None;
                }
                roots.push(user.lhs);
            }
        }
    }
    let described = version.describe(site);
    let mut patch = Patch::new(format!("delete `{described}`, which other rules cover"));
    let why = "no longer runs, and is kept in a comment; the rules that cover it take over";
    patch.retire_alternative(version, site, why);
    patch.traded = descendants(cfg, roots);
    if own.iter().any(|rule| runs[rule.index()] == Runs::ByDefault) {
        patch.dropped.push(format!("`{described}`"));
    }
    let symbols = version.symbols(site);
    for &symbol in symbols.iter().collect::<IndexSet<_>>() {
        let uses = symbols.iter().filter(|&&it| it == symbol).count();
        if symbol != name && version.mentions(symbol) == uses && !version.is_start(symbol) {
            patch.retire_rule(version, symbol, "no longer run, and are kept in a comment");
        }
    }
    Some(patch)
}

/// Whether `head` derives `form`, or else all that one of its symbols can become.
fn covers(
    cfg: &Cfg,
    deriver: &mut Deriver,
    head: Symbol,
    form: &[Symbol],
    unfoldings: usize,
) -> bool {
    deriver.derives(&[head], form, 0, None)
        || unfoldings > 0
            && (0..form.len()).any(|at| {
                let Symbol::Nonterm(inner) = form[at] else { return false };
                !deriver.is_spent()
                    && cfg.nonterminals[inner].not_before.is_empty()
                    && cfg.useful_rules(inner).all(|rule| {
                        let unfolded =
                            [&form[..at], &cfg.rules[rule].rhs, &form[at + 1..]].concat();
                        covers(cfg, deriver, head, &unfolded, unfoldings - 1)
                    })
            })
}

/// The names of the `roots` and of all that their trees may hold.
fn descendants(cfg: &Cfg, roots: Vec<NontermId>) -> Vec<String> {
    let (mut found, mut pending) = (IndexSet::<_>::from_iter(roots.clone()), roots);
    while let Some(head) = pending.pop() {
        let inner = cfg.useful_rules(head).flat_map(|rule| cfg.rules[rule].nonterminals());
        pending.extend(inner.filter(|&inner| found.insert(inner)));
    }
    found.into_iter().map(|head| cfg.nonterminals[head].name.clone()).collect()
}
