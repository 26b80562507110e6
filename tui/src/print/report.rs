//! Lists of diagnostics, folded so that they do not drown a result; and diagnostics in JSON.

use std::collections::HashMap;

use glrdbg_engine::{Diagnostic, Place, Severity, SyntaxError};
use serde::Serialize;
use serde_json::{Value, json};

use super::text::{escape, plural};
use super::{Role, Theme};

/// How many warnings or notes of one code are shown before the rest are only counted.
const SHOWN_OF_A_KIND: usize = 3;
/// How many are shown in all, after which each further code is counted too.
const SHOWN_IN_ALL: usize = 12;

/// Each of `diagnostics` in full, but many warnings or notes of one code as a few and a count.
pub fn render_folded(diagnostics: &[Diagnostic], theme: Theme) -> String {
    let mut seen: HashMap<_, usize> = HashMap::new();
    let (mut text, mut shown) = (String::new(), 0);
    let mut folded = [(Severity::Error, 0), (Severity::Warning, 0), (Severity::Note, 0)];
    for diagnostic in diagnostics {
        let of_its_kind = seen.entry((diagnostic.severity(), diagnostic.code())).or_default();
        *of_its_kind += 1;
        let wanted = match diagnostic.severity() {
            Severity::Error => shown < 2 * SHOWN_IN_ALL,
            Severity::Warning if *of_its_kind == 1 => shown < 2 * SHOWN_IN_ALL,
            _ => *of_its_kind <= SHOWN_OF_A_KIND && shown < SHOWN_IN_ALL,
        };
        match folded.iter_mut().find(|(severity, _)| *severity == diagnostic.severity()) {
            Some((_, count)) if !wanted => *count += 1,
            _ => {
                text += &diagnostic.render(theme.is_coloured());
                shown += 1;
            }
        }
    }
    let counts: Vec<String> = folded
        .into_iter()
        .filter(|&(_, count)| count > 0)
        .map(|(severity, count)| plural(count, &format!("more {severity}")))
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
    let role = if first.severity() == Severity::Warning { Role::Warning } else { Role::Note };
    let word = format!("{}[{}]", first.severity(), first.code());
    let text = format!("{place}{} ({more}see `glrdbg check`)", first.message());
    format!("{}: {}\n", theme.paint(role, word), escape(&text))
}

/// A syntax error as every command gives it in JSON.
pub fn error_json(error: &SyntaxError) -> Value {
    json!({
        "code": error.to_diagnostic().code().name(),
        "offset": error.offset(),
        "line": error.place().line(),
        "column": error.place().column(),
        "expected": error.expected(),
    })
}

/// A diagnostic as JSON has it.
#[derive(Serialize)]
pub struct DiagnosticJson<'a> {
    severity: String,
    code: &'static str,
    message: &'a str,
    help: Option<&'a str>,
    #[serde(flatten)]
    position: Position<'a>,
    related: Vec<Related<'a>>,
    edit: Option<Edit<'a>>,
}

#[derive(Serialize)]
struct Position<'a> {
    file: Option<&'a str>,
    line: Option<usize>,
    column: Option<usize>,
}

#[derive(Serialize)]
struct Related<'a> {
    message: &'a str,
    #[serde(flatten)]
    position: Position<'a>,
}

#[derive(Serialize)]
struct Edit<'a> {
    start: usize,
    end: usize,
    text: &'a str,
}

impl<'a> From<&'a Diagnostic> for DiagnosticJson<'a> {
    fn from(diagnostic: &'a Diagnostic) -> Self {
        let position = |place: Option<&'a Place>| Position {
            file: place.and_then(Place::file),
            line: place.map(Place::line),
            column: place.map(Place::column),
        };
        let related = |(place, message)| Related { message, position: position(Some(place)) };
        let edit = |(place, text): (&Place, _)| Edit {
            start: place.range().start,
            end: place.range().end,
            text,
        };
        DiagnosticJson {
            severity: diagnostic.severity().to_string(),
            code: diagnostic.code().name(),
            message: diagnostic.message(),
            help: diagnostic.help(),
            position: position(diagnostic.place()),
            related: diagnostic.related().map(related).collect(),
            edit: diagnostic.edit().map(edit),
        }
    }
}

#[cfg(test)]
mod tests {
    use glrdbg_engine::Code;

    use super::*;

    #[test]
    fn many_of_a_kind_fold_without_hiding_another_kind() {
        let mut all: Vec<_> =
            (0..50).map(|n| Code::UnusedRule.warning(format!("T{n} is not used"))).collect();
        all.push(Code::Cycle.warning("the rule has no end"));
        let text = render_folded(&all, Theme::PLAIN);
        assert_eq!(text.lines().count(), 5, "{text}");
        assert!(text.ends_with("no end\n… and 47 more warnings (--all-warnings shows them)\n"));
    }
}
