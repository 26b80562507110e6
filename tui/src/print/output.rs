//! Buffered standard output.

use std::io::{self, BufWriter, IsTerminal, Write};

use serde_json::Value;

use super::progress;
use super::text::quoted;

pub struct Output(BufWriter<Stdout>);

impl Output {
    pub fn new() -> Self {
        Output(BufWriter::with_capacity(64 << 10, Stdout { terminal: io::stdout().is_terminal() }))
    }

    pub fn is_terminal(&self) -> bool {
        self.0.get_ref().terminal
    }

    /// The terminal's width, if the output is one.
    pub fn columns(&self) -> Option<usize> {
        let (columns, _) = self.is_terminal().then(crossterm::terminal::size)?.ok()?;
        (columns > 0).then_some(usize::from(columns))
    }

    /// Writes `value` as one line of JSON that cannot act on a terminal.
    pub fn json(&mut self, value: &Value) -> io::Result<()> {
        self.json_part(value)?;
        self.write_all(b"\n")
    }

    /// Writes `value` with no line end, as a piece of a result too long to build whole.
    pub fn json_part(&mut self, value: &Value) -> io::Result<()> {
        let separator = |index| if index == 0 { "" } else { ", " };
        match value {
            Value::String(text) => write!(self, "{}", quoted(text)),
            Value::Array(items) => {
                self.write_all(b"[")?;
                for (index, item) in items.iter().enumerate() {
                    self.write_all(separator(index).as_bytes())?;
                    self.json_part(item)?;
                }
                self.write_all(b"]")
            }
            Value::Object(members) => {
                self.write_all(b"{")?;
                for (index, (key, member)) in members.iter().enumerate() {
                    write!(self, "{}{}: ", separator(index), quoted(key))?;
                    self.json_part(member)?;
                }
                self.write_all(b"}")
            }
            scalar => write!(self, "{scalar}"),
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Standard output that shares a terminal with the progress line.
struct Stdout {
    terminal: bool,
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let write = || io::stdout().write(bytes);
        if self.terminal { progress::out_of_the_way(write) } else { write() }
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}
