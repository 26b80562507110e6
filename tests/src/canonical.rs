//! The textbook's canonical LR(1) automaton with yacc's precedence, as a referee for the
//! brute-force parser: a tree counts if every move of its LR parse is still in the table.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use crate::Bnf;
use crate::oracle::{END, Referee};

/// A rule, a dot and a lookahead.
type Item<'a> = (usize, usize, &'a str);

/// The resolved table.
#[derive(Default)]
pub struct Canonical {
    moves: BTreeMap<(usize, String), usize>,
    reductions: BTreeSet<(usize, usize, String)>,
    conflicts: usize,
}

impl Canonical {
    /// Builds the table, and lets the grammar's precedence lines remove actions.
    pub fn new(bnf: &Bnf) -> Self {
        let first = first_sets(bnf);
        let seeds = bnf.rules_of(bnf.start()).map(|(rule, _)| (rule, 0, END)).collect();
        let mut states = vec![close(bnf, &first, seeds)];
        let mut table = Canonical::default();
        let mut state = 0;
        while let Some(items) = states.get(state).cloned() {
            let mut kernels: BTreeMap<&str, BTreeSet<Item>> = BTreeMap::new();
            if state == 0 {
                // This item of no rule stands for `$accept -> start •`.
                kernels.entry(bnf.start()).or_default().insert((usize::MAX, 0, END));
            }
            let mut finished: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
            for (rule, dot, next) in items {
                match bnf.rules.get(rule).and_then(|rule| rule.body.get(dot)) {
                    Some(symbol) => {
                        kernels.entry(symbol).or_default().insert((rule, dot + 1, next));
                    }
                    None => finished.entry(next).or_default().push(rule),
                }
            }
            for (symbol, kernel) in kernels {
                let target = close(bnf, &first, kernel);
                let known = states.iter().skip(1).position(|other| *other == target);
                let number = known.map_or(states.len(), |index| index + 1);
                states.extend(known.is_none().then_some(target));
                table.moves.insert((state, symbol.to_owned()), number);
            }
            finished.into_iter().for_each(|(next, rules)| table.resolve(bnf, state, next, rules));
            state += 1;
        }
        table
    }

    /// Whether some cell still holds several actions.
    pub fn has_conflicts(&self) -> bool {
        self.conflicts > 0
    }

    /// As in bison, the rules meet the shift in order, and none meets a shift that is already gone.
    fn resolve(&mut self, bnf: &Bnf, state: usize, token: &str, mut rules: Vec<usize>) {
        let level =
            |name: &str| bnf.levels.iter().position(|line| line.1.iter().any(|t| t == name));
        let cell = (state, token.to_owned());
        let mut is_error = false;
        rules.retain(|&rule| {
            let ranked_as = bnf.rules.get(rule).and_then(|rule| rule.ranked_as.as_deref());
            let (Some(of_rule), Some(of_token), true) =
                (ranked_as.and_then(level), level(token), self.moves.contains_key(&cell))
            else {
                return true;
            };
            let (shift, reduce) = match (of_rule.cmp(&of_token), bnf.levels[of_token].0.as_str()) {
                (Ordering::Greater, _) | (Ordering::Equal, "%left") => (false, true),
                (Ordering::Less, _) | (Ordering::Equal, "%right") => (true, false),
                (Ordering::Equal, "%nonassoc") => (false, false),
                (Ordering::Equal, _) => (true, true),
            };
            if !shift {
                self.moves.remove(&cell);
            }
            is_error |= !shift && !reduce;
            reduce
        });
        // As in bison, a conflict counts even in a cell that `%nonassoc` makes an error.
        self.conflicts +=
            usize::from(rules.len() + usize::from(self.moves.contains_key(&cell)) > 1);
        if is_error {
            rules.clear();
        }
        self.reductions.extend(rules.into_iter().map(|rule| (state, rule, token.to_owned())));
    }
}

impl Referee for Canonical {
    fn advance(&self, state: usize, symbol: &str) -> Option<usize> {
        self.moves.get(&(state, symbol.to_owned())).copied()
    }

    fn may_finish(&self, state: usize, rule: usize, next: &str) -> bool {
        self.reductions.contains(&(state, rule, next.to_owned()))
    }
}

/// The terminals that each symbol can start with, and `""` if it can be empty.
type First<'a> = BTreeMap<&'a str, BTreeSet<&'a str>>;

fn first_sets(bnf: &Bnf) -> First<'_> {
    let mut first: First =
        bnf.terminals().iter().map(|name| (name.as_str(), [name.as_str()].into())).collect();
    loop {
        let before = first.clone();
        for rule in &bnf.rules {
            first.entry(&rule.head).or_default().extend(first_of(&before, &rule.body, ""));
        }
        if first == before {
            return first;
        }
    }
}

fn first_of<'a>(first: &First<'a>, symbols: &[String], then: &'a str) -> BTreeSet<&'a str> {
    let mut all = BTreeSet::new();
    for symbol in symbols {
        all.extend(first.get(symbol.as_str()).into_iter().flatten());
        if !all.remove("") {
            return all;
        }
    }
    all.insert(then);
    all
}

fn close<'a>(bnf: &Bnf, first: &First<'a>, mut items: BTreeSet<Item<'a>>) -> BTreeSet<Item<'a>> {
    let mut pending: Vec<Item> = items.iter().copied().collect();
    while let Some((rule, dot, then)) = pending.pop() {
        let Some([symbol, rest @ ..]) = bnf.rules.get(rule).map(|rule| &rule.body[dot..]) else {
            continue;
        };
        for next in first_of(first, rest, then) {
            let predicted = bnf.rules_of(symbol).map(|(rule, _)| (rule, 0, next));
            pending.extend(predicted.filter(|&item| items.insert(item)));
        }
    }
    items
}
