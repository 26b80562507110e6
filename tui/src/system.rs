//! The machine's files and clocks. If writing a file fails, the old one is left whole.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, IsTerminal, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use glrdbg_app::{FileKind, Guard, Metadata, ProgressLine, System};
use glrdbg_engine::Cancel;
use tempfile::NamedTempFile;

use crate::guard::uninterrupted;
use crate::memory::Allowance;
use crate::progress::{self, Progress};

pub struct OsSystem;

impl System for OsSystem {
    fn metadata(&self, path: &Path) -> Option<Metadata> {
        let found = path.metadata().ok()?;
        let kind = match found.file_type() {
            kind if kind.is_file() => FileKind::File,
            kind if kind.is_dir() => FileKind::Folder,
            _ => FileKind::Other,
        };
        let size = if kind == FileKind::Folder { 0 } else { found.len() };
        Some(Metadata { kind, size, modified: found.modified().ok() })
    }

    fn canonicalize(&self, path: &Path) -> Option<PathBuf> {
        path.canonicalize().ok()
    }

    fn list(&self, folder: &Path) -> Vec<OsString> {
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        let files = entries.filter(|entry| entry.file_type().is_ok_and(|kind| !kind.is_dir()));
        files.map(|entry| entry.file_name()).collect()
    }

    fn read(&self, path: &Path, most: u64) -> io::Result<Vec<u8>> {
        let file = File::open(path)?;
        let mut bytes = buffer(file.metadata()?.len().min(most) as usize);
        file.take(most).read_to_end(&mut bytes).map(|_| bytes)
    }

    fn write(&self, path: &Path, bytes: &[u8], overwrite: bool) -> io::Result<()> {
        if overwrite { replace(path, bytes) } else { create(path, bytes) }
    }

    fn create_folder(&self, path: &Path) -> io::Result<()> {
        fs::create_dir_all(path)
    }

    /// This thread's CPU time. By the wall clock, runs on a busy machine spread by 60 to 100%.
    #[cfg(unix)]
    fn clock(&self) -> Duration {
        let time = rustix::time::clock_gettime(rustix::time::ClockId::ThreadCPUTime);
        Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
    }

    #[cfg(not(unix))]
    fn clock(&self) -> Duration {
        use std::sync::LazyLock;
        use std::time::Instant;

        static START: LazyLock<Instant> = LazyLock::new(Instant::now);
        START.elapsed()
    }

    fn alarm(&self, time: Duration, cancel: Cancel) -> io::Result<Guard> {
        let (running, ended) = mpsc::channel();
        let wait = move || {
            if ended.recv_timeout(time) == Err(RecvTimeoutError::Timeout) {
                cancel.cancel();
            }
        };
        let thread = thread::Builder::new().stack_size(128 << 10).spawn(wait)?;
        Ok(Box::new(Alarm(Some((running, thread)))))
    }

    fn read_stdin(&self, most: u64) -> io::Result<Vec<u8>> {
        static TAKEN: AtomicBool = AtomicBool::new(false);
        if TAKEN.swap(true, Ordering::Relaxed) {
            return Err(io::Error::other(
                "`-` is given twice, and standard input can be read once",
            ));
        }
        let mut bytes = Vec::new();
        let mut read = || io::stdin().lock().take(most).read_to_end(&mut bytes);
        // A progress line would overwrite what is being typed.
        if io::stdin().is_terminal() { progress::out_of_the_way(read) } else { read() }?;
        Ok(bytes)
    }

    fn allow_memory(&self, bytes: u64) -> Guard {
        Box::new(Allowance::of(bytes))
    }

    fn progress(&self, label: &str) -> ProgressLine {
        let line = Progress::start(label);
        Box::new(move |label| line.set(label))
    }
}

/// Dropping it wakes the alarm's thread and waits for it, so that the flag cannot rise afterwards.
struct Alarm(Option<(mpsc::Sender<()>, thread::JoinHandle<()>)>);

impl Drop for Alarm {
    fn drop(&mut self) {
        if let Some((running, thread)) = self.0.take() {
            drop(running);
            let _ = thread.join();
        }
    }
}

/// Room for `size` bytes, on huge pages where the system has them: page faults are otherwise
/// most of the cost of reading a large file.
fn buffer(size: usize) -> Vec<u8> {
    let bytes = Vec::<u8>::with_capacity(size + 1);
    #[cfg(target_os = "linux")]
    {
        use rustix::mm::{Advice, madvise};

        const HUGE_PAGE: usize = 2 << 20;
        let skipped = bytes.as_ptr().align_offset(HUGE_PAGE);
        let length = size.saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
        if length > 0 {
            let start = bytes.as_ptr().wrapping_add(skipped).cast_mut();
            // SAFETY: the range lies within the vector's allocation, and advice changes no byte.
            let _ = unsafe { madvise(start.cast(), length, Advice::LinuxHugepage) };
        }
    }
    bytes
}

/// Writes a file that must not exist yet.
fn create(path: &Path, bytes: &[u8]) -> io::Result<()> {
    uninterrupted(|| {
        let mut file = File::create_new(path)?;
        file.write_all(bytes).inspect_err(|_| _ = fs::remove_file(path))
    })
}

/// Writes a file that may exist. It keeps its owner, its permissions, its ACL, its extended
/// attributes and all links to it.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = match fs::metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return create(path, bytes),
        found => found?,
    };
    if !old.is_file() {
        return fs::write(path, bytes);
    } else if old.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    let path = path.canonicalize()?;
    let file = File::options().read(true).write(true).open(&path)?;
    uninterrupted(|| {
        let Some(mut copy) = replacement_for(&path, &file) else { return overwrite(file, bytes) };
        copy.write_all(bytes)?;
        copy.as_file().sync_all()?;
        copy.persist(&path)?;
        Ok(())
    })
}

/// An empty file that can take the place of `old` in one step, with nothing lost.
#[cfg(target_os = "linux")]
fn replacement_for(path: &Path, old: &File) -> Option<NamedTempFile> {
    use std::os::unix::fs::{MetadataExt, fchown};

    use rustix::fs::{XattrFlags, fremovexattr, fsetxattr};

    let metadata = old.metadata().ok().filter(|it| it.nlink() == 1)?;
    let copy = NamedTempFile::new_in(path.parent()?).ok()?;
    fchown(&copy, Some(metadata.uid()), Some(metadata.gid())).ok()?;
    // An ACL is one of these. The copy may have inherited one from its folder.
    let (wanted, inherited) = (attributes(old)?, attributes(copy.as_file())?);
    for (name, _) in inherited.iter().filter(|(name, _)| wanted.iter().all(|it| it.0 != *name)) {
        fremovexattr(&copy, &name[..]).ok()?;
    }
    for (name, value) in wanted.iter().filter(|attribute| !inherited.contains(attribute)) {
        fsetxattr(&copy, &name[..], value, XattrFlags::empty()).ok()?;
    }
    copy.as_file().set_permissions(metadata.permissions()).ok()?;
    Some(copy)
}

/// Other systems keep ACLs where a copy would miss them, so there a file is written in place.
#[cfg(not(target_os = "linux"))]
fn replacement_for(_: &Path, _: &File) -> Option<NamedTempFile> {
    None
}

/// The names and values of the file's extended attributes.
#[cfg(target_os = "linux")]
fn attributes(file: &File) -> Option<Vec<(Vec<u8>, Vec<u8>)>> {
    use rustix::fs::{fgetxattr, flistxattr};

    /// Linux allows no longer list of names, and no longer value.
    const LONGEST: usize = 64 << 10;
    let (mut names, mut value) = (vec![0; LONGEST], vec![0; LONGEST]);
    let length = match flistxattr(file, &mut names[..]) {
        Err(rustix::io::Errno::NOTSUP) => 0,
        listed => listed.ok()?,
    };
    let attribute = |name: &[u8]| {
        let length = fgetxattr(file, name, &mut value[..]).ok()?;
        Some((name.to_vec(), value[..length].to_vec()))
    };
    names[..length]
        .split(|&byte| byte == 0)
        .filter(|name| !name.is_empty())
        .map(attribute)
        .collect()
}

/// Writes in place. The file grows first, so a full disk is met before any old byte has changed.
fn overwrite(mut file: File, bytes: &[u8]) -> io::Result<()> {
    let mut old = Vec::new();
    file.read_to_end(&mut old)?;
    let (front, growth) = bytes.split_at(old.len().min(bytes.len()));
    let mut write_at = |offset: usize, bytes: &[u8]| {
        file.seek(SeekFrom::Start(offset as u64))?;
        file.write_all(bytes)?;
        file.sync_all()
    };
    let written = write_at(front.len(), growth).and_then(|()| write_at(0, front));
    if written.is_err() {
        let _ = write_at(0, &old);
    }
    let length = if written.is_ok() { bytes.len() } else { old.len() };
    written.and(file.set_len(length as u64))
}
