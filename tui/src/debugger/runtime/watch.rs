//! Notices saved files. Polling by name works on every file system, and however an editor saves.

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use glrdbg_engine::Limits;

use crate::debugger::model::event::Event;
use crate::debugger::model::session::Setup;
use crate::failure::Failure;
use crate::load::Input;

/// A save shows within two of these, which feels at once.
pub const PERIOD: Duration = Duration::from_millis(100);

/// `None` while there is no such file.
type Stamp = Option<(SystemTime, u64)>;

/// What the command line and the project file ask for.
pub struct Settings {
    pub setup: Setup,
    pub limits: Limits,
}

pub struct Watch<'a> {
    settings: Settings,
    /// Gives the settings as the project file now has them.
    resolve: &'a dyn Fn() -> Result<Settings, Failure>,
    project: Files,
    /// While the project file has a fault, any save reads it again, so that its message stays.
    is_project_broken: bool,
    grammar: Files,
    input: Option<File>,
}

#[derive(Default)]
struct Files(Vec<File>);

struct File {
    path: PathBuf,
    loaded: Stamp,
    seen: Stamp,
}

impl<'a> Watch<'a> {
    pub fn new(
        settings: Settings,
        resolve: &'a dyn Fn() -> Result<Settings, Failure>,
        input: Option<&Path>,
    ) -> Self {
        let mut project = Files::default();
        project.add(&settings.setup.grammar.project.paths);
        let (grammar, input) = (Files::default(), input.map(File::new));
        Watch { settings, resolve, project, is_project_broken: false, grammar, input }
    }

    pub fn limits(&self) -> &Limits {
        &self.settings.limits
    }

    /// Watches these files of the grammar too.
    pub fn follow(&mut self, files: &[PathBuf]) {
        self.grammar.add(files);
    }

    pub fn poll(&mut self) -> Vec<Event> {
        let reading = |it: &Settings| (it.setup.grammar.encoding, it.setup.grammar.bytes);
        let (mut events, was_read) = (Vec::new(), reading(&self.settings));
        let is_grammar_saved = self.grammar.was_saved();
        if self.project.was_saved() || is_grammar_saved && self.is_project_broken {
            let setups = (self.resolve)().map(|new| {
                self.project.add(&new.setup.grammar.project.paths);
                let old = std::mem::replace(&mut self.settings, new);
                Box::new([old.setup, self.settings.setup.clone()])
            });
            self.is_project_broken = setups.is_err();
            events.push(Event::ProjectSaved(setups));
        } else if is_grammar_saved {
            events.push(Event::GrammarSaved);
        }
        if let Some(file) = &mut self.input
            && (file.was_saved() || reading(&self.settings) != was_read)
        {
            let input =
                Input::read(&file.path, &self.settings.setup.grammar, &self.settings.limits);
            events.push(Event::InputSaved(input.map(|input| input.text().into())));
        }
        events
    }
}

impl Files {
    fn add(&mut self, paths: &[PathBuf]) {
        for path in paths {
            if self.0.iter().all(|file| file.path != *path) {
                self.0.push(File::new(path));
            }
        }
    }

    fn was_saved(&mut self) -> bool {
        self.0.iter_mut().fold(false, |saved, file| file.was_saved() | saved)
    }
}

impl File {
    fn new(path: &Path) -> File {
        let stamp = stamp(path);
        File { path: path.to_owned(), loaded: stamp, seen: stamp }
    }

    /// A change counts once the file has stood still for a period, so that half a save is not read.
    fn was_saved(&mut self) -> bool {
        let now = stamp(&self.path);
        std::mem::replace(&mut self.seen, now) == now
            && std::mem::replace(&mut self.loaded, now) != now
    }
}

fn stamp(path: &Path) -> Stamp {
    let file = path.metadata().ok()?;
    Some((file.modified().ok()?, file.len()))
}
