//! Another grammar, engine, table or input. The old parse stays in view until the new one is there.

use std::sync::Arc;

use glrdbg_app::Failure;
use glrdbg_engine::Engine;
use glrdbg_engine::trace::Kind;

use crate::debugger::controls::action::Way;
use crate::debugger::forest::folds::Folds;
use crate::debugger::model::effect::{Effect, Job, JobKind};
use crate::debugger::model::goal::{Goal, Target};
use crate::debugger::model::overlay::OverlayKind;
use crate::debugger::model::session::{Session, Setup, Trial};
use crate::debugger::model::state::{Building, Conflicts, Redo, State};
use crate::debugger::panes::scene::Scene;

impl State {
    /// The present place, in terms that outlast the session.
    pub(super) fn bookmark(&self) -> Goal {
        let (step, offset) = (self.step(), Scene::of(self).next_bytes().start);
        let steps = self.trace().steps_at(step.position());
        match step.kind() {
            Kind::Accept => Goal::END,
            Kind::Error => Goal::Byte { offset, skip: usize::MAX },
            _ if step.index() == 0 || !steps.contains(&step.index()) => Goal::Step(step.index()),
            _ => Goal::Byte { offset, skip: step.index() - steps.start },
        }
    }

    /// What is being built, or else the present session and place.
    fn plan(&self) -> Building {
        self.building.clone().unwrap_or_else(|| Building {
            setup: self.session.built.setup.clone(),
            redo: Redo::Parse,
            text: self.input.text().clone(),
            goal: match self.run.map(|run| run.goal) {
                None | Some(Goal::Next(..)) => self.bookmark(),
                Some(goal) => goal,
            },
        })
    }

    fn build(&mut self, plan: Building) {
        let (built, Building { setup, text, .. }) = (&self.session.built, plan.clone());
        let job = match plan.redo {
            Redo::Read => Job::Read(setup, text),
            Redo::Parse => Job::Parse(built.clone(), text),
            Redo::Build => Job::Build(setup, built.loaded.clone(), text),
        };
        (self.building, self.run) = (Some(plan), None);
        self.effects.push(Effect::Start(Box::new(job)));
    }

    pub(super) fn reparse(&mut self, text: Arc<str>, goal: Goal) {
        self.build(Building { text, goal, ..self.plan() });
    }

    /// Changes the engine or the table, and stays at the token.
    pub(super) fn switch(&mut self, change: impl FnOnce(&mut Setup)) {
        let mut plan = self.plan();
        change(&mut plan.setup);
        plan.redo = plan.redo.max(Redo::Build);
        // Only the LR engines take steps that are alike.
        let are_alike = plan.setup.uses_lr_table() && self.session.built.setup.uses_lr_table();
        if !are_alike && !self.is_at_end() && self.step().index() > 0 {
            plan.goal = Goal::Byte { offset: Scene::of(self).next_bytes().start, skip: 0 };
        }
        self.build(plan);
    }

    fn reread_grammar(&mut self) {
        self.build(Building { redo: Redo::Read, ..self.plan() });
    }

    /// Reads the text of a fix, or else the grammar's file.
    pub(super) fn try_fix(&mut self, trial: Option<Trial>) {
        let mut plan = self.plan();
        (plan.setup.trial, plan.redo) = (trial, Redo::Read);
        self.build(plan);
    }

    /// An engine or a table that was chosen by a key stays, unless the project file changes its own.
    pub(super) fn take_saved_project(&mut self, setups: Result<Box<[Setup; 2]>, Failure>) {
        let [old, new] = match setups {
            Ok(setups) => *setups,
            Err(failure) => return self.grammar_faults = failure.diagnostics,
        };
        (self.given.grammar, self.reloaded) = (new.grammar.clone(), true);
        let mut plan = self.plan();
        let setup = &mut plan.setup;
        (setup.grammar, setup.options, setup.trial) = (new.grammar, new.options, None);
        if new.engine != old.engine {
            setup.engine = new.engine;
        }
        if new.table != old.table {
            setup.table = new.table;
        }
        self.build(Building { redo: Redo::Read, ..plan });
    }

    pub(super) fn take_saved_input(&mut self, text: Result<Arc<str>, Failure>) {
        match text {
            Ok(text) => {
                (self.given.text, self.reloaded) = (text, true);
                self.input_faults.clear();
                self.build(self.plan_as_given());
            }
            Err(failure) => self.input_faults = failure.diagnostics,
        }
    }

    pub(super) fn reload(&mut self) {
        let mut plan = self.plan_as_given();
        (plan.setup.trial, plan.redo) = (None, Redo::Read);
        self.build(plan);
    }

    /// Undoes what editing, or a conflict's example, has changed.
    fn plan_as_given(&self) -> Building {
        let (mut plan, given) = (self.plan(), &self.given);
        if plan.setup.reads_otherwise_than(&given.grammar) {
            (plan.setup.grammar, plan.redo) = (given.grammar.clone(), Redo::Read);
        }
        Building {
            goal: plan.goal.moved(&plan.text, &given.text),
            text: given.text.clone(),
            ..plan
        }
    }

    pub(super) fn take_session(&mut self, session: Result<Box<Session>, Failure>) {
        let Some(plan) = self.building.take() else { return };
        match session {
            Ok(session) => self.adopt(*session, plan),
            Err(failure) => {
                match plan.redo {
                    Redo::Read => self.grammar_faults = failure.diagnostics,
                    Redo::Build => self.refuse(&failure),
                    Redo::Parse => return self.input_faults = failure.diagnostics,
                }
                // The input may have changed too, and the last good parser can still read it.
                if !Arc::ptr_eq(&plan.text, &self.session.text) && plan.is_for(&self.session) {
                    self.reparse(plan.text, plan.goal);
                }
            }
        }
    }

    fn adopt(&mut self, session: Session, plan: Building) {
        let old = std::mem::replace(&mut self.session, session);
        if !Arc::ptr_eq(self.input.text(), &plan.text) {
            self.input.replace(plan.text.clone());
        }
        if !Arc::ptr_eq(&old.text, &plan.text) {
            self.input_faults.clear();
        }
        self.looks.clear();
        (self.folds, self.page) = (Folds { chains: self.folds.chains, ..Folds::default() }, None);
        self.overlay.take_if(|it| {
            matches!(
                it.kind,
                OverlayKind::Comparison(..) | OverlayKind::Answer(_) | OverlayKind::Ambiguity(_)
            )
        });
        if plan.redo == Redo::Read || plan.setup.table != old.built.setup.table {
            (self.conflicts, self.is_seeking_fixes) = (Conflicts::Unasked, false);
            self.effects.push(Effect::Stop(JobKind::Conflicts));
            if self.overlay.as_ref().is_some_and(|it| matches!(it.kind, OverlayKind::Conflicts)) {
                self.list_conflicts();
            }
        }
        self.go(plan.goal);
        match plan.redo {
            Redo::Read => self.grammar_faults.clear(),
            // The saved grammar may have failed only for the engine or table that is now left.
            Redo::Build if !self.grammar_faults.is_empty() => self.reread_grammar(),
            _ => {}
        }
    }

    pub(super) fn stop_building(&mut self) {
        if self.building.take().is_some() {
            self.reloaded = false;
            self.effects.push(Effect::Stop(JobKind::Session));
            if !Arc::ptr_eq(self.input.text(), &self.session.text) {
                self.input.replace(self.session.text.clone());
            }
        }
    }

    pub(super) fn list_conflicts(&mut self) {
        self.open(OverlayKind::Conflicts);
        if let Conflicts::Unasked = self.conflicts {
            let built = &self.session.built;
            let job = Job::Explain(built.loaded.grammar.clone(), built.setup.table);
            self.effects.push(Effect::Start(Box::new(job)));
            self.conflicts = Conflicts::Pending(0, 0);
        }
    }

    /// Parses the example of a conflict, with an engine that forks, and stops at the fork.
    pub(super) fn load_example(&mut self, index: usize) -> Result<(), String> {
        let mut plan = self.plan();
        let Conflicts::Ready(report, last) = &mut self.conflicts else { return Ok(()) };
        *last = index;
        let conflict = &report.conflicts()[index];
        let example = conflict.examples().first().ok_or("this conflict has no example")?;
        let setup = &mut plan.setup;
        if setup.recover || !matches!(setup.engine, Engine::Auto | Engine::Glr) {
            (setup.engine, setup.recover, plan.redo) = (Engine::Auto, false, Redo::Build);
        }
        if example.needs_token_names() {
            (setup.grammar.token_names, setup.grammar.lexer) = (true, Vec::new());
        }
        if let Some(start) = example.start() {
            setup.grammar.start = Some(start.to_owned());
        }
        if setup.reads_otherwise_than(&self.session.built.setup.grammar) {
            plan.redo = Redo::Read;
        }
        let state = example.start().is_none().then(|| conflict.state());
        plan.goal = Goal::Next(Target::Fork { state, token: example.token_index() }, Way::Forward);
        plan.text = example.text().into();
        self.build(plan);
        Ok(())
    }
}

impl Building {
    /// Whether its text is meant for the tokens and start symbol of `session`.
    fn is_for(&self, session: &Session) -> bool {
        !self.setup.reads_otherwise_than(&session.built.setup.grammar)
    }
}
