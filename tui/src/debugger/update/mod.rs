//! How events change the state. Nothing here does I/O: it asks for effects.

mod browse;
mod commands;
mod fixes;
mod forest;
mod mouse;
mod paging;
mod questions;
mod rebuild;
mod search;
mod travel;
mod typing;

use crate::debugger::controls::action::Action;
use crate::debugger::controls::keys::Context;
use crate::debugger::model::effect::{Effect, JobKind};
use crate::debugger::model::event::{Event, Exported};
use crate::debugger::model::overlay::OverlayKind;
use crate::debugger::model::state::{Conflicts, SPEEDS, State};
use crate::debugger::screen::layout::Pane;

pub fn update(state: &mut State, event: Event) -> Vec<Effect> {
    if state.must_wait(&event) {
        state.waiting.push_back(event);
    } else {
        state.handle(event);
    }
    // An export shows the state as it is now, so nothing may overtake it.
    while !state.is_busy()
        && !state.effects.iter().any(|effect| matches!(effect, Effect::Export(_) | Effect::Quit))
        && let Some(event) = state.waiting.pop_front()
    {
        state.handle(event);
    }
    std::mem::take(&mut state.effects)
}

impl State {
    /// Keys typed ahead of some work wait for it, so that they do the same however long it takes.
    fn must_wait(&self, event: &Event) -> bool {
        let action = |event: &Event| match event {
            Event::Key(key) => self.context().action(*key),
            _ => None,
        };
        // After any other key, a `q` may be a letter of some text.
        let only_moves = || {
            let is_move =
                |event| matches!(action(event), Some(Action::Move(_) | Action::Scroll(_)));
            self.waiting.iter().all(is_move)
        };
        match action(event) {
            _ if !matches!(event, Event::Key(_) | Event::Mouse(_) | Event::Paste(_)) => false,
            _ if !self.is_busy() => false,
            Some(Action::Interrupt | Action::Redraw) => false,
            Some(Action::Quit | Action::Cancel) => !only_moves(),
            _ => self.context() != Context::Editor || !self.waiting.is_empty(),
        }
    }

    fn handle(&mut self, event: Event) {
        match event {
            Event::Key(key) => {
                (self.notice, self.reloaded) = (None, false);
                match self.context().action(key) {
                    Some(action) => self.act(action),
                    None => self.type_key(key),
                }
            }
            Event::Mouse(mouse) => self.point(mouse),
            Event::Paste(text) => self.paste(&text),
            Event::Proceed if self.paging.is_some() => self.finish_paging(),
            Event::Proceed => self.proceed(),
            Event::Beat => self.play_on(),
            Event::GrammarSaved => {
                self.reloaded = true;
                self.try_fix(None);
            }
            Event::ProjectSaved(setups) => self.take_saved_project(setups),
            Event::Consulted(_) => {}
            Event::InputSaved(text) => self.take_saved_input(text),
            Event::Built(session) => self.take_session(session),
            Event::Explaining(done, all) => self.conflicts = Conflicts::Pending(done, all),
            Event::Explained(Ok(report)) => self.conflicts = Conflicts::Ready(report, 0),
            Event::Explained(Err(failure)) => {
                (self.conflicts, self.overlay) = (Conflicts::Unasked, None);
                self.refuse(&failure);
            }
            Event::Answered(answer) => self.take_answer(answer),
            Event::FixesFound(fixes) => self.take_fixes(fixes),
            Event::Exported(export, Exported::Written) => {
                self.tell(format!("wrote the {} to {}", export.subject, export.path.display()));
            }
            Event::Exported(export, Exported::Exists) => self.open(OverlayKind::Overwrite(export)),
            Event::Exported(_, Exported::Failed(failure)) => self.refuse(&failure),
        }
    }

    fn act(&mut self, action: Action) {
        match action {
            Action::Move(movement) => self.travel(movement),
            Action::Play => self.toggle_play(),
            Action::Speed(way) => {
                self.speed = self.speed.saturating_add_signed(way.sign()).min(SPEEDS.len() - 1);
                if !self.playing {
                    self.tell(format!("playing will take {} steps a second", SPEEDS[self.speed]));
                }
            }
            Action::Scroll(scroll) => self.scroll(scroll),
            Action::Forest(action) => self.act_on_forest(action),
            Action::Edit(edit) => self.change_text(|editor| editor.apply(edit)),
            Action::Focus(pane) => self.set_focus(pane),
            Action::NextPane(way) => {
                self.set_focus(Pane::ALL[way.round(self.focus() as usize, Pane::ALL.len())]);
            }
            Action::Zoom => self.zoomed = !self.zoomed,
            Action::Confirm if self.prompt.is_some() => self.submit_prompt(),
            Action::Confirm if self.editing.is_some() => self.stop_editing(),
            Action::Confirm => self.confirm(),
            Action::Cancel => self.cancel(),
            Action::PreviousState => self.browse_back(),
            Action::Search => self.open_prompt(true, ""),
            Action::Match(way) => self.find(way),
            Action::Prompt => self.open_prompt(false, ""),
            Action::ToggleBreakpoint => self.toggle_breakpoint(),
            Action::EditInput => self.start_editing(),
            Action::Export => self.suggest_export(),
            Action::Engines => self.open(OverlayKind::Engines),
            Action::Tables => self.open(OverlayKind::Tables),
            Action::Conflicts => self.list_conflicts(),
            Action::Show(picture) => self.toggle_picture(picture),
            Action::Why => self.ask_why(),
            Action::Lexer => self.ask_lexer(),
            Action::Ambiguities => self.list_ambiguities(),
            Action::TryFix => self.try_next_fix(),
            Action::AllReadings if self.session.built.loaded.grammar.has_preferences() => {
                self.switch(|setup| setup.all_readings = !setup.all_readings);
            }
            Action::AllReadings => self.tell("the grammar has no preference to set aside"),
            Action::Messages => self.open(OverlayKind::Messages),
            Action::Help => self.open(OverlayKind::Help),
            Action::Redraw => self.effects.push(Effect::Redraw),
            Action::Suspend => self.effects.push(Effect::Suspend),
            Action::Interrupt if self.is_busy() => self.stop_work(),
            Action::Interrupt | Action::Quit => self.effects.push(Effect::Quit),
        }
    }

    /// Leaves one thing, the innermost.
    fn cancel(&mut self) {
        let step = self.step().index();
        if self.prompt.is_some() {
            self.prompt = None;
        } else if self.editing.is_some() {
            self.stop_editing();
        } else if self.is_busy() {
            self.stop_work();
        } else if self.overlay.is_some() {
            self.leave_overlay();
        } else if self.playing {
            self.playing = false;
        } else if self.looks.remove(&step).is_none() {
            self.zoomed = false;
        }
    }

    fn stop_work(&mut self) {
        self.waiting.clear();
        self.paging = None;
        if let Conflicts::Pending(..) = self.conflicts {
            (self.conflicts, self.overlay) = (Conflicts::Unasked, None);
            self.effects.push(Effect::Stop(JobKind::Conflicts));
        }
        if std::mem::take(&mut self.is_seeking_fixes) {
            self.effects.push(Effect::Stop(JobKind::Conflicts));
        }
        if self.is_asking() {
            self.overlay = None;
            self.effects.push(Effect::Stop(JobKind::Question));
        }
        self.stop_building();
        self.stop_run();
        self.tell("interrupted");
    }
}
