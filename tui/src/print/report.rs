//! Diagnostics as a compiler shows them: message, place, line, caret, help.

use glrdbg_engine::SyntaxError;
use serde_json::{Value, json};
use std::collections::HashMap;

use glrdbg_engine::{Diagnostic, Place, Severity};

use super::text::{escape, width};
use super::{Role, Theme};

/// How many warnings or notes of one kind are shown before the rest are only counted.
const SHOWN_OF_A_KIND: usize = 3;
/// How many are shown in all, after which each further kind is counted too.
const SHOWN_IN_ALL: usize = 12;
const TAB: &str = "    ";

/// The lines that show `diagnostic`, each with its line end.
pub fn render(diagnostic: &Diagnostic, theme: Theme) -> String {
    let (word, role) = heading(diagnostic.severity());
    let mut text = format!(
        "{}: {}\n",
        theme.paint(role, word),
        theme.paint(Role::Strong, hanging(diagnostic.message(), word.len() + 2))
    );
    let margin = diagnostic.place().map_or(1, |place| place.line().to_string().len());
    if let Some(place) = diagnostic.place() {
        text += &excerpt(place, role, theme);
    }
    if let Some(help) = diagnostic.help() {
        let help = hanging(help, margin + 3);
        text += &format!("{:margin$} {} {help}\n", "", theme.paint(Role::Faint, '='));
    }
    text
}

/// The place, its line, and carets in the colour of `role` under it.
pub fn excerpt(place: &Place, role: Role, theme: Theme) -> String {
    let shown = |part: &str| escape(&part.replace('\t', TAB)).into_owned();
    let parts = place.excerpt();
    let (before, marked, after) = (shown(&parts.before), shown(&parts.marked), shown(&parts.after));
    let number = place.line().to_string();
    let margin = " ".repeat(number.len());
    let faint = |text| theme.paint(Role::Faint, text);
    let line = format!("{} {} {before}{marked}{after}", faint(number.as_str()), faint("|"));
    format!(
        "{margin}{} {}\n{}\n{margin} {} {}{}\n",
        faint("-->"),
        escape(&place.to_string()),
        line.trim_end_matches(' '),
        faint("|"),
        " ".repeat(width(&before)),
        theme.paint(role, "^".repeat(width(&marked).max(1))),
    )
}

/// As [`render`] for each, but many warnings or notes of one kind show as a few and a count, so
/// that they do not drown the result.
pub fn render_folded(diagnostics: &[Diagnostic], theme: Theme) -> String {
    let mut seen: HashMap<String, usize> = HashMap::new();
    let (mut text, mut shown) = (String::new(), 0);
    let mut folded = [(Severity::Error, 0), (Severity::Warning, 0), (Severity::Note, 0)];
    for diagnostic in diagnostics {
        let of_its_kind = seen.entry(kind(diagnostic)).or_default();
        *of_its_kind += 1;
        let wanted = match diagnostic.severity() {
            Severity::Error => shown < 2 * SHOWN_IN_ALL,
            Severity::Warning if *of_its_kind == 1 => shown < 2 * SHOWN_IN_ALL,
            _ => *of_its_kind <= SHOWN_OF_A_KIND && shown < SHOWN_IN_ALL,
        };
        match folded.iter_mut().find(|(severity, _)| *severity == diagnostic.severity()) {
            Some((_, count)) if !wanted => *count += 1,
            _ => {
                text += &render(diagnostic, theme);
                shown += 1;
            }
        }
    }
    let counts: Vec<String> = folded
        .into_iter()
        .filter(|&(_, count)| count > 0)
        .map(|(severity, count)| {
            super::text::plural(count, &format!("more {}", heading(severity).0))
        })
        .collect();
    if !counts.is_empty() {
        let line = format!("… and {} (--all-warnings shows them)", counts.join(" and "));
        text += &format!("{}\n", theme.paint(Role::Faint, line));
    }
    text
}

/// The weightiest of `diagnostics`, and where the next few are.
pub fn render_in_one_line(diagnostics: &[Diagnostic], theme: Theme) -> String {
    let at = diagnostics.iter().position(|one| one.severity() == Severity::Warning).unwrap_or(0);
    let Some(first) = diagnostics.get(at) else { return String::new() };
    let line_of = |place: &Place| format!("{}:{}", place.file().unwrap_or_default(), place.line());
    let others = diagnostics[..at].iter().chain(&diagnostics[at + 1..]);
    let mut lines: Vec<String> = others.filter_map(Diagnostic::place).map(line_of).collect();
    lines.dedup();
    let more = match diagnostics.len() - 1 {
        0 => String::new(),
        count if (1..=SHOWN_OF_A_KIND).contains(&lines.len()) => {
            format!("{count} more, at {}; ", lines.join(", "))
        }
        count => format!("{count} more; "),
    };
    let place = first.place().map_or(String::new(), |place| line_of(place) + ": ");
    let (word, role) = heading(first.severity());
    let text = format!("{place}{} ({more}see `glrdbg check`)", first.message());
    format!("{}: {}\n", theme.paint(role, word), escape(&text))
}

/// A syntax error as every command gives it in JSON.
pub fn error_json(error: &SyntaxError) -> Value {
    json!({
        "offset": error.offset(),
        "line": error.place().line(),
        "column": error.place().column(),
        "expected": error.expected(),
    })
}

/// What messages made from one template share: their plain words, without names and numbers.
fn kind(diagnostic: &Diagnostic) -> String {
    const SHORT_WORD: usize = 4;
    let words = diagnostic.message().split(' ');
    let plain = words.filter(|word| word.bytes().all(|byte| byte.is_ascii_lowercase()));
    // A lower-case name looks like a word, but is seldom as short as the words that join a sentence.
    let skeleton: Vec<&str> = plain.filter(|word| word.len() <= SHORT_WORD).collect();
    format!("{:?} {}", diagnostic.severity(), skeleton.join(" "))
}

fn heading(severity: Severity) -> (&'static str, Role) {
    match severity {
        Severity::Error => ("error", Role::Error),
        Severity::Warning => ("warning", Role::Warning),
        _ => ("note", Role::Note),
    }
}

/// `text` escaped, with its further lines indented under the first.
fn hanging(text: &str, indent: usize) -> String {
    text.split('\n').map(escape).collect::<Vec<_>>().join(&format!("\n{:indent$}", ""))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_caret_stands_under_its_text_after_tabs_wide_characters_and_controls() {
        let text = "\t日\x1b 語!";
        let place = Place::new(text, 6..9).in_file("a\x07.txt");
        let error = Diagnostic::new(Severity::Error, "wrong").at(place).with_help("try this");
        let expected = [
            "error: wrong",
            r" --> a\u0007.txt:1:5",
            r"1 |     日\u001b 語!",
            "  |              ^^",
            "  = try this\n",
        ];
        assert_eq!(render(&error, Theme::PLAIN), expected.join("\n"));
    }

    #[test]
    fn many_of_a_kind_fold_without_hiding_another_kind() {
        let warning = |message: String| Diagnostic::new(Severity::Warning, message);
        let mut all: Vec<_> = (0..50).map(|n| warning(format!("T{n} is not used"))).collect();
        all.push(warning("the rule has no end".to_owned()));
        let text = render_folded(&all, Theme::PLAIN);
        assert_eq!(text.lines().count(), 5, "{text}");
        assert!(text.ends_with("no end\n… and 47 more warnings (--all-warnings shows them)\n"));
    }
}
