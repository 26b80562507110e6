//! Moves as books write them: `p, a, Z -> q, AZ` and `δ(p, a, Z) = {(q, AZ), (r, ε)}`.
//!
//! Only a line that is no move of the plain kind is read in this way.

use std::ops::Range;

use indexmap::IndexSet;

use crate::source::Source;
use crate::workbench::lines::{Word, each_range};

/// What a declaration starts with.
pub(super) const KEYWORDS: [&str; 4] = ["start", "stack", "accept", "top"];

/// The parts of one line, as stretches of the source.
pub(super) struct Tuples {
    /// The state, the input symbol and the stack symbol.
    before: [Range<usize>; 3],
    /// Each state, with what is pushed.
    after: Vec<[Range<usize>; 2]>,
}

impl Tuples {
    pub(super) fn read(source: &Source, line: Range<usize>) -> Option<Self> {
        let text = &source.text()[line];
        let words: Vec<&str> = text.split_whitespace().collect();
        let is_plain = words.get(3).is_some_and(|it| ["->", "→"].contains(it))
            && !words.iter().any(|it| it.len() > 1 && it.ends_with(','));
        if is_plain || text.contains('"') || KEYWORDS.contains(words.first()?) {
            return None;
        }
        let (left, right) =
            ["->", "→", "="].into_iter().find_map(|arrow| text.split_once(arrow))?;
        let name = |it: &&str| {
            left.trim_start().strip_prefix(*it).filter(|rest| rest.trim_start().starts_with('('))
        };
        let left = ["δ", "delta"].iter().find_map(name).unwrap_or(left);
        let place = |part: &str| {
            let start = part.trim().as_ptr().addr() - source.text().as_ptr().addr();
            start..start + part.trim().len()
        };
        let before: Vec<&str> = inside(left, '(', ')').split(',').collect();
        let is_word = |part: &str| part.split_whitespace().count() == 1;
        let right = inside(right, '{', '}');
        let pairs: Vec<&str> = if right.starts_with('(') {
            right.split_inclusive("),").collect()
        } else {
            vec![right]
        };
        let after = pairs.into_iter().map(|pair| {
            let (state, pushed) = inside(pair.trim_end_matches(','), '(', ')').split_once(',')?;
            (is_word(state) && !pushed.contains(',')).then(|| [place(state), place(pushed)])
        });
        let before: [&str; 3] = before.try_into().ok()?;
        let after = after.collect::<Option<_>>()?;
        before.into_iter().all(is_word).then(|| Tuples { before: before.map(place), after })
    }

    /// The stack symbols that the tuples of `source` pop.
    pub(super) fn popped(source: &Source) -> IndexSet<&str> {
        each_range(source)
            .filter_map(|line| Tuples::read(source, line))
            .map(|it| &source.text()[it.before[2].clone()])
            .collect()
    }

    /// The words of each move, before and after its arrow. A pushed word that is made of `popped` symbols is cut into them.
    pub(super) fn moves(&self, source: &Source, popped: &IndexSet<&str>) -> Vec<[Vec<Word>; 2]> {
        let word = |range: Range<usize>| {
            let text = &source.text()[range.clone()];
            Word {
                text: if text == "λ" { "ε" } else { text }.to_owned(), range, is_quoted: false
            }
        };
        let one = |[state, pushed]: &[Range<usize>; 2]| {
            let symbols = source.text()[pushed.clone()]
                .split_whitespace()
                .flat_map(|it| cut(it, popped).unwrap_or(vec![it]));
            let symbols =
                symbols.map(|symbol| Word { text: symbol.to_owned(), ..word(pushed.clone()) });
            let symbols = symbols.filter(|symbol| symbol.text != "λ");
            [
                self.before.clone().map(word).into(),
                [word(state.clone())].into_iter().chain(symbols).collect(),
            ]
        };
        self.after.iter().map(one).collect()
    }
}

fn inside(text: &str, open: char, close: char) -> &str {
    text.trim().strip_prefix(open).and_then(|rest| rest.strip_suffix(close)).unwrap_or(text).trim()
}

/// `word` as a row of `symbols`, the longest first.
fn cut<'w>(mut word: &'w str, symbols: &IndexSet<&str>) -> Option<Vec<&'w str>> {
    let mut parts = Vec::new();
    while !word.is_empty() {
        let length = symbols.iter().filter(|it| word.starts_with(**it)).map(|it| it.len()).max()?;
        parts.push(&word[..length]);
        word = &word[length..];
    }
    Some(parts)
}
