//! Every form of a regular language agrees with the regex crate.

use std::collections::BTreeSet;

use glrdbg_engine::Source;
use glrdbg_engine::workbench::{Regular, RegularForm, RegularQuery, Report, Workbench};
use glrdbg_tests::random;
use proptest::prelude::*;
use serde_json::Value;

use crate::support::{all_words, facts, read_back, sentences};

const LETTERS: &str = "abc";
const LONGEST: usize = 4;

fn patterns() -> impl Strategy<Value = String> {
    let leaves = ["a", "b", "a", "b", "c", "ε", "∅", "[ab]", "[^a]", "."];
    prop::sample::select(leaves.to_vec()).prop_map(str::to_owned).prop_recursive(
        4,
        12,
        3,
        |inner| {
            let marks =
                prop::sample::select(vec!["*", "*", "+", "?", "{2}", "{0,2}", "{2,}", "{0}"]);
            prop_oneof![
                prop::collection::vec(inner.clone(), 2..4).prop_map(|parts| parts.concat()),
                prop::collection::vec(inner.clone(), 2..4)
                    .prop_map(|it| format!("({})", it.join("|"))),
                (inner, marks).prop_map(|(part, mark)| format!("({part}){mark}")),
            ]
        },
    )
}

/// The short words that the regex crate matches.
fn matched(pattern: &str) -> BTreeSet<String> {
    let pattern = pattern.replace('ε', "(?:)").replace('∅', "[a&&b]");
    let regex = regex::Regex::new(&format!("^(?:{pattern})$")).expect("a pattern");
    all_words(LETTERS, LONGEST).into_iter().filter(|word| regex.is_match(word)).collect()
}

fn ask(language: &Regular, fill: impl FnOnce(&mut RegularQuery)) -> Report {
    let mut query = RegularQuery::default();
    query.alphabet = Some(LETTERS.to_owned());
    fill(&mut query);
    Workbench::default().steps(true).regular(language, &query).expect("a report")
}

/// The short words that the report's automaton accepts, by following its moves.
fn accepted(report: &Report) -> BTreeSet<String> {
    let automaton = &facts(report)["automaton"];
    let list = |key: &str| automaton[key].as_array().expect("a list");
    let mut pending: Vec<(&Value, String)> =
        list("start").iter().map(|it| (it, String::new())).collect();
    let (mut seen, mut words) = (BTreeSet::new(), BTreeSet::new());
    while let Some((state, word)) = pending.pop() {
        if word.len() <= LONGEST && seen.insert((state.as_str(), word.clone())) {
            let moves = list("moves").iter().filter(|step| step[0] == *state);
            pending
                .extend(moves.map(|it| (&it[2], word.clone() + it[1].as_str().expect("a letter"))));
            words.extend(list("accept").contains(state).then_some(word));
        }
    }
    words
}

fn as_file(language: &Regular, form: RegularForm) -> Regular {
    let report = ask(language, |query| (query.form, query.as_file) = (Some(form), true));
    Regular::Automaton(Source::new("test.fa", report.file.expect("a file")))
}

proptest! {
    #![proptest_config(random::config(100))]

    #[test]
    fn every_automaton_agrees_with_the_regex_crate(pattern in patterns()) {
        use RegularForm::*;
        let (expected, language) = (matched(&pattern), Regular::Pattern(pattern));
        let size = facts(&ask(&language, |_| {}))["min_states"].clone();
        for form in [Nfa, EpsilonFree, EpsilonFreeTargets, Trimmed, Complete, Positions, Dfa, Minimal, Derivatives] {
            let read_back = ask(&as_file(&language, form), |query| query.form = Some(Nfa));
            prop_assert_eq!(&accepted(&read_back), &expected, "{:?}", form);
            prop_assert_eq!(&facts(&read_back)["min_states"], &size, "{:?}", form);
        }
    }

    #[test]
    fn the_rounds_end_in_the_classes(pattern in patterns()) {
        let report = ask(&Regular::Pattern(pattern), |_| {});
        let [.., rounds, minimal] = &report.sections[..] else { panic!("too few sections") };
        let last: BTreeSet<_> =
            rounds.rows[rounds.rows.len() - 1][1].split_inclusive('}').map(str::trim).collect();
        prop_assert_eq!(last, minimal.rows.iter().map(|row| row[row.len() - 1].as_str()).collect());
    }

    #[test]
    fn expressions_and_grammars_come_back_with_the_same_language(pattern in patterns()) {
        let (expected, language) = (matched(&pattern), Regular::Pattern(pattern));
        for source in [&language, &as_file(&language, RegularForm::Nfa)] {
            let show = |form| ask(source, |query| query.form = Some(form));
            let text = facts(&show(RegularForm::Arden))["expression"].take();
            let expression = Regular::Pattern(text.as_str().expect("a text").to_owned());
            let grammar = read_back(&show(RegularForm::Grammar));
            prop_assert_eq!(&accepted(&ask(&expression, |_| {})), &expected);
            prop_assert_eq!(&sentences(&grammar, LONGEST), &expected);
            if !expected.is_empty() {
                prop_assert_eq!(&accepted(&ask(&Regular::Grammar(grammar), |_| {})), &expected);
            }
        }
    }

    #[test]
fn the_table_of_paths_gives_the_same_language(pattern in patterns()) {
    let (expected, language) = (matched(&pattern), Regular::Pattern(pattern));
    let mut query = RegularQuery::default();
    (query.form, query.alphabet) = (Some(RegularForm::McNaughtonYamada), Some(LETTERS.to_owned()));
    prop_assume!(facts(&ask(&language, |_| {}))["min_states"].as_u64() <= Some(4));
    let text = facts(&Workbench::default().regular(&language, &query).unwrap())["expression"].take();
    prop_assert_eq!(matched(text.as_str().unwrap()), expected);
}

#[test]
fn with_its_dead_state_the_minimal_automaton_is_complete(pattern in patterns()) {
    let report = ask(&Regular::Pattern(pattern.clone()), |query| query.dead_state = true);
    let found = facts(&report);
    let count = |key: &str| found["automaton"][key].as_array().unwrap().len();
    prop_assert_eq!(accepted(&report), matched(&pattern));
    prop_assert_eq!(count("moves"), count("states") * LETTERS.len());
    prop_assert!(count("states") as u64 <= found["min_states"].as_u64().unwrap() + 1);
}

#[test]
fn concatenation_and_star_act_as_in_patterns(left in patterns(), right in patterns()) {
    let first = as_file(&Regular::Pattern(left.clone()), RegularForm::EpsilonFreeTargets);
    for (star, mark) in [(false, ""), (true, "*")] {
        let second = vec![Regular::Pattern(right.clone())];
        let report = ask(&first, |query| (query.concatenations, query.star) = (second, star));
        prop_assert_eq!(accepted(&report), matched(&format!("({left}{right}){mark}")));
    }
}

#[test]
    fn operations_act_as_on_sets(left in patterns(), right in patterns()) {
        let (a, b) = (matched(&left), matched(&right));
        let (left, right) = (Regular::Pattern(left), Regular::Pattern(right));
        let all: BTreeSet<String> = all_words(LETTERS, LONGEST).into_iter().collect();
        prop_assert_eq!(accepted(&ask(&left, |query| query.unions.push(right.clone()))), &a | &b);
        let intersection = ask(&left, |query| query.intersections.push(right.clone()));
        prop_assert_eq!(accepted(&intersection), &a & &b);
        prop_assert_eq!(accepted(&ask(&left, |query| query.complement = true)), &all - &a);
        let found = facts(&ask(&left, |query| query.equivalent = Some(right)));
        let witness = found["witness"].as_str().filter(|word| word.len() <= LONGEST);
        let shortest = (&a ^ &b).into_iter().min_by_key(String::len);
        prop_assert_eq!(witness, shortest.as_deref());
        if let Some(word) = witness {
            prop_assert_eq!(found["witness_in"] == "first", a.contains(word));
        }
    }

    /// With no alphabet given, a letter stands for all the characters that act alike.
    #[test]
    fn runs_agree_with_the_regex_crate(pattern in patterns(), word in "[abc]{0,4}") {
        let expected = matched(&pattern).contains(&word);
        for form in [RegularForm::Nfa, RegularForm::Minimal, RegularForm::Derivatives] {
            let report = ask(&Regular::Pattern(pattern.clone()), |query| {
                (query.alphabet, query.form, query.word) = (None, Some(form), Some(word.clone()));
            });
            prop_assert_eq!(!report.rejected, expected);
        }
    }
}

#[test]
fn odd_letters_survive_files_and_expressions() {
    let language =
        Regular::Pattern(r#"@[ ,"\#\n]\x{3b5}*(\x{2205}|→|\[|\w|[^\x00-\x{d7ff}])\x1b\\"#.into());
    let own_letters = |fill: &dyn Fn(&mut RegularQuery)| {
        ask(&language, |query| {
            query.alphabet = None;
            fill(query);
        })
    };
    let file = own_letters(&|query| query.as_file = true).file.expect("a file");
    let found = facts(&own_letters(&|query| query.form = Some(RegularForm::Expression)));
    let expression = found["expression"].as_str().expect("a text").to_owned();
    for copy in [Regular::Automaton(Source::new("test.fa", file)), Regular::Pattern(expression)] {
        let report = own_letters(&|query| query.equivalent = Some(copy.clone()));
        assert_eq!(facts(&report)["equivalent"], true);
    }
}
