//! Work that is done off the thread that reads the keys. A newer job replaces an older one.

use std::io;
use std::sync::Arc;
use std::thread;

use glrdbg_engine::explain::ExplainOptions;
use glrdbg_engine::{Cancel, Grammar, Limits, TableKind};

use super::session::{Built, Session, Setup};
use super::update::Event;
use crate::failure::Failure;
use crate::load::{self, Loaded};

/// As much as the main thread has, on which the same readers run.
const STACK_BYTES: usize = 8 << 20;

pub enum Job {
    /// Reads the grammar's files, and goes on as `Build`.
    Read(Setup, Arc<str>),
    /// Builds a parser, and goes on as `Parse`.
    Build(Setup, Arc<Loaded>, Arc<str>),
    Parse(Built, Arc<str>),
    Explain(Grammar, TableKind),
}

/// One job of each lane can be under way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lane {
    Session,
    Conflicts,
}

impl Job {
    pub fn lane(&self) -> Lane {
        if matches!(self, Job::Explain(..)) { Lane::Conflicts } else { Lane::Session }
    }

    /// Does the work, and tells of its progress and then of its result.
    pub fn run(self, limits: &Limits, mut tell: impl FnMut(Event)) {
        let build = |setup, loaded, text| Session::new(Built::new(setup, loaded, limits)?, text);
        let session = match self {
            Job::Read(setup, text) => {
                reread(&setup, limits).and_then(|loaded| build(setup, Arc::new(loaded), text))
            }
            Job::Build(setup, loaded, text) => build(setup, loaded, text),
            Job::Parse(built, text) => Session::new(built, text),
            Job::Explain(grammar, table) => {
                let options = ExplainOptions::new().table(table).limits(limits.clone());
                let progress = |done, all| tell(Event::Explaining(done, all));
                let report = options.conflicts_with_progress(&grammar, progress);
                return tell(Event::Explained(report.map(Box::new).map_err(Failure::from)));
            }
        };
        tell(Event::Built(session.map(Box::new)));
    }
}

fn reread(setup: &Setup, limits: &Limits) -> Result<Loaded, Failure> {
    if load::bytes::is_stdin(&setup.grammar.grammar) {
        return Err(Failure::invalid("a grammar from standard input cannot be read again"));
    }
    setup.grammar.load(limits)
}

/// Tells a job's messages from those of the jobs that it replaced.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Ticket(Lane, u64);

#[derive(Default)]
pub struct Workers {
    running: [Option<(Ticket, Cancel)>; 2],
    started: u64,
}

impl Workers {
    pub fn start(
        &mut self,
        job: Job,
        limits: &Limits,
        tell: impl Fn(Ticket, Event) + Send + 'static,
    ) -> io::Result<()> {
        self.stop(job.lane());
        self.started += 1;
        let (ticket, cancel) = (Ticket(job.lane(), self.started), Cancel::new());
        let limits = limits.clone().with_cancel(cancel.clone());
        self.running[job.lane() as usize] = Some((ticket, cancel));
        let work = move || job.run(&limits, |event| tell(ticket, event));
        thread::Builder::new().stack_size(STACK_BYTES).spawn(work).map(drop)
    }

    pub fn stop(&mut self, lane: Lane) {
        if let Some((_, cancel)) = self.running[lane as usize].take() {
            cancel.cancel();
        }
    }

    /// Whether `event` is still wanted. A parser keeps its job's flag, which is then never raised.
    pub fn accepts(&mut self, ticket: Ticket, event: &Event) -> bool {
        let running = &mut self.running[ticket.0 as usize];
        let is_wanted = running.as_ref().is_some_and(|(own, _)| *own == ticket);
        running.take_if(|_| is_wanted && !matches!(event, Event::Explaining(..)));
        is_wanted
    }
}
