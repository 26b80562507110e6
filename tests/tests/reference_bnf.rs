//! The known answers of `cases/bnf.jsonl`, on the brute-force parser and on every engine and table.
#![cfg(feature = "reference")]

use glrdbg_tests::compare::{GENERAL, Outcome, TABLES, assert_agrees, outcome, parser, plain};
use glrdbg_tests::{Answer, Bnf, Unrestricted, parse};
use serde_json::Value;

fn cases() -> Vec<Value> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../shared/cases/bnf.jsonl");
    let lines = std::fs::read_to_string(path).unwrap_or_else(|error| panic!("{path}: {error}"));
    let cases: Vec<Value> = lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(!cases.is_empty());
    cases
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

fn assert_known(input: &Value, outcome: Outcome, label: &str) {
    let found = match outcome {
        Outcome::Accepted { count, mut trees } => {
            trees.sort();
            serde_json::json!({"accepted": true, "trees": count, "sexp": trees})
        }
        Outcome::Rejected { offset, expected } => {
            serde_json::json!({"accepted": false, "offset": offset, "expected": expected})
        }
    };
    for (key, known) in input.as_object().unwrap().iter().filter(|(key, _)| *key != "text") {
        assert_eq!(&found[key], known, "{key} of {}: {label}", input["text"]);
    }
}

#[test]
fn the_brute_force_parser_is_right() {
    for case in cases() {
        let bnf = Bnf::read(text(&case["grammar"]));
        for input in case["inputs"].as_array().unwrap() {
            let outcome = match parse(&bnf, &Unrestricted, text(&input["text"])) {
                Answer::Accepted(trees) => Outcome::Accepted {
                    count: trees.count(),
                    trees: if input.get("sexp").is_some() { trees.first(30) } else { vec![] },
                },
                Answer::Rejected { offset, expected } => Outcome::Rejected { offset, expected },
            };
            assert_known(input, outcome, text(&case["kind"]));
        }
    }
}

#[test]
fn every_engine_and_table_is_right() {
    for case in cases() {
        let (bnf, grammar) = (Bnf::read(text(&case["grammar"])), plain(text(&case["grammar"])));
        let inputs = case["inputs"].as_array().unwrap();
        let answers: Vec<Answer> =
            inputs.iter().map(|input| parse(&bnf, &Unrestricted, text(&input["text"]))).collect();
        for (way, table) in GENERAL.into_iter().flat_map(|way| TABLES.map(|table| (way, table))) {
            let parser = parser(&grammar, way, table);
            let label = format!("{} with {way:?} on {table}", case["kind"]);
            for (input, answer) in inputs.iter().zip(&answers) {
                assert_known(input, outcome(&parser, text(&input["text"])), &label);
                assert_agrees(&parser, text(&input["text"]), answer, &label);
            }
        }
    }
}
