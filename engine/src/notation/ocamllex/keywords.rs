//! Keyword tables, and the patterns that stand for their entries.

use std::rc::Rc;

use indexmap::IndexMap;

use super::pattern::{Regex, RegexKind, byte_set};
use super::scan::{Kind, Word};
use super::syntax::Case;
use crate::notation::foreign::ocaml_code::literal_bytes;

/// How many words may stand between a keyword and its token, as in `"if", (fun at -> IF at)`.
const LONGEST_GAP: usize = 8;

/// The keywords that an action may look up.
#[derive(Default)]
pub(super) struct Table<'s> {
    pub(super) tokens: IndexMap<Vec<u8>, &'s str>,
    pub(super) ignores_case: bool,
    /// Whether the text is one character. If not, a character in the code is compared with a part of it.
    holds_characters: bool,
    /// Whether the code seems to ask if the text starts with a capital.
    pub(super) tests_capital: bool,
}

impl<'s> Table<'s> {
    pub(super) fn of(tokens: IndexMap<Vec<u8>, &'s str>) -> Self {
        Table { tokens, ..Table::default() }
    }

    pub(super) fn for_case(case: &Case) -> Self {
        let mut parts =
            case.regex.bindings().into_iter().map(|(_, part)| part).chain([&*case.regex]);
        Table { holds_characters: parts.any(|part| part.as_set().is_some()), ..Table::default() }
    }

    /// Finds `"if", IF`, `"if" | "si" -> IF`, `add table "if" IF`, `s = "if" then IF` and `IF, "if"`.
    pub(super) fn add_from(&mut self, words: &[Word<'s>], is_token: impl Fn(&str) -> bool) {
        // After the last keyword, a change of case concerns only the other words.
        let last_key = words.iter().rposition(|word| word.text.starts_with('"'));
        let is_match =
            last_key.is_some_and(|at| words[at..].iter().any(|it| matches!(it.text, "_" | "else")));
        let tested = last_key.filter(|_| is_match).map_or(words, |at| &words[..at]);
        self.ignores_case |= tested.iter().any(|word| {
            let changes_case =
                ["lowercase", "uppercase"].iter().any(|to| word.base().starts_with(to));
            changes_case && word.text.contains("String.")
        });
        self.tests_capital |= words.iter().any(|word| {
            let name = word.base().to_ascii_lowercase();
            word.text == "'Z'"
                || ["isupper", "is_upper", "capitalized"].iter().any(|it| name.contains(it))
        });
        let is_key = |word: &Word| {
            word.text.starts_with('"') || self.holds_characters && word.kind == Kind::Literal
        };
        let token = |word: &Word<'s>| word.constructor().filter(|name| is_token(name));
        let is_gap =
            |word: &&Word| !matches!(word.text, ";" | ")" | "]" | "|" | "else" | "in" | "<>");
        // From the right, so that each of `"a" | "b"` finds its token at once.
        let mut found: Vec<(usize, &str)> = Vec::new();
        for (index, _) in words.iter().enumerate().rev().filter(|(_, word)| is_key(word)) {
            let (before, after) = (&words[..index], &words[index + 1..]);
            let name = match (before, after) {
                ([.., test], _) if matches!(test.text, "<>" | "!=" | "<=" | ">=" | "..") => None,
                (_, [bar, ..]) if bar.text == "|" => {
                    found.last().filter(|&&(at, _)| at == index + 2).map(|&(_, name)| name)
                }
                ([.., name, comma], _) if comma.text == "," && token(name).is_some() => token(name),
                _ => {
                    let after = without_binding(after);
                    // In `s = "a" || s = "b"`, the first has the token of the second.
                    let next = after.iter().take(LONGEST_GAP).position(is_key);
                    if let Some(next) = next.filter(|&next| {
                        after[..next].iter().any(|it| it.text == "||")
                            && after[..next].iter().all(|it| it.text != "then")
                    }) {
                        let joined =
                            found.last().filter(|&&(at, _)| at == words.len() - after.len() + next);
                        found.extend(joined.map(|&(_, name)| (index, name)));
                        continue;
                    }
                    let mut gap = after.iter().take(LONGEST_GAP).take_while(is_gap);
                    gap.find(|word| word.kind == Kind::Literal || token(word).is_some())
                        .and_then(token)
                }
            };
            found.extend(name.map(|name| (index, name)));
        }
        for (index, name) in found.into_iter().rev() {
            self.tokens.entry(literal_bytes(words[index].text)).or_insert(name);
        }
    }
}

/// Passes over the bracket that ends the pattern in `("a" | "b") as x -> ...`.
fn without_binding<'a, 's>(words: &'a [Word<'s>]) -> &'a [Word<'s>] {
    match words {
        [close, next, ..]
            if close.text == ")" && matches!(next.text, "as" | "->" | "then" | "||") =>
        {
            &words[1..]
        }
        _ => words,
    }
}

/// The case's pattern narrowed to each keyword that it, or a part that the action uses, can match.
pub(super) fn narrowed<'s>(case: &Case<'s>, table: &Table<'s>) -> Vec<(Rc<Regex<'s>>, &'s str)> {
    let mut parts = case.regex.bindings();
    parts.retain(|(name, _)| case.action.iter().any(|word| word.text == *name));
    let entries = table.tokens.iter().filter(|(text, _)| !text.is_empty());
    let narrowed = entries.filter_map(|(text, &token)| {
        let cases = [text.clone(), text.to_ascii_lowercase(), text.to_ascii_uppercase()];
        let spellings = &cases[..if table.ignores_case { 3 } else { 1 }];
        let fits = |regex: &Regex| spellings.iter().any(|text| regex.matches(text));
        let keyword = || spelled(text, table.ignores_case);
        match parts.iter().find(|(_, part)| fits(part)) {
            Some((name, _)) => Some((case.regex.fixing(name, &keyword())?, token)),
            None => fits(&case.regex).then(|| (keyword(), token)),
        }
    });
    narrowed.collect()
}

fn spelled<'s>(text: &[u8], in_any_case: bool) -> Rc<Regex<'s>> {
    if !in_any_case {
        return Regex::new(RegexKind::Text(text.to_vec()));
    }
    let letters = text.iter().map(|byte| {
        let cases = [byte.to_ascii_lowercase(), byte.to_ascii_uppercase()];
        Regex::new(RegexKind::Set(byte_set(cases.map(|byte| (byte, byte)))))
    });
    Regex::new(RegexKind::Sequence(letters.collect()))
}
