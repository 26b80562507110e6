//! The report on conflicts, as text.

use std::collections::BTreeSet;
use std::io::{self, Write};

use glrdbg_engine::explain::{Choice, Conflict, ConflictReport, Example, Verdict};
use glrdbg_engine::{Place, TableKind};

use super::args::ExplainRequest;
use super::since::Comparison;
use super::{outlines, rerun};
use crate::print::text::{cut, escape, plural, width};
use crate::print::{Columns, Output, Role, Theme};

/// How many states, tokens, items or marks are named before the rest are counted.
const NAMED: usize = 8;

/// With these widths, a row of the brief list fits in 120 columns.
const WIDEST_TOKEN: usize = 20;
const WIDEST_EXAMPLE: usize = 50;

/// With `advises`, each cause ends in advice that was not tried.
pub fn write(
    args: &ExplainRequest,
    report: &ConflictReport,
    since: Option<&Comparison>,
    advises: bool,
    out: &mut Output,
) -> io::Result<()> {
    let mut causes = report.causes();
    out.line(Role::Strong, summary(report, causes.len()))?;
    if causes.is_empty() && args.table() == TableKind::Auto && report.table() == TableKind::Ielr {
        writeln!(out, "To see what merging its states would do, add --table lalr.")?;
    }
    if let Some(since) = since.filter(|_| !causes.is_empty()) {
        since.write(out)?;
    }
    let is_shown =
        |conflict: &&Conflict| args.selects(conflict) && since.is_none_or(|it| it.is_new(conflict));
    causes.iter_mut().for_each(|cause| cause.retain(is_shown));
    causes.retain(|cause| !cause.is_empty());
    let (in_full, others) = causes.split_at(args.shown().min(causes.len()));
    in_full.iter().try_for_each(|cause| write_cause(args, cause, advises, out))?;
    write_briefly(others, out)
}

fn summary(report: &ConflictReport, causes: usize) -> String {
    let table = report.table().title();
    if causes == 0 {
        return format!("The {table} table has no conflicts.");
    }
    let tally = ["ambiguous", "merge", "lookahead", "unknown"].into_iter().filter_map(|word| {
        let count = report.conflicts().iter().filter(|it| it.verdict().to_string() == word).count();
        (count > 0).then(|| format!("{count} {word}"))
    });
    format!(
        "The {table} table has {} from {}: {}.",
        plural(report.conflicts().len(), "conflict"),
        plural(causes, "cause"),
        tally.collect::<Vec<_>>().join(", ")
    )
}

fn verdict(conflict: &Conflict, theme: Theme) -> String {
    let role = match conflict.verdict() {
        Verdict::Ambiguous => Role::Error,
        Verdict::Unknown => Role::Warning,
        _ => Role::Note,
    };
    theme.paint(role, conflict.verdict()).to_string()
}

fn listed(words: impl ExactSizeIterator<Item = impl ToString>) -> String {
    let more = words.len().checked_sub(NAMED).filter(|&more| more > 0);
    let named = words.take(NAMED).map(|word| escape(&word.to_string()).into_owned());
    named.chain(more.map(|more| format!("and {more} more"))).collect::<Vec<_>>().join(" ")
}

fn write_cause(
    args: &ExplainRequest,
    cause: &[&Conflict],
    advises: bool,
    out: &mut Output,
) -> io::Result<()> {
    let (first, theme) = (cause[0], out.theme);
    let heading = theme.paint(Role::Strong, format!("Cause {}", first.cause() + 1));
    writeln!(out, "\n{heading}: {}", escape(first.root()))?;
    if cause.len() > 1 {
        let states: BTreeSet<usize> = cause.iter().map(|conflict| conflict.state()).collect();
        let tokens: BTreeSet<&str> = cause.iter().map(|conflict| conflict.token_label()).collect();
        let noun = if states.len() == 1 { "state" } else { "states" };
        let (states, tokens) = (listed(states.iter()), listed(tokens.iter()));
        writeln!(out, "  {} conflicts, in {noun} {states}, on {tokens}", cause.len())?;
    }
    let alike = cause.iter().filter(|conflict| conflict.verdict() == first.verdict()).count();
    let share = if alike < cause.len() { format!(" ({alike} of them)") } else { String::new() };
    writeln!(out, "  {}{share}: {}", verdict(first, theme), first.reason())?;
    let opening = if cause.len() > 1 { "For example, in" } else { "In" };
    write!(out, "  {opening} state {}, on {}", first.state(), escape(first.token_label()))?;
    match first.examples() {
        [] => writeln!(out, ":")?,
        _ => writeln!(out, " (yacc would {}):", branch_name(first, 0))?,
    }
    write!(out, "{}", branches(first, theme))?;
    write_examples(first, out)?;
    if let Some(example) = first.examples().first() {
        let command = if first.verdict() == Verdict::Ambiguous { "trees" } else { "trace" };
        let line = rerun::command_line(command, args, example);
        let gap = if first.verdict() == Verdict::Ambiguous { "\n" } else { "" };
        writeln!(out, "{gap}  {} {line}", theme.paint(Role::Faint, "run:"))?;
    }
    if let Verdict::Merge(table) = first.verdict() {
        writeln!(out, "  {} --table {table}", theme.paint(Role::Faint, "fix:"))?;
    }
    if let Some(advice) = first.advice().filter(|_| advises) {
        writeln!(out, "  {} {}", theme.paint(Role::Faint, "try:"), escape(advice))?;
    }
    Ok(())
}

fn line_of(place: &Place, theme: Theme) -> String {
    theme.paint(Role::Faint, format!("line {}", place.line())).to_string()
}

fn branches(conflict: &Conflict, theme: Theme) -> Columns {
    let mut table = Columns::new().indent(4);
    for (index, branch) in conflict.branches().iter().enumerate() {
        for (row, (item, place)) in branch.items().take(NAMED).enumerate() {
            let action = if row == 0 { branch_name(conflict, index) } else { String::new() };
            table.row([action, escape(item).into_owned(), line_of(place, theme)]);
        }
        if branch.items().len() > NAMED {
            table.row([String::new(), format!("and {} more", branch.items().len() - NAMED)]);
        }
    }
    table
}

/// `shift` or `reduce`, with the rule's number where there are several.
fn branch_name(conflict: &Conflict, index: usize) -> String {
    let branches = conflict.branches();
    let has_several = branches.iter().filter_map(Choice::rule).nth(1).is_some();
    match branches[index].rule() {
        Some(rule) if has_several => format!("reduce {rule}"),
        _ => branches[index].action().to_owned(),
    }
}

fn write_examples(conflict: &Conflict, out: &mut Output) -> io::Result<()> {
    let (examples, theme) = (conflict.examples(), out.theme);
    let name = |example: &Example| branch_name(conflict, example.branch());
    let contrast = conflict.contrast();
    let mut table = Columns::new().indent(2);
    for example in examples.iter().take(if contrast.is_some() { 1 } else { 2 }) {
        let title = if contrast.is_some() { "input".to_owned() } else { name(example) };
        let caret = " ".repeat(width(&escape(&example.text()[..example.offset()])));
        let text =
            if example.text().is_empty() { "(empty)".into() } else { escape(example.text()) };
        table.row([title + ":", text.into_owned()]);
        table.row([String::new(), format!("{caret}{}", theme.paint(Role::Marked, '^'))]);
    }
    let titled: Vec<_> = examples.iter().map(name).zip(contrast.iter().flatten()).collect();
    outlines::add_grouped(&mut table, &titled, out);
    if !examples.is_empty() {
        write!(out, "\n{table}")?;
    }
    outlines::write(&titled, out)
}

fn write_briefly(causes: &[Vec<&Conflict>], out: &mut Output) -> io::Result<()> {
    if causes.is_empty() {
        return Ok(());
    }
    let mut table = Columns::new().indent(2).align_right([0, 2, 3]);
    table.row(["cause", "verdict", "conflicts", "state", "token", "example"]);
    for cause in causes {
        let first = cause[0];
        let example = first.examples().first().map_or("", Example::text);
        table.row([
            (first.cause() + 1).to_string(),
            verdict(first, out.theme),
            cause.len().to_string(),
            first.state().to_string(),
            cut(&escape(first.token_label()), WIDEST_TOKEN).into_owned(),
            cut(&escape(example), WIDEST_EXAMPLE).into_owned(),
        ]);
    }
    let heading = out.theme.paint(Role::Strong, plural(causes.len(), "more cause"));
    write!(out, "\n{heading} (--all or --state N shows them in full)\n{table}")
}
