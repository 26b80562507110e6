//! `glrdbg parse`.

use serde_json::json;

use crate::support::{Folder, Run, glrdbg, sum};

#[test]
fn counts_are_exact() {
    let run = glrdbg(&["parse", "arith", "--json", "--text", &sum(40)]).exits(0);
    run.prints(r#"{"accepted": true, "trees": "680425371729975800390", "engine": "glr""#);
    glrdbg(&["parse", "arith-layered", "--text", "n"]).exits(0).prints("accepted: 1 tree (lr)");
}

#[test]
fn an_infinite_forest_names_its_cycle() {
    let folder = Folder::new().with("g.cfg", "S -> A | a\nA -> S");
    let result = folder.run(&["parse", "g.cfg", "--text", "a", "--json"]).exits(0).json();
    assert_eq!((&result["trees"], &result["cycle"]), (&json!("infinite"), &json!("S ⇒ A ⇒ S")));
}

#[test]
fn an_error_shows_its_line_a_caret_and_what_was_expected() {
    let folder = Folder::new().with("in", "n +\n\t( n n )\n");
    let run = folder.run(&["parse", "arith", "in"]).exits(1).says(" --> in:2:6\n");
    run.says("2 |     ( n n )\n  |         ^\n  = expected one of \")\" \"*\" \"+\"\n");
    let error = json!({"code": "unexpected-token", "offset": 9, "line": 2, "column": 6, "expected": [")", "*", "+"]});
    assert_eq!(folder.run(&["parse", "arith", "in", "--json"]).exits(1).json()["error"], error);
}

#[test]
fn a_grammar_with_no_sentence_is_blamed_for_the_rejection() {
    let run = Folder::new().with("g.cfg", "S -> a S").run(&["parse", "g.cfg", "--text", "a"]);
    run.exits(1).says("the grammar has no sentence");
}

#[test]
fn an_error_on_a_huge_line_shows_a_window() {
    let line = format!("[{0}?{0}1]", "1,".repeat(50_000));
    let run = Folder::new().run_with_stdin(&["parse", "json", "-"], line).exits(1);
    assert!(run.stderr.len() < 500, "{}", run.stderr.len());
    run.says("<stdin>:1:100002").says("1,?1,");
}

#[test]
fn quiet_prints_nothing_unless_the_job_cannot_be_done() {
    for (text, status) in [("n + n + n", 0), ("n +", 1)] {
        let run = glrdbg(&["parse", "arith", "-q", "--engine", "lr", "--text", text]).exits(status);
        assert_eq!(run.stdout + &run.stderr, "");
    }
    glrdbg(&["parse", "arith", "--quiet", "absent"]).exits(2).says("absent");
}

#[test]
fn many_inputs_are_answered_in_order_and_the_worst_status_wins() {
    let names: Vec<String> = (1..=12).rev().map(|size| size.to_string()).collect();
    let with_sum = |folder: Folder, name: &String| folder.with(name, sum(name.parse().unwrap()));
    let folder = names.iter().fold(Folder::new().with("bad", "+"), with_sum);
    let mut args = vec!["parse", "arith", "--json", "--jobs", "4", "bad"];
    args.extend(names.iter().map(String::as_str));
    let results = folder.run(&args).exits(1).json_lines();
    assert_eq!(
        results.iter().map(|it| it["input"].as_str().unwrap()).collect::<Vec<_>>(),
        args[5..]
    );
    assert_eq!((&results[1]["trees"], &results[9]["trees"]), (&json!("58786"), &json!("5")));
    let run = folder.run(&["parse", "arith", "absent", "3"]).exits(2);
    run.prints("absent: failed").prints("3: accepted: 2 trees").says("1 of 2 inputs accepted");
}

#[test]
fn a_closed_pipe_does_not_turn_a_rejection_into_success() {
    let folder = Folder::new().with("bad", "+");
    for inputs in [1, 3000] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = folder.command(&["parse", "arith"]);
        Run::of(command.args(vec!["bad"; inputs]).stdout(writer)).exits(1);
    }
}

#[test]
fn a_denied_finding_exits_1() {
    let deny =
        |grammar, text, finding| glrdbg(&["parse", grammar, "--text", text, "--deny", finding]);
    deny("arith", "n + n + n", "ambiguity").exits(1).says("--deny ambiguity");
    deny("arith", "n + n", "ambiguity").exits(0);
    deny("arith", "n", "conflicts").exits(1);
    deny("arith-layered", "n", "conflicts,warnings").exits(0);
    glrdbg(&["parse", "arith", "--text", "n", "-q", "--engine", "lr", "--deny", "warnings"])
        .exits(1);
}

#[test]
fn expected_conflicts_are_not_denied() {
    let folder = Folder::new().with("g.y", "%expect 1\n%%\ne: e '+' e | 'n';");
    folder.run(&["parse", "g.y", "--text", "n", "--deny", "conflicts"]).exits(0);
}

#[test]
fn error_rules_find_every_error() {
    let grammar = "%%\nlist: %empty | list item;\nitem: 'a' 'b' ';' | error ';';";
    let args = ["parse", "g.y", "--recover", "--json", "--text", "a;ab;ab;b;ab;"];
    let result = Folder::new().with("g.y", grammar).run(&args).exits(1).json();
    let offsets: Vec<_> =
        result["errors"].as_array().unwrap().iter().map(|e| &e["offset"]).collect();
    assert_eq!((offsets, &result["recovered"]), (vec![&json!(1), &json!(8)], &json!(true)));
}

#[cfg(feature = "reference")]
#[test]
fn reference_the_json_suite_is_judged_rightly() {
    let suite = std::fs::read_dir(crate::support::shared().join("json-suite")).unwrap();
    let mut judged = [0, 0];
    for path in suite.map(|entry| entry.unwrap().path()) {
        let name = path.file_name().unwrap().to_str().unwrap();
        if let Some(status) = ["y_", "n_"].iter().position(|prefix| name.starts_with(prefix)) {
            let run = glrdbg(&["parse", "json", path.to_str().unwrap()]);
            // A file that is no text is refused before it is parsed.
            let is_text = str::from_utf8(&std::fs::read(&path).unwrap()).is_ok();
            assert_eq!(
                run.status,
                if is_text || status == 0 { status as i32 } else { 2 },
                "{name}: {run:?}"
            );
            judged[status] += 1;
        }
    }
    assert!(judged[0] > 50 && judged[1] > 50, "{judged:?}");
}
