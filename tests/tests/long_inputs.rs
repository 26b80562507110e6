//! The parsers' fast paths, which the short inputs of the brute-force parser do not reach.

use std::ops::Not;

use glrdbg_engine::{Engine, Error, Fallback, Parser, ParserOptions, TableKind};
use glrdbg_tests::Bnf;
use glrdbg_tests::compare::{GENERAL, outcome, parser, plain};
use glrdbg_tests::random::{all_words, cases, cases_with_precedence, config, long_cases};
use proptest::prelude::*;

fn assert_engines_agree(grammar: &str, inputs: &[String]) {
    let grammar = plain(grammar);
    let parsers = GENERAL.map(|way| parser(&grammar, way, TableKind::Auto));
    for text in inputs {
        let first = outcome(&parsers[0], text);
        for (other, way) in parsers.iter().zip(GENERAL).skip(1) {
            assert_eq!(outcome(other, text), first, "{way:?} on {text:?}");
        }
    }
}

fn count(parser: &Parser, text: &str) -> String {
    parser.parse(text).unwrap().count().to_string()
}

proptest! {
    #![proptest_config(config(40))]

    #[test]
    fn every_engine_gives_the_same_answer(case in long_cases()) {
        assert_engines_agree(&case.grammar, &case.inputs);
    }
}

proptest! {
    #![proptest_config(config(60))]

    /// A conflict is settled by the tokens after it only once a parse has forked often.
    #[test]
    fn lookahead_at_a_conflict_changes_no_answer(case in prop_oneof![cases(), cases_with_precedence()]) {
        let start = Bnf::read(&case.grammar).start().to_owned();
        let grammar = plain(&format!("Top -> Top {start} ; | ;\n{}", case.grammar));
        let [auto, glr] = [Engine::Auto, Engine::Glr].map(|it| parser(&grammar, (it, Fallback::Glr), TableKind::Auto));
        let sentences = case.inputs.iter().filter(|it| glr.parse(&format!("; {it} ;")).is_ok());
        let round: String = sentences.map(|it| format!("{it} ; ")).collect();
        let seen = |parser: &Parser, text: &str| match parser.parse(text) {
            Ok(forest) => Ok((forest.count(), forest.count().is_infinite().not().then(|| forest.tree().to_string()))),
            Err(error) => Err(error.to_string()),
        };
        for last in case.inputs.iter().rev().take(4) {
            let text = format!("; {}{last} ;", round.repeat(3000 / round.len().max(1)));
            prop_assert_eq!(seen(&auto, &text), seen(&glr, &text), "at {}", last);
        }
    }
}

#[test]
fn a_conflict_that_later_tokens_settle_stops_forking() {
    // Only the token after the run of `x` tells, and what it means depends on the stack.
    let rules = "Top -> Top Item | Item\nItem -> ( A Xs p | ( B Xs q | [ A Xs q | [ B Xs p\nA -> a\nB -> a\nXs -> Xs x | x";
    let (parser, text) =
        (Parser::new(&plain(rules)).unwrap(), "( a x x p [ a x x x p ".repeat(1000));
    let forest = parser.parse(&text).unwrap();
    let tree = forest.tree().to_string();
    assert_eq!([r#""(" (A"#, r#""[" (B"#].map(|it| tree.matches(it).count()), [1000; 2]);
    assert!(forest.stats().forks < 400, "{:?}", forest.stats());
    let Err(Error::Syntax(error)) = parser.parse(&format!("{text}( a x x (")) else { panic!() };
    assert_eq!(
        (error.offset(), error.expected()),
        (text.len() + 8, &["p", "q", "x"].map(String::from)[..])
    );
}

#[test]
fn a_table_that_the_input_cannot_repay_is_not_built() {
    // Ukkonen's grammar, whose table doubles with each further letter.
    let letters = || 0..14;
    let rules = letters().flat_map(|own| {
        let others = letters()
            .filter(move |&it| it != own)
            .map(move |it| format!("A{own} -> a{it} A{own}\n"));
        [format!("S -> A{own}\nA{own} -> a{own} b | b\n")].into_iter().chain(others)
    });
    let grammar = plain(&rules.collect::<String>());
    for options in [ParserOptions::new(), ParserOptions::new().expected_input(100)] {
        let parser = options.build(&grammar).unwrap();
        assert_eq!((parser.table(), parser.warnings().len()), (None, 0));
        assert_eq!(count(&parser, "a1 a2 b"), "13");
    }
    let small = ParserOptions::new().expected_input(0).build(&plain("S -> a S | a")).unwrap();
    assert_eq!(small.table(), Some(TableKind::Lalr));
}

#[test]
fn wide_stacks_count_exactly() {
    // Trees with n leaves and two or three children a node, by their own recurrence.
    let (mut trees, mut pairs) = (vec![0u128, 1], vec![0u128, 0]);
    for n in 2..=40 {
        pairs.push((1..n).map(|left| trees[left] * trees[n - left]).sum());
        trees.push(pairs[n] + (1..n).map(|left| trees[left] * pairs[n - left]).sum::<u128>());
    }
    for way in GENERAL {
        let triples = parser(&plain("S -> S S S | S S | b"), way, TableKind::Auto);
        assert_eq!(count(&triples, &"b".repeat(40)), trees[40].to_string(), "{way:?}");
        let sums = parser(&plain("E -> E + E | n"), way, TableKind::Auto);
        assert_eq!(count(&sums, &["n"; 40].join("+")), "680425371729975800390", "{way:?}");
    }
}

#[test]
fn wide_stacks_with_empty_symbols_and_precedence() {
    let inputs = [format!("{}b", "b a b ".repeat(6))];
    assert_engines_agree("S -> S O S | b\nO -> a | ε", &inputs);
    assert_engines_agree("%left a\nS -> S a S | S S | b", &inputs);
}

#[test]
fn long_chains_of_one_symbol_rules_keep_every_node() {
    for levels in [7, 8, 9, 14, 15, 16, 40] {
        let rule = |level| format!("L{level} -> L{level} + L{0} | L{0}\n", level + 1);
        let last = format!("L{levels} -> n | ( L0 ) | [ Empty ]\nEmpty -> ε");
        let grammar = rule(0)
            + &(1..levels).map(|n| format!("L{n} -> L{}\n", n + 1)).collect::<String>()
            + &last;
        let deep = format!("{}[ ]{}", "( n + ".repeat(40), ")".repeat(40));
        assert_engines_agree(&grammar, &["n".into(), "n + ( [ ] ) + n".into(), deep]);
    }
}

#[test]
fn a_parse_leaves_nothing_that_changes_the_next() {
    let grammar = plain("S -> S ; E | E\nE -> E + E | ( S ) | n");
    let fresh = || parser(&grammar, (Engine::Auto, Fallback::Glr), TableKind::Auto);
    let used = fresh();
    for text in ["n + ( n ; n )", "( n + n + n ) ; n", "n + ;", "( ( n", "n ; n + n + n"] {
        assert_eq!(outcome(&used, text), outcome(&fresh(), text), "{text}");
    }
}

#[test]
fn an_empty_tree_that_doubles_with_each_rule_is_shared_or_refused() {
    let doubling: String = (0..60).map(|n| format!("A{n} -> A{0} A{0}\n", n + 1)).collect();
    for (last, trees) in [("A60 -> ε", "1"), ("A60 -> ε | A0", "infinite")] {
        let grammar = plain(&format!("S -> A0 x\n{doubling}{last}"));
        for way in GENERAL {
            let parser = parser(&grammar, way, TableKind::Lalr);
            assert_eq!(count(&parser, "x"), trees, "{way:?}");
            assert!(matches!(parser.parse("x x"), Err(Error::Syntax(_))), "{way:?}");
            assert!(matches!(parser.recover("x"), Err(Error::Limit(_))), "{way:?}");
        }
        let lr = parser(&grammar, (Engine::Lr, Fallback::Glr), TableKind::Lalr);
        assert!(matches!(lr.parse("x"), Err(Error::Limit(_))));
    }
}

#[test]
fn a_table_that_is_mostly_conflicts_is_left_to_earley() {
    let symbols = ["S", "a", "b", "c"];
    let words = all_words("0123", 5).into_iter().filter(|word| word.len() > 1).step_by(2);
    let body = |word: String| {
        word.bytes().map(|it| symbols[usize::from(it - b'0')]).collect::<Vec<_>>().join(" ")
    };
    let grammar = plain(&format!("S -> a | {}", words.map(body).collect::<Vec<_>>().join(" | ")));
    let [auto, glr] = [ParserOptions::new(), ParserOptions::new().table(TableKind::Lalr)]
        .map(|options| options.build(&grammar).unwrap());
    let engine = |parser: &Parser| parser.parse("a a a a").unwrap().engine();
    assert_eq!(
        (auto.table(), engine(&auto), engine(&glr)),
        (Some(TableKind::Lalr), Engine::Earley, Engine::Glr)
    );
    assert_eq!(outcome(&auto, "a a a a"), outcome(&glr, "a a a a"));
}
