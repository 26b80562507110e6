//! `glrdbg bench`. Nothing here depends on how long a run takes.

use serde_json::{Value, json};

use crate::support::{Folder, Run, glrdbg, sum};

/// A budget that no machine will pass on these inputs.
const UNHURRIED: [&str; 4] = ["--runs", "2", "--budget", "600"];

fn bench_in(folder: &Folder, args: &[&str]) -> Run {
    folder.run(&[&["bench"], args, &UNHURRIED].concat())
}

fn bench(args: &[&str]) -> Run {
    bench_in(&Folder::new(), args)
}

fn results(report: &Value) -> &[Value] {
    report["results"].as_array().unwrap()
}

fn name(row: &Value) -> String {
    let words = [&row["engine"], &row["table"]].into_iter().filter_map(Value::as_str);
    words.collect::<Vec<_>>().join(" ")
}

fn row<'a>(report: &'a Value, wanted: &str) -> &'a Value {
    results(report).iter().find(|row| name(row) == wanted).unwrap()
}

fn reason<'a>(report: &'a Value, wanted: &str) -> &'a str {
    row(report, wanted)["skipped"].as_str().unwrap_or_else(|| panic!("{wanted} ran: {report}"))
}

#[test]
fn every_engine_and_table_is_measured_beside_deterministic_mode() {
    let folder = Folder::new().with("g.cfg", "S -> a S b | c");
    let report = bench_in(&folder, &["g.cfg", "--text", "a a c b b", "--json"]).exits(0).json();
    let on_tables = ["lr", "auto", "glr"]
        .iter()
        .flat_map(|it| ["lalr", "lr0", "slr", "ielr", "lr1"].map(|table| format!("{it} {table}")));
    let expected: Vec<_> = on_tables.chain(["earley", "cyk", "ll"].map(String::from)).collect();
    assert_eq!(results(&report).iter().map(name).collect::<Vec<_>>(), expected);
    assert_eq!((&report["tokens"], &report["deterministic"]), (&json!(5), &json!(true)));
    assert_eq!((&report["deterministic_share"], &report["conflicts"]), (&json!(1.0), &json!([])));
    assert_eq!(report["tables"][4], json!({ "table": "lr1", "states": 10, "conflicts": 0 }));

    let baseline = row(&report, "lr lalr")["parse_seconds"].as_f64().unwrap();
    for row in results(&report) {
        let figure = |key: &str| row[key].as_f64().unwrap_or_else(|| panic!("no {key} in {row}"));
        let seconds = figure("parse_seconds");
        assert!((figure("min_seconds")..=figure("max_seconds")).contains(&seconds), "{row}");
        assert!((figure("ratio") * baseline / seconds - 1.0).abs() < 1e-9, "{row}");
        assert!((figure("tokens_per_second") * seconds - 5.0).abs() < 1e-9, "{row}");
        assert!(figure("table_seconds") > 0.0 && figure("memory_bytes") > 0.0, "{row}");
        assert_eq!((figure("runs"), figure("forks")), (2.0, 0.0));
    }
}

#[test]
fn flags_narrow_the_contest() {
    let args = ["arith", "--text", "n", "--engine", "glr,cyk", "--table", "lr1,slr", "--json"];
    let report = bench(&args).exits(0).json();
    let names: Vec<_> = results(&report).iter().map(name).collect();
    assert_eq!(names, ["lr lr1", "auto lr1", "glr lr1", "glr slr", "cyk"]);
}

#[test]
fn forks_are_charged_to_their_conflicts() {
    let args = ["arith", "--text", "n + n * n", "--engine", "ll", "--table", "auto"];
    let report = bench(&[&args[..], &["--json"]].concat()).exits(0).json();
    let cost = &report["conflicts"][0];
    assert_eq!((&cost["token"], &cost["forks"]), (&json!("*"), &json!(1)));
    assert_eq!(report["deterministic_share"], 0.6);
    assert_eq!(reason(&report, "ll"), "the grammar is not LL(1)");

    bench(&args)
        .exits(0)
        .prints("engine  table")
        .prints("█")
        .prints("builds only one tree")
        .prints("auto lalr parses 60% of the tokens deterministically")
        .prints(&format!("state {} on *: 1 fork", cost["state"]))
        .prints("E -> E + E •");
}

#[test]
fn it_says_when_deterministic_mode_cannot_parse_the_input() {
    let args = ["palindromes", "--text", "a b b a", "--table", "lalr"];
    bench(&args).exits(0).prints("deterministic mode (lr lalr) cannot parse this input");
    let report = bench(&[&args[..], &["--json"]].concat()).exits(0).json();
    assert_eq!(report["deterministic"], false);
    assert_eq!(reason(&report, "lr lalr"), "rejects the input at line 1, column 8");
    assert_eq!(row(&report, "earley")["ratio"], Value::Null);
}

#[test]
fn a_wrong_input_is_rejected_as_by_parse() {
    let run = bench(&["arith", "--text", "n + + n"]).exits(1);
    assert_eq!(run.stdout, "");
    assert_eq!(run.stderr, glrdbg(&["parse", "arith", "--text", "n + + n"]).stderr);
}

#[test]
fn a_table_on_which_precedence_loses_the_sentence_is_only_skipped() {
    let folder = Folder::new().with("g.cfg", "%left a\nS -> a A a | b A b\nA -> a | a a");
    let args = ["g.cfg", "--text", "b a a b", "--engine", "glr", "--json"];
    let report = bench_in(&folder, &args).exits(0).json();
    assert_eq!(report["table"], "ielr");
    assert!(reason(&report, "glr lalr").starts_with("rejects the input"));
}

#[test]
fn what_would_pass_a_limit_is_skipped_with_the_reason() {
    let folder = Folder::new().with("long.txt", sum(100_000));
    let args = ["arith-layered", "long.txt", "--engine", "cyk,lr", "--table", "lalr,lr1", "--json"];
    let run = bench_in(&folder, &[&args[..], &["--max", "table-states=15"]].concat());
    let report = run.exits(0).json();
    assert!(
        reason(&report, "cyk").starts_with("the CYK chart would pass the memory limit of 1 GiB")
    );
    assert!(reason(&report, "lr lr1").ends_with("raise it with --max table-states=N"));
    assert_eq!(row(&report, "auto lalr")["deterministic_tokens"], 199_999);
}

#[test]
fn a_cubic_parse_is_stopped_and_not_tried_again() {
    let folder = Folder::new().with("long.txt", sum(20_000));
    bench_in(&folder, &["arith", "long.txt", "--max-memory", "2M", "--engine", "glr"])
        .exits(0)
        .prints("builds only one tree")
        .prints("auto lalr, glr lalr: the forest would pass the memory limit of 2 MiB")
        .prints("glr lr0, glr slr, glr ielr, glr lr1: not tried, since it was stopped on lalr");

    // Its forest would have 10^12 packed nodes.
    let args = ["bench", "arith", "long.txt", "--engine", "earley", "--budget", "0.2", "--json"];
    assert!(reason(&folder.run(&args).json(), "earley").contains("takes over 0.2 s"));
}

#[test]
fn with_no_figures_at_all_the_status_is_3() {
    let args = ["arith", "long.txt", "--max-memory", "1", "--table", "lalr"];
    bench(&args).exits(3).prints("did not finish").says("no engine finished");
}

#[test]
fn the_empty_input_has_finite_figures() {
    let folder = Folder::new().with("g.cfg", "S -> a S | ε");
    let run = bench_in(&folder, &["g.cfg", "--text", "", "--table", "lalr"]).exits(0);
    assert!(!run.stdout.contains("NaN") && !run.stdout.contains("inf"), "{}", run.stdout);
    run.prints("0 tokens").prints("100% of the tokens");
}
