//! Asking why, and opening the pictures.

use std::ops::Range;

use glrdbg_app::Failure;
use glrdbg_engine::trace::Kind;

use crate::debugger::controls::action::Picture;
use crate::debugger::model::effect::{Effect, Job};
use crate::debugger::model::overlay::{AMBIGUITIES, OverlayKind};
use crate::debugger::model::question::{Answer, Question};
use crate::debugger::model::state::State;
use crate::debugger::panes::scene::Scene;

impl State {
    pub(super) fn toggle_picture(&mut self, picture: Picture) {
        if self
            .overlay
            .take_if(|it| matches!(it.kind, OverlayKind::Picture(shown) if shown == picture))
            .is_none()
        {
            self.open(OverlayKind::Picture(picture));
        }
    }

    pub(super) fn ask_why(&mut self) {
        match self.step().kind() {
            Kind::Fork => {
                self.open(OverlayKind::Answer("How the branches end"));
                self.answer = Some(Box::new(Answer::Fork(self.session.trace.branch_ends())));
            }
            Kind::Error | Kind::Fault => {
                self.ask("Why this error", Question::Error(Scene::of(self).next_bytes().start))
            }
            _ => {
                self.overlay = None;
                self.open_prompt(false, "why ");
            }
        }
    }

    pub(super) fn ask_why_not(
        &mut self,
        name: String,
        tokens: Option<Range<usize>>,
    ) -> Result<(), String> {
        let (trace, selected) = (self.trace(), self.look().selected.bytes);
        let selected = selected
            .map(|bytes| trace.token_at(bytes.start)..trace.token_at(bytes.end.max(1) - 1) + 1);
        let tokens = tokens.or(selected).or_else(|| Some(self.step().node()?.tokens()));
        self.ask(
            "Why not",
            Question::NotA(
                name,
                tokens.ok_or("select a node, or name its tokens, as in: why expr 3-5")?,
            ),
        );
        Ok(())
    }

    pub(super) fn ask_lexer(&mut self) {
        let offset = self.look().selected.bytes.unwrap_or(Scene::of(self).next_bytes()).start;
        self.ask("The lexer's turn", Question::Token(offset));
    }

    pub(super) fn list_ambiguities(&mut self) {
        self.ask(AMBIGUITIES, Question::Ambiguities);
    }

    fn ask(&mut self, title: &'static str, question: Question) {
        self.open(OverlayKind::Answer(title));
        self.answer = None;
        let job = Job::Ask(question, self.trace().parser().clone(), self.session.text.clone());
        self.effects.push(Effect::Start(Box::new(job)));
    }

    pub(super) fn take_answer(&mut self, answer: Result<Box<Answer>, Failure>) {
        match answer {
            _ if !self.is_asking() => {}
            Ok(answer) => self.answer = Some(answer),
            Err(failure) => {
                self.overlay = None;
                self.refuse(&failure);
            }
        }
    }

    /// From the readings of one kind, back to the list.
    pub(super) fn leave_overlay(&mut self) {
        if let Some(OverlayKind::Ambiguity(index)) = self.overlay.take().map(|overlay| overlay.kind)
        {
            self.open(OverlayKind::Answer(AMBIGUITIES));
            self.viewport_mut().cursor = Some(index);
        }
    }
}
