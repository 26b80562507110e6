//! The case files of `../shared/cases` that give files, a command line and what it must do.

use serde_json::Value;

use crate::support::{Folder, Run, shared};

#[test]
fn engine_faults() {
    check_file("faults.jsonl");
}

#[test]
fn foreign_readers() {
    check_file("readers.jsonl");
}

#[test]
fn pasted_grammars() {
    check_file("pasted.jsonl");
}

#[test]
fn antlr_grammars() {
    check_file("antlr.jsonl");
}

#[test]
fn nothing_is_lost() {
    check_file("safety.jsonl");
}

#[test]
fn the_driver() {
    check_file("driver.jsonl");
}

#[test]
fn each_tools_own_answer() {
    check_file("tools.jsonl");
}

fn check_file(name: &str) {
    let text = std::fs::read_to_string(shared().join("cases").join(name)).expect("the case file");
    assert!(!text.trim().is_empty(), "{name} has no case");
    let mut failures = String::new();
    for line in text.lines() {
        let case: Value = serde_json::from_str(line).expect("a case");
        let run = run_case(&case);
        let is_warned = case["or_says"].as_str().or(case["want"]["or_says"].as_str());
        if !meets(&run, &case["want"]) && !is_warned.is_some_and(|text| says(&run, text)) {
            failures += &format!("{}\n  wanted {}\n  {run:?}\n", case["kind"], case["want"]);
        }
    }
    assert!(failures.is_empty(), "{failures}");
}

fn run_case(case: &Value) -> Run {
    let in_latin1 = strings(&case["latin1"]);
    let mut folder = Folder::new();
    for (name, text) in case["files"].as_object().expect("files") {
        let text = text.as_str().expect("a file's text");
        folder = if in_latin1.contains(&name.as_str()) {
            let bytes = text.chars().map(|c| u8::try_from(c).expect("a Latin-1 character"));
            folder.with(name, bytes.collect::<Vec<u8>>())
        } else {
            folder.with(name, text)
        };
    }
    folder.run(&strings(&case["args"]))
}

fn strings(list: &Value) -> Vec<&str> {
    list.as_array().into_iter().flatten().map(|it| it.as_str().expect("a string")).collect()
}

fn meets(run: &Run, want: &Value) -> bool {
    want.as_object().expect("what is wanted").iter().all(|(key, value)| match key.as_str() {
        "exit" => *value == run.status,
        "stdout" => *value == run.stdout,
        "says" => says(run, value.as_str().expect("a text")),
        "json" => serde_json::from_str(&run.stdout).is_ok_and(|found| is_part(value, &found)),
        "or_says" => true,
        _ => panic!("`{key}` is no known demand"),
    })
}

fn says(run: &Run, text: &str) -> bool {
    run.stderr.contains(text) || run.stdout.contains(text)
}

/// Objects in `whole` may have more keys, but its lists are as long.
fn is_part(part: &Value, whole: &Value) -> bool {
    match (part, whole) {
        (Value::Object(part), Value::Object(whole)) => {
            part.iter().all(|(key, value)| whole.get(key).is_some_and(|it| is_part(value, it)))
        }
        (Value::Array(part), Value::Array(whole)) => {
            part.len() == whole.len() && part.iter().zip(whole).all(|(a, b)| is_part(a, b))
        }
        _ => part == whole,
    }
}
