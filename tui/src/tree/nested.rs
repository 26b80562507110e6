//! A tree on one line, as JSON or as a compact S-expression.

use std::io::{self, Write};

use glrdbg_engine::{Node, Tree};

use super::events::{self, TreeEvent};
use crate::print::text::{acts_on_terminal, quoted};

pub fn write_compact_sexp(tree: &Tree, out: &mut impl Write) -> io::Result<()> {
    let needs_quotes =
        |c: char| c.is_whitespace() || acts_on_terminal(c) || "()[]{}\"'".contains(c);
    let mut gap = "";
    for step in events::of(tree, true) {
        match step {
            TreeEvent::Open(branch) => match branch.label("/") {
                label if label.contains(needs_quotes) => write!(out, "{gap}({}", quoted(&label)),
                label => write!(out, "{gap}({label}"),
            },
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
                if !branch.below.is_empty() {
                    let names = branch.below.iter().map(|node| quoted(node.name()).to_string());
                    write!(out, r#", "folded": [{}]"#, names.collect::<Vec<_>>().join(", "))?;
                }
                write!(out, r#", "rule": {}, "children": ["#, branch.rule.number())?;
            }
            TreeEvent::Token(token) => {
                write!(out, "{comma}{{")?;
                write_json_members(*token, out)?;
                write!(out, "}}")?;
            }
            TreeEvent::Close => write!(out, "]}}")?,
        }
        comma = if matches!(step, TreeEvent::Open(_)) { "" } else { ", " };
    }
    writeln!(out)
}

/// The members that a node has in both trees and forests.
pub fn write_json_members(node: Node, out: &mut impl Write) -> io::Result<()> {
    write!(out, r#""name": {}"#, quoted(node.name()))?;
    if node.is_token() {
        write!(out, r#", "text": {}"#, quoted(node.text()))?;
    }
    write!(out, r#", "start": {}, "end": {}"#, node.range().start, node.range().end)
}
