//! A program in a pseudo-terminal, seen as a terminal would show it. Every wait is for something
//! to happen, never for a time.

use std::io::{Read, Write};
use std::num::NonZero;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, ExitStatus, MasterPty, PtySize, native_pty_system};

/// Only a program that hangs takes this long, however loaded the machine is.
const PATIENCE: Duration = Duration::from_secs(120);
const FRAME_START: &[u8] = b"\x1b[?2026h";
const FRAME_END: &[u8] = b"\x1b[?2026l";

pub struct Terminal {
    master: Box<dyn MasterPty + Send>,
    keyboard: Box<dyn Write + Send>,
    child: Box<dyn Child + Send + Sync>,
    output: Receiver<Vec<u8>>,
    /// All that the program has written, and how much of that is on the screen.
    written: Vec<u8>,
    shown: usize,
    emulator: vt100::Parser,
    modes_at_start: String,
}

impl Terminal {
    pub fn start(mut command: CommandBuilder, columns: u16, rows: u16) -> Terminal {
        let pair = native_pty_system().openpty(size(columns, rows)).expect("a pseudo-terminal");
        let modes_at_start = modes(&*pair.master);
        command.env("TERM", "xterm-256color");
        let child = pair.slave.spawn_command(command).expect("the program starts");
        let mut reader = pair.master.try_clone_reader().expect("a reader");
        let (sender, output) = mpsc::channel();
        std::thread::spawn(move || {
            let mut buffer = [0; 1 << 16];
            while let Ok(length @ 1..) = reader.read(&mut buffer) {
                if sender.send(buffer[..length].to_vec()).is_err() {
                    break;
                }
            }
        });
        Terminal {
            keyboard: pair.master.take_writer().expect("a writer"),
            master: pair.master,
            child,
            output,
            written: Vec::new(),
            shown: 0,
            emulator: vt100::Parser::new(length(rows), length(columns), 0),
            modes_at_start,
        }
    }

    pub fn send(&mut self, keys: &str) -> &mut Terminal {
        self.keyboard.write_all(keys.as_bytes()).expect("the terminal takes keys");
        self
    }

    pub fn resize(&mut self, columns: u16, rows: u16) -> &mut Terminal {
        self.emulator.screen_mut().set_size(length(rows), length(columns));
        self.master.resize(size(columns, rows)).expect("the terminal takes the size");
        self
    }

    /// The last whole frame.
    pub fn screen(&self) -> &vt100::Screen {
        self.emulator.screen()
    }

    /// Its text, without blanks at the ends of lines.
    pub fn lines(&self) -> Vec<String> {
        self.screen().contents().lines().map(|line| line.trim_end().to_owned()).collect()
    }

    /// Every byte that the program has written so far.
    pub fn written(&self) -> &[u8] {
        &self.written
    }

    pub fn process_id(&self) -> u32 {
        self.child.process_id().expect("a process")
    }

    #[track_caller]
    pub fn shows(&mut self, text: &str) -> &mut Terminal {
        self.wait_until(text, |screen| screen.contents().contains(text))
    }

    #[track_caller]
    pub fn wait_until(&mut self, what: &str, holds: impl Fn(&vt100::Screen) -> bool) -> &mut Self {
        let deadline = Instant::now() + PATIENCE;
        while !holds(self.screen()) {
            assert!(self.read(deadline), "no {what:?} on:\n{}", self.screen().contents());
        }
        self
    }

    /// Waits for the program to end.
    #[track_caller]
    pub fn ends(&mut self) -> ExitStatus {
        let deadline = Instant::now() + PATIENCE;
        while self.read(deadline) {}
        assert!(Instant::now() < deadline, "it does not end:\n{}", self.screen().contents());
        self.child.wait().expect("a status")
    }

    /// Whether the terminal is as the program found it.
    pub fn is_restored(&self) -> bool {
        let screen = self.screen();
        !(screen.alternate_screen() || screen.hide_cursor() || screen.bracketed_paste())
            && screen.mouse_protocol_mode() == vt100::MouseProtocolMode::None
            && modes(&*self.master) == self.modes_at_start
    }

    /// Takes the next output, and shows it but for a frame that is not yet whole.
    fn read(&mut self, deadline: Instant) -> bool {
        let left = deadline.saturating_duration_since(Instant::now());
        let Ok(bytes) = self.output.recv_timeout(left) else { return false };
        self.written.extend(bytes);
        let new = &self.written[self.shown..];
        let last = |mark: &[u8]| new.windows(mark.len()).rposition(|window| window == mark);
        let open = last(FRAME_START).filter(|&start| last(FRAME_END) < Some(start));
        let half_a_mark = (1..FRAME_START.len()).rfind(|&cut| new.ends_with(&FRAME_START[..cut]));
        let whole = open.unwrap_or(new.len() - half_a_mark.unwrap_or(0));
        self.emulator.process(&new[..whole]);
        self.shown += whole;
        true
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            let _ = self.child.kill();
            let _ = self.child.wait();
        }
    }
}

fn length(cells: u16) -> NonZero<u16> {
    NonZero::new(cells).expect("a screen has cells")
}

fn size(cols: u16, rows: u16) -> PtySize {
    PtySize { rows, cols, ..PtySize::default() }
}

#[cfg(unix)]
fn modes(master: &dyn MasterPty) -> String {
    let modes = master.get_termios().expect("a terminal has modes");
    format!("{:?}", (modes.input_flags, modes.output_flags, modes.local_flags))
}

#[cfg(not(unix))]
fn modes(_: &dyn MasterPty) -> String {
    String::new()
}
