//! `glrdbg test` and `glrdbg examples`.

use crate::support::{Folder, glrdbg};

const FILLED: &str = r#"# Sums.
=== one
n
--- 1 tree
(E "n")

# An error.
=== cut short
n +
--- error at 1:4
expected "(" "n"
"#;

fn test(cases: &str) -> crate::support::Run {
    Folder::new().with("c", cases).run(&["test", "arith", "c"])
}

#[test]
fn every_bundled_grammar_passes_its_cases() {
    for example in glrdbg_grammars::all() {
        glrdbg(&["test", example.name]).exits(0).prints(" 0 failed");
    }
}

#[test]
fn update_fills_in_and_keeps_comments_and_line_ends() {
    let bare = "# Sums.\n=== one\nn\n---\n\n# An error.\n=== cut short\nn +\n--- 2 trees";
    for line_end in ["\n", "\r\n"] {
        let folder = Folder::new().with("c", bare.replace('\n', line_end));
        folder.run(&["test", "arith", "c"]).exits(1).prints("0 passed, 2 failed");
        folder.run(&["test", "arith", "c", "--update"]).exits(0).prints("2 updated");
        assert_eq!(folder.read("c"), FILLED.replace('\n', line_end));
        folder.run(&["test", "arith", "c"]).exits(0).prints("2 passed");
    }
}

#[test]
fn each_kind_of_difference_is_shown() {
    let differing =
        |old, new| test(&FILLED.replace(old, new)).exits(1).prints("1 passed, 1 failed");
    differing("(E \"n\")", "(E\n  \"m\")")
        .prints("failed c:2: one: tree 1 differs\n  expected  (E \"m\")\n  found     (E \"n\")\n");
    differing("1 tree", "infinite trees").prints("found     1 tree");
    differing("1:4", "1:3").prints("found     error at 1:4");
    differing("\"(\" ", "").prints("expected tokens differs");
    test("=== a\nn\n--- rejected\n=== b\n+\n--- accepted").exits(1).prints("2 failed");
    test("=== a\nn\n--- accepted\n=== b\n--- rejected").exits(0);
}

#[test]
fn a_longer_fence_lets_the_input_hold_fences() {
    let folder = Folder::new()
        .with("g.cfg", "S -> \"===\" \"---\"")
        .with("g.cases", "===== fences\n===\n---\n----- 1 tree\n");
    assert_eq!(folder.run(&["test", "g.cfg", "--json"]).exits(0).json()["result"], "passed");
}

#[test]
fn a_broken_file_is_refused_and_left_as_it_is() {
    let faults = [
        ("# nothing\n", "holds no case"),
        ("n + n\n", "in no case"),
        ("=== a\nn\n=== b\nn\n---\n", "never ends"),
        ("=== a\nn\n--- fine\n", "c:3:1"),
        ("=== a\nn\n--- 1 tree\n(E \"n\"\n", "matching brackets"),
    ];
    for (cases, message) in faults {
        let folder = Folder::new().with("c", cases);
        folder.run(&["test", "arith", "c", "--update"]).exits(2).says(message);
        assert_eq!(folder.read("c"), cases);
    }
}

#[test]
fn examples_are_listed_shown_and_copied() {
    assert_eq!(glrdbg(&["examples", "--json"]).json_lines().len(), glrdbg_grammars::all().len());
    glrdbg(&["examples", "arith"]).exits(0).prints("E -> E + E");
    glrdbg(&["examples", "jsno"]).exits(2).says("did you mean json?");
    let folder = Folder::new();
    folder.run(&["examples", "--copy", "all"]).exits(0);
    folder.run(&["parse", "all/json/json.glr", "all/json/small.json"]).exits(0);
    folder.run(&["examples", "--copy", "all"]).exits(0).says("0 files copied");
}

#[test]
fn copying_overwrites_nothing() {
    let folder = Folder::new().with("mixed.txt", "mine");
    folder.run(&["examples", "arith", "--copy", "."]).exits(2).says("mixed.txt already exists");
    assert_eq!(folder.read("mixed.txt"), "mine");
    assert!(!folder.path("arith.cfg").exists());
}

#[test]
fn a_file_updated_from_latin1_still_reads_with_the_same_flags() {
    let folder = Folder::new().with("g.cfg", "S -> thé").with("g.cases", b"=== tea\nth\xe9\n---\n");
    folder.run(&["test", "g.cfg", "--encoding", "latin1", "--update"]).exits(0).prints("1 tree");
    folder.run(&["test", "g.cfg", "--encoding", "latin1"]).exits(0);
}

#[test]
fn a_limit_names_the_case_that_reached_it() {
    let cases = format!("=== short\nn\n---\n=== long\n{}\n---\n", crate::support::sum(300));
    let run =
        Folder::new().with("cases", cases).run(&["test", "arith", "cases", "--max-memory", "1M"]);
    run.exits(3).says("cases:4: long");
}
