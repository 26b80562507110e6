//! How a command ends, and the exit status for each way.

use std::io;
use std::process::ExitCode;
use std::sync::OnceLock;
use std::time::Duration;

use glrdbg_engine::{Code, Diagnostic, Error, Limit, LimitError};

use crate::print::text::byte_size;

/// The time limit, once it has been passed.
pub static EXPIRED: OnceLock<Duration> = OnceLock::new();

/// What a command's `run` returns.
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

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        ExitCode::from(status as u8)
    }
}

/// Why a command stopped, with what to tell the user.
#[derive(Clone, Debug)]
pub struct Failure {
    pub status: Status,
    pub diagnostics: Vec<Diagnostic>,
}

impl Failure {
    pub fn new(status: Status, message: impl Into<String>) -> Self {
        let code = if status == Status::Limit { Code::Limit } else { Code::Usage };
        Failure { status, diagnostics: vec![code.error(message)] }
    }

    /// Bad usage, grammar or file.
    pub fn invalid(message: impl Into<String>) -> Self {
        Failure::new(Status::Invalid, message)
    }

    /// Why work was cancelled.
    pub fn cancelled() -> Self {
        let Some(time) = EXPIRED.get() else { return Failure::new(Status::Limit, "cancelled") };
        let message = format!("the job passed the time limit of {} s", time.as_secs_f64());
        Failure::new(Status::Limit, message).with_help("raise it with --timeout SECONDS")
    }

    /// The same failure, after work that has already earned `status`.
    pub fn after(self, status: Status) -> Self {
        Failure { status: self.status.max(status), ..self }
    }

    /// The same failure, as one of the kind `code`.
    pub fn with_code(self, code: Code) -> Self {
        Failure {
            diagnostics: self.diagnostics.into_iter().map(|it| it.with_code(code)).collect(),
            ..self
        }
    }

    /// The same failure, with what to try.
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        let last = self.diagnostics.pop();
        self.diagnostics.extend(last.map(|last| last.with_help(help)));
        self
    }
}

impl From<Diagnostic> for Failure {
    fn from(fault: Diagnostic) -> Self {
        Failure { status: Status::Invalid, diagnostics: vec![fault] }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Invalid(diagnostics) => Failure { status: Status::Invalid, diagnostics },
            Error::Syntax(error) => {
                Failure { status: Status::Rejected, diagnostics: vec![error.to_diagnostic()] }
            }
            Error::Limit(error) => error.into(),
            Error::Cancelled => Failure::cancelled(),
            other => Failure::new(Status::Limit, other.to_string()),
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
        Failure::new(Status::Limit, message).with_help(help)
    }
}

/// An error in writing results. A reader that has closed the pipe wants no more, which is no fault.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure { status: Status::Done, diagnostics: Vec::new() },
            _ => {
                Failure::invalid(format!("cannot write the output: {error}")).with_code(Code::File)
            }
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
