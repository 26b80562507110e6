//! Typing: into the input, or at the prompt.

use std::sync::Arc;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use crate::debugger::controls::action::Way;
use crate::debugger::controls::command::{Command, Subject};
use crate::debugger::controls::editor::Editor;
use crate::debugger::model::goal::Goal;
use crate::debugger::model::state::{Prompt, State};
use crate::debugger::panes::scene::Scene;
use crate::debugger::screen::layout::Pane;

impl State {
    pub(super) fn type_key(&mut self, key: KeyEvent) {
        // Windows gives a character typed with AltGr both of these.
        let chord = KeyModifiers::CONTROL | KeyModifiers::ALT;
        if let KeyCode::Char(c) = key.code
            && (key.modifiers.contains(chord) || !key.modifiers.intersects(chord))
        {
            self.change_text(|editor| editor.insert(c.encode_utf8(&mut [0; 4])));
        }
    }

    /// Terminals paste each line end as a carriage return.
    pub(super) fn paste(&mut self, text: &str) {
        let line_end = if self.prompt.is_some() { " " } else { "\n" };
        let text = text.replace("\r\n", "\n").replace(['\r', '\n'], line_end);
        self.change_text(|editor| editor.insert(&text));
    }

    pub(super) fn change_text(&mut self, change: impl FnOnce(&mut Editor)) {
        if let Some(prompt) = &mut self.prompt {
            change(&mut prompt.editor);
        } else if let Some(goal) = self.editing {
            let before = self.input.text().clone();
            change(&mut self.input);
            if !Arc::ptr_eq(&before, self.input.text()) {
                self.editing = Some(goal.moved(&before, self.input.text()));
                self.reparse(self.input.text().clone(), Goal::END);
            }
        }
    }

    pub(super) fn start_editing(&mut self) {
        let scene = Scene::of(self);
        let caret = match &scene.look.selected.bytes {
            Some(bytes) => bytes.start,
            None if scene.step.index() > 0 => scene.next_bytes().start,
            None => usize::MAX,
        };
        self.input.place_caret(caret.min(self.input.text().trim_end_matches(['\r', '\n']).len()));
        (self.editing, self.playing) = (Some(self.bookmark()), false);
        self.set_focus(Pane::Input);
        self.looks.remove(&self.step().index());
    }

    pub(super) fn stop_editing(&mut self) {
        if let Some(goal) = self.editing.take() {
            self.set_focus(Pane::Forest);
            self.go(goal);
        }
    }

    pub(super) fn open_prompt(&mut self, searches: bool, text: &str) {
        self.playing = false;
        self.prompt = Some(Prompt { searches, editor: Editor::new(text.into()) });
    }

    pub(super) fn suggest_export(&mut self) {
        let (subject, extension) = match self.focus() {
            Pane::Input => (Subject::Input, "txt"),
            Pane::Stack if self.trace().snapshot().focus().is_none() => (Subject::Stack, "txt"),
            Pane::Stack => (Subject::Stack, "svg"),
            _ => (Subject::Tree, "svg"),
        };
        self.open_prompt(false, &format!("export {subject} {subject}.{extension}"));
    }

    pub(super) fn submit_prompt(&mut self) {
        let Some(Prompt { searches, editor }) = self.prompt.take() else { return };
        if searches {
            if !editor.text().is_empty() {
                self.search = editor.text().to_string();
            }
            self.find(Way::Forward);
        } else if !editor.text().trim().is_empty() {
            match Command::parse(editor.text()) {
                Ok(command) => self.obey(command),
                Err(reason) => self.complain(reason),
            }
        }
    }
}
