//! The bytes of a file or of standard input.

use super::purpose::Purpose;
use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use glrdbg_engine::{Code, Limits};

use crate::failure::{Failure, Status, how_to_raise};
use crate::print::progress;
use crate::print::text::byte_size;

pub fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What messages call the file.
pub fn name_of(path: &Path) -> String {
    if is_stdin(path) { "<stdin>".to_owned() } else { path.display().to_string() }
}

pub fn read(path: &Path, purpose: Purpose, limits: &Limits) -> Result<Vec<u8>, Failure> {
    let most = limits.get(purpose.limit());
    let read = if is_stdin(path) { read_stdin(most) } else { read_file(path, most) };
    read.map_err(|error| unreadable(path, purpose, &error))?.ok_or_else(|| {
        let (name, limit) = (name_of(path), purpose.limit());
        let size = byte_size(most);
        Failure::new(Status::Limit, format!("{name} passes the {} limit of {size}", limit.name()))
            .with_help(how_to_raise(limit, most))
    })
}

/// The file's bytes, unless there are more than `most`.
fn read_file(path: &Path, most: u64) -> io::Result<Option<Vec<u8>>> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    if size > most {
        return Ok(None);
    }
    read_at_most(file, buffer(size as usize), most)
}

fn read_stdin(most: u64) -> io::Result<Option<Vec<u8>>> {
    static TAKEN: AtomicBool = AtomicBool::new(false);
    if TAKEN.swap(true, Ordering::Relaxed) {
        return Err(io::Error::other("`-` is given twice, and standard input can be read once"));
    }
    let read = || read_at_most(io::stdin().lock(), Vec::new(), most);
    // A progress line would overwrite what is being typed.
    if io::stdin().is_terminal() { progress::out_of_the_way(read) } else { read() }
}

fn read_at_most(from: impl Read, mut bytes: Vec<u8>, most: u64) -> io::Result<Option<Vec<u8>>> {
    from.take(most + 1).read_to_end(&mut bytes)?;
    Ok((bytes.len() as u64 <= most).then_some(bytes))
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

fn unreadable(path: &Path, purpose: Purpose, error: &io::Error) -> Failure {
    let (name, noun) = (name_of(path), purpose.noun());
    if path.is_dir() {
        return Failure::invalid(format!("the {noun} {name} is a folder, not a file"))
            .with_code(Code::File)
            .with_help(super::advice::in_folder(path, purpose));
    }
    if error.kind() != io::ErrorKind::NotFound {
        return Failure::invalid(format!("cannot read the {noun} {name}: {error}"))
            .with_code(Code::File);
    }
    let failure = Failure::invalid(format!("cannot read the {noun} {name}: no such file"))
        .with_code(Code::File);
    match super::advice::for_missing(path, purpose) {
        Some(help) => failure.with_help(help),
        None => failure,
    }
}
