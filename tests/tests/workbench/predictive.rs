//! The LL engine takes just the grammars whose table has no conflict, and agrees with GLR on them.

use std::cell::Cell;

use glrdbg_engine::workbench::{Transform, Workbench};
use glrdbg_engine::{Engine, Error, Grammar, Parser, ParserOptions};
use glrdbg_tests::random;
use proptest::test_runner::TestRunner;

use crate::support::{all_words, facts, plain, read_back};

/// The trees, or where the error is and what was expected there.
fn answer(parser: &Parser, text: &str) -> Result<Vec<String>, (usize, Vec<String>)> {
    match parser.parse(text) {
        Ok(forest) => Ok(forest.trees().take(2).map(|tree| tree.to_string()).collect()),
        Err(Error::Syntax(error)) => Err((error.offset(), error.expected().to_vec())),
        Err(other) => panic!("{other}"),
    }
}

/// How many sentences were compared; none if the grammar is not LL(k).
fn compare(grammar: &Grammar, k: usize) -> usize {
    let table = facts(&Workbench::default().ll_table(grammar, k).expect("a table"));
    let built = ParserOptions::new().engine(Engine::Ll).lookahead(k).build(grammar);
    assert_eq!(table["ll"]["is_ll"], built.is_ok(), "{grammar:?}");
    let Ok(ll) = built else { return 0 };
    let glr = ParserOptions::new().engine(Engine::Glr).build(grammar).expect("a parser");
    let accepted = all_words("abc", 3).into_iter().filter(|word| {
        let found = answer(&ll, word);
        assert_eq!(found, answer(&glr, word), "{grammar:?} on {word:?} with k = {k}");
        found.is_ok()
    });
    accepted.count()
}

#[test]
fn ll_gives_the_tree_that_glr_gives() {
    let (bench, compared) = (Workbench::default(), Cell::new(0));
    let rewritten = |grammar: Grammar, step| read_back(&bench.transform(&grammar, step).unwrap());
    let outcome =
        TestRunner::new(random::config(100)).run(&(random::cases(), 1..4usize), |(case, k)| {
            let grammar = plain(&case.grammar);
            let factored = rewritten(grammar.clone(), Transform::LeftFactor);
            compared.set(compared.get() + compare(&grammar, k) + compare(&factored, k));
            Ok(())
        });
    outcome.unwrap();
    assert!(compared.get() > 50, "only {} sentences were compared", compared.get());
}

#[test]
fn contexts_choose_where_follow_sets_cannot() {
    assert_eq!(compare(&plain("S -> a A a | b A b\nA -> a | ε"), 1), 0);
    assert_eq!(compare(&plain("S -> a A b | b A\nA -> b | ε"), 2), 4);
}
