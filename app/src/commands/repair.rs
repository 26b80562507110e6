//! `--recover`: by the grammar's error rules, or else by repairing the input.

use glrdbg_engine::explain::ExplainOptions;
use glrdbg_engine::{Diagnostic, Edit, Error, Forest, Limits, Mistake, Parser, SyntaxError};
use serde::Serialize;

use crate::load::{Input, SyntaxErrorJson};
use crate::print::report;

/// Every error of an input, and whether the parse got to its end.
#[derive(Serialize)]
pub struct Recovered {
    pub errors: Vec<MistakeJson>,
    pub recovered: bool,
}

record! {
    pub struct MistakeJson(error: &SyntaxError, mistake: Option<&Mistake>, input: &Input) {
        #[serde(flatten)]
        error: SyntaxErrorJson = SyntaxErrorJson::new(error, input),
        #[serde(flatten)]
        repairs: Option<RepairsJson> = mistake.map(RepairsJson::new),
    }

    pub struct RepairsJson(mistake: &Mistake) {
        repairs: Vec<Vec<TokenEditJson>> =
            mistake.repairs().iter().map(|it| it.iter().map(TokenEditJson::new).collect()).collect(),
        cheapest: bool = mistake.is_cheapest(),
    }

    pub struct TokenEditJson(edit: &Edit) {
        edit: &'static str = if edit.is_insertion() { "insert" } else { "delete" },
        token: String = edit.token().to_owned(),
        text: String = edit.text().to_owned(),
        offset: usize = edit.range().start,
    }
}

/// Every error of `input`, also as messages.
pub(super) fn errors(
    parser: &Parser,
    input: &Input,
    limits: &Limits,
) -> Result<(Recovered, Vec<Diagnostic>), Error> {
    if parser.grammar().has_error_rules() {
        let recovery = parser.recover(input.text())?;
        let each = |error| (MistakeJson::new(error, None, input), input.diagnostic(error));
        let (errors, messages) = recovery.errors().iter().map(each).unzip();
        return Ok((Recovered { errors, recovered: recovery.forest().is_some() }, messages));
    }
    let mistakes = ExplainOptions::new().limits(limits.clone()).repair(parser, input.text())?;
    let each = |it: &Mistake| (MistakeJson::new(it.error(), Some(it), input), message(input, it));
    let (errors, messages) = mistakes.iter().map(each).unzip();
    let recovered = mistakes.iter().all(|mistake| !mistake.repairs().is_empty());
    Ok((Recovered { errors, recovered }, messages))
}

/// A forest whatever the errors, with a message for each: by the `error` rules if they reach the end, and else by repair.
pub(super) fn forest<'t>(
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
    let help = report::repairs(input.text(), mistake)
        .fold(expected, |help, line| format!("{help}\n{line}"));
    diagnostic.with_help(help)
}
