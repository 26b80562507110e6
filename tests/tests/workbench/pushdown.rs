//! Runs, conversions and grammars of pushdown automata agree with each other.

use std::collections::BTreeSet;

use glrdbg_engine::workbench::{Acceptance, Pushdown, PushdownQuery, Report, Workbench};
use glrdbg_engine::{Error, Limit, Limits, Source};
use glrdbg_tests::random;
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::{all_words, facts, plain, read_back, sentences};

const LONGEST: usize = 3;

/// Small automata, rich in ε-moves that loop and push.
fn automata() -> impl Strategy<Value = String> {
    let state = || select(vec!["p", "q", "r"]);
    let pushes = || select(vec!["ε", "ε", "ε", "Z", "A", "A Z", "A A", "Z A Z"]);
    let step =
        (state(), select(vec!["a", "b", "ε"]), select(vec!["Z", "A", "ε"]), state(), pushes())
            .prop_map(|(from, read, pop, to, push)| {
                format!("{from} {read} {pop} -> {to} {push}\n")
            });
    let accepted = select(vec!["by empty stack", "by empty stack", "q", "p r"]);
    (pushes(), accepted, prop::collection::vec(step, 3..10)).prop_map(|(stack, accepted, moves)| {
        format!("start p\nstack {stack}\naccept {accepted}\n{}", moves.concat())
    })
}

fn of_text(text: &str) -> Pushdown {
    Pushdown::Automaton(Source::new("test.pda", text))
}

fn ask(automaton: &Pushdown, fill: impl FnOnce(&mut PushdownQuery)) -> Report {
    let mut query = PushdownQuery::default();
    fill(&mut query);
    Workbench::default().pushdown(automaton, &query).expect("a report")
}

fn accepted(automaton: &Pushdown, letters: &str, longest: usize) -> BTreeSet<String> {
    let accepts = |word: &String| !ask(automaton, |query| query.word = Some(word.clone())).rejected;
    all_words(letters, longest).into_iter().filter(accepts).collect()
}

fn grammar_words(automaton: &Pushdown) -> BTreeSet<String> {
    sentences(&read_back(&ask(automaton, |query| query.to_grammar = true)), LONGEST)
}

proptest! {
    #![proptest_config(random::config(100))]

    #[test]
    fn conversions_and_the_grammar_keep_the_language(text in automata()) {
        let automaton = of_text(&text);
        let expected = accepted(&automaton, "ab", LONGEST);
        prop_assert_eq!(&grammar_words(&automaton), &expected);
        for way in [Acceptance::FinalState, Acceptance::EmptyStack] {
            let converted = ask(&automaton, |query| query.acceptance = Some(way));
            let converted = converted.file.expect("a file");
            prop_assert_eq!(converted.contains("by empty stack"), way == Acceptance::EmptyStack);
            prop_assert_eq!(&accepted(&of_text(&converted), "ab", LONGEST), &expected);
        }
    }

    #[test]
    fn each_move_of_a_run_applies_and_the_last_accepts(text in automata(), word in "[ab]{0,3}") {
        let report = ask(&of_text(&text), |query| query.word = Some(word));
        let rows = &report.sections[0].rows;
        let starts = |list: &str, symbol: &str| symbol == "ε" || list.starts_with(symbol);
        for row in &rows[..rows.len() - 1] {
            let step: Vec<&str> = row[3].split(' ').collect();
            prop_assert!(step[0] == row[0] && starts(&row[1], step[1]) && starts(&row[2], step[2]));
        }
        let (last, way) = (&rows[rows.len() - 1], text.lines().nth(2).expect("the accept line"));
        let may_end = match way.contains("empty") {
            true => last[2] == "ε",
            false => way.split(' ').any(|state| state == last[0]),
        };
        prop_assert_eq!(!report.rejected, last[1] == "ε" && may_end);
    }

    #[test]
    fn determinism_meets_its_definition(text in automata()) {
        let moves: BTreeSet<Vec<&str>> =
            text.lines().skip(3).map(|it| it.split(' ').collect()).collect();
        let overlap = |a: &str, b: &str| a == b || a == "ε" || b == "ε";
        let compete = |a: &Vec<&str>, b: &Vec<&str>| {
            a != b && a[0] == b[0] && overlap(a[1], b[1]) && overlap(a[2], b[2])
        };
        let expected = !moves.iter().any(|a| moves.iter().any(|b| compete(a, b)));
        prop_assert_eq!(&facts(&ask(&of_text(&text), |_| {}))["deterministic"], expected);
    }

    #[test]
fn items_and_the_naive_search_accept_the_sentences(case in random::cases()) {
    let grammar = plain(&case.grammar);
    let expected = sentences(&grammar, 3);
    let hasty = Workbench::new(Limits::default().with(Limit::Construction, 300));
    for word in all_words("ab", 3) {
        let run = ask(&Pushdown::Items(grammar.clone()), |query| query.word = Some(word.clone()));
        prop_assert_eq!(!run.rejected, expected.contains(&word), "{}", word);
        match hasty.search_derivations(&grammar, &word) {
            Ok(report) => prop_assert_eq!(!report.rejected, expected.contains(&word), "{}", word),
            Err(error) => prop_assert!(matches!(error, Error::Limit(_))),
        }
    }
}

#[test]
fn the_top_on_the_right_reads_back(text in automata()) {
    let converted = ask(&of_text(&text), |query| query.top_on_right = true).file.expect("a file");
    let mirrored = ask(&of_text(&converted), |_| {}).file.expect("a file");
    prop_assert!(converted.starts_with("top right\n"));
    prop_assert_eq!(mirrored, converted);
}

#[test]
    fn the_automaton_of_a_grammar_has_its_language(case in random::cases()) {
        let grammar = plain(&case.grammar);
        let expected = sentences(&grammar, LONGEST);
        let automaton = of_text(&ask(&Pushdown::Grammar(grammar), |_| {}).file.expect("a file"));
        prop_assert_eq!(&accepted(&automaton, "abc", LONGEST), &expected);
        prop_assert_eq!(&grammar_words(&automaton), &expected);
    }
}

#[test]
fn the_bundled_automata_accept_what_they_are_named_for() {
    let words = |name: &str| {
        let file = glrdbg_grammars::automata().iter().find(|file| file.name == name);
        accepted(&of_text(file.expect("a bundled automaton").text), "ab", 6)
    };
    assert_eq!(words("anbn.pda"), (0..4).map(|n| "a".repeat(n) + &"b".repeat(n)).collect());
    let palindromes = all_words("ab", 6).into_iter().filter(|it| it.chars().rev().eq(it.chars()));
    assert_eq!(words("palindromes.pda"), palindromes.collect());
}
