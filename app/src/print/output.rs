//! The two streams that a request is printed to.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};

use glrdbg_engine::Diagnostic;
use serde::Serialize;

use super::report::{render_folded, render_in_one_line};
use super::{Role, Theme, json};

/// What a request says beside its results.
#[derive(Clone, Copy, Debug)]
pub enum Message<'a> {
    Diagnostics(&'a [Diagnostic]),
    /// What was assumed in reading another tool's grammar or lexer. One line can stand for them all.
    Assumptions(&'a [Diagnostic]),
    /// One line, already escaped.
    Remark(&'a str),
}

/// Buffered results, which [`Write`] adds to, and messages.
pub struct Output<'a> {
    results: BufWriter<Box<dyn Write + 'a>>,
    messages: Box<dyn Write + 'a>,
    /// The colours of results.
    pub theme: Theme,
    pub message_theme: Theme,
    /// Whether results go to a terminal.
    pub is_terminal: bool,
    /// The width that results are fitted to.
    pub columns: usize,
    /// Whether every warning is shown, with none folded away.
    pub all_warnings: bool,
}

impl<'a> Output<'a> {
    /// Output for two pipes, without colour.
    pub fn new(results: impl Write + 'a, messages: impl Write + 'a) -> Self {
        Output {
            results: BufWriter::with_capacity(64 << 10, Box::new(results)),
            messages: Box::new(messages),
            theme: Theme::PLAIN,
            message_theme: Theme::PLAIN,
            is_terminal: false,
            columns: 100,
            all_warnings: false,
        }
    }

    /// Writes `value` as one line of JSON.
    pub fn json(&mut self, value: &impl Serialize) -> io::Result<()> {
        json::write_line(value, self)
    }

    /// Writes `text`, already escaped, as one line in the colour of `role`.
    pub fn line(&mut self, role: Role, text: impl Display) -> io::Result<()> {
        writeln!(self.results, "{}", self.theme.paint(role, text))
    }

    pub fn tell(&mut self, message: Message) {
        let text = match message {
            Message::Diagnostics([]) => return,
            Message::Diagnostics(all) | Message::Assumptions(all) if self.all_warnings => {
                all.iter().map(|one| one.render(self.message_theme.is_coloured())).collect()
            }
            Message::Diagnostics(all) => render_folded(all, self.message_theme),
            Message::Assumptions(all) => render_in_one_line(all, self.message_theme),
            Message::Remark(line) => format!("{line}\n"),
        };
        // Results come first, so that one terminal shows both streams in order. A fault in writing
        // them shows again at the next write, and a fault here has nowhere to be told.
        let _ = self.results.flush();
        let _ = self.messages.write_all(text.as_bytes());
    }
}

impl Write for Output<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.results.write(bytes)
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.results.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.results.flush()
    }
}
