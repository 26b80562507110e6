//! Notices saved files. Polling by name works on every file system, and however an editor saves.

use std::path::{Path, PathBuf};
use std::time::Duration;

use glrdbg_app::load::Input;
use glrdbg_app::{App, Failure, Metadata};

use crate::debugger::model::event::Event;
use crate::debugger::model::session::Setup;

/// A save shows within two of these, which feels at once.
pub const PERIOD: Duration = Duration::from_millis(100);

/// What the command line and the project file ask for.
pub struct Settings {
    pub setup: Setup,
    pub app: App,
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
    /// What stood there when it was last read, and when it was last looked at.
    loaded: Option<Metadata>,
    seen: Option<Metadata>,
}

impl<'a> Watch<'a> {
    pub fn new(
        settings: Settings,
        resolve: &'a dyn Fn() -> Result<Settings, Failure>,
        input: Option<&Path>,
    ) -> Self {
        let mut project = Files::default();
        project.add(&settings.setup.grammar.project.paths, &settings.app);
        let (grammar, input) = (Files::default(), input.map(|path| File::new(path, &settings.app)));
        Watch { settings, resolve, project, is_project_broken: false, grammar, input }
    }

    pub fn app(&self) -> &App {
        &self.settings.app
    }

    /// Watches these files of the grammar too.
    pub fn follow(&mut self, files: &[PathBuf]) {
        self.grammar.add(files, &self.settings.app);
    }

    pub fn poll(&mut self) -> Vec<Event> {
        let reading = |it: &Settings| (it.setup.grammar.encoding, it.setup.grammar.bytes);
        let (mut events, was_read) = (Vec::new(), reading(&self.settings));
        let is_grammar_saved = self.grammar.was_saved(&self.settings.app);
        if self.project.was_saved(&self.settings.app) || is_grammar_saved && self.is_project_broken
        {
            let setups = (self.resolve)().map(|new| {
                self.project.add(&new.setup.grammar.project.paths, &new.app);
                let old = std::mem::replace(&mut self.settings, new);
                Box::new([old.setup, self.settings.setup.clone()])
            });
            self.is_project_broken = setups.is_err();
            events.push(Event::ProjectSaved(setups));
        } else if is_grammar_saved {
            events.push(Event::GrammarSaved);
        }
        if let Some(file) = &mut self.input
            && (file.was_saved(&self.settings.app) || reading(&self.settings) != was_read)
        {
            let input = Input::read(&file.path, &self.settings.setup.grammar, &self.settings.app);
            events.push(Event::InputSaved(input.map(|input| input.text().into())));
        }
        events
    }
}

impl Files {
    fn add(&mut self, paths: &[PathBuf], app: &App) {
        for path in paths {
            if self.0.iter().all(|file| file.path != *path) {
                self.0.push(File::new(path, app));
            }
        }
    }

    fn was_saved(&mut self, app: &App) -> bool {
        self.0.iter_mut().fold(false, |saved, file| file.was_saved(app) | saved)
    }
}

impl File {
    fn new(path: &Path, app: &App) -> File {
        let stamp = app.system.metadata(path);
        File { path: path.to_owned(), loaded: stamp, seen: stamp }
    }

    /// A change counts once the file has stood still for a period, so that half a save is not read.
    fn was_saved(&mut self, app: &App) -> bool {
        let now = app.system.metadata(&self.path);
        std::mem::replace(&mut self.seen, now) == now
            && std::mem::replace(&mut self.loaded, now) != now
    }
}
