//! Repeated runs of one piece of work, their spread, and the time and memory that one run may take.

use std::hint::black_box;
use std::num::NonZeroUsize;
use std::time::Duration;

use glrdbg_engine::{Cancel, Error, Limit, Limits};

use crate::failure::Failure;
use crate::system::App;

/// Quicker work is repeated within each run, so that the clock's own cost does not show.
const SHORTEST_RUN: Duration = Duration::from_millis(2);
const MOST_RUNS: usize = 10;
/// The fewest that have a median worth the name.
const FEW_RUNS: usize = 3;

/// How long to go on repeating.
#[derive(Clone, Copy)]
pub enum Repeats {
    Exactly(NonZeroUsize),
    /// Stops after a few runs once `enough` time has gone, and after any run once `most` has.
    Within {
        enough: Duration,
        most: Duration,
    },
}

impl Repeats {
    fn suffice(self, runs: usize, time: Duration) -> bool {
        match self {
            Repeats::Exactly(wanted) => runs >= wanted.get(),
            Repeats::Within { enough, most } => {
                runs >= MOST_RUNS || (runs >= FEW_RUNS && time >= enough) || time >= most
            }
        }
    }
}

/// The seconds that the work took in each run, in rising order. There is at least one.
pub struct Times(Vec<f64>);

impl Times {
    /// Times `work`, which has already run once to warm up, and then took `first`.
    pub fn of<T>(
        work: impl Fn() -> Result<T, Error>,
        first: Duration,
        how_often: Repeats,
        app: &App,
    ) -> Result<Self, Failure> {
        let clock = || app.system.clock();
        let (began, mut repeats) = (clock(), 0_u32);
        while first + (clock() - began) < SHORTEST_RUN {
            black_box(work()?);
            repeats += 1;
        }
        let (repeats, mut seconds) = (repeats.max(1), Vec::new());
        loop {
            app.poll()?;
            let run = clock();
            for _ in 0..repeats {
                black_box(work()?);
            }
            seconds.push((clock() - run).as_secs_f64() / f64::from(repeats));
            if how_often.suffice(seconds.len(), first + (clock() - began)) {
                return Ok(Times::new(seconds));
            }
        }
    }

    pub fn new(mut seconds: Vec<f64>) -> Self {
        seconds.sort_by(f64::total_cmp);
        Times(seconds)
    }

    pub fn runs(&self) -> usize {
        self.0.len()
    }

    pub fn min(&self) -> f64 {
        self.0[0]
    }

    pub fn max(&self) -> f64 {
        self.0[self.runs() - 1]
    }

    pub fn median(&self) -> f64 {
        self.0[(self.runs() - 1) / 2].midpoint(self.0[self.runs() / 2])
    }

    /// The standard deviation as a share of the mean. One run has none.
    pub fn spread(&self) -> Option<f64> {
        let runs = self.runs() as f64;
        let mean = self.0.iter().sum::<f64>() / runs;
        let squares: f64 = self.0.iter().map(|one| (one - mean).powi(2)).sum();
        (self.runs() > 1).then(|| (squares / (runs - 1.0)).sqrt() / mean)
    }
}

/// The result of `work`, and how long it took.
pub fn timed<T>(
    app: &App,
    work: impl FnOnce() -> Result<T, Error>,
) -> Result<(T, Duration), Error> {
    let began = app.system.clock();
    work().map(|made| (made, app.system.clock() - began))
}

const LEAST_TIME: Duration = Duration::from_secs(2);
const LEAST_MEMORY: u64 = 1 << 30;
/// The time and the memory grow with the input, by far more than any linear parser needs.
const BYTES_A_SECOND: u64 = 4_000_000;
const MEMORY_A_BYTE: u64 = 100;

pub struct Budget {
    pub time: Duration,
    limits: Limits,
}

impl Budget {
    pub fn new(time: Option<Duration>, input_bytes: usize, limits: &Limits) -> Self {
        let input_bytes = input_bytes as u64;
        let mut memory = limits.get(Limit::Memory);
        if memory == Limits::default().get(Limit::Memory) {
            memory = memory.min(LEAST_MEMORY.max(input_bytes * MEMORY_A_BYTE));
        }
        Budget {
            time: time.unwrap_or(LEAST_TIME + Duration::from_secs(input_bytes / BYTES_A_SECOND)),
            limits: limits.clone().with(Limit::Memory, memory),
        }
    }

    /// A fresh flag for one parser's work, since a raised one stays raised.
    pub fn alarm(&self) -> Alarm {
        let cancel = Cancel::new();
        Alarm { time: self.time, limits: self.limits.clone().with_cancel(cancel.clone()), cancel }
    }
}

pub struct Alarm {
    time: Duration,
    cancel: Cancel,
    /// The limits that the watched work must run under.
    pub limits: Limits,
}

impl Alarm {
    /// Runs `work`, which ends as [`Error::Cancelled`] if it takes too long.
    pub fn watch<T>(
        &self,
        app: &App,
        work: impl FnOnce() -> Result<T, Error>,
    ) -> Result<Result<T, Error>, Failure> {
        let alarm = app.alarm(self.time, &self.cancel, "--budget")?;
        let result = work();
        drop(alarm);
        // Work that ended just as the flag rose could not be repeated.
        Ok(result.and_then(|made| match self.cancel.is_cancelled() {
            true => Err(Error::Cancelled),
            false => Ok(made),
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_summary_of_known_times() {
        let times = Times::new(vec![3.0, 1.0, 2.0]);
        assert_eq!((times.min(), times.median(), times.max()), (1.0, 2.0, 3.0));
        assert_eq!(times.spread(), Some(0.5));
        assert_eq!(Times::new(vec![4.0, 1.0, 2.0, 9.0]).median(), 3.0);
        assert_eq!(Times::new(vec![1.0]).spread(), None);
    }

    #[test]
    fn slow_work_is_run_less_often() {
        let seconds = Duration::from_secs;
        let how_often = Repeats::Within { enough: seconds(1), most: seconds(5) };
        let runs = |each: Duration| {
            (1..).find(|&runs| how_often.suffice(runs as usize, each * runs)).unwrap()
        };
        assert_eq!([Duration::from_millis(1), seconds(1), seconds(9)].map(runs), [10, 3, 1]);
    }
}
