//! Random grammars with inputs. They are rich in what breaks parsers: empty rules, cycles, useless
//! symbols, repeated alternatives, and left, right and hidden recursion.

use std::fmt;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::Bnf;

const HEADS: [&str; 4] = ["S", "A", "B", "C"];
const TERMINALS: [&str; 3] = ["a", "b", "c"];
const KEYWORDS: [&str; 6] = ["%left", "%right", "%left", "%right", "%nonassoc", "%precedence"];
/// The most tokens of an input: few enough for the brute-force parser, or enough for wide stacks.
const SHORT: usize = 7;
const LONG: usize = 24;

/// A grammar in the plain notation, and inputs of which many are sentences.
#[derive(Clone)]
pub struct Case {
    /// One rule or precedence declaration a line.
    pub grammar: String,
    /// Tokens are separated by single spaces.
    pub inputs: Vec<String>,
}

impl fmt::Debug for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{}inputs: {:?}", self.grammar, self.inputs)
    }
}

/// A fixed seed and `cases` cases. `PROPTEST_RNG_SEED` and `PROPTEST_CASES` set others.
pub fn config(cases: u32) -> Config {
    let is_set = |name| std::env::var_os(name).is_some();
    let mut config = Config { failure_persistence: None, ..Config::default() };
    if !is_set("PROPTEST_CASES") {
        config.cases = cases;
    }
    if !is_set("PROPTEST_RNG_SEED") {
        config.rng_seed = RngSeed::Fixed(1965);
    }
    config
}

/// Every word over `letters` up to that length, the shortest first.
pub fn all_words(letters: &str, longest: usize) -> Vec<String> {
    let longer = |words: &Vec<String>| {
        Some(
            words
                .iter()
                .flat_map(|word| letters.chars().map(move |c| format!("{word}{c}")))
                .collect(),
        )
    };
    std::iter::successors(Some(vec![String::new()]), longer).take(longest + 1).flatten().collect()
}

/// Grammars without precedence.
pub fn cases() -> impl Strategy<Value = Case> {
    with_levels(Just(Vec::new()), SHORT)
}

/// Grammars with precedence lines and some `%prec` marks.
pub fn cases_with_precedence() -> impl Strategy<Value = Case> {
    with_levels(ranks(), SHORT)
}

/// Grammars with or without precedence, and inputs too long for the brute-force parser.
pub fn long_cases() -> impl Strategy<Value = Case> {
    with_levels(prop_oneof![Just(Vec::new()), ranks()], LONG)
}

fn ranks() -> impl Strategy<Value = Ranks> {
    let rank = (0..3usize, 0..KEYWORDS.len());
    vec(proptest::option::weighted(0.8, rank), TERMINALS.len())
}

/// For each terminal that has a precedence, its level and the index of a keyword.
type Ranks = Vec<Option<(usize, usize)>>;

/// A rule as indices, which the grammar's numbers of heads and terminals then cut to size.
#[derive(Clone, Debug)]
struct Sketch {
    head: usize,
    body: Vec<Slot>,
    mark: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
enum Slot {
    Terminal(usize),
    Head(usize),
    Own,
}

fn sketch() -> impl Strategy<Value = Sketch> {
    let terminal = || (0..TERMINALS.len()).prop_map(Slot::Terminal);
    let head = || (0..HEADS.len()).prop_map(Slot::Head);
    let slot = move || prop_oneof![5 => terminal(), 5 => head(), 1 => Just(Slot::Own)];
    let body = prop_oneof![
        3 => Just(vec![]),
        3 => terminal().prop_map(|only| vec![only]),
        9 => vec(slot(), 1..=4),
        2 => (terminal(), vec(head(), 0..=2))
            .prop_map(|(first, tail)| [vec![first, Slot::Own], tail].concat()),
        1 => terminal().prop_map(|operator| vec![Slot::Own, operator, Slot::Own]),
    ];
    (0..HEADS.len(), body, proptest::option::weighted(0.2, 0..TERMINALS.len()))
        .prop_map(|(head, body, mark)| Sketch { head, body, mark })
}

fn with_levels(ranks: impl Strategy<Value = Ranks>, longest: usize) -> impl Strategy<Value = Case> {
    let sizes = (1..=HEADS.len(), 1..=TERMINALS.len());
    let recipe =
        (vec(0..12usize, 0..2 * longest), proptest::option::weighted(0.3, (0..8usize, 0..6usize)));
    (sizes, vec(sketch(), 2..10), ranks, vec(recipe, 1..6)).prop_map(
        move |(sizes, rules, ranks, recipes)| {
            let grammar = precedence_lines(&ranks) + &rule_lines(sizes, &rules, &ranks);
            let bnf = Bnf::read(&grammar);
            let inputs = recipes.iter().map(|(choices, edit)| input(&bnf, choices, *edit, longest));
            Case { inputs: inputs.collect(), grammar }
        },
    )
}

fn precedence_lines(ranks: &Ranks) -> String {
    let line = |level| {
        let members = || {
            let ranked = TERMINALS.into_iter().zip(ranks);
            ranked.filter_map(move |(name, rank)| Some((name, rank.filter(|r| r.0 == level)?.1)))
        };
        let names: Vec<&str> = members().map(|(name, _)| name).collect();
        Some(format!("{} {}\n", KEYWORDS[members().next()?.1], names.join(" ")))
    };
    (0..3).filter_map(line).collect()
}

fn rule_lines((heads, terminals): (usize, usize), rules: &[Sketch], ranks: &Ranks) -> String {
    let heads = heads.min(rules.len());
    let line = |(index, rule): (usize, &Sketch)| {
        let head = HEADS[if index < heads { index } else { rule.head % heads }];
        let name = |slot: &Slot| match *slot {
            Slot::Terminal(index) => TERMINALS[index % terminals],
            Slot::Head(index) => HEADS[index % heads],
            Slot::Own => head,
        };
        let mut words: Vec<&str> = rule.body.iter().map(name).collect();
        words.extend(words.is_empty().then_some("ε"));
        if let Some(mark) = rule.mark.filter(|&mark| matches!(ranks.get(mark), Some(Some(_)))) {
            words.extend(["%prec", TERMINALS[mark]]);
        }
        format!("{head} -> {}\n", words.join(" "))
    };
    rules.iter().enumerate().map(line).collect()
}

/// Derives a word by `choices`, and then by rules that end soon. `edit` may then spoil it.
fn input(bnf: &Bnf, choices: &[usize], edit: Option<(usize, usize)>, longest: usize) -> String {
    let mut choices = choices.iter();
    let (mut words, mut pending) = (Vec::new(), vec![bnf.start()]);
    for _ in 0..200 {
        let Some(symbol) = pending.pop() else { break };
        let bodies: Vec<&[String]> = bnf.rules_of(symbol).map(|(_, r)| &r.body[..]).collect();
        let open = |body: &&&[String]| body.iter().filter(|name| !bnf.is_terminal(name)).count();
        let Some(quickest) = bodies.iter().min_by_key(open) else {
            words.extend(bnf.is_terminal(symbol).then_some(symbol));
            continue;
        };
        let body = choices.next().map_or(quickest, |choice| &bodies[choice % bodies.len()]);
        pending.extend(body.iter().rev().map(String::as_str));
    }
    words.truncate(longest);
    match edit {
        Some((at, token)) if token < TERMINALS.len() => {
            words.insert(at % (words.len() + 1), TERMINALS[token]);
        }
        Some((at, _)) if !words.is_empty() => {
            words.remove(at % words.len());
        }
        _ => {}
    }
    words.join(" ")
}
