//! `--against`: what a fix does to the user's own inputs and cases.

use glrdbg_engine::explain::Fix;
use glrdbg_engine::{Error, Grammar, Parser};

use super::args::Args;
use crate::cases::{CaseFile, Expectation};
use crate::context::Context;
use crate::failure::Failure;
use crate::load::Input;

/// An input, and what the grammar makes of it now.
pub struct Sample {
    name: String,
    text: String,
    outcome: Expectation,
}

pub struct Checked {
    pub inputs: usize,
    /// Those that it would newly reject come first.
    pub changes: Vec<Change>,
}

pub struct Change {
    pub input: String,
    pub before: String,
    pub after: String,
    pub is_lost: bool,
}

impl Checked {
    pub fn loses_any(&self) -> bool {
        self.changes.iter().any(|change| change.is_lost)
    }
}

pub fn samples(
    args: &Args,
    grammar: &Grammar,
    context: &mut Context,
) -> Result<Vec<Sample>, Failure> {
    let mut texts = Vec::new();
    for path in &args.against {
        if path.extension().is_some_and(|extension| extension == "cases") {
            let file = Input::read_cases(path, &args.grammar, &context.limits)?;
            let cases = CaseFile::new(file.name(), file.text()).cases()?;
            texts.extend(cases.into_iter().map(|case| {
                (format!("{}:{} ({})", file.name(), case.line, case.title), case.input)
            }));
        } else {
            let input = Input::read(path, &args.grammar, &context.limits)?;
            texts.push((input.name().to_owned(), input.text().to_owned()));
        }
    }
    let parser = parser(args, grammar, context)?;
    texts
        .into_iter()
        .map(|(name, text)| Ok(Sample { outcome: outcome(&parser, &text)?, name, text }))
        .collect()
}

pub fn check(
    args: &Args,
    fix: &Fix,
    samples: &[Sample],
    context: &mut Context,
) -> Result<Checked, Failure> {
    let fixed = args.grammar.load_with_text(fix.text(), &context.limits)?.grammar;
    let (parser, mut changes) = (parser(args, &fixed, context)?, Vec::new());
    for sample in samples {
        let found = outcome(&parser, &sample.text)?;
        let [was_rejected, is_rejected] =
            [&sample.outcome, &found].map(|it| matches!(it, Expectation::Error { .. }));
        let (before, after) = (sample.outcome.headline(), found.headline());
        if before != after && !(was_rejected && is_rejected) {
            changes.push(Change {
                input: sample.name.clone(),
                before,
                after,
                is_lost: is_rejected,
            });
        }
    }
    changes.sort_by_key(|change| !change.is_lost);
    Ok(Checked { inputs: samples.len(), changes })
}

fn parser(args: &Args, grammar: &Grammar, context: &Context) -> Result<Parser, Error> {
    args.parser.options(&context.limits).build(grammar)
}

fn outcome(parser: &Parser, text: &str) -> Result<Expectation, Error> {
    Expectation::observe(parser, text, Some(&Expectation::Accepted))
}
