//! The command line that runs an example.

use std::fmt::Write;

use glrdbg_engine::TableKind;
use glrdbg_engine::explain::Example;

use super::args::ExplainRequest;
use crate::load::decode::as_bytes;
use crate::print::text::acts_on_terminal;

const BYTE_ORDER_MARK: char = '\u{feff}';

/// `glrdbg COMMAND …`, with all that made the grammar read as it was.
pub fn command_line(command: &str, args: &ExplainRequest, example: &Example) -> String {
    let grammar = &args.grammar;
    let mut words = vec![command.to_owned(), grammar.grammar.display().to_string()];
    let mut flag = |name: &str, value: Option<String>| {
        words.extend(value.into_iter().flat_map(|value| [name.to_owned(), value]));
    };
    for lexer in grammar.lexer.iter().filter(|_| !example.needs_token_names()) {
        flag("--lexer", Some(lexer.display().to_string()));
    }
    flag("--start", example.start().map(str::to_owned).or_else(|| grammar.start.clone()));
    flag("--table", (args.table() != TableKind::Auto).then(|| args.table().to_string()));
    flag("--encoding", grammar.encoding.map(|encoding| encoding.name().to_owned()));
    words.extend(grammar.notation_flags());
    if grammar.token_names || example.needs_token_names() {
        words.push("--token-names".into());
    }
    if example.is_settled_by_preference() {
        words.push("--all-readings".into());
    }
    if grammar.ignore_case {
        words.push("--ignore-case".into());
    }
    if example.needs_token_names() && grammar.project.has_entry || grammar.no_project {
        words.push("--no-project".into());
    }
    let text = example.text();
    let mut line = "glrdbg".to_owned();
    // An input loses one byte order mark, and no argument can hold a NUL.
    let marked = format!("{BYTE_ORDER_MARK}{text}");
    if text.contains('\0') || grammar.bytes && !text.is_ascii() {
        let bytes = if grammar.bytes { as_bytes(text) } else { marked.into_bytes() };
        line = format!("printf {} | {line}", for_printf(&bytes));
        words.push("-".into());
    } else {
        words.extend([
            "--text".to_owned(),
            if text.starts_with(BYTE_ORDER_MARK) { marked } else { text.to_owned() },
        ]);
    }
    words.iter().fold(line, |line, word| line + " " + &for_shell(word))
}

fn for_printf(bytes: &[u8]) -> String {
    let is_plain = |byte: u8| (byte.is_ascii_graphic() || byte == b' ') && !b"%'\\".contains(&byte);
    let escaped =
        |byte| if is_plain(byte) { char::from(byte).to_string() } else { format!("\\{byte:03o}") };
    format!("'{}'", bytes.iter().copied().map(escaped).collect::<String>())
}

fn is_unseen(c: char) -> bool {
    acts_on_terminal(c) || c == BYTE_ORDER_MARK
}

fn for_shell(word: &str) -> String {
    if !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_./=".contains(c)) {
        return word.to_owned();
    } else if !word.contains(is_unseen) {
        return format!("'{}'", word.replace('\'', r"'\''"));
    }
    let mut quoted = "$'".to_owned();
    for c in word.chars() {
        match c {
            '\n' => quoted.push_str(r"\n"),
            '\'' | '\\' => quoted.extend(['\\', c]),
            _ if is_unseen(c) => {
                c.to_string().bytes().for_each(|byte| _ = write!(quoted, r"\x{byte:02x}"));
            }
            _ => quoted.push(c),
        }
    }
    quoted + "'"
}

#[cfg(test)]
mod tests {
    use super::for_shell;

    #[test]
    fn words_survive_a_shell() {
        assert_eq!(for_shell("a.y"), "a.y");
        assert_eq!(for_shell(""), "''");
        assert_eq!(for_shell("it's $x"), r"'it'\''s $x'");
        assert_eq!(for_shell("'\n\x1b"), r"$'\'\n\x1b'");
    }
}
