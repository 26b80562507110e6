//! Character-level rules, follow restrictions and differences.

use glrdbg_tests::compare::Outcome;
use glrdbg_tests::random::{Case, all_words, cases, config};
use glrdbg_tests::{Answer, Bnf, Referee, parse};
use proptest::prelude::*;

use crate::support::{
    agreed, all_parsers, assert_examples_parse, error, fault, in_quotes, native, native_rules,
    trees,
};

/// No rule of `A` may end before `a`, and none of `B` before `b` or `c`.
struct Follow<'a>(&'a Bnf);

const RESTRICTIONS: [(&str, &str); 2] = [("A", "a"), ("B", "bc")];

impl Referee for Follow<'_> {
    fn advance(&self, _: usize, _: &str) -> Option<usize> {
        Some(0)
    }

    fn may_finish(&self, _: usize, rule: usize, next: &str) -> bool {
        !RESTRICTIONS
            .iter()
            .any(|&(head, excluded)| self.0.head_of(rule) == head && excluded.contains(next))
    }
}

fn check_follow(case: &Case) {
    let restriction = |head: &str, _: &[&str]| {
        RESTRICTIONS.iter().filter(|it| it.0 == head).map(|it| format!("![{}]", it.1)).collect()
    };
    let grammar =
        native(&format!("%characters\n{}", native_rules(&case.grammar, in_quotes, restriction)));
    let (bnf, parsers) = (Bnf::read(&case.grammar), all_parsers(&grammar));
    for input in &case.inputs {
        match (agreed(&parsers, &input.replace(' ', "")), parse(&bnf, &Follow(&bnf), input)) {
            (Outcome::Accepted { count, .. }, Answer::Accepted(trees)) => {
                assert_eq!(count, trees.count())
            }
            (Outcome::Rejected { .. }, Answer::Rejected { .. }) => {}
            (outcome, _) => panic!("{input:?} gives {outcome:?}"),
        }
    }
    assert_examples_parse(&grammar);
}

/// A regular right side, in the native notation and as a pattern.
fn regular() -> impl Strategy<Value = (String, String)> {
    let leaves = [
        ("\"a\"", "a"),
        ("\"ab\"", "ab"),
        ("[ab]", "[ab]"),
        ("[b-c]", "[bc]"),
        ("[^a]", "[^a]"),
        ("\"C\"i", "c"),
    ];
    let leaf = prop::sample::select(leaves.to_vec())
        .prop_map(|(rule, pattern)| (rule.to_owned(), pattern.to_owned()));
    leaf.prop_recursive(3, 8, 2, |inner| {
        prop_oneof![
            (inner.clone(), inner.clone())
                .prop_map(|(a, b)| (format!("({} {})", a.0, b.0), format!("({}{})", a.1, b.1))),
            (inner.clone(), inner.clone())
                .prop_map(|(a, b)| (format!("({} | {})", a.0, b.0), format!("({}|{})", a.1, b.1))),
            (inner, prop::sample::select(vec!["*", "+", "?", "{2}", "{2,}"])).prop_map(
                |(it, mark)| (format!("({}{mark})", it.0), format!("(({}){mark})", it.1))
            ),
        ]
    })
}

proptest! {
    #![proptest_config(config(30))]

    #[test]
    fn a_follow_restriction_is_part_of_the_language(case in cases()) {
        check_follow(&case);
    }

    #[test]
    fn a_difference_has_the_words_of_one_side_alone(kept in regular(), excluded in regular()) {
        let text = format!("%characters\ns : {} - {} ;", kept.0, excluded.0);
        let parsers = match glrdbg_engine::Grammar::read(glrdbg_engine::Source::new("test.glr", text)) {
            Ok(grammar) => all_parsers(&grammar),
            Err(error) => {
                prop_assert!(error.to_string().contains("derives no"), "{}", error);
                Vec::new()
            }
        };
        let matches = |pattern: &str, word: &str| regex::Regex::new(&format!("^{pattern}$")).unwrap().is_match(word);
        for word in all_words("abc", 3) {
            let is_accepted = !parsers.is_empty() && matches!(agreed(&parsers, &word), Outcome::Accepted { count, .. } if count == "1");
            prop_assert_eq!(is_accepted, matches(&kept.1, &word) && !matches(&excluded.1, &word), "{}", word);
        }
    }
}

const WORDS: &str = r#"
%characters
%flat
%hide blank
s       : (blank (keyword | name))* ;
keyword : ("if" | "in") !letter ;
name    : letter+ - ("if" | "in") !letter ;
letter  : [a-z] ;
blank   : " "* ;
"#;

#[test]
fn words_are_as_long_as_they_can_be_and_no_keywords() {
    assert_eq!(trees(WORDS, "if iff"), [r#"(s (keyword "if") (name "i" "f" "f"))"#]);
}

#[test]
fn an_error_names_characters_and_what_they_belong_to() {
    let grammar = "%characters\nvalue : \"true\" | number ;\nnumber : [0-9]+ | \"-\" number ;";
    assert!(
        error(grammar, "?")
            .ends_with("expected one of \"-\" [0-9] \"t\"\nfor \"true\" or `number`")
    );
    assert!(error(grammar, "trux").ends_with("expected \"e\"\nfor \"true\""));
}

#[test]
fn what_a_restriction_cannot_say_is_refused() {
    assert!(fault("%characters\ns : \"a\" !\"ab\" ;").contains("one token or character"));
    assert!(
        fault("%characters\ns : \"a\" - t ;\nt : \"(\" t \")\" | \"a\" ;")
            .contains("`t` is recursive")
    );

    assert!(fault("%characters\n%skip / +/\ns : \"a\" ;").contains("has no lexer"));
    assert!(fault("s : [a-z] ;").contains("%characters"));
}
