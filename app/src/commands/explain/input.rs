//! `explain GRAMMAR INPUT`: where the input is ambiguous, or why it is rejected.

use std::io::{self, Write};

use glrdbg_engine::explain::{Ambiguity, Outline, Reason, Removal};
use glrdbg_engine::{Count, Place};

use super::args::ExplainRequest;
use super::outlines;
use super::response::{Parsed, Rejection};
use crate::load::Input;
use crate::print::text::{escape, plural, trees};
use crate::print::{Columns, Output, Role};

/// How many further places of one ambiguity are named without `--all`.
const PLACES: usize = 8;

pub fn write_accepted(args: &ExplainRequest, parsed: &Parsed, out: &mut Output) -> io::Result<()> {
    let &Parsed { input, ref count, ambiguities: found, removals, difference, .. } = parsed;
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
    out.line(Role::Strong, summary)?;
    for (ambiguity, number) in found.iter().take(args.shown()).zip(1..) {
        write_ambiguity(args, input, ambiguity, number, out)?;
    }
    let others = found.get(args.shown()..).unwrap_or_default();
    if !others.is_empty() {
        let mut table = Columns::new().indent(2);
        for other in others {
            let spans = plural(other.occurrences().len(), "span");
            table.row([position(other.sample()), escape(other.name()).into_owned(), spans]);
        }
        write!(out, "\n{} (--all shows them in full)\n{table}", plural(others.len(), "more kind"))?;
    }
    removals.iter().try_for_each(|removal| write_removal(args, input, removal, out))?;
    difference.map_or(Ok(()), |it| it.write(out))
}

/// `count` in words. A large file can have a count of many thousand digits.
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
    args: &ExplainRequest,
    input: &Input,
    ambiguity: &Ambiguity,
    number: usize,
    out: &mut Output,
) -> io::Result<()> {
    let (theme, sample) = (out.theme, ambiguity.sample());
    let heading = theme.paint(Role::Strong, format!("Ambiguity {number}"));
    writeln!(
        out,
        "\n{heading}: this {} has {}",
        escape(ambiguity.name()),
        few_words(ambiguity.count())
    )?;
    write_spans(args, input, sample, ambiguity.occurrences(), out)?;
    let mut rules = Columns::new().indent(4);
    let mut differing = ambiguity.alternatives();
    if differing.is_empty() {
        differing.extend(ambiguity.rules().iter().map(|rule| (rule.to_string(), rule.place())));
    }
    for (rule, place) in differing {
        let line = theme.paint(Role::Faint, format!("line {}", place.line()));
        rules.row([escape(&rule).into_owned(), line.to_string()]);
    }
    writeln!(out, "  The readings differ in:\n{rules}")?;
    let tool = ambiguity.rules().first().and_then(|rule| rule.first_tree_of());
    let titles = (1..).map(|number| match tool {
        Some(tool) if number == 1 => format!("reading 1 ({tool}'s)"),
        _ => format!("reading {number}"),
    });
    let titled: Vec<_> = titles.zip(ambiguity.readings()).collect();
    write_trees(&titled, out)
}

fn write_removal(
    args: &ExplainRequest,
    input: &Input,
    removal: &Removal,
    out: &mut Output,
) -> io::Result<()> {
    let heading = out.theme.paint(Role::Strong, removal.declaration());
    let name = escape(removal.name());
    writeln!(out, "\n{heading} removed readings of this {name} (--all-readings keeps them)")?;
    write_spans(args, input, removal.sample(), removal.occurrences(), out)?;
    let titles = ["kept", "removed"].map(str::to_owned);
    let titled: Vec<_> = titles.into_iter().zip(removal.contrast().into_iter().flatten()).collect();
    write_trees(&titled, out)
}

fn write_spans(
    args: &ExplainRequest,
    input: &Input,
    sample: &Place,
    all: &[Place],
    out: &mut Output,
) -> io::Result<()> {
    let place = sample.clone().in_file(input.name());
    write!(out, "{}", place.render(out.theme.is_coloured()))?;
    let others = all.iter().filter(|&other| other != sample);
    let named: Vec<String> =
        others.take(if args.all { usize::MAX } else { PLACES }).map(position).collect();
    match all.len() - 1 - named.len() {
        _ if named.is_empty() => Ok(()),
        0 => writeln!(out, "  Likewise at {}", named.join(" ")),
        more => writeln!(out, "  Likewise at {} and {more} more", named.join(" ")),
    }
}

fn write_trees(titled: &[(String, &Outline)], out: &mut Output) -> io::Result<()> {
    let mut table = Columns::new().indent(2);
    outlines::add_grouped(&mut table, titled, out);
    write!(out, "{table}")?;
    outlines::write(titled, out)
}

pub fn write_rejected(
    &Rejection { input, error, reasons, offers, difference, .. }: &Rejection,
    out: &mut Output,
) -> io::Result<()> {
    for diagnostic in [input.diagnostic(error)].iter().chain(reasons.iter().map(Reason::note)) {
        write!(out, "{}", diagnostic.render(out.theme.is_coloured()))?;
    }
    if reasons.is_empty() && offers.is_empty() {
        writeln!(
            out,
            "No precedence, default choice or other kind of token was found to be the cause."
        )?;
    }
    difference.map_or(Ok(()), |it| it.write(out))
}
