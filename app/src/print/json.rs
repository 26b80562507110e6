//! JSON on one line, in which no character can act on a terminal.

use std::cell::RefCell;
use std::io::{self, Write};

use serde::{Serialize, Serializer};
use serde_json::ser::{CharEscape, CompactFormatter, Formatter};
use serde_json::{Map, Value};

use super::text::escape;

pub fn write_line(value: &impl Serialize, out: &mut impl Write) -> io::Result<()> {
    write_value(value, out)?;
    out.write_all(b"\n")
}

pub(crate) fn write_value(value: &impl Serialize, out: &mut impl Write) -> io::Result<()> {
    Ok(value
        .serialize(&mut serde_json::Serializer::with_formatter(out, Spaced { closes: true }))?)
}

/// Writes an object that holds no other, without its closing brace. serde recurses, so a tree of any
/// depth is written node by node.
pub(crate) fn write_open(value: &impl Serialize, out: &mut impl Write) -> io::Result<()> {
    Ok(value
        .serialize(&mut serde_json::Serializer::with_formatter(out, Spaced { closes: false }))?)
}

/// The members of the struct `object`, to be merged with members that are known only at run time.
pub(crate) fn members(object: impl Serialize) -> Map<String, Value> {
    let Ok(Value::Object(members)) = serde_json::to_value(object) else { unreachable!("a struct") };
    members
}

/// A list that is computed while it is read or serialised, and so is never held whole. It is used up then.
pub struct Stream<'a, T>(RefCell<Box<dyn Iterator<Item = T> + 'a>>);

impl<'a, T> Stream<'a, T> {
    pub fn new(items: impl Iterator<Item = T> + 'a) -> Self {
        Stream(RefCell::new(Box::new(items)))
    }
}

impl<T> Iterator for Stream<'_, T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.0.get_mut().next()
    }
}

impl<T: Serialize> Serialize for Stream<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(&mut *self.0.borrow_mut())
    }
}

/// Puts a space after each comma and colon, and escapes as [`quoted`](super::text::quoted) does.
struct Spaced {
    closes: bool,
}

impl Formatter for Spaced {
    fn begin_array_value<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        if first { Ok(()) } else { out.write_all(b", ") }
    }

    fn begin_object_key<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.begin_array_value(out, first)
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }

    fn end_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        if self.closes { out.write_all(b"}") } else { Ok(()) }
    }

    fn write_string_fragment<W: Write + ?Sized>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        // serde_json has already cut the text at each control below the space.
        match text.bytes().all(|byte| byte < 0x7f) {
            true => out.write_all(text.as_bytes()),
            false => out.write_all(escape(text).as_bytes()),
        }
    }

    fn write_char_escape<W: Write + ?Sized>(
        &mut self,
        out: &mut W,
        c: CharEscape,
    ) -> io::Result<()> {
        match c {
            CharEscape::Backspace => out.write_all(br"\u0008"),
            CharEscape::FormFeed => out.write_all(br"\u000c"),
            _ => CompactFormatter.write_char_escape(out, c),
        }
    }
}
