//! Changes to the rules after which they derive the same sentences, by construction.

mod covered;
mod dangling;
mod factor;
mod gather;
mod inline;
mod library;
mod lists;
mod loops;
mod mid_rule;
mod operands;
mod spacing;
mod strata;
mod table;

use indexmap::IndexSet;

use super::patch::Patch;
use super::version::{Version, minds_conflicts};
use crate::grammar::NontermId;
use crate::grammar::document::Rule;

/// Only the first so many rules in conflict are looked at. Others get their turn once these are settled.
const RULES_LOOKED_AT: usize = 12;

/// What might lessen the conflicts of `version`, the likeliest first. `text` gives a token's by its name.
pub(super) fn candidates(version: &Version, text: &dyn Fn(&str) -> String) -> Vec<Patch> {
    let patches = if version.syntax().has_precedence {
        local_rewrites(version)
    } else {
        let (mut all, mut local) = (in_place_of_precedence(version, text), local_rewrites(version));
        // To write out one rule that is gathered with others would only be a longer way there.
        let gathered: Vec<String> = all.iter().flat_map(|patch| patch.traded.clone()).collect();
        local.retain(|it| !matches!(&it.traded[..], [only] if gathered.contains(only)));
        all.append(&mut local);
        all.into_iter().filter_map(|patch| patch.within_layouts(version)).collect()
    };
    patches.into_iter().map(|patch| patch.keeping_comments(version)).collect()
}

fn in_place_of_precedence(version: &Version, text: &dyn Fn(&str) -> String) -> Vec<Patch> {
    let sites = version.rules_in_conflict().into_iter().filter_map(|rule| version.site_of(rule));
    let mut names: IndexSet<&str> = sites.map(|site| &*site.rule.name.text).collect();
    names.truncate(RULES_LOOKED_AT);
    let in_conflict = || names.iter().filter_map(|name| version.rule(name));
    // An operator in a rule of its own conflicts there, and not in the rule of its operands.
    let ends = in_conflict()
        .flat_map(|rule| &rule.branches)
        .flat_map(|it| [it.elements.first(), it.elements.last()]);
    let heads: IndexSet<&str> =
        names.iter().copied().chain(ends.flatten().filter_map(|it| it.name())).collect();
    let rules: Vec<&Rule> = heads.iter().filter_map(|name| version.rule(name)).collect();
    let mut patches = dangling::closings(version);
    for rule in rules {
        patches.extend(operands::in_loop(version, rule));
        patches.extend(operands::after_prefix(version, rule));
        let gathered = gather::operators(version, rule);
        // Levels would take an operator that is still in another rule for an operand.
        let needs_levels = gathered.is_none() && !version.syntax().ranks_by_order;
        patches.extend(gathered);
        patches.extend(needs_levels.then(|| strata::levels(version, rule, text)).flatten());
    }
    patches.extend(loops::flattenings(version, &|name| names.contains(name)));
    patches
}

fn local_rewrites(version: &Version) -> Vec<Patch> {
    if let Some(patch) = spacing::spaced_out(version) {
        return vec![patch];
    }
    let (cfg, mut rules) = (version.cfg(), version.rules_in_conflict());
    rules.truncate(RULES_LOOKED_AT);
    let mut heads: IndexSet<NontermId> = rules.iter().map(|&rule| cfg.rules[rule].lhs).collect();
    let mut patches = Vec::from_iter(table::stronger(version));
    patches.extend(covered::deletions(version, &rules));
    for &head in &heads {
        patches.extend(mid_rule::moves(version, head));
        patches.extend(library::replacements(version, head));
        if minds_conflicts(cfg) {
            patches.extend(lists::rewrites(version, head));
        }
        patches.extend(factor::twins(version, head, &heads));
    }
    patches.extend(factor::prefixes(version, &rules));
    // A rule such as `e op e` needs what stands in it written out.
    heads.extend(rules.iter().flat_map(|&rule| cfg.rules[rule].nonterminals()));
    patches.extend(heads.iter().flat_map(|&head| inline::rewrites(version, head)));
    patches
}
