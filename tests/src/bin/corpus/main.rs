//! Checks real grammars against the answers of their own tools.
//!
//! `docs/real-grammars.md` describes the list and the folder of clones.

mod row;
mod tables;
mod trees;
mod verdicts;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::{Duration, Instant};

use row::Row;
use serde_json::Value;
use tempfile::NamedTempFile;

const USAGE: &str = "usage: corpus CLONES [LIST]
  CLONES  a folder that holds each repository as OWNER/NAME, OWNER+NAME or NAME
  LIST    the grammars, one JSON object a line (default: ../shared/corpus/grammars.jsonl)";

const PATIENCE: Duration = Duration::from_secs(30);

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

fn main() -> ExitCode {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let default_list =
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/corpus/grammars.jsonl");
    let outcome = match &arguments[..] {
        [clones] if clones.is_dir() => check_all(clones, &default_list),
        [clones, list] if clones.is_dir() => check_all(clones, list),
        _ => Err(USAGE.into()),
    };
    match outcome {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::from(2)
        }
    }
}

fn check_all(clones: &Path, list: &Path) -> Outcome<bool> {
    let in_list = |error: &dyn std::error::Error| format!("{}: {error}", list.display());
    let text = std::fs::read_to_string(list).map_err(|error| in_list(&error))?;
    let rows = serde_json::Deserializer::from_str(&text).into_iter();
    let rows: Vec<Value> = rows.collect::<Result<_, _>>().map_err(|error| in_list(&error))?;
    let mut agreeing = 0;
    for facts in &rows {
        if facts["trees"].is_object() && rows.len() > 1 {
            agreeing += usize::from(check_apart(facts, clones)?);
            continue;
        }
        let mut row = Row { facts, clones, seen: Vec::new(), faults: Vec::new() };
        if let Err(error) = check(&mut row) {
            row.faults.push(error.to_string());
        }
        let verdict = if row.faults.is_empty() { "ok" } else { "FAILED" };
        println!("{verdict:6} {:24} {}", row.text("name")?, row.seen.join(", "));
        row.faults.iter().for_each(|fault| println!("         {fault}"));
        agreeing += usize::from(row.faults.is_empty());
    }
    println!("{agreeing} of {} grammars agree", rows.len());
    Ok(agreeing > 0 && agreeing == rows.len())
}

/// Finding a tool's first tree cannot be cancelled, so such a row gets a process that can be ended.
fn check_apart(facts: &Value, clones: &Path) -> Outcome<bool> {
    let (list, report) = (NamedTempFile::new()?, NamedTempFile::new()?);
    std::fs::write(&list, facts.to_string())?;
    let mut child = Command::new(std::env::current_exe()?)
        .arg(clones)
        .arg(list.path())
        .stdout(report.reopen()?)
        .spawn()?;
    let deadline = Instant::now() + PATIENCE;
    while Instant::now() < deadline {
        if let Some(status) = child.try_wait()? {
            let text = std::fs::read_to_string(&report)?;
            text.lines()
                .filter(|line| !line.ends_with("grammars agree"))
                .for_each(|line| println!("{line}"));
            return Ok(status.success());
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    child.kill()?;
    child.wait()?;
    println!(
        "FAILED {:24} not done after {PATIENCE:?}",
        facts["name"].as_str().unwrap_or_default()
    );
    Ok(false)
}

fn check(row: &mut Row) -> Outcome<()> {
    match row.facts {
        facts if facts["format"].is_string() => row.check_tables(),
        facts if facts["trees"].is_object() || facts["texts"].is_array() => row.check_trees(),
        _ => row.check_verdicts(),
    }
}
