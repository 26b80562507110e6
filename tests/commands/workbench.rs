//! `transform`, `regex`, `pda`, and the workbench's parts of `tables`.

use serde_json::{Value, json};

use crate::support::{Folder, Run, glrdbg};

const REWRITINGS: [&str; 7] = [
    "reduce",
    "remove-empty",
    "remove-units",
    "proper",
    "remove-left-recursion",
    "left-factor",
    "cnf",
];

/// Runs `args` with `grammar` as the last one.
fn on(grammar: &str, args: &[&str]) -> Run {
    Folder::new().with("g.cfg", grammar).run(&[args, &["g.cfg"]].concat())
}

#[test]
fn reduce_drops_unproductive_symbols_before_unreachable_ones() {
    let grammar = "S -> aA | bBB | abAS | BC\nA -> aB | bA | a\nB -> aB | bB\nC -> aA | bS | a\n";
    let run = on(grammar, &["transform", "reduce"]).exits(0);
    assert_eq!(run.stdout, "S -> a A | a b A S\nA -> b A | a\n");
}

#[test]
fn a_token_outlives_its_rule_if_it_takes_text_from_others() {
    let run = on("S -> \"a\" \"b\"\nD -> \"ab\"\n", &["transform", "reduce"]).exits(0);
    let folder = Folder::new().with("g.glr", run.stdout);
    folder.run(&["parse", "g.glr", "--text", "a b"]).exits(0);
    folder.run(&["parse", "g.glr", "--text", "ab"]).exits(1);
}

#[test]
fn the_empty_word_gets_a_new_start_only_if_the_old_one_is_used() {
    let without_empty = |grammar| on(grammar, &["transform", "remove-empty"]).exits(0).stdout;
    assert_eq!(without_empty("S -> a S b | ε"), "S' -> S | ε\nS -> a S b | a b\n");
    assert_eq!(without_empty("S -> A b | ε\nA -> ε"), "S -> b | ε\n");
}

#[test]
fn an_empty_language_is_said_to_be_so() {
    let run = on("S -> a S", &["transform", "cnf"]).exits(0).says("the language is empty");
    assert_eq!(run.stdout, "S -> S S\n");
}

#[test]
fn steps_are_comments_so_the_output_reads_back() {
    let with_steps = glrdbg(&["transform", "cnf", "palindromes", "--steps"]).prints("# nullable");
    let again = Folder::new().run_with_stdin(&["transform", "reduce", "-"], with_steps.stdout);
    assert_eq!(again.exits(0).stdout, glrdbg(&["transform", "cnf", "palindromes"]).stdout);
}

#[test]
fn a_rewritten_grammar_of_any_notation_keeps_its_tokens_and_sentences() {
    for (name, good, bad) in
        [("json", r#"{"a": [1, null]}"#, r#"{"a": [1 null]}"#), ("calc", "1 + 2 * -3", "1 + * 3")]
    {
        let texts = |run: Run| -> Vec<Value> {
            let tokens = run.exits(0).json()["tokens"].take();
            tokens.as_array().expect("a list").iter().map(|it| it["text"].clone()).collect()
        };
        let expected = texts(glrdbg(&["tokens", name, "--json", "--text", good]));
        for step in REWRITINGS.into_iter().chain(["native"]) {
            let folder =
                Folder::new().with("new.glr", glrdbg(&["transform", step, name]).exits(0).stdout);
            assert_eq!(
                texts(folder.run(&["tokens", "new.glr", "--json", "--text", good])),
                expected
            );
            folder.run(&["parse", "new.glr", "--text", good]).exits(0);
            folder.run(&["parse", "new.glr", "--text", bad]).exits(1);
        }
    }
}

#[test]
fn a_bison_grammar_keeps_its_error_rules_and_gets_legal_names() {
    let grammar = "%token NUM\n%%\nlist: %empty | list { go(); } NUM ';' | list error ';' ;\n";
    for step in REWRITINGS {
        let run = Folder::new().with("g.y", grammar).run(&["transform", step, "g.y"]);
        let folder = Folder::new().with("new.glr", run.exits(0).prints("error").stdout);
        folder.run(&["parse", "new.glr", "--text", "NUM ; NUM ;"]).exits(0);
        folder.run(&["parse", "new.glr", "--text", "error ;"]).exits(1);
    }
}

#[test]
fn the_ll_table_names_its_conflicts() {
    let table =
        |grammar, k| on(grammar, &["tables", "--json", "--k", k]).exits(0).json()["ll"].take();
    assert_eq!(table("S -> AB\nA -> aAb | ε\nB -> bB | ε", "1")["is_ll"], true);
    assert_eq!(
        table("S -> aSb | A\nA -> aA | ε", "1")["conflicts"],
        json!([{"row": "S", "symbol": "S", "lookahead": ["a"], "rules": ["S -> a S b", "S -> A"]}])
    );
    let not_strong = "S -> a A a a | b A b a\nA -> b | ε";
    assert_eq!(table(not_strong, "1")["is_ll"], false);
    assert_eq!(table(not_strong, "2")["is_ll"], true);
}

#[test]
fn the_ll_engine_refuses_a_grammar_with_the_cell_that_clashes() {
    let parse = |k| on("S -> a b | a c", &["parse", "--engine", "ll", "--k", k, "--text", "a c"]);
    parse("1").exits(2).says("the cell [S, a]");
    parse("2").exits(0);
}

#[test]
fn follow_grows_round_by_round() {
    let grammar = "E -> E + M | M\nM -> M * A | A\nA -> n | ( E )";
    assert_eq!(
        on(grammar, &["tables", "--sets", "--steps", "--json"]).json()["rounds"]["follow"],
        json!([
            {"E": ["$end", "+", ")"], "M": ["*"]},
            {"M": ["+", ")", "$end"], "A": ["*"]},
            {"A": ["+", ")", "$end"]},
        ])
    );
}

#[test]
fn precedence_chooses_between_the_trees_of_a_critical_pair() {
    let grammar = "%nonassoc <\n%left +\n%right ^\nE -> E < E | E + E | E ^ E | E ! | n";
    let found = on(grammar, &["tables", "--critical-pairs", "--json"]).exits(0).json();
    let pairs = found["critical_pairs"].as_array().expect("a list");
    for (string, kept) in [
        ("E + E + E", "first"),
        ("E ^ E ^ E", "second"),
        ("E + E ^ E", "second"),
        ("E ^ E + E", "first"),
        ("E < E < E", "neither"),
        ("E + E !", "both"),
    ] {
        assert_eq!(pairs.iter().find(|it| it["string"] == string).expect(string)["kept"], kept);
    }
}

#[test]
fn regex_counts_states_without_the_dead_one() {
    let counts = |pattern| {
        let found = glrdbg(&["regex", pattern, "--json"]).exits(0).json();
        json!([found["nfa_states"], found["dfa_states"], found["min_states"]])
    };
    assert_eq!(counts("(a|b)*aba(a|b)*"), json!([22, 9, 4]));
    assert_eq!(counts("ab"), json!([4, 3, 3]));
    assert_eq!(counts(""), json!([2, 1, 1]));
    assert_eq!(counts("a∅"), json!([4, 0, 0]));
}

#[test]
fn a_rejected_word_and_a_difference_exit_with_1() {
    glrdbg(&["regex", "@even-a", "--text", "abab"]).exits(0).prints("accepted");
    glrdbg(&["regex", "@even-a", "--text", "ax"]).exits(1).prints("\"x\" is not in the alphabet");
    glrdbg(&["regex", "(ab)*a", "--equivalent", "a(ba)*"]).exits(0);
    let found = glrdbg(&["regex", "a+", "--equivalent", "a*", "--json"]).exits(1).json();
    assert_eq!([&found["witness"], &found["witness_in"]], ["", "second"]);
    glrdbg(&["pda", "anbn", "--text", "aabb"]).exits(0).prints("accepted");
    glrdbg(&["pda", "anbn", "--text", "aba"]).exits(1).prints("no run reads symbol 3");
}

#[test]
fn a_run_ends_although_silent_moves_push_for_ever() {
    let automaton = "start p\naccept q\np ε ε -> p A\np ε ε -> p ε\np a A -> r ε\nr b A -> q ε\n";
    let folder = Folder::new().with("loop.pda", automaton);
    folder.run(&["pda", "loop.pda", "--text", "ab"]).exits(0);
    folder.run(&["pda", "loop.pda", "--text", "a"]).exits(1);
}

#[test]
fn faults_say_where_they_are() {
    for (name, text, place, message) in [
        ("x.fa", "start p\np ab -> q\n", "x.fa:2:3", "not one letter"),
        ("x.fa", "start p\np, a -> q\n", "x.fa:2:1", "a comma ends this word"),
        ("x.fa", "start p\r\nacept q\r\n", "x.fa:2:1", "did you mean `accept`?"),
        ("x.fa", "p a -> q\n", "x.fa:1:1", "no `start` line"),
        ("x.fa", "start p\n->\n", "x.fa:2:1", "a move has a state and a letter"),
        ("x.cfg", "S -> a | a S b\n", "x.cfg:1:10", "not right-linear"),
        ("x.pda", "start p\naccept p\np a -> q\n", "x.pda:3:1", "a stack symbol"),
        ("x.pda", "start p\naccept p\naccept by empty stack\n", "x.pda:3:1", "either"),
        ("x.pda", "start p\naccept p\np \"a Z -> p\n", "x.pda:3:3", "never closed"),
        ("x.pda", "start p\n", "x.pda:1:1", "no `accept` line"),
    ] {
        let file = format!("@{name}");
        let args = if name.ends_with(".pda") { ["pda", name] } else { ["regex", &file] };
        Folder::new().with(name, text).run(&args).exits(2).says(place).says(message);
    }
    glrdbg(&["regex", "a(b"]).exits(2).says("pattern:1:2");
    glrdbg(&["regex", "a$"]).exits(2).says("no anchors");
    glrdbg(&["regex", "ac", "--alphabet", "ab"]).exits(2).says("\"c\" is not in the alphabet");
    glrdbg(&["pda", "anbm"]).exits(2).says("anbn.pda");
}

#[test]
fn likely_slips_in_an_automaton_are_warned_of() {
    let automaton = "start q0\nstack Z\naccept q2\nq0 a Z -> q1 AZ\nq1 b A -> q1 ε\n";
    let run = Folder::new().with("x.pda", automaton).run(&["pda", "x.pda"]).exits(0);
    run.says("`q2` is in no move").says("`AZ` is one stack symbol");
}

#[test]
fn what_blows_up_stops_with_status_3() {
    let ring: String =
        (0..40).map(|at| format!("A{at} -> A{0} a | A{0} b | c\n", (at + 1) % 40)).collect();
    let doubling: String =
        (0..40).map(|at| format!("p ε X{at} -> p X{0} X{0}\n", at + 1)).collect();
    let doubling = format!("start p\nstack X0\naccept by empty stack\np ε X40 -> p\n{doubling}");
    let folder = Folder::new().with("ring.cfg", ring).with("doubling.pda", doubling);
    for args in [
        &["regex", "(a|b)*a(a|b){20}"][..],
        &["regex", "a{1000}{1000}"],
        &["regex", "(a|b)*a(a|b){7}", "--show", "expression"],
        &["regex", ".", "--show", "grammar"],
        &["transform", "remove-left-recursion", "ring.cfg"],
        &["tables", "json", "--k", "40"],
        &["pda", "doubling.pda", "--text", ""],
    ] {
        let run = folder.run(&[args, &["--max", "construction=1000"]].concat()).exits(3);
        assert_eq!(run.says("construction limit of 1000").stdout, "");
    }
}

#[test]
fn automata_and_trees_are_drawn() {
    for args in [
        &["regex", "a*b"][..],
        &["pda", "anbn"],
        &["tables", "arith", "--item-automaton"],
        &["tables", "arith", "--critical-pairs"],
    ] {
        glrdbg(&[args, &["--format", "dot"]].concat()).exits(0).prints("digraph").prints(" -> ");
        glrdbg(&[args, &["--format", "svg"]].concat()).exits(0).prints("</svg>");
    }
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let automaton = "start \x1b[2J\naccept \x1b[2J\n\x1b[2J \x07 ε -> \x1b[2J \x1bZ\n";
    let folder = Folder::new().with("x.pda", automaton);
    for args in [
        &["pda", "x.pda"][..],
        &["pda", "x.pda", "--text", "\x07", "--steps", "--to-grammar"],
        &["regex", "\x1b\\[2J", "--steps", "--text", "\x1b[2J"],
    ] {
        let run = folder.run(args).exits(0);
        assert!(!(run.stdout + &run.stderr).contains(['\x1b', '\x07']));
    }
}
