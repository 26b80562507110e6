//! The alternatives of a plain grammar, and the readings that depend on all of them together.

use std::ops::Range;

use super::characters::is_bar;
use super::lines::RuleLines;
use super::words::{self, Heads, Kind, Word};
use crate::source::{Code, Diagnostic, Source};

/// Signs that some books use for the empty word, and others as terminals.
pub(super) const PERHAPS_EMPTY: &[&str] = &["λ", "Λ", "𝜆", "∈", "є"];

pub(super) struct Alternative {
    /// Index of the rule that it belongs to.
    pub(super) rule: usize,
    pub(super) words: Vec<Word>,
    /// Where `%prec` starts, and the word after it.
    pub(super) precedence: Option<(usize, Word)>,
    /// The one before it.
    pub(super) bar: Option<Range<usize>>,
    pub(super) range: Range<usize>,
}

pub(super) fn read(
    source: &Source,
    rules: &[RuleLines],
    heads: &Heads,
    split_letters: bool,
    notes: &mut Vec<Diagnostic>,
) -> Result<Vec<Alternative>, Diagnostic> {
    let mut alternatives = Vec::new();
    for (index, rule) in rules.iter().enumerate() {
        let mut words = words_of(source, rule, heads, notes)?.into_iter();
        let mut bar: Option<Range<usize>> = None;
        loop {
            let start = bar.as_ref().map_or(rule.body[0].start, |bar| bar.end);
            let count = words.as_slice().iter().take_while(|word| word.kind != Kind::Bar).count();
            let own = words.by_ref().take(count).collect();
            alternatives.push(Alternative { bar, ..alternative(source, index, own, start)? });
            let Some(next) = words.next() else { break };
            bar = Some(next.range);
        }
    }
    cut_further(source, &mut alternatives, heads, split_letters, notes);
    read_signs_for_empty(source, &mut alternatives, heads, notes);
    Ok(alternatives)
}

fn words_of(
    source: &Source,
    rule: &RuleLines,
    heads: &Heads,
    notes: &mut Vec<Diagnostic>,
) -> Result<Vec<Word>, Diagnostic> {
    let mut words: Vec<Word> = Vec::new();
    for (index, line) in rule.body.iter().enumerate() {
        if index > 0 && source.text()[line.clone()].starts_with(is_bar) && words.is_empty() {
            let warning = Code::GuessedReading
                .warning("nothing comes before this `|`, so the first alternative is empty");
            notes.push(
                warning
                    .at(source.place(line.start..line.start + 1))
                    .with_help("write `ε` there if that is meant, or drop the `|`"),
            );
        }
        let before = words.len();
        words::cut(source, line.clone(), heads, &mut words)?;
        notes.extend(doubt(source, &words[before..], rule, heads));
    }
    Ok(words)
}

/// Warns of what looks like a comment or a second rule at the end of a line, but is read as symbols.
fn doubt(source: &Source, line: &[Word], rule: &RuleLines, heads: &Heads) -> Option<Diagnostic> {
    let is_mark = |word: &Word, marks: &[&str]| {
        word.kind == Kind::Punctuation && marks.contains(&word.text.as_str())
    };
    let is_prose =
        |word: &Word| word.kind == Kind::Name && word.text.len() > 3 && !heads.contains(&word.text);
    let comment =
        line.windows(2).find(|pair| is_mark(&pair[0], &["#", "//", "/*"]) && is_prose(&pair[1]));
    let second_rule = || {
        line.windows(3).find(|three| {
            is_mark(&three[0], &[",", ";"])
                && three[2].kind == Kind::Punctuation
                && three[2].text == rule.arrow
        })
    };
    let (word, help) = match comment {
        Some(pair) => (&pair[0], "give a comment a line of its own, or quote the terminal"),
        None => (&second_rule()?[2], "give each rule a line of its own, or quote the terminal"),
    };
    let warning =
        Code::GuessedReading.warning(format!("`{}` is read as a terminal here", word.text));
    Some(warning.at(source.place(word.range.clone())).with_help(help))
}

fn alternative(
    source: &Source,
    rule: usize,
    mut words: Vec<Word>,
    start: usize,
) -> Result<Alternative, Diagnostic> {
    let range = words
        .first()
        .zip(words.last())
        .map_or(start..start, |(first, last)| first.range.start..last.range.end);
    let precedence = match words.iter().position(|word| word.kind == Kind::Prec) {
        None => None,
        Some(at) if at + 2 == words.len() => {
            let level = words.remove(at + 1);
            Some((words.remove(at).range.start, level))
        }
        Some(at) => {
            return Err(Code::Malformed
                .error("`%prec` takes one terminal, and ends its alternative")
                .at(source.place(words[at].range.clone()))
                .with_help("write it as in `E -> - E %prec NEG`"));
        }
    };
    Ok(Alternative { rule, words, precedence, bar: None, range })
}

/// Cuts words into letters where the grammar is written that way, and runs of punctuation into operators.
fn cut_further(
    source: &Source,
    alternatives: &mut [Alternative],
    heads: &Heads,
    split_letters: bool,
    notes: &mut Vec<Diagnostic>,
) {
    let touch = |left: &Word, right: &Word| left.range.end == right.range.start;
    let compact =
        alternatives.iter().all(|it| it.words.windows(2).all(|pair| touch(&pair[0], &pair[1])));
    let holds_head = |word: &Word| {
        word.kind == Kind::Name
            && !heads.contains(&word.text)
            && !words::WHOLE_WORDS.contains(&word.text.as_str())
            && heads.occur_in(&word.text)
    };
    let all = || alternatives.iter().flat_map(|it| &it.words);
    let splits = split_letters || compact && all().any(holds_head);
    if !split_letters {
        let on_whole_words =
            || note_on_whole_words(source, all(), heads).filter(|_| compact && !splits);
        notes.extend(
            all()
                .find_map(|word| note_on_letters(source, word, splits, heads))
                .or_else(on_whole_words),
        );
    }
    let is_long = |word: &Word| word.kind == Kind::Punctuation && word.text.len() > 1;
    for alternative in alternatives.iter_mut().filter(|it| splits || it.words.iter().any(is_long)) {
        let words = std::mem::take(&mut alternative.words);
        for (at, word) in words.iter().enumerate() {
            let touched = || {
                at > 0 && touch(&words[at - 1], word)
                    || words.get(at + 1).is_some_and(|next| touch(word, next))
            };
            alternative.words.extend(match word.clone() {
                word if splits => word.into_letters(heads),
                word if word.kind == Kind::Punctuation && (compact || touched()) => {
                    word.into_operators()
                }
                word => vec![word],
            });
        }
    }
}

/// Tells of short words such as `au | av`, in a grammar that has no space between any two symbols.
fn note_on_whole_words<'w>(
    source: &Source,
    words: impl Iterator<Item = &'w Word>,
    heads: &Heads,
) -> Option<Diagnostic> {
    const LONGEST: usize = 4;
    let is_terminal = |word: &&Word| {
        word.kind == Kind::Name
            && !heads.contains(&word.text)
            && !words::WHOLE_WORDS.contains(&word.text.as_str())
    };
    let terminals: Vec<&Word> = words.filter(is_terminal).collect();
    let length = |word: &Word| word.text.chars().count();
    let word = terminals
        .iter()
        .find(|word| length(word) > 1)
        .filter(|_| terminals.iter().all(|word| length(word) <= LONGEST))?;
    let note = Code::GuessedReading
        .note(format!("`{}` is read as one terminal, not letter by letter", word.text));
    Some(note.at(source.place(word.range.clone())).with_help(
        "give --split-letters or put spaces between the letters, or quote it to keep it whole",
    ))
}

/// Tells of a word that splits though it looks whole, or stays whole though it looks like `aSb`.
fn note_on_letters(
    source: &Source,
    word: &Word,
    splits: bool,
    heads: &Heads,
) -> Option<Diagnostic> {
    const LONGEST_COMPACT: usize = 6;
    let text = &word.text;
    let has_syllable =
        || text.as_bytes().windows(3).any(|it| it.iter().all(u8::is_ascii_lowercase));
    let is_suspect = match splits {
        true => has_syllable(),
        false => text.len() <= LONGEST_COMPACT && text.contains(char::is_uppercase),
    };
    if word.kind != Kind::Name || !is_suspect || heads.contains(text) {
        return None;
    }
    let letters: Vec<String> =
        word.clone().into_letters(heads).into_iter().map(|it| it.text).collect();
    let is_capitalised = text.len() > 2 && text.chars().skip(1).all(char::is_lowercase);
    let is_symbol = |it: &String| heads.contains(it) || !it.contains(char::is_uppercase);
    let spaced = letters.join(" ");
    let (message, help) = match splits {
        true if letters.len() > 1 => (
            format!("words are split into letters: `{text}` is read as `{spaced}`"),
            "quote a word to keep it whole, or put spaces between symbols".to_owned(),
        ),
        false if !is_capitalised && letters.iter().all(is_symbol) => (
            format!(
                "`{text}` is one terminal, since some alternative has spaces between its symbols"
            ),
            format!("write `{spaced}` if that is meant, or else quote it"),
        ),
        _ => return None,
    };
    let note = Code::GuessedReading.note(message);
    Some(note.at(source.place(word.range.clone())).with_help(help))
}

/// `λ` is the empty word if it only ever stands alone, and nothing suggests that it is a letter.
fn read_signs_for_empty(
    source: &Source,
    alternatives: &mut [Alternative],
    heads: &Heads,
    notes: &mut Vec<Diagnostic>,
) {
    let is_sign = |word: &Word| {
        word.kind != Kind::Quoted
            && PERHAPS_EMPTY.contains(&word.text.as_str())
            && !heads.contains(&word.text)
    };
    let is_its_kin = |word: &Word| {
        word.kind == Kind::Empty
            || !heads.contains(&word.text)
                && word.text.starts_with(|c| matches!(c, 'Α'..='я' | '∉' | '⊂'..='⊇'))
    };
    let suggests_letter = |it: &Alternative| {
        it.words
            .iter()
            .any(|word| if is_sign(word) { it.words.len() > 1 } else { is_its_kin(word) })
    };
    if alternatives.iter().any(suggests_letter) {
        return;
    }
    let signs = alternatives.iter_mut().flat_map(|it| &mut it.words).filter(|word| is_sign(word));
    for (index, word) in signs.enumerate() {
        word.kind = Kind::Empty;
        if index == 0 {
            let note =
                Code::GuessedReading.note(format!("`{}` is read as the empty word", word.text));
            notes.push(
                note.at(source.place(word.range.clone())).with_help("quote it if it is a terminal"),
            );
        }
    }
}
