//! Cuts the right sides of plain rules into symbols. What heads a rule guides the cuts.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::characters::*;
use crate::source::{Code, Diagnostic, Source};

const EMPTY_WORDS: &[&str] =
    &["ε", "ϵ", "ɛ", "𝜀", "𝜖", "epsilon", "\\epsilon", "\\varepsilon", "%empty"];
/// Textbooks use these as single tokens even where every other letter is one.
pub(super) const WHOLE_WORDS: &[&str] = &["id", "num"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Punctuation,
    /// Always a terminal.
    Quoted,
    /// `<name>`, which never splits.
    Angled,
    Empty,
    Bar,
    Prec,
}

#[derive(Clone, Debug)]
pub(super) struct Word {
    pub(super) kind: Kind,
    pub(super) text: String,
    pub(super) range: Range<usize>,
}

/// The names that head rules.
#[derive(Default)]
pub(super) struct Heads {
    names: FxHashSet<String>,
    /// For each first character, the lengths in characters of the heads that have it, ascending.
    lengths: FxHashMap<char, Vec<usize>>,
    /// The last letters of the heads that end in a prime.
    primed: FxHashSet<char>,
    any_angled: bool,
}

impl Heads {
    pub(super) fn insert(&mut self, name: &str) {
        let Some(first) = name.chars().next() else { return };
        let (lengths, length) = (self.lengths.entry(first).or_default(), name.chars().count());
        if let Err(at) = lengths.binary_search(&length) {
            lengths.insert(at, length);
        }
        if name.ends_with('\'') {
            self.primed.extend(name.trim_end_matches('\'').chars().next_back());
        }
        self.any_angled |= angled(name).is_some();
        self.names.insert(name.to_owned());
    }

    pub(super) fn contains(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    /// Whether a head stands somewhere in `word`.
    pub(super) fn occur_in(&self, word: &str) -> bool {
        word.char_indices().any(|(at, _)| self.longest_prefix(&word[at..], |_| true).is_some())
    }

    /// The length of the longest head that starts `text` and leaves a rest that `may_follow`.
    fn longest_prefix(&self, text: &str, may_follow: impl Fn(&str) -> bool) -> Option<usize> {
        let lengths = self.lengths.get(&plain_form(text.chars().next()?))?;
        let ends =
            text.char_indices().take_while(|&(_, c)| !is_blank(c)).map(|(at, c)| at + c.len_utf8());
        (ends.take(*lengths.last()?).zip(1..))
            .filter(|&(end, length)| {
                lengths.binary_search(&length).is_ok() && may_follow(&text[end..])
            })
            .filter(|&(end, _)| self.contains(&normalised(&text[..end])))
            .map(|(end, _)| end)
            .last()
    }
}

/// Appends the words of one line, or of part of one.
pub(super) fn cut(
    source: &Source,
    line: Range<usize>,
    heads: &Heads,
    words: &mut Vec<Word>,
) -> Result<(), Diagnostic> {
    let mut rest = &source.text()[line.clone()];
    let mut after_blank = true;
    while let Some(first) = rest.chars().next() {
        if is_blank(first) {
            (rest, after_blank) = (&rest[first.len_utf8()..], true);
            continue;
        }
        let start = line.end - rest.len();
        let Some((kind, text, length)) = next_word(rest, first, after_blank, heads) else {
            return Err(Code::Malformed.error("this quotation is never closed")
                .at(source.place(start..line.end))
                .with_help("close it on the same line; a quotation mark with spaces around it is a terminal"));
        };
        words.push(Word { kind, text, range: start..start + length });
        (rest, after_blank) = (&rest[length..], kind == Kind::Bar);
    }
    Ok(())
}

/// The kind, text and length of the word that starts `rest`; none for an open quotation.
fn next_word(
    rest: &str,
    first: char,
    after_blank: bool,
    heads: &Heads,
) -> Option<(Kind, String, usize)> {
    let as_written = |kind, length: usize| Some((kind, rest[..length].to_owned(), length));
    let ends_word = |after: &str| !after.starts_with(|c| !is_blank(c) && !is_bar(c));
    let ends_name = |after: &str| !after.starts_with(is_in_name);
    if after_blank && rest.strip_prefix("||").is_some_and(|after| after.starts_with(is_blank)) {
        return as_written(Kind::Punctuation, 2);
    }
    if is_bar(first) {
        return as_written(Kind::Bar, first.len_utf8());
    }
    if rest.strip_prefix("%prec").is_some_and(ends_name) {
        return as_written(Kind::Prec, "%prec".len());
    }
    if let Some((name, length)) = angled_name(rest, heads) {
        return Some((Kind::Angled, name, length));
    }
    let name = name_length(rest, heads);
    // A head may hold punctuation, as `if-stmt` does.
    if let Some(length) = heads.longest_prefix(rest, ends_name).filter(|&length| length >= name) {
        return Some((Kind::Name, normalised(&rest[..length]), length));
    }
    if let Some(word) =
        EMPTY_WORDS.iter().find(|word| rest.strip_prefix(**word).is_some_and(ends_name))
    {
        return as_written(Kind::Empty, word.len());
    }
    if name > 0 {
        return Some((Kind::Name, normalised(&rest[..name]), name));
    }
    if !closing_quotes(first).is_empty() {
        return match quotation(rest) {
            Some((text, length)) if text.is_empty() => as_written(Kind::Empty, length),
            Some((text, length)) => Some((Kind::Quoted, text, length)),
            None if ends_word(&rest[first.len_utf8()..]) || !after_blank => {
                as_written(Kind::Punctuation, first.len_utf8())
            }
            None => None,
        };
    }
    let ends_run = |&(at, c): &(usize, char)| {
        is_blank(c)
            || is_bar(c)
            || is_in_name(c)
            || !closing_quotes(c).is_empty()
            || angled_name(&rest[at..], heads).is_some()
    };
    let run = rest.char_indices().skip(1).find(ends_run).map_or(rest.len(), |(at, _)| at);
    Some((Kind::Punctuation, rest[..run].chars().map(plain_form).collect(), run))
}

/// Where heads stand in angle brackets, so does a terminal such as `<digit>`. Elsewhere they are punctuation.
fn angled_name(text: &str, heads: &Heads) -> Option<(String, usize)> {
    let (name, length) = angled(text).filter(|_| heads.any_angled)?;
    let mut inner = text[..length].chars().skip(1).collect::<String>();
    inner.pop();
    let is_name = inner.starts_with(char::is_alphabetic)
        && !inner.ends_with(is_blank)
        && !inner.contains(is_bar);
    (is_name || heads.contains(&name)).then_some((name, length))
}

/// Letters and digits, with their primes. In `E'+'T` the marks are quotes, unless `E'` is a head.
fn name_length(text: &str, heads: &Heads) -> usize {
    let mut letter = None;
    let end = text.char_indices().find(|&(at, c)| {
        if is_in_name(c) {
            letter = Some(c);
            return false;
        }
        let opens_quotation = || {
            quotation(&text[at..])
                .is_some_and(|(inner, _)| !inner.is_empty() && !inner.contains(is_blank))
        };
        !letter.is_some_and(|letter| {
            is_prime(c) && (heads.primed.contains(&plain_form(letter)) || !opens_quotation())
        })
    });
    end.map_or(text.len(), |(at, _)| at)
}

/// The content and length of the quotation that starts `text`.
fn quotation(text: &str) -> Option<(String, usize)> {
    let mut rest = text.chars();
    let closing = Some(closing_quotes(rest.next()?)).filter(|marks| !marks.is_empty())?;
    let inner = rest.as_str();
    // `"\"` is a backslash and `'''` is a quote, when nothing follows them.
    let mut short = inner.chars();
    if let (Some(only), Some(last)) = (short.next(), short.next())
        && (only == '\\' || closing.contains(&only))
        && closing.contains(&last)
        && !short.as_str().starts_with(|c| !is_blank(c))
    {
        return Some((only.to_string(), text.len() - short.as_str().len()));
    }
    let mut content = String::new();
    loop {
        match rest.next()? {
            c if closing.contains(&c) => break,
            '\\' => match super::super::escape::read(rest.as_str()) {
                Some((c, length)) => {
                    content.push(c);
                    rest = rest.as_str()[length..].chars();
                }
                None => content.push('\\'),
            },
            c => content.push(c),
        }
    }
    // In `S -> " S "`, the marks are terminals.
    let stands_apart = inner.starts_with(is_blank) && !content.chars().all(is_blank);
    (!stands_apart).then_some((content, text.len() - rest.as_str().len()))
}

impl Word {
    /// Cuts a name or a run of punctuation into heads and single characters.
    pub(super) fn into_letters(self, heads: &Heads) -> Vec<Word> {
        if !matches!(self.kind, Kind::Name | Kind::Punctuation) {
            return vec![self];
        }
        self.cut_by(|rest| {
            let whole =
                WHOLE_WORDS.iter().find(|word| rest.starts_with(**word)).map(|word| word.len());
            heads.longest_prefix(rest, |_| true).max(whole).unwrap_or_else(|| {
                let after = &rest[rest.ceil_char_boundary(1)..];
                rest.len()
                    - after.trim_start_matches(|c| matches!(c, '\'' | '\u{300}'..='\u{36f}')).len()
            })
        })
        .into_iter()
        .map(|word| {
            match EMPTY_WORDS.contains(&word.text.as_str()) && !heads.contains(&word.text) {
                true => Word { kind: Kind::Empty, ..word },
                false => word,
            }
        })
        .collect()
    }

    /// Cuts brackets and separators out of a run of punctuation: `)*(` is three symbols, `<=` one.
    pub(super) fn into_operators(self) -> Vec<Word> {
        self.cut_by(|rest| rest.find(stands_alone).map_or(rest.len(), |at| at.max(1)))
    }

    fn cut_by(&self, next_length: impl Fn(&str) -> usize) -> Vec<Word> {
        let mut pieces = Vec::new();
        let mut at = 0;
        while at < self.text.len() {
            let end = at + next_length(&self.text[at..]);
            // Rewritten primes change a word's length, and then the pieces share its place.
            let exact = self.text.len() == self.range.len();
            let range = if exact {
                self.range.start + at..self.range.start + end
            } else {
                self.range.clone()
            };
            pieces.push(Word { kind: self.kind, text: self.text[at..end].to_owned(), range });
            at = end;
        }
        pieces
    }
}

/// Whether a terminal, written bare between spaces, is read back as itself.
pub(super) fn needs_no_quotes(text: &str, heads: &Heads) -> bool {
    let Some(first) = text.chars().next() else { return false };
    let reads_back = |(kind, word, _): (Kind, String, usize)| {
        matches!(kind, Kind::Name | Kind::Punctuation | Kind::Angled) && word == text
    };
    !heads.contains(text)
        && closing_quotes(first).is_empty()
        && !text.contains(char::is_control)
        && next_word(text, first, true, heads).is_some_and(reads_back)
}
