//! Compares `glrdbg explain` with `bison -Wcounterexamples` on real grammars: as they are, and
//! with their precedence removed.
//!
//! ```sh
//! cargo build --release --workspace
//! target/release/counterexamples FOLDER_OR_FILE… [--cap SECONDS] [--cache FOLDER]
//! ```
//!
//! glrdbg counts cells of the table. bison gives one counterexample for each item that shifts, but
//! only one for all the tokens of a reduce/reduce conflict; here the latter counts once a token.

use std::error::Error;
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use glrdbg_benches::process::measure;
use serde_json::Value;

type Fallible<T> = Result<T, Box<dyn Error>>;

const DIRECTIVES: [&str; 4] = ["%left", "%right", "%nonassoc", "%precedence"];

/// bison's address space. On PostgreSQL's grammar without precedence it would take all there is.
const BISON_KIB: u64 = 8 << 20;

/// What one tool made of one grammar.
#[derive(Default)]
struct Score {
    proven: usize,
    reported: usize,
    seconds: f64,
    is_capped: bool,
}

impl Score {
    fn add(&mut self, other: &Score) {
        self.proven += other.proven;
        self.reported += other.reported;
        self.seconds += other.seconds;
    }
}

fn main() -> Fallible<()> {
    let (mut grammars, mut peer) = (Vec::new(), Peer { cap: 120, cache: None });
    let mut args = std::env::args().skip(1);
    while let Some(arg) = args.next() {
        match arg.as_str() {
            "--cap" => peer.cap = args.next().unwrap_or_default().parse()?,
            "--cache" => peer.cache = Some(args.next().ok_or("--cache needs a folder")?.into()),
            _ => collect(Path::new(&arg), &mut grammars)?,
        }
    }
    if grammars.is_empty() {
        return Err(
            "usage: counterexamples FOLDER_OR_FILE… [--cap SECONDS] [--cache FOLDER]".into()
        );
    }
    peer.cache.iter().try_for_each(fs::create_dir_all)?;
    let (scratch, mut totals) = (tempfile::tempdir()?, <[Score; 2]>::default());
    println!("| grammar | precedence | glrdbg proves | CPU s | bison proves | CPU s | ratio |");
    println!("|---|---|--:|--:|--:|--:|--:|");
    for path in grammars {
        let text = String::from_utf8_lossy(&fs::read(&path)?).into_owned();
        let stripped = Some(without_precedence(&text)).filter(|it| it.len() != text.len());
        for (variant, text) in [("kept", Some(text)), ("removed", stripped)] {
            let Some(text) = text else { continue };
            match compare(scratch.path(), &text, &peer) {
                Ok(Some(scores)) => {
                    println!("| {} | {variant} | {} |", path.display(), cells(&scores));
                    totals.iter_mut().zip(&scores).for_each(|(total, score)| total.add(score));
                }
                Ok(None) => {}
                Err(error) => eprintln!("{} (precedence {variant}): {error}", path.display()),
            }
        }
    }
    println!("| all | | {} |", cells(&totals));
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

/// How bison is run.
struct Peer {
    /// In CPU seconds.
    cap: u32,
    /// Where its runs are kept, so that each is made once.
    cache: Option<PathBuf>,
}

/// Both tools' scores, unless the grammar has no conflict.
fn compare(folder: &Path, text: &str, peer: &Peer) -> Fallible<Option<[Score; 2]>> {
    fs::write(folder.join("grammar.y"), text)?;
    let ours = glrdbg(folder, peer.cap)?;
    if ours.reported == 0 {
        return Ok(None);
    }
    let mut hasher = DefaultHasher::new();
    (text, u64::from(peer.cap)).hash(&mut hasher);
    let kept = peer.cache.as_ref().map(|it| it.join(format!("bison-{:016x}", hasher.finish())));
    let record = match kept.as_ref().and_then(|path| fs::read_to_string(path).ok()) {
        Some(record) => record,
        None => bison(folder, peer.cap)?,
    };
    kept.map(|path| fs::write(path, &record)).transpose()?;
    Ok(Some([ours, bison_score(&record)?]))
}

fn cells([ours, theirs]: &[Score; 2]) -> String {
    let cells = |Score { proven, reported, seconds, is_capped }: &Score| {
        let note = if *is_capped { " (capped)" } else { "" };
        format!("{proven} of {reported} | {seconds:.3}{note}")
    };
    format!("{} | {} | {:.4}", cells(ours), cells(theirs), ours.seconds / theirs.seconds)
}

fn glrdbg(folder: &Path, cap: u32) -> Fallible<Score> {
    let mut command = Command::new(std::env::current_exe()?.with_file_name("glrdbg"));
    command.args(["explain", "grammar.y", "--json"]).stderr(Stdio::null());
    let (seconds, is_capped, output) = run(command, folder, cap, Command::stdout)?;
    let report: Value = serde_json::from_str(&output).map_err(|_| "glrdbg gives no report")?;
    let conflicts = report["conflicts"].as_array().ok_or("no list of conflicts")?;
    let proven = conflicts.iter().filter(|it| it["verdict"] == "ambiguous").count();
    Ok(Score { proven, reported: conflicts.len(), seconds, is_capped })
}

/// A line with its CPU time and whether a cap ended it, and then its messages.
fn bison(folder: &Path, cap: u32) -> Fallible<String> {
    let script =
        format!("ulimit -v {BISON_KIB}; exec bison -Wcounterexamples -fsyntax-only grammar.y");
    let mut command = Command::new("sh");
    command.args(["-c", &script]).env("LC_ALL", "C");
    let (seconds, was_killed, messages) = run(command, folder, cap, Command::stderr)?;
    let is_capped = was_killed || messages.contains("memory exhausted");
    Ok(format!("{seconds} {is_capped}\n{messages}"))
}

fn bison_score(record: &str) -> Fallible<Score> {
    let mut lines = record.lines();
    let head = lines.next().and_then(|line| line.split_once(' '));
    let (seconds, is_capped) = head.ok_or("the cached run is damaged")?;
    let mut score =
        Score { seconds: seconds.parse()?, is_capped: is_capped.parse()?, ..Score::default() };
    let mut tokens = 0;
    for line in lines {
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

/// Runs `command` in `folder` for at most `cap` CPU seconds. Gives its time, whether a signal ended
/// it, and what it wrote to `stream`.
fn run(
    mut command: Command,
    folder: &Path,
    cap: u32,
    stream: fn(&mut Command, File) -> &mut Command,
) -> Fallible<(f64, bool, String)> {
    let log = folder.join("output");
    stream(command.current_dir(folder), File::create(&log)?);
    let (status, usage) = measure(command, cap)?;
    let output = String::from_utf8_lossy(&fs::read(log)?).into_owned();
    Ok((usage.seconds, status.code().is_none(), output))
}
