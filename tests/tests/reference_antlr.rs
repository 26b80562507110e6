//! The verdict and the first tree against ANTLR itself, on random grammars. `ANTLR_JAR` names its complete jar.
#![cfg(feature = "reference")]

use std::io::{Seek, Write};
use std::process::Command;

use fastrand::Rng;
use glrdbg_engine::{Code, Error, Grammar, Parser, Source};
use glrdbg_tests::random::config;
use proptest::test_runner::RngSeed;

const GRAMMARS: u32 = 150;
const INPUTS: usize = 20;
const LONGEST: usize = 10;

/// Bodies of lexer rules that take each other's text, each with texts that it matches.
const PATTERNS: [(&str, &[&str]); 14] = [
    ("'a'", &["a"]),
    ("'b'", &["b"]),
    ("'c'", &["c"]),
    ("'+'", &["+"]),
    ("'ab'", &["ab"]),
    ("'a'+", &["a", "aa"]),
    ("[bc]", &["b", "c"]),
    ("'b' 'c'?", &["b", "bc"]),
    ("'c' [ab]*", &["c", "cab"]),
    ("'<' .*? '>'", &["<>", "<a>"]),
    ("'<' ('a' | 'a>')+? '>'", &["<a>", "<aa>"]),
    ("~[a-c <]", &["+", ">"]),
    ("'a' {false}? 'b' | '-'", &["-"]),
    ("('b' | 'bb') 'a'??", &["b", "bb"]),
];
const LITERALS: [&str; 5] = ["a", "+", "-", "(", ")"];
const TOKENS: usize = 3;
const RULES: usize = 3;

enum Part {
    Token(usize),
    Literal(&'static str),
    Rule(usize),
    /// `.`, `~T0` and the like.
    Set(&'static str),
    Code(&'static str),
    Group(Vec<Vec<Part>>, &'static str),
}

struct Case {
    patterns: Vec<usize>,
    rules: Vec<Vec<Vec<Part>>>,
}

fn pick<T: Copy>(rng: &mut Rng, all: &[T]) -> T {
    all[rng.usize(..all.len())]
}

fn token(rng: &mut Rng) -> Part {
    match rng.bool() {
        true => Part::Token(rng.usize(..TOKENS)),
        false => Part::Literal(pick(rng, &LITERALS)),
    }
}

/// Mostly only later rules stand first, since ANTLR refuses indirect left recursion.
fn sequence(rng: &mut Rng, rule: usize, depth: usize) -> Vec<Part> {
    let length = pick(rng, &[usize::from(depth > 0), 1, 1, 1, 2, 2, 3]);
    let mut parts = Vec::new();
    for at in 0..length {
        let least = if at == 0 || rng.bool() { rule + 1 } else { 0 };
        parts.push(match rng.u8(..20) {
            0..6 if least < RULES => Part::Rule(rng.usize(least..RULES)),
            6..11 if depth < 2 => {
                let branches = (0..rng.usize(1..3)).map(|_| sequence(rng, rule, depth + 1));
                Part::Group(branches.collect(), pick(rng, &["", "?", "*", "+", "??", "*?", "+?"]))
            }
            11 => Part::Set(pick(rng, &[".", "~T0", "~(T1 | 'a')"])),
            _ => token(rng),
        });
    }
    if rng.u8(..12) == 0 {
        let code = pick(rng, &["{true}?", "{false}?", "{}"]);
        parts.insert(rng.usize(..=parts.len()), Part::Code(code));
    }
    parts
}

fn alternatives(rng: &mut Rng, rule: usize) -> Vec<Vec<Part>> {
    let mut all: Vec<_> = (0..rng.usize(1..4)).map(|_| sequence(rng, rule, 0)).collect();
    for _ in 0..pick(rng, &[0, 0, 1, 2, 3]) {
        let own = || Part::Rule(rule);
        let operator = match rng.u8(..7) {
            0 => vec![own(), token(rng)],
            1 => vec![token(rng), own()],
            2 => vec![Part::Code("<assoc=right>"), own(), token(rng), own()],
            3 => vec![own(), token(rng), own(), token(rng), own()],
            4 => vec![own(), own()],
            _ => vec![own(), token(rng), own()],
        };
        all.insert(rng.usize(..=all.len()), operator);
    }
    all
}

fn written(branches: &[Vec<Part>]) -> String {
    let part = |part: &Part| match part {
        Part::Token(index) => format!("T{index}"),
        Part::Literal(text) => format!("'{text}'"),
        Part::Rule(index) => format!("r{index}"),
        Part::Set(text) | Part::Code(text) => (*text).to_owned(),
        Part::Group(branches, mark) => format!("({}){mark}", written(branches)),
    };
    let sequence = |parts: &Vec<Part>| Vec::from_iter(parts.iter().map(part)).join(" ");
    Vec::from_iter(branches.iter().map(sequence)).join(" | ")
}

impl Case {
    fn new(rng: &mut Rng) -> Self {
        let patterns = rng.choose_multiple(0..PATTERNS.len(), TOKENS);
        Case { patterns, rules: (0..RULES).map(|rule| alternatives(rng, rule)).collect() }
    }

    fn grammar(&self) -> String {
        let rules =
            self.rules.iter().enumerate().map(|(n, it)| format!("r{n} : {} ;", written(it)));
        let tokens = self.patterns.iter().enumerate();
        let tokens = tokens.map(|(n, &it)| format!("T{n} : {} ;", PATTERNS[it].0));
        let all = Vec::from_iter(rules.chain(tokens)).join(" ");
        format!("grammar G; s : r0 EOF ; {all} WS : ' ' -> skip ;")
    }

    /// Appends the words of one of `branches`. It breaks off where the text grows long.
    fn derive(&self, branches: &[Vec<Part>], rng: &mut Rng, depth: usize, words: &mut Vec<&str>) {
        for part in &branches[rng.usize(..branches.len())] {
            match part {
                _ if words.len() > LONGEST || depth > LONGEST => return,
                Part::Token(index) => words.push(pick(rng, PATTERNS[self.patterns[*index]].1)),
                Part::Literal(text) => words.push(text),
                Part::Set(_) => words.push(pick(rng, &["a", "b", "c", "+"])),
                Part::Rule(index) => self.derive(&self.rules[*index], rng, depth + 1, words),
                Part::Code(_) => {}
                Part::Group(branches, mark) => {
                    let counts = match mark.chars().next() {
                        None => 1..2,
                        Some('?') => 0..2,
                        Some('*') => 0..3,
                        Some(_) => 1..3,
                    };
                    (0..rng.usize(counts))
                        .for_each(|_| self.derive(branches, rng, depth + 1, words));
                }
            }
        }
    }

    fn input(&self, rng: &mut Rng) -> String {
        let mut words = Vec::new();
        self.derive(&self.rules[0], rng, 0, &mut words);
        match rng.u8(..8) {
            0 if !words.is_empty() => _ = words.remove(rng.usize(..words.len())),
            1 => words.insert(rng.usize(..=words.len()), pick(rng, &["a", "b", "c", "+", "<"])),
            _ => {}
        }
        words.join(pick(rng, &[" ", " ", " ", ""]))
    }
}

/// A line of answers for each of `cases`.
fn ask_antlr(cases: &[Vec<String>]) -> String {
    let mut questions = tempfile::tempfile().expect("a scratch file");
    for fields in cases {
        writeln!(questions, "{}", fields.join("\t")).expect("room for the questions");
    }
    questions.rewind().expect("a file");
    let jar = std::env::var_os("ANTLR_JAR").expect("ANTLR_JAR names ANTLR's complete jar");
    let oracle = concat!(env!("CARGO_MANIFEST_DIR"), "/tools/AntlrOracle.java");
    let mut java = Command::new("java");
    let output = java.arg("-cp").arg(jar).arg(oracle).stdin(questions).output().expect("java");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).expect("text")
}

#[test]
fn random_grammars_give_antlrs_answers() {
    let config = config(GRAMMARS);
    let RngSeed::Fixed(seed) = config.rng_seed else { panic!("the seed is fixed") };
    let rng = &mut Rng::with_seed(seed);
    let fields = |_| {
        let case = Case::new(rng);
        std::iter::once(case.grammar()).chain((0..INPUTS).map(|_| case.input(rng))).collect()
    };
    let cases: Vec<Vec<String>> = (0..config.cases).map(fields).collect();
    let answers = ask_antlr(&cases);
    assert_eq!(answers.lines().count(), cases.len());

    let (mut differences, mut accepted, mut rejected) = (Vec::new(), 0, 0);
    for (fields, answers) in cases.iter().zip(answers.lines()) {
        let text = &fields[0];
        let grammar = Grammar::read(Source::new("G.g4", text));
        let says = |it: &Grammar| it.warnings().iter().any(|it| it.code() == Code::ToolDiffers);
        let is_refused = grammar.as_ref().map_or(true, says);
        if is_refused != (answers == "refused") {
            differences.push(format!("{text}\n  refused here: {is_refused}"));
        }
        let Some(grammar) = grammar.ok().filter(|_| !is_refused && answers != "refused") else {
            continue;
        };
        let (parser, mut own) = (Parser::new(&grammar).expect("a small grammar"), Vec::new());
        for (input, wanted) in
            fields[1..].iter().zip(answers.split('\t')).filter(|it| it.1 != "unknown")
        {
            let outcomes = [parser.parse(input), parser.parse_within(input, 0, 0)];
            let [error, error_alone] =
                outcomes.each_ref().map(|it| it.as_ref().err().map(Error::to_string));
            if error != error_alone {
                own.push(format!(
                    "{text}\n  {input:?}\n  {error:?}\n  with no forest {error_alone:?}"
                ));
            }
            let [found, alone] = outcomes.map(|it| match it {
                Ok(forest) => forest.tree().to_string(),
                Err(Error::Syntax(_)) => "rejected".to_owned(),
                Err(other) => other.to_string(),
            });
            let found = if found == wanted { alone } else { found };
            *(if wanted == "rejected" { &mut rejected } else { &mut accepted }) += 1;
            if found != wanted {
                own.push(format!("{text}\n  {input:?}\n  ANTLR {wanted}\n  here  {found}"));
            }
        }
        differences.extend(own.into_iter().min_by_key(String::len));
    }
    println!("{accepted} accepted, {rejected} rejected, {} grammars differ", differences.len());
    differences.sort_by_key(String::len);
    assert!(differences.is_empty(), "{}", differences.join("\n"));
    assert!(accepted.min(rejected) > cases.len() * INPUTS / 10, "too few inputs were compared");
}
