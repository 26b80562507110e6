//! A brute-force parser: slow, and plain enough to trust. It shares nothing with the engine.
//!
//! It asks where a symbol that starts at a position can end, and tries every rule again and again
//! until no answer grows. Counts and trees come from trying every way to cut a span. A [`Referee`]
//! may forbid some moves, which is how precedence comes in.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigUint;

use crate::Bnf;

pub(crate) const END: &str = "$end";

/// Says which moves of a left-to-right parse are allowed. States start from 0.
pub trait Referee {
    /// The state after `symbol`, if it may stand here.
    fn advance(&self, state: usize, symbol: &str) -> Option<usize>;
    /// Whether `rule` may end in `state` before the token `next`.
    fn may_finish(&self, state: usize, rule: usize, next: &str) -> bool;
}

/// Allows every move: the grammar alone decides.
pub struct Unrestricted;

impl Referee for Unrestricted {
    fn advance(&self, _: usize, _: &str) -> Option<usize> {
        Some(0)
    }

    fn may_finish(&self, _: usize, _: usize, _: &str) -> bool {
        true
    }
}

/// What a parser must say of an input.
pub enum Answer<'a> {
    /// It is a sentence.
    Accepted(Trees<'a>),
    /// It is none.
    Rejected {
        /// The byte at which the first wrong token starts, or the text's length.
        offset: usize,
        /// What could stand there, sorted.
        expected: Vec<String>,
    },
}

/// One step of a walk through a tree.
pub enum Step {
    /// A non-terminal opens.
    Enter(String),
    /// A leaf.
    Token(String),
    /// The innermost open non-terminal closes.
    Leave,
}

/// Parses `text`, whose tokens are separated by single spaces.
pub fn parse<'a>(bnf: &'a Bnf, referee: &'a dyn Referee, text: &'a str) -> Answer<'a> {
    let tokens: Vec<&str> = text.split_whitespace().collect();
    let whole = Trees::new(bnf, referee, tokens.clone());
    if whole.accepts() {
        return Answer::Accepted(whole);
    }
    let good = &tokens[..whole.furthest];
    let continues = |next: &&'a String| {
        Trees::new(bnf, referee, [good, &[next.as_str()]].concat()).furthest > good.len()
    };
    let mut expected: Vec<String> = bnf.terminals().iter().filter(continues).cloned().collect();
    if Trees::new(bnf, referee, good.to_vec()).accepts() {
        expected.push(END.to_owned());
    }
    expected.sort();
    let offset = good.iter().map(|token| token.len() + 1).sum::<usize>().min(text.len());
    Answer::Rejected { offset, expected }
}

/// A symbol that starts at a token, in a state of the referee.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Start<'a> {
    symbol: &'a str,
    state: usize,
    at: usize,
}

/// A start and where the symbol ends.
type Span<'a> = (Start<'a>, usize);

/// All trees of a sentence.
pub struct Trees<'a> {
    bnf: &'a Bnf,
    referee: &'a dyn Referee,
    tokens: Vec<&'a str>,
    ends: BTreeMap<Start<'a>, BTreeSet<usize>>,
    /// How many tokens some attempt got through.
    furthest: usize,
}

impl<'a> Trees<'a> {
    fn new(bnf: &'a Bnf, referee: &'a dyn Referee, tokens: Vec<&'a str>) -> Self {
        let mut trees = Trees { bnf, referee, tokens, ends: BTreeMap::new(), furthest: 0 };
        trees.ends.insert(trees.root().0, BTreeSet::new());
        loop {
            let before = trees.ends.clone();
            before.keys().rev().for_each(|&start| trees.grow(start));
            if trees.ends == before {
                return trees;
            }
        }
    }

    fn root(&self) -> Span<'a> {
        (Start { symbol: self.bnf.start(), state: 0, at: 0 }, self.tokens.len())
    }

    fn accepts(&self) -> bool {
        let (start, end) = self.root();
        self.ends[&start].contains(&end)
    }

    fn token(&self, at: usize) -> &'a str {
        self.tokens.get(at).copied().unwrap_or(END)
    }

    fn grow(&mut self, start: Start<'a>) {
        let mut found = BTreeSet::new();
        if self.bnf.is_terminal(start.symbol) && self.token(start.at) == start.symbol {
            self.furthest = self.furthest.max(start.at + 1);
            found.insert(start.at + 1);
        }
        for (index, rule) in self.bnf.rules_of(start.symbol) {
            let (mut state, mut places) = (start.state, BTreeSet::from([start.at]));
            for symbol in &rule.body {
                let Some(after) = self.referee.advance(state, symbol) else {
                    places.clear();
                    break;
                };
                let ends = |at| self.ends.entry(Start { symbol, state, at }).or_default().clone();
                places = places.into_iter().flat_map(ends).collect();
                state = after;
            }
            places.retain(|&end| self.referee.may_finish(state, index, self.token(end)));
            found.extend(places);
        }
        self.ends.entry(start).or_default().extend(found);
    }

    /// The children of each reading, by rule and then by boundaries from the left.
    fn readings(&self, (start, end): Span<'a>) -> Vec<Vec<Span<'a>>> {
        if self.bnf.is_terminal(start.symbol) {
            return vec![vec![]];
        }
        let mut readings = Vec::new();
        for (index, rule) in self.bnf.rules_of(start.symbol) {
            let mut cuts = vec![(vec![], start.state, start.at)];
            for symbol in &rule.body {
                let mut longer = Vec::new();
                for (children, state, at) in cuts {
                    let Some(after) = self.referee.advance(state, symbol) else { continue };
                    let child = Start { symbol, state, at };
                    for &stop in self.ends[&child].range(..=end) {
                        longer.push(([&children[..], &[(child, stop)]].concat(), after, stop));
                    }
                }
                cuts = longer;
            }
            cuts.retain(|&(_, state, at)| {
                at == end && self.referee.may_finish(state, index, self.token(end))
            });
            readings.extend(cuts.into_iter().map(|(children, ..)| children));
        }
        readings
    }

    /// Decimal digits, or `infinite`.
    pub fn count(&self) -> String {
        let count = self.count_of(self.root(), &mut BTreeMap::new());
        count.map_or("infinite".to_owned(), |count| count.to_string())
    }

    /// `None` stands for infinite, and in `known` also for a span that is still being counted: to
    /// meet that one again is to close a cycle.
    fn count_of(
        &self,
        span: Span<'a>,
        known: &mut BTreeMap<Span<'a>, Option<BigUint>>,
    ) -> Option<BigUint> {
        if let Some(count) = known.get(&span) {
            return count.clone();
        }
        known.insert(span, None);
        let mut sum = BigUint::ZERO;
        for children in self.readings(span) {
            let counts = children.into_iter().map(|child| self.count_of(child, known));
            sum += counts.product::<Option<BigUint>>()?;
        }
        known.insert(span, Some(sum.clone()));
        Some(sum)
    }

    /// The first `most` trees of a finite forest as S-expressions. Within one reading, the last
    /// child changes fastest.
    pub fn first(&self, most: usize) -> Vec<String> {
        self.list(self.root(), most, &mut BTreeMap::new())
    }

    fn list(
        &self,
        span: Span<'a>,
        most: usize,
        known: &mut BTreeMap<Span<'a>, Vec<String>>,
    ) -> Vec<String> {
        let symbol = span.0.symbol;
        if self.bnf.is_terminal(symbol) {
            return vec![serde_json::Value::from(symbol).to_string()];
        }
        if let Some(trees) = known.get(&span) {
            return trees.clone();
        }
        let mut trees = Vec::new();
        for children in self.readings(span) {
            let mut open = vec![format!("({symbol}")];
            for child in children {
                let subtrees = self.list(child, most, known);
                let pairs = open.iter().flat_map(|left| subtrees.iter().map(move |s| (left, s)));
                open = pairs.take(most - trees.len()).map(|(l, s)| format!("{l} {s}")).collect();
            }
            trees.extend(open.into_iter().take(most - trees.len()).map(|tree| tree + ")"));
        }
        known.insert(span, trees.clone());
        trees
    }

    /// Whether `walk` goes through a tree of this sentence.
    pub fn holds(&self, walk: &[Step]) -> bool {
        self.replay(walk).is_some()
    }

    fn replay(&self, walk: &[Step]) -> Option<()> {
        let mut open: Vec<(&str, usize, Vec<String>)> = vec![("", 0, vec![])];
        let mut at = 0;
        for step in walk {
            let finished = match step {
                Step::Enter(head) => {
                    open.push((head, open.last()?.1, vec![]));
                    continue;
                }
                Step::Token(text) => {
                    at += 1;
                    (self.token(at - 1) == text).then_some(text.as_str())?
                }
                Step::Leave => {
                    let (head, state, body) = open.pop()?;
                    let rule = self.bnf.find(head, &body)?;
                    self.referee.may_finish(state, rule, self.token(at)).then_some(head)?
                }
            };
            let (_, state, body) = open.last_mut()?;
            *state = self.referee.advance(*state, finished)?;
            body.push(finished.to_owned());
        }
        (at == self.tokens.len() && open.len() == 1 && open[0].2 == [self.bnf.start()])
            .then_some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn summary(grammar: &str, text: &str) -> String {
        match parse(&Bnf::read(grammar), &Unrestricted, text) {
            Answer::Accepted(trees) => trees.count(),
            Answer::Rejected { offset, expected } => format!("{offset} {expected:?}"),
        }
    }

    #[test]
    fn counts_and_rejects() {
        assert_eq!(summary("E -> E + E | n", "n + n + n + n + n"), "14");
        assert_eq!(summary("E -> E + E | n", "n + n n"), r#"6 ["$end", "+"]"#);
        assert_eq!(summary("S -> S S | a | ε", "a"), "infinite");
        assert_eq!(summary("S -> a U | a b\nU -> c U", "a c"), r#"2 ["b"]"#);
    }
}
