//! Changes to the rules after which they derive the same sentences, by construction.

mod covered;
mod dangling;
mod factor;
mod inline;
mod library;
mod lists;
mod mid_rule;
mod spacing;
mod table;

use indexmap::IndexSet;

use super::patch::Patch;
use super::version::Version;
use crate::grammar::NontermId;

/// Only the first so many rules in conflict are looked at. Others get their turn once these are settled.
const RULES_LOOKED_AT: usize = 12;

/// What might lessen the conflicts of `version`, the likeliest first.
pub(super) fn candidates(version: &Version) -> Vec<Patch> {
    // The order of rules has a say in the first tree of ANTLR and Lark, which other rewrites would change.
    let patches = if version.syntax().has_precedence {
        local_rewrites(version)
    } else {
        dangling::closings(version)
    };
    patches.into_iter().map(|patch| patch.keeping_comments(version)).collect()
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
        patches.extend(lists::rewrites(version, head));
        patches.extend(factor::twins(version, head, &heads));
    }
    patches.extend(factor::prefixes(version, &rules));
    // A rule such as `e op e` needs what stands in it written out.
    heads.extend(rules.iter().flat_map(|&rule| cfg.rules[rule].nonterminals()));
    patches.extend(heads.iter().flat_map(|&head| inline::rewrites(version, head)));
    patches
}
