//! Looks for cliffs: times the commands on each grammar of the corpus, beside its own tool.

mod shapes;
mod subject;

use std::fmt::Write;
use std::fs;

use glrdbg_benches::process;
use serde_json::Value;

use crate::plan::{Fault, Program};
use crate::table::{duration, three_digits};
use crate::workshop::Workshop;
use crate::{Args, Fallible};
pub use subject::Subject;

const LISTS: [&str; 4] = ["specs", "grammars", "lark", "antlr"];
/// Each does no more than the tool, which builds its tree.
const ON_INPUT: [&str; 3] = ["parse", "trees --limit 1 --format sexp", "tokens"];
const ON_GRAMMAR: [&str; 3] = ["check", "explain", "generate --random --count 100"];
const MOST_SECONDS: f64 = 20.0;
/// A tool that has taken this many times as long as the slowest command is stopped.
const ENOUGH_LEAD: f64 = 15.0;
const WORST: usize = 10;

struct Timing {
    grammar: String,
    work: String,
    ours: Time,
    tool: Option<Time>,
    /// The time on a tenth of the input.
    tenth: Option<Time>,
}

#[derive(Clone, Copy)]
struct Time {
    seconds: f64,
    /// `None` if it was stopped.
    status: Option<i32>,
}

/// The facts of each grammar.
pub fn corpus(shop: &Workshop) -> Result<Vec<Value>, Fault> {
    let mut lines = String::new();
    for list in LISTS {
        lines += &fs::read_to_string(shop.shared(&format!("../corpus/{list}.jsonl"))?)?;
    }
    let rows = serde_json::Deserializer::from_str(&lines).into_iter();
    rows.collect::<Result<_, _>>().map_err(|error| Fault::Failed(error.to_string()))
}

/// The findings as Markdown. Each timing is also printed as it is made.
pub fn run(args: &Args, shop: &Workshop) -> Fallible<String> {
    let (mut timings, mut grammars) = (Vec::new(), 0);
    for facts in corpus(shop)? {
        let name = facts["name"].as_str().unwrap_or_default();
        if args.filters.is_empty() || args.filters.iter().any(|it| name.contains(it)) {
            match Subject::new(&facts, shop).and_then(|it| time(&it, args, shop)) {
                Ok(found) => (grammars, _) = (grammars + 1, timings.extend(found)),
                Err(fault) => eprintln!("{name}: left out: {fault}"),
            }
        }
    }
    report(grammars, &timings)
}

fn time(subject: &Subject, args: &Args, shop: &Workshop) -> Result<Vec<Timing>, Fault> {
    let report = |fault: &Fault| eprintln!("{}: runs alone: {fault}", subject.name);
    let tool = (!args.alone).then(|| subject.tool(shop).inspect_err(report).ok()).flatten();
    let mut timings = Vec::new();
    let timing = |work, ours, tenth| Timing {
        grammar: subject.name.to_owned(),
        work,
        ours,
        tool: None,
        tenth,
    };
    for input in subject.inputs()? {
        let first = timings.len();
        for command in ON_INPUT {
            let on = |path| Time::of(&subject.glrdbg(command, shop).arg(path), MOST_SECONDS);
            let work = format!("{}: {}", command.split(' ').next().unwrap_or(command), input.shape);
            timings.push(timing(work, on(&input.path)?, input.tenth.as_ref().map(on).transpose()?));
        }
        let slowest = timings[first..].iter().map(|it| it.ours.seconds).fold(0.0, f64::max);
        let patience = (ENOUGH_LEAD * slowest).clamp(2.0, MOST_SECONDS);
        let theirs = tool.clone().map(|it| Time::of(&it.arg(&input.path), patience)).transpose()?;
        // A tool that fails, as on a deep input, gives nothing to compare with.
        let theirs = theirs.filter(|it| matches!(it.status, None | Some(0)));
        timings[first..].iter_mut().for_each(|it| it.tool = theirs);
    }
    for command in ON_GRAMMAR {
        let ours = Time::of(&subject.glrdbg(command, shop), MOST_SECONDS)?;
        timings.push(timing(command.to_owned(), ours, None));
    }
    timings.iter().for_each(|timing| eprintln!("{}", timing.line()));
    Ok(timings)
}

impl Time {
    fn of(program: &Program, most_seconds: f64) -> Result<Time, Fault> {
        let mut command = program.command();
        command.stdout(std::process::Stdio::null()).stderr(std::process::Stdio::null());
        let (status, usage) = process::measure(command, most_seconds.ceil() as u32)?;
        Ok(Time { seconds: usage.seconds, status: status.code() })
    }

    fn text(self) -> String {
        match self.status {
            None => format!("stopped at {}", duration(self.seconds)),
            Some(0 | 1) => duration(self.seconds),
            Some(status) => format!("status {status} at {}", duration(self.seconds)),
        }
    }
}

impl Timing {
    /// A run that gave no answer has no speed.
    fn speed(&self) -> Option<f64> {
        Some(f64::from(self.ours.status == Some(0)) * self.tool?.seconds / self.ours.seconds)
    }

    fn growth(&self) -> Option<f64> {
        Some(self.ours.seconds / self.tenth?.seconds)
    }

    fn line(&self) -> String {
        let figure =
            |value: Option<f64>| value.map(|it| three_digits(it) + "×").unwrap_or_default();
        let (ours, tool) = (self.ours.text(), self.tool.map(Time::text).unwrap_or_default());
        let (speed, growth) = (figure(self.speed()), figure(self.growth()));
        format!("| {} | {} | {ours} | {tool} | {speed} | {growth} |", self.grammar, self.work)
    }
}

fn report(grammars: usize, timings: &[Timing]) -> Fallible<String> {
    let ranked = |figure: &dyn Fn(&Timing) -> Option<f64>| {
        let mut ranked: Vec<_> = timings.iter().filter_map(|it| Some((figure(it)?, it))).collect();
        ranked.sort_by(|one, other| one.0.total_cmp(&other.0));
        ranked
    };
    let speeds = ranked(&Timing::speed);
    let mut text = format!("\n\n{grammars} grammars gave {} runs.", timings.len());
    if let Some((median, _)) = speeds.get(speeds.len() / 2) {
        let below = |bound| speeds.partition_point(|it| it.0 < bound);
        write!(
            text,
            " Of the {} beside a tool, the median speed is at least {}×; {} are below 10× and {} below 1×.",
            speeds.len(),
            three_digits(*median),
            below(10.0),
            below(1.0)
        )?;
    }
    let steepest = ranked(&|it| Some(-it.growth()?));
    let longest = ranked(&|it| Some(-it.ours.seconds).filter(|_| ON_GRAMMAR.contains(&&*it.work)));
    let parts = [
        ("The worst speeds", speeds, WORST),
        ("The steepest growth", steepest, WORST / 3),
        ("The longest on a grammar alone", longest, WORST / 3),
    ];
    text += "\n\n| Grammar | Work | CPU time | Its tool | Speed | Time beside a tenth |\n|---|---|--:|--:|--:|--:|\n";
    for (title, ranked, count) in parts {
        writeln!(text, "| **{title}** | | | | | |")?;
        ranked.iter().take(count).try_for_each(|it| writeln!(text, "{}", it.1.line()))?;
    }
    Ok(text)
}
