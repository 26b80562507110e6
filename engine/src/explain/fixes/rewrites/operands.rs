//! Narrows an operand that is a whole expression, where the rules around it take the rest of that anyway.
//!
//! Such rules derive `operand (operator operand)*`. An expression at the end of an operand is more of
//! the same, so its first operand will do.

use crate::explain::fixes::patch::Patch;
use crate::explain::fixes::version::Version;
use crate::grammar::document::{Element, Rule};
use crate::grammar::ebnf::Form;

/// More levels than this are not followed.
const MOST_LEVELS: usize = 24;

/// The last operand of each round of the loop in `sum : term ("+" term)*`.
fn operands_of_loop(rule: &Rule) -> Option<Vec<&Element>> {
    let [only] = &rule.branches[..] else { return None };
    let [_, Element { form: Form::Repeat { body, min: 0, max: None }, .. }] = &only.elements[..]
    else {
        return None;
    };
    let rounds =
        if let Form::Choice(all) = &body.form { all } else { std::slice::from_ref(&**body) };
    rounds
        .iter()
        .map(|it| it.parts().last().filter(|_| matches!(it.form, Form::Sequence(_))))
        .collect()
}

/// `sum : term ("+" sum)*` gets a `term` there.
pub(super) fn in_loop(version: &Version, rule: &Rule) -> Option<Patch> {
    let operands = operands_of_loop(rule)?;
    let (head, operand) = (version.name_of(rule), version.at(&rule.branches[0].parts[0].symbol));
    let mut patch = Patch::new(format!("use `{operand}` for `{head}` in the loop of `{head}`"));
    for own in operands.into_iter().filter(|it| it.name() == Some(&rule.name.text)) {
        patch.replace(own.span.range(), operand);
    }
    (!patch.edits.is_empty()).then_some(patch)
}

/// Below the levels of `top`, `factor : "-" top` gets a `factor` there.
pub(super) fn after_prefix(version: &Version, top: &Rule) -> Option<Patch> {
    let (mut lowest, mut own_uses) = (top, 0);
    for _ in 0..MOST_LEVELS {
        let Some((next, [own, of_next])) = level(version, lowest) else { break };
        // Elsewhere, a lower level has no rules around it that take the rest.
        let name = version.name_of(lowest);
        if !std::ptr::eq(lowest, top)
            && (version.mentions(name) != own_uses + own || version.is_start(name))
        {
            return None;
        }
        (lowest, own_uses) = (next, of_next);
    }
    let [head, name] = [top, lowest].map(|it| version.name_of(it));
    let mut patch = Patch::new(format!("use `{name}` for the `{head}` that ends a `{name}`"));
    for branch in lowest.branches.iter().filter(|it| it.elements.len() > 1) {
        let last = branch.elements.last()?;
        own_uses += usize::from(last.name() == Some(&lowest.name.text));
        if last.name() == Some(&top.name.text) {
            patch.replace(last.span.range(), name);
        }
    }
    let is_private = head != name && version.mentions(name) == own_uses && !version.is_start(name);
    (is_private && !patch.edits.is_empty()).then_some(patch)
}

/// If `rule` is one rule between operators, in any number: that rule, and how many of the operands
/// are `rule` itself and how many that one.
fn level<'v>(version: &'v Version, rule: &Rule) -> Option<(&'v Rule, [usize; 2])> {
    let own = &*rule.name.text;
    if let Some(operands) = operands_of_loop(rule) {
        let next = rule.branches[0].elements[0].name()?;
        let counts =
            operands.iter().all(|it| it.name() == Some(next)).then_some([0, operands.len() + 1]);
        return version.rule(next).zip(counts);
    }
    let (units, others): (Vec<_>, Vec<_>) =
        rule.branches.iter().partition(|it| it.elements.len() == 1);
    let [unit] = units[..] else { return None };
    let next = unit.elements[0].name()?;
    let recur_alike = [[own, next], [next, own]].into_iter().any(|ends| {
        others.iter().all(|it| {
            [it.elements.first(), it.elements.last()].map(|it| it?.name()) == ends.map(Some)
        })
    });
    version.rule(next).zip(recur_alike.then_some([others.len(), others.len() + 1]))
}
