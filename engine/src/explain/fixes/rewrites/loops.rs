//! Makes one list of a list of lists. Two lists in a row are one, so the outer list need never hold two.

use crate::explain::fixes::layout::Layout;
use crate::explain::fixes::patch::Patch;
use crate::explain::fixes::version::{Site, Version};
use crate::grammar::document::{Element, Rule};
use crate::grammar::ebnf::Form;

/// `is_wanted` tells which rules, by their names, take part in a conflict.
pub(super) fn flattenings(version: &Version, is_wanted: &dyn Fn(&str) -> bool) -> Vec<Patch> {
    let mut patches = Vec::new();
    for rule in version.rules() {
        let mut is_near = is_wanted(&rule.name.text);
        rule.each_item(&mut |_, span| {
            is_near |= span.source == 0 && is_wanted(version.at(&span.range()))
        });
        if !is_near || Layout::of(version, rule).is_none() {
            continue;
        }
        for outer in rule.branches.iter().flat_map(|branch| &branch.elements) {
            outer.walk(&mut |element| patches.extend(flattened(version, rule, element)));
        }
        patches.extend(without_recursion(version, rule));
    }
    patches
}

/// If `element` is a list, whether that may be empty.
fn list(version: &Version, element: &Element) -> Option<bool> {
    let as_loop = |element: &Element| match element.form {
        Form::Repeat { min: min @ 0..=1, max: None, .. } => Some(min == 0),
        _ => None,
    };
    let Some(name) = element.name() else { return as_loop(element) };
    let rule = version.rule(name)?;
    let [only] = &rule.branches[..] else { return recursive_list(rule).map(|it| it.may_be_empty) };
    match &only.elements[..] {
        [whole] => as_loop(whole),
        [first, more] if as_loop(more)? && more.parts() == std::slice::from_ref(first) => {
            Some(false)
        }
        _ => None,
    }
}

struct Recursive<'v> {
    longer: Site<'v>,
    item: &'v [Element],
    may_be_empty: bool,
}

/// A rule of two alternatives: an item or nothing, and itself with one more.
fn recursive_list(rule: &Rule) -> Option<Recursive<'_>> {
    let [one, other] = &rule.branches[..] else { return None };
    let index = usize::from(one.elements.len() < other.elements.len());
    let shortest = &rule.branches[1 - index].elements;
    let item = match &rule.branches[index].elements[..] {
        [own, item @ ..] | [item @ .., own] if own.name() == Some(&rule.name.text) => item,
        _ => return None,
    };
    let may_be_empty = shortest.iter().all(|it| it.form == Form::Sequence(Vec::new()));
    (may_be_empty || shortest == item).then_some(Recursive {
        longer: Site { rule, index },
        item,
        may_be_empty,
    })
}

/// `(list | other)*` becomes `list? (other list?)*`, so each list takes all that it can.
fn flattened(version: &Version, rule: &Rule, outer: &Element) -> Option<Patch> {
    let Form::Repeat { ref body, min: min @ 0..=1, max: None } = outer.form else { return None };
    let mut others: Vec<&Element> = match &body.form {
        Form::Choice(choices) => choices.iter().collect(),
        _ => vec![body],
    };
    // ANTLR's reader puts an empty word after a group of one.
    let sole = |it: &'_ Element| -> Option<(bool, std::ops::Range<usize>)> {
        let it = match it.parts() {
            [only, Element { form: Form::Sequence(none), .. }]
                if none.is_empty() && matches!(it.form, Form::Sequence(_)) =>
            {
                only
            }
            _ => it,
        };
        Some((list(version, it)?, it.span.range()))
    };
    let (at, (may_be_empty, range)) =
        others.iter().enumerate().find_map(|(at, it)| Some((at, sole(it)?)))?;
    others.remove(at);
    let (whole, inner) = (version.at(&outer.span.range()), version.at(&range));
    let others: Vec<&str> = others.iter().map(|it| version.at(&it.span.range())).collect();
    // A label or code between them would be lost.
    let words = |text: &str| text.chars().filter(|c| c.is_alphabetic()).count();
    if words(whole) != words(inner) + others.iter().copied().map(words).sum::<usize>() {
        return None;
    }
    let is_postfix = !whole.starts_with('{') && whole.ends_with(['*', '+']);
    let optional = match inner.strip_suffix('+') {
        _ if may_be_empty => inner.to_owned(),
        Some(item) => format!("{item}*"),
        None if is_postfix => format!("{inner}?"),
        None => format!("[{inner}]"),
    };
    let (then, bar) = (version.between_parts(), format!(" {} ", version.syntax().bar));
    let other = match &others[..] {
        [only] if !only.contains(version.syntax().bar) => (*only).to_owned(),
        all => format!("({})", all.join(&bar)),
    };
    let (round, is_star) = (format!("{other}{then}{optional}"), min == 0 || may_be_empty);
    let rounds = match (is_postfix, whole.starts_with('{'), is_star) {
        (true, _, true) => format!("({round})*"),
        (true, _, false) => format!("({round})+"),
        (_, true, true) => format!("{{{round}}}"),
        (_, true, false) => format!("{round}{then}{{{round}}}"),
        (_, _, true) => format!("*({round})"),
        (_, _, false) => format!("1*({round})"),
    };
    let text = match (others.is_empty(), is_star) {
        (true, true) => optional,
        (true, false) => inner.to_owned(),
        (false, true) => format!("{optional}{then}{rounds}"),
        (false, false) => format!("({inner}{bar}{optional}{then}{rounds})"),
    };
    let head = version.name_of(rule);
    let mut patch =
        Patch::new(format!("let no `{inner}` follow another in `{head}`, as two are one"));
    patch.replace(outer.span.range(), text);
    Some(patch)
}

/// `all : all list | list` needs no recursion.
fn without_recursion(version: &Version, rule: &Rule) -> Option<Patch> {
    let Recursive { longer, item: [item], may_be_empty } = recursive_list(rule)? else {
        return None;
    };
    let (inner, head) = (version.at(&item.span.range()), version.name_of(rule));
    let mut patch =
        Patch::new(format!("let no `{inner}` follow another in `{head}`, as two are one"));
    match (list(version, item)?, may_be_empty) {
        (false, true) => patch.replace(longer.branch().span.range(), inner),
        (true, true) => {
            patch.replace(longer.branch().span.range(), inner);
            patch.delete_alternative(version, Site { rule, index: 1 - longer.index });
        }
        (_, false) => patch.delete_alternative(version, longer),
    }
    Some(patch)
}
