//! The flex reader against known answers, and against flex itself on random lexers.
#![cfg(feature = "reference")]

use std::fmt::Write;
use std::path::Path;
use std::process::Command;

use glrdbg_engine::{Grammar, Lexer, Source};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use serde_json::{Value, json};

fn lexer(text: &str) -> Lexer {
    let grammar =
        Grammar::read(Source::new("case.l", text)).unwrap_or_else(|e| panic!("{e}\n{text}"));
    assert_eq!(grammar.warnings(), [], "{text}");
    Lexer::new(&grammar).expect("a small lexer")
}

#[test]
fn every_known_case_is_right() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/cases/flex.jsonl");
    let cases = std::fs::read_to_string(path).expect("the known answers");
    assert!(!cases.is_empty());
    for line in cases.lines() {
        let case: Value = serde_json::from_str(line).expect("JSON");
        let lexer = lexer(case["lexer"].as_str().expect("a lexer"));
        for input in case["inputs"].as_array().expect("inputs") {
            let tokens =
                lexer.tokens(input["text"].as_str().expect("a text")).expect("a short text");
            let found: Value =
                tokens.map(|t| t.map(|t| json!([t.kind(), t.text()])).expect("a token")).collect();
            assert_eq!(found, input["tokens"], "{}: {}", case["kind"], input["text"]);
        }
    }
}

const LEXERS: usize = 40;
const INPUTS: usize = 25;

fn one_of(choices: &[&str]) -> impl Strategy<Value = String> + Clone + use<> {
    prop::sample::select(choices.iter().map(|&choice| choice.to_owned()).collect::<Vec<_>>())
}

/// A pattern that takes at least one character, with any anchor and trailing context of fixed length.
fn pattern() -> impl Strategy<Value = String> {
    let atom = one_of(&[
        "a",
        "b",
        "B",
        "-",
        "\\n",
        "\\x61",
        "\"ab\"",
        "\" \"",
        ".",
        "[ab]",
        "[^a]",
        "[]a-]",
        "[[:upper:]]",
        "[[:^alpha:]]",
        "[a-c]{-}[b]",
        "(?i:b)",
        "(?-i:b)",
        "(?s:.)",
        "{D}",
        "{E}",
    ]);
    let rest = atom.clone().prop_recursive(3, 8, 2, |inner| {
        prop_oneof![
            (inner.clone(), inner.clone()).prop_map(|(a, b)| a + &b),
            (inner.clone(), inner.clone()).prop_map(|(a, b)| format!("({a}|{b})")),
            (inner, one_of(&["*", "+", "?", "{2}", "{1,2}"])).prop_map(|(a, repeat)| a + &repeat),
        ]
    });
    let after = one_of(&["", "", "", "", "", "$", "/a", "/[^a]b", "|c"]);
    (one_of(&["", "", "", "", "^"]), atom, prop::option::of(rest), after).prop_map(
        |(before, first, rest, after)| before + &first + &rest.unwrap_or_default() + &after,
    )
}

fn random_lexer() -> impl Strategy<Value = String> {
    let conditions = one_of(&["", "", "", "<S>", "<X>", "<*>", "<INITIAL,X>"]);
    let change = one_of(&[
        "",
        "",
        "",
        "BEGIN(S);",
        "BEGIN X;",
        "BEGIN 0;",
        "yy_push_state(X);",
        "yyless(1);",
    ]);
    let end = one_of(&[
        "return T1;",
        "return T2;",
        "return T3;",
        "return yytext[0] == 'a' ? T1 : T4;",
        ";",
    ]);
    let rule = (conditions, pattern(), change, end)
        .prop_map(|(c, p, change, end)| format!("{c}{p} {{ {change} {end} }}\n"));
    (one_of(&["caseless", "caseful"]), prop::collection::vec(rule, 2..9)).prop_map(
        |(case, rules)| {
            let head = "%s S\n%x X\nD a|bc\nE {D}-?\n%%\n";
            format!("%option noyywrap stack {case}\n{head}{}<*>.|\\n return T5;\n", rules.concat())
        },
    )
}

/// Prints a line for each argument: the number, length and first byte of each token.
const DRIVER: &str = r#"%%
int main(int count, char **texts) {
    for (int i = 1; i < count; i++) {
        yy_scan_string(texts[i]);
        BEGIN(0);
        for (int kind; (kind = yylex());) printf("T%d:%d:%d ", kind, (int) yyleng, yytext[0]);
        puts("");
    }
}
"#;

fn run(folder: &Path, program: &str, args: &[impl AsRef<std::ffi::OsStr>]) -> String {
    let output = Command::new(program).args(args).current_dir(folder).output().expect(program);
    assert!(output.status.success(), "{program}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).expect("text")
}

#[test]
fn random_lexers_give_the_tokens_that_flex_gives() {
    let folder = tempfile::tempdir().expect("a folder");
    let mut runner = TestRunner::deterministic();
    let cases = (random_lexer(), prop::collection::vec("[aaabbcAB \n-]{1,14}", INPUTS));
    for _ in 0..LEXERS {
        let (text, inputs) = cases.new_tree(&mut runner).expect("a case").current();
        let file = format!(" enum {{ T1 = 1, T2, T3, T4, T5 }};\n{text}{DRIVER}");
        std::fs::write(folder.path().join("case.l"), &file).expect("a file");
        run(folder.path(), "flex", &["-w", "case.l"]);
        run(folder.path(), "cc", &["-w", "-o", "case", "lex.yy.c"]);
        let answers = run(folder.path(), &folder.path().join("case").to_string_lossy(), &inputs);
        assert_eq!(answers.lines().count(), INPUTS);
        let lexer = lexer(&file);
        for (input, answer) in inputs.iter().zip(answers.lines()) {
            let mut found = String::new();
            for token in
                lexer.tokens(input).expect("a short text").map(|token| token.expect("a token"))
            {
                let text = token.text().as_bytes();
                write!(found, "{}:{}:{} ", token.kind(), text.len(), text[0]).expect("a string");
            }
            assert_eq!(found, answer, "{input:?} with\n{text}");
        }
    }
}
