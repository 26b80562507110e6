//! Reads menhir and ocamlyacc grammars, as menhir's manual describes them. Code is skipped.
//!
//! The steps are menhir's own, so the productions are too: names are resolved, parameterised rules
//! expanded from the start symbols, and `%inline` rules substituted. What no start symbol reaches
//! is left out. Time is linear in the file and in the productions that come of it.

mod inline;
mod resolve;
mod scan;
mod syntax;
#[cfg(test)]
mod tests;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use self::resolve::{Names, library_key};
use self::syntax::File;
use super::expand::{Expander, LIBRARY};
use crate::error::Error;
use crate::grammar::{Draft, Notation};
use crate::limits::Limits;
use crate::source::{Code, Diagnostic, Source, Span};

/// `start`, if it names a rule, becomes the first of the start symbols.
pub(crate) fn read(source: Source, start: Option<&str>, limits: &Limits) -> Result<Draft, Error> {
    let library = Source::new("standard library", include_str!("library.mly"));
    let library = syntax::parse(&library, LIBRARY, &Limits::default())?.document.rules;
    let library: Vec<_> =
        library.into_iter().map(|rule| (library_key(&rule.name.text), rule)).collect();
    let file = syntax::parse(&source, 0, limits)?;
    let mut draft = Draft::new(Notation::Menhir, source.clone());
    draft.directives.keeps_repeats = true;
    draft.directives.optional_end = true;
    draft.directives.precedence_must_agree = true;
    draft.directives.has_no_end_token = true;
    draft.directives.takes_defaults = true;
    let definitions = resolve::definitions(&library, &file.document.rules, &draft)?;
    let mut names = Names::new(&file, &definitions, &mut draft, limits)?;
    let starts = start_symbols(&file, start, &names, &draft)?;
    draft.starts = Expander::new(&definitions, &mut names, &mut draft, limits).from(starts)?;
    inline::substitute(&mut draft, &names.inline, limits)?;
    warn_of_gaps(&mut draft, &file, &names.reached);
    Ok(Draft { document: file.document, ..draft })
}

fn start_symbols(
    file: &File,
    chosen: Option<&str>,
    names: &Names,
    draft: &Draft,
) -> Result<IndexSet<usize>, Diagnostic> {
    let mut plain = file.document.rules.iter().filter(|rule| rule.parameters.is_empty());
    let chosen = plain.clone().find(|rule| Some(&*rule.name.text) == chosen);
    let first = chosen.or_else(|| plain.find(|rule| file.starts.is_empty() && !rule.is_inline));
    let declared = file.starts.iter().map(|word| (word.text, word.span));
    let all = first.map(|rule| (&*rule.name.text, rule.name.span)).into_iter().chain(declared);
    let mut starts = all
        .map(|(name, span)| names.start(name, span, draft))
        .collect::<Result<IndexSet<_>, _>>()?;
    if chosen.is_some_and(|rule| file.starts.iter().all(|start| start.text != rule.name.text)) {
        starts.truncate(1);
    }
    Ok(starts)
}

/// Says what was left out, and what was assumed of a file that is one part of a grammar.
fn warn_of_gaps(draft: &mut Draft, file: &File, reached: &FxHashSet<String>) {
    let Some(&start) = draft.starts.first() else { return };
    let start = draft.nonterminals[start].clone();
    let first_token = draft.terminals.iter().find(|t| t.name.starts_with(char::is_uppercase));
    let undeclared = first_token.filter(|_| file.tokens.is_empty()).map(|token| token.span);
    let mut warn = |code: Code, span: Span, message: String, help: &str| {
        let warning = code.warning(message).at(draft.place(span)).with_help(help);
        draft.warnings.push(warning);
    };
    if let Some(span) = undeclared {
        let message =
            "the file declares no tokens, so capitalised names are taken as tokens".into();
        warn(
            Code::GuessedReading,
            span,
            message,
            "if another file declares them, copy its precedence lines here",
        );
    }
    if file.starts.is_empty() {
        let message = format!("the file has no `%start`, so it is read from `{}`", start.name);
        warn(Code::StartSymbol, start.span, message, "name the start symbol with `%start`");
    }
    if file.starts.iter().all(|declared| declared.text != start.name) {
        return;
    }
    for rule in &file.document.rules {
        if !rule.is_public && !reached.contains(&rule.name.text) {
            let message = format!("no start symbol reaches `{}`", rule.name.text);
            warn(Code::UnusedRule, rule.name.span, message, "as in menhir, it is left out");
        }
    }
}
