//! A tree on one line, as JSON or as a compact S-expression.

use std::io::{self, Write};

use glrdbg_engine::{Node, Tree};

use super::events::{self, TreeEvent};
use super::style::repair_of;
use crate::print::text::{acts_on_terminal, quoted};

pub fn write_compact_sexp(tree: &Tree, out: &mut impl Write) -> io::Result<()> {
    let needs_quotes =
        |c: char| c.is_whitespace() || acts_on_terminal(c) || "()[]{}\"'".contains(c);
    let mut gap = "";
    let name = |name: &str| {
        if name.contains(needs_quotes) { quoted(name).to_string() } else { name.to_owned() }
    };
    for step in events::of(tree, true) {
        if let Some(field) = step.field() {
            write!(out, "{gap}{}:", name(field))?;
            gap = " ";
        }
        match step {
            TreeEvent::Open(branch) => write!(out, "{gap}({}", name(&branch.label("/"))),
            TreeEvent::Token(token) if token.is_inserted() => {
                write!(out, " (INSERTED {})", quoted(token.name()))
            }
            TreeEvent::Token(token) if token.is_skipped() => {
                write!(out, " (SKIPPED {})", quoted(token.text()))
            }
            TreeEvent::Token(token) => write!(out, " {}", quoted(token.text())),
            TreeEvent::Close => write!(out, ")"),
        }?;
        gap = " ";
    }
    writeln!(out)
}

pub fn write_json(tree: &Tree, compact: bool, out: &mut impl Write) -> io::Result<()> {
    let mut comma = "";
    for step in events::of(tree, compact) {
        match &step {
            TreeEvent::Open(branch) => {
                write!(out, "{comma}{{")?;
                write_json_members(branch.top, out)?;
                write_json_text("label", branch.top_label, out)?;
                write_json_text("field", step.field(), out)?;
                if !branch.below.is_empty() {
                    let names = branch.names_below.iter().map(|name| quoted(name).to_string());
                    write!(out, r#", "folded": [{}]"#, names.collect::<Vec<_>>().join(", "))?;
                }
                write!(out, r#", "rule": {}, "children": ["#, branch.rule.number())?;
            }
            TreeEvent::Token(token) => {
                write!(out, "{comma}{{")?;
                write_json_members(*token, out)?;
                write_json_text("field", step.field(), out)?;
                write!(out, "}}")?;
            }
            TreeEvent::Close => write!(out, "]}}")?,
        }
        comma = if matches!(step, TreeEvent::Open(_)) { "" } else { ", " };
    }
    writeln!(out)
}

/// A further member, if it has a value.
pub fn write_json_text(key: &str, value: Option<&str>, out: &mut impl Write) -> io::Result<()> {
    value.map_or(Ok(()), |value| write!(out, r#", "{key}": {}"#, quoted(value)))
}

/// The members that a node has in both trees and forests.
pub fn write_json_members(node: Node, out: &mut impl Write) -> io::Result<()> {
    write!(out, r#""name": {}"#, quoted(node.name()))?;
    if node.is_token() {
        write!(out, r#", "text": {}"#, quoted(node.text()))?;
    }
    if let Some(repair) = repair_of(node) {
        write!(out, r#", "{repair}": true"#)?;
    }
    write!(out, r#", "start": {}, "end": {}"#, node.range().start, node.range().end)
}
