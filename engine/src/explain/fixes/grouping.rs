//! How a fixed grammar groups the example of an ambiguity.

use std::collections::BTreeSet;

use super::version::Version;
use crate::explain::conflicts::Example;
use crate::grammar::{Symbol, TermId};
use crate::table::Action;

/// Tokens, from the first to after the last.
type Group = (usize, usize);

/// The text of two readings, with brackets round the group that tells which one `version` takes.
/// `None` if they differ in no group, or it takes both or neither. `there` gives its tokens.
pub(super) fn grouping(
    version: &Version,
    there: &[TermId],
    readings: &[Example],
) -> Option<String> {
    let [one, other] = readings else { return None };
    let tokens: Vec<TermId> = one.tokens.iter().map(|token| there[token.index()]).collect();
    let made = groups_made(version, &tokens)?;
    let spans = one.tree.token_ranges();
    let [one_has, other_has] = [one, other].map(|reading| reading.tree.token_groups());
    let telling = one_has.symmetric_difference(&other_has).filter(|(from, to)| to - from > 1);
    let &(from, to) =
        telling.filter(|group| made.contains(group)).max_by_key(|(from, to)| to - from)?;
    let (start, end) = (spans.get(from)?.start, spans.get(to - 1)?.end);
    Some(format!("{}[{}]{}", &one.text[..start], &one.text[start..end], &one.text[end..]))
}

/// The tokens of every node, if the table parses `tokens` with no choice.
fn groups_made(version: &Version, tokens: &[TermId]) -> Option<BTreeSet<Group>> {
    let (cfg, table) = (version.cfg(), &version.table);
    let (mut stack, mut read, mut groups) = (vec![(table.initial(), 0)], 0, BTreeSet::new());
    // Precedence can leave a table that reduces for ever.
    for _ in 0..(tokens.len() + 1) * table.state_count() {
        let token = tokens.get(read).copied().unwrap_or(TermId::END);
        match *table.actions(stack.last()?.0, token) {
            [Action::Accept] => return Some(groups),
            [Action::Shift(target)] => {
                read += usize::from(token != TermId::END);
                stack.push((target, read));
            }
            [Action::Reduce(rule)] => {
                stack.truncate(stack.len() - cfg.rules[rule].rhs.len());
                let &(under, from) = stack.last()?;
                groups.insert((from, read));
                stack.push((table.transition(under, Symbol::Nonterm(cfg.rules[rule].lhs))?, read));
            }
            _ => break,
        }
    }
    None
}
