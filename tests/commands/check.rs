//! `glrdbg check`.

use serde_json::json;

use crate::support::Folder;

const NAIVE: &str = "E -> E + E | E * E\n   | ( E ) | n\n";
const DANGLING: &str = "%token IF ELSE X\n%%\ns: IF s | IF s ELSE s | X;\n";

fn with(name: &str, grammar: &str) -> Folder {
    Folder::new().with(name, grammar)
}

#[test]
fn shows_the_reading_the_counts_and_each_conflict() {
    let run = with("g.cfg", "E -> E+E\n   | n\n").run(&["check", "g.cfg"]).exits(0);
    let expected = "\
read as
  1  E -> E + E
  2  E -> n
  non-terminals  E
  terminals      +  n

grammar    2 rules, 1 non-terminal, 2 terminals; starts from E
class      not LR(1); not LL(1)
table      LALR(1), 5 states
conflicts  1 shift/reduce, 0 reduce/reduce

state 4: shift/reduce on +
  shift 3   E -> E • + E  g.cfg:1
  reduce 1  E -> E + E •  g.cfg:1

`glrdbg explain` says why each conflict exists, with an example.
";
    assert_eq!((run.stdout.as_str(), run.stderr.as_str()), (expected, ""));
}

#[test]
fn json_has_the_counts_and_the_conflicts() {
    let run = with("g.cfg", NAIVE).run(&["check", "g.cfg", "--json"]).exits(0);
    let start =
        r#"{"rules": 4, "table": "lalr", "states": 10, "shift_reduce": 4, "reduce_reduce": 0,"#;
    assert!(run.stdout.starts_with(start), "{}", run.stdout);
    let conflict = &run.json()["conflicts"][0];
    assert_eq!((&conflict["token"], &conflict["actions"]), (&json!("+"), &json!(["s5", "r1"])));
    assert_eq!(conflict["items"][1], json!({"item": "E -> E + E •", "rule": 1, "line": 1}));
}

#[test]
fn names_the_class_whatever_the_table() {
    let folder =
        with("g.cfg", "S -> L = R | R\nL -> * R | id\nR -> L\n").with("ll.cfg", "S -> ( S ) | x");
    folder.run(&["check", "g.cfg"]).prints("LALR(1), not SLR(1); not LL(1)").prints("none");
    folder
        .run(&["check", "g.cfg", "--table", "slr"])
        .prints("not SLR(1)")
        .prints("shift/reduce on =");
    folder.run(&["check", "ll.cfg"]).prints("class      LR(0); LL(1)");
}

#[test]
fn conflicts_fail_only_when_denied_and_beyond_what_is_expected() {
    let folder = with("g.y", DANGLING)
        .with("one.y", format!("%expect 1\n{DANGLING}"))
        .with("two.y", format!("%expect 2\n{DANGLING}"));
    folder.run(&["check", "g.y"]).exits(0).prints("state 4: shift/reduce on ELSE");
    folder.run(&["check", "g.y", "--deny", "conflicts"]).exits(1);
    folder
        .run(&["check", "one.y", "--deny", "conflicts,warnings"])
        .exits(0)
        .prints("within %expect");
    folder.run(&["check", "two.y", "--deny", "conflicts"]).exits(0).says("1 found, 2 expected");
    folder.run(&["check", "two.y", "--deny", "warnings"]).exits(1);
}

#[test]
fn lints_name_the_fault_and_its_line() {
    let cases = [
        ("S -> a b\nT -> c d", "`T` is unreachable from `S`", 2),
        ("S -> a b | a T\nT -> T c", "`T` is unproductive", 2),
        ("S -> a S", "the language is empty", 1),
        ("S -> a T\nT -> U T | b\nU -> ε", "`T` derives itself", 2),
        ("%left a\nS -> T a\nT -> a\n | a a", "precedence makes `T -> a a` unreachable", 4),
        ("%left +\n%left *\nE -> E + E | n * n", "the precedence of `*` is never used", 2),
    ];
    for (grammar, message, line) in cases {
        let run = with("g.cfg", grammar).run(&["check", "g.cfg", "--json"]).exits(0).says(message);
        let lints = run.json()["lints"].clone();
        let lint = lints
            .as_array()
            .unwrap()
            .iter()
            .find(|lint| lint["message"].as_str().unwrap().contains(message));
        assert_eq!(lint.unwrap()["line"], line, "{grammar}");
    }
}

#[test]
fn a_token_that_never_matches_is_a_warning() {
    let grammar = "%token WORD /[a-z]+/\n%token IF /if/\ns : WORD | IF WORD ;\n";
    with("g.glr", grammar).run(&["check", "g.glr", "--deny", "warnings"]).exits(1).says("g.glr:2");
}

#[test]
fn notes_where_lalr_loses_sentences() {
    let folder = with("g.y", "%left 'a'\n%%\nS: 'a' A 'a' | 'b' A 'b'; A: 'a' | 'a' 'a';");
    folder.run(&["check", "g.y"]).says("merges states").prints("precedence makes 1 unreachable");
    assert_eq!(folder.run(&["check", "g.y", "--table", "ielr"]).exits(0).stderr, "");
}

#[test]
fn a_table_past_its_limit_still_gives_the_lints() {
    let folder = with("g.cfg", &format!("{NAIVE}T -> x y\n"));
    let run = folder.run(&["check", "g.cfg", "--max", "table-states=5"]).exits(3);
    run.says("`T` is unreachable").says("table-states limit of 5");
}

#[test]
fn a_slip_in_a_plain_grammar_gets_a_suggestion() {
    let run = |rules: &str| with("g.cfg", rules).run(&["check", "g.cfg"]).exits(0);
    run("Sum -> Sum + Trem | Term\nTerm -> n").says("did you mean `Term`?");
    run("list -> itme , list | x\nitem -> y").says("did you mean `item`?");
    assert_eq!(run("Sum -> Sum + \"Trem\" | Term\nTerm -> term | TERM").stderr, "");
}

#[test]
fn denying_ambiguity_searches_for_one() {
    let run = |rules: &str| with("g.cfg", rules).run(&["check", "g.cfg", "--deny", "ambiguity"]);
    run("E -> E + E | n").exits(1).says("\"n + n + n\" has several trees");
    run("S -> A b c | a b d\nA -> a").exits(0);
}

#[test]
fn a_no_break_space_is_named() {
    for (name, text, place, status) in [
        ("g.y", "%token A\n%%\ns:\u{a0}A;", "g.y:3:3", 2),
        ("g.mly", "%token\u{a0}A\n%%\ns: A {}", "g.mly:1:7", 2),
        ("g.mll", "let a\u{a0}= 'a'\nrule token = parse a { A }", "g.mll:1:6", 2),
        ("g.l", "D\u{a0}[0-9]\n%%\n{D} return A;", "g.l:1:2", 2),
        ("g.l", "%%\n[a]\u{a0}return A;", "g.l:2:4", 0),
    ] {
        let run = with(name, text).run(&["check", name]).exits(status);
        run.says("no-break space (U+00A0)").says(place);
    }
}

#[test]
fn an_empty_file_is_called_what_it_is() {
    for (name, what) in [("g.y", "grammar"), ("g.l", "lexer"), ("g.mll", "lexer")] {
        with(name, "\n")
            .run(&["check", name])
            .exits(2)
            .says(&format!("the {what} {name} is empty"));
    }
}
