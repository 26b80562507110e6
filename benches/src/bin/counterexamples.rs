//! Compares `glrdbg explain` with `bison -Wcounterexamples` on real grammars: as they are, and
//! with their precedence removed.
//!
//! ```sh
//! cargo build --release --workspace
//! target/release/counterexamples FOLDER_OR_FILE… [--cap SECONDS]
//! ```
//!
//! glrdbg counts cells of the table. bison gives one counterexample for each item that shifts, but
//! only one for all the tokens of a reduce/reduce conflict; here the latter counts once a token.

use std::error::Error;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

type Fallible<T> = Result<T, Box<dyn Error>>;

const DIRECTIVES: [&str; 4] = ["%left", "%right", "%nonassoc", "%precedence"];

/// What one tool made of one grammar.
#[derive(Default)]
struct Score {
    proven: usize,
    reported: usize,
    seconds: f64,
    is_capped: bool,
}

fn main() -> Fallible<()> {
    let (mut grammars, mut cap) = (Vec::new(), Duration::from_secs(120));
    let mut args = std::env::args().skip(1);
    while let Some(arg) = args.next() {
        match arg.as_str() {
            "--cap" => cap = Duration::try_from_secs_f64(args.next().unwrap_or_default().parse()?)?,
            _ => collect(Path::new(&arg), &mut grammars)?,
        }
    }
    if grammars.is_empty() {
        return Err("usage: counterexamples FOLDER_OR_FILE… [--cap SECONDS]".into());
    }
    let scratch = tempfile::tempdir()?;
    println!("| grammar | precedence | glrdbg proves | CPU s | bison proves | CPU s | ratio |");
    println!("|---|---|--:|--:|--:|--:|--:|");
    for path in grammars {
        let text = String::from_utf8_lossy(&fs::read(&path)?).into_owned();
        let stripped = Some(without_precedence(&text)).filter(|it| it.len() != text.len());
        for (variant, text) in [("kept", Some(text)), ("removed", stripped)] {
            let Some(text) = text else { continue };
            fs::write(scratch.path().join("grammar.y"), text)?;
            match compare(scratch.path(), cap) {
                Ok(Some(row)) => println!("| {} | {variant} | {row} |", path.display()),
                Ok(None) => {}
                Err(error) => eprintln!("{} (precedence {variant}): {error}", path.display()),
            }
        }
    }
    Ok(())
}

fn collect(path: &Path, grammars: &mut Vec<PathBuf>) -> Fallible<()> {
    if path.is_dir() && !path.ends_with(".git") {
        let entries: Result<Vec<_>, _> =
            fs::read_dir(path)?.map(|it| it.map(|it| it.path())).collect();
        let mut entries = entries?;
        entries.sort();
        entries.iter().filter(|it| !it.is_symlink()).try_for_each(|it| collect(it, grammars))?;
    } else if path.extension().is_some_and(|it| it == "y" || it == "yy" || it == "ypp") {
        grammars.push(path.to_owned());
    }
    Ok(())
}

/// Turns precedence lines into `%token` lines. Aliases go, since `%token` would bind them anew.
fn without_precedence(text: &str) -> String {
    let (mut result, mut is_ranking) = (String::new(), false);
    for line in text.split_inclusive('\n') {
        let mut rest = line.trim_start();
        if rest.starts_with('%') {
            let directive = DIRECTIVES.iter().find_map(|it| rest.strip_prefix(it));
            is_ranking = directive.is_some();
            // The name keeps the line legal if only aliases follow.
            result += if is_ranking { "%token UNRANKED " } else { "" };
            rest = directive.unwrap_or(rest);
        }
        if is_ranking && !rest.contains("/*") && !rest.contains("*/") {
            let words: Vec<_> = rest.split_whitespace().filter(|it| !it.starts_with('"')).collect();
            result += &(words.join(" ") + "\n");
        } else {
            result += if is_ranking { rest } else { line };
        }
    }
    result
}

/// The cells of one row, unless the grammar has no conflict.
fn compare(folder: &Path, cap: Duration) -> Fallible<Option<String>> {
    let ours = glrdbg(folder)?;
    if ours.reported == 0 {
        return Ok(None);
    }
    let theirs = bison(folder, cap)?;
    let cells = |Score { proven, reported, seconds, is_capped }: &Score| {
        format!(
            "{proven} of {reported} | {seconds:.3}{}",
            if *is_capped { " (capped)" } else { "" }
        )
    };
    Ok(Some(format!(
        "{} | {} | {:.3}",
        cells(&ours),
        cells(&theirs),
        ours.seconds / theirs.seconds
    )))
}

fn glrdbg(folder: &Path) -> Fallible<Score> {
    let mut command = Command::new(std::env::current_exe()?.with_file_name("glrdbg"));
    command.args(["explain", "grammar.y", "--json"]).stderr(Stdio::null());
    let (score, output) = run(command, folder, Duration::MAX, Command::stdout)?;
    let report: Value = serde_json::from_str(&output).map_err(|_| "glrdbg cannot read it")?;
    let conflicts = report["conflicts"].as_array().ok_or("no list of conflicts")?;
    let proven = conflicts.iter().filter(|it| it["verdict"] == "ambiguous").count();
    Ok(Score { proven, reported: conflicts.len(), ..score })
}

fn bison(folder: &Path, cap: Duration) -> Fallible<Score> {
    let mut command = Command::new("bison");
    command.args(["-Wcounterexamples", "-fsyntax-only", "grammar.y"]).env("LC_ALL", "C");
    let (mut score, output) = run(command, folder, cap, Command::stderr)?;
    let mut tokens = 0;
    for line in output.lines() {
        if let Some((_, names)) = line.split_once("reduce conflict on token") {
            tokens = names.replace("','", "").matches(", ").count() + 1;
        } else if line.starts_with("  Example: ") || line.starts_with("  First example: ") {
            score.proven += if line.starts_with("  Example") { tokens } else { 0 };
            score.reported += std::mem::take(&mut tokens);
        }
    }
    if score.reported == 0 && !score.is_capped {
        return Err("bison gives no counterexample".into());
    }
    Ok(score)
}

/// Runs `command` in `folder` for at most `cap`, and gives what it wrote to `stream`.
fn run(
    mut command: Command,
    folder: &Path,
    cap: Duration,
    stream: fn(&mut Command, File) -> &mut Command,
) -> Fallible<(Score, String)> {
    let log = folder.join("output");
    let (before, began) = (children_seconds(), Instant::now());
    let mut child = stream(command.current_dir(folder), File::create(&log)?).spawn()?;
    while child.try_wait()?.is_none() && began.elapsed() < cap {
        std::thread::sleep(Duration::from_millis(5));
    }
    let is_capped = child.try_wait()?.is_none();
    child.kill()?;
    child.wait()?;
    let score = Score { seconds: children_seconds() - before, is_capped, ..Score::default() };
    Ok((score, String::from_utf8_lossy(&fs::read(log)?).into_owned()))
}

/// The CPU time of all children that have ended.
fn children_seconds() -> f64 {
    // SAFETY: all zeros are a valid `rusage`, and `getrusage` writes only to it.
    let usage = unsafe {
        let mut usage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage);
        usage
    };
    [usage.ru_utime, usage.ru_stime]
        .iter()
        .map(|it| it.tv_sec as f64 + it.tv_usec as f64 / 1e6)
        .sum()
}
