//! Sorts the lines of a plain grammar into rules, their continuations and declarations.

use std::ops::Range;

use super::characters::{self, is_bar, is_blank};
use crate::source::{Code, Diagnostic, Source};

/// Longer arrows come before their prefixes. The last two are how symbol fonts paste from slides.
const ARROWS: &[&str] = &[
    "-->", "->", "→", "↦", "::=", "∶∶=", ":=", "∶=", "⟶", "⟼", "⇒", "⩴", "≔", "−>", "–>", "—>",
    "\u{f0ae}", "\u{f0e0}",
];

/// The lines of a grammar that mean something, as ranges of its text.
#[derive(Default)]
pub(super) struct Outline {
    pub(super) rules: Vec<RuleLines>,
    pub(super) declarations: Vec<Range<usize>>,
}

pub(super) struct RuleLines {
    pub(super) head: Range<usize>,
    pub(super) arrow: &'static str,
    /// The text after the arrow, and each line that goes on from it.
    pub(super) body: Vec<Range<usize>>,
    indent: usize,
}

/// Whether `line` is one symbol, an arrow, and anything else.
pub(in crate::notation) fn is_rule(line: &str) -> bool {
    split_rule(line, 0..line.len())
        .is_some_and(|(head, ..)| !head.is_empty() && !line[head].contains([':', '"', '`']))
}

pub(super) fn outline(source: &Source) -> Result<Outline, Diagnostic> {
    let text = source.text();
    let mut outline = Outline::default();
    let mut next = 0;
    while next < text.len() {
        let start = next;
        let end = text[start..].find(characters::is_line_end).map_or(text.len(), |at| start + at);
        next = text.ceil_char_boundary(end + 1);
        let range = trimmed(text, start..end);
        let line = &text[range.clone()];
        if line.starts_with("/*") {
            let Some(length) = text[range.start + 2..].find("*/") else {
                let fault = Code::Malformed.error("this comment is never closed");
                return Err(fault.at(source.place(range)).with_help("end it with `*/`"));
            };
            next = range.start + length + 4;
        } else if line.starts_with('%') {
            outline.declarations.push(range);
        } else if !(line.is_empty() || line.starts_with('#') || line.starts_with("//")) {
            let indent = text[start..range.start].chars().count();
            add_line(&mut outline.rules, source, range, indent)?;
        }
    }
    Ok(outline)
}

fn add_line(
    rules: &mut Vec<RuleLines>,
    source: &Source,
    line: Range<usize>,
    indent: usize,
) -> Result<(), Diagnostic> {
    let text = source.text();
    let starts_with_bar = text[line.clone()].starts_with(is_bar);
    let rule = split_rule(text, line.clone()).filter(|_| !starts_with_bar);
    if let Some(last) = rules.last_mut() {
        let so_far = last.body.last().map_or("", |part| &text[part.clone()]);
        let awaited = so_far.is_empty() || so_far.ends_with(is_bar);
        let indented = indent > last.indent;
        let goes_on = match &rule {
            // `id := E`, alone on its line, is no rule in a grammar whose arrow is `->`.
            Some((head, arrow, _)) => {
                !head.is_empty() && awaited && indented && *arrow != last.arrow
            }
            None => starts_with_bar || awaited || indented,
        };
        if goes_on {
            last.body.push(line);
            return Ok(());
        }
    }
    let Some((mut head, arrow, mut body)) = rule else { return Err(not_a_rule(source, line)) };
    if head.is_empty() {
        // An arrow with nothing before it gives the last head another alternative.
        head = rules.last().ok_or_else(|| not_a_rule(source, line))?.head.clone();
    }
    let mut separator = None;
    while let Some((end, next_head, next_body)) = next_rule(text, body.clone(), arrow) {
        separator =
            text[end..].trim_start_matches(is_blank).chars().next().filter(|c| ",;".contains(*c));
        rules.push(RuleLines { head, arrow, body: vec![trimmed(text, body.start..end)], indent });
        (head, body) = (next_head, next_body);
    }
    // The line ends as a sentence or a list does.
    if separator.is_some_and(|mark| text[body.clone()].ends_with([mark, '.'])) {
        body = trimmed(text, body.start..body.end - 1);
    }
    rules.push(RuleLines { head, arrow, body: vec![body], indent });
    Ok(())
}

/// Where `body` ends, and the head and body of a further rule on its line. That starts with a capital
/// or an angle bracket, after a comma, a semicolon, a number or a wide gap.
fn next_rule(
    text: &str,
    body: Range<usize>,
    arrow: &str,
) -> Option<(usize, Range<usize>, Range<usize>)> {
    text[body.clone()].match_indices(arrow).find_map(|(at, _)| {
        let before = text[body.start..body.start + at].trim_end_matches(is_blank);
        let name_start = match before.ends_with('>') {
            true => before.rfind('<')?,
            false => before
                .trim_end_matches(|c| characters::is_in_name(c) || characters::is_prime(c))
                .len(),
        };
        let (front, name) = before.split_at(name_start);
        let unspaced = front.trim_end_matches(is_blank);
        let label = unspaced
            .rsplit(is_blank)
            .next()
            .filter(|it| it.ends_with(['.', ')']) && label_length(&format!("{it} ")) > 0);
        let unlabelled =
            unspaced[..unspaced.len() - label.map_or(0, str::len)].trim_end_matches(is_blank);
        let own = unlabelled.trim_end_matches([',', ';']);
        let is_parted = unlabelled.len() - own.len() == 1
            || label.is_some()
            || front.len() - unspaced.len() > 1
            || front.ends_with('\t');
        let is_head = name.starts_with(|c: char| c.is_uppercase() || c == '<');
        let is_whole = !own.trim_end().is_empty()
            && !own.trim_end().ends_with(is_bar)
            && own.matches('"').count() % 2 == 0;
        let rest = trimmed(text, body.start + at + arrow.len()..body.end);
        (is_parted && is_head && is_whole).then(|| {
            (body.start + own.len(), body.start + name_start..body.start + before.len(), rest)
        })
    })
}

/// The head (perhaps empty), the arrow and the rest.
fn split_rule(
    text: &str,
    line: Range<usize>,
) -> Option<(Range<usize>, &'static str, Range<usize>)> {
    let (at, arrow) = find_arrow(&text[line.clone()])?;
    let before = trimmed(text, line.start..line.start + at);
    let head = trimmed(text, before.start + label_length(&text[before.clone()])..before.end);
    let name = &text[head.clone()];
    let is_one_symbol = !name.contains(is_blank)
        || characters::angled(name).is_some_and(|(_, length)| length == name.len());
    is_one_symbol.then(|| (head, arrow, trimmed(text, line.start + at + arrow.len()..line.end)))
}

fn find_arrow(line: &str) -> Option<(usize, &'static str)> {
    line.char_indices().find_map(|(at, _)| {
        ARROWS.iter().find(|arrow| line[at..].starts_with(**arrow)).map(|arrow| (at, *arrow))
    })
}

/// The length of a rule's number or bullet, such as `(2)`, `2.` or `•`, if a head follows it.
fn label_length(head: &str) -> usize {
    let Some((label, _)) = head.split_once(is_blank) else { return 0 };
    let number = label.trim_start_matches(['(', '[']).trim_end_matches([')', ']', '.', ':']);
    let is_number = !number.is_empty() && number.bytes().all(|byte| byte.is_ascii_digit());
    if is_number || ["•", "◦", "▪", "-", "*"].contains(&label) { label.len() } else { 0 }
}

fn not_a_rule(source: &Source, range: Range<usize>) -> Diagnostic {
    let line = &source.text()[range.clone()];
    let (message, help) = match find_arrow(line) {
        _ if line.starts_with(is_bar) => {
            ("no rule comes before this `|`", "start with a rule such as `S -> a S | b`")
        }
        Some((0, _)) => {
            ("this rule has no head", "write a name before the arrow, as in `S -> a S | b`")
        }
        Some(_) => (
            "a context-free rule has one symbol before its arrow",
            "write a name with spaces as `<noun phrase>`",
        ),
        None => (
            "this line is not a rule: it has no arrow",
            "write `S -> a S | b`; start a line with `|` to go on with a rule, or with `#` for a comment",
        ),
    };
    Code::Malformed.error(message).at(source.place(range)).with_help(help)
}

fn trimmed(text: &str, range: Range<usize>) -> Range<usize> {
    let rest = text[range.clone()].trim_start_matches(is_blank);
    let start = range.end - rest.len();
    start..start + rest.trim_end_matches(is_blank).len()
}
