//! Says once what several alternatives or rules say alike, so that the parser need not choose.

use indexmap::{IndexMap, IndexSet};

use super::inline::is_plain;
use crate::explain::fixes::actions::{
    Renumbered, reaches_further, refers_to, renumbered, set_aside,
};
use crate::explain::fixes::patch::Patch;
use crate::explain::fixes::version::{Site, Version};
use crate::grammar::{NontermId, RuleId};

/// Uses an earlier one of `heads` for `head`, if the two have the same alternatives.
pub(super) fn twins(
    version: &Version,
    head: NontermId,
    heads: &IndexSet<NontermId>,
) -> Option<Patch> {
    let name = version.written_name(head).filter(|name| !version.is_start(name))?;
    // Each alternative's symbols, with `None` for the rule itself, and its action.
    let alternatives = |name: &str| {
        let alternative = |site: Site| {
            let symbols = version.symbols(site).into_iter();
            let symbols: Vec<_> = symbols.map(|it| Some(it).filter(|&it| it != name)).collect();
            (symbols, site.branch().action.as_ref().map(|action| version.at(action)))
        };
        let mut all: Vec<_> = version.definition(name).into_iter().map(alternative).collect();
        all.sort();
        all
    };
    let bodies = |name| alternatives(name).into_iter().map(|it| it.0).collect::<Vec<_>>();
    let mut actions = version.sites().flat_map(|site| version.actions(site));
    let earlier = heads.iter().take_while(|&&other| other != head);
    let twin = earlier
        .filter_map(|&other| version.written_name(other))
        .find(|twin| bodies(twin) == bodies(name))?;
    if actions.any(|action| refers_to(version.at(action), name))
        || version
            .definition(name)
            .into_iter()
            .any(|site| !site.branch().attributes.is_empty() || !is_plain(site.rule))
    {
        return None;
    }
    let mut patch =
        Patch::new(format!("use `{twin}` for `{name}`, which has the same alternatives"));
    for (site, range) in version.uses(name) {
        if version.name_of(site.rule) != name {
            patch.replace(range, twin);
        }
    }
    if alternatives(name) == alternatives(twin)
        && version.declared_type(name) == version.declared_type(twin)
    {
        patch.delete_rule(version, name);
    } else {
        let why = format!("are kept in a comment; those of `{twin}` run instead");
        patch.retire_rule(version, name, &why);
        if patch.by_hand.is_empty() {
            let note = format!("check that the actions of `{twin}` may run for `{name}` too");
            patch.by_hand.push((version.definition(twin)[0].rule.name.span.range().start, note));
        }
    }
    patch.traded.extend(heads.iter().map(|&head| version.cfg().nonterminals[head].name.clone()));
    Some(patch)
}

/// Factors out what each alternative in conflict has in common with others of its rule.
pub(super) fn prefixes(version: &Version, in_conflict: &IndexSet<RuleId>) -> Vec<Patch> {
    let sites = in_conflict.iter().filter_map(|&rule| version.site_of(rule));
    let patches = sites.filter_map(|site| factored(version, site));
    let distinct: IndexMap<String, Patch> =
        patches.map(|patch| (patch.summary.clone(), patch)).collect();
    distinct.into_values().collect()
}

fn factored(version: &Version, site: Site) -> Option<Patch> {
    let (rule, own) = (site.rule, version.symbols(site));
    let shared =
        |other: Site| own.iter().zip(version.symbols(other)).take_while(|(a, b)| *a == b).count();
    let siblings = (0..rule.branches.len()).map(|index| Site { rule, index });
    let length = siblings.clone().filter(|other| other.index != site.index).map(shared).max()?;
    // An LR parser reads equal symbols together by itself. Equal actions are distinct symbols to it.
    if !rule.parameters.is_empty()
        || !site.branch().parts[..length].iter().any(|part| part.is_action)
    {
        return None;
    }
    let group: Vec<Site> = siblings.filter(|&other| shared(other) >= length).collect();
    let head = version.name_of(rule);
    let tail = version.unused_name(&format!("{head}_rest"));
    let mut patch = Patch::new(format!(
        "factor the common start of {} alternatives of `{head}` out, before `{tail}`",
        group.len()
    ));
    let mut is_by_hand = false;
    let tails = group
        .iter()
        .map(|&site| tail_of(version, site, length, &mut is_by_hand))
        .collect::<Option<Vec<_>>>()?;
    let first = group[0].branch();
    patch.replace(first.parts[length - 1].range.end..first.span.range().end, format!(" {tail}"));
    group[1..].iter().for_each(|&site| patch.delete_alternative(version, site));
    patch.add_rule(version, site, &tail, &tails);
    if is_by_hand {
        patch.by_hand.push((first.span.range().start, format!("give `{tail}` a type and its actions, which are kept in comments, and pass its value on")));
    }
    Some(patch)
}

/// What follows the first `length` parts of an alternative.
fn tail_of(version: &Version, site: Site, length: usize, is_by_hand: &mut bool) -> Option<String> {
    let (written, syntax) = (site.branch(), version.syntax());
    let mut adapted = |code: &str| {
        let shift = |number: usize| {
            if number > length { Renumbered::To(number - length) } else { Renumbered::Gone }
        };
        let code_alone =
            renumbered(code, shift).filter(|_| !refers_to(code, "$") && !reaches_further(code));
        *is_by_hand |= code_alone.is_none();
        code_alone.unwrap_or_else(|| set_aside(syntax, &[code]))
    };
    let parts = written.parts[length..].iter();
    let mut words: Vec<String> = parts
        .map(|part| {
            if part.is_action {
                adapted(version.at(&part.symbol))
            } else {
                version.at(&part.range).to_owned()
            }
        })
        .collect();
    if words.is_empty() {
        words.push(syntax.empty.to_owned());
    }
    words.extend(written.action.as_ref().map(|action| adapted(version.at(action))));
    (written.precedence_mark.is_none() && written.attributes.is_empty()).then(|| words.join(" "))
}
