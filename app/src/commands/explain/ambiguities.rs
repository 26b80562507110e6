//! The report for a grammar whose own tool settles conflicts in silence: ambiguities come first.

use std::collections::BTreeSet;
use std::io::{self, Write};

use glrdbg_engine::Parser;
use glrdbg_engine::explain::{Conflict, Verdict};

use super::args::ExplainRequest;
use super::response::Conflicts;
use super::{outlines, rerun};
use crate::print::report::line_of;
use crate::print::text::{cut, escape, plural};
use crate::print::{Columns, Output, Role};

pub fn write(
    args: &ExplainRequest,
    &Conflicts { grammar, report, since, parser, .. }: &Conflicts,
    tool: &str,
    out: &mut Output,
) -> io::Result<()> {
    let is_shown = |it: &&Conflict| args.selects(it) && since.is_none_or(|since| since.is_new(it));
    let causes = report.causes().into_iter();
    let mut found: Vec<_> = causes.filter_map(|cause| cause.into_iter().find(is_shown)).collect();
    found.retain(|conflict| {
        conflict.verdict() == Verdict::Ambiguous && conflict.contrast().is_some()
    });
    // Copies of one rule conflict alike, and the shortest example comes first.
    let mut seen = BTreeSet::new();
    found.retain(|conflict| seen.insert((owner(conflict), lines(conflict), conflict.token())));
    let shown = || report.conflicts().iter().filter(is_shown);
    let open = shown().filter(|it| it.verdict() == Verdict::Unknown).count();
    let summary = match (found.len(), open) {
        (0, 0) if report.conflicts().iter().all(|it| it.verdict() != Verdict::Ambiguous) => {
            "The rules are not ambiguous.".to_owned()
        }
        (0, _) if args.state.is_some() => "No ambiguity was found in this state.".to_owned(),
        (0, _) if since.is_some() => "No new ambiguity was found.".to_owned(),
        (0, _) => "No ambiguity was found.".to_owned(),
        (count, _) => format!(
            "The grammar is ambiguous: {} found, which {tool} settles in silence.",
            plural(count, "kind")
        ),
    };
    out.line(Role::Strong, summary)?;
    if let Some(since) = since.filter(|_| !found.is_empty()) {
        since.write(out)?;
    }
    let Some(parser) = parser else { return Ok(()) };
    for (conflict, number) in found.iter().take(args.shown()).zip(1..) {
        write_one(args, conflict, number, (parser, tool), out)?;
    }
    if let Some(more) = found.len().checked_sub(args.shown()).filter(|&more| more > 0) {
        writeln!(out, "\n{} (--all shows them)", plural(more, "more kind"))?;
    }
    if open > 0 {
        let places = match grammar.notation().is_top_down() {
            true => format!("{} between alternatives", plural(open, "choice")),
            false => format!("{} of the LR table", plural(open, "conflict")),
        };
        writeln!(
            out,
            "\nFor {places}, the search found neither two trees nor a proof of one; --json lists them, and a larger --budget searches further."
        )?;
    }
    Ok(())
}

/// The rule of the smallest node that has both readings.
fn owner(conflict: &Conflict) -> Option<String> {
    Some(conflict.contrast()?[0].lines().first()?.name()?.to_owned())
}

fn lines(conflict: &Conflict) -> BTreeSet<String> {
    let places =
        conflict.branches().iter().flat_map(|branch| branch.items()).map(|(_, place)| place);
    places.map(line_of).collect()
}

fn write_one(
    args: &ExplainRequest,
    conflict: &Conflict,
    number: usize,
    (parser, tool): (&Parser, &str),
    out: &mut Output,
) -> io::Result<()> {
    const MOST_PLACES: usize = 6;
    const WIDEST_ALTERNATIVE: usize = 80;
    let (theme, examples) = (out.theme, conflict.examples());
    let heading = theme.paint(Role::Strong, format!("Ambiguity {number}"));
    let (name, token) = (owner(conflict).unwrap_or_default(), conflict.token_label());
    writeln!(
        out,
        "\n{heading}: `{}` has two readings, which part at {}",
        escape(&name),
        escape(token)
    )?;
    let mut alternatives = Columns::new().indent(2);
    for branch in conflict.branches() {
        let what = if branch.rule().is_some() { "may end there:" } else { "may go on:" };
        for (text, place) in branch.alternatives().iter().take(MOST_PLACES) {
            let place = theme.paint(Role::Faint, escape(&line_of(place))).to_string();
            alternatives.row([what, &cut(&escape(text), WIDEST_ALTERNATIVE), &place]);
        }
    }
    if conflict.branches().iter().all(|branch| branch.alternatives().is_empty()) {
        let places: Vec<String> = lines(conflict).into_iter().take(MOST_PLACES).collect();
        alternatives.row([theme.paint(Role::Faint, escape(&places.join(", "))).to_string()]);
    }
    writeln!(out, "{alternatives}")?;

    let taken = parser.parse(examples[0].text()).ok().and_then(|forest| {
        let first = forest.tree().to_string();
        examples.iter().position(|example| example.tree().to_string() == first)
    });
    let titles = (0..examples.len()).map(|index| match taken {
        Some(taken) if taken == index => format!("{tool}'s"),
        Some(_) => "the other".to_owned(),
        None => format!("reading {}", index + 1),
    });
    let contrast = conflict.contrast();
    let titled: Vec<_> = titles.zip(contrast.iter().flatten()).collect();
    let mut table = Columns::new().indent(2);
    table.row(["input:", &escape(examples[0].text())]);
    table.row([""]);
    outlines::add_grouped(&mut table, &titled, out);
    write!(out, "{table}")?;
    outlines::write(&titled, out)?;
    let line = rerun::command_line("trees", args, &examples[0]);
    writeln!(out, "\n  {} {line}", theme.paint(Role::Faint, "run:"))?;
    if taken.is_none() {
        let note = theme.paint(Role::Faint, format!("the first tree there is {tool}'s"));
        writeln!(out, "  {note}")?;
    }
    Ok(())
}
