//! `glrdbg trees`, in every format.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use serde_json::json;

use crate::support::{Folder, Run, glrdbg, sum};

const FORMATS: [&str; 7] = ["tree", "sexp", "json", "dot", "svg", "leftmost", "rightmost"];

fn trees(grammar: &str, text: &str, flags: &[&str]) -> Run {
    let folder = Folder::new().with("g", grammar).with("in", text);
    folder.run(&[&["trees", "g", "in"], flags].concat())
}

#[test]
fn each_text_format_shows_the_same_tree() {
    let show = |format| trees("S -> A b A\nA -> a | ε", "a b", &["--format", format]).stdout;
    assert_eq!(show("tree"), "S\n├─ A\n│  └─ \"a\"\n├─ \"b\"\n└─ A ε\n");
    assert_eq!(show("sexp"), "(S (A \"a\") \"b\" (A))\n");
    assert_eq!(show("leftmost"), "  S\n⇒ A b A\n⇒ a b A\n⇒ a b\n");
    assert_eq!(show("rightmost"), "  S\n⇒ A b A\n⇒ A b\n⇒ a b\n");
    let tree = trees("S -> A b\nA -> a", "a b", &["--json"]).json();
    assert_eq!(tree["children"][0]["rule"], 2);
    assert_eq!(tree["children"][1], json!({"name": "b", "text": "b", "start": 2, "end": 3}));
}

#[test]
fn limit_nth_and_count_agree() {
    let text = sum(5);
    let list = |flags: &[&str]| {
        glrdbg(&[&["trees", "arith", "--format", "sexp", "--text", &text], flags].concat())
    };
    let all = list(&["--limit", "all"]).exits(0).stdout;
    let all: Vec<&str> = all.lines().collect();
    assert_eq!((all.len(), list(&["--count"]).stdout.as_str()), (14, "14\n"));
    assert_eq!(list(&[]).says("14 trees; 10 shown").stdout.lines().collect::<Vec<_>>(), all[..10]);
    assert_eq!(list(&["--nth", "14"]).stdout.trim_end(), all[13]);
    list(&["--nth", "15"]).exits(2).says("has 14 trees");
    list(&["--nth", "0"]).exits(2).says("counted from 1");
}

#[test]
fn an_infinite_forest_lists_small_trees_and_names_its_cycle() {
    let run = trees("S -> S | a", "a", &["--format", "sexp", "--limit", "2"]).exits(0);
    assert_eq!(run.says("S ⇒ S").stdout, "(S \"a\")\n(S (S \"a\"))\n");
}

#[test]
fn folded_chains_still_tell_trees_apart() {
    let grammar = "S -> T\nT -> U\nU -> A | B\nA -> Z\nB -> Z\nZ -> z";
    let run = trees(grammar, "z", &["--compact", "--format", "sexp"]);
    assert_eq!(run.stdout, "(S/…/A/Z \"z\")\n(S/…/B/Z \"z\")\n");
    assert_eq!(trees(grammar, "z", &["--compact", "--json"]).json_lines()[0]["folded"][2], "A");
}

#[test]
fn the_forest_holds_each_node_once() {
    let forest =
        |format| glrdbg(&["trees", "arith", "--text", &sum(3), "--forest", "--format", format]);
    let nodes = forest("json").json()["nodes"].as_array().unwrap().clone();
    assert_eq!((nodes.len(), nodes[0]["readings"].as_array().unwrap().len()), (6 + 5, 2));
    forest("tree").prints("E[0..5] -> E[0..1] \"+\" E[2..5]\n         | E[0..3] \"+\" E[4..5]\n");
    assert_eq!(forest("dot").stdout.matches("style=rounded").count(), 2);
    assert_eq!(forest("svg").stdout.matches(">E ").count(), 6 + 2);
    forest("sexp").exits(2);
    glrdbg(&["trees", "cyclic", "two.txt", "--forest", "--format", "svg"])
        .exits(0)
        .prints("</svg>");
}

#[test]
fn a_node_with_endless_readings_is_cut_short_and_marked() {
    let forest = |flags: &[&str]| trees("s : e* ; e : ;", "", &[&["--forest"], flags].concat());
    for format in ["tree", "dot", "svg"] {
        forest(&["--format", format]).exits(0).prints("…").says("1 node cut short at 100");
    }
    let node = &forest(&["--json", "--limit", "3"]).exits(0).json()["nodes"][1];
    assert_eq!(
        (node["readings"].as_array().unwrap().len(), &node["more_readings"]),
        (3, &json!(true))
    );
}

#[test]
fn a_closed_pipe_ends_the_listing_quietly() {
    let folder = Folder::new();
    let mut command = folder.command(&["trees", "arith", "--limit", "all", "--text", &sum(40)]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let first = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let run = Run::from(child.wait_with_output().unwrap()).exits(0);
    assert_eq!((first.as_str(), run.stderr.as_str()), ("tree 1", ""));
}

#[test]
fn a_very_deep_tree_prints_in_linear_space() {
    const DEPTH: usize = 50_000;
    let text = format!("{}x{}", "(".repeat(DEPTH), ")".repeat(DEPTH));
    for format in ["tree", "sexp", "json", "dot"] {
        let run = trees("S -> ( S ) | x", &text, &["--format", format]).exits(0);
        assert_eq!(run.stdout.matches("\"(\"").count().min(DEPTH), DEPTH, "{format}");
        assert!(run.stdout.len() < 500 * DEPTH, "{format}");
    }
    trees("S -> ( S ) | x", &text, &["--format", "svg"]).exits(3).says("--format dot");
}

#[test]
fn controls_quotes_and_markup_stay_text() {
    let grammar = "%token ANY /[^ ]+/\n`<b>\"&` : ANY ;";
    let text = "\x1b[2J\u{9b}\u{202e}\"\\N<script>&amp;]]>\n";
    let tree = FORMATS.map(|format| vec!["--format", format]);
    let forest = ["tree", "json", "dot", "svg"].map(|format| vec!["--forest", "--format", format]);
    for flags in tree.into_iter().chain(forest) {
        let run = trees(grammar, text, &flags).exits(0);
        assert!(!run.stdout.contains(['\x1b', '\u{9b}', '\u{202e}']), "{run:?}");
    }
    assert_eq!(trees(grammar, text, &["--json"]).json()["children"][0]["text"], text);
    trees(grammar, "\"\\N&", &["--format", "dot"]).prints(r#"label="ANY\n\"\\N&amp;""#);
    trees(grammar, "<i>&", &["--format", "svg"]).prints(">&lt;i&gt;&amp;<").prints(">&lt;b&gt;");
}

#[test]
fn every_engine_lists_the_same_shared_forest() {
    let folder = Folder::new();
    let grammar = folder.path("g.cfg");
    std::fs::write(&grammar, "S -> A O x | B O x\nA -> a\nB -> a\nO -> ε").unwrap();
    let grammar = grammar.to_str().unwrap();
    let listed = ["auto", "glr", "earley", "cyk"].map(|engine| {
        glrdbg(&["trees", grammar, "--text", "a x", "--forest", "--engine", engine]).exits(0).stdout
    });
    assert_eq!(listed[0].matches("O[1..1] ->").count(), 1, "{}", listed[0]);
    assert!(listed.iter().all(|forest| *forest == listed[0]), "{listed:?}");
}

#[test]
fn dot_holds_no_character_that_xml_lacks() {
    let folder = Folder::new().with("g.glr", "%token T /.+/\ns : T ;");
    folder
        .run(&["trees", "g.glr", "--text", "\u{fffe}\u{ffff}", "--format", "dot"])
        .prints(r"\\ufffe\\uffff");
}

#[test]
fn the_memory_limit_bounds_output_that_is_not_streamed() {
    let input = sum(20);
    let args =
        ["trees", "arith", "--text", &input, "--limit", "5000", "--max-memory", "5M", "--format"];
    glrdbg(&[&args[..], &["latex"]].concat()).exits(3).says("the job would pass the memory limit");
    assert!(glrdbg(&[&args[..], &["dot"]].concat()).exits(0).stdout.len() > 20_000_000);
}

#[test]
fn one_tree_of_a_large_forest_is_not_counted() {
    let run = |operands| {
        glrdbg(&["trees", "arith", "--text", &sum(operands), "--limit", "1", "--format", "sexp"])
    };
    run(4).exits(0).says("5 trees");
    let all = glrdbg(&["trees", "arith", "--text", &sum(60), "--nth", "1", "--format", "sexp"]);
    assert_eq!(
        run(60).exits(0).says("this is the first tree; --count counts all").stdout,
        all.exits(0).stdout
    );
}

#[test]
fn antlrs_tree_of_a_list_of_lists_needs_no_whole_forest() {
    let folder = Folder::new()
        .with("G.g4", "grammar G; file : batch* EOF ; batch : stmt+ ; stmt : 'x' ';'? ;")
        .with("in", "x;".repeat(20_000));
    let run = |args: &[&str]| folder.run(&[args, &["G.g4", "in", "--max-memory", "64M"]].concat());
    let wanted = format!("(file (batch{}))\n", r#" (stmt "x" ";")"#.repeat(20_000));
    assert_eq!(run(&["trees", "--limit", "1", "--format", "sexp"]).exits(0).stdout, wanted);
    run(&["parse", "--quiet"]).exits(0);
    run(&["explain"]).exits(3).says("the input is accepted, but its readings are too many");
}
