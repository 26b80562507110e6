//! `explain GRAMMAR INPUT`: where the input is ambiguous, or why it is rejected.

use std::io::{self, Write};

use glrdbg_engine::explain::{Ambiguity, ExplainOptions, Outline, Reason, Removal};
use glrdbg_engine::{Count, Error, Grammar, Place, SyntaxError};
use serde_json::{Value, json};

use super::args::Args;
use super::{json, outlines};
use crate::context::Context;
use crate::failure::{Outcome, Status};
use crate::load::Input;
use crate::options::Finding;

use crate::print::text::{escape, plural, trees};
use crate::print::{Columns, Progress, Role};

/// How many further places of one ambiguity are named without `--all`.
const PLACES: usize = 8;

pub fn run(
    args: &Args,
    grammar: &Grammar,
    input: &Input,
    options: &ExplainOptions,
    context: &mut Context,
) -> Outcome {
    let parser = input.parser(&args.parser.build(grammar, context)?)?;
    let (status, ambiguous) = match Progress::during("parsing", || parser.parse(input.text())) {
        Ok(forest) => {
            let found =
                Progress::during("looking for ambiguities", || options.ambiguities(&forest))?;
            let removals = options.removals(&parser, &forest)?;
            write_accepted(args, input, &forest.try_count()?, &found, &removals, context)?;
            for removal in removals.iter().filter(|_| !args.output.json) {
                write_removal(args, input, removal, context)?;
            }
            (Status::Done, !found.is_empty())
        }
        Err(Error::Syntax(error)) => {
            let seek = || options.rejection(&parser, input.text());
            let reasons = Progress::during("looking for the cause", seek)?;
            write_rejected(args, input, &error, &reasons, context)?;
            (Status::Rejected, false)
        }
        Err(error) => return Err(input.failure(error)),
    };
    let conflicts = args.deny.finds_conflicts(grammar, &args.parser, context)?;
    let found = [(Finding::Ambiguity, ambiguous), (Finding::Conflicts, conflicts)];
    Ok(status.max(args.deny.judge(context, &found)))
}

fn write_accepted(
    args: &Args,
    input: &Input,
    count: &Count,
    found: &[Ambiguity],
    removals: &[Removal],
    context: &mut Context,
) -> io::Result<()> {
    if args.output.json {
        let found: Value = found.iter().map(json::ambiguity).collect();
        let mut object =
            json!({"accepted": true, "trees": count.to_string(), "ambiguities": found});
        if !removals.is_empty() {
            object["preferences"] = removals.iter().map(json::removal).collect();
        }
        return context.out.json(&object);
    }
    let spans: usize = found.iter().map(|kind| kind.occurrences().len()).sum();
    let summary = match found.len() {
        0 => "The input is accepted, with one tree.".to_owned(),
        kinds => format!(
            "The input has {}, and {} of {}.",
            few_words(count),
            plural(spans, "smallest ambiguous span"),
            plural(kinds, "kind")
        ),
    };
    writeln!(context.out, "{}", context.theme.paint(Role::Strong, summary))?;
    for (ambiguity, number) in found.iter().take(args.shown()).zip(1..) {
        write_ambiguity(args, input, ambiguity, number, context)?;
    }
    let others = found.get(args.shown()..).unwrap_or_default();
    if !others.is_empty() {
        let mut table = Columns::new().indent(2);
        for other in others {
            let spans = plural(other.occurrences().len(), "span");
            table.row([position(other.sample()), escape(other.name()).into_owned(), spans]);
        }
        write!(
            context.out,
            "\n{} (--all shows them in full)\n{table}",
            plural(others.len(), "more kind")
        )?;
    }
    Ok(())
}

/// A large file can have a count of many thousand digits.
fn few_words(count: &Count) -> String {
    const MOST_DIGITS: usize = 24;
    match count.to_string().len() {
        digits if digits > MOST_DIGITS => format!("at least 10^{} trees", digits - 1),
        _ => trees(count),
    }
}

fn position(occurrence: &Place) -> String {
    format!("{}:{}", occurrence.line(), occurrence.column())
}

fn write_ambiguity(
    args: &Args,
    input: &Input,
    ambiguity: &Ambiguity,
    number: usize,
    context: &mut Context,
) -> io::Result<()> {
    let (theme, out, sample) = (context.theme, &mut context.out, ambiguity.sample());
    let heading = theme.paint(Role::Strong, format!("Ambiguity {number}"));
    writeln!(
        out,
        "\n{heading}: this {} has {}",
        escape(ambiguity.name()),
        few_words(ambiguity.count())
    )?;
    write_spans(args, input, sample, ambiguity.occurrences(), context)?;
    let out = &mut context.out;
    let mut rules = Columns::new().indent(4);
    for rule in ambiguity.rules() {
        let line = theme.paint(Role::Faint, format!("line {}", rule.place().line()));
        rules.row([escape(&rule.to_string()).into_owned(), line.to_string()]);
    }
    writeln!(out, "  The readings differ in:\n{rules}")?;
    let tool = ambiguity.rules().first().and_then(|rule| rule.first_tree_of());
    let titles = (1..).map(|number| match tool {
        Some(tool) if number == 1 => format!("reading 1 ({tool}'s)"),
        _ => format!("reading {number}"),
    });
    let titled: Vec<_> = titles.zip(ambiguity.readings()).collect();
    write_trees(&titled, context)
}

fn write_removal(
    args: &Args,
    input: &Input,
    removal: &Removal,
    context: &mut Context,
) -> io::Result<()> {
    let heading = context.theme.paint(Role::Strong, removal.declaration());
    let name = escape(removal.name());
    writeln!(
        context.out,
        "\n{heading} removed readings of this {name} (--all-readings keeps them)"
    )?;
    write_spans(args, input, removal.sample(), removal.occurrences(), context)?;
    let titles = ["kept", "removed"].map(str::to_owned);
    let titled: Vec<_> = titles.into_iter().zip(removal.contrast().into_iter().flatten()).collect();
    write_trees(&titled, context)
}

fn write_spans(
    args: &Args,
    input: &Input,
    sample: &Place,
    all: &[Place],
    context: &mut Context,
) -> io::Result<()> {
    let (place, out) = (sample.clone().in_file(input.name()), &mut context.out);
    write!(out, "{}", place.render(context.theme.is_coloured()))?;
    let others = all.iter().filter(|&other| other != sample);
    let named: Vec<String> =
        others.take(if args.all { usize::MAX } else { PLACES }).map(position).collect();
    match all.len() - 1 - named.len() {
        _ if named.is_empty() => Ok(()),
        0 => writeln!(out, "  Likewise at {}", named.join(" ")),
        more => writeln!(out, "  Likewise at {} and {more} more", named.join(" ")),
    }
}

fn write_trees(titled: &[(String, &Outline)], context: &mut Context) -> io::Result<()> {
    let mut table = Columns::new().indent(2);
    outlines::add_grouped(&mut table, titled, context);
    write!(context.out, "{table}")?;
    outlines::write(titled, context)
}

fn write_rejected(
    args: &Args,
    input: &Input,
    error: &SyntaxError,
    reasons: &[Reason],
    context: &mut Context,
) -> io::Result<()> {
    if args.output.json {
        let reasons: Value = reasons.iter().map(json::reason).collect();
        return context.out.json(
            &json!({"accepted": false, "error": input.error_json(error), "reasons": reasons}),
        );
    }
    for diagnostic in [input.diagnostic(error)].iter().chain(reasons.iter().map(Reason::note)) {
        write!(context.out, "{}", diagnostic.render(context.theme.is_coloured()))?;
    }
    if reasons.is_empty() {
        writeln!(
            context.out,
            "No precedence, default choice or other kind of token was found to be the cause."
        )?;
    }
    Ok(())
}
