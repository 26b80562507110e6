//! Tries the fixes for the grammar's conflicts on the live parse. No file is changed.

use std::sync::Arc;

use glrdbg_app::Failure;
use glrdbg_engine::explain::Fix;

use crate::debugger::model::effect::{Effect, Job};
use crate::debugger::model::session::Trial;
use crate::debugger::model::state::{Conflicts, State};

impl State {
    pub(super) fn try_next_fix(&mut self) {
        match (self.session.built.setup.trial.clone(), &self.conflicts) {
            (Some(Trial { fixes, index }), _) => self.start_trial(fixes, index + 1),
            (None, Conflicts::Ready(report, _)) if !self.is_seeking_fixes => {
                self.effects.push(Effect::Start(Box::new(Job::FindFixes(report.clone()))));
                self.is_seeking_fixes = true;
            }
            (None, _) => {}
        }
    }

    pub(super) fn take_fixes(&mut self, fixes: Result<Arc<[Fix]>, Failure>) {
        self.is_seeking_fixes = false;
        match fixes {
            Ok(fixes) if fixes.is_empty() => self.complain("no fix was found"),
            Ok(fixes) => self.start_trial(fixes, 0),
            Err(failure) => self.refuse(&failure),
        }
    }

    fn start_trial(&mut self, fixes: Arc<[Fix]>, index: usize) {
        self.overlay = None;
        self.tell(match fixes.get(index) {
            Some(fix) => {
                let drops =
                    fix.dropped_readings().map(|(tool, _)| format!(", drops {tool}'s reading"));
                let (caption, steps) = (fix.caption(), fix.steps().join("; then "));
                format!("fix {} ({caption}{}): {steps}", index + 1, drops.unwrap_or_default())
            }
            None => "back to the grammar as its file has it".to_owned(),
        });
        self.try_fix((index < fixes.len()).then_some(Trial { fixes, index }));
    }
}
