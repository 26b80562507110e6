//! Shaped trees, preferences and tokens from outside, as the commands show them.

use serde_json::json;

use crate::support::{Folder, glrdbg};

#[test]
fn labels_and_fields_show_in_every_format() {
    for format in ["tree", "sexp", "json", "dot", "svg"] {
        for flags in [&[][..], &["--compact"], &["--forest"]] {
            if format != "sexp" || flags != ["--forest"] {
                let args =
                    [&["trees", "modern", "--text", "f(1)", "--format", format], flags].concat();
                glrdbg(&args).exits(0).prints("call").prints("argument");
            }
        }
    }
    let tree = glrdbg(&["trees", "modern", "--text", "f(1)", "--json"]).json();
    let call = &tree["children"][0]["children"][0];
    assert_eq!([&call["name"], &call["label"], &call["field"]], ["operand", "call", "value"]);
}

#[test]
fn explain_shows_what_a_preference_removed() {
    let text = "f<a>(b) + x";
    glrdbg(&["parse", "modern", "--text", text]).exits(0).prints("1 tree");
    glrdbg(&["parse", "modern", "--text", text, "--all-readings"]).exits(0).prints("2 trees");
    glrdbg(&["explain", "modern", "--text", text])
        .exits(0)
        .prints("%weight removed readings")
        .prints("kept");
    let report = glrdbg(&["explain", "modern", "--text", text, "--json"]).json();
    assert_eq!(report["preferences"][0]["declaration"], "%weight");
}

#[test]
fn listed_tokens_give_the_same_tree() {
    for (grammar, input) in [
        ("modern", "tour.mod"),
        ("python", "shapes.txt"),
        ("sql", "query.sql"),
        ("imp-menhir", "assign.imp"),
        ("scannerless", "twice.txt"),
    ] {
        let tokens = glrdbg(&["tokens", grammar, input, "--json", "--skipped"]).exits(0).stdout;
        let folder = Folder::new().with("tokens.json", tokens);
        let given =
            folder.run(&["trees", grammar, "tokens.json", "--from-tokens", "--json"]).exits(0);
        assert_eq!(given.json(), glrdbg(&["trees", grammar, input, "--json"]).json(), "{grammar}");
    }
}

#[test]
fn given_tokens_take_the_place_of_the_lexer() {
    let list = |kinds: &[&str]| {
        json!({"tokens": Vec::from_iter(kinds.iter().map(|kind| json!({"kind": kind, "text": "?"})))}).to_string()
    };
    for command in ["parse", "trees", "trace", "explain"] {
        glrdbg(&[command, "arith", "--from-tokens", "--text", &list(&["n", "+", "n"])]).exits(0);
        glrdbg(&[command, "arith", "--from-tokens", "--text", &list(&["n", "n"])]).exits(1);
    }
    let refused =
        |text: &str| glrdbg(&["parse", "arith", "--from-tokens", "--text", text]).exits(2);
    refused(&list(&["m"])).says("no token \"m\"");
    refused("{\"tokens\": [").says("no JSON");
    refused(r#"{"tokens": [{"kind": "n", "text": "nn", "offset": 0}, {"kind": "n", "text": "n", "offset": 1}]}"#).says("token 2");
}
