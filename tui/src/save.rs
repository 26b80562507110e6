//! The one way that a file is written. If that fails, the old file is left whole.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use tempfile::NamedTempFile;

/// Writes a file that must not exist yet.
pub fn create(path: &Path, bytes: &[u8]) -> io::Result<()> {
    survive_size_limit();
    let mut file = File::create_new(path)?;
    file.write_all(bytes).inspect_err(|_| _ = fs::remove_file(path))
}

/// Writes a file that may exist. It keeps its owner, its permissions and all links to it.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    survive_size_limit();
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
    let Some(mut twin) = twin_of(&path, &old) else { return overwrite(file, bytes) };
    twin.write_all(bytes)?;
    twin.as_file().sync_all()?;
    twin.persist(&path)?;
    Ok(())
}

/// An empty file that can take the place of `old` in one step, with nothing lost.
fn twin_of(path: &Path, old: &Metadata) -> Option<NamedTempFile> {
    let twin = NamedTempFile::new_in(path.parent()?).ok()?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        if old.nlink() > 1 {
            return None;
        }
        fchown(twin.as_file(), Some(old.uid()), Some(old.gid())).ok()?;
    }
    twin.as_file().set_permissions(old.permissions()).ok()?;
    Some(twin)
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

/// Under `ulimit -f`, a write must fail, and not end the process in the middle of one.
fn survive_size_limit() {
    // SAFETY: ignoring a signal installs no handler.
    #[cfg(unix)]
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}
