//! A trace shows the real parse, and looks the same at a step however one gets there.

use std::collections::HashSet;
use std::fmt::Write;

use glrdbg_engine::trace::{Kind, Role, Trace};
use glrdbg_engine::{Engine, Error, Fallback, Node, Parser, ParserOptions, TableKind};
use glrdbg_tests::compare::{GENERAL, parser, plain};
use glrdbg_tests::random::{Case, cases, cases_with_precedence, config};
use proptest::prelude::*;

/// All that the present step shows.
fn screen(trace: &Trace) -> String {
    let (snapshot, step) = (trace.snapshot(), trace.snapshot().step());
    let described = |node: Node| format!("{node:?} {} {:?}", node.count(), node.trees().next());
    let mut out = format!("{step:?} {} {:?} {:?}\n", step.explanation(), step.token(), step.node());
    let mut pending: Vec<_> = snapshot.heads().iter().map(|head| head.vertex).collect();
    let mut seen = HashSet::new();
    while let Some(vertex) = pending.pop() {
        for (node, below) in vertex.edges() {
            assert_eq!(node.tokens(), below.position()..vertex.position(), "{out}");
            assert_eq!(
                vertex.state().accessing_symbol().map(|symbol| symbol.name()),
                Some(node.name())
            );
            writeln!(out, "{vertex:?} {node:?} {below:?}").unwrap();
            pending.extend(seen.insert(below).then_some(below));
        }
    }
    let nodes: Vec<_> = snapshot.nodes().collect();
    assert!(
        nodes.windows(2).all(|pair| pair[1].tokens().end == pair[0].tokens().start),
        "{nodes:?}"
    );
    assert!(nodes.last().is_none_or(|first| first.tokens().start == 0), "{nodes:?}");
    let own = step.node().filter(|node| !node.tokens().is_empty());
    assert!(own.is_none_or(|own| nodes.contains(&own)), "{out}{nodes:?}");
    let (nodes, goals): (Vec<_>, Vec<_>) =
        (nodes.into_iter().map(described).collect(), snapshot.goals().collect());
    out + &format!("{:?} {:?} {nodes:?} {goals:?}", snapshot.heads(), snapshot.path())
}

fn check(parser: &Parser, text: &str) {
    let mut forwards = Trace::new(parser, text.to_owned()).unwrap();
    let mut screens = Vec::new();
    // Records as little as it can, so that no screen can draw on what comes later.
    while screens.len() <= forwards.last() || !forwards.is_complete() {
        if screens.len() > forwards.last() {
            forwards.record(0);
        }
        forwards.seek(screens.len());
        screens.push(screen(&forwards));
    }
    let mut backwards = Trace::new(parser, text.to_owned()).unwrap();
    assert_eq!(backwards.seek(usize::MAX) + 1, screens.len());
    match (backwards.result().unwrap(), parser.parse(text)) {
        (Ok(traced), Ok(plain)) => {
            assert_eq!(traced.count(), plain.count());
            let listed = |forest: &glrdbg_engine::Forest| {
                format!("{:?}", forest.trees().take(5).collect::<Vec<_>>())
            };
            assert_eq!(listed(traced), listed(&plain));
        }
        (Err(Error::Syntax(traced)), Err(Error::Syntax(plain))) => assert_eq!(*traced, plain),
        other => panic!("{text:?}: {other:?}"),
    }
    for (index, expected) in screens.iter().enumerate().rev() {
        backwards.seek(index);
        assert_eq!(screen(&backwards), *expected, "{parser:?} on {text:?}");
    }
}

fn check_every_engine(case: &Case) {
    let grammar = plain(&case.grammar);
    let ways = GENERAL.into_iter().chain([(Engine::Lr, Fallback::Glr)]);
    let ll = ParserOptions::new().engine(Engine::Ll).lookahead(2).build(&grammar);
    for parser in ways.map(|way| parser(&grammar, way, TableKind::Lalr)).chain(ll) {
        case.inputs
            .iter()
            .filter(|text| text.len() < 12)
            .take(3)
            .for_each(|text| check(&parser, text));
    }
}

proptest! {
    #![proptest_config(config(16))]

    #[test]
fn textbook_sets_are_closed_and_give_the_same_verdict(case in cases()) {
    let grammar = plain(&case.grammar);
    let parser = Parser::new(&grammar).unwrap();
    for text in &case.inputs {
        let mut trace = Trace::textbook(&parser, text.clone()).unwrap();
        let mut items = HashSet::new();
        for index in 0..=trace.seek(usize::MAX) {
            trace.seek(index);
            screen(&trace);
            let step = trace.snapshot().step();
            if let Some(rule) = step.rule() {
                let symbols: Vec<String> = rule.symbols().map(str::to_owned).collect();
                let item = (step.position(), rule.head().to_owned(), symbols, step.dot().unwrap(), step.origin().unwrap());
                prop_assert!(items.insert(item), "an item stands once");
            }
        }
        prop_assert_eq!(trace.result().unwrap().is_ok(), parser.parse(text).is_ok());
        for (set, head, symbols, dot, origin) in &items {
            for rule in grammar.rules().filter(|rule| symbols.get(*dot).is_some_and(|next| next == rule.head())) {
                let predicted = (*set, rule.head().to_owned(), rule.symbols().map(str::to_owned).collect(), 0, *set);
                prop_assert!(items.contains(&predicted), "{:?}", predicted);
            }
            for waiting in items.iter().filter(|it| *dot == symbols.len() && it.0 == *origin && it.2.get(it.3) == Some(head)) {
                prop_assert!(items.contains(&(*set, waiting.1.clone(), waiting.2.clone(), waiting.3 + 1, waiting.4)));
            }
        }
    }
}

#[test]
    fn seeking_equals_stepping(case in cases()) {
        check_every_engine(&case);
    }

    #[test]
    fn seeking_equals_stepping_under_precedence(case in cases_with_precedence()) {
        check_every_engine(&case);
    }
}

fn traced(grammar: &str, engine: Engine, text: &str) -> Trace {
    let parser = ParserOptions::new().engine(engine).build(&plain(grammar)).unwrap();
    check(&parser, text);
    let mut trace = Trace::new(&parser, text.to_owned()).unwrap();
    trace.seek(usize::MAX);
    trace
}

fn steps_of(trace: &Trace, kind: Kind) -> Vec<usize> {
    (0..=trace.last()).filter(|&index| trace.step(index).unwrap().kind() == kind).collect()
}

#[test]
fn a_fork_a_merge_and_an_ambiguity_show_in_order() {
    let mut trace = traced("E -> E + E | n", Engine::Auto, "n + n + n");
    let (fork, ambiguity) = (steps_of(&trace, Kind::Fork)[0], steps_of(&trace, Kind::Ambiguity)[0]);
    let mut roles = |step| {
        trace.seek(step);
        trace.snapshot().heads().iter().map(|head| head.role).collect::<Vec<_>>()
    };
    assert_eq!(roles(fork), [Role::Forking]);
    assert_eq!(roles(fork + 1), [Role::Live, Role::Live]);
    assert_eq!(roles(fork + 3), [Role::Merged]);
    for (step, trees) in [(ambiguity - 1, 1), (ambiguity, 2)] {
        trace.seek(step);
        assert_eq!(trace.step(ambiguity).unwrap().node().unwrap().count().to_u64(), Some(trees));
    }
}

#[test]
fn long_runs_between_forks_keep_their_positions() {
    let grammar = "S -> S T | T\nT -> A x y | B x z | ( S )\nA -> a\nB -> a";
    let text = "( ( a x y ( ( ( ( ( ( ( ( a x z ) ) ) ) ) ) ) ) ) a x y ) ".repeat(3);
    let trace = traced(grammar, Engine::Auto, &text);
    assert_eq!(steps_of(&trace, Kind::Drop).len(), 9);
    for index in steps_of(&trace, Kind::Reduce) {
        assert_eq!(trace.step_of(trace.step(index).unwrap().node().unwrap()), index);
    }
}

#[test]
fn a_reduction_reaches_far_back() {
    let parser = Parser::new(&plain("S -> ( L )\nL -> L a | a")).unwrap();
    let mut trace = Trace::new(&parser, format!("({})", "a".repeat(20_000))).unwrap();
    let end = trace.seek(usize::MAX);
    trace.seek(end - 2);
    let stack: Vec<_> = trace.snapshot().nodes().map(Node::tokens).collect();
    assert_eq!(stack, [20_001..20_002, 1..20_001, 0..1]);
}

#[test]
fn earley_leaps_over_right_recursion() {
    let trace = traced("T -> S a b\nS -> a S | a", Engine::Earley, &("a ".repeat(12) + "b"));
    assert!(!steps_of(&trace, Kind::Leap).is_empty());
    assert_eq!(trace.steps_at(10).len(), trace.steps_at(9).len());
}

#[test]
fn the_ll_stack_holds_what_is_still_to_match() {
    let mut trace = traced("S -> A B\nA -> a A b | ε\nB -> b B | ε", Engine::Ll, "a b b");
    trace.seek(2);
    assert_eq!(trace.snapshot().goals().collect::<Vec<_>>(), ["a", "A", "b", "B"]);
}

#[test]
fn cyk_fills_short_spans_first() {
    let mut trace = traced("E -> E + E | n", Engine::Cyk, "n + n");
    trace.seek(5);
    let cell = |start, end| trace.snapshot().cell(start, end).map(|nodes| nodes.len());
    assert_eq!([cell(0, 1), cell(1, 3), cell(0, 3)], [Some(1), Some(0), None]);
}
