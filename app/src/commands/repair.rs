//! `--recover`: by the grammar's error rules, or else by repairing the input.

use glrdbg_engine::{Diagnostic, Edit, Error, Forest, Mistake, Parser, SyntaxError};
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
        repairs: Option<RepairsJson> = mistake.map(|it| RepairsJson::new(it, input)),
    }

    pub struct RepairsJson(mistake: &Mistake, input: &Input) {
        repairs: Vec<Vec<TokenEditJson>> =
            mistake.repairs().iter().map(|it| it.iter().map(|it| TokenEditJson::new(it, input)).collect()).collect(),
        cheapest: bool = mistake.is_cheapest(),
    }

    pub struct TokenEditJson(edit: &Edit, input: &Input) {
        edit: &'static str = if edit.is_insertion() { "insert" } else { "delete" },
        token: String = edit.token().to_owned(),
        text: String = edit.text().to_owned(),
        offset: usize = input.offsets().in_file(edit.range().start),
    }
}

/// The first error of an input, and then every error, as JSON and as messages.
type Errors = (SyntaxError, Recovered, Vec<Diagnostic>);

/// The forest of `input` if it is a sentence, and else its errors.
pub(super) fn errors<'t>(
    parser: &Parser,
    input: &'t Input,
) -> Result<Result<Forest<'t>, Errors>, Error> {
    if parser.grammar().has_error_rules() {
        let first = match parser.parse(input.text()) {
            Err(Error::Syntax(error)) => error,
            parsed => return parsed.map(Ok),
        };
        let recovery = parser.recover(input.text())?;
        let each = |error| (MistakeJson::new(error, None, input), input.diagnostic(error));
        let (errors, messages) = recovery.errors().iter().map(each).unzip();
        return Ok(Err((
            first,
            Recovered { errors, recovered: recovery.forest().is_some() },
            messages,
        )));
    }
    let (forest, mistakes) = parser.parse_repairing(input.text())?.into_parts();
    let Some(first) = mistakes.first() else { return Ok(Ok(forest)) };
    let each = |it: &Mistake| (MistakeJson::new(it.error(), Some(it), input), message(input, it));
    let (errors, messages) = mistakes.iter().map(each).unzip();
    let recovered = mistakes.iter().all(|mistake| !mistake.repairs().is_empty());
    Ok(Err((first.error().clone(), Recovered { errors, recovered }, messages)))
}

/// A forest whatever the errors, with a message for each: by the `error` rules if they reach the end, and else by repair.
pub(super) fn forest<'t>(
    parser: &Parser,
    input: &'t Input,
) -> Result<(Forest<'t>, Vec<Diagnostic>), Error> {
    if parser.grammar().has_error_rules() {
        match parser.parse(input.text()) {
            Err(Error::Syntax(_)) => {}
            parsed => return Ok((parsed?, Vec::new())),
        }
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
