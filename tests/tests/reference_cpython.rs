//! The bundled `python` against CPython 3.11's `ast.parse`, on generated programs and their mutations.
#![cfg(feature = "reference")]

use std::collections::HashSet;
use std::io::{BufWriter, Seek, Write};
use std::process::Command;

use fastrand::Rng;
use glrdbg_engine::explain::ExplainOptions;
use glrdbg_engine::{Error, Grammar, Parser, Visit};
use glrdbg_tests::random::config;
use proptest::prelude::Rng as _;
use proptest::test_runner::TestRunner;
use regex::Regex;
use serde_json::{Value, json};

const INPUTS: u32 = 12_000;
/// Near relatives are what may wrongly share a tree.
const MUTANTS_A_PROGRAM: usize = 5;
const JUDGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tools/cpython.py");
const SAMPLES: &str = include_str!("../tools/cpython-samples.txt");

const WORDS: &str = "a _ match case type None if else for in is not and or as from lambda await async \
    yield del except with def pass 1 0 2j 1.5 0x1 \"s\" b'b' f'{a}' rf\"{a:{b}}\" , , , ( ) [ ] { } : ; \
    . ... = := * * ** / + - | ~ < != -> @ +=";
const CHARACTERS: &str = "\"\"''{{}}\\\\()[]:!=,.#*_ \t\n\n\r\x0c\x00019abefjorsuxNé€$";
const IN_LITERALS: [&str; 30] = [
    "{",
    "{",
    "{",
    "}",
    "}",
    "}",
    "{a}",
    "{a",
    "a",
    "a",
    ":",
    ":",
    "!r",
    "=",
    " ",
    "\"",
    "'",
    "\\",
    "\n",
    "(",
    ")",
    "#",
    ",",
    "\\x41",
    "\\N{DASH}",
    "é",
    "'b'",
    "\"b\"",
    "f'{a}'",
    "b''",
];

struct Inputs {
    rng: Rng,
    /// Cuts any text into words, numbers, operators and blanks, inside literals too.
    pieces: Regex,
    words: Vec<&'static str>,
}

impl Inputs {
    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    fn literal(&mut self) -> String {
        let prefix = self.pick(&["f", "f", "f", "f", "rf", "", "r", "b", "Rb", "u"]);
        let quote = self.pick(&["\"", "'", "\"\"\"", "'''"]);
        let body: String = (0..self.rng.usize(..7)).map(|_| self.pick(&IN_LITERALS)).collect();
        format!("{prefix}{quote}{body}{quote}")
    }

    fn mutate(&mut self, text: &str) -> String {
        let by_characters = self.rng.usize(..4) == 0;
        let mut parts: Vec<String> = match by_characters {
            true => text.chars().map(String::from).collect(),
            false => self.pieces.find_iter(text).map(|it| it.as_str().to_owned()).collect(),
        };
        parts.push(String::new());
        let new = match by_characters {
            true => self.pick(&Vec::from_iter(CHARACTERS.chars())).to_string(),
            false if self.rng.usize(..12) == 0 => self.literal(),
            false => self.words[self.rng.usize(..self.words.len())].to_owned() + " ",
        };
        let at = self.rng.usize(..parts.len());
        let end = (at + self.rng.usize(..5)).min(parts.len() - 1);
        match self.rng.usize(..10) {
            0 | 1 => parts[at].clear(),
            2 => _ = parts.drain(at..=end),
            3 | 4 => parts[at] = new,
            5 | 6 => parts.insert(at, new),
            7 => parts.swap(at, end),
            // Trees hide brackets and commas.
            _ => {
                let around = [("(", ")"), ("[", "]"), ("(", ",)"), ("", ","), ("(", "\n)")];
                let (open, close) = self.pick(&around);
                let end = self.pick(&[at, end]);
                parts[at].insert_str(0, open);
                parts[end].push_str(close);
            }
        }
        parts.concat()
    }
}

fn inputs(grammar: &Grammar) -> Vec<String> {
    let mut runner = TestRunner::new(config(INPUTS));
    let (wanted, seed) = (runner.config().cases as usize, runner.rng().next_u64());
    let mut inputs = Inputs {
        rng: Rng::with_seed(seed),
        pieces: Regex::new(r"(?s)(\w+|\*\*|\.\.\.|->|[-+*:<>=!]=|.) *").expect("a pattern"),
        words: WORDS.split_whitespace().collect(),
    };
    let generator = ExplainOptions::new().generator(grammar).expect("a table");
    let coverage = generator.covering().expect("sentences");
    let mut random = generator.random(seed, 16);
    let example = glrdbg_grammars::find("python").expect("a bundled grammar");
    let files = example.inputs.iter().map(|input| input.text);
    let samples: Vec<&str> = SAMPLES.split("\n\n").chain(files).collect();

    let (mut all, mut seen) = (Vec::new(), HashSet::new());
    while all.len() < wanted {
        let program = match inputs.rng.usize(..8) {
            0 => random.next().expect("a sentence").expect("no limit"),
            1 | 2 => inputs.rng.choice(coverage.sentences()).expect("a sentence").clone(),
            3 => inputs.literal(),
            _ => inputs.pick(&samples).to_owned() + inputs.pick(&["", "\n"]),
        };
        let mut family = vec![program];
        for _ in 0..MUTANTS_A_PROGRAM {
            let parent = inputs.pick(&[0, 0, family.len() - 1]);
            family.push(inputs.mutate(&family[parent]));
        }
        all.extend(family.into_iter().filter(|text| seen.insert(text.clone())));
    }
    all.truncate(wanted);
    all
}

/// The text, and if it is accepted, its tree and the name and span of each node.
fn answer(parser: &Parser, text: &str) -> Value {
    let forest = match parser.parse(text) {
        Err(Error::Syntax(_)) => return json!({ "text": text }),
        other => other.unwrap_or_else(|error| panic!("{text:?}: {error}")),
    };
    assert!(!forest.is_ambiguous(), "{text:?} has several trees");
    let (mut tree, mut nodes) = (forest.tree().to_string(), Vec::new());
    for visit in forest.tree().walk() {
        let Visit::Enter(node, rule) = visit else { continue };
        let name = rule.label().unwrap_or(node.name());
        nodes.push(json!([name, node.range().start, node.range().end]));
        // A field with `=` prints its own text, so its blanks are part of the program.
        if matches!(name, "interpolation" | "format_field") && node.text().contains('=') {
            tree += node.text();
        }
    }
    json!({ "text": text, "tree": tree, "nodes": nodes })
}

#[test]
fn programs_get_the_verdict_and_the_tree_that_cpython_gives() {
    let example = glrdbg_grammars::find("python").expect("a bundled grammar");
    let grammar: Grammar = example.grammar.text.parse().expect("a grammar");
    let parser = Parser::new(&grammar).expect("a parser");
    let inputs = inputs(&grammar);
    let mut answers = BufWriter::new(tempfile::tempfile().expect("a file"));
    for text in &inputs {
        writeln!(answers, "{}", answer(&parser, text)).expect("room");
    }
    let mut answers = answers.into_inner().expect("room");
    answers.rewind().expect("a file");

    let output = Command::new("python3").arg(JUDGE).stdin(answers).output().expect("python3");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let report: Value = serde_json::from_slice(&output.stdout).expect("JSON");
    println!("{}", report["tally"]);
    let differences = report["differences"].as_array().expect("a list");
    let shown: Vec<_> = differences.iter().filter_map(Value::as_str).take(40).collect();
    assert!(shown.is_empty(), "{} differences:\n{}", differences.len(), shown.join("\n"));
    for verdict in ["valid", "invalid"] {
        let count = report["tally"][verdict].as_u64().unwrap_or(0) as usize;
        assert!(count >= inputs.len() / 10, "only {count} inputs are {verdict}");
    }
}
