//! Preferences keep just the best of the trees that the brute-force parser lists.

use std::cmp::Reverse;

use glrdbg_engine::explain::ExplainOptions;
use glrdbg_engine::{Parser, ParserOptions};
use glrdbg_tests::compare::{Outcome, assert_agrees};
use glrdbg_tests::random::{Case, cases, config};
use glrdbg_tests::{Answer, Bnf, Unrestricted, parse};
use proptest::prelude::*;

use crate::support::{
    agreed, all_parsers, assert_examples_parse, in_quotes, native, native_rules, trees,
};

/// More trees than this are not scored one by one.
const MOST_TREES: usize = 300;

/// Any function of a rule will do.
pub fn weight(head: &str, body: &[&str], salt: usize) -> i32 {
    let letters = head.bytes().chain(body.iter().flat_map(|symbol| symbol.bytes()));
    (letters.fold(salt, |hash, letter| (hash * 31 + usize::from(letter)) % 1009) % 4) as i32 - 1
}

/// Each node of an S-expression: its head, its children's symbols, and its tokens.
pub fn nodes(tree: &str) -> Vec<(&str, Vec<&str>, usize, usize)> {
    let (mut done, mut open, mut at) = (Vec::new(), Vec::<(&str, Vec<&str>, usize)>::new(), 0);
    for word in tree.split(' ') {
        let symbol = word.trim_matches(['(', ')', '"']);
        if let Some(parent) = open.last_mut() {
            parent.1.push(symbol);
        }
        if word.starts_with('(') {
            open.push((symbol, Vec::new(), at));
        } else {
            at += 1;
        }
        for _ in word.matches(')') {
            done.extend(open.pop().map(|(head, body, start)| (head, body, start, at)));
        }
    }
    done
}

fn check_scores(case: &Case, salt: Option<usize>, longest: &[&str]) {
    let weight = |head: &str, body: &[&str]| salt.map_or(0, |salt| weight(head, body, salt));
    let mut text = native_rules(&case.grammar, in_quotes, |head, body| {
        format!("%weight {}", weight(head, body))
    });
    for head in longest.iter().filter(|head| case.grammar.contains(&format!("{head} ->"))) {
        text += &format!("%longest {head}\n");
    }
    let (bnf, grammar) = (Bnf::read(&case.grammar), native(&format!("%skip / /\n{text}")));
    let (parsers, unchosen) =
        (all_parsers(&grammar), ParserOptions::new().all_readings(true).build(&grammar).unwrap());
    let score = |tree: &String| {
        let nodes = nodes(tree);
        let mut spans: Vec<_> = nodes
            .iter()
            .filter(|it| longest.contains(&it.0))
            .map(|it| (Reverse(it.2), it.3))
            .collect();
        spans.sort_by(|a, b| b.cmp(a));
        (nodes.iter().map(|it| weight(it.0, &it.1)).sum::<i32>(), spans)
    };
    for input in &case.inputs {
        let (answer, outcome) = (parse(&bnf, &Unrestricted, input), agreed(&parsers, input));
        assert_agrees(&unchosen, input, &answer, "all readings");
        let Answer::Accepted(all) = answer else { continue };
        let Outcome::Accepted { count, trees } = outcome else {
            panic!("a preference rejects {input:?}")
        };
        if all.count().parse().is_ok_and(|count: usize| count <= MOST_TREES) {
            let mut best = all.first(MOST_TREES);
            let highest = best.iter().map(score).max();
            best.retain(|tree| Some(score(tree)) == highest);
            assert_eq!(
                (count, &trees[..]),
                (best.len().to_string(), &best[..trees.len().min(best.len())]),
                "{input:?}"
            );
        }
    }
    assert_examples_parse(&grammar);
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn the_best_scores_stay(
        case in cases(),
        salt in proptest::option::of(0..100usize),
        longest in prop::sample::subsequence(vec!["S", "A", "B", "C"], 0..=2),
    ) {
        check_scores(&case, salt, &longest);
    }
}

const CALLS: &str = r#"
%skip / /
%token N /[a-z]/
%left "<" ">"
%left "+"
e : N | "(" e ")" | e ("<" | ">" | "+") e | callee "<" N ">" "(" e ")" %weight 1 -> call ;
callee : N ;
"#;

#[test]
fn a_weight_decides_from_deep_in_the_tree() {
    let call = r#"(e (call (callee "f") "<" "a" ">" "(" (e "b") ")") "+" (e "x"))"#;
    assert_eq!(trees(CALLS, "f<a>(b) + x"), [call]);
}

#[test]
fn what_was_removed_can_be_asked_for() {
    let parser = Parser::new(&native(CALLS)).unwrap();
    let forest = parser.parse("(f<a>(b))").unwrap();
    let removals = ExplainOptions::new().removals(&parser, &forest).unwrap();
    assert_eq!(
        (removals.len(), removals[0].declaration(), removals[0].sample().range()),
        (1, "%weight", 1..8)
    );
    let [kept, removed] = removals[0].contrast().unwrap().clone().map(|tree| tree.to_string());
    assert!(kept.starts_with("(call ") && removed.starts_with("(e (e "), "{kept} {removed}");
}

#[test]
fn one_alternative_goes_before_others() {
    let ranked = |marks: [&str; 3]| {
        format!(
            "s : a {} | b {} | c {} ;\na : \"x\" ; b : \"x\" ; c : \"x\" ;",
            marks[0], marks[1], marks[2]
        )
    };
    assert_eq!(trees(&ranked(["", "%prefer", ""]), "x"), [r#"(s (b "x"))"#]);
    assert_eq!(trees(&ranked(["", "%avoid", ""]), "x"), [r#"(s (a "x"))"#, r#"(s (c "x"))"#]);
}

#[test]
fn the_longest_items_of_a_repetition_win_from_the_left() {
    let grammar = "%longest w\n%flat\ns : w* ;\nw : \"a\" | \"a\" \"a\" ;";
    assert_eq!(trees(grammar, "aaaaa"), [r#"(s (w "a" "a") (w "a" "a") (w "a"))"#]);
}
