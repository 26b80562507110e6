//! As much of the preprocessor as shows what a file's own macros hide.

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::words::DEEPEST;
use super::words::{
    LINE_END, STEERING, Words, after_group, cut, is_name, number_value, outside_brackets, split,
};

/// How many words macros may make: in one piece of code, and in the whole file.
const MOST_WORDS: usize = 100_000;
const MOST_WORDS_IN_ALL: usize = 4_000_000;
/// Towards those bounds, a long word counts once more for so many bytes.
const BYTES_PER_WORD: usize = 16;

struct Macro<'a> {
    parameters: Option<Vec<&'a str>>,
    body: Vec<&'a str>,
}

pub(super) struct Macros<'a> {
    arena: &'a Bump,
    defined: FxHashMap<&'a str, Macro<'a>>,
    words_left: usize,
    /// Whether the file includes a header of its own project, where more macros may be.
    pub(super) includes_headers: bool,
    /// Each `#if` that the file alone does not decide, and that guards code which matters.
    pub(super) guesses: Vec<&'a str>,
}

/// One `#if`.
struct Branch<'a> {
    /// The word `if`, or one of its kind, if its test was a guess.
    guess: Option<&'a str>,
    is_taken: bool,
    /// No later branch can be taken.
    is_settled: bool,
}

impl<'a> Macros<'a> {
    pub(super) fn new(arena: &'a Bump) -> Self {
        Macros {
            arena,
            defined: FxHashMap::default(),
            words_left: MOST_WORDS_IN_ALL,
            includes_headers: false,
            guesses: Vec::new(),
        }
    }

    /// Obeys the directives in `code`, and gives its other words.
    pub(super) fn scan(&mut self, code: &'a str, is_action: bool) -> Vec<&'a str> {
        let all: Vec<&str> = cut(code).collect();
        let (mut kept, mut branches) = (Vec::new(), Vec::<Branch>::new());
        for line in all.split(|word| *word == LINE_END) {
            let is_taken = branches.last().is_none_or(|branch| branch.is_taken);
            let steers = |word: &&str| STEERING.contains(word);
            let defines = matches!(line, ["#", "define", ..]);
            if line.iter().any(steers) || line.contains(&"return") && (is_action || defines) {
                self.guesses.extend(branches.iter_mut().filter_map(|branch| branch.guess.take()));
            }
            match line {
                ["#", kind @ ("if" | "ifdef" | "ifndef"), test @ ..] => {
                    let (holds, is_sure) = self.holds(kind, test);
                    let (holds, guess) = (is_taken && holds, (!is_sure).then_some(*kind));
                    branches.push(Branch {
                        guess,
                        is_taken: holds,
                        is_settled: holds || !is_taken,
                    });
                }
                ["#", kind @ ("elif" | "else"), test @ ..] => {
                    if let Some(branch) = branches.last_mut() {
                        let (holds, is_sure) = self.holds(kind, test);
                        branch.guess = branch.guess.or((!is_sure).then_some(*kind));
                        branch.is_taken = !branch.is_settled && holds;
                        branch.is_settled |= branch.is_taken;
                    }
                }
                ["#", "endif", ..] => _ = branches.pop(),
                _ if !is_taken => {}
                ["#", "define", name, rest @ ..] => self.define(name, rest),
                ["#", "undef", name, ..] => _ = self.defined.remove(name),
                ["#", "include", name, ..] => {
                    self.includes_headers |= name.starts_with('"') && !name.contains(".tab.")
                }
                ["#", ..] => {}
                _ => kept.extend(line),
            }
        }
        kept
    }

    /// Whether a test holds, and whether that is sure. A name that the file does not define is taken
    /// to be undefined, and a test that is not understood to hold.
    fn holds(&self, kind: &str, test: &[&str]) -> (bool, bool) {
        match (kind, test) {
            ("else", _) => (true, true),
            ("ifdef" | "ifndef", [name, ..]) => {
                let is_defined = self.defined.contains_key(name);
                (is_defined == (kind == "ifdef"), is_defined)
            }
            _ => {
                self.value(test, 0).map_or((true, false), |(value, is_sure)| (value != 0, is_sure))
            }
        }
    }

    fn value(&self, test: &[&str], depth: usize) -> Option<(i64, bool)> {
        const LEVELS: [&[&str]; 4] = [&["||"], &["&&"], &["==", "!="], &["<", ">", "<=", ">="]];
        let value = |words| (depth < DEEPEST).then(|| self.value(words, depth + 1))?;
        let find = |level: &&[&str]| {
            outside_brackets(test).filter(|(_, word)| level.contains(word)).last()
        };
        if let Some((at, operator)) = LEVELS.iter().find_map(find) {
            let ((left, is_sure), (right, is_also_sure)) =
                (value(&test[..at])?, value(&test[at + 1..])?);
            let holds = match operator {
                "||" => left != 0 || right != 0,
                "&&" => left != 0 && right != 0,
                "!=" => left != right,
                _ => operator.contains(['<', '=', '>'][(left.cmp(&right) as i8 + 1) as usize]),
            };
            return Some((holds.into(), is_sure && is_also_sure));
        }
        match test {
            ["!", rest @ ..] => value(rest).map(|(value, is_sure)| ((value == 0).into(), is_sure)),
            ["defined", name] | ["defined", "(", name, ")"] => {
                let is_defined = self.defined.contains_key(name);
                Some((is_defined.into(), is_defined))
            }
            ["(", inside @ .., ")"] => value(inside),
            [name] if is_name(name) => {
                self.defined.get(name).map_or(Some((0, false)), |it| value(&it.body))
            }
            [digits] => Some((number_value(digits)?, true)),
            _ => None,
        }
    }

    /// The name of a macro, where it is defined.
    pub(super) fn definition(&self, name: &str) -> Option<&'a str> {
        self.defined.get_key_value(name).map(|(name, _)| *name)
    }

    fn define(&mut self, name: &'a str, rest: &[&'a str]) {
        let touches_name = |word: &str| word.as_ptr() == name.as_bytes().as_ptr_range().end;
        let rest = &*self.arena.alloc_slice_copy(rest);
        let (parameters, body) = match rest {
            [open @ "(", ..] if touches_name(open) => {
                let (list, body) = after_group(rest);
                let names = split(list, ",").into_iter().filter_map(|words| words.first().copied());
                (Some(names.map(|n| if n == "..." { "__VA_ARGS__" } else { n }).collect()), body)
            }
            _ => (None, rest),
        };
        self.defined.insert(name, Macro { parameters, body: body.to_vec() });
    }

    /// `words` with the macros replaced, and whether all of them were.
    pub(super) fn expand(&mut self, words: &[&'a str]) -> (Words<'a>, bool) {
        let budget = self.words_left.min(MOST_WORDS);
        let mut expansion =
            Expansion { macros: self, active: Vec::new(), depth: 0, budget, is_whole: true };
        let expanded = expansion.expand(self.arena.alloc_slice_copy(words));
        let (spent, is_whole) = (budget - expansion.budget, expansion.is_whole);
        self.words_left -= spent;
        (self.arena.alloc_slice_copy(&expanded), is_whole)
    }
}

struct Expansion<'m, 'a> {
    macros: &'m Macros<'a>,
    active: Vec<&'a str>,
    depth: usize,
    budget: usize,
    is_whole: bool,
}

impl<'a> Expansion<'_, 'a> {
    fn expand(&mut self, mut words: Words<'a>) -> Vec<&'a str> {
        self.depth += 1;
        let mut expanded = Vec::new();
        while let [name, rest @ ..] = words {
            words = rest;
            let Some(definition) =
                self.macros.defined.get(name).filter(|m| self.applies(name, m, rest))
            else {
                expanded.push(*name);
                continue;
            };
            let mut arguments: Words = &[];
            if definition.parameters.is_some() {
                (arguments, words) = after_group(rest);
            }
            let body = self.substitute(definition, arguments);
            self.active.push(name);
            expanded.extend(self.expand(body));
            self.active.pop();
        }
        self.depth -= 1;
        expanded
    }

    fn applies(&mut self, name: &str, definition: &Macro, rest: Words) -> bool {
        // `#define NUMBER 258` makes a token, which is better known by its name.
        let is_token = matches!(definition.body[..], [only] if number_value(only) > Some(0));
        let is_called =
            definition.parameters.as_ref().map_or(!is_token, |_| rest.first() == Some(&"("));
        if !is_called || self.active.contains(&name) {
            return false;
        }
        self.is_whole &= self.depth < DEEPEST && self.budget > 0;
        self.is_whole
    }

    fn substitute(&mut self, definition: &Macro<'a>, arguments: Words<'a>) -> Words<'a> {
        let arena = self.macros.arena;
        let parameters = definition.parameters.as_deref().unwrap_or_default();
        let mut values = split(arguments, ",");
        if let Some(last) = parameters.len().checked_sub(1).filter(|&last| last < values.len()) {
            let start: usize = values[..last].iter().map(|value| value.len() + 1).sum();
            values[last] = &arguments[start..];
        }
        let mut body: Vec<&'a str> = Vec::new();
        for (index, &word) in definition.body.iter().enumerate() {
            let before = index.checked_sub(1).map(|index| definition.body[index]);
            let is_pasted = before == Some("##") || definition.body.get(index + 1) == Some(&"##");
            let value = parameters.iter().position(|&parameter| parameter == word);
            let mut words = match value.map(|index| values.get(index).copied().unwrap_or_default())
            {
                None if matches!(word, "#" | "##") => continue,
                None => vec![word],
                Some(value) if before == Some("#") => {
                    vec![&*arena.alloc_str(&format!("{:?}", value.concat()))]
                }
                Some(value) if is_pasted => value.to_vec(),
                Some(value) => self.expand(value),
            };
            if before == Some("##")
                && let Some(first) = words.first_mut()
                && let Some(last) = body.pop_if(|last| *last != ",")
            {
                *first = arena.alloc_str(&[last, first].concat());
            }
            self.budget = self
                .budget
                .saturating_sub(words.iter().map(|word| 1 + word.len() / BYTES_PER_WORD).sum());
            if self.budget == 0 {
                self.is_whole = false;
                break;
            }
            body.extend(words);
        }
        arena.alloc_slice_copy(&body)
    }
}
