//! The time and memory that one table or one parse may take before it is given up.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use glrdbg_engine::{Cancel, Error, Limit, Limits};

use crate::failure::{Failure, Status};

const LEAST_TIME: Duration = Duration::from_secs(2);
const LEAST_MEMORY: u64 = 1 << 30;
/// Both grow with the input, by far more than any linear parser needs.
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
        work: impl FnOnce() -> Result<T, Error>,
    ) -> Result<Result<T, Error>, Failure> {
        let (running, ended) = mpsc::channel::<()>();
        let (time, cancel) = (self.time, self.cancel.clone());
        let wait = move || {
            if ended.recv_timeout(time) == Err(RecvTimeoutError::Timeout) {
                cancel.cancel();
            }
        };
        let clock = thread::Builder::new().stack_size(128 << 10).spawn(wait).map_err(|error| {
            Failure::new(Status::Limit, format!("cannot start the clock for --budget: {error}"))
        })?;
        let result = work();
        drop(running);
        clock.join().expect("waiting does not panic");
        // Work that ended just as the flag rose could not be repeated.
        Ok(result.and_then(|made| match self.cancel.is_cancelled() {
            true => Err(Error::Cancelled),
            false => Ok(made),
        }))
    }
}
