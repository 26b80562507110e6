//! One line on standard error that shows a long job is alive. It appears on a terminal only, and
//! only once the job has kept the user waiting.

use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use glrdbg_app::print::text::{cut, escape};

const DELAY: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(100);
const SPINNER: [char; 4] = ['|', '/', '-', '\\'];
const ERASE: &str = "\r\x1b[K";

static LINE: Mutex<Line> = Mutex::new(Line { jobs: Vec::new(), quiet_since: None, drawn: false });

struct Line {
    /// The running jobs, innermost last, with when each began.
    jobs: Vec<(String, Instant)>,
    /// When something else was last written to the terminal.
    quiet_since: Option<Instant>,
    drawn: bool,
}

/// A running job. Its line goes when it is dropped.
pub struct Progress {
    /// Its place among the jobs; none if there is no terminal to draw on.
    depth: Option<usize>,
}

impl Progress {
    pub fn start(label: &str) -> Self {
        static TICKER: Once = Once::new();
        if !io::stderr().is_terminal() || is_dumb() {
            return Progress { depth: None };
        }
        // If no thread can start, the job only goes without its line.
        TICKER.call_once(|| drop(thread::Builder::new().stack_size(128 << 10).spawn(tick)));
        let mut line = line();
        line.jobs.push((label.into(), Instant::now()));
        Progress { depth: Some(line.jobs.len() - 1) }
    }

    pub fn set(&self, label: &str) {
        if let Some(depth) = self.depth
            && let Some(job) = line().jobs.get_mut(depth)
        {
            job.0 = label.into();
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(depth) = self.depth {
            let mut line = line();
            line.jobs.truncate(depth);
            line.erase();
        }
    }
}

/// Whether the terminal cannot move its cursor.
pub fn is_dumb() -> bool {
    std::env::var_os("TERM").is_some_and(|name| name == "dumb")
}

/// A stream that may share its terminal with the progress line.
pub struct Shared<W> {
    stream: W,
    is_terminal: bool,
}

impl<W: IsTerminal> Shared<W> {
    pub fn new(stream: W) -> Self {
        Shared { is_terminal: stream.is_terminal(), stream }
    }
}

impl<W: Write> Write for Shared<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut write = || self.stream.write(bytes);
        if self.is_terminal { out_of_the_way(write) } else { write() }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream.flush()
    }
}

/// Runs `write` with the progress line erased.
pub fn out_of_the_way<T>(write: impl FnOnce() -> T) -> T {
    let mut line = line();
    line.erase();
    line.quiet_since = Some(Instant::now());
    write()
}

/// Erases the line without waiting, for a process that ends at once.
pub fn erase_if_free() {
    if let Ok(mut line) = LINE.try_lock() {
        line.jobs.clear();
        line.erase();
    }
}

fn line() -> MutexGuard<'static, Line> {
    LINE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn tick() {
    for spinner in SPINNER.into_iter().cycle() {
        thread::sleep(TICK);
        line().draw(spinner);
    }
}

impl Line {
    fn draw(&mut self, spinner: char) {
        let Some((label, began)) = self.jobs.last() else { return };
        if self.quiet_since.unwrap_or(*began).max(*began).elapsed() < DELAY {
            return;
        }
        let columns = crossterm::terminal::size().map_or(80, |(columns, _)| usize::from(columns));
        let text = format!("{spinner} {} ({} s)", escape(label), began.elapsed().as_secs());
        let text = format!("{ERASE}{}", cut(&text, columns.saturating_sub(1)));
        self.drawn = io::stderr().write_all(text.as_bytes()).is_ok();
    }

    fn erase(&mut self) {
        if std::mem::take(&mut self.drawn) {
            let _ = io::stderr().write_all(ERASE.as_bytes());
        }
    }
}
