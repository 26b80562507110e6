//! ANTLR 4 grammars.
//!
//! The files are [parsed](parse) and [merged](merge). Their [`tokens`] become the lexicon, and their
//! [`rules`] become alternatives, with left recursion by [`levels`].

mod levels;
mod merge;
mod parse;
mod patterns;
mod rules;
mod scan;
mod survey;
mod tokens;

use super::imports::Imports;
use crate::error::Error;
use crate::grammar::{Draft, LrType, Notation};
use crate::limits::Limits;
use crate::source::{Code, Diagnostic, Severity, Source};
use merge::{Merged, Merger};

pub(super) struct Settings<'a> {
    pub(super) start: Option<&'a str>,
    /// A lexer grammar that the caller gives.
    pub(super) lexer: Option<&'a Source>,
    pub(super) needs_lexer: bool,
    pub(super) imports: &'a Imports,
    pub(super) limits: &'a Limits,
}

/// The draft of a lexer grammar has no rules.
pub(super) fn read(source: Source, settings: &Settings) -> Result<Draft, Error> {
    let Settings { start, lexer, needs_lexer, imports, limits } = *settings;
    let mut draft = Draft::new(Notation::Antlr, source);
    let directives = &mut draft.directives;
    (directives.is_general, directives.keeps_loops) = (true, true);
    // A larger table would take longer to build than its fewer forks save.
    directives.lr_type = Some(LrType::Lalr);
    let grammar = Merger { draft: &mut draft, imports, limits, seen: Default::default() }
        .merge(lexer, needs_lexer)?;
    report_code(&grammar, &mut draft);
    let vocabulary = tokens::lower(&grammar, &mut draft, limits)?;
    rules::expand(&grammar, &vocabulary, start, &mut draft, limits)?;
    draft.document.rules = grammar.rules.into_values().collect();
    Ok(draft)
}

fn report_code(grammar: &Merged, draft: &mut Draft) {
    for rule in grammar.rules.values() {
        for &span in &rule.code {
            let (severity, message) =
                match draft.sources[span.source as usize].text()[span.range()].ends_with('?') {
                    true => (Severity::Warning, "this predicate is taken to hold"),
                    false if rule.is_lexical => (Severity::Warning, "this action is not run"),
                    false => (Severity::Note, "this action is not run"),
                };
            let help = match rule.is_lexical {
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
