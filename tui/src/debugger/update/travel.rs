//! Moving through the parse. A long way is gone in slices, between which keys are read.

use glrdbg_engine::trace::{Kind, Step};

use crate::debugger::controls::action::{Landmark, Move, Way};
use crate::debugger::controls::breakpoint::starts_token;
use crate::debugger::model::goal::{Goal, Run, Target};
use crate::debugger::model::state::State;

/// The steps that one slice records, and that it examines: a few milliseconds of either.
const RECORDED: usize = 100_000;
const EXAMINED: usize = 20_000;

impl State {
    pub(super) fn travel(&mut self, movement: Move) {
        let now = self.step().index();
        let goal = match movement {
            Move::Step(way) => Goal::Step(now.saturating_add_signed(way.sign())),
            Move::Edge(Way::Back) => Goal::Step(0),
            Move::Edge(Way::Forward) => Goal::END,
            Move::Token(way) => Goal::Next(Target::Token, way),
            Move::To(landmark, way) => Goal::Next(Target::Landmark(landmark), way),
            Move::Continue(way) => Goal::Next(Target::Breakpoint, way),
            Move::Origin => match self.origin() {
                Some(step) => Goal::Step(step),
                None => return self.complain("nothing is built yet"),
            },
        };
        self.playing = false;
        self.go(goal);
    }

    /// Sets out for `goal`, in the session that is being built if there is one.
    pub(super) fn go(&mut self, goal: Goal) {
        if let Some(building) = &mut self.building {
            building.goal = goal;
            return;
        }
        self.run = Some(Run { goal, reached: self.step().index() });
        self.proceed();
    }

    pub(super) fn proceed(&mut self) {
        let Some(run) = self.run.take() else { return };
        let trace = &mut self.session.trace;
        match run.goal {
            Goal::Next(target, way) => return self.search_steps(run, target, way),
            Goal::Step(step) if step <= trace.last() + 1 || trace.is_complete() => {
                trace.seek(step);
                return;
            }
            Goal::Byte { offset, skip } => {
                let token = trace.token_at(offset);
                let is_past = trace.step(trace.last()).is_some_and(|last| last.position() > token);
                if is_past || trace.is_complete() {
                    let steps = trace.steps_at(token);
                    let within = skip.min(steps.len().saturating_sub(1));
                    trace.seek((steps.start + within).min(trace.last()));
                    return;
                }
            }
            Goal::Step(_) => {}
        }
        trace.record(RECORDED);
        self.run = Some(Run { reached: trace.last(), ..run });
    }

    fn search_steps(&mut self, mut run: Run, target: Target, way: Way) {
        let start = self.step().index();
        if way == Way::Forward && run.reached + EXAMINED > self.trace().last() {
            self.session.trace.record(EXAMINED);
        }
        let tokens = self.breakpoint_tokens();
        for _ in 0..EXAMINED {
            let next = run.reached.checked_add_signed(way.sign());
            let Some(next) = next.filter(|&next| next <= self.trace().last()) else {
                return self.give_up(target, way, run.reached, start);
            };
            run.reached = next;
            if self.is_found(target, next, &tokens) {
                self.session.trace.seek(next);
                return;
            }
        }
        self.session.trace.seek(start);
        self.run = Some(run);
    }

    fn is_found(&mut self, target: Target, index: usize, tokens: &[Option<usize>]) -> bool {
        if target == Target::Breakpoint {
            // A breakpoint may ask what a cell holds, which only a snapshot tells.
            self.session.trace.seek(index);
            return self.breakpoint_hit(tokens).is_some();
        }
        let Some(step) = self.trace().step(index) else { return false };
        match target {
            Target::Landmark(landmark) => is_landmark(step, landmark),
            Target::Fork { state, token } => {
                is_landmark(step, Landmark::Fork)
                    && step.position() == token
                    && state.is_none_or(|state| step.state().is_some_and(|it| it.number() == state))
            }
            _ => starts_token(self.trace(), step),
        }
    }

    fn give_up(&mut self, target: Target, way: Way, edge: usize, start: usize) {
        match target {
            Target::Token | Target::Breakpoint => _ = self.session.trace.seek(edge),
            Target::Landmark(landmark) => {
                self.session.trace.seek(start);
                let side = if way == Way::Forward { "later" } else { "earlier" };
                self.complain(format!("there is no {side} {}", landmark.noun()));
            }
            Target::Fork { token, .. } => {
                let offset = self.trace().token(token).map_or(0, |token| token.range().start);
                self.go(Goal::Byte { offset, skip: 0 });
                self.complain("this parse does not fork at the conflict's token");
            }
        }
    }

    /// Stays where the run has got to.
    pub(super) fn stop_run(&mut self) {
        if let Some(run) = self.run.take() {
            self.session.trace.seek(run.reached);
        }
    }

    pub(super) fn toggle_play(&mut self) {
        self.playing = !self.playing;
        if self.playing && self.is_at_end() {
            self.session.trace.seek(0);
        }
    }

    pub(super) fn play_on(&mut self) {
        let tokens = self.breakpoint_tokens();
        for _ in 0..self.beat().1 {
            if self.is_beating() {
                self.session.trace.seek(self.step().index() + 1);
                self.playing = !self.is_at_end() && self.breakpoint_hit(&tokens).is_none();
            }
        }
    }
}

fn is_landmark(step: Step, landmark: Landmark) -> bool {
    match landmark {
        Landmark::Fork => matches!(step.kind(), Kind::Fork | Kind::Restart),
        Landmark::Merge => step.merges() || step.kind() == Kind::Ambiguity,
        Landmark::Rule => {
            step.rule().is_some_and(|rule| rule.is_named())
                && step.node().is_some_and(|node| node.tokens().len() > 1)
        }
        Landmark::Death => step.kind() == Kind::Drop,
        Landmark::Ambiguity => step.adds_reading(),
        Landmark::Error => matches!(step.kind(), Kind::Fault | Kind::Error),
    }
}
