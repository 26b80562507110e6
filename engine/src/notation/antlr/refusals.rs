//! The names, labels and commands that ANTLR refuses.

use rustc_hash::FxHashMap;

use super::merge::Merged;
use super::parse::{Label, is_token_name};
use crate::grammar::Draft;
use crate::grammar::document::{Element, Item, Name, Rule};
use crate::grammar::ebnf::Form;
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
    let is_rule = |name: &&Name| grammar.rules.get(&name.text).is_some_and(|it| !it.is_lexical);
    if let Some(name) = grammar.labels.iter().map(|it| &it.name).find(is_rule) {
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

/// What ANTLR refuses for the sake of the code that it generates. It changes no parse, so these are warnings.
pub(super) fn of_generated_code(grammar: &Merged, draft: &mut Draft) {
    let mut found = Vec::new();
    let mut labels = FxHashMap::<_, Vec<&Label>>::default();
    for label in &grammar.labels {
        let at = label.name.span;
        let holds = |rule: &&Rule| {
            rule.span.source == at.source && rule.span.range().contains(&at.range().start)
        };
        let Some(rule) = grammar.rules.values().find(holds) else { continue };
        // Each class has its own fields.
        let branch = rule.branches.iter().find(|it| it.range.contains(&at.range().start));
        let class = branch.and_then(|it| it.class.as_ref()).map(|it| &it.text);
        labels.entry((&rule.name.text, class, &label.name.text)).or_default().push(label);
        if !is_set(&label.atom) && callee(&label.atom).is_none() {
            found.push((
                at,
                format!("the label `{}` on a group that is no set of tokens", label.name.text),
            ));
        }
    }
    for all in labels.values() {
        let first = (all[0].is_list, callee(&all[0].atom));
        if let Some(Label { name, .. }) =
            all.iter().find(|it| (it.is_list, callee(&it.atom)) != first)
        {
            found.push((name.span, format!("the label `{}` with two types", name.text)));
        }
    }
    for rule in grammar.rules.values().filter(|rule| !rule.is_lexical) {
        rule.each_item(&mut |item, span| {
            if let Item::Name(name) = item
                && let Some(callee) = grammar.rules.get(name)
                && let [has, needs] =
                    [span, callee.name.span].map(|it| grammar.with_arguments.contains(&it))
                && has != needs
            {
                let what = if has {
                    "with arguments, as it has no parameters"
                } else {
                    "without its arguments"
                };
                found.push((span, format!("a call of `{name}` {what}")));
            }
        });
    }
    found.sort_by_key(|(span, _)| (span.source, span.start));
    for (span, what) in found {
        let warning =
            Code::ToolDiffers.warning(format!("ANTLR refuses {what}")).at(draft.place(span));
        draft.warnings.push(warning.with_help("here it has no effect"));
    }
}

fn callee(atom: &Element) -> Option<&str> {
    atom.name().filter(|name| !is_token_name(name))
}

/// Whether it matches just one token.
fn is_set(atom: &Element) -> bool {
    match &atom.form {
        Form::Leaf(Item::Lazy(_)) | Form::Repeat { .. } => false,
        Form::Leaf(_) => callee(atom).is_none(),
        Form::Choice(parts) => parts.iter().all(is_set),
        // A group of one element has an empty second.
        Form::Sequence(parts) => {
            matches!(&parts[..], [_, rest] if matches!(&rest.form, Form::Sequence(it) if it.is_empty()))
        }
    }
}
