//! The names that Lark makes up for literals. They settle the last tie in its lexer.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::modules::Module;
use super::uses::{Use, uses};
use crate::grammar::document::Item;

/// The name of each literal in a rule, unless it `is_named` already.
pub(super) fn of_literals(
    module: &Module,
    is_named: impl Fn(&Item) -> bool,
) -> FxHashMap<&Item, String> {
    let mut taken: FxHashSet<String> = module.definitions.keys().cloned().collect();
    let (mut names, mut serial) = (FxHashMap::default(), 0..);
    for rule in module.definitions.values().filter(|it| !it.is_lexical) {
        let mut literals = uses(rule);
        literals
            .retain(|it| !matches!(it.item, Item::Name(_) | Item::Call(..)) && !is_named(it.item));
        literals.sort_by_key(|it| Reverse(module.depths.get(&it.span)));
        for Use { item, .. } in literals {
            names.entry(item).or_insert_with(|| {
                let own = if let Item::Literal { text, .. } = item { own_name(text) } else { None };
                own.filter(|name| taken.insert(name.clone()))
                    .unwrap_or_else(|| format!("__ANON_{}", serial.next().unwrap_or(0)))
            });
        }
    }
    names
}

/// Lark has a word for each mark. Here a mark stands for its word, which seldom decides anything.
fn own_name(text: &str) -> Option<String> {
    let is_word = !text.starts_with(char::is_numeric)
        && text.chars().all(|c| c.is_alphanumeric() || c == '_');
    let is_mark = text == "\r\n"
        || text.parse().is_ok_and(|c: char| c.is_ascii_punctuation() || " \t\n".contains(c));
    (is_word || is_mark).then(|| text.to_uppercase())
}
