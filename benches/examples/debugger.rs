//! Drives the debugger in a pseudo-terminal on 10 MB of JSON and of ambiguous C, and says of each target whether it is
//! met. It reads `/proc`, and so needs Linux. As an example, it may use the tests' terminal, which no
//! package can depend on.
//!
//! ```sh
//! cargo build --release && cargo run --release -p glrdbg-benches --example debugger
//! ```

use std::error::Error;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::Instant;

use clap::Parser;
use glrdbg_benches::{inputs, process};
use glrdbg_tests::pty::Terminal;
use portable_pty::CommandBuilder;

type Fallible<T> = Result<T, Box<dyn Error>>;

const BYTES: usize = 10_000_000;
const SCREEN: (u16, u16) = (200, 60);
/// After `G`, it goes to so many places, spread evenly, and takes so many steps each way at each.
const PLACES: usize = 20;
const STEPS: usize = 10;

/// Times the debugger. The status is 1 if a target is missed.
#[derive(Parser)]
struct Args {
    /// JSON files, or C files that end in .c [default: 10 MB each of records, small numbers, nested arrays and C]
    inputs: Vec<PathBuf>,

    /// The glrdbg to measure [default: the one built with the same profile]
    #[arg(long, value_name = "PATH")]
    binary: Option<PathBuf>,

    /// Sessions for each input, of which each figure takes the best
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
}

/// Milliseconds from a key to the end of the frame that answers it.
#[derive(Clone, Copy, Default)]
struct Wait {
    wall: f64,
    cpu: f64,
}

impl Wait {
    fn combine(self, other: Wait, by: fn(f64, f64) -> f64) -> Wait {
        Wait { wall: by(self.wall, other.wall), cpu: by(self.cpu, other.cpu) }
    }
}

struct Figures {
    steps: usize,
    /// The first frame, `G`, and the slowest step.
    waits: [Wait; 3],
    peak_bytes: f64,
}

fn main() -> Fallible<ExitCode> {
    let args = Args::parse();
    let binary = args.binary.unwrap_or(std::env::current_exe()?.with_file_name("../glrdbg"));
    let binary = binary.canonicalize().map_err(|_| format!("{} is not built", binary.display()))?;
    let folder = tempfile::tempdir()?;
    let files = if args.inputs.is_empty() { write_inputs(folder.path())? } else { args.inputs };
    // First, while this process is small: a child's peak starts from its parent's.
    let plain: Vec<f64> =
        files.iter().map(|file| plain_peak(&binary, file)).collect::<Fallible<_>>()?;
    println!("| Input | Steps | First frame | `G` | Slowest step | Memory | |");
    println!("|---|--:|--:|--:|--:|--:|---|");
    println!("| Target | | 200 ms | 2000 ms | 16 ms | 3 times a plain parse's | |");
    let mut all_met = true;
    for (file, plain) in files.iter().zip(plain) {
        let mut best = session(&binary, file)?;
        for _ in 1..args.runs {
            let next = session(&binary, file)?;
            best.waits = std::array::from_fn(|at| best.waits[at].combine(next.waits[at], f64::min));
        }
        let in_time =
            best.waits.iter().zip([200.0, 2000.0, 16.0]).all(|(it, most)| it.wall <= most);
        let is_met = in_time && best.peak_bytes <= 3.0 * plain;
        all_met &= is_met;
        println!(
            "| {} | {} | {} | {:.0} MB, {:.2} times | {} |",
            file.file_stem().unwrap_or_default().display(),
            best.steps,
            best.waits.map(|it| format!("{:.1} ms ({:.1} CPU)", it.wall, it.cpu)).join(" | "),
            best.peak_bytes / 1e6,
            best.peak_bytes / plain,
            if is_met { "met" } else { "missed" },
        );
    }
    Ok(ExitCode::from(u8::from(!all_met)))
}

fn write_inputs(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let file = |name: &str, write: &dyn Fn(&mut dyn Write) -> io::Result<()>| {
        let mut out = BufWriter::new(File::create(folder.join(name))?);
        write(&mut out).and_then(|()| out.flush()).map(|()| folder.join(name))
    };
    Ok(vec![
        file("records.json", &|out| inputs::json_line(BYTES, "0]", out))?,
        file("numbers.json", &|out| inputs::run_of(["[", "123,\n", "0]"], BYTES / 5, out))?,
        file("arrays.json", &|out| inputs::run_of(["[", "[[1,2],[]],", "0]"], BYTES / 11, out))?,
        file("ambiguous.c", &|out| inputs::c11(BYTES, out))?,
    ])
}

fn grammar_of(input: &Path) -> &'static str {
    if input.extension().is_some_and(|it| it == "c") { "c11" } else { "json" }
}

fn plain_peak(binary: &Path, input: &Path) -> Fallible<f64> {
    let mut command = Command::new(binary);
    command.args(["parse", "--quiet", grammar_of(input)]).arg(input);
    match process::measure(command, 60)? {
        (status, usage) if status.success() => Ok(usage.peak_bytes),
        _ => Err(format!("{} is not accepted", input.display()).into()),
    }
}

fn session(binary: &Path, input: &Path) -> Fallible<Figures> {
    let mut command = CommandBuilder::new(binary);
    command.arg(grammar_of(input));
    command.arg(input.canonicalize()?);
    let started = Instant::now();
    let mut terminal = Terminal::start(command, SCREEN.0, SCREEN.1);
    terminal.shows(" step 0 ");
    let first = Wait { wall: 1e3 * started.elapsed().as_secs_f64(), cpu: cpu_time(&terminal)? };
    let end = answer(&mut terminal, "G", "it is accepted")?;
    let status = terminal.lines().into_iter().find(|line| line.starts_with(" step "));
    let steps: usize =
        status.unwrap_or_default().split_whitespace().nth(1).unwrap_or("").parse()?;
    let mut slowest = Wait::default();
    for place in (1..=PLACES).rev().map(|place| (steps * place / PLACES).max(STEPS)) {
        let back = (1..=STEPS).map(|back| ("h", place - back));
        let forth = (0..STEPS).rev().map(|back| ("l", place - back));
        terminal.send(&format!(":{place}")).shows(&format!(":{place}"));
        terminal
            .send("\r")
            .wait_until("the prompt gone", |screen| screen.contents().contains("? help"));
        for (key, step) in back.chain(forth) {
            let wait = answer(&mut terminal, key, &format!(" step {step} "))?;
            slowest = slowest.combine(wait, f64::max);
        }
    }
    Ok(Figures { steps, waits: [first, end, slowest], peak_bytes: peak_bytes(&terminal)? })
}

fn answer(terminal: &mut Terminal, key: &str, text: &str) -> Fallible<Wait> {
    let (before, started) = (cpu_time(terminal)?, Instant::now());
    terminal.send(key).shows(text);
    Ok(Wait { wall: 1e3 * started.elapsed().as_secs_f64(), cpu: cpu_time(terminal)? - before })
}

/// Milliseconds so far, of the thread that parses and draws.
fn cpu_time(terminal: &Terminal) -> Fallible<f64> {
    let times = fs::read_to_string(format!("/proc/{}/schedstat", terminal.process_id()))?;
    Ok(times.split(' ').next().unwrap_or_default().parse::<f64>()? / 1e6)
}

fn peak_bytes(terminal: &Terminal) -> Fallible<f64> {
    let status = fs::read_to_string(format!("/proc/{}/status", terminal.process_id()))?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).ok_or("no VmHWM")?;
    Ok(1024.0 * line.trim_end_matches("kB").trim().parse::<f64>()?)
}
