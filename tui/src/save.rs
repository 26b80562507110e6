//! The one way that a file is written. If that fails, the old file is left whole.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use crate::guard::uninterrupted;

/// Writes a file that must not exist yet.
pub fn create(path: &Path, bytes: &[u8]) -> io::Result<()> {
    uninterrupted(|| {
        let mut file = File::create_new(path)?;
        file.write_all(bytes).inspect_err(|_| _ = fs::remove_file(path))
    })
}

/// Writes a file that may exist. It keeps its owner, its permissions, its ACL, its extended
/// attributes and all links to it.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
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
        let Some(mut twin) = twin_of(&path, &file) else { return overwrite(file, bytes) };
        twin.write_all(bytes)?;
        twin.as_file().sync_all()?;
        twin.persist(&path)?;
        Ok(())
    })
}

/// An empty file that can take the place of `old` in one step, with nothing lost.
#[cfg(target_os = "linux")]
fn twin_of(path: &Path, old: &File) -> Option<NamedTempFile> {
    use std::os::unix::fs::{MetadataExt, fchown};

    use rustix::fs::{XattrFlags, fremovexattr, fsetxattr};

    let metadata = old.metadata().ok().filter(|it| it.nlink() == 1)?;
    let twin = NamedTempFile::new_in(path.parent()?).ok()?;
    fchown(&twin, Some(metadata.uid()), Some(metadata.gid())).ok()?;
    // An ACL is one of these. The twin may have inherited one from its folder.
    let (wanted, inherited) = (attributes(old)?, attributes(twin.as_file())?);
    for (name, _) in inherited.iter().filter(|(name, _)| wanted.iter().all(|it| it.0 != *name)) {
        fremovexattr(&twin, &name[..]).ok()?;
    }
    for (name, value) in wanted.iter().filter(|attribute| !inherited.contains(attribute)) {
        fsetxattr(&twin, &name[..], value, XattrFlags::empty()).ok()?;
    }
    twin.as_file().set_permissions(metadata.permissions()).ok()?;
    Some(twin)
}

/// Other systems keep ACLs where a copy would miss them, so there a file is written in place.
#[cfg(not(target_os = "linux"))]
fn twin_of(_: &Path, _: &File) -> Option<NamedTempFile> {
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
