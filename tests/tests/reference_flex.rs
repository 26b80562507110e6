//! The flex reader against known answers, and against flex itself on random lexers.
#![cfg(feature = "reference")]

use std::fmt::Write;
use std::path::Path;
use std::process::Command;

use glrdbg_engine::{Grammar, Lexer, Source};
use glrdbg_tests::random::config;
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

const LEXERS: u32 = 60;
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
        "[ -B]",
        "[A-a]",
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
        "",
        "",
        "BEGIN(S);",
        "BEGIN X;",
        "BEGIN 0;",
        "yy_push_state(X);",
        "yyless(1);",
        "yymore();",
        "yyless(0); BEGIN(X);",
        "if (YY_START == S) BEGIN(0); else BEGIN(S);",
        "home = YY_START; BEGIN(X);",
        "BEGIN(home);",
        "home = S;",
        "enter(S);",
        "LEAVE;",
        "yyless(yyleng - 1); BEGIN(S);",
        "unput(yytext[yyleng - 1]); BEGIN(X);",
        "REJECT;",
    ]);
    let end = one_of(&[
        "return T1;",
        "return T2;",
        "return T3;",
        "return T1;",
        ";",
        ";",
        "return yytext[0] == 'a' ? T1 : T4;",
        "if (!strcmp(yytext, \"a\") || strcmp(yytext, \"ab\") == 0) return T4; return T2;",
        "switch (home) { case S: return T3; default: return T4; }",
    ]);
    let rule =
        (conditions, pattern(), change, end).prop_map(|(conditions, pattern, change, end)| {
            // `unput` spoils `yytext`, which the driver prints.
            let end = if change.contains("unput") { ";" } else { &end };
            format!("{conditions}{pattern} {{ {change} {end} }}\n")
        });
    (one_of(&["caseless", "caseful"]), prop::collection::vec(rule, 2..9)).prop_map(|(case, rules)| {
        let code = "%{\nenum { T1 = 1, T2, T3, T4, T5 };\nint home;\nvoid enter(int);\n#define LEAVE BEGIN(INITIAL)\n%}\n";
        let head = "%s S\n%x X\nD a|bc\nE {D}-?\n%%\n";
        let last = "z { enter(home = 0); }\n<*>.|\\n return T5;\n%%\nvoid enter(int next) { BEGIN(next); }\n";
        format!("{code}%option noyywrap stack {case}\n{head}{}{last}", rules.concat())
    })
}

/// Prints the number and the bytes of each token of its argument.
const DRIVER: &str = r#"
int main(int count, char **texts) {
    yyin = fmemopen(texts[1], strlen(texts[1]), "r");
    for (int kind; (kind = yylex());) {
        printf("T%d", kind);
        for (int at = 0; at < yyleng; at++) printf(":%d", yytext[at]);
        printf(" ");
    }
}
"#;

/// An action that gives its match back may do so for ever.
const END_LOOPS: &str =
    "-DYY_USER_ACTION={ static int steps; if (++steps > 200) exit(puts(\"loop\") < 0); }";

fn run(folder: &Path, program: &str, args: &[impl AsRef<std::ffi::OsStr>]) -> String {
    let output = Command::new(program).args(args).current_dir(folder).output().expect(program);
    assert!(output.status.success(), "{program}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).expect("text")
}

#[test]
fn random_lexers_give_the_tokens_that_flex_gives_or_a_warning() {
    let folder = tempfile::tempdir().expect("a folder");
    let mut runner = TestRunner::new(config(LEXERS));
    let cases = (random_lexer(), prop::collection::vec("[aaabbcAB \n-]{1,14}", INPUTS));
    let (lexers, mut warned) = (runner.config().cases, 0);
    for _ in 0..lexers {
        let (text, inputs) = cases.new_tree(&mut runner).expect("a case").current();
        let grammar =
            Grammar::read(Source::new("case.l", &text)).unwrap_or_else(|e| panic!("{e}\n{text}"));
        if !grammar.warnings().is_empty() {
            assert!(grammar.warnings().iter().all(|it| it.place().is_some()), "{text}");
            warned += 1;
            continue;
        }
        std::fs::write(folder.path().join("case.l"), format!("{text}{DRIVER}")).expect("a file");
        run(folder.path(), "flex", &["-w", "case.l"]);
        run(folder.path(), "cc", &["-w", END_LOOPS, "-o", "case", "lex.yy.c"]);
        let lexer = Lexer::new(&grammar).expect("a small lexer");
        for input in &inputs {
            let answer =
                run(folder.path(), &folder.path().join("case").to_string_lossy(), &[input]);
            let mut found = String::new();
            for token in lexer.tokens(input).expect("a short text").map_while(Result::ok) {
                found += token.kind();
                token.text().bytes().for_each(|byte| _ = write!(found, ":{byte}"));
                found.push(' ');
            }
            assert!(
                found == answer || answer.contains("loop"),
                "{input:?} with\n{text}\n{found}\n{answer} (flex)"
            );
        }
    }
    assert!(2 * warned < lexers, "{warned} of {lexers} lexers were not compared");
}
