//! What the text formats of finite and pushdown automata share: lines of words, some in quotes.

use std::ops::Range;

use indexmap::IndexSet;

use crate::notation::escape;
use crate::source::{Code, Diagnostic, Source, did_you_mean, quoted};

const ARROWS: [&str; 2] = ["->", "→"];
const EMPTY_WORDS: [&str; 3] = ["ε", "ϵ", "epsilon"];

pub(super) struct Word {
    pub(super) text: String,
    pub(super) range: Range<usize>,
    pub(super) is_quoted: bool,
}

pub(super) enum Line<'w> {
    /// The words before and after the arrow.
    Move(&'w [Word], &'w [Word]),
    /// The first word, and the rest.
    Declaration(&'w Word, &'w [Word]),
}

impl Word {
    pub(super) fn is_empty_word(&self) -> bool {
        !self.is_quoted && EMPTY_WORDS.contains(&self.text.as_str())
    }

    fn is_arrow(&self) -> bool {
        !self.is_quoted && ARROWS.contains(&self.text.as_str())
    }

    /// The number of this state among `states`, which it joins if it is new.
    pub(super) fn state(
        &self,
        states: &mut IndexSet<String>,
        source: &Source,
    ) -> Result<usize, Diagnostic> {
        if self.is_empty_word() {
            let words = std::slice::from_ref(self);
            return Err(fault(source, words, "ε is no state", "name a state here"));
        }
        Ok(states.insert_full(self.text.clone()).0)
    }
}

/// Calls `visit` on each line that is neither blank nor a comment, and on all of its words.
pub(super) fn each_line(
    source: &Source,
    mut visit: impl FnMut(Line<'_>, &[Word]) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    each_range(source).try_for_each(|range| read_line(source, range, &mut visit))
}

/// Where those lines stand.
pub(super) fn each_range(source: &Source) -> impl Iterator<Item = Range<usize>> {
    let mut start = 0;
    source.text().split(['\n', '\r']).filter_map(move |text| {
        let range = start..start + text.len();
        start = range.end + 1;
        (!text.trim().is_empty() && !text.trim_start().starts_with('#')).then_some(range)
    })
}

pub(super) fn read_line(
    source: &Source,
    range: Range<usize>,
    visit: impl FnOnce(Line<'_>, &[Word]) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    let words = words(source, range)?;
    let line = match words.split(Word::is_arrow).collect::<Vec<_>>()[..] {
        [_] => Line::Declaration(&words[0], &words[1..]),
        [before, after] => Line::Move(before, after),
        _ => {
            let help = "give each move a line of its own";
            return Err(fault(source, &words, "this line has more than one arrow", help));
        }
    };
    visit(line, &words)
}

fn words(source: &Source, line: Range<usize>) -> Result<Vec<Word>, Diagnostic> {
    let mut words = Vec::new();
    let mut rest = source.text()[line.clone()].trim_start();
    while !rest.is_empty() {
        let start = line.end - rest.len();
        let is_quoted = rest.starts_with('"');
        let bare = rest.find(char::is_whitespace).unwrap_or(rest.len());
        let read = if is_quoted { quotation(rest) } else { Some((rest[..bare].to_owned(), bare)) };
        let (text, length) = read.ok_or_else(|| {
            Code::Malformed
                .error("this quotation is empty, never closed, or holds a bad escape")
                .at(source.place(start..line.end))
                .with_help(r#"write it as a JSON string, such as "\"""#)
        })?;
        words.push(Word { text, range: start..start + length, is_quoted });
        if !is_quoted && length > 1 && rest[..length].ends_with(',') {
            let help = "put only spaces between words, or quote a name that ends in a comma";
            return Err(fault(source, &words[words.len() - 1..], "a comma ends this word", help));
        }
        rest = rest[length..].trim_start();
    }
    Ok(words)
}

/// The content and length of the quotation that starts `text`.
fn quotation(text: &str) -> Option<(String, usize)> {
    let (mut content, mut rest) = (String::new(), text[1..].chars());
    loop {
        match rest.next()? {
            '"' if content.is_empty() => return None,
            '"' => return Some((content, text.len() - rest.as_str().len())),
            '\\' => {
                let (c, length) = escape::read(rest.as_str())?;
                content.push(c);
                rest = rest.as_str()[length..].chars();
            }
            c => content.push(c),
        }
    }
}

/// `name` as a word that reads back as itself.
pub(super) fn written(name: &str) -> String {
    let in_quotes = quoted(name);
    let is_bare = in_quotes.len() == name.len() + 2
        && !name.contains(char::is_whitespace)
        && (name.len() == 1 || !name.ends_with(','))
        && !ARROWS.contains(&name)
        && !EMPTY_WORDS.contains(&name);
    if is_bare { name.to_owned() } else { in_quotes }
}

/// A word as a file writes it, where the word may start a line.
pub(super) fn written_state(name: &str) -> String {
    if name.starts_with('#') { quoted(name) } else { written(name) }
}

/// An error about `words`, of which there is at least one.
pub(super) fn fault(source: &Source, words: &[Word], message: &str, help: &str) -> Diagnostic {
    let range = words[0].range.start..words[words.len() - 1].range.end;
    Code::Malformed.error(message).at(source.place(range)).with_help(help)
}

pub(super) fn missing(source: &Source, keyword: &str, example: &str) -> Diagnostic {
    Code::Malformed
        .error(format!("the automaton has no `{keyword}` line"))
        .at(source.place(0..0))
        .with_help(format!("add one, such as `{example}`"))
}

/// The error for a line that is no move and starts with none of `keywords`.
pub(super) fn unknown(
    source: &Source,
    line: &[Word],
    keywords: &[&str],
    shape: &str,
) -> Diagnostic {
    let help = format!("write a move as `{shape}`, with spaces between the words");
    let message =
        format!("this line has no arrow, and starts with none of {}", keywords.join(", "));
    fault(source, line, &message, &help).suggesting(&line[0].text, keywords.iter().copied(), help)
}

/// Warns of the first `declared` state that is not `used` in a move: it is likely a slip.
pub(super) fn stray_state(
    source: &Source,
    declared: &[(usize, Range<usize>)],
    states: &IndexSet<String>,
    used: impl Iterator<Item = usize>,
) -> Option<Diagnostic> {
    let used: IndexSet<usize> = used.collect();
    let (state, range) = declared.iter().find(|(it, _)| !used.is_empty() && !used.contains(it))?;
    let warning = Code::Construction
        .warning(format!("the state `{}` is in no move", states[*state]))
        .at(source.place(range.clone()));
    Some(match did_you_mean(&states[*state], used.iter().map(|&it| states[it].as_str())) {
        Some(near) => warning.with_help(format!("did you mean `{near}`?")),
        None => warning,
    })
}
