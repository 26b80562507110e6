//! `--recover`, where it repairs the input.

use glrdbg_engine::explain::{Edit, ExplainOptions, Mistake};
use glrdbg_engine::{Diagnostic, Error, Forest, Limits, Parser, Place};
use serde_json::{Value, json};

use crate::load::Input;

use crate::print::text::{cut, quoted};

/// How many tokens of one insertion or deletion are named.
const NAMED: usize = 12;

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
    let mut help = diagnostic.help().unwrap_or_default().to_owned();
    let first = if mistake.is_cheapest() { "repair" } else { "a repair, perhaps not the cheapest" };
    for (index, edits) in mistake.repairs().iter().enumerate() {
        let lead = if index == 0 { first } else { "or" };
        help += &format!("\n{lead}: {}", in_words(input.text(), mistake.error().place(), edits));
    }
    diagnostic.with_help(help)
}

/// Such as `insert ")", delete "]"`. What lies between two changes is kept, and is named too.
fn in_words(text: &str, error: &Place, edits: &[Edit]) -> String {
    let between =
        |a: &Edit, b: &Edit| text.get(a.range().end..b.range().start).unwrap_or_default().trim();
    let name = |edit: &Edit| match edit.is_insertion() {
        true => edit.label().to_owned(),
        false => quoted(&cut(edit.text(), 30)).to_string(),
    };
    let (mut steps, mut done) = (Vec::new(), error.offset());
    for run in
        edits.chunk_by(|a, b| a.is_insertion() == b.is_insertion() && between(a, b).is_empty())
    {
        let kept = text.get(done..run[0].range().start).unwrap_or_default().trim();
        if !kept.is_empty() {
            steps.push(format!("keep {}", quoted(&cut(kept, 30))));
        }
        let mut words = vec![if run[0].is_insertion() { "insert" } else { "delete" }.to_owned()];
        words.extend(run.iter().take(NAMED).map(name));
        if run.len() > NAMED {
            words.push(format!("and {} more", run.len() - NAMED));
        }
        steps.push(words.join(" "));
        done = run[run.len() - 1].range().end;
    }
    steps.join(", ")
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
