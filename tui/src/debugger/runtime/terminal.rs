//! Taking the terminal over, and giving it back however the process ends.

use std::io::{self, BufWriter, Stdout};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use crossterm::terminal::{
    BeginSynchronizedUpdate, EndSynchronizedUpdate, disable_raw_mode, enable_raw_mode,
};
use crossterm::{execute, queue};
use ratatui::backend::CrosstermBackend;
use ratatui::layout::Rect;
use ratatui::{Frame, Terminal, TerminalOptions, Viewport};

use crate::guard;

/// The alternate screen, clicks and the wheel (but not mere motion), and bracketed paste.
const ENTER: &[u8] = b"\x1b[?1049h\x1b[?1000h\x1b[?1006h\x1b[?2004h";
const LEAVE: &[u8] = b"\x1b[?2026l\x1b[?2004l\x1b[?1006l\x1b[?1000l\x1b[0m\x1b[?1049l\x1b[?25h";

/// Enough for a frame to go out in one write.
const FRAME_BYTES: usize = 1 << 16;

static TAKEN: AtomicBool = AtomicBool::new(false);
static CONTINUED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Whether the process was stopped and continued since the last call. A shell has then had the terminal.
pub fn was_continued() -> bool {
    CONTINUED.swap(false, Ordering::SeqCst)
}

/// The terminal in raw mode, until this is dropped.
pub struct Screen {
    terminal: Terminal<CrosstermBackend<BufWriter<Stdout>>>,
}

impl Screen {
    pub fn open() -> io::Result<Screen> {
        // The theme decides about colour; crossterm's own NO_COLOR would also reset attributes.
        crossterm::style::force_color_output(true);
        let output = BufWriter::with_capacity(FRAME_BYTES, io::stdout());
        let options = TerminalOptions { viewport: Viewport::Fixed(area()) };
        let screen =
            Screen { terminal: Terminal::with_options(CrosstermBackend::new(output), options)? };
        system::prepare()?;
        guard::on_sudden_exit(restore)?;
        let report_panic = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            restore();
            report_panic(panic);
        }));
        take()?;
        Ok(screen)
    }

    /// Draws a frame, which the terminal is asked to show all at once.
    pub fn draw(&mut self, paint: impl FnOnce(&mut Frame)) -> io::Result<()> {
        queue!(self.terminal.backend_mut(), BeginSynchronizedUpdate)?;
        if self.terminal.get_frame().area() != area() {
            self.redraw()?;
        }
        self.terminal.draw(paint)?;
        execute!(self.terminal.backend_mut(), EndSynchronizedUpdate)
    }

    /// Stops the process as Ctrl-Z does in a shell, and takes the terminal again afterwards.
    pub fn suspend(&mut self) -> io::Result<()> {
        restore();
        disable_raw_mode()?;
        system::stop();
        was_continued();
        self.take_again()
    }

    /// Sets the terminal's modes anew, whatever has become of them.
    pub fn take_again(&mut self) -> io::Result<()> {
        disable_raw_mode()?;
        take()?;
        self.redraw()
    }

    /// Makes the next frame paint every cell.
    pub fn redraw(&mut self) -> io::Result<()> {
        self.terminal.resize(area())
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        restore();
    }
}

/// A serial line, or a terminal that nobody has given a size, says that it has none.
fn area() -> Rect {
    let known = crossterm::terminal::size().ok().filter(|&(columns, rows)| columns > 0 && rows > 0);
    let (columns, rows) = known.unwrap_or((80, 24));
    Rect::new(0, 0, columns, rows)
}

fn take() -> io::Result<()> {
    enable_raw_mode()?;
    TAKEN.store(true, Ordering::SeqCst);
    system::write(ENTER);
    Ok(())
}

/// Takes no lock and allocates nothing, so that the allocator may call it.
pub fn restore() {
    if TAKEN.swap(false, Ordering::SeqCst) {
        system::write(LEAVE);
        system::restore_modes();
    }
}

#[cfg(unix)]
mod system {
    use std::io;
    use std::sync::OnceLock;

    use rustix::stdio::stdout;
    use rustix::termios::{OptionalActions, Termios, tcgetattr, tcsetattr};

    static MODES: OnceLock<Termios> = OnceLock::new();

    /// Saves the terminal's modes, and has it noted when the process is continued.
    pub fn prepare() -> io::Result<()> {
        let _ = MODES.set(tcgetattr(stdout())?);
        signal_hook::flag::register(signal_hook::consts::SIGCONT, super::CONTINUED.clone())
            .map(drop)
    }

    pub fn write(bytes: &[u8]) {
        let _ = rustix::io::write(stdout(), bytes);
    }

    pub fn restore_modes() {
        if let Some(modes) = MODES.get() {
            let _ = tcsetattr(stdout(), OptionalActions::Now, modes);
        }
    }

    pub fn stop() {
        let _ = rustix::process::kill_current_process_group(rustix::process::Signal::TSTP);
    }
}

#[cfg(not(unix))]
mod system {
    use std::io::Write;

    /// A Windows console reports the mouse by a mode of its own, and not for an escape sequence.
    pub fn prepare() -> std::io::Result<()> {
        crossterm::execute!(std::io::stdout(), crossterm::event::EnableMouseCapture)
    }

    pub fn write(bytes: &[u8]) {
        let mut out = std::io::stdout();
        let _ = out.write_all(bytes).and_then(|()| out.flush());
    }

    pub fn restore_modes() {
        let _ = crossterm::execute!(std::io::stdout(), crossterm::event::DisableMouseCapture);
        let _ = crossterm::terminal::disable_raw_mode();
    }

    /// Nothing stops a process here, so the terminal is taken again at once.
    pub fn stop() {
        let _ = prepare();
    }
}

#[cfg(test)]
mod tests {
    use glrdbg_tests::pty::Terminal;

    use super::*;

    /// Runs again in a terminal of its own, where it panics.
    #[test]
    fn a_panic_is_reported_on_the_restored_terminal() {
        const INSIDE: &str = "GLRDBG_TEST_PANIC";
        if std::env::var_os(INSIDE).is_some() {
            // A release build aborts, and drops nothing.
            std::mem::forget(Screen::open().unwrap());
            panic!("on purpose");
        }
        let mut command = portable_pty::CommandBuilder::new(std::env::current_exe().unwrap());
        command.args(["a_panic_is_reported_on_the_restored_terminal", "--nocapture"]);
        command.env(INSIDE, "1");
        command.env("RUST_BACKTRACE", "0");
        let mut terminal = Terminal::start(command, 120, 60);
        assert!(!terminal.ends().success());
        assert!(terminal.written().windows(ENTER.len()).any(|bytes| bytes == ENTER));
        assert!(terminal.shows("on purpose").is_restored());
    }
}
