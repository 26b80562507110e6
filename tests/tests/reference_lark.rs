//! Verdicts and first trees against Lark itself, on random grammars and with both of its parsers.
#![cfg(feature = "reference")]

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use fastrand::Rng;
use glrdbg_engine::{Engine, Error, Notation, ParserOptions, ReadOptions, Source};
use glrdbg_tests::random::config;
use proptest::prelude::any;
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;
use serde_json::{Value, json};

const GRAMMARS: u32 = 150;
const INPUTS: usize = 25;
const LONGEST_INPUT: usize = 14;

/// Patterns that overlap, each with texts that it may take.
const PATTERNS: &[(&str, &[&str])] = &[
    (r#""a""#, &["a"]),
    (r#""a""#, &["a"]),
    (r#""b""#, &["b"]),
    (r#""c""#, &["c"]),
    (r#"",""#, &[","]),
    (r#"" ""#, &[" "]),
    (r#""ab""#, &["ab"]),
    (r#""aa""#, &["aa"]),
    (r#""ba""#, &["ba"]),
    (r#""ab"i"#, &["ab", "AB", "Ab"]),
    ("/a+/", &["a", "aa"]),
    ("/a./", &["ab", "a "]),
    ("/.b/", &["ab", "bb"]),
    ("/[ab]/", &["a", "b"]),
    ("/[ab]+/", &["a", "ab", "ba"]),
    ("/[AB]+/", &["A", "AB"]),
    ("/[ab]+/i", &["Ab", "b"]),
    ("/[a ]+/", &["a", " a", " "]),
    ("/b+a?/", &["b", "bba"]),
    ("/a|ab/", &["a"]),
    ("/a*b/", &["b", "aab"]),
    ("/[a-c]c/", &["ac", "cc"]),
    ("/a(?!b)/", &["a"]),
    ("/b(|a)*/", &["b"]),
    ("/c(a?|b)+/", &["c", "ca"]),
];
const COMPOSED: &[(&str, &[&str])] = &[
    (r#""a" | "ab""#, &["a", "ab"]),
    (r#""a"+ "b"?"#, &["a", "aab"]),
    (r#""a".."c""#, &["b", "c"]),
];
const IGNORED: &[&str] =
    &["", "", "\" \"", "\" \"", "/ +/", "/[ c]+/", "\" \"\n%ignore /c ?/", "B"];

enum Part {
    Token(String, &'static [&'static str]),
    Rule(usize),
    Sequence(Vec<Part>),
    Group(Vec<Part>),
    /// A use of the template, whose body is `item ("," item)*`.
    List(Box<Part>),
    /// Its text before and after, and the least and the most rounds of a sample.
    Repeat(Box<Part>, [&'static str; 2], [usize; 2]),
}

struct Maker {
    rng: Rng,
    names: Vec<&'static str>,
    tokens: Vec<(&'static str, &'static [&'static str])>,
    rules: Vec<Vec<Part>>,
    has_blocks: bool,
}

impl Maker {
    fn pick<T: Copy>(&mut self, all: &[T]) -> T {
        all[self.rng.usize(..all.len())]
    }

    fn token(&mut self) -> Part {
        let (text, samples) = match self.rng.u8(..4) {
            0 => self.pick(PATTERNS),
            _ => self.pick(&self.tokens.clone()),
        };
        Part::Token(text.to_owned(), samples)
    }

    fn regex(&mut self, depth: usize) -> String {
        let repeats = ["", "", "", "*", "*", "+", "?", "*?", "+?", "??", "{,2}", "{1,2}"];
        match self.rng.u8(..if depth == 0 { 1 } else { 6 }) {
            0 => self
                .pick(&["a", "a", "b", "b", "[ab]", ".", "", "", "a*", "b?", "(?!a)", "\\b"])
                .to_owned(),
            1 => self.regex(depth - 1) + &self.regex(depth - 1),
            2 => format!("(?>{})", self.regex(depth - 1)),
            3 => format!("({}){}", self.regex(depth - 1), self.pick(&repeats)),
            _ => format!(
                "({}|{}){}",
                self.regex(depth - 1),
                self.regex(depth - 1),
                self.pick(&repeats)
            ),
        }
    }

    fn sequence(&mut self, depth: usize) -> Part {
        let length = self.pick(&[0, 1, 1, 1, 1, 2, 2, 2, 2, 2, 3, 3]).max(depth.min(1));
        Part::Sequence((0..length).map(|_| self.part(depth)).collect())
    }

    fn part(&mut self, depth: usize) -> Part {
        let word = |text: &str, samples| Part::Token(text.to_owned(), samples);
        let atom = match self.rng.u8(..12) {
            0 if depth < 2 => {
                Part::Group((0..self.rng.u8(1..3)).map(|_| self.sequence(depth + 1)).collect())
            }
            1..=4 => Part::Rule(
                self.rng.usize(..self.names.len()).max(self.rng.usize(..self.names.len())),
            ),
            5 if self.has_blocks => word("_NL", &["\n", "\n\n"]),
            6 if self.has_blocks => {
                let inner = Part::Rule(self.rng.usize(..self.names.len()));
                return Part::Sequence(match self.rng.bool() {
                    true => vec![
                        word("_NL _INDENT", &["\n ", "\n  "]),
                        inner,
                        word("_NL? _DEDENT", &["\n"]),
                    ],
                    false => vec![word("\"(\"", &["(", "(\n "]), inner, word("\")\"", &[")"])],
                });
            }
            7 if self.rng.u8(..4) == 0 => Part::List(self.token().into()),
            _ => self.token(),
        };
        let (marks, rounds) = match self.rng.u8(..20) {
            0 | 1 => (["", "+"], [1, 3]),
            2 | 3 => (["", "*"], [0, 2]),
            4 => (["", "?"], [0, 1]),
            5 => (["[", "]"], [0, 1]),
            6 if depth == 0 => (["", self.pick(&["~1..2", "~0..2", "~2", "~1..53"])], [1, 2]),
            _ => return atom,
        };
        Part::Repeat(atom.into(), marks, rounds)
    }

    fn write(&self, part: &Part) -> String {
        let join =
            |parts: &[Part], by| parts.iter().map(|it| self.write(it)).collect::<Vec<_>>().join(by);
        match part {
            Part::Token(text, _) => text.clone(),
            Part::Rule(index) => self.names[*index].to_owned(),
            Part::List(item) => format!("list{{{}}}", self.write(item)),
            Part::Sequence(parts) => join(parts, " "),
            Part::Group(parts) => format!("({})", join(parts, " | ")),
            Part::Repeat(part, [before, after], _) => {
                format!("{before}{}{after}", self.write(part))
            }
        }
    }

    fn grammar(&mut self) -> String {
        let mut text = String::new();
        for name in ["A", "B", "_C", "D"].into_iter().take(self.rng.usize(2..5)) {
            let all = self.pick(&[PATTERNS, PATTERNS, PATTERNS, PATTERNS, COMPOSED]);
            let ((pattern, samples), priority) =
                (self.pick(all), self.pick(&["", "", "", "", "", "", ".2"]));
            let pattern = match self.rng.u8(..6) {
                0 => format!("/{}{}/", self.pick(&["a", "b", "[ab]"]), self.regex(3)),
                _ => pattern.to_owned(),
            };
            text += &format!("{name}{priority}: {pattern}\n");
            self.tokens.push((name, samples));
        }
        for name in self.names.clone() {
            let mut branches: Vec<Part> = (0..self.rng.u8(..3)).map(|_| self.sequence(0)).collect();
            let at = self.rng.usize(..=branches.len());
            if name == "start" || branches.is_empty() || self.rng.u8(..8) > 0 {
                branches.insert(at, self.token());
            }
            let is_inline = name.starts_with('_');
            let mut written = Vec::new();
            for (branch, alias) in branches.iter().zip(["p", "q", "r"]) {
                let has_alias = !is_inline && self.rng.u8(..6) == 0;
                written.push(
                    self.write(branch)
                        + &if has_alias { format!(" -> {alias}") } else { String::new() },
                );
            }
            let mark = self.pick(if is_inline { &["", "", "!"] } else { &["", "", "", "?", "!"] });
            let priority = self.pick(&["", "", "", "", "", ".2", ".1", ".-1"]);
            text += &format!("{mark}{name}{priority}: {}\n", written.join(" | "));
            self.rules.push(branches);
        }
        text += self.pick(&["", "", "?", "!"]);
        text += "list{item}: item (\",\" item)*\n";
        if self.has_blocks {
            text += "%declare _INDENT _DEDENT\n_NL: /(\\n *)+/\n";
        }
        match self.pick(IGNORED) {
            "" => text,
            ignored => text + &format!("%ignore {ignored}\n"),
        }
    }

    /// Mostly a sentence of the rules, which the lexer may well cut in another way.
    fn input(&self, rng: &mut Rng, gaps: &[&str]) -> String {
        let comma = Part::Token(String::new(), &[","]);
        let (mut text, mut pending) = (String::new(), vec![&Part::Rule(0)]);
        for _ in 0..100 {
            let Some(part) = pending.pop().filter(|_| text.len() < LONGEST_INPUT) else { break };
            match part {
                Part::Token(_, samples) => text.extend(
                    [rng.choice(*samples), rng.choice(gaps)].into_iter().flatten().copied(),
                ),
                Part::Rule(index) => pending.extend(rng.choice(&self.rules[*index])),
                Part::List(item) if rng.bool() => pending.push(item),
                Part::List(item) => pending.extend([part, &comma, item]),
                Part::Group(parts) => pending.extend(rng.choice(parts)),
                Part::Sequence(parts) => pending.extend(parts.iter().rev()),
                Part::Repeat(part, _, [least, most]) => {
                    pending.extend(vec![&**part; rng.usize(least..=most)])
                }
            }
        }
        for _ in 0..rng.u8(..6).saturating_sub(3) {
            let at = rng.usize(..=text.len());
            let end = text.len().min(at + rng.usize(..2));
            text.replace_range(at..end, rng.choice(["", "a", "b", "c", " "]).unwrap_or_default());
        }
        text
    }
}

fn random_case(seed: u64) -> Value {
    let mut rng = Rng::with_seed(seed);
    let mut names = vec!["start", "x", rng.choice(["y", "_y"]).unwrap_or_default(), "_z"];
    names.truncate(rng.usize(1..=4));
    let has_blocks = rng.u8(..8) == 0;
    let mut maker =
        Maker { rng: rng.fork(), names, tokens: Vec::new(), rules: Vec::new(), has_blocks };
    let grammar = maker.grammar();
    let gaps = if grammar.contains("%ignore") { &["", "", " "][..] } else { &[] };
    let mut inputs = Vec::new();
    for text in (0..4 * INPUTS).map(|_| maker.input(&mut rng, gaps)) {
        if inputs.len() < INPUTS && !inputs.contains(&text) {
            inputs.push(text);
        }
    }
    json!({ "grammar": grammar, "parser": rng.choice(["earley", "lalr"]), "inputs": inputs })
}

struct Lark(Child, BufReader<ChildStdout>);

impl Lark {
    fn start(hash_seed: u32) -> Self {
        let mut child = Command::new("python3")
            .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tools/lark_answers.py"))
            .env("PYTHONHASHSEED", hash_seed.to_string())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .expect("python3");
        let output = BufReader::new(child.stdout.take().expect("a pipe"));
        Lark(child, output)
    }

    fn answers(&mut self, case: &Value) -> Option<Vec<Value>> {
        let (mut line, needed) = (String::new(), "an answer of Lark (pip install lark)");
        writeln!(self.0.stdin.as_ref().expect("a pipe"), "{case}").expect(needed);
        self.1.read_line(&mut line).expect(needed);
        serde_json::from_str(&line).expect(needed)
    }
}

impl Drop for Lark {
    fn drop(&mut self) {
        // That closes its input first.
        _ = self.0.wait();
    }
}

fn own_answers(case: &Value, engine: Engine) -> Result<Vec<Value>, Error> {
    let notation = if case["parser"] == "lalr" { Notation::LarkLalr } else { Notation::LarkEarley };
    let source = Source::new("case.lark", case["grammar"].as_str().expect("a grammar"));
    let parser = ParserOptions::new()
        .engine(engine)
        .build(&ReadOptions::new().notation(notation).read(source)?)?;
    let answer = |text: &Value| match parser.parse(text.as_str().expect("a text")) {
        Ok(forest) => Ok(forest.tree().to_string().into()),
        Err(Error::Syntax(_)) => Ok(false.into()),
        Err(other) => Err(other),
    };
    case["inputs"].as_array().expect("inputs").iter().map(answer).collect()
}

#[test]
fn random_grammars_get_the_verdict_and_the_tree_that_lark_gives() {
    let (mut runner, mut lark) = (TestRunner::new(config(GRAMMARS)), Lark::start(0));
    let (mut compared, mut accepted, mut grammars, mut differences) = (0, 0, 0, 0);
    // Lark's LALR table can depend on the order of its sets, and then any of its answers is right.
    let mut others = Vec::new();
    let engines = [Engine::Auto, Engine::Glr, Engine::Auto, Engine::Earley, Engine::Cyk];
    for engine in engines.into_iter().cycle().take(runner.config().cases as usize) {
        let (case, theirs) = loop {
            let case = random_case(any::<u64>().new_tree(&mut runner).expect("a seed").current());
            if let Some(theirs) = lark.answers(&case) {
                break (case, theirs);
            }
        };
        let grammar = case["grammar"].as_str().expect("a grammar");
        let ours = own_answers(&case, engine).unwrap_or_else(|error| panic!("{error}\n{case}"));
        grammars += 1;
        compared += theirs.iter().filter(|it| !it.is_null()).count();
        accepted += theirs.iter().filter(|it| it.is_string()).count();
        let mut wrong: Vec<usize> =
            (0..ours.len()).filter(|&at| !theirs[at].is_null() && theirs[at] != ours[at]).collect();
        if !wrong.is_empty() && others.is_empty() {
            others.extend((1..=6).map(Lark::start));
        }
        for other in &mut others {
            if !wrong.is_empty()
                && let Some(answers) = other.answers(&case)
            {
                wrong.retain(|&at| answers[at] != ours[at]);
            }
        }
        differences += wrong.len();
        if let Some(at) = wrong.into_iter().min_by_key(|&at| case["inputs"][at].to_string().len()) {
            let (parser, input) = (&case["parser"], &case["inputs"][at]);
            println!(
                "{grammar}{parser}, on {engine}: {input}\n{} (Lark)\n{}\n",
                theirs[at], ours[at]
            );
        }
    }
    println!(
        "{grammars} grammars, {compared} inputs, {accepted} accepted, {differences} differences"
    );
    assert_eq!(differences, 0);
    assert!(
        compared / 5 < accepted && accepted < compared * 9 / 10,
        "too few valid or invalid inputs"
    );
}
