//! The programs of one row, the targets between them, and their runs.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use glrdbg_benches::process::{self, Usage};

use crate::Fallible;

const FEWEST_ROUNDS: u32 = 3;
const MOST_ROUNDS: u32 = 30;
/// A row that has had its fewest rounds stops after this much CPU time.
const ROW_SECONDS: f64 = 6.0;
const RUN_SECONDS: u32 = 60;

/// Why there is no figure.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Fault {
    /// Something is not installed. The text says how to get it.
    #[error("{0}")]
    Missing(String),
    #[error("{0}")]
    Failed(String),
}

impl From<std::io::Error> for Fault {
    fn from(error: std::io::Error) -> Self {
        Fault::Failed(error.to_string())
    }
}

#[derive(Clone)]
pub struct Program {
    path: PathBuf,
    args: Vec<OsString>,
    status: i32,
}

impl Program {
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Program { path: path.into(), args: Vec::new(), status: 0 }
    }

    pub fn arg(self, arg: impl AsRef<OsStr>) -> Self {
        self.args([arg])
    }

    pub fn args(mut self, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        self.args.extend(args.into_iter().map(|arg| arg.as_ref().to_owned()));
        self
    }

    /// The same, for an input that must be rejected.
    pub fn rejecting(self) -> Self {
        Program { status: 1, ..self }
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.path);
        command.args(&self.args).stdin(Stdio::null());
        command
    }

    fn run(&self, log: &Path) -> Result<Usage, Fault> {
        let mut command = self.command();
        command.stdout(Stdio::null()).stderr(File::create(log)?);
        let (status, usage) = process::measure(command, RUN_SECONDS)?;
        if status.code() == Some(self.status) {
            return Ok(usage);
        }
        let log = String::from_utf8_lossy(&fs::read(log)?).into_owned();
        let cause = log.lines().rfind(|line| line.starts_with("error")).or(log.lines().next());
        let name = self.path.file_name().unwrap_or_default().display();
        let (seconds, cause) = (usage.seconds, cause.unwrap_or_default());
        Err(Fault::Failed(format!("{name} ended after {seconds:.1} s with {status}. {cause}")))
    }
}

/// One program of a [`Plan`].
#[derive(Clone, Copy)]
pub struct Job(usize);

/// A figure that comes from glrdbg's run, and mostly from another's too.
#[derive(Clone, Copy)]
pub enum Figure {
    Speed,
    /// The speed of what the one run does beyond the other, beside that other.
    SpeedOfRest,
    Time,
    /// The time, on an input that is so many times as large as the other.
    Growth(f64),
    Memory,
    /// Holds the tokens of the one input over those of the other.
    TokenRate(f64),
    /// Holds the bytes that the one run prints over those of the other.
    ByteRate(f64),
    /// The time, where the other run is the unit.
    Units,
    /// Holds the size of the input.
    MegabytesASecond(f64),
    Megabytes,
    /// Holds the number of packed nodes.
    BytesANode(f64),
    /// Holds the size of the input.
    BytesAByte(f64),
    Milliseconds,
}

#[derive(Clone, Copy)]
pub enum Bound {
    AtLeast(f64),
    Above(f64),
    AtMost(f64),
    Below(f64),
    /// The figure is only shown.
    Free,
}

/// One line of the table.
pub struct Pairing {
    pub work: String,
    pub ours: Job,
    pub beside: Option<(String, Job)>,
    pub targets: Vec<(Figure, Bound)>,
}

/// One line of the plot.
pub struct Curve {
    pub name: &'static str,
    pub points: Vec<(f64, Job)>,
}

#[derive(Default)]
pub struct Plan {
    programs: Vec<Result<Program, Fault>>,
    usages: Vec<Vec<Usage>>,
    pub pairings: Vec<Pairing>,
    /// The title of its panel in the plot, and the unit of the input's size.
    pub panel: Option<(&'static str, &'static str)>,
    pub curves: Vec<Curve>,
}

impl Plan {
    pub fn job(&mut self, program: Program) -> Job {
        self.peer(Ok(program))
    }

    /// A job whose absence leaves the rest of the row standing.
    pub fn peer(&mut self, program: Result<Program, Fault>) -> Job {
        self.programs.push(program);
        self.usages.push(Vec::new());
        Job(self.programs.len() - 1)
    }

    pub fn pair(&mut self, ours: (&str, Job), beside: (&str, Job), targets: &[(Figure, Bound)]) {
        let (work, beside) = (ours.0.to_owned(), Some((beside.0.to_owned(), beside.1)));
        self.pairings.push(Pairing { work, ours: ours.1, beside, targets: targets.to_vec() });
    }

    pub fn alone(&mut self, (work, ours): (&str, Job), targets: &[(Figure, Bound)]) {
        let (work, targets) = (work.to_owned(), targets.to_vec());
        self.pairings.push(Pairing { work, ours, beside: None, targets });
    }

    /// Each round runs every program once, in the other order than the round before.
    pub fn measure(&mut self, rounds: Option<u32>, folder: &Path) -> Fallible<()> {
        let log = tempfile::NamedTempFile::new_in(folder)?;
        let mut order: Vec<usize> = (0..self.programs.len()).collect();
        for round in 0..rounds.unwrap_or(MOST_ROUNDS) {
            let spent: f64 = self.usages.iter().flatten().map(|usage| usage.seconds).sum();
            if rounds.is_none() && round >= FEWEST_ROUNDS && spent >= ROW_SECONDS {
                break;
            }
            for &job in &order {
                match self.programs[job].as_ref().map(|program| program.run(log.path())) {
                    Ok(Ok(usage)) => self.usages[job].push(usage),
                    Ok(Err(fault)) => self.programs[job] = Err(fault),
                    Err(_) => {}
                }
            }
            order.reverse();
        }
        Ok(())
    }

    /// The least time and the least memory of the job's runs.
    pub fn best(&self, Job(job): Job) -> Result<Usage, &Fault> {
        self.programs[job].as_ref()?;
        let least =
            |of: fn(&Usage) -> f64| self.usages[job].iter().map(of).fold(f64::MAX, f64::min);
        Ok(Usage { seconds: least(|it| it.seconds), peak_bytes: least(|it| it.peak_bytes) })
    }
}
