//! EBNF: one reader, whose dialect settles what the same marks mean in different places.

mod lines;
mod parse;
mod refine;
mod scan;
mod survey;

use rustc_hash::FxHashSet;

use super::rules::Spec;
use crate::error::Error;
use crate::grammar::Dialect;
use crate::limits::Limits;
use crate::source::{Diagnostic, Source};
use survey::Survey;

pub(super) fn read(
    source: &Source,
    asked: Option<Dialect>,
    limits: &Limits,
) -> Result<Spec, Error> {
    let survey = Survey::of(source.text(), asked);
    let mut dialect = survey.dialect;
    let read = match dialect {
        Dialect::Lines => lines::read(source, limits),
        _ => scan::words(source, &survey, limits).and_then(|(words, warnings)| {
            dialect = asked.unwrap_or_else(|| survey.refine(&words));
            let spec = Spec { dialect: Some(dialect), warnings, ..Spec::default() };
            let rules = |nullable: &_| {
                parse::rules(source, &words, spec.clone(), asked.is_some(), nullable, limits)
            };
            // `{x}-` is `x+` only if `x` is never empty, which a first reading tells.
            let (none, is_iso) = (FxHashSet::default(), dialect == Dialect::Iso);
            let first = rules(&none)?;
            if is_iso { rules(&first.nullable()) } else { Ok(first) }
        }),
    };
    let with_dialect = |fault: Diagnostic| {
        let help = format!(
            "{}\nthis was read as EBNF in the `{dialect}` dialect; --dialect names another",
            fault.help().unwrap_or_default()
        );
        fault.with_help(help.trim_start())
    };
    read.map_err(|error| match error {
        Error::Invalid(faults) => Error::Invalid(faults.into_iter().map(with_dialect).collect()),
        other => other,
    })
}
