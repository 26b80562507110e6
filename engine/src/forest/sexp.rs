//! A tree as an S-expression.

use std::fmt::{self, Write};

use super::{Node, Tree, Visit};
use crate::source::write_quoted;

/// A formatter costs a dynamic call for each piece, so it gets this many bytes at a time.
const CHUNK: usize = 1 << 14;
/// The names of so many rules are kept, each in the place that its number gives.
const KEPT_NAMES: usize = 128;

impl fmt::Display for Tree<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        let mut names = [(usize::MAX, ""); KEPT_NAMES];
        let mut is_root = true;
        let mut write = |visit, text: &mut String| {
            let (Visit::Enter(node, _) | Visit::Token(node)) = visit else {
                return text.write_char(')');
            };
            if !std::mem::take(&mut is_root) {
                text.push(' ');
                if let Some(field) = node.field() {
                    write_name(text, field)?;
                    text.push_str(": ");
                }
            }
            let Visit::Enter(_, rule) = visit else { return write_token(text, node) };
            text.push('(');
            let kept = &mut names[rule.id.index() % KEPT_NAMES];
            if kept.0 != rule.id.index() {
                let name = rule.label().unwrap_or(node.name());
                if needs_quotes(name) {
                    return write_quoted(text, name);
                }
                *kept = (rule.id.index(), name);
            }
            text.write_str(kept.1)
        };
        for visit in self.walk_with_repairs() {
            write(visit, &mut text)?;
            if text.len() > CHUNK {
                out.write_str(&text)?;
                text.clear();
            }
        }
        out.write_str(&text)
    }
}

#[inline]
fn write_token(text: &mut String, token: Node) -> fmt::Result {
    let (mark, shown) = match token {
        _ if token.is_inserted() => ("(INSERTED ", token.name()),
        _ if token.is_skipped() => ("(SKIPPED ", token.text()),
        _ => return write_quoted(text, token.text()),
    };
    text.push_str(mark);
    write_quoted(text, shown)?;
    text.write_char(')')
}

pub(crate) fn write_name(out: &mut impl Write, name: &str) -> fmt::Result {
    if needs_quotes(name) { write_quoted(out, name) } else { out.write_str(name) }
}

fn needs_quotes(name: &str) -> bool {
    let is_special = |c: char| c.is_whitespace() || c.is_control() || "()[]{}\"'".contains(c);
    let is_word = || name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    name.is_empty() || !is_word() && name.contains(is_special)
}

impl fmt::Debug for Tree<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
