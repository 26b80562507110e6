//! `--recover`, where it repairs the input.

use glrdbg_engine::explain::{Edit, ExplainOptions, Mistake};
use glrdbg_engine::{Diagnostic, Error, Forest, Limits, Parser};
use serde_json::{Value, json};

use crate::load::Input;

use crate::print::edits;

/// Each error as a message and as JSON, and whether the repairs got to the end of the input.
pub fn recover(
    parser: &Parser,
    input: &Input,
    limits: &Limits,
) -> Result<(Vec<(Diagnostic, Value)>, bool), Error> {
    let mistakes = ExplainOptions::new().limits(limits.clone()).repair(parser, input.text())?;
    let errors = mistakes.iter().map(|mistake| (message(input, mistake), object(input, mistake)));
    Ok((errors.collect(), mistakes.iter().all(|mistake| !mistake.repairs().is_empty())))
}

/// A forest whatever the errors, with a message for each: by the `error` rules if they reach the end, and else by repair.
pub fn forest<'t>(
    parser: &Parser,
    input: &'t Input,
) -> Result<(Forest<'t>, Vec<Diagnostic>), Error> {
    if parser.grammar().has_error_rules() {
        let recovery = parser.recover(input.text())?;
        let errors = recovery.errors().iter().map(|error| input.diagnostic(error)).collect();
        if let Some(forest) = recovery.into_forest() {
            return Ok((forest, errors));
        }
    }
    let (forest, mistakes) = parser.parse_repairing(input.text())?.into_parts();
    Ok((forest, mistakes.iter().map(|mistake| message(input, mistake)).collect()))
}

fn message(input: &Input, mistake: &Mistake) -> Diagnostic {
    let diagnostic = input.diagnostic(mistake.error());
    let expected = diagnostic.help().unwrap_or_default().to_owned();
    let help = edits::repairs(input.text(), mistake)
        .fold(expected, |help, line| format!("{help}\n{line}"));
    diagnostic.with_help(help)
}

fn object(input: &Input, mistake: &Mistake) -> Value {
    let edit = |edit: &Edit| {
        json!({
            "edit": if edit.is_insertion() { "insert" } else { "delete" },
            "token": edit.token(),
            "text": edit.text(),
            "offset": edit.range().start,
        })
    };
    let mut object = input.error_json(mistake.error());
    object["repairs"] =
        mistake.repairs().iter().map(|it| it.iter().map(edit).collect::<Value>()).collect();
    object["cheapest"] = mistake.is_cheapest().into();
    object
}
