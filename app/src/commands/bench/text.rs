//! `bench` for people.

use std::io::{self, Write};

use glrdbg_engine::ForkCost;
use glrdbg_engine::inspect::Automaton;

use super::measure::{Figures, Report, Skip, name};
use crate::print::report::line_of;
use crate::print::text::{byte_size, escape, plural, width};
use crate::print::{Columns, Output, Role, Theme};

const COSTS_SHOWN: usize = 5;
const ITEMS_SHOWN: usize = 4;
const BAR_COLUMNS: (usize, usize) = (4, 30);
const EIGHTHS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];
const HEADINGS: [[&str; 9]; 2] = [
    ["", "", "table", "parse", "", "", "", "", ""],
    ["engine", "table", "time", "time", "±", "tokens/s", "memory", "forks", "ratio"],
];

pub fn write(report: &Report, out: &mut Output) -> io::Result<()> {
    let theme = out.theme;
    let (input, size) = (escape(report.input.name()), byte_size(report.input.text().len() as u64));
    let tokens = report.tokens().map(|tokens| format!(", {}", plural(tokens, "token")));
    writeln!(out, "{}: {size}{}", theme.paint(Role::Strong, input), tokens.unwrap_or_default())?;
    if report.tokens().is_some() {
        let taken = figures(report, 0, theme).to_string().lines().map(width).max().unwrap_or(0);
        let room = out.columns.saturating_sub(taken + 2).clamp(BAR_COLUMNS.0, BAR_COLUMNS.1);
        write!(out, "\n{}", figures(report, room, theme))?;
    }
    writeln!(out, "\n{}", on_deterministic_mode(report, theme))?;
    write_skipped(report, theme, out)?;
    write!(out, "\n{}", tables(report, theme))?;
    report.hybrid().map_or(Ok(()), |hybrid| write_forking(report, hybrid, theme, out))
}

/// The bars are left out if they have no `room`.
fn figures(report: &Report, room: usize, theme: Theme) -> Columns {
    let mut rows = Columns::new().align_right(2..HEADINGS[1].len());
    for (line, last) in HEADINGS.into_iter().zip(["", if room > 0 { "speed" } else { "" }]) {
        rows.row(line.into_iter().chain([last]).map(|word| heading(word, theme)));
    }
    let times = report.measured().map(|(_, figures)| figures.parsing.median());
    let quickest = times.fold(f64::INFINITY, f64::min);
    for (row, figures) in report.measured() {
        let Figures { building, parsing, stats, .. } = figures;
        let or_dash = |text: Option<String>| text.unwrap_or_else(|| "-".to_owned());
        let bar =
            (room > 0).then(|| theme.paint(Role::Note, bar(quickest / parsing.median(), room)));
        rows.row([
            row.engine.to_string(),
            or_dash(row.table.map(|kind| kind.to_string())),
            duration(building.median()),
            duration(parsing.median()),
            or_dash(parsing.spread().map(|spread| format!("{:.0}%", spread * 100.0))),
            scaled(figures.tokens_a_second(), &["", " k", " M", " G"]),
            byte_size(stats.memory_bytes as u64).to_string(),
            stats.forks.to_string(),
            or_dash(report.ratio(figures).map(three_digits)),
            bar.map(|bar| bar.to_string()).unwrap_or_default(),
        ]);
    }
    rows
}

fn heading(word: &str, theme: Theme) -> String {
    if word.is_empty() { String::new() } else { theme.paint(Role::Strong, word).to_string() }
}

fn on_deterministic_mode(report: &Report, theme: Theme) -> String {
    let mode = format!("deterministic mode (lr {})", report.base);
    let warn = |text| theme.paint(Role::Warning, text);
    match report.deterministic() {
        Ok(_) if !report.may_meet_conflict() => {
            format!("The ratio is the parse time over that of {mode}.")
        }
        Ok(_) => format!(
            "The ratio is the parse time over that of {mode},\n\
             which takes yacc's choice at each conflict and so builds only one tree."
        ),
        Err(Skip::Rejects(_)) => format!(
            "There is no ratio: {}.{}",
            warn(format!("{mode} cannot parse this input")),
            report.tokens().map_or("", |_| "\nYacc's choice at a conflict leads it astray."),
        ),
        Err(_) => format!("There is no ratio: {}.", warn(format!("{mode} did not finish"))),
    }
}

/// Rows that share a reason share a line.
fn write_skipped(report: &Report, theme: Theme, out: &mut impl Write) -> io::Result<()> {
    let mut groups: Vec<(String, Vec<String>)> = Vec::new();
    for row in &report.rows {
        let Err(skip) = &row.result else { continue };
        let (reason, name) = (skip.reason(), name(row.engine, row.table));
        match groups.iter_mut().find(|group| group.0 == reason) {
            Some((_, names)) => names.push(name),
            None => groups.push((reason, vec![name])),
        }
    }
    if !groups.is_empty() {
        writeln!(out, "\n{}", heading("skipped", theme))?;
    }
    let line = |(reason, names): &(String, Vec<String>)| {
        writeln!(out, "  {}: {}", names.join(", "), escape(reason))
    };
    groups.iter().try_for_each(line)
}

fn tables(report: &Report, theme: Theme) -> Columns {
    let mut lines = ["table", "states", "conflicts"].map(|word| vec![heading(word, theme)]);
    for table in &report.tables {
        let size = table.size.as_ref().map(|size| [size.states, size.conflicts]);
        let [states, conflicts] =
            size.map_or(["-"; 2].map(String::from), |it| it.map(|n| n.to_string()));
        for (line, cell) in lines.iter_mut().zip([table.kind.to_string(), states, conflicts]) {
            line.push(cell);
        }
    }
    let mut rows = Columns::new().align_right(1..=report.tables.len());
    lines.into_iter().for_each(|line| rows.row(line));
    rows
}

fn write_forking(
    report: &Report,
    hybrid: &Figures,
    theme: Theme,
    out: &mut impl Write,
) -> io::Result<()> {
    // Rounded down, so that only all tokens make 100%.
    let share = (hybrid.deterministic_share() * 1000.0).floor() / 10.0;
    let share = theme.paint(Role::Strong, format!("{share}%"));
    writeln!(out, "\nauto {} parses {share} of the tokens deterministically.", report.base)?;
    let costs = &hybrid.fork_costs;
    let Some(automaton) = report.automaton.as_ref().filter(|_| !costs.is_empty()) else {
        return Ok(());
    };
    writeln!(out, "\n{}", heading("conflicts that cost most", theme))?;
    costs.iter().take(COSTS_SHOWN).try_for_each(|cost| write_cost(cost, automaton, theme, out))?;
    match costs.len().saturating_sub(COSTS_SHOWN) {
        0 => Ok(()),
        more => writeln!(out, "  … and {more} more (--json lists them all)"),
    }
}

fn write_cost(
    cost: &ForkCost,
    automaton: &Automaton,
    theme: Theme,
    out: &mut impl Write,
) -> io::Result<()> {
    let cells = automaton.state(cost.state).into_iter().flat_map(|state| state.conflicts());
    let cell = { cells }.find(|cell| cell.token().name() == cost.token);
    let token = cell.map_or(cost.token.as_str(), |cell| cell.token().spelling());
    writeln!(
        out,
        "  state {} on {}: {}, {} on several stacks",
        cost.state,
        theme.paint(Role::Token, escape(token)),
        plural(cost.forks, "fork"),
        plural(cost.tokens, "token"),
    )?;
    // The reductions come last, and tell the most.
    let items: Vec<_> = cell.into_iter().flat_map(|cell| cell.items()).collect();
    let mut rows = Columns::new().indent(4);
    for item in &items[items.len().saturating_sub(ITEMS_SHOWN)..] {
        let place = theme.paint(Role::Faint, line_of(&item.rule().place())).to_string();
        rows.row([escape(&item.to_string()).into_owned(), place]);
    }
    if items.len() > ITEMS_SHOWN {
        rows.row([format!("… and {}", plural(items.len() - ITEMS_SHOWN, "more item"))]);
    }
    write!(out, "{rows}")
}

/// `share` of `columns`, and never nothing.
fn bar(share: f64, columns: usize) -> String {
    let eighths = ((share * (columns * 8) as f64).round() as usize).max(1);
    "█".repeat(eighths / 8) + EIGHTHS[eighths % 8]
}

fn duration(seconds: f64) -> String {
    scaled(seconds * 1e9, &[" ns", " µs", " ms", " s"])
}

/// `amount` in the largest of `units` that it fills. Each is a thousand of the one before.
fn scaled(amount: f64, units: &[&str]) -> String {
    match units {
        [_, larger @ ..] if amount >= 999.5 && !larger.is_empty() => scaled(amount / 1e3, larger),
        _ => three_digits(amount) + units[0],
    }
}

fn three_digits(amount: f64) -> String {
    let decimals = usize::from(amount < 99.95) + usize::from(amount < 9.995);
    format!("{amount:.decimals$}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_have_three_digits() {
        let shown = [4.2e-8, 0.000_999_7, 0.012_34, 1234.5e-3, 5000.0].map(duration);
        assert_eq!(shown, ["42.0 ns", "1.00 ms", "12.3 ms", "1.23 s", "5000 s"]);
    }

    #[test]
    fn bars_are_drawn_in_eighths() {
        assert_eq!([1.0, 0.625, 0.0].map(|share| bar(share, 4)), ["████", "██▌", "▏"]);
    }
}
