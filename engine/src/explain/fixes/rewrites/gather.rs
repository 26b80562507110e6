//! Moves operators from rules of their own into the rule of their operands, where they can be ranked.

use indexmap::IndexMap;

use crate::explain::fixes::layout::{Layout, kept_label};
use crate::explain::fixes::patch::Patch;
use crate::explain::fixes::version::{Site, Version};
use crate::grammar::document::{Branch, Rule};

/// How many rules may lie between an operator and the rule of its operands.
const DEEPEST: usize = 3;

pub(super) fn operators(version: &Version, rule: &Rule) -> Option<Patch> {
    let (mut patch, mut moved) = (Patch::default(), IndexMap::<&str, usize>::new());
    for (index, branch) in rule.branches.iter().enumerate() {
        let mut rules = Vec::new();
        let Some(inner) = alternatives(version, rule, branch, DEEPEST, &mut rules) else {
            continue;
        };
        // All alternatives of ANTLR's rule have a class or none has, and no two rules share one.
        let class = branch.class.as_ref().map(|_| branch.span.range().end..branch.range.end);
        let text = |&(owner, own): &(&Rule, &Branch)| {
            let after = match &class {
                Some(_) if own.class.is_some() && version.mentions(version.name_of(owner)) == 1 => {
                    return version.at(&own.range).to_owned();
                }
                Some(class) => version.at(class).to_owned(),
                None if branch.label.is_some() => kept_label(version, rule, branch),
                None => kept_label(version, owner, own),
            };
            format!("{}{after}", version.at(&own.span.range()))
        };
        let texts: Vec<String> = inner.iter().map(text).collect();
        patch.replace_alternative(version, Site { rule, index }, &texts);
        rules.into_iter().for_each(|name| *moved.entry(name).or_default() += 1);
    }
    // A rule that stays may use those inside it.
    let all_go =
        moved.iter().all(|(name, &uses)| version.mentions(name) == uses && !version.is_start(name));
    let is_direct = |name: &str| version.uses(name).iter().all(|it| std::ptr::eq(it.0.rule, rule));
    for (name, &uses) in &moved {
        if all_go || version.mentions(name) == uses && is_direct(name) && !version.is_start(name) {
            patch.delete_rule(version, name);
        }
    }
    patch.traded.extend(moved.keys().map(|&name| name.to_owned()));
    let names: Vec<String> = moved.keys().map(|name| format!("`{name}`")).collect();
    let (names, head) = (names.join(", "), version.name_of(rule));
    patch.summary = format!("move the operators of {names} into `{head}`");
    (!moved.is_empty()).then_some(patch)
}

/// What `branch` stands for, if it is just a rule that leads to an operator on `head`. The names of
/// the rules on the way are added to `rules`.
fn alternatives<'v>(
    version: &'v Version,
    head: &Rule,
    branch: &Branch,
    depth: usize,
    rules: &mut Vec<&'v str>,
) -> Option<Vec<(&'v Rule, &'v Branch)>> {
    let ([only], [part]) = (&branch.elements[..], &branch.parts[..]) else { return None };
    let rule = version.rule(only.name()?).filter(|it| !std::ptr::eq(*it, head))?;
    if part.symbol != branch.span.range() || rule.keeps_tokens != head.keeps_tokens {
        return None;
    }
    let (depth, known) = (depth.checked_sub(1)?, rules.len());
    Layout::of(version, rule)?;
    rules.push(version.name_of(rule));
    let (mut all, mut has_operator) = (Vec::new(), false);
    for own in &rule.branches {
        let inner = alternatives(version, head, own, depth, rules);
        has_operator |= inner.is_some()
            || matches!(&own.elements[..], [first, .., last]
                if [first, last].iter().any(|it| it.name() == Some(&head.name.text)));
        all.extend(inner.unwrap_or_else(|| vec![(rule, own)]));
    }
    if !has_operator {
        rules.truncate(known);
    }
    has_operator.then_some(all)
}
