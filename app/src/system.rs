//! The one way to files and the clock, and a system that has both in memory.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

use glrdbg_engine::{Cancel, Error, Limit, Limits};

use crate::failure::Failure;

/// What a request needs of the machine that it runs on.
pub trait System: Send + Sync {
    /// What stands at `path`, with links followed.
    fn metadata(&self, path: &Path) -> Option<Metadata>;
    /// The absolute path of something that exists, with no link and no `..` in it.
    fn canonicalize(&self, path: &Path) -> Option<PathBuf>;
    /// The names in `folder`, less those of folders.
    fn list(&self, folder: &Path) -> Vec<OsString>;
    /// The file's first bytes, at `most` so many.
    fn read(&self, path: &Path, most: u64) -> io::Result<Vec<u8>>;
    /// Writes a file whole or not at all. Unless `overwrite`, the file must not exist yet.
    fn write(&self, path: &Path, bytes: &[u8], overwrite: bool) -> io::Result<()>;
    /// Makes a folder and those above it.
    fn create_folder(&self, path: &Path) -> io::Result<()>;
    /// How long this thread has worked.
    fn clock(&self) -> Duration;
    /// Raises `cancel` after `time`, unless the guard has been dropped by then.
    fn alarm(&self, time: Duration, cancel: Cancel) -> io::Result<Guard>;

    /// The first bytes of standard input, at `most` so many.
    fn read_stdin(&self, _most: u64) -> io::Result<Vec<u8>> {
        Err(io::Error::other("there is no standard input"))
    }

    /// Lets the process hold so many bytes beyond the memory limit while the guard lives.
    fn allow_memory(&self, _bytes: u64) -> Guard {
        Box::new(())
    }

    /// Shows that a long job is alive while the line lives.
    fn progress(&self, _label: &str) -> ProgressLine {
        Box::new(|_| {})
    }
}

/// Undoes something when it is dropped.
pub type Guard = Box<dyn Send + Sync>;

/// Takes a new label for a running job.
pub type ProgressLine = Box<dyn Fn(&str) + Send + Sync>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Metadata {
    pub kind: FileKind,
    pub size: u64,
    pub modified: Option<SystemTime>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    File,
    Folder,
    /// A pipe or a device, which may not give the same bytes twice.
    Other,
}

/// A system, and the limits that requests run under on it.
#[derive(Clone)]
pub struct App {
    pub system: Arc<dyn System>,
    pub limits: Limits,
    /// How long one request may take.
    pub timeout: Option<Duration>,
    /// Whether the process ends after one request, and so frees its memory faster than destructors would.
    pub is_last_request: bool,
    pub(crate) cancel: Option<Cancel>,
}

impl App {
    pub fn new(system: Arc<dyn System>) -> Self {
        App {
            system,
            limits: Limits::default(),
            timeout: None,
            is_last_request: false,
            cancel: None,
        }
    }

    /// The same app, whose work `cancel` stops.
    pub fn with_cancel(&self, cancel: Cancel) -> Self {
        let limits = self.limits.clone().with_cancel(cancel.clone());
        App { limits, cancel: Some(cancel), ..self.clone() }
    }

    /// Runs `work` under a progress line.
    pub fn during<T>(&self, label: &str, work: impl FnOnce() -> T) -> T {
        let _progress = self.system.progress(label);
        work()
    }

    /// Lets each of so many jobs take the whole memory limit, while the guard lives.
    pub fn allow_jobs(&self, jobs: usize) -> Guard {
        let limit = self.limits.get(Limit::Memory);
        let others = jobs.saturating_sub(1) as u64;
        self.system.allow_memory(limit.saturating_add(limit / 8).saturating_mul(others))
    }

    pub(crate) fn discard<T>(&self, large: T) {
        if self.is_last_request {
            std::mem::forget(large);
        }
    }

    /// Fails if the work was cancelled. For long loops outside the engine.
    pub(crate) fn poll(&self) -> Result<(), Failure> {
        let is_cancelled = self.cancel.as_ref().is_some_and(Cancel::is_cancelled);
        if is_cancelled { Err(Error::Cancelled.into()) } else { Ok(()) }
    }

    /// Raises `cancel` after `time`, which the user gave with `flag`.
    pub(crate) fn alarm(
        &self,
        time: Duration,
        cancel: &Cancel,
        flag: &str,
    ) -> Result<Guard, Failure> {
        let failure = |error| Failure::limit(format!("cannot start the clock for {flag}: {error}"));
        self.system.alarm(time, cancel.clone()).map_err(failure)
    }

    pub(crate) fn kind_of(&self, path: &Path) -> Option<FileKind> {
        self.system.metadata(path).map(|it| it.kind)
    }

    pub(crate) fn is_file(&self, path: &Path) -> bool {
        self.kind_of(path) == Some(FileKind::File)
    }

    pub fn exists(&self, path: &Path) -> bool {
        self.kind_of(path).is_some()
    }
}

/// Files in memory, with `/` as the working folder. A folder exists while a file lies in it. The clock
/// gains a millisecond whenever it is read, and no alarm rings, so every run gives the same result.
#[derive(Default)]
pub struct MemorySystem {
    files: Mutex<BTreeMap<PathBuf, (Vec<u8>, SystemTime)>>,
    milliseconds: AtomicU64,
}

impl MemorySystem {
    /// The same system, with one more file.
    pub fn with(self, path: impl AsRef<Path>, content: impl AsRef<[u8]>) -> Self {
        self.put(path.as_ref(), content.as_ref());
        self
    }

    fn put(&self, path: &Path, bytes: &[u8]) {
        self.files()
            .insert(absolute(path), (bytes.to_vec(), SystemTime::UNIX_EPOCH + self.clock()));
    }

    fn files(&self) -> MutexGuard<'_, BTreeMap<PathBuf, (Vec<u8>, SystemTime)>> {
        self.files.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl System for MemorySystem {
    fn metadata(&self, path: &Path) -> Option<Metadata> {
        let path = absolute(path);
        let files = self.files();
        let (first, (bytes, time)) = files.range(path.clone()..).next()?;
        if *first == path {
            return Some(Metadata {
                kind: FileKind::File,
                size: bytes.len() as u64,
                modified: Some(*time),
            });
        }
        first.starts_with(path).then_some(Metadata {
            kind: FileKind::Folder,
            size: 0,
            modified: None,
        })
    }

    fn canonicalize(&self, path: &Path) -> Option<PathBuf> {
        self.metadata(path).map(|_| absolute(path))
    }

    fn list(&self, folder: &Path) -> Vec<OsString> {
        let folder = absolute(folder);
        let files = self.files();
        let inside = files.keys().filter(|file| file.parent() == Some(&folder));
        inside.filter_map(|file| file.file_name().map(OsString::from)).collect()
    }

    fn read(&self, path: &Path, most: u64) -> io::Result<Vec<u8>> {
        let files = self.files();
        let (bytes, _) = files.get(&absolute(path)).ok_or(ErrorKind::NotFound)?;
        Ok(bytes[..most.min(bytes.len() as u64) as usize].to_vec())
    }

    fn write(&self, path: &Path, bytes: &[u8], overwrite: bool) -> io::Result<()> {
        match self.metadata(path).map(|it| it.kind) {
            Some(_) if !overwrite => return Err(ErrorKind::AlreadyExists.into()),
            Some(FileKind::Folder) => return Err(ErrorKind::IsADirectory.into()),
            _ => self.put(path, bytes),
        }
        Ok(())
    }

    fn create_folder(&self, path: &Path) -> io::Result<()> {
        let is_blocked = absolute(path).ancestors().any(|it| self.files().contains_key(it));
        if is_blocked { Err(ErrorKind::NotADirectory.into()) } else { Ok(()) }
    }

    fn clock(&self) -> Duration {
        Duration::from_millis(self.milliseconds.fetch_add(1, Ordering::Relaxed))
    }

    fn alarm(&self, _: Duration, _: Cancel) -> io::Result<Guard> {
        Ok(Box::new(()))
    }
}

fn absolute(path: &Path) -> PathBuf {
    let mut absolute = PathBuf::from("/");
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir => _ = absolute.pop(),
            _ => absolute.push(part),
        }
    }
    absolute
}
