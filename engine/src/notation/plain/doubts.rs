//! What in a plain grammar may be meant otherwise: EBNF's marks, `empty`, and slips in names.

use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::alternatives::Alternative;
use super::words::{Kind, Word};
use crate::grammar::document::Name;
use crate::source::{Code, Diagnostic, Source, did_you_mean};

/// More terminals than this, times heads, are not compared.
const MOST_COMPARISONS: usize = 1_000_000;
/// Shorter words are one slip apart by chance.
const SHORTEST_SLIP: usize = 4;

/// `heads` has the head of each rule.
pub(super) fn doubts(
    source: &Source,
    alternatives: &[Alternative],
    heads: &[Name],
) -> Vec<Diagnostic> {
    let at = |message: String, range: Range<usize>, help: String| {
        Code::GuessedReading.warning(message).at(source.place(range)).with_help(help)
    };
    let heads: IndexSet<&str, FxBuildHasher> = heads.iter().map(|it| it.text.as_str()).collect();
    let is_head = |name: &str| heads.contains(name);
    let mut found = Vec::new();
    if let Some(sign) = ebnf_signs(source.text(), alternatives).into_iter().next() {
        let message = format!(
            "this looks like EBNF, but `{}` is read as plain terminals",
            &source.text()[sign.clone()]
        );
        found.push(at(
            message,
            sign,
            "give --notation ebnf to read it so, or else quote these terminals".to_owned(),
        ));
    }
    let is_empty = |word: &Word| {
        word.kind != Kind::Quoted
            && ["empty", "<empty>", "eps"].contains(&&*word.text.to_lowercase())
            && !is_head(&word.text)
    };
    if let Some(word) = alternatives
        .iter()
        .find_map(|it| it.words.first().filter(|word| it.words.len() == 1 && is_empty(word)))
    {
        let help = "write `ε`, or give --notation ebnf, where `empty` is the empty word; quote it if it is a terminal";
        found.push(at(
            format!("`{}` is read as a terminal", word.text),
            word.range.clone(),
            help.to_owned(),
        ));
    }
    let mut seen = FxHashSet::default();
    let names = alternatives.iter().flat_map(|it| hyphenated(&it.words));
    let most = MOST_COMPARISONS / heads.len().max(1);
    let names: Vec<_> =
        names.filter(|name| seen.insert(&source.text()[name.clone()])).take(most + 1).collect();
    if names.len() > most {
        return found;
    }
    let words = alternatives.iter().flat_map(|it| &it.words).filter(|it| it.kind != Kind::Quoted);
    let used: FxHashSet<&str> =
        words.map(|it| it.text.as_str()).chain(heads.first().copied()).collect();
    for range in &names {
        let name = &source.text()[range.clone()];
        let is_capitalised =
            |name: &str| name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase);
        // `number` beside a `Number` that is used is meant as it stands.
        let is_suspect = |head: &&str| {
            !used.contains(head)
                || is_capitalised(name) && is_capitalised(head)
                || strsim::osa_distance(name, head) == 1 && !name.eq_ignore_ascii_case(head)
        };
        let is_doubtful =
            name.chars().count() >= SHORTEST_SLIP && !is_head(&super::characters::normalised(name));
        if let Some(meant) = is_doubtful
            .then(|| did_you_mean(name, heads.iter().copied().filter(is_suspect)))
            .flatten()
        {
            let fate =
                if name.contains('-') { "is read as several symbols" } else { "is a terminal" };
            found.push(at(
                format!("`{name}` has no rule, so it {fate}"),
                range.clone(),
                format!("did you mean `{meant}`? If not, put it in quotes"),
            ));
        }
    }
    found
}

/// Each name, with those that hyphens join to it.
fn hyphenated(words: &[Word]) -> Vec<Range<usize>> {
    let is_part = |word: &Word| word.kind == Kind::Name || word.text == "-";
    let runs = words.chunk_by(|a, b| {
        is_part(a) && is_part(b) && a.range.end == b.range.start && (a.text == "-" || b.text == "-")
    });
    runs.filter(|run| run[0].kind == Kind::Name)
        .map(|run| run[0].range.start..run[run.len() - 1].range.end)
        .collect()
}

/// The stretches that EBNF would read as a class, an option or a repetition, and that are odd as terminals.
pub(super) fn ebnf_signs(text: &str, alternatives: &[Alternative]) -> Vec<Range<usize>> {
    let words = || alternatives.iter().flat_map(|it| &it.words);
    let quotes_terminals = words().any(|word| word.kind == Kind::Quoted);
    let has_long_names = words().any(|word| {
        matches!(word.kind, Kind::Name | Kind::Angled) && word.text.chars().count() > 2
    });
    let mut signs = Vec::new();
    for words in alternatives.iter().map(|it| &it.words) {
        for (index, word) in
            words.iter().enumerate().filter(|(_, word)| word.kind == Kind::Punctuation)
        {
            let before = index
                .checked_sub(1)
                .map(|at| &words[at])
                .filter(|it| it.range.end == word.range.start);
            let after = &text[word.range.end..];
            let is_postfix = word.text.trim_start_matches([')', ']', '}', ':']).len() == 1
                && word.text.ends_with(['*', '+', '?']);
            let closer = [('{', '}'), ('[', ']')]
                .into_iter()
                .find(|pair| word.text.starts_with(pair.0))
                .map(|pair| pair.1);
            let inside = closer
                .and_then(|closer| {
                    text[word.range.start + 1..words[words.len() - 1].range.end].split_once(closer)
                })
                .map(|(inside, _)| inside);
            let closes_group = word.text.starts_with([')', ']', '}']).then_some(word);
            if let Some(before) = before.or(closes_group).filter(|_| {
                is_postfix
                    && !after.starts_with(|c: char| c.is_alphanumeric() || "(\"'".contains(c))
            }) {
                signs.push(before.range.start..word.range.end);
            } else if let Some(inside) = inside.filter(|it| !it.trim().is_empty()) {
                let is_class = closer == Some(']')
                    && matches!(inside.trim_start_matches('^').as_bytes(), [first, b'-', last, ..] if first < last && first.is_ascii_alphanumeric());
                let is_tight = !inside.starts_with(' ') && has_long_names && before.is_none();
                if is_class || is_tight || quotes_terminals || inside.trim_start().starts_with(',')
                {
                    signs.push(word.range.start..word.range.start + inside.len() + 2);
                }
            }
        }
    }
    signs
}
