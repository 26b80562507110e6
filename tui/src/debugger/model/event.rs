//! All that can happen to the debugger.

use std::path::PathBuf;
use std::sync::Arc;

use crossterm::event::{KeyEvent, MouseEvent};
use glrdbg_app::Failure;
use glrdbg_engine::explain::{ConflictReport, Fix};

use super::question::Answer;
use super::session::{Session, Setup};
use crate::debugger::controls::command::Export;

pub enum Event {
    Key(KeyEvent),
    Mouse(MouseEvent),
    Paste(String),
    /// There is time for another slice of work.
    Proceed,
    /// Playing moves on.
    Beat,
    GrammarSaved,
    /// The project file was saved. These are the old settings and the new ones.
    ProjectSaved(Result<Box<[Setup; 2]>, Failure>),
    /// A job read these files of the grammar, or looked for them.
    Consulted(Vec<PathBuf>),
    InputSaved(Result<Arc<str>, Failure>),
    Built(Result<Box<Session>, Failure>),
    /// So many of so many conflicts are explained.
    Explaining(usize, usize),
    Explained(Result<Box<ConflictReport>, Failure>),
    FixesFound(Result<Arc<[Fix]>, Failure>),
    Answered(Result<Box<Answer>, Failure>),
    Exported(Export, Exported),
}

pub enum Exported {
    Written,
    /// The file exists, and is left as it is.
    Exists,
    Failed(Failure),
}
