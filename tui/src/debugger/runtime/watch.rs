//! Notices saved files. Polling by name works on every file system, and however an editor saves.

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use glrdbg_engine::Limits;

use crate::debugger::model::event::Event;
use crate::load::Input;
use crate::options::GrammarArgs;

/// A save shows within two of these, which feels at once.
pub const PERIOD: Duration = Duration::from_millis(100);

/// `None` while there is no such file.
type Stamp = Option<(SystemTime, u64)>;

pub struct Watch {
    grammar: Vec<File>,
    input: Option<File>,
}

struct File {
    path: PathBuf,
    loaded: Stamp,
    seen: Stamp,
}

impl Watch {
    pub fn new(grammar: &[PathBuf], input: Option<&Path>) -> Watch {
        let mut watch = Watch { grammar: Vec::new(), input: input.map(File::new) };
        watch.follow(grammar);
        watch
    }

    /// Watches these files of the grammar too.
    pub fn follow(&mut self, files: &[PathBuf]) {
        for path in files {
            if self.grammar.iter().all(|file| file.path != *path) {
                self.grammar.push(File::new(path));
            }
        }
    }

    pub fn poll(&mut self, grammar: &GrammarArgs, limits: &Limits) -> Vec<Event> {
        let mut events = Vec::new();
        if self.grammar.iter_mut().fold(false, |saved, file| file.was_saved() | saved) {
            events.push(Event::GrammarSaved);
        }
        if let Some(file) = &mut self.input
            && file.was_saved()
        {
            let input = Input::read(&file.path, grammar, limits);
            events.push(Event::InputSaved(input.map(|input| input.text().into())));
        }
        events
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
