//! Keyword tables, and the patterns that stand for their entries.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::paths::{Ending, raises};
use super::pattern::{Regex, RegexKind, byte_set};
use super::scan::{Kind, Word};
use super::syntax::Case;
use crate::notation::foreign::ocaml_code::literal_bytes;

/// How many words may stand between a keyword and its token, as in `"if", (fun at -> IF at)`.
const LONGEST_GAP: usize = 8;

/// The keywords that an action may look up.
#[derive(Default)]
pub(super) struct Table<'s> {
    /// For each, its token or else [`Ending::Raise`].
    pub(super) entries: IndexMap<Vec<u8>, Ending<'s>>,
    /// Where the first entry for each stands.
    origins: FxHashMap<Vec<u8>, Origin>,
    /// A later row hides an earlier one, as in a `Hashtbl` or a `Map`.
    last_wins: bool,
    /// The code may fill its table in another order than the rows are written in.
    may_reorder: bool,
    /// A keyword has several entries, and the code does not show which counts.
    pub(super) has_open_clash: bool,
    /// How many arms of the action itself raise for a keyword.
    pub(super) raising_arms: usize,
    pub(super) ignores_case: bool,
    /// Whether the text is one character. If not, a character in the code is compared with a part of it.
    holds_characters: bool,
    /// Whether the code seems to ask if the text starts with a capital.
    pub(super) tests_capital: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    /// An arm of a `match` or an `if`, in the piece of code with this index.
    Test(usize),
    /// A row of a list, in the piece of code with this index.
    Row(usize),
    /// A row in a statement that fills a table. These are read in the order that they run.
    Filled,
}

/// Whether `word` is a function of a module that puts rows into a table.
fn fills_table(word: &Word) -> bool {
    matches!(word.base(), "add" | "replace" | "add_seq" | "replace_seq" | "of_seq" | "of_list")
        && word.text.contains('.')
        && !["Array.", "List.", "Queue.", "Set."].iter().any(|other| word.text.contains(other))
}

impl<'s> Table<'s> {
    pub(super) fn of(tokens: IndexMap<Vec<u8>, &'s str>) -> Self {
        let entries = tokens.into_iter().map(|(text, token)| (text, Ending::Constructor(token)));
        Table { entries: entries.collect(), ..Table::default() }
    }

    /// The keywords in `code`: the action of `case`, and then the definitions that it leads to.
    pub(super) fn read(case: &Case, code: &[&[Word<'s>]], is_token: impl Fn(&str) -> bool) -> Self {
        let mut parts =
            case.regex.bindings().into_iter().map(|(_, part)| part).chain([&*case.regex]);
        let words = || code.iter().copied().flatten();
        let reorders =
            ["rev", "rev_append", "rev_map", "fold_right", "mem", "sort", "find_all", "@"];
        let mut table = Table {
            holds_characters: parts.any(|part| part.as_set().is_some()),
            last_wins: words().any(fills_table),
            may_reorder: words().any(|word| reorders.contains(&word.base())),
            ..Table::default()
        };
        for (piece, words) in code.iter().enumerate() {
            table.add_from(piece, words, &is_token);
        }
        table
    }

    /// Finds `"if", IF`, `"if" | "si" -> IF`, `add table "if" IF`, `s = "if" then IF` and `IF, "if"`.
    fn add_from(&mut self, piece: usize, words: &[Word<'s>], is_token: impl Fn(&str) -> bool) {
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
        let token = |word: &Word<'s>| {
            word.constructor().filter(|name| is_token(name)).map(Ending::Constructor)
        };
        let is_gap =
            |word: &&Word| !matches!(word.text, ";" | ")" | "]" | "|" | "else" | "in" | "<>");
        // From the right, so that each of `"a" | "b"` finds its token at once.
        let mut found: Vec<(usize, Ending)> = Vec::new();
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
                    if begins_to_raise(after) {
                        self.raising_arms += usize::from(piece == 0);
                        Some(Ending::Raise)
                    } else {
                        gap.find(|word| word.kind == Kind::Literal || token(word).is_some())
                            .and_then(token)
                    }
                }
            };
            found.extend(name.map(|name| (index, name)));
        }
        let row = if words.iter().any(fills_table) { Origin::Filled } else { Origin::Row(piece) };
        for (index, ending) in found.into_iter().rev() {
            let next = without_binding(&words[index + 1..]).first().map(|word| word.text);
            let is_test = matches!(next, Some("->" | "|" | "as" | "when" | "then" | "||"));
            let origin = if is_test { Origin::Test(piece) } else { row };
            self.add(literal_bytes(words[index].text), ending, origin);
        }
    }

    fn add(&mut self, text: Vec<u8>, ending: Ending<'s>, origin: Origin) {
        let first = *self.origins.entry(text.clone()).or_insert(origin);
        let known = self.entries.entry(text).or_insert(ending);
        if *known != ending {
            let are_rows = ![first, origin].iter().any(|it| matches!(it, Origin::Test(_)));
            self.has_open_clash |= first != origin || are_rows && self.may_reorder;
            if are_rows && self.last_wins {
                *known = ending;
            }
        }
    }
}

/// Whether the arm that follows a keyword raises at once, as in `-> failwith "reserved"`.
fn begins_to_raise(after: &[Word]) -> bool {
    let after = match after {
        [binding, _, rest @ ..] if binding.text == "as" => rest,
        _ => after,
    };
    let [opener, arm @ ..] = after else { return false };
    let first = arm.iter().find(|word| !matches!(word.text, "(" | "begin"));
    matches!(opener.text, "->" | "then") && first.is_some_and(is_raise)
}

pub(super) fn is_raise(word: &Word) -> bool {
    word.kind == Kind::Name
        && word.constructor().is_none()
        && (raises(word.base()) || word.text == "assert")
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
pub(super) fn narrowed<'s>(case: &Case<'s>, table: &Table<'s>) -> Vec<(Rc<Regex<'s>>, Ending<'s>)> {
    let mut parts = case.regex.bindings();
    parts.retain(|(name, _)| case.action.iter().any(|word| word.text == *name));
    let entries = table.entries.iter().filter(|(text, _)| !text.is_empty());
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
