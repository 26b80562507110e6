//! `glrdbg explain`, and the repairs of `parse --recover`.

use serde_json::{Value, json};

use crate::support::{Folder, glrdbg};

fn conflicts(args: &[&str]) -> Vec<Value> {
    let report = glrdbg(&[&["explain", "--json"], args].concat()).exits(0).json();
    report["conflicts"].as_array().unwrap().clone()
}

#[test]
fn the_bundled_grammars_get_their_verdicts() {
    let cases = [
        (&["arith"][..], "ambiguous"),
        (&["dangling-else"], "ambiguous"),
        (&["cyclic"], "ambiguous"),
        (&["lr1-not-lalr", "--table", "lalr"], "merge"),
        (&["lalr-not-slr", "--table", "slr"], "merge"),
        (&["lr2"], "lookahead"),
        (&["palindromes", "--budget", "10000"], "unknown"),
    ];
    for (args, verdict) in cases {
        let conflicts = conflicts(args);
        assert!(!conflicts.is_empty(), "{args:?}");
        for conflict in conflicts {
            assert_eq!(conflict["verdict"], verdict, "{args:?}");
            let example = conflict["example"].as_str().unwrap();
            let parsed = glrdbg(&["parse", args[0], "--json", "--text", example]).exits(0).json();
            assert_eq!(parsed["trees"] != "1", verdict == "ambiguous", "{example}");
        }
    }
}

#[test]
fn a_proposed_fix_works_when_it_is_pasted() {
    let rules = "E -> E + E | E * E | E ^ E | - E | E - E | E [ E ] | n\n";
    let report = Folder::new().with("g.cfg", rules).run(&["explain", "g.cfg", "--json"]).json();
    let fix = &report["fixes"][0];
    assert_eq!(fix["marks"], json!([{"rule": "E -> - E", "line": 1, "prec": "UNARY"}]));
    let lines: Vec<&str> =
        fix["after"].as_array().unwrap().iter().flat_map(Value::as_str).collect();
    let fixed = format!("{}\n{}", lines.join("\n"), rules.replace("| - E", "| - E %prec UNARY"));
    Folder::new().with("g.cfg", fixed).run(&["explain", "g.cfg"]).exits(0).prints("no conflicts");
}

#[test]
fn examples_go_through_the_lexer_or_else_use_names() {
    let grammar = "%token NUMBER MISSING\n%%\ne: e '+' e | MISSING e | NUMBER ;";
    let lexer = "%%\n[0-9]+ return NUMBER;\n\"+\" return '+';\n\" \" ;\n";
    let folder = Folder::new().with("g.y", grammar).with("g.l", lexer);
    let report = folder.run(&["explain", "g.y", "--json"]).exits(0).json();
    for conflict in report["conflicts"].as_array().unwrap() {
        let text = conflict["example"].as_str().unwrap();
        assert_eq!(conflict["examples"][0]["token_names"], text.contains("MISSING"));
        let names = text.contains("MISSING").then_some("--token-names");
        let args: Vec<&str> = ["parse", "g.y", "--text", text].into_iter().chain(names).collect();
        folder.run(&args).exits(0).prints("2 trees");
    }
}

#[test]
fn a_conflict_of_another_start_symbol_names_it() {
    let grammar = "%token A B\n%start <unit> one two\n%%\none: A {}\ntwo: e B {}\ne: e e {} | A {}";
    Folder::new().with("g.mly", grammar).run(&["explain", "g.mly"]).exits(0).prints("--start two");
}

#[test]
fn error_rules_and_repeats_are_no_ambiguity() {
    let folder = Folder::new()
        .with("error.y", "%%\ns: 'a' | error | error s 'b' | error s ;")
        .with("twice.y", "%%\ns: 'a' | 'a' ;");
    folder.run(&["explain", "error.y"]).exits(0).prints("unknown: no sentence needs");
    folder.run(&["explain", "twice.y"]).exits(0).prints("unknown: a rule is written twice");
}

#[test]
fn findings_can_be_denied_and_states_chosen() {
    glrdbg(&["explain", "arith", "--deny", "ambiguity"]).exits(1);
    glrdbg(&["explain", "lr2", "--deny", "ambiguity"]).exits(0);
    glrdbg(&["explain", "lr2", "--deny", "conflicts"]).exits(1);
    glrdbg(&["explain", "arith", "--state", "0"]).exits(2).says("state 0 has no conflict");
    let state = conflicts(&["arith"])[0]["state"].to_string();
    assert_eq!(conflicts(&["arith", "--state", &state]).len(), 2);
}

#[test]
fn alike_spans_are_grouped() {
    let folder = Folder::new()
        .with("g.cfg", "P -> P E ; | ε\nE -> E + E | E * E | ( E ) | n")
        .with("input", "n+n+n;\r\nn;\n  (n)+n+n; n*n+n;\n");
    let report = folder.run(&["explain", "g.cfg", "input", "--json"]).exits(0).json();
    assert_eq!(report["trees"], "8");
    let [sums, mixed] = &report["ambiguities"].as_array().unwrap()[..] else { panic!("{report}") };
    assert_eq!(sums["rules"], json!([{"rule": "E -> E + E", "line": 2}]));
    assert_eq!(sums["spans"][1], json!({"offset": 13, "end": 20, "line": 3, "column": 3}));
    assert_eq!(mixed["spans"].as_array().unwrap().len(), 1);
}

fn reason(grammar: (&str, &str), args: &[&str]) -> Value {
    let folder = Folder::new().with(grammar.0, grammar.1);
    folder.run(&[&["explain", grammar.0, "--json"], args].concat()).exits(1).json()["reasons"][0]
        .clone()
}

#[test]
fn a_rejection_names_the_line_that_caused_it() {
    let ranked = ("g.cfg", "%right =\n%nonassoc <\n%left +\nE -> E = E | E < E | E + E | n");
    let found = reason(ranked, &["--text", "n + n < n + n < n"]);
    assert_eq!((&found["kind"], &found["line"]), (&json!("precedence"), &json!(2)));
    assert_eq!(reason(ranked, &["--text", "n + + n"]), Value::Null);

    let late = ("g.cfg", "S -> A b c | a b d\nA -> a");
    let found = reason(late, &["--engine", "lr", "--text", "a b c"]);
    assert_eq!((&found["kind"], &found["line"]), (&json!("default"), &json!(2)));

    let words = ("g.glr", "%skip / +/\n%token NAME /[a-z]+/\ns : NAME \"=\" NAME | \"if\" NAME ;");
    for text in ["x = if", "if = x"] {
        let found = reason(words, &["--text", text]);
        assert!(found["message"].as_str().unwrap().contains("also matches NAME"), "{found}");
    }
}

fn repairs(grammar: &str, text: &str) -> Vec<String> {
    let report = glrdbg(&["parse", grammar, "--recover", "--json", "--text", text]).exits(1).json();
    let words = |edit: &Value| {
        format!("{} {}", edit["edit"].as_str().unwrap(), edit["text"].as_str().unwrap())
    };
    let first = |error: &Value| {
        error["repairs"][0].as_array().unwrap().iter().map(words).collect::<Vec<_>>().join(" ")
    };
    report["errors"].as_array().unwrap().iter().map(first).collect()
}

#[test]
fn every_error_gets_a_repair() {
    let text = r#"{"a": [1 2, 3], "b" true, "c": @ null, "d": [0]"#;
    assert_eq!(repairs("json", text), ["insert ,", "insert :", "delete @", "insert }"]);
    assert_eq!(repairs("arith", "n + n * n ) + n + ( n"), ["delete )", "insert )"]);
}

#[test]
fn errors_too_large_to_search_are_still_repaired() {
    assert_eq!(repairs("json", &"[".repeat(200)), [["insert ]"; 200].join(" ")]);
    assert_eq!(
        repairs("json", &format!("[1, {} 2, 3]", "@".repeat(200))),
        [["delete @"; 200].join(" ")]
    );
}

#[test]
fn a_repair_follows_the_habits_of_the_input() {
    assert_eq!(repairs("c11", "void f(void) { g(); g(); g() g(); }"), ["insert ;"]);
    assert_eq!(repairs("c11", "void f(void) { g() + g() + g() g(); }"), ["insert +"]);
}

#[test]
fn readings_are_bracketed_and_reductions_have_their_rules_numbers() {
    glrdbg(&["explain", "arith"]).prints("shift:   n + [n + n]").prints("reduce:  [n + n] + n");
    let folder = Folder::new()
        .with("index.cfg", "E -> - E | E [ E ] | n")
        .with("twins.cfg", "S -> A | B\nA -> a\nB -> a");
    folder.run(&["explain", "index.cfg"]).prints("reduce:  ⟦- n⟧ [ n ]");
    folder
        .run(&["explain", "twins.cfg"])
        .prints("(yacc would reduce 3)")
        .prints("reduce 4  B -> a •");
}

#[test]
fn the_first_fix_leaves_out_what_would_lose_sentences() {
    let rules = "E -> E + E | ( id ) E | ( E ) | * E | E * E | id\n";
    let report = Folder::new().with("g.cfg", rules).run(&["explain", "g.cfg", "--json"]).json();
    let [safe, whole] = &report["fixes"].as_array().unwrap()[..] else { panic!("{report}") };
    assert_eq!((&safe["lost"], &safe["shift_reduce"]), (&json!(0), &json!(1)));
    assert_eq!((&whole["lost_examples"][0], &whole["shift_reduce"]), (&json!("( id )"), &json!(0)));
}

#[test]
fn rules_that_no_prec_can_reach_get_advice_and_a_rewrite() {
    let optional =
        "%token IF ELSE X\n%start <unit> s\n%%\ns: IF s option(preceded(ELSE, s)) {} | X {}";
    let cases = [
        ("g.y", "%token ID\n%%\ns: { a(); } ID '=' | ID '(';", "`$@1` is a mid-rule action"),
        ("g.mly", optional, "write `ioption(preceded(ELSE,s))`"),
        ("g.glr", "s : \"x\"* \"x\" \"y\" | \"x\" \"z\" ;", "a general parser"),
    ];
    for (name, grammar, advice) in cases {
        let report = Folder::new().with(name, grammar).run(&["explain", name, "--json"]).json();
        assert!(report["conflicts"][0]["advice"].as_str().unwrap().contains(advice), "{report}");
        assert_eq!(report["fixes"][0]["lost"], 0, "{report}");
    }
}

#[test]
fn an_ambiguous_item_is_found_inside_its_repetition() {
    let text = format!("void f(void) {{ a = 1; {} c = (d) + e; }}", "T * x; b = 2; ".repeat(100));
    let report = glrdbg(&["explain", "c11", "--json", "--text", &text]).exits(0).json();
    let [item, cast] = &report["ambiguities"].as_array().unwrap()[..] else { panic!("{report}") };
    assert_eq!(item["spans"].as_array().unwrap().len(), 100);
    assert_eq!(item["sample"], json!({"offset": 22, "end": 28, "line": 1, "column": 23}));
    assert_eq!((&item["trees"], &cast["trees"]), (&json!("2"), &json!("2")));
    glrdbg(&["explain", "c11", "--text", &text]).prints("has at least 10^30 trees");

    let folder = Folder::new().with("g.glr", "s : (w | \"a\" | \";\")* ; w : \"a\" \"a\" ;");
    let report = folder.run(&["explain", "g.glr", "--json", "--text", ";aaa;a;aa"]).json();
    let [runs] = &report["ambiguities"].as_array().unwrap()[..] else { panic!("{report}") };
    let ends = |span: &Value| [span["offset"].clone(), span["end"].clone()];
    assert_eq!(
        runs["spans"].as_array().unwrap().iter().map(ends).collect::<Vec<_>>(),
        [[1, 4], [7, 9]]
    );
    assert_eq!(runs["readings"].as_array().unwrap().len(), 2);
}

#[test]
fn inlining_is_advised_only_where_it_puts_the_choice_off() {
    let advice = |rules: &str| {
        Folder::new().with("g.cfg", rules).run(&["explain", "g.cfg", "--no-fixes"]).exits(0)
    };
    advice("S -> A b c | a b d\nA -> a").prints("write out `A`");
    advice("S -> T b c | x a b d\nT -> x A\nA -> a").prints("let the lexer look past \"b\"");
}

#[test]
fn a_shift_that_leads_only_to_error_rules_is_no_choice() {
    let folder = Folder::new().with("g.y", "%%\ns: 'a' '+' error | a '+' 'b'; a: 'a';");
    folder.run(&["explain", "g.y"]).prints("no sentence needs").prints("reduce:  a + b");
}

#[test]
fn a_run_line_reproduces_a_nul_and_a_leading_byte_order_mark() {
    for operand in [r"\0", r"\u{feff}"] {
        let folder = Folder::new().with("g.glr", format!("e : e \"%\" e | \"{operand}\" ;"));
        let run = folder.run(&["explain", "g.glr"]);
        let line = run
            .stdout
            .lines()
            .find_map(|line| line.trim().strip_prefix("run: "))
            .expect("a run line");
        let line = line.replace("glrdbg ", &format!("{} ", crate::support::BINARY));
        let mut shell = std::process::Command::new("bash");
        crate::support::Run::of(shell.args(["-c", &line]).current_dir(folder.path("")))
            .exits(0)
            .says("2 trees");
    }
}
