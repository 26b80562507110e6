//! Moves a mid-rule action to the right, where the parser knows its rule.

use crate::explain::fixes::actions::{Renumbered, refers_to, renumbered};
use crate::explain::fixes::patch::Patch;
use crate::explain::fixes::version::{Site, Version};
use crate::grammar::NontermId;

/// An action is moved past this many symbols at most, unless it goes to the end.
const FURTHEST: usize = 3;

pub(super) fn moves(version: &Version, head: NontermId) -> Vec<Patch> {
    let head = &version.cfg().nonterminals[head];
    let site = head.rules.first().and_then(|&rule| version.site_of(rule));
    let Some(site) = site.filter(|_| head.is_mid_rule_action()) else { return Vec::new() };
    let parts = &site.branch().parts;
    let Some(from) = parts.iter().position(|part| part.symbol == head.span.range()) else {
        return Vec::new();
    };
    // Actions keep their order.
    let targets = (from + 1..parts.len()).take_while(|&to| !parts[to].is_action);
    let targets = targets.filter(|&to| to - from <= FURTHEST || to + 1 == parts.len());
    targets.filter_map(|to| moved(version, site, from, to)).collect()
}

/// The action at `from` goes behind the part at `to`. At the end, it joins the final action.
fn moved(version: &Version, site: Site, from: usize, to: usize) -> Option<Patch> {
    let written = site.branch();
    let (action, after) = (&written.parts[from], version.at(&written.parts[to].symbol));
    let (code, is_last) = (version.at(&action.range), to + 1 == written.parts.len());
    if is_last && (refers_to(code, "$") || action.range != action.symbol) {
        return None;
    }
    let described = version.describe(site);
    let mut patch = Patch::new(match is_last {
        true => format!("remove the mid-rule action of `{described}`, and run its code at the end"),
        false => format!("move the mid-rule action of `{described}` behind {after}"),
    });
    let renumber = |code| {
        renumbered(code, |number| match number - 1 {
            at if at == from && is_last => Renumbered::Gone,
            at if at == from => Renumbered::To(to + 1),
            at if (from..=to).contains(&at) => Renumbered::To(number - 1),
            _ => Renumbered::To(number),
        })
    };
    patch.delete(version.text(), action.range.clone());
    for later in written.parts[to + 1..].iter().filter(|part| part.is_action) {
        patch.replace(later.symbol.clone(), renumber(version.at(&later.symbol))?);
    }
    match &written.action {
        Some(last) if is_last => {
            patch.replace(last.clone(), format!("{{ {code} {} }}", renumber(version.at(last))?))
        }
        Some(last) => patch.replace(last.clone(), renumber(version.at(last))?),
        None => {}
    }
    if !is_last || written.action.is_none() {
        patch.insert(written.parts[to].range.end, format!(" {code}"));
    }
    let note = format!(
        "check that the action may wait until {after} is read, with any actions inside that"
    );
    patch.by_hand.push((action.range.start, note));
    Some(patch)
}
