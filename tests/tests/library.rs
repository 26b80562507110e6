//! The library as its user meets it: forests, sessions, recovery and limits.

use glrdbg_engine::{
    Cancel, Count, Engine, Error, Fallback, Forest, Grammar, Limit, Limits, Parser, ParserOptions,
    Source, TableKind,
};
use glrdbg_tests::compare::{GENERAL, parser, plain};
use glrdbg_tests::random::{cases, config};
use proptest::prelude::*;

fn read(name: &str, text: &str) -> Grammar {
    Grammar::read(Source::new(name, text)).unwrap()
}

fn general(grammar: &Grammar) -> impl Iterator<Item = Parser> {
    GENERAL.into_iter().map(|way| parser(grammar, way, TableKind::Auto))
}

fn listed(forest: &Forest) -> Vec<String> {
    forest.trees().take(200).map(|tree| tree.to_string()).collect()
}

/// Every engine gives these trees, in this order, whether listed or picked.
fn assert_trees(grammar: &Grammar, text: &str, expected: &[&str]) {
    for parser in general(grammar) {
        let forest = parser.parse(text).unwrap();
        assert_eq!(listed(&forest), expected, "{parser:?}");
        let picked = (1..).map_while(|place| forest.nth(&Count::from(place)));
        assert_eq!(picked.map(|tree| tree.to_string()).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn forty_operands_are_counted_exactly_and_the_last_tree_is_picked() {
    let text = vec!["n"; 40].join("+");
    for parser in general(&plain("E -> E + E | n")) {
        let forest = parser.parse(&text).unwrap();
        assert_eq!(forest.count().to_string(), "680425371729975800390");
        assert!(forest.nth(&forest.count()).unwrap().to_string().starts_with(&"(E ".repeat(40)));
        assert!(forest.nth(&"680425371729975800391".parse().unwrap()).is_none());
    }
}

#[test]
fn deep_input_needs_no_call_stack() {
    let depth = 50_000;
    let text = format!("{}n+n+n{}", "(".repeat(depth), ")".repeat(depth));
    for engine in [Engine::Auto, Engine::Glr, Engine::Earley] {
        let parser =
            parser(&plain("E -> E + E | ( E ) | n"), (engine, Fallback::Glr), TableKind::Auto);
        let forest = parser.parse(&text).unwrap();
        assert_eq!(forest.count(), Count::from(2));
        assert_eq!(
            forest.nth(&Count::from(2)).unwrap().to_string().matches("(E").count(),
            depth + 5
        );
    }
}

#[test]
fn readings_of_a_repetition_sort_by_boundaries_from_the_left() {
    let grammar = read("g.glr", r#"s : x* ; x : "a" | "a" "a" ;"#);
    let trees = [
        r#"(s (x* (x "a") (x "a") (x "a")))"#,
        r#"(s (x* (x "a") (x "a" "a")))"#,
        r#"(s (x* (x "a" "a") (x "a")))"#,
    ];
    assert_trees(&grammar, "aaa", &trees);
}

#[test]
fn many_options_in_one_rule_give_each_tree_once() {
    let rules: String = (0..14).map(|n| format!("x{n} : \"a\" ;\n")).collect();
    let options: String = (0..14).map(|n| format!("x{n}? ")).collect();
    for parser in general(&read("g.glr", &format!("s : {options};\n{rules}"))) {
        let trees = listed(&parser.parse("aa").unwrap());
        assert_eq!(trees.iter().collect::<std::collections::HashSet<_>>().len(), 14 * 13 / 2);
        assert_eq!((trees.len(), &*trees[0]), (91, r#"(s (x0 "a") (x1 "a"))"#));
    }
}

#[test]
fn a_repetition_of_something_empty_is_infinite_and_still_lists() {
    for parser in general(&read("g.glr", r#"s : x* ; x : "a"? ;"#)) {
        let forest = parser.parse("a").unwrap();
        assert!(forest.count().is_infinite() && forest.cycle().is_some());
        let trees = listed(&forest);
        assert_eq!((trees.len(), &*trees[0]), (200, r#"(s (x* (x "a")))"#));
        assert_eq!(trees.iter().collect::<std::collections::HashSet<_>>().len(), 200);
        let repetition = forest.root().readings().next().unwrap().children()[0];
        assert_eq!(repetition.readings().take(20).count(), 20);
    }
}

#[test]
fn long_right_recursion_keeps_every_tree() {
    let grammars = [
        "S -> a S | a | a a",
        "S -> a T N | a\nT -> S | a S\nN -> ε | M\nM -> ε",
        "T -> S a b | S S b\nS -> a S | a",
        "S -> A S | b\nA -> a | a a",
    ];
    for (grammar, end) in grammars.into_iter().zip(["", "", "b", "b"]) {
        let text = "a ".repeat(14) + end;
        let answers: Vec<_> = general(&plain(grammar))
            .map(|parser| {
                parser.parse(&text).map(|forest| (forest.count(), listed(&forest))).unwrap()
            })
            .collect();
        assert!(answers.iter().all(|answer| *answer == answers[0]), "{grammar}");
    }
}

#[test]
fn dprec_keeps_the_higher_reading() {
    let grammar = read("g.y", "%glr-parser\n%%\ns : e %dprec 1 | d %dprec 2 ; e : 'x' ; d : 'x' ;");
    assert_trees(&grammar, "x", &[r#"(s (d "x"))"#]);
}

#[test]
fn a_rule_may_use_the_end_of_input() {
    let grammar = read("g.y", "%token END 0\n%%\ns : 'x' END | 'x' 'y' ;");
    assert_trees(&grammar, "x", &[r#"(s "x" "")"#]);
    assert_trees(&grammar, "xy", &[r#"(s "x" "y")"#]);
}

#[test]
fn what_only_an_error_rule_allows_is_not_expected() {
    for parser in general(&read("g.y", "%%\ns : 'a' 'b' | 'a' 'x' error ;")) {
        let Err(Error::Syntax(error)) = parser.parse("a x") else { panic!("accepted") };
        assert_eq!((error.offset(), error.expected().join(" ")), (2, "b".to_owned()));
    }
}

#[test]
fn recovery_follows_yacc() {
    let parser =
        Parser::new(&read("g.y", "%%\nl : %empty | l s ; s : 'a' 'b' ';' | error ';' ;")).unwrap();
    let recovery = parser.recover("ab;aab;ab;b;;ab;").unwrap();
    // The error at the second `;` of `;;` comes too soon to be reported.
    assert_eq!(recovery.errors().iter().map(|error| error.offset()).collect::<Vec<_>>(), [4, 10]);
    let tree = recovery.forest().unwrap().tree().to_string();
    assert!(tree.contains(r#"(s "aab" ";")) (s "a" "b" ";")) (s "b" ";")) (s "" ";"))"#), "{tree}");
    assert!(parser.recover("ab;a").unwrap().forest().is_none());
}

#[test]
fn earley_takes_over_when_the_table_is_too_large() {
    let options = ParserOptions::new().limits(Limits::default().with(Limit::TableStates, 3));
    let parser = options.build(&plain("E -> E + E | n")).unwrap();
    assert_eq!(parser.parse("n+n").unwrap().engine(), Engine::Earley);
    assert!(parser.warnings()[0].message().contains("Earley"));
    assert!(matches!(options.build(&plain("%left +\nE -> E + E | n")), Err(Error::Limit(_))));
}

#[test]
fn every_engine_stops_at_the_memory_limit_and_when_cancelled() {
    let (grammar, text) = (plain("S -> S S | b"), "b".repeat(150));
    for (engine, fallback) in GENERAL {
        let options = ParserOptions::new().engine(engine).fallback(fallback);
        let small = options.clone().limits(Limits::default().with(Limit::Memory, 200_000));
        let refusal = small.build(&grammar).unwrap().parse(&text).unwrap_err();
        assert!(matches!(refusal, Error::Limit(limit) if limit.limit() == Limit::Memory));
        let cancel = Cancel::new();
        let parser =
            options.limits(Limits::default().with_cancel(cancel.clone())).build(&grammar).unwrap();
        cancel.cancel();
        assert!(matches!(parser.parse(&text), Err(Error::Cancelled)));
    }
}

#[test]
fn the_best_tree_has_the_least_cost() {
    let parser = Parser::new(&plain("E -> E - E | n")).unwrap();
    let forest = parser.parse("n-n-n-n").unwrap();
    let best = forest
        .best(|_, reading| reading.children().last().map_or(0, |last| last.tokens().len()) as f64);
    assert_eq!(best.unwrap().to_string(), listed(&forest)[4]);
    assert!(matches!(
        Parser::new(&plain("S -> S | a")).unwrap().parse("a").unwrap().best(|_, _| 0.0),
        Err(Error::Invalid(_))
    ));
}

#[test]
fn parsers_and_forests_cross_threads() {
    let parser = Parser::new(&plain("E -> E + E | n")).unwrap();
    let forest =
        std::thread::scope(|scope| scope.spawn(|| parser.parse("n+n+n").unwrap()).join().unwrap());
    assert_eq!(
        std::thread::scope(|scope| scope.spawn(|| forest.count()).join().unwrap()),
        Count::from(2)
    );
}

proptest! {
    #![proptest_config(config(40))]

    #[test]
    fn a_session_agrees_with_a_parse(case in cases(), way in 0..GENERAL.len()) {
        let parser = parser(&plain(&case.grammar), GENERAL[way], TableKind::Auto);
        for text in &case.inputs {
            let mut session = parser.session().unwrap();
            let mut kept = String::new();
            for token in text.split_whitespace() {
                let allowed = session.expected().unwrap().contains(&token);
                prop_assert_eq!(session.push(token, token).is_ok(), allowed);
                if allowed {
                    session.skip(" ");
                    kept += &format!("{token} ");
                }
            }
            match (session.finish(), parser.parse(&kept)) {
                (Ok(own), Ok(lexed)) => prop_assert_eq!(listed(&own), listed(&lexed)),
                (Err(Error::Syntax(own)), Err(Error::Syntax(lexed))) => prop_assert_eq!(own, lexed),
                other => panic!("{kept:?}: {other:?}"),
            }
        }
    }

    #[test]
    fn fold_and_filter_agree_with_the_listed_trees(case in cases(), banned in 1..5usize) {
        let parser = Parser::new(&plain(&case.grammar)).unwrap();
        let forests = case.inputs.iter().filter_map(|text| parser.parse(text).ok());
        for forest in forests.filter(|forest| forest.count() < Count::from(200)) {
            let count = forest.fold(|node, readings: &[(_, Vec<&u64>)]| {
                let trees = readings.iter().map(|(_, below)| below.iter().copied().product::<u64>());
                trees.sum::<u64>() + u64::from(node.is_token())
            });
            prop_assert_eq!(Count::from(count.unwrap()), forest.count());
            let allowed = |node: glrdbg_engine::Node, rule: glrdbg_engine::Rule| rule.number() != banned || node.tokens().len() == 1;
            let wanted = forest.trees().filter(|tree| tree.fold(|_| true, |node, rule, below| allowed(node, rule) && !below.contains(&false)));
            let kept = forest.filter(|node, reading| allowed(node, reading.rule())).unwrap();
            prop_assert_eq!(kept.as_ref().map(listed).unwrap_or_default(), wanted.map(|tree| tree.to_string()).collect::<Vec<_>>());
        }
    }
}

#[test]
fn auto_hands_a_long_right_recursive_list_to_earley_unless_told_otherwise() {
    let grammar = read("g.y", "%%\ntop: list | list ',';\nlist: 'x' | 'x' ',' list;");
    let text = "x,".repeat(1500);
    let parser = Parser::new(&grammar).unwrap();
    let forest = parser.parse(&text).unwrap();
    assert_eq!((forest.engine(), forest.count().to_u64()), (Engine::Earley, Some(1)));
    assert!(forest.stats().nodes < 200_000, "{:?}", forest.stats());
    let forked =
        ParserOptions::new().fallback(Fallback::Glr).build(&grammar).unwrap().parse(&text).unwrap();
    assert_eq!(
        (forked.engine(), forked.tree().to_string()),
        (Engine::Glr, forest.tree().to_string())
    );
    assert_eq!(parser.parse("x,x,").unwrap().engine(), Engine::Glr);
    let Err(Error::Syntax(error)) = parser.parse(&format!("{text},")) else { panic!() };
    assert_eq!(
        (error.offset(), error.expected()),
        (3000, &["x".to_owned(), "$end".to_owned()][..])
    );
    let mut trace = glrdbg_engine::trace::Trace::new(&parser, text.clone()).unwrap();
    trace.seek(usize::MAX);
    assert_eq!(trace.result().unwrap().unwrap().tree().to_string(), forest.tree().to_string());
}

#[test]
fn counting_can_be_cancelled() {
    let cancel = Cancel::new();
    let options = ParserOptions::new().limits(Limits::default().with_cancel(cancel.clone()));
    let forest = options.build(&plain("E -> E + E | n")).unwrap().parse("n + n + n").unwrap();
    assert_eq!(forest.try_count().unwrap(), Count::from(2));
    cancel.cancel();
    assert!(matches!(forest.try_count(), Err(Error::Cancelled)));
    assert_eq!(forest.count(), Count::from(2));
}

#[test]
fn auto_takes_the_canonical_table_where_options_under_precedence_make_ielr_costly() {
    let operators = ["+", "-", "*", "/", "<", "=", "&", "!", "?", ":", ",", "."];
    let mut text: String = operators.iter().map(|it| format!("%left \"{it}\"\n")).collect();
    for at in 0..8 {
        let [a, b, c] = [0, 3, 5].map(|ahead| operators[(at + ahead) % operators.len()]);
        text += &format!("e : e \"{a}\" e? \"{b}\"? e? \"{c}\"? e? ;\n");
    }
    let parser = Parser::new(&read("g.glr", &(text + "e : \"n\" ;"))).unwrap();
    assert_eq!(parser.table(), Some(TableKind::Lr1));
}
