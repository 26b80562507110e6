//! The names, labels and commands that ANTLR refuses.

use rustc_hash::FxHashMap;

use super::merge::Merged;
use crate::grammar::Draft;
use crate::grammar::document::{Name, Rule};
use crate::source::{Code, Diagnostic, Span};

/// The constants of every generated lexer.
const RESERVED: [&str; 8] = [
    "EOF",
    "SKIP",
    "MORE",
    "HIDDEN",
    "DEFAULT_MODE",
    "DEFAULT_TOKEN_CHANNEL",
    "MIN_CHAR_VALUE",
    "MAX_CHAR_VALUE",
];

pub(super) fn check(grammar: &Merged, draft: &Draft) -> Result<(), Diagnostic> {
    let fault = |code: Code, span: Span, message: String, help: &str| {
        Err(code.error(message).at(draft.place(span)).with_help(help))
    };
    let taken = |name: &Name, by: &str| {
        let message = format!("the name `{}` is taken by {by}", name.text);
        fault(Code::RedefinedSymbol, name.span, message, "ANTLR needs another name here")
    };
    let others = || grammar.modes.iter().chain(&grammar.channels);
    let mut names = grammar.rules.values().map(|rule| &rule.name).chain(others());
    if let Some(name) = names.find(|name| RESERVED.contains(&name.text.as_str())) {
        return taken(name, "a constant of the lexer");
    } else if let Some(name) = others().find(|name| grammar.has_token(&name.text)) {
        return taken(name, "a token");
    }
    let is_mode = |name: &&Name| grammar.modes.iter().any(|mode| mode.text == name.text);
    if let Some(name) = grammar.channels.iter().find(is_mode) {
        return taken(name, "a mode");
    }
    let is_rule = |name: &&Name| grammar.rules.get(&name.text).is_some_and(|it| !it.is_fragment);
    if let Some(name) = grammar.labels.iter().find(is_rule) {
        return taken(name, "a rule");
    }
    let mut owners = FxHashMap::default();
    for Rule { name, branches, .. } in grammar.rules.values() {
        let labels = || branches.iter().filter_map(|branch| branch.class.as_deref());
        for label in labels() {
            // A label and a rule each name a class, which begins with a capital.
            let mut rest = label.text.chars();
            let lower: String =
                rest.next().into_iter().flat_map(char::to_lowercase).chain(rest).collect();
            if grammar.rules.contains_key(&lower) {
                return taken(label, &format!("the rule `{lower}`"));
            }
            let owner = *owners.entry(lower).or_insert(&name.text);
            if *owner != name.text {
                return taken(label, &format!("a label in `{owner}`"));
            }
        }
        if (1..branches.len()).contains(&labels().count()) {
            let message = format!("only some alternatives of `{}` have a label", name.text);
            return fault(Code::Malformed, name.span, message, "label all of them, or none");
        }
        let command = branches.iter().find_map(|branch| branch.commands.first());
        if let Some((command, _)) = command.filter(|_| branches.len() > 1) {
            let message = format!("`{}` has a command, and several alternatives", name.text);
            let help = "put them in brackets, as in `('a' | 'b') -> skip`, or split the rule";
            return fault(Code::Malformed, command.span, message, help);
        }
    }
    Ok(())
}
