//! Letters: the largest sets of characters that no class in use tells apart.
//!
//! With single characters alone, a letter is a character, as in a textbook. `[a-z]` or `.` adds one
//! letter for all the characters that are not otherwise named.

use indexmap::IndexMap;
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::limits::Halt;
use crate::source::quoted;
use crate::workbench::budget::Budget;
use crate::workbench::finite::Letter;

pub(super) type Class = ClassUnicode;

pub(super) struct Alphabet {
    pub(super) classes: Vec<Class>,
    /// Each letter as a table or a file writes it: a character, or a class in brackets.
    pub(super) names: Vec<String>,
    /// Stretches of characters in order, each with the letter that it is part of.
    stretches: Vec<(ClassUnicodeRange, Letter)>,
}

impl Alphabet {
    /// The letters of the `used` classes, among the characters of `within` if that is given.
    pub(super) fn new(
        used: &[&Class],
        within: Option<&str>,
        budget: &Budget,
    ) -> Result<Self, Halt> {
        let singles: Vec<Class> = within.unwrap_or_default().chars().map(single).collect();
        let mut seen = FxHashSet::default();
        let bounds = |class: &Class| class.iter().map(|r| (r.start(), r.end())).collect::<Vec<_>>();
        let mut classes: Vec<&Class> = singles.iter().collect();
        if within.is_none() {
            classes.extend(used.iter().filter(|class| seen.insert(bounds(class))));
        }
        let ranges = classes.iter().flat_map(|class| class.iter());
        let mut cuts: Vec<u32> = ranges.flat_map(half_open).collect();
        cuts.sort_unstable();
        cuts.dedup();
        // Each class moves the stretches that it covers into new groups. Group 0 is uncovered.
        let (mut group_of, mut groups) = (vec![0; cuts.len()], 0);
        for class in classes {
            let mut moved = FxHashMap::default();
            for range in class.iter() {
                let [from, to] = half_open(range).map(|end| cuts.partition_point(|&cut| cut < end));
                budget.spend(to - from)?;
                for group in &mut group_of[from..to] {
                    *group = *moved.entry(*group).or_insert_with(|| {
                        groups += 1;
                        groups
                    });
                }
            }
        }
        Ok(Self::of_groups(&cuts, &group_of))
    }

    fn of_groups(cuts: &[u32], group_of: &[usize]) -> Self {
        let mut letters = IndexMap::<usize, Vec<ClassUnicodeRange>>::new();
        let mut stretches = Vec::new();
        for (ends, &group) in cuts.windows(2).zip(group_of).filter(|&(_, &group)| group != 0) {
            // An end that falls among the surrogates moves inwards.
            let start = char::from_u32(ends[0]).unwrap_or('\u{e000}');
            let end = char::from_u32(ends[1] - 1).unwrap_or('\u{d7ff}');
            if start <= end {
                let (range, entry) = (ClassUnicodeRange::new(start, end), letters.entry(group));
                stretches.push((range, entry.index()));
                entry.or_default().push(range);
            }
        }
        let classes: Vec<Class> = letters.into_values().map(Class::new).collect();
        Alphabet { names: classes.iter().map(class_name).collect(), classes, stretches }
    }

    pub(super) fn letter(&self, c: char) -> Option<Letter> {
        self.letters(&single(c)).pop()
    }

    /// The letters that hold characters of `class`, in order.
    pub(super) fn letters(&self, class: &Class) -> Vec<Letter> {
        let mut letters = Vec::new();
        for range in class.iter() {
            let first = self.stretches.partition_point(|(it, _)| it.end() < range.start());
            let inside =
                self.stretches[first..].iter().take_while(|it| it.0.start() <= range.end());
            letters.extend(inside.map(|it| it.1));
        }
        letters.sort_unstable();
        letters.dedup();
        letters
    }

    /// A character of `letter`, easy to read if possible.
    pub(super) fn sample(&self, letter: Letter) -> char {
        let class = &self.classes[letter];
        let mut plain = ('a'..='z').chain('!'..='~');
        plain.find(|&c| self.letter(c) == Some(letter)).unwrap_or(class.ranges()[0].start())
    }

    /// `letter` as a pattern.
    pub(super) fn pattern(&self, letter: Letter) -> String {
        match only_character(&self.classes[letter]) {
            Some(c) => escaped(c),
            None => self.names[letter].clone(),
        }
    }
}

/// A character as itself, or a class in brackets.
pub(in crate::workbench) fn class_name(class: &Class) -> String {
    match only_character(class) {
        Some(c) if is_visible(c) && c != 'ε' => c.to_string(),
        _ => bracketed(class),
    }
}

pub(super) fn single(c: char) -> Class {
    Class::new([ClassUnicodeRange::new(c, c)])
}

pub(super) fn only_character(class: &Class) -> Option<char> {
    match class.ranges() {
        [range] if range.start() == range.end() => Some(range.start()),
        _ => None,
    }
}

fn half_open(range: &ClassUnicodeRange) -> [u32; 2] {
    [u32::from(range.start()), u32::from(range.end()) + 1]
}

fn bracketed(class: &Class) -> String {
    let mut others = class.clone();
    others.negate();
    let is_open_ended = class.ranges().last().is_some_and(|last| last.end() == char::MAX);
    let negated = is_open_ended && !others.ranges().is_empty();
    let mut text = String::from(if negated { "[^" } else { "[" });
    for range in if negated { &others } else { class }.iter() {
        text += &escaped(range.start());
        text += if range.len() > 2 { "-" } else { "" };
        if range.len() > 1 {
            text += &escaped(range.end());
        }
    }
    text + "]"
}

fn is_visible(c: char) -> bool {
    let text = c.to_string();
    c.is_ascii_graphic()
        || !c.is_whitespace() && quoted(&text).contains(c) && c.escape_debug().len() == 1
}

fn escaped(c: char) -> String {
    match c {
        '\n' => r"\n".to_owned(),
        '\t' => r"\t".to_owned(),
        _ if regex_syntax::is_meta_character(c) || c == '@' => format!("\\{c}"),
        _ if is_visible(c) && !matches!(c, 'ε' | '∅') => c.to_string(),
        _ => format!("\\x{{{:x}}}", u32::from(c)),
    }
}
