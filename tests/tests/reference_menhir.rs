//! Expansion, inlining, inherited precedence and default choices, compared with menhir's on seeded random grammars.
#![cfg(feature = "reference")]

use std::process::{Command, Stdio};

use glrdbg_engine::inspect::Automaton;
use glrdbg_engine::{Grammar, Parser, Source, TableKind};
use glrdbg_tests::{random, yacc};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

const GRAMMARS: usize = 60;

/// A symbol of a rule in which `extra` are in scope as well as the tokens.
fn actual(extra: &'static [&'static str]) -> impl Strategy<Value = String> {
    let leaves = [&["A", "B", "C", "D", "E"], extra].concat();
    select(leaves).prop_map(String::from).prop_recursive(2, 4, 2, |inner| {
        let unary = select(&["option", "ioption", "boption", "midrule", "endrule", "rev"][..]);
        let binary = select(&["pair", "preceded", "separated_list", "separated_nonempty_list"][..]);
        let two = (inner.clone(), inner.clone());
        prop_oneof![
            (unary, inner.clone()).prop_map(|(rule, a)| format!("{rule}({a})")),
            (binary, inner.clone()).prop_map(|(rule, a)| format!("{rule}(E, {a})")),
            (inner, select(&["*", "+"][..])).prop_map(|(a, mark)| format!("pair(D, {a}){mark}")),
            two.prop_map(|(a, b)| format!("endrule({a} A {{}} | B {b} {{}})")),
        ]
    })
}

fn alternatives(extra: &'static [&'static str]) -> impl Strategy<Value = String> {
    let symbols = prop::collection::vec(actual(extra), 1..3);
    let alternative = (select(&["C C", "C D", "D E", "E A"][..]), symbols)
        .prop_map(|(first, rest)| format!("| {first} {} {{}}", rest.join(" ")));
    prop::collection::vec(alternative, 1..3).prop_map(|alternatives| alternatives.join(" "))
}

fn grammar() -> impl Strategy<Value = String> {
    let inline = || select(&["", "%inline"][..]);
    let levels = select(
        &[
            "",
            "%left A B",
            "%left A B C D E P",
            "%right E P D %left B %nonassoc A C",
            "%right A %left B C P",
            "%nonassoc B %left P %right A",
        ][..],
    );
    let rules =
        (alternatives(&["s", "t", "f(A)", "f(s)"]), alternatives(&["s"]), alternatives(&["X"]));
    (levels, inline(), inline(), rules).prop_map(|(levels, inline_t, inline_f, (s, t, f))| {
        let prec = if levels.contains('P') { "%prec P" } else { "" };
        format!(
            "%token A B C D E\n{levels}\n%start <unit> s\n%%\ns: {s} | E {{}} | s op s {{}} | D last {{}}\n\
             {inline_t} t: {t}\n{inline_f} f(X): {f}\n\
             %inline op: A | B {{}}\n%inline last: C {{}} | s {prec} {{}}\n"
        )
    })
}

/// The number before the first `words` in menhir's log, which has no line for a count of 0.
fn figure(log: &str, words: &str) -> usize {
    let before = log.split_once(words).and_then(|(before, _)| before.split(' ').next_back());
    before.map_or(0, |number| number.parse().unwrap_or(1))
}

#[test]
fn productions_states_and_conflicts_are_menhirs() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("random.mly");
    let mut runner = TestRunner::deterministic();
    let mut conflict_counts = Vec::new();
    for _ in 0..GRAMMARS {
        let text = grammar().new_tree(&mut runner).unwrap().current();
        std::fs::write(&path, &text).unwrap();
        let mut menhir = Command::new("menhir");
        menhir.args(["--lalr", "-lg", "1", "-la", "1", "--interpret"]).arg(&path);
        let log = menhir.stdin(Stdio::null()).output().expect("menhir is installed").stderr;
        let log = String::from_utf8(log).unwrap();

        let grammar = Grammar::read(Source::new("random.mly", &text)).unwrap();
        let lalr = Automaton::new(&grammar, TableKind::Lalr).unwrap();
        assert_eq!(lalr.rule_count(), figure(&log, " productions"), "{text}\n{log}");
        assert_eq!(lalr.state_count(), figure(&log, " states."), "{text}\n{log}");
        // menhir treats a token with several reductions in its own way.
        if lalr
            .states()
            .flat_map(|state| state.contested())
            .all(|cell| cell.items().filter(|item| item.next_symbol().is_none()).count() == 1)
        {
            let line = log.lines().find(|line| line.contains("arbitrarily")).unwrap_or_default();
            assert_eq!(lalr.shift_reduce(), figure(line, " shift/reduce"), "{text}\n{log}");
            conflict_counts.push(lalr.shift_reduce());
        }
    }
    assert!(
        conflict_counts.contains(&0) && conflict_counts.iter().any(|&count| count > 0),
        "{conflict_counts:?}"
    );
}

/// A [random bison grammar](yacc::grammars) in menhir's notation, with the start rule `s: n0 Z`.
fn as_menhir(bison: &str) -> String {
    let tokens = [("'a'", "A"), ("'c'", "C"), ("'e'", "E"), ("%precedence", "%nonassoc")];
    let text = tokens.iter().fold(bison.to_owned(), |text, (from, to)| text.replace(from, to));
    let (declarations, rules) = text.split_once("%start n0\n%%\n").expect("two sections");
    let mut heads = std::collections::BTreeMap::<_, String>::new();
    for (head, body) in rules.lines().filter_map(|line| line.split_once(':')) {
        *heads.entry(head).or_default() += &format!("|{} {{}}", body.trim_end_matches(';'));
    }
    let rules: String = heads.iter().map(|(head, all)| format!("{head}: {all}\n")).collect();
    format!("%token A C E Z\n{declarations}%start <unit> s\n%%\ns: n0 Z {{}}\n{rules}")
}

#[test]
fn verdicts_and_first_trees_are_menhirs() {
    let folder = tempfile::tempdir().unwrap();
    let (path, sentences) = (folder.path().join("random.mly"), folder.path().join("sentences"));
    let spaced = |word: &String| word.chars().flat_map(|c| [c, ' ']).chain(['Z']).collect();
    let inputs: Vec<String> = random::all_words("ABC", 4).iter().map(spaced).collect();
    std::fs::write(&sentences, inputs.join("\n") + "\n").unwrap();
    let (mut runner, mut lost) = (TestRunner::new(random::config(60)), 0);
    for _ in 0..runner.config().cases {
        let text = as_menhir(&yacc::grammars().new_tree(&mut runner).unwrap().current());
        std::fs::write(&path, &text).unwrap();
        let mut menhir = Command::new("timeout");
        menhir.args(["2", "menhir", "--interpret", "--interpret-show-cst"]).arg(&path);
        let run = menhir.stdin(std::fs::File::open(&sentences).unwrap()).output().unwrap();
        // menhir refuses a grammar with a cycle, and its parser may reduce for ever.
        if !run.status.success() {
            continue;
        }
        let answers = String::from_utf8(run.stdout).unwrap().replace("REJECT", "ACCEPT");
        let parser =
            Parser::new(&Grammar::read(Source::new("random.mly", &text)).unwrap()).unwrap();
        for (input, tree) in inputs.iter().zip(answers.split("ACCEPT").skip(1)) {
            let forest = parser.parse(input).ok();
            let note = forest.as_ref().and_then(|it| parser.tools_rejection(it).unwrap());
            lost += usize::from(note.is_some());
            let ours = forest.filter(|_| note.is_none()).map(|it| it.tree().to_string());
            let ours = ours.unwrap_or_default().replace(['"', ' '], "");
            let tree = tree.replace('[', "(").replace(']', ")").replace([':', ' ', '\n'], "");
            assert_eq!(ours, tree, "{input} with\n{text}");
        }
    }
    assert!(lost > 0);
}
