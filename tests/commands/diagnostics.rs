//! The codes of diagnostics, and what can be done with them.

use glrdbg_engine::Code;
use serde_json::json;

use crate::support::{Folder, repository};

#[test]
fn one_fault_has_one_code_in_every_notation() {
    let undefined = [
        ("g.glr", "s : t ;"),
        ("g.y", "%nterm t\n%%\ns : t ;"),
        ("g.mly", "%token A\n%start <unit> s\n%%\ns: t {}"),
        ("g.g4", "grammar g; s : t ;"),
        ("g.lark", "start: t\n"),
        ("g.abnf", "s = t\n"),
        ("g.l", "%%\n{T} return T;\n"),
        ("g.mll", "rule s = parse t { T }"),
    ];
    let unused = [
        ("g.cfg", "S -> a\nT -> b"),
        ("g.glr", "s : 'a' ; t : 'b' ;"),
        ("g.y", "%%\ns : 'a' ; t : 'b' ;"),
        ("g.mly", "%token A\n%start <unit> s\n%%\ns: A {}\nt: A A {}"),
        ("g.g4", "grammar g; s : 'a' EOF ; t : 'b' ;"),
    ];
    for (code, files) in [("[undefined-symbol]", &undefined[..]), ("[unused-rule]", &unused)] {
        for &(name, text) in files {
            Folder::new().with(name, text).run(&["check", name]).says(code);
        }
    }
}

#[test]
fn warnings_are_accepted_by_their_code() {
    let folder = Folder::new().with("g.glr", "%left 'a'\ns : 'a' ;\nt : 'b' ;\nu : 'c' ;");
    let lints = |accepted: &str| {
        let report = folder.run(&["check", "g.glr", "--json", "--accept", accepted]).json();
        let lints = report["lints"].as_array().unwrap().iter();
        lints
            .map(|it| format!("{}:{}", it["code"].as_str().unwrap(), it["line"]))
            .collect::<Vec<_>>()
    };
    assert_eq!(lints("unused-rule"), ["unused-precedence:1"]);
    assert_eq!(lints("g.glr:3: unused-rule"), ["unused-rule:4", "unused-precedence:1"]);
    assert_eq!(lints("cycle").last().unwrap(), "stale-accept:null");
}

#[test]
fn a_related_place_shows_in_text_and_json() {
    let folder = Folder::new().with("g.glr", "s : 'a'\n  | 'a' ;");
    let run = folder.run(&["check", "g.glr", "--json"]).says("--- it first stands here");
    let related =
        json!([{"message": "it first stands here", "file": "g.glr", "line": 1, "column": 5}]);
    assert_eq!(run.json()["lints"][0]["related"], related);
}

#[test]
fn the_manual_lists_every_code() {
    let page = std::fs::read_to_string(repository().join("docs/diagnostics.md")).unwrap();
    let listed = page.lines().filter_map(|row| Some(row.strip_prefix("| `")?.split_once("` |")?.0));
    assert!(listed.eq(Code::ALL.iter().map(|code| code.name())));
}
