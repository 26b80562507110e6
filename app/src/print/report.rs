//! Diagnostics and repairs: as text, folded so that they do not drown a result, and as JSON.

use std::collections::HashMap;

use glrdbg_engine::{Diagnostic, Edit, Error, Forest, Mistake, Parser, Place, Severity};

use super::text::{cut, escape, plural, quoted};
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

/// The most severe of `diagnostics`, and where the next few are.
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

/// What is said of a verdict that rests on `assumed`, if it does. Not escaped.
pub fn condition(assumed: &[AssumedJson]) -> Option<String> {
    let (first, others) = assumed.split_first()?;
    let line = |it: &AssumedJson| format!("{}:{}", it.file, it.line);
    let mut lines: Vec<String> = assumed.iter().map(line).collect();
    lines.dedup();
    let more = match &lines[1..] {
        _ if others.is_empty() => String::new(),
        rest if (1..=SHOWN_OF_A_KIND).contains(&rest.len()) => {
            format!("; {} more at {}", others.len(), rest.join(", "))
        }
        _ => format!("; {} more", others.len()),
    };
    Some(format!("conditional on what is assumed at {} ({}{more})", lines[0], first.message))
}

/// What the parse of `text`, which gave `outcome`, rests on.
pub fn assumed(parser: &Parser, text: &str, outcome: Result<&Forest, &Error>) -> Vec<AssumedJson> {
    parser.assumed(text, outcome).iter().map(AssumedJson::new).collect()
}

/// Such as `parser.y:12`. Escaped.
pub fn line_of(place: &Place) -> String {
    match place.file() {
        Some(file) => format!("{}:{}", escape(file), place.line()),
        None => format!("line {}", place.line()),
    }
}

record! {
    pub struct AssumedJson(diagnostic: &Diagnostic) {
        file: String = diagnostic.place().and_then(Place::file).unwrap_or_default().to_owned(),
        line: usize = diagnostic.place().map_or(0, Place::line),
        message: String = diagnostic.message().to_owned(),
    }

    pub struct DiagnosticJson<'a>(diagnostic: &'a Diagnostic) {
        severity: String = diagnostic.severity().to_string(),
        code: &'static str = diagnostic.code().name(),
        message: &'a str = diagnostic.message(),
        help: Option<&'a str> = diagnostic.help(),
        #[serde(flatten)]
        position: PositionJson<'a> = PositionJson::new(diagnostic.place()),
        related: Vec<RelatedJson<'a>> =
            diagnostic.related().map(|(place, message)| RelatedJson::new(place, message)).collect(),
        edit: Option<EditJson<'a>> = diagnostic.edit().map(|(at, text)| EditJson::new(at, text)),
    }

    pub struct PositionJson<'a>(place: Option<&'a Place>) {
        file: Option<&'a str> = place.and_then(Place::file),
        line: Option<usize> = place.map(Place::line),
        column: Option<usize> = place.map(Place::column),
    }

    pub struct RelatedJson<'a>(place: &'a Place, message: &'a str) {
        message: &'a str = message,
        #[serde(flatten)]
        position: PositionJson<'a> = PositionJson::new(Some(place)),
    }

    pub struct EditJson<'a>(place: &Place, text: &'a str) {
        start: usize = place.range().start,
        end: usize = place.range().end,
        text: &'a str = text,
    }
}

/// How many tokens of one insertion or deletion are named.
const NAMED: usize = 12;

/// A line for each repair of a mistake in `text`. Not escaped.
pub fn repairs(text: &str, mistake: &Mistake) -> impl Iterator<Item = String> {
    let error = mistake.error();
    let is_sure = mistake.is_cheapest() || error.opener().is_some();
    let first = if is_sure { "repair" } else { "a repair, perhaps not the cheapest" };
    let leads = std::iter::once(first).chain(std::iter::repeat("or"));
    leads.zip(mistake.repairs()).map(move |(lead, edits)| {
        let words = in_words(text, error.place(), edits);
        let passed = text.get(edits[0].range().start..error.offset()).unwrap_or_default();
        match Place::new(passed, passed.len()..passed.len()).line() - 1 {
            0 => format!("{lead}: {words}"),
            lines => format!("{lead}: {words} at the end of line {}", error.place().line() - lines),
        }
    })
}

/// Such as `insert ")", delete "]"`. What lies between two changes is kept, and is named too.
fn in_words(text: &str, error: &Place, edits: &[Edit]) -> String {
    let between =
        |a: &Edit, b: &Edit| text.get(a.range().end..b.range().start).unwrap_or_default().trim();
    let name = |edit: &Edit| match edit.is_insertion() {
        false if !edit.text().is_empty() => quoted(&cut(edit.text(), 30)).to_string(),
        _ => edit.label().to_owned(),
    };
    let (mut steps, mut done) = (Vec::new(), error.offset());
    for run in
        edits.chunk_by(|a, b| a.is_insertion() == b.is_insertion() && between(a, b).is_empty())
    {
        let kept = text.get(done..run[0].range().start).unwrap_or_default().trim();
        if !kept.is_empty() {
            steps.push(format!("keep {}", quoted(&cut(kept, 30))));
        }
        let mut words = vec![if run[0].is_insertion() { "insert" } else { "delete" }.to_owned()];
        words.extend(run.iter().take(NAMED).map(name));
        if run.len() > NAMED {
            words.push(format!("and {} more", run.len() - NAMED));
        }
        steps.push(words.join(" "));
        done = run[run.len() - 1].range().end;
    }
    steps.join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use glrdbg_engine::Code;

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
