//! `glrdbg tokens`.

use serde_json::json;

use crate::support::{Folder, glrdbg};

fn sums() -> Folder {
    Folder::new().with("sums.l", "%%\n[a-zé]+ return NAME;\n[+] return yytext[0];\n[ \\r\\n] ;\n")
}

#[test]
fn a_lexer_alone_serves_as_the_grammar() {
    let run = sums().run(&["tokens", "sums.l", "--text", "x +", "--json"]).exits(0);
    let tokens = json!([{"kind": "NAME", "text": "x", "offset": 0}, {"kind": "'+'", "text": "+", "offset": 2}]);
    assert_eq!(run.json(), json!({"tokens": tokens}));
}

#[test]
fn columns_count_characters() {
    let run = sums().run(&["tokens", "sums.l", "--text", "é+\r\n b"]).exits(0);
    assert_eq!(run.stdout, "1:1  NAME  \"é\"\n1:2  '+'   \"+\"\n2:2  NAME  \"b\"\n");
}

#[test]
fn an_unmatched_character_is_placed_after_the_tokens_before_it() {
    let strict = "%option nodefault\n%%\n[a-z]+ return NAME;\n[+] return '+';\n[ \\n] ;\n";
    let folder = Folder::new().with("sums.l", strict).with("in.txt", "a\n+ ?b");
    let run = folder.run(&["tokens", "sums.l", "in.txt", "--json"]).exits(1);
    let run = run.says("no token matches \"?\"").says("in.txt:2:3");
    assert_eq!(run.json()["error"], json!({"offset": 4, "line": 2, "column": 3}));
    assert_eq!(run.json()["tokens"][1]["text"], "+");
}

#[test]
fn what_flex_drops_and_what_bison_loses_is_told_by_each_command() {
    let folder = sums().with("sums.y", "%token NAME\n%%\ns: NAME '+' '+' | x '+' NAME; x: NAME;");
    let run = |command: &str, flags: &[&str]| {
        folder.run(&[&[command, "sums.y", "--text", "a + ?b"], flags].concat())
    };
    for command in ["parse", "tokens", "trees", "trace", "explain"] {
        run(command, &[]).exits(0).says("no rule matches \"?\"").says("<text>:1:5");
    }
    for command in ["parse", "trees", "explain"] {
        run(command, &[]).says("bison's own parser would reject");
    }
    let listed = run("parse", &["--json"]).json()["diagnostics"].clone();
    assert_eq!([&listed[0]["code"], &listed[1]["code"]], ["dropped-text", "tool-differs"]);
    run("parse", &["--quiet", "--deny", "warnings"]).exits(1);
    run("parse", &["--deny", "warnings", "--accept", "dropped-text"]).exits(0);
}

#[test]
fn an_empty_input_has_no_tokens() {
    assert_eq!(
        glrdbg(&["tokens", "json", "--text", "", "--json"]).exits(0).json(),
        json!({"tokens": []})
    );
}

#[test]
fn a_native_literal_has_the_kind_that_flex_would_give_it() {
    let grammar = r#"%token NAME /x/
s : NAME "+" "'" "\"" "\\" "if"i ;"#;
    let run = Folder::new().with("g.glr", grammar).run(&[
        "tokens",
        "g.glr",
        "--json",
        "--text",
        r#"x+'"\IF"#,
    ]);
    let tokens = run.exits(0).json();
    let kinds: Vec<_> = tokens["tokens"].as_array().unwrap().iter().map(|it| &it["kind"]).collect();
    assert_eq!(kinds, ["NAME", "'+'", r"'\''", r#"'"'"#, r"'\\'", "'if'"]);
}
