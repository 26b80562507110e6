//! Joins the state to the world: keys, frames, the clock, files and threads.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::{io, thread};

use crossterm::event::{self as input, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};
use glrdbg_app::{Guard, Status};
use glrdbg_engine::Cancel;

use super::export;
use super::terminal::{self, Screen};
use super::watch::{self, Watch};
use super::workers::{Ticket, Workers};
use crate::debugger::model::effect::Effect;
use crate::debugger::model::event::Event;
use crate::debugger::model::state::State;
use crate::debugger::update::update;
use crate::debugger::view;
use crate::guard;

/// While work goes on or events pour in, frames are this far apart. Shorter work draws only its result.
const BUSY_FRAME: Duration = Duration::from_millis(50);

/// The parse on the screen, and one job of each kind.
const JOBS: usize = 4;

/// Whether a Ctrl-C is on its way to the loop.
static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Work that holds up the keys, and when it began. Esc and Ctrl-C stop it from the thread that reads them.
static SLOW_WORK: Mutex<Option<(Instant, Cancel)>> = Mutex::new(None);
/// A key that comes sooner than this was typed ahead, and is meant for what follows the work.
const NOTICEABLE: Duration = Duration::from_millis(150);

enum Message {
    Input(io::Result<input::Event>),
    Work(Ticket, Event),
}

struct EventLoop<'a> {
    state: State,
    screen: Screen,
    watch: Watch<'a>,
    /// Lets each of the `JOBS` take the whole memory limit.
    memory: Guard,
    workers: Workers,
    outbox: Sender<Message>,
    inbox: Receiver<Message>,
    /// Since when the screen lags behind the state.
    stale_since: Option<Instant>,
    last_beat: Instant,
    last_watch: Instant,
    is_over: bool,
}

/// Shows the debugger until the user quits.
pub fn run(state: State, watch: Watch) -> io::Result<()> {
    let screen = Screen::open()?;
    // Has resizes noticed from here on, before the first frame asks for the size.
    input::poll(Duration::ZERO)?;
    let (outbox, inbox) = mpsc::channel();
    let keys = outbox.clone();
    thread::Builder::new().spawn(move || read_input(&keys))?;
    let now = Instant::now();
    let mut event_loop = EventLoop {
        state,
        screen,
        memory: watch.app().allow_jobs(JOBS),
        watch,
        workers: Workers::default(),
        outbox,
        inbox,
        stale_since: None,
        last_beat: now,
        last_watch: now,
        is_over: false,
    };
    event_loop.draw()?;
    while !event_loop.is_over {
        event_loop.turn()?;
    }
    Ok(())
}

/// Passes on what the user does. A second Ctrl-C ends the process if the first is still not taken.
fn read_input(outbox: &Sender<Message>) {
    loop {
        let event = input::read();
        let stops = event
            .as_ref()
            .is_ok_and(|it| is_ctrl_c(it) || *it == input::Event::Key(KeyCode::Esc.into()));
        let slow = |work: &mut (Instant, Cancel)| stops && work.0.elapsed() >= NOTICEABLE;
        if let Some((_, cancel)) = SLOW_WORK.lock().ok().and_then(|mut work| work.take_if(slow)) {
            cancel.cancel();
            continue;
        }
        if event.as_ref().is_ok_and(is_ctrl_c) && INTERRUPTED.swap(true, Ordering::SeqCst) {
            guard::end_with(Status::Done, "");
        }
        let has_failed = event.is_err();
        if outbox.send(Message::Input(event)).is_err() || has_failed {
            return;
        }
    }
}

fn is_ctrl_c(event: &input::Event) -> bool {
    *event == input::Event::Key(KeyEvent::new(KeyCode::Char('c'), KeyModifiers::CONTROL))
}

impl EventLoop<'_> {
    fn turn(&mut self) -> io::Result<()> {
        let message = self.inbox.recv_timeout(self.patience()).ok();
        let is_idle = message.is_none() && !self.state.is_busy();
        match message {
            Some(Message::Input(event)) => self.take_input(event?)?,
            Some(Message::Work(ticket, event)) if self.workers.accepts(ticket, &event) => {
                if let Event::Consulted(files) = &event {
                    self.watch.follow(files);
                }
                self.apply(event)?;
            }
            None if self.state.is_working() => {
                if self.state.paging.is_some() {
                    self.draw()?;
                    self.stoppably(|this| this.apply(Event::Proceed))?;
                } else {
                    self.apply(Event::Proceed)?;
                }
            }
            _ => {}
        }
        self.keep_time()?;
        if terminal::was_continued() {
            self.screen.take_again()?;
            self.draw()?;
        }
        if self.stale_since.is_some_and(|since| is_idle || since.elapsed() >= BUSY_FRAME) {
            self.draw()?;
        }
        Ok(())
    }

    fn stoppably<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let publish = |slow| *SLOW_WORK.lock().unwrap_or_else(PoisonError::into_inner) = slow;
        publish(Some((Instant::now(), self.state.slow_work.clone())));
        let result = work(self);
        publish(None);
        self.state.slow_work = Cancel::new();
        result
    }

    /// How long there is nothing to do but wait for a message.
    fn patience(&self) -> Duration {
        let left = |since: Instant, period: Duration| period.saturating_sub(since.elapsed());
        match self.stale_since {
            _ if self.state.is_working() => Duration::ZERO,
            Some(since) if self.state.is_busy() => left(since, BUSY_FRAME),
            Some(_) => Duration::ZERO,
            None if self.state.is_beating() => {
                left(self.last_beat, self.state.beat().0).min(watch::PERIOD)
            }
            None => watch::PERIOD,
        }
    }

    fn take_input(&mut self, event: input::Event) -> io::Result<()> {
        INTERRUPTED.fetch_and(!is_ctrl_c(&event), Ordering::SeqCst);
        match event {
            input::Event::Key(key) if key.kind == KeyEventKind::Release => Ok(()),
            // A terminal sends the same for Alt and a letter as for Esc and a letter soon after.
            input::Event::Key(key @ KeyEvent { code: KeyCode::Char(_), .. })
                if key.modifiers.difference(KeyModifiers::SHIFT) == KeyModifiers::ALT =>
            {
                self.apply(Event::Key(KeyCode::Esc.into()))?;
                self.apply(Event::Key(key.code.into()))
            }
            input::Event::Key(key) => self.apply(Event::Key(key)),
            input::Event::Mouse(mouse) => self.apply(Event::Mouse(mouse)),
            input::Event::Paste(text) => self.apply(Event::Paste(text)),
            // The terminal may have lost cells, even if it is back at its old size by now.
            input::Event::Resize(..) => self.screen.redraw().and_then(|()| self.draw()),
            _ => Ok(()),
        }
    }

    fn keep_time(&mut self) -> io::Result<()> {
        if self.state.is_beating() && self.last_beat.elapsed() >= self.state.beat().0 {
            self.last_beat = Instant::now();
            self.apply(Event::Beat)?;
        }
        if self.last_watch.elapsed() >= watch::PERIOD {
            self.last_watch = Instant::now();
            for event in self.watch.poll() {
                self.memory = self.watch.app().allow_jobs(JOBS);
                self.apply(event)?;
            }
        }
        Ok(())
    }

    fn apply(&mut self, event: Event) -> io::Result<()> {
        self.stale_since.get_or_insert_with(Instant::now);
        for effect in update(&mut self.state, event) {
            match effect {
                Effect::Start(job) => {
                    let outbox = self.outbox.clone();
                    // Nobody listens once the user has quit.
                    let tell = move |ticket, event| drop(outbox.send(Message::Work(ticket, event)));
                    self.workers.start(*job, self.watch.app(), tell)?;
                }
                Effect::Stop(kind) => self.workers.stop(kind),
                Effect::Export(export) => {
                    self.state.tell(format!("writing {}…", export.path.display()));
                    self.draw()?;
                    self.state.notice = None;
                    let outcome = self
                        .stoppably(|this| export::write(&this.state, &export, this.watch.app()));
                    self.apply(Event::Exported(export, outcome))?;
                }
                Effect::Redraw => self.screen.redraw()?,
                Effect::Suspend => self.screen.suspend()?,
                Effect::Quit => self.is_over = true,
            }
        }
        Ok(())
    }

    fn draw(&mut self) -> io::Result<()> {
        self.stale_since = None;
        let state = &mut self.state;
        self.screen.draw(|frame| {
            state.screen = frame.area();
            view::draw(state, frame.buffer_mut());
        })
    }
}
