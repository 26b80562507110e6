//! The names, labels and commands that ANTLR refuses, and the parts that a kind of grammar cannot have.

use rustc_hash::FxHashMap;

use super::merge::Merged;
use super::parse::{File, Kind, is_token_name};
use crate::grammar::Draft;
use crate::grammar::document::{Name, Rule};
use crate::source::{Code, Diagnostic, Source, Span};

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

pub(super) fn check_file(file: &File, source: &Source) -> Result<(), Diagnostic> {
    let refuse = |name: Option<&Name>, what: &str, help: &str| match name {
        Some(name) => Err(Code::Malformed
            .error(format!("`{}` {what}", name.text))
            .at(source.place(name.span.range()))
            .with_help(help)),
        None => Ok(()),
    };
    let rule =
        |is_lexical| file.rules.iter().find(|it| it.is_lexical == is_lexical).map(|it| &it.name);
    let help = "move it, or begin the file with `grammar NAME;`, which may have both kinds";
    match file.kind {
        Kind::Lexer => refuse(rule(false), "is a parser rule in a lexer grammar", help)?,
        Kind::Parser => refuse(rule(true), "is a lexer rule in a parser grammar", help)?,
        Kind::Combined => {}
    }
    if file.kind != Kind::Lexer && file.name.is_some() {
        let help = "move the lexer's rules to a `lexer grammar`, and name that in `tokenVocab`";
        refuse(file.modes.first(), "is a mode outside a lexer grammar", help)?;
        refuse(file.channels.first(), "is a channel outside a lexer grammar", help)?;
    }
    let token = file.tokens.iter().find(|it| !is_token_name(&it.text));
    refuse(token, "is no name for a token", "begin it with a capital")?;
    let fragment = file.rules.iter().find(|it| it.is_fragment && !it.is_lexical);
    refuse(fragment.map(|it| &it.name), "is no name for a fragment", "begin it with a capital")?;
    let has_rule = |mode: &Name| {
        file.rules.iter().any(|rule| !rule.is_fragment && rule.mode.as_ref() == Some(&mode.text))
    };
    let mode = file.modes.iter().find(|mode| file.imports.is_empty() && !has_rule(mode));
    refuse(mode, "is a mode with no rules", "give it one that is no fragment")
}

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
