//! ANTLR 4 grammars.
//!
//! The files are [parsed](parse) and [merged](merge). Their [`tokens`] become the lexicon, and their
//! [`rules`] become alternatives, with left recursion by [`levels`]. Of their
//! [`code`], what needs no running is followed, and the rest is reported.

mod channels;
mod code;
mod commands;
mod kinds;
mod levels;
mod merge;
mod parse;
mod patterns;
mod refusals;
mod rules;
mod scan;
mod scopes;
mod survey;
mod tokens;

use super::imports::Imports;
use super::predicates::{ASSUMED, HOW_TO_SET, Predicates};
use crate::error::Error;
use crate::grammar::{Draft, LrType, Notation};
use crate::limits::Limits;
use crate::source::{Code, Diagnostic, Severity, Source};
use merge::{Merged, Merger};
use survey::Survey;

pub(super) struct Settings<'a> {
    pub(super) start: Option<&'a str>,
    /// A lexer grammar that the caller gives.
    pub(super) lexer: Option<&'a Source>,
    pub(super) needs_lexer: bool,
    pub(super) predicates: &'a Predicates<'a>,
    pub(super) imports: &'a Imports,
    pub(super) limits: &'a Limits,
}

/// The draft of a lexer grammar has no rules.
pub(super) fn read(source: Source, settings: &Settings) -> Result<Draft, Error> {
    let Settings { start, lexer, needs_lexer, predicates, imports, limits } = *settings;
    let mut draft = Draft::new(Notation::Antlr, source);
    let directives = &mut draft.directives;
    (directives.is_general, directives.keeps_loops) = (true, true);
    // A larger table would take longer to build than its fewer forks save.
    directives.lr_type = Some(LrType::Lalr);
    let mut grammar =
        Merger { draft: &mut draft, predicates, imports, limits, seen: Default::default() }
            .merge(lexer, needs_lexer)?;
    refusals::check(&grammar, &draft)?;
    refusals::of_generated_code(&grammar, &mut draft);
    let survey = Survey::of(&grammar, true);
    survey.report(&mut draft)?;
    let below = survey.rules().map(|(index, _)| (index, survey.below(index))).collect::<Vec<_>>();
    let (vocabulary, followed) = tokens::lower(&grammar, &mut draft, limits)?;
    grammar.followed.extend(followed);
    report_code(&grammar, &mut draft);
    draft.scopes = scopes::in_lexer(&grammar, &below, &draft.sources, limits);
    rules::expand(&grammar, &vocabulary, start, &mut draft, limits)?;
    draft.document.rules = grammar.rules.into_values().collect();
    Ok(draft)
}

fn report_code(grammar: &Merged, draft: &mut Draft) {
    let classes = grammar.base_class.iter().map(|name| ("the lexer's superclass", name));
    for (what, name) in classes.chain(grammar.overrides.iter().map(|name| ("this method", name))) {
        let warning = Code::AssumedCode
            .warning(format!("{what} `{}` is not run", name.text))
            .with_help("it may add, drop or change tokens; here the rules alone make them");
        draft.warnings.push(warning.at(draft.place(name.span)));
    }
    for rule in grammar.rules.values() {
        for &span in rule.code.iter().filter(|span| !grammar.followed.contains(span)) {
            let is_predicate = code::is_predicate(span, draft);
            let (severity, message) = match is_predicate {
                true => (Severity::Warning, ASSUMED),
                false if rule.is_lexical => (Severity::Warning, "this action is not run"),
                false => (Severity::Note, "this action is not run"),
            };
            let help = match rule.is_lexical {
                _ if is_predicate => HOW_TO_SET.to_owned(),
                true => format!(
                    "if it decides the tokens, give a `--lexer` file with `%token {} /…/`",
                    rule.name.text
                ),
                false => {
                    "so an input may have readings that the generated parser rules out".to_owned()
                }
            };
            draft.warnings.push(
                Diagnostic::new(severity, message)
                    .with_code(Code::AssumedCode)
                    .at(draft.place(span))
                    .with_help(help),
            );
        }
    }
}
