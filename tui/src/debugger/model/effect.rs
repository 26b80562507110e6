//! What an update can ask for, and the jobs that are too slow for the thread that reads the keys.

use std::path::PathBuf;
use std::sync::Arc;

use glrdbg_app::load::{Loaded, files};
use glrdbg_app::{App, Failure};
use glrdbg_engine::explain::{ConflictReport, ExplainOptions};
use glrdbg_engine::{Grammar, Parser, TableKind};

use super::event::Event;
use super::question::Question;
use super::session::{Built, Session, Setup};
use crate::debugger::controls::command::Export;

pub enum Effect {
    Start(Box<Job>),
    Stop(JobKind),
    Export(Export),
    Redraw,
    Suspend,
    Quit,
}

pub enum Job {
    /// Reads the grammar's files, and goes on as `Build`.
    Read(Setup, Arc<str>),
    /// Builds a parser, and goes on as `Parse`.
    Build(Setup, Arc<Loaded>, Arc<str>),
    Parse(Built, Arc<str>),
    Explain(Grammar, TableKind),
    FindFixes(Box<ConflictReport>),
    Ask(Question, Parser, Arc<str>),
}

/// One job of each kind can be under way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JobKind {
    Session,
    Conflicts,
    Question,
}

impl Job {
    pub fn kind(&self) -> JobKind {
        match self {
            Job::Read(..) | Job::Build(..) | Job::Parse(..) => JobKind::Session,
            Job::Explain(..) | Job::FindFixes(_) => JobKind::Conflicts,
            Job::Ask(..) => JobKind::Question,
        }
    }

    /// Does the work, and tells of its progress and then of its result.
    pub fn run(self, app: &App, mut tell: impl FnMut(Event)) {
        let limits = &app.limits;
        let build = |setup, loaded, text| Session::new(Built::new(setup, loaded, limits)?, text);
        let session = match self {
            Job::Read(setup, text) => {
                let (loaded, files) = reread(&setup, app);
                tell(Event::Consulted(files));
                loaded.and_then(|loaded| build(setup, Arc::new(loaded), text))
            }
            Job::Build(setup, loaded, text) => build(setup, loaded, text),
            Job::Parse(built, text) => Session::new(
                Built { parser: built.parser.with_limits(limits.clone()), ..built },
                text,
            ),
            Job::Ask(question, parser, text) => {
                return tell(Event::Answered(
                    question.answer(&parser, &text, limits).map(Box::new).map_err(Failure::from),
                ));
            }
            Job::FindFixes(report) => {
                let fixes = report.with_limits(limits.clone()).fixes();
                return tell(Event::FixesFound(fixes.map(Arc::from).map_err(Failure::from)));
            }
            Job::Explain(grammar, table) => {
                let options = ExplainOptions::new().table(table).limits(limits.clone());
                let progress = |done, all| tell(Event::Explaining(done, all));
                let report = options.conflicts_with_progress(&grammar, progress);
                return tell(Event::Explained(report.map(Box::new).map_err(Failure::from)));
            }
        };
        tell(Event::Built(session.map(Box::new)));
    }
}

/// The grammar, and the files that were read or looked for.
fn reread(setup: &Setup, app: &App) -> (Result<Loaded, Failure>, Vec<PathBuf>) {
    let text = setup.trial.as_ref().map(|trial| trial.fix().text());
    if text.is_none() && files::is_stdin(&setup.grammar.grammar) {
        let failure = Failure::invalid("a grammar from standard input cannot be read again");
        return (Err(failure), Vec::new());
    }
    setup.grammar.load(text, app)
}
