//! A fix as a patch: printed with `--diff`, or applied with `--write`.

use std::io::{IsTerminal, Write};
use std::path::Path;

use glrdbg_engine::Source;
use similar::{ChangeTag, TextDiff};

use crate::context::Context;
use crate::failure::Failure;
use crate::print::text::escape;
use crate::save;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// Each line that goes or comes: its number in the old or the new text, `-` or `+`, and its text.
pub fn changed_lines<'t>(old: &'t str, new: &'t str) -> Vec<(usize, char, &'t str)> {
    let change = |change: similar::Change<&'t str>| match change.tag() {
        ChangeTag::Delete => Some((change.old_index()? + 1, '-', change.value())),
        ChangeTag::Insert => Some((change.new_index()? + 1, '+', change.value())),
        ChangeTag::Equal => None,
    };
    let diff = TextDiff::from_lines(old, new);
    diff.ops().iter().flat_map(|op| diff.iter_changes(op)).filter_map(change).collect()
}

/// A unified diff. Only for a terminal is it escaped, since `patch` needs the very bytes.
pub fn print(old: &Source, new: &str, context: &mut Context) -> std::io::Result<()> {
    let diff = TextDiff::from_lines(old.text(), new)
        .unified_diff()
        .header(old.name(), old.name())
        .to_string();
    if !std::io::stdout().is_terminal() {
        context.out.flush()?;
        return std::io::stdout().write_all(diff.as_bytes());
    }
    diff.lines()
        .try_for_each(|line| writeln!(context.out, "{}", escape(&line.replace('\t', "    "))))
}

/// Changes the file at `path`, whose text was `old`. Lines that stay keep their bytes.
pub fn apply(path: &Path, old: &str, new: &str) -> Result<(), Failure> {
    let cannot = |cause: &dyn std::fmt::Display| {
        Failure::invalid(format!("cannot write {}: {cause}", path.display()))
    };
    let bytes = std::fs::read(path).map_err(|error| cannot(&error))?;
    let (mark, body) =
        bytes.split_at(if bytes.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 });
    let body = if body == old.as_bytes() {
        Some(new.as_bytes().to_vec())
    } else {
        in_other_encoding(body, old, new)
    };
    let cause = "it has changed, or the lines to change are not in UTF-8";
    let body = body.ok_or_else(|| cannot(&cause).with_help("--diff prints the change"))?;
    save::replace(path, &[mark, &body].concat()).map_err(|error| cannot(&error))
}

/// `None` unless `bytes` and `old` agree in all that is ASCII, and only such lines are added.
fn in_other_encoding(bytes: &[u8], old: &str, new: &str) -> Option<Vec<u8>> {
    let ascii = |bytes: &[u8]| -> Vec<u8> { bytes.iter().copied().filter(u8::is_ascii).collect() };
    let lines: Vec<&[u8]> = bytes.split_inclusive(|&byte| byte == b'\n').collect();
    let diff = TextDiff::from_lines(old, new);
    if str::from_utf8(bytes).is_ok()
        || ascii(bytes) != ascii(old.as_bytes())
        || lines.len() != diff.old_slices().len()
    {
        return None;
    }
    let mut patched = Vec::new();
    for change in diff.iter_all_changes() {
        match change.tag() {
            ChangeTag::Equal => patched.extend(lines[change.old_index()?]),
            ChangeTag::Insert => {
                patched.extend(Some(change.value()).filter(|line| line.is_ascii())?.bytes())
            }
            ChangeTag::Delete => {}
        }
    }
    Some(patched)
}
