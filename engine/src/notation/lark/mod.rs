//! Lark grammars.
//!
//! The files are [parsed](parse) and joined as [`modules`]. Only the [`rules`] that the start leads to
//! are expanded, and only the [`terminals`] that those use are lexed.

mod counts;
mod library;
mod modules;
mod names;
mod parse;
mod patterns;
mod python;
mod rules;
mod terminals;
mod uses;

use super::imports::Imports;
use crate::error::Error;
use crate::grammar::document::Rule;
use crate::grammar::first_tree::FirstTree;
use crate::grammar::{Draft, LrType, Notation, Shown, no_such_start};
use crate::limits::Limits;
use crate::source::{Code, Diagnostic, Source, Span};
use modules::{Loader, Module};
use parse::is_terminal_name;
use patterns::Patterns;
use terminals::Terminals;

pub(super) fn read(
    source: Source,
    notation: Notation,
    start: Option<&str>,
    imports: &Imports,
    limits: &Limits,
) -> Result<Draft, Error> {
    let mut draft = Draft::new(notation, source);
    let mut loader =
        Loader { draft: &mut draft, imports, limits, open: Vec::new(), depths: Vec::new() };
    let mut module = loader.load(0)?;
    module.depths.extend(loader.depths);
    if notation == Notation::Lark {
        let (own, message) = match module.definitions.contains_key("_INDENT") {
            true => (Notation::LarkLalr, "read as lark-lalr, since `_INDENT` needs a post-lexer"),
            false => (Notation::LarkEarley, "read as lark-earley, which is Lark's default"),
        };
        let help = "--notation lark-lalr or lark-earley says which your program uses";
        draft.warnings.push(Code::GuessedReading.note(message).with_help(help));
        draft.notation = own;
    }
    let (is_earley, directives) = (draft.notation == Notation::LarkEarley, &mut draft.directives);
    directives.first_tree = if is_earley { FirstTree::Priorities } else { FirstTree::Shifting };
    (directives.is_general, directives.shapes_first_tree, directives.lr_type) =
        (true, true, Some(LrType::Lalr));
    directives.is_steered = !is_earley;
    for rule in module.definitions.values_mut() {
        rule.is_lexical = is_terminal_name(&rule.name.text);
        if rule.name.text.starts_with('_') {
            rule.shown = Shown::Inline;
        }
    }
    let (start, sources) = (start_rule(&module, start, &mut draft)?, draft.sources.clone());
    let terminals = Terminals::new(Patterns {
        module: &module,
        sources: &sources,
        limits,
        open: Vec::new(),
        size: 0,
    });
    rules::expand(&module, &start.name.text, terminals, &mut draft, limits)?;
    draft.document.rules = module.definitions.into_values().collect();
    Ok(draft)
}

fn start_rule<'m>(
    module: &'m Module,
    asked: Option<&str>,
    draft: &mut Draft,
) -> Result<&'m Rule, Diagnostic> {
    let rules =
        || module.definitions.values().filter(|it| !it.is_lexical && it.parameters.is_empty());
    if let Some(named) = rules().find(|it| it.name.text == asked.unwrap_or("start")) {
        return Ok(named);
    } else if let Some(name) = asked {
        let known = rules().map(|it| it.name.text.as_str());
        return Err(no_such_start(name).suggesting(
            name,
            known,
            "name a rule that has no parameters",
        ));
    }
    let first = rules().find(|it| it.span.source == 0).ok_or_else(|| {
        Code::NoRules
            .error("the grammar has no rules")
            .at(draft.place(Span::default()))
            .with_help("write one, such as `start: WORD+`")
    })?;
    let note = Code::StartSymbol
        .note(format!("no rule is named `start`, so `{}` is the start", first.name.text));
    draft.warnings.push(note.with_help("--start names another"));
    Ok(first)
}
