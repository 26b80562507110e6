//! The threads that do jobs. A newer job replaces an older one of its kind.

use std::sync::mpsc::{self, Sender};
use std::{io, thread};

use glrdbg_app::App;
use glrdbg_engine::Cancel;

use crate::debugger::model::effect::{Job, JobKind};
use crate::debugger::model::event::Event;

/// As much as the main thread has, on which the same readers run.
const STACK_BYTES: usize = 8 << 20;

/// Tells a job's messages from those of the jobs that it replaced.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Ticket(JobKind, u64);

type Work = Box<dyn FnOnce() + Send>;

#[derive(Default)]
pub struct Workers {
    running: [Option<(Ticket, Cancel)>; 3],
    /// One thread for each kind, once it is needed.
    queues: [Option<Sender<Work>>; 3],
    started: u64,
}

impl Workers {
    pub fn start(
        &mut self,
        job: Job,
        app: &App,
        tell: impl Fn(Ticket, Event) + Send + 'static,
    ) -> io::Result<()> {
        self.stop(job.kind());
        self.started += 1;
        let (ticket, cancel) = (Ticket(job.kind(), self.started), Cancel::new());
        let app = app.with_cancel(cancel.clone());
        self.running[job.kind() as usize] = Some((ticket, cancel));
        let queue = match &mut self.queues[job.kind() as usize] {
            Some(queue) => queue,
            none => none.insert(spawn()?),
        };
        let work = move || job.run(&app, |event| tell(ticket, event));
        queue.send(Box::new(work)).map_err(|_| io::Error::other("a worker has ended"))
    }

    pub fn stop(&mut self, kind: JobKind) {
        if let Some((_, cancel)) = self.running[kind as usize].take() {
            cancel.cancel();
        }
    }

    /// Whether `event` is still wanted. A parser keeps its job's flag, which is then never raised.
    pub fn accepts(&mut self, ticket: Ticket, event: &Event) -> bool {
        let running = &mut self.running[ticket.0 as usize];
        let is_wanted = running.as_ref().is_some_and(|(own, _)| *own == ticket);
        running.take_if(|_| {
            is_wanted && !matches!(event, Event::Explaining(..) | Event::Consulted(_))
        });
        is_wanted
    }
}

/// A thread that, whenever it is free, does only the newest work that it was sent.
fn spawn() -> io::Result<Sender<Work>> {
    let (queue, waiting) = mpsc::channel::<Work>();
    thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        while let Ok(oldest) = waiting.recv() {
            waiting.try_iter().last().unwrap_or(oldest)();
        }
    })?;
    Ok(queue)
}
