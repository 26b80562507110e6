//! Deletes an alternative whose sentences the other rules derive too.

use indexmap::{IndexMap, IndexSet};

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
        .map(|site| (site.alternative().opener.start, site))
        .collect();
    sites.into_values().take(MOST_SITES).filter_map(|site| deletion(version, site)).collect()
}

fn deletion(version: &Version, site: Site) -> Option<Patch> {
    let (cfg, name) = (version.cfg(), version.at(&site.rule.name));
    let is_own = |rule: RuleId| {
        let rule = &cfg.rules[rule];
        site.alternative().holds(rule.span.start as usize)
            && cfg.nonterminals[rule.lhs].span.range().start <= site.rule.name.start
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
    let mut deriver = Deriver::new(cfg, |rule| !own.contains(&rule), STEPS);
    let mut is_covered = |&rule: &RuleId| {
        covers(
            cfg,
            &mut deriver,
            Symbol::Nonterm(cfg.rules[rule].lhs),
            &cfg.rules[rule].rhs,
            UNFOLDINGS,
        )
    };
    if !own.iter().all(&mut is_covered) {
        return None;
    }
    let described = version.describe(site);
    let mut patch = Patch::new(format!("delete `{described}`, which other rules cover"));
    patch.delete_alternative(version, site);
    patch.traded = descendants(cfg, cfg.rules[own[0]].lhs);
    let symbols = version.symbols(site);
    for &symbol in symbols.iter().collect::<IndexSet<_>>() {
        let uses = symbols.iter().filter(|&&it| it == symbol).count();
        if symbol != name && version.mentions(symbol) == uses && !version.is_start(symbol) {
            patch.delete_rule(version, symbol);
        }
    }
    if site.alternative().action.is_some() {
        let note = format!(
            "the action of `{described}` is gone; those of the rules that cover it run instead"
        );
        patch.by_hand.push((site.rule.name.start, note));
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
                    && cfg.useful_rules(inner).all(|rule| {
                        let unfolded =
                            [&form[..at], &cfg.rules[rule].rhs, &form[at + 1..]].concat();
                        covers(cfg, deriver, head, &unfolded, unfoldings - 1)
                    })
            })
}

/// The names of `head` and of all that its trees may hold.
fn descendants(cfg: &Cfg, head: NontermId) -> Vec<String> {
    let (mut found, mut pending) = (IndexSet::from([head]), vec![head]);
    while let Some(head) = pending.pop() {
        let inner = cfg.useful_rules(head).flat_map(|rule| cfg.rules[rule].nonterminals());
        pending.extend(inner.filter(|&inner| found.insert(inner)));
    }
    found.into_iter().map(|head| cfg.nonterminals[head].name.clone()).collect()
}
