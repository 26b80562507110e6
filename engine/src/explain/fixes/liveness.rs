//! Whether the actions of a grammar still run, on the values that they expect, once it is fixed.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::actions::{gist, is_idle, reaches_beneath};
use super::version::{Site, Version};

/// Who reduces by a rule, from the worst case to the best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Runs {
    Never,
    /// Only a parser that takes every action of a conflict.
    InGeneralParser,
    ByDefault,
}

/// For each rule of `version`, who reduces by it. That takes a reduction for each of its non-terminals too.
pub(super) fn rule_runs(version: &Version) -> Vec<Runs> {
    let (cfg, ranks) = (version.cfg(), version.table.reduction_ranks());
    let (mut runs, mut of_heads) =
        (vec![Runs::Never; ranks.len()], vec![Runs::Never; cfg.nonterminals.len()]);
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        // Grammars are mostly written from the top down, so this order takes the fewest rounds.
        for (index, rule) in cfg.rules.iter().enumerate().rev() {
            let own = match ranks[index] {
                None => Runs::Never,
                Some(0) => Runs::ByDefault,
                Some(_) => Runs::InGeneralParser,
            };
            runs[index] = rule.nonterminals().map(|it| of_heads[it.index()]).fold(own, Runs::min);
            if runs[index] > of_heads[rule.lhs.index()] {
                (of_heads[rule.lhs.index()], has_grown) = (runs[index], true);
            }
        }
    }
    runs
}

/// Who reduces by the rules of one version, and who runs its actions.
pub(super) struct Liveness<'v> {
    version: &'v Version,
    rules: Vec<Runs>,
    /// By their [gist].
    actions: FxHashMap<String, Runs>,
}

impl<'v> Liveness<'v> {
    pub(super) fn new(version: &'v Version) -> Self {
        let (rules, mut best) = (rule_runs(version), FxHashMap::default());
        for (_, action, runs) in actions(version, &rules) {
            let known = best.entry(gist(version.at(action))).or_insert(runs);
            *known = runs.max(*known);
        }
        Liveness { version, rules, actions: best }
    }

    /// Where the first action stands that does something.
    pub(super) fn first_action(&self) -> Option<usize> {
        actions(self.version, &self.rules).first().map(|(_, action, _)| action.start)
    }

    /// The rules that yacc's parser reduces by in the `original`, and that are still there but no longer are.
    pub(super) fn rules_starved_since(&self, original: &Liveness) -> Vec<String> {
        let texts = |of: &Liveness, is_reduced: bool| -> Vec<String> {
            let cfg = of.version.cfg();
            let rules =
                cfg.rule_ids().filter(|it| (of.rules[it.index()] == Runs::ByDefault) == is_reduced);
            rules.map(|rule| cfg.rule_text(rule)).collect()
        };
        let mut starved = texts(self, false);
        if !starved.is_empty() {
            let (before, now) = (texts(original, true), texts(self, true));
            starved.retain(|rule| before.contains(rule) && !now.contains(rule));
        }
        starved
    }

    /// The actions that need the user's hand, each as an offset and a note. Where rules `are_rewritten`
    /// since the `original`, other symbols may lie beneath them on the stack.
    pub(super) fn actions_harmed_since(
        &self,
        original: &Liveness,
        are_rewritten: bool,
    ) -> Vec<(usize, String)> {
        let (version, mut notes) = (self.version, Vec::new());
        for (site, action, _) in actions(version, &self.rules) {
            let (code, described) = (version.at(action), || version.describe(site));
            let gist = gist(code);
            if self.actions[&gist] < original.actions.get(&gist).copied().unwrap_or(Runs::ByDefault)
            {
                notes.push((
                    action.start,
                    format!("the action of `{}` no longer runs", described()),
                ));
            } else if are_rewritten && reaches_beneath(code) {
                let note =
                    format!("check the values that `{}` reads from beneath itself", described());
                notes.push((action.start, note));
            }
        }
        notes
    }
}

/// Each action that does something, with who runs it. `rules` tells that of each rule.
fn actions<'v>(version: &'v Version, rules: &[Runs]) -> Vec<(Site<'v>, &'v Range<usize>, Runs)> {
    let all = version.sites().flat_map(|site| version.actions(site).map(move |it| (site, it)));
    let all: Vec<_> = all.filter(|(_, action)| !is_idle(version.at(action))).collect();
    if all.is_empty() {
        return Vec::new();
    }
    let (cfg, mut by_opener) = (version.cfg(), FxHashMap::default());
    for rule in cfg.rule_ids() {
        let is_own = !cfg.nonterminals[cfg.rules[rule].lhs].is_mid_rule_action();
        let Some(site) = version.site_of(rule).filter(|_| is_own) else { continue };
        let runs = rules[rule.index()];
        let known = by_opener.entry(site.branch().opener.start).or_insert(runs);
        *known = runs.max(*known);
    }
    // An alternative with no production of its own is inlined, and runs where it is used.
    let runs = |site: Site| by_opener.get(&site.branch().opener.start).copied();
    all.into_iter().map(|(site, it)| (site, it, runs(site).unwrap_or(Runs::ByDefault))).collect()
}
