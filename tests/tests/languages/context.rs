//! Tokens that depend on what the parser expects.

use glrdbg_tests::compare::{Outcome, assert_agrees};
use glrdbg_tests::random::{Case, cases, config};
use glrdbg_tests::{Answer, Bnf, Unrestricted, parse};
use proptest::prelude::*;

use crate::support::{
    agreed, all_parsers, assert_examples_parse, error, in_quotes, native, native_rules, trees,
};

/// Each terminal's text. They overlap, so that context has a choice.
const TEXTS: [(&str, &str); 3] = [("a", "x"), ("b", "xx"), ("c", "x")];

fn text_of(terminal: &str) -> &'static str {
    TEXTS.iter().find(|it| it.0 == terminal).unwrap().1
}

/// Whether some sentence starts with `tokens`.
fn is_viable(bnf: &Bnf, tokens: &[&str]) -> bool {
    let text = tokens.join(" ");
    match parse(bnf, &Unrestricted, &text) {
        Answer::Accepted(_) => true,
        Answer::Rejected { offset, expected } => offset == text.len() && !expected.is_empty(),
    }
}

/// The number of trees of some tokens, if they have any.
fn count(bnf: &Bnf, tokens: &[&str]) -> Option<String> {
    match parse(bnf, &Unrestricted, &tokens.join(" ")) {
        Answer::Accepted(trees) => Some(trees.count()),
        Answer::Rejected { .. } => None,
    }
}

fn count_of(outcome: Outcome) -> Option<String> {
    match outcome {
        Outcome::Accepted { count, .. } => Some(count),
        Outcome::Rejected { .. } => None,
    }
}

fn check_contextual(case: &Case) {
    let bnf = Bnf::read(&case.grammar);
    let tokens: String =
        TEXTS.iter().map(|(name, text)| format!("%token {name} /{text}/\n")).collect();
    let grammar = native(&format!(
        "%contextual\n{tokens}{}",
        native_rules(&case.grammar, str::to_owned, |_, _| String::new())
    ));
    let parsers = all_parsers(&grammar);
    for input in &case.inputs {
        let text: String = input.split_whitespace().map(text_of).collect();
        let (mut found, mut rest) = (Vec::new(), &text[..]);
        let fits = |found: &[&str], rest: &str, kind| {
            rest.starts_with(text_of(kind)) && is_viable(&bnf, &[found, &[kind]].concat())
        };
        while let Some(kind) = ["b", "a", "c"].into_iter().find(|kind| fits(&found, rest, kind)) {
            found.push(kind);
            rest = &rest[text_of(kind).len()..];
        }
        match (agreed(&parsers, &text), count(&bnf, &found).filter(|_| rest.is_empty())) {
            (Outcome::Rejected { offset, .. }, None) => assert_eq!(offset, text.len() - rest.len()),
            (outcome, count) => assert_eq!(count_of(outcome), count, "{text:?} as {found:?}"),
        }
    }
    assert_examples_parse(&grammar);
}

/// `a` is optional, and `b` is inserted.
fn check_optional_and_inserted(case: &Case) {
    let bnf = Bnf::read(&case.grammar);
    let rules = native_rules(&case.grammar, in_quotes, |_, _| String::new());
    let grammar = native(&format!(
        "%skip / /\n%token \"a\" \"b\" \"c\"\n%optional \"a\"\n%insert \"b\" %before \"c\" $end\n{rules}"
    ));
    let parsers = all_parsers(&grammar);
    for input in &case.inputs {
        let mut found = Vec::new();
        let fits = |found: &[&str], kind| is_viable(&bnf, &[found, &[kind]].concat());
        for kind in input.split_whitespace() {
            if kind == "c" && !fits(&found, "c") && fits(&found, "b") {
                found.push("b");
            }
            if kind != "a" || fits(&found, "a") {
                found.push(kind);
            }
        }
        if count(&bnf, &found).is_none() && fits(&found, "b") {
            found.push("b");
        }
        assert_eq!(
            count_of(agreed(&parsers, input)),
            count(&bnf, &found),
            "{input:?} as {found:?}"
        );
    }
    assert_examples_parse(&grammar);
}

/// With `b` soft, `a` stands for either, and no tree shows that a helper does it.
fn check_soft(case: &Case) {
    let rules = native_rules(&case.grammar, in_quotes, |_, _| String::new());
    let grammar =
        native(&format!("%skip / /\n%token \"a\" \"b\" \"c\"\n%soft \"a\" \"b\"\n{rules}"));
    let written_out = Bnf::read(&format!("{}Z -> a | b\n", case.grammar.replace(" a", " Z")));
    let parsers = all_parsers(&grammar);
    for input in &case.inputs {
        let outcome = agreed(&parsers, input);
        assert!(!format!("{outcome:?}").contains('~'), "{outcome:?}");
        assert_eq!(
            count_of(outcome),
            count(&written_out, &Vec::from_iter(input.split_whitespace()))
        );
    }
    // Where no `b` stands in the input, nothing changes.
    let bnf = Bnf::read(&case.grammar);
    for input in case.inputs.iter().filter(|input| !input.contains('b')) {
        let answer = parse(&bnf, &Unrestricted, input);
        if matches!(&answer, Answer::Accepted(trees) if trees.count() != "infinite") {
            assert_agrees(&parsers[0], input, &answer, "soft");
        }
    }
}

proptest! {
    #![proptest_config(config(30))]

    #[test]
    fn the_longest_candidate_wins(case in cases()) {
        check_contextual(&case);
    }

    #[test]
    fn tokens_are_dropped_and_inserted_by_what_can_come_next(case in cases()) {
        check_optional_and_inserted(&case);
    }

    #[test]
    fn a_soft_keyword_has_both_readings(case in cases()) {
        check_soft(&case);
    }
}

const GENERICS: &str = r#"
%skip / /
%token N /[a-z]/
%split ">>" ">" ">"
%left "<" ">"
%left ">>"
%left "+"
s : e | "type" t ;
t : N | N "<" t ">" ;
e : N | e ("<" | ">" | ">>" | "+") e ;
"#;

#[test]
fn a_split_token_is_whole_or_its_parts() {
    assert_eq!(
        trees(GENERICS, "type a<b<c>>"),
        [r#"(s "type" (t "a" "<" (t "b" "<" (t "c") ">") ">"))"#]
    );
    assert_eq!(
        trees(GENERICS, "a>b>>c+d"),
        [r#"(s (e (e "a") ">" (e (e "b") ">>" (e (e "c") "+" (e "d")))))"#]
    );
    assert!(error(GENERICS, "a > > b").contains("unexpected \">\""));
    assert!(error(GENERICS, "type a<b").ends_with(r#"expected one of "<" ">""#));
    assert!(error(GENERICS, "type a<b<c").ends_with(r#"expected one of "<" ">" ">>""#));
    assert_examples_parse(&native(GENERICS));
}

const BLOCKS: &str = r##"
%skip /[ \t]+/
%skip /#.*/
%layout NL IN OUT %brackets "(" ")"
%flat
%hide NL IN OUT
s : line* ;
line : "x" NL | "(" "x"* ")" NL | "do" NL IN line+ OUT ;
"##;

#[test]
fn blocks_follow_indentation_outside_brackets() {
    let text = "do\r\n\n      # aside\n  do\n  \t(x\nx)\nx";
    assert_eq!(
        trees(BLOCKS, text),
        [r#"(s (line "do" (line "do" (line "(" "x" "x" ")"))) (line "x"))"#]
    );
    assert_examples_parse(&native(BLOCKS));
}

#[test]
fn a_dedent_must_reach_an_open_block() {
    for text in ["do\n    x\n  x\n", "do\n\tx\n        x\n"] {
        let message = error(BLOCKS, text);
        assert!(message.contains("3:1") && message.contains("no enclosing block"), "{message}");
    }
    assert!(error(BLOCKS, " x").contains("unexpected IN"));
}
