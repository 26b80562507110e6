//! Carries out what was typed after `:`, or chosen in a menu or a row.

use glrdbg_engine::Engine;

use crate::debugger::controls::breakpoint::Breakpoint;
use crate::debugger::controls::command::Command;
use crate::debugger::model::effect::Effect;
use crate::debugger::model::goal::Goal;
use crate::debugger::model::overlay::OverlayKind;
use crate::debugger::model::state::{Paging, State};

impl State {
    pub(super) fn obey(&mut self, command: Command) {
        if let Err(reason) = self.try_to_obey(command) {
            self.complain(reason);
        }
    }

    fn try_to_obey(&mut self, command: Command) -> Result<(), String> {
        match command {
            Command::Step(step) => self.go(Goal::Step(step)),
            Command::Token(index) => self.go_to_token(index)?,
            Command::At(position) => {
                self.go_to_token(position.token(
                    self.trace(),
                    &self.wrapped(None),
                    &self.offsets(),
                )?)?;
            }
            Command::State(number) => {
                self.trace().snapshot().focus().ok_or("this engine has no LR states")?;
                let state = self.trace().automaton().and_then(|automaton| automaton.state(number));
                state.ok_or(format!("there is no state {number}"))?;
                self.browse_state(number);
            }
            Command::Tree(number) => self.turn_page(Paging::To(number)),
            Command::Break(breakpoint) => self.set_breakpoint(breakpoint),
            Command::Delete(Some(breakpoint)) => {
                let index = self.breakpoints.iter().position(|other| *other == breakpoint);
                self.breakpoints.remove(index.ok_or(format!("\"{breakpoint}\" is not set"))?);
                self.tell(format!("cleared the breakpoint \"{breakpoint}\""));
            }
            Command::Delete(None) => {
                self.breakpoints.clear();
                self.tell("cleared every breakpoint");
            }
            Command::Breakpoints => self.open(OverlayKind::Breakpoints),
            Command::Engine(engine) => {
                self.switch(|it| (it.engine, it.recover, it.textbook) = (engine, false, false))
            }
            Command::Textbook => self
                .switch(|it| (it.engine, it.recover, it.textbook) = (Engine::Earley, false, true)),
            Command::Recover => self.switch(|setup| setup.recover = true),
            Command::Table(table) => self.switch(|setup| setup.table = table),
            Command::Export(export) => self.effects.push(Effect::Export(export)),
            Command::Reload => self.reload(),
            Command::Example(index) => self.load_example(index)?,
            Command::WhyNot(name, tokens) => self.ask_why_not(name, tokens)?,
            Command::Ambiguity(index) => self.open(OverlayKind::Ambiguity(index)),
            Command::Quit => self.effects.push(Effect::Quit),
        }
        Ok(())
    }

    fn go_to_token(&mut self, index: usize) -> Result<(), String> {
        let too_far = || format!("the input has {} tokens", self.trace().token_count() - 1);
        let offset = self.trace().token(index).ok_or_else(too_far)?.range().start;
        self.go(Goal::Byte { offset, skip: 0 });
        Ok(())
    }

    pub(super) fn set_breakpoint(&mut self, breakpoint: Breakpoint) {
        let done = format!("set the breakpoint \"{breakpoint}\"; c and C run to it");
        match self.add_breakpoint(breakpoint) {
            Ok(()) => self.tell(done),
            Err(reason) => self.complain(reason),
        }
    }
}
