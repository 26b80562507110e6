//! A fix as a patch: printed with `--diff`, or applied with `--write`.

use std::io::{self, Write};
use std::path::{Component, Path};

use glrdbg_engine::Grammar;
use glrdbg_engine::explain::Fix;
use similar::{Algorithm, ChangeTag, TextDiff};

use crate::failure::Failure;
use crate::load::GrammarArgs;
use crate::load::decode::FileEdit;
use crate::load::files::{self, Purpose};
use crate::print::Output;
use crate::print::text::{acts_on_terminal, escape};
use crate::system::App;

/// How many unchanged lines a patch shows on each side of a change.
const CONTEXT: usize = 3;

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

/// The change to the file of `fix`. `None` if the grammar has no such file.
pub fn edit<'a>(
    args: &'a GrammarArgs,
    grammar: &'a Grammar,
    fix: &Fix,
    app: &App,
) -> Result<Option<FileEdit<'a>>, Failure> {
    let (old, new) = (&grammar.sources()[fix.file()], fix.text());
    let path = if fix.file() == 0 { &args.grammar } else { Path::new(old.name()) };
    let is_file =
        app.is_file(path) && !files::is_stdin(path) && files::bundled(path, app).is_none();
    let edit = || FileEdit::new(path, Purpose::Grammar, args.encoding, [old.text(), new], app);
    is_file.then(edit).transpose()
}

/// The change from one text of the grammar to another, as a unified diff.
pub struct Patch {
    /// Between the texts, for a terminal.
    pub of_text: Vec<u8>,
    /// Between the file's bytes and those that it is to have, as `patch` needs it.
    pub of_bytes: Result<Vec<u8>, Failure>,
}

impl Patch {
    pub(super) fn new(
        args: &GrammarArgs,
        grammar: &Grammar,
        fix: &Fix,
        app: &App,
    ) -> Result<Self, Failure> {
        let (old, new) = (&grammar.sources()[fix.file()], fix.text());
        let name = header_name(Path::new(old.name()), app);
        let of_text = unified(&name, old.text().as_bytes(), new.as_bytes())?;
        let of_bytes = edit(args, grammar, fix, app).and_then(|edit| match edit {
            Some(edit) => Ok(unified(&name, &edit.old, &edit.new)?),
            None => Ok(of_text.clone()),
        });
        Ok(Patch { of_text, of_bytes })
    }

    pub(super) fn write(self, out: &mut Output) -> Result<(), Failure> {
        if !out.is_terminal {
            return Ok(out.write_all(&self.of_bytes?)?);
        }
        for line in String::from_utf8_lossy(&self.of_text).lines() {
            writeln!(out, "{}", escape(&line.replace('\t', "    ")))?;
        }
        Ok(())
    }
}

/// For `patch` and git, only LF ends a line. `similar` would also end one at a lone CR.
fn unified(name: &str, old: &[u8], new: &[u8]) -> io::Result<Vec<u8>> {
    let [old, new] = [old, new].map(|it| Vec::from_iter(it.split_inclusive(|&byte| byte == b'\n')));
    let mut diff = format!("--- {name}\n+++ {name}\n").into_bytes();
    let ops = similar::capture_diff_slices(Algorithm::Myers, &old, &new);
    for hunk in similar::group_diff_ops(ops, CONTEXT) {
        writeln!(diff, "{}", similar::udiff::UnifiedHunkHeader::new(&hunk))?;
        for change in hunk.iter().flat_map(|op| op.iter_changes(&old, &new)) {
            write!(diff, "{}", change.tag())?;
            diff.extend(change.value());
            if !change.value().ends_with(b"\n") {
                diff.extend(b"\n\\ No newline at end of file\n");
            }
        }
    }
    Ok(diff)
}

/// `path` as both `git apply` and `patch -p0` find it from the working folder.
fn header_name(path: &Path, app: &App) -> String {
    // Neither tool follows a link, or a `..`.
    let [here, real] =
        [Path::new("."), path].map(|it| app.system.canonicalize(it).unwrap_or(it.to_owned()));
    let path = real.strip_prefix(here).unwrap_or(path);
    let parts = path.components().filter(|part| *part != Component::CurDir);
    let parts: Vec<_> = parts.map(|part| part.as_os_str().to_string_lossy()).collect();
    // git takes the first folder off a name that has one.
    let name = match &parts[..] {
        _ if path.is_absolute() => path.display().to_string(),
        [file] => file.to_string(),
        _ => format!("./{}", parts.join("/")),
    };
    if name.contains(|c: char| "\"\\".contains(c) || c.is_control() || acts_on_terminal(c)) {
        let escaped = name.bytes().map(|byte| match byte {
            b' '..=b'~' if !b"\"\\".contains(&byte) => char::from(byte).to_string(),
            _ => format!("\\{byte:03o}"),
        });
        format!("\"{}\"", escaped.collect::<String>())
    } else if name.contains(' ') {
        // Without the tab, `patch` would end the name at the space.
        name + "\t"
    } else {
        name
    }
}
