//! How a command ends, and the exit status for each way.

use std::io;
use std::path::Path;
use std::time::Duration;

use glrdbg_engine::{Code, Diagnostic, Error, Limit, LimitError};

use crate::print::text::byte_size;

/// How a request ends.
pub type Outcome = Result<Status, Failure>;

/// The exit status. A greater one is worse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// Accepted, or done.
    Done = 0,
    /// The input was rejected, or a finding was denied.
    Rejected = 1,
    /// Bad usage, grammar or file.
    Invalid = 2,
    /// A limit was reached.
    Limit = 3,
}

/// Why a command stopped, with what to tell the user.
#[derive(Clone, Debug)]
pub struct Failure {
    pub status: Status,
    pub diagnostics: Vec<Diagnostic>,
    /// Whether the work was cancelled, which the first diagnostic then says.
    pub is_cancelled: bool,
}

impl Failure {
    pub fn new(status: Status, diagnostics: Vec<Diagnostic>) -> Self {
        Failure { status, diagnostics, is_cancelled: false }
    }

    /// Bad usage, grammar or file.
    pub fn invalid(message: impl Into<String>) -> Self {
        Code::Usage.error(message).into()
    }

    /// A file cannot be read or written.
    pub fn file(message: impl Into<String>) -> Self {
        Code::File.error(message).into()
    }

    pub fn unwritable(path: &Path, error: &io::Error) -> Self {
        Failure::file(format!("cannot write {}: {error}", path.display()))
    }

    /// A limit was reached.
    pub fn limit(message: impl Into<String>) -> Self {
        Failure::new(Status::Limit, vec![Code::Limit.error(message)])
    }

    /// Blames a cancellation on the time limit `time`. Any other failure stays as it is.
    pub fn with_timeout(mut self, time: Duration) -> Self {
        if self.is_cancelled {
            let message = format!("the job passed the time limit of {} s", time.as_secs_f64());
            self.diagnostics[0] =
                Code::Limit.error(message).with_help("raise it with --timeout SECONDS");
        }
        self
    }

    /// Raises the status to `status`, which earlier work has earned.
    pub fn after(self, status: Status) -> Self {
        Failure { status: self.status.max(status), ..self }
    }

    /// Adds what to try to the last diagnostic.
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        let last = self.diagnostics.pop();
        self.diagnostics.extend(last.map(|last| last.with_help(help)));
        self
    }
}

impl From<Diagnostic> for Failure {
    fn from(fault: Diagnostic) -> Self {
        Failure::new(Status::Invalid, vec![fault])
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Invalid(diagnostics) => Failure::new(Status::Invalid, diagnostics),
            Error::Syntax(error) => Failure::new(Status::Rejected, vec![error.to_diagnostic()]),
            Error::Limit(error) => error.into(),
            Error::Cancelled => Failure { is_cancelled: true, ..Failure::limit("cancelled") },
            other => Failure::limit(other.to_string()),
        }
    }
}

impl From<LimitError> for Failure {
    fn from(error: LimitError) -> Self {
        let raise = how_to_raise(error.limit(), error.value());
        let help = match error.advice() {
            Some(advice) => format!("{advice}; or {raise}"),
            None => raise,
        };
        let mut message = error.to_string();
        if matches!(error.limit(), Limit::InputBytes | Limit::GrammarBytes | Limit::Memory) {
            let bytes = format!("limit of {}", error.value());
            message = message.replace(&bytes, &format!("limit of {}", byte_size(error.value())));
        }
        Failure::limit(message).with_help(help)
    }
}

/// An error in writing results. A reader that has closed the pipe wants no more, which is no fault.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::new(Status::Done, Vec::new()),
            _ => Failure::file(format!("cannot write the output: {error}")),
        }
    }
}

/// The flag that lifts `limit` above `value`.
pub fn how_to_raise(limit: Limit, value: u64) -> String {
    match limit {
        _ if value >= limit.ceiling() => "split the job: this limit is at its highest".to_owned(),
        Limit::Memory => "raise it with --max-memory SIZE".to_owned(),
        Limit::InputBytes | Limit::GrammarBytes => {
            format!("raise it with --max {}=SIZE", limit.name())
        }
        _ => format!("raise it with --max {}=N", limit.name()),
    }
}
