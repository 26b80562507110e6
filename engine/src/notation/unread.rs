//! Notations that are known and not read, so that none is mistaken for one that is.

use crate::source::{Code, Diagnostic, Source};

struct Unread {
    name: &'static str,
    extensions: &'static [&'static str],
    /// Whether a trimmed line, in this text, gives it away.
    is_sign: fn(&str, &str) -> bool,
    nearest: &'static str,
}

const NATIVE: &str = "the native notation (`.glr`), with `%token NAME /…/` and rules such as `list : item (\",\" item)* ;`";
const EBNF: &str = "EBNF (`.ebnf`), with rules such as `list ::= item (\",\" item)*`";

const UNREAD: [Unread; 8] = [
    Unread {
        name: "nearley",
        extensions: &["ne"],
        is_sign: |line, text| {
            line.starts_with("@builtin")
                || text.contains("->")
                    && [":*", ":+", ":?", "{% "].iter().any(|mark| {
                        line.contains(mark)
                            && !line.contains(&format!(" {mark} "))
                            && !line.contains(&format!("\"{mark}"))
                    })
        },
        nearest: EBNF,
    },
    Unread {
        name: "Marpa",
        extensions: &["slif"],
        is_sign: |line, _| {
            [":start ", ":default ", ":discard ", ":lexeme ", "lexeme default"]
                .iter()
                .any(|it| line.starts_with(it))
        },
        nearest: EBNF,
    },
    Unread {
        name: "instaparse",
        extensions: &[],
        is_sign: |line, text| {
            !text.contains("%%")
                && (line.contains(" #'") || line.contains(" #\""))
                && line.contains(['=', ':'])
                && !line.contains(';')
                || line.contains(" <'") && line.contains("'>")
        },
        nearest: EBNF,
    },
    Unread {
        name: "LALRPOP",
        extensions: &["lalrpop"],
        is_sign: |line, text| {
            text.contains("=>")
                && (line == "grammar;"
                    || line.starts_with("grammar<")
                    || line.starts_with("grammar("))
        },
        nearest: NATIVE,
    },
    Unread {
        name: "parglare",
        extensions: &["pg"],
        is_sign: |line, text| line == "terminals" && text.contains(';') && !text.contains("%%"),
        nearest: NATIVE,
    },
    Unread {
        name: "Happy",
        extensions: &["ly"],
        is_sign: |line, text| line.starts_with("%tokentype") && text.contains("%name"),
        nearest: "yacc (`.y`), with `%token NAME` lines, and rules with or without actions",
    },
    Unread {
        name: "pest",
        extensions: &["pest"],
        is_sign: |line, text| {
            text.contains(" ~ ")
                && !text.contains("%%")
                && line.split_once('=').is_some_and(|(_, rest)| {
                    rest.trim_start().trim_start_matches(['_', '@', '$', '!']).starts_with('{')
                })
        },
        nearest: EBNF,
    },
    Unread {
        name: "tree-sitter",
        extensions: &[],
        is_sign: |line, text| line.contains("grammar({") && text.contains("rules"),
        nearest: NATIVE,
    },
];

/// Fails if the name or the content of `source` is that of such a notation.
pub(super) fn refuse(source: &Source) -> Result<(), Diagnostic> {
    let (text, extension) =
        (source.text(), source.name().rsplit_once('.').map_or("", |(_, it)| it));
    // Each sign may look at the whole text, so only the first lines are tried.
    const LINES: usize = 200;
    for Unread { name, extensions, is_sign, nearest } in &UNREAD {
        if extensions.contains(&extension)
            || text.lines().take(LINES).any(|line| is_sign(line.trim(), text))
        {
            let article = if name.starts_with('i') { "an" } else { "a" };
            let fault = Code::Unsupported.error(format!(
                "this looks like {article} {name} grammar, and that notation is not read"
            ));
            let help = format!(
                "the nearest one that is read is {nearest}\nif this file is in another notation, name that with --notation"
            );
            return Err(fault.at(source.place(0..0)).with_help(help));
        }
    }
    Ok(())
}
