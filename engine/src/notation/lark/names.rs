//! The names that Lark makes up for literals. They settle the last tie in its lexer.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::modules::Module;
use crate::grammar::document::{Element, Item};
use crate::grammar::ebnf::Form;

/// The name of each literal in a rule, unless it `is_named` already.
pub(super) fn of_literals<'a>(
    module: &'a Module,
    is_named: impl Fn(&Item) -> bool,
) -> FxHashMap<&'a Item, String> {
    let mut taken: FxHashSet<String> = module.definitions.keys().cloned().collect();
    let (mut names, mut serial) = (FxHashMap::default(), 0..);
    for rule in module.definitions.values().filter(|it| !it.is_lexical) {
        let mut literals = Vec::new();
        for element in rule.branches.iter().flat_map(|branch| &branch.elements) {
            collect(element, &mut literals);
        }
        literals.sort_by_key(|(_, it)| Reverse(module.depths.get(&it.span)));
        for (item, _) in literals.into_iter().filter(|it| !is_named(it.0)) {
            names.entry(item).or_insert_with(|| {
                let own = if let Item::Literal { text, .. } = item { own_name(text) } else { None };
                own.filter(|name| taken.insert(name.clone()))
                    .unwrap_or_else(|| format!("__ANON_{}", serial.next().unwrap_or(0)))
            });
        }
    }
    names
}

fn collect<'a>(element: &'a Element, literals: &mut Vec<(&'a Item, &'a Element)>) {
    match &element.form {
        Form::Leaf(Item::Name(_)) => {}
        Form::Leaf(Item::Call(_, all)) => all.iter().for_each(|it| collect(it, literals)),
        Form::Leaf(item) => literals.push((item, element)),
        _ => element.parts().iter().for_each(|it| collect(it, literals)),
    }
}

/// Lark has a word for each mark. Here a mark stands for its word, which seldom decides anything.
fn own_name(text: &str) -> Option<String> {
    let is_word =
        !text.starts_with(char::is_numeric) && text.chars().all(|c| c.is_alphanumeric() || c == '_');
    let is_mark = text == "\r\n"
        || text.parse().is_ok_and(|c: char| c.is_ascii_punctuation() || " \t\n".contains(c));
    (is_word || is_mark).then(|| text.to_uppercase())
}
