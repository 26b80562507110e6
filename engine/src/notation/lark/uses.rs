//! What rules mention, as they are written.

use rustc_hash::FxHashSet;

use super::modules::Module;
use crate::grammar::document::{Element, Item, Rule};
use crate::grammar::ebnf::Form;
use crate::source::Span;

pub(super) struct Use<'a> {
    pub(super) item: &'a Item,
    pub(super) span: Span,
    is_in_loop: bool,
}

pub(super) fn uses(rule: &Rule) -> Vec<Use<'_>> {
    let mut all = Vec::new();
    for element in rule.branches.iter().flat_map(|branch| &branch.elements) {
        collect(element, false, &mut all);
    }
    all
}

fn collect<'a>(element: &'a Element, is_in_loop: bool, all: &mut Vec<Use<'a>>) {
    let parts = match &element.form {
        Form::Leaf(item) => {
            all.push(Use { item, span: element.span, is_in_loop });
            if let Item::Call(_, arguments) = item { &arguments[..] } else { &[] }
        }
        _ => element.parts(),
    };
    let is_in_loop = is_in_loop || matches!(element.form, Form::Repeat { max: None, .. });
    parts.iter().for_each(|part| collect(part, is_in_loop, all));
}

/// The terminals of rules that Lark keeps even if the start does not lead to them, since it drops a rule
/// only when no other mentions it. A loop is such another rule.
pub(super) fn in_unused_rules(module: &Module) -> Vec<Use<'_>> {
    let rules = module.definitions.values().filter(|it| !it.is_lexical && it.parameters.is_empty());
    let mut kept: Vec<(&String, Vec<Use>)> = rules.map(|it| (&it.name.text, uses(it))).collect();
    loop {
        let (count, mut mentioned) = (kept.len(), FxHashSet::default());
        for (own, uses) in &kept {
            mentioned.extend(uses.iter().filter_map(|it| match it.item {
                Item::Name(name) if it.is_in_loop || name != *own => Some(name),
                _ => None,
            }));
        }
        kept.retain(|(name, _)| mentioned.contains(name));
        if kept.len() == count {
            break;
        }
    }
    let is_terminal = |it: &Use| match it.item {
        Item::Name(name) => module.definitions.get(name).is_some_and(|it| it.is_lexical),
        item => !matches!(item, Item::Call(..)),
    };
    kept.into_iter().flat_map(|(_, uses)| uses).filter(is_terminal).collect()
}
