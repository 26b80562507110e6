//! The CPU time and peak memory of a whole process.

use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus};

/// The unit of `ru_maxrss`, in bytes.
const PEAK_UNIT: f64 = if cfg!(target_os = "macos") { 1.0 } else { 1024.0 };

/// What one process took.
#[derive(Clone, Copy, Debug)]
pub struct Usage {
    /// User and system time.
    pub seconds: f64,
    /// Resident memory. Linux counts in the parent's at the start, so a caller must stay small.
    pub peak_bytes: f64,
}

/// Runs `command` to its end, or until it has had `most_seconds` of CPU time.
pub fn measure(mut command: Command, most_seconds: u32) -> io::Result<(ExitStatus, Usage)> {
    let limit = libc::rlimit { rlim_cur: most_seconds.into(), rlim_max: most_seconds.into() };
    // SAFETY: `setrlimit` only reads its argument, and neither allocates nor locks.
    unsafe {
        command.pre_exec(move || match libc::setrlimit(libc::RLIMIT_CPU, &limit) {
            0 => Ok(()),
            _ => Err(io::Error::last_os_error()),
        });
    }
    let (child, mut status) = (command.spawn()?.id() as libc::pid_t, 0);
    // SAFETY: all zeros are a valid `rusage`, and `wait4` writes only to it and to `status`.
    let usage = unsafe {
        let mut usage = std::mem::zeroed();
        (libc::wait4(child, &mut status, 0, &mut usage) == child).then_some(usage)
    };
    let usage = usage.ok_or_else(io::Error::last_os_error)?;
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    let usage = Usage {
        seconds: seconds(usage.ru_utime) + seconds(usage.ru_stime),
        peak_bytes: usage.ru_maxrss as f64 * PEAK_UNIT,
    };
    Ok((ExitStatus::from_raw(status), usage))
}
