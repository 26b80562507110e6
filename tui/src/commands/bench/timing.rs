//! Repeated runs of one piece of work, and their spread.

use std::hint::black_box;
use std::num::NonZeroUsize;
use std::time::Duration;

use glrdbg_engine::Error;

use crate::failure::Failure;
use crate::guard;

/// Quicker work is repeated within each run, so that the clock's own cost does not show.
const SHORTEST_RUN: Duration = Duration::from_millis(2);
const MOST_RUNS: usize = 10;
/// The fewest that have a median worth the name.
const FEW_RUNS: usize = 3;

/// How long to go on repeating.
#[derive(Clone, Copy)]
pub enum Patience {
    Exactly(NonZeroUsize),
    /// Stops after a few runs once `enough` time has gone, and after any run once `most` has.
    Within {
        enough: Duration,
        most: Duration,
    },
}

impl Patience {
    fn is_spent(self, runs: usize, time: Duration) -> bool {
        match self {
            Patience::Exactly(wanted) => runs >= wanted.get(),
            Patience::Within { enough, most } => {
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
        patience: Patience,
    ) -> Result<Self, Failure> {
        let (began, mut repeats) = (clock(), 0_u32);
        while first + (clock() - began) < SHORTEST_RUN {
            black_box(work()?);
            repeats += 1;
        }
        let (repeats, mut seconds) = (repeats.max(1), Vec::new());
        loop {
            guard::check_clock()?;
            let run = clock();
            for _ in 0..repeats {
                black_box(work()?);
            }
            seconds.push((clock() - run).as_secs_f64() / f64::from(repeats));
            if patience.is_spent(seconds.len(), first + (clock() - began)) {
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
pub fn timed<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<(T, Duration), Error> {
    let began = clock();
    work().map(|made| (made, clock() - began))
}

/// This thread's CPU time. By the wall clock, runs on a busy machine spread by 60 to 100%.
#[cfg(unix)]
fn clock() -> Duration {
    let time = rustix::time::clock_gettime(rustix::time::ClockId::ThreadCPUTime);
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

#[cfg(not(unix))]
fn clock() -> Duration {
    use std::sync::LazyLock;
    use std::time::Instant;

    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    START.elapsed()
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
        let patience = Patience::Within { enough: seconds(1), most: seconds(5) };
        let runs = |each: Duration| {
            (1..).find(|&runs| patience.is_spent(runs as usize, each * runs)).unwrap()
        };
        assert_eq!([Duration::from_millis(1), seconds(1), seconds(9)].map(runs), [10, 3, 1]);
    }
}
