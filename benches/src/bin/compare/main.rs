//! Runs glrdbg beside its peers, and says of each target whether it is met.
//! `docs/performance.md` gives the method.

mod page;
mod plan;
mod plot;
mod rows;
mod sweep;
mod table;
mod workshop;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

use rows::{ROWS, Row};
use table::Verdict;
use workshop::Workshop;

type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

/// Runs glrdbg beside its peers. The status is 1 if a target is missed or a run fails.
#[derive(Parser)]
#[command(name = "compare", after_help = rows::listing())]
struct Args {
    /// Only the row of this name, or else those whose names hold this word
    #[arg(value_name = "ROW")]
    filters: Vec<String>,

    /// In place of the rows, time the commands on the corpus; a ROW then picks grammars by name
    #[arg(long)]
    sweep: bool,

    /// Sweep without the grammars' own tools
    #[arg(long, requires = "sweep")]
    alone: bool,

    /// The glrdbg to measure [default: builds the release]
    #[arg(long, value_name = "PATH")]
    binary: Option<PathBuf>,

    /// The flex and bison baselines and their generator [default: ../shared/peers]
    #[arg(long, value_name = "FOLDER")]
    peers: Option<PathBuf>,

    /// A folder that holds clones of the repositories whose grammars are timed
    #[arg(long, value_name = "FOLDER")]
    clones: Option<PathBuf>,

    /// Runs of each program [default: 3 to 30, by how long the row takes]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    runs: Option<u32>,

    /// Put the figures of these rows into docs/performance.md and docs/growth.svg
    #[arg(long)]
    write: bool,
}

fn main() -> ExitCode {
    match run(&Args::parse()) {
        Ok(all_met) => ExitCode::from(u8::from(!all_met)),
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}

fn run(args: &Args) -> Fallible<bool> {
    if args.sweep {
        let findings = sweep::run(args, &Workshop::open(args)?)?;
        println!("{}", findings.trim());
        return args.write.then(|| page::write_sweep(&findings)).transpose().map(|_| true);
    }
    let chosen = choose(&args.filters)?;
    let workshop = Workshop::open(args)?;
    let (mut lines, mut panels) = (Vec::new(), Vec::new());
    for (index, row) in chosen.iter().enumerate() {
        eprintln!("[{}/{}] {}", index + 1, chosen.len(), row.name);
        match row.plan(&workshop) {
            Ok(mut plan) => {
                plan.measure(args.runs, &workshop.folder)?;
                lines.extend(table::lines(row, &plan));
                panels.extend(plot::Panel::of(&plan));
            }
            Err(fault) => lines.push(table::Line::without_figures(row, &fault)),
        }
    }
    print!("{}", table::for_terminal(&lines));
    if args.write {
        page::write(&lines, &panels)?;
    }
    Ok(lines.iter().all(|line| !matches!(line.verdict, Verdict::Missed | Verdict::Failed)))
}

fn choose(filters: &[String]) -> Fallible<Vec<&'static Row>> {
    let admits = |filter: &String, row: &Row| match ROWS.iter().any(|row| row.name == filter) {
        true => row.name == filter,
        false => row.name.contains(filter.as_str()),
    };
    if let Some(idle) = filters.iter().find(|filter| !ROWS.iter().any(|row| admits(filter, row))) {
        return Err(format!("no row matches `{idle}`\n{}", rows::listing()).into());
    }
    let is_chosen = |row: &&Row| filters.is_empty() || filters.iter().any(|it| admits(it, row));
    Ok(ROWS.iter().filter(is_chosen).collect())
}
