//! All that the debugger knows. `update` changes it, and `view` only reads it.

use std::cell::RefCell;
use std::collections::{HashMap, VecDeque};
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use glrdbg_app::Failure;
use glrdbg_app::load::GrammarArgs;
use glrdbg_app::print::Offsets;
use glrdbg_engine::explain::ConflictReport;
use glrdbg_engine::trace::{Kind, Step, Trace};
use glrdbg_engine::{Cancel, Count, Diagnostic, Engine};
use ratatui::layout::Rect;
use ratatui::style::Style;

use super::effect::Effect;
use super::event::Event;
use super::goal::{Goal, Run};
use super::overlay::{Overlay, OverlayKind};
use super::question::Answer;
use super::selection::{Selection, Viewport};
use super::session::{Session, Setup};
use crate::debugger::controls::action::Way;
use crate::debugger::controls::breakpoint::Breakpoint;
use crate::debugger::controls::editor::Editor;
use crate::debugger::controls::keys::Context;
use crate::debugger::forest::folds::{Folds, Path};
use crate::debugger::screen::layout::{Layout, Needs, Pane};
use crate::debugger::screen::text::brief;
use crate::debugger::screen::theme;
use crate::debugger::screen::wrap::Wrapped;

/// Steps a second.
pub const SPEEDS: [u32; 8] = [1, 2, 4, 8, 15, 30, 120, 1000];
/// Faster playing takes several steps in a frame.
const FRAMES_A_SECOND: u32 = 30;
/// Slow enough to follow: an index into `SPEEDS`.
const FIRST_SPEED: usize = 2;
/// More text than this fills the Input pane on any screen.
const MEASURED_BYTES: usize = 4000;

pub struct State {
    pub session: Session,
    pub given: Given,
    pub input: Editor,
    wrapped: RefCell<Option<Rc<Wrapped>>>,

    pub screen: Rect,
    pub coloured: bool,
    /// The panes, the focused one first.
    recent: [Pane; 7],
    pub zoomed: bool,
    /// By step, so that going back to one finds it as it was left.
    pub looks: HashMap<usize, Arrangement>,
    pub folds: Folds,
    pub page: Option<Page>,

    pub overlay: Option<Overlay>,
    pub prompt: Option<Prompt>,
    /// While the input is edited, the place to go back to.
    pub editing: Option<Goal>,
    pub search: String,
    /// Shown until the next key.
    pub notice: Option<(String, Style)>,
    /// Whether a saved file has been loaded since the last key.
    pub reloaded: bool,
    /// Why a file could not be loaded again, while the last good parse is shown.
    pub grammar_faults: Vec<Diagnostic>,
    pub input_faults: Vec<Diagnostic>,

    pub breakpoints: Vec<Breakpoint>,
    pub playing: bool,
    pub speed: usize,
    pub run: Option<Run>,
    /// A tree that is long in finding, and is looked for once a frame has said so.
    pub paging: Option<Paging>,
    pub building: Option<Building>,
    pub conflicts: Conflicts,
    pub is_seeking_fixes: bool,
    /// That of the last question, once it is found.
    pub answer: Option<Box<Answer>>,
    /// Stops counting, paging and exporting, which hold up the keys.
    pub slow_work: Cancel,
    /// Keys that were typed ahead of a run or a build.
    pub waiting: VecDeque<Event>,
    /// What the present update asks for.
    pub effects: Vec<Effect>,
}

/// What the command line named.
pub struct Given {
    pub grammar: GrammarArgs,
    /// `None` if no input was given.
    pub input_name: Option<String>,
    pub text: Arc<str>,
}

/// How the user has arranged the panes at one step.
#[derive(Clone, Default)]
pub struct Arrangement {
    pub viewports: [Viewport; Pane::ALL.len()],
    pub selected: Selection,
    /// The states browsed, the one shown last.
    pub trail: Vec<usize>,
}

/// The whole tree that the Forest pane shows.
pub struct Page {
    pub step: usize,
    pub root: Path,
    pub number: Count,
    pub total: Count,
}

pub enum Paging {
    Turn(Way),
    To(Count),
}

impl Page {
    pub fn title(&self, most_digits: usize) -> String {
        let [number, total] = [&self.number, &self.total].map(|count| brief(count, most_digits));
        format!("tree {number} of {total}")
    }
}

pub struct Prompt {
    pub searches: bool,
    pub editor: Editor,
}

/// A session that is being built, and where to go in it.
#[derive(Clone)]
pub struct Building {
    pub setup: Setup,
    pub redo: Redo,
    pub text: Arc<str>,
    pub goal: Goal,
}

/// How much of a session is made anew. Each includes the one before.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Redo {
    Parse,
    Build,
    Read,
}

#[derive(Default)]
pub enum Conflicts {
    #[default]
    Unasked,
    /// So many of so many are explained.
    Pending(usize, usize),
    /// With the one whose example was loaded last.
    Ready(Box<ConflictReport>, usize),
}

impl State {
    /// What the user's offsets are in the text.
    pub fn offsets(&self) -> Offsets {
        if self.given.grammar.bytes {
            Offsets::of_bytes(self.trace().text())
        } else {
            Offsets::default()
        }
    }

    pub fn new(session: Session, given: Given, coloured: bool) -> State {
        use Pane::*;
        let editing = given.input_name.is_none().then_some(Goal::Step(0));
        let mut state = State {
            session,
            input: Editor::new(given.text.clone()),
            given,
            wrapped: RefCell::default(),
            screen: Rect::default(),
            coloured,
            recent: [Forest, Input, Stack, Items, Grammar, Table, Log],
            zoomed: false,
            looks: HashMap::new(),
            folds: Folds::default(),
            page: None,
            overlay: None,
            prompt: None,
            editing,
            search: String::new(),
            notice: None,
            reloaded: false,
            grammar_faults: Vec::new(),
            input_faults: Vec::new(),
            breakpoints: Vec::new(),
            playing: false,
            speed: FIRST_SPEED,
            run: None,
            paging: None,
            building: None,
            conflicts: Conflicts::Unasked,
            is_seeking_fixes: false,
            answer: None,
            slow_work: Cancel::new(),
            waiting: VecDeque::new(),
            effects: Vec::new(),
        };
        if editing.is_some() {
            state.set_focus(Input);
        }
        state
    }

    pub fn tell(&mut self, text: impl Into<String>) {
        self.notice = Some((text.into(), theme::GOOD));
    }

    pub fn complain(&mut self, text: impl Into<String>) {
        self.notice = Some((text.into(), theme::BAD));
    }

    pub fn refuse(&mut self, failure: &Failure) {
        let Some(fault) = failure.diagnostics.first() else { return };
        let help = fault.help().map(|help| format!("; {help}")).unwrap_or_default();
        self.complain(format!("{}{help}", fault.message()).replace('\n', "; "));
    }

    pub fn open(&mut self, kind: OverlayKind) {
        (self.overlay, self.playing) =
            (Some(Overlay { kind, viewport: Viewport::default() }), false);
    }

    /// Fails if it names something that does not exist.
    pub fn add_breakpoint(&mut self, breakpoint: Breakpoint) -> Result<(), String> {
        breakpoint.check(self.trace(), &self.wrapped(None), &self.offsets())?;
        if !self.breakpoints.contains(&breakpoint) {
            self.breakpoints.push(breakpoint);
        }
        Ok(())
    }

    /// For each breakpoint, the token that its position stands for, if it has one.
    pub fn breakpoint_tokens(&self) -> Vec<Option<usize>> {
        let token = |breakpoint: &Breakpoint| match breakpoint {
            Breakpoint::At(position) => {
                position.token(self.trace(), &self.wrapped(None), &self.offsets()).ok()
            }
            _ => None,
        };
        self.breakpoints.iter().map(token).collect()
    }

    /// A breakpoint on the present step.
    pub fn breakpoint_hit(&self, tokens: &[Option<usize>]) -> Option<&Breakpoint> {
        let mut all = self.breakpoints.iter().zip(tokens);
        all.find(|(breakpoint, token)| breakpoint.stops(self.trace(), **token)).map(|hit| hit.0)
    }

    /// Whether the stack can become a graph.
    pub fn may_fork(&self) -> bool {
        let (setup, automaton) = (&self.session.built.setup, self.trace().automaton());
        let has_conflicts = automaton.is_some_and(|it| it.shift_reduce() + it.reduce_reduce() > 0);
        has_conflicts && !setup.recover && matches!(setup.engine, Engine::Auto | Engine::Glr)
    }

    pub fn is_at_end(&self) -> bool {
        matches!(self.step().kind(), Kind::Accept | Kind::Error)
    }

    /// Whether playing moves on by itself.
    pub fn is_beating(&self) -> bool {
        self.playing && !self.is_busy()
    }

    pub fn trace(&self) -> &Trace {
        &self.session.trace
    }

    pub fn step(&self) -> Step<'_> {
        self.trace().snapshot().step()
    }

    pub fn look(&self) -> Arrangement {
        self.looks.get(&self.step().index()).cloned().unwrap_or_default()
    }

    pub fn look_mut(&mut self) -> &mut Arrangement {
        self.looks.entry(self.step().index()).or_default()
    }

    pub fn focus(&self) -> Pane {
        self.recent[0]
    }

    pub fn set_focus(&mut self, pane: Pane) {
        self.recent.sort_by_key(|&other| other != pane);
    }

    pub fn context(&self) -> Context {
        match self.overlay.as_ref().map(|overlay| &overlay.kind) {
            _ if self.prompt.is_some() => Context::Prompt,
            _ if self.editing.is_some() => Context::Editor,
            Some(OverlayKind::Comparison(..)) => Context::Comparison,
            Some(OverlayKind::Conflicts) => Context::Conflicts,
            Some(OverlayKind::Picture(_)) => Context::Picture,
            Some(_) => Context::Overlay,
            None => Context::Main,
        }
    }

    /// Whether there is work that goes on when the thread of the keys has time.
    pub fn is_working(&self) -> bool {
        self.run.is_some() || self.paging.is_some()
    }

    /// Whether keys that depend on the outcome of some work must wait for it.
    pub fn is_busy(&self) -> bool {
        self.is_working()
            || self.building.is_some()
            || matches!(self.conflicts, Conflicts::Pending(..))
            || self.is_seeking_fixes
            || self.is_asking()
    }

    pub fn is_asking(&self) -> bool {
        self.answer.is_none()
            && self.overlay.as_ref().is_some_and(|it| matches!(it.kind, OverlayKind::Answer(_)))
    }

    pub fn faults(&self) -> impl Iterator<Item = &Diagnostic> {
        self.grammar_faults.iter().chain(&self.input_faults)
    }

    pub fn warnings(&self) -> impl Iterator<Item = &Diagnostic> {
        let built = &self.session.built;
        let of_grammar = built.loaded.remarks.iter().chain(&built.loaded.warnings);
        self.session.remarks().iter().chain(of_grammar).chain(built.parser.warnings())
    }

    /// The time between two frames of playing, and the steps that each takes.
    pub fn beat(&self) -> (Duration, u32) {
        let speed = SPEEDS[self.speed];
        let steps = speed.div_ceil(FRAMES_A_SECOND);
        (Duration::from_secs(steps.into()) / speed, steps)
    }

    pub fn layout(&self) -> Layout {
        let text = self.input.text();
        let start = &text[..text.floor_char_boundary(MEASURED_BYTES)];
        let needs = Needs {
            recent: &self.recent,
            zoomed: self.zoomed,
            engine: self.trace().snapshot().engine(),
            forks: self.may_fork(),
            input: if self.editing.is_some() { start } else { start.trim_end() },
            banner: self.faults().next().is_some(),
        };
        Layout::new(self.screen, &needs)
    }

    /// The input in rows of this width; with `None`, of whatever width was asked for last.
    pub fn wrapped(&self, width: Option<usize>) -> Rc<Wrapped> {
        let mut known = self.wrapped.borrow_mut();
        known.take_if(|known| !known.is_for(self.input.text(), width));
        let wrap = || Wrapped::new(self.input.text().clone(), width.unwrap_or(usize::MAX));
        Rc::clone(known.get_or_insert_with(|| Rc::new(wrap())))
    }
}
