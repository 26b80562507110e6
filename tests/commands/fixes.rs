//! `explain --diff`, `--write`, `--against` and `--since`, and the known answers for fixes.

use serde_json::json;

use crate::support::{Folder, repository};

const SUMS: &str = "%%\ne: e '+' e /* sum */\n | 'n';\n";

#[test]
fn the_file_is_written_only_when_asked() {
    let folder = Folder::new().with("g.y", SUMS);
    let diff = folder.run(&["explain", "g.y", "--diff"]).exits(0).stdout;
    assert_eq!(
        diff,
        "--- g.y\n+++ g.y\n@@ -1,3 +1,4 @@\n+%left '+'\n %%\n e: e '+' e /* sum */\n  | 'n';\n"
    );
    let text = format!("%left '+'\n{SUMS}");
    assert_eq!(folder.run(&["explain", "g.y", "--json"]).json()["fixes"][0]["grammar"], text);
    folder.run(&["explain", "g.y", "--fix", "2", "--write"]).exits(2).says("there is no fix 2");
    assert_eq!(folder.read("g.y"), SUMS);
    folder.run(&["explain", "g.y", "--write"]).exits(0).says("wrote fix 1");
    assert_eq!(folder.read("g.y"), text);
    folder.run(&["explain", "arith", "--write"]).exits(2).says("no file that can be written");
}

#[test]
fn a_mark_and_bytes_that_are_not_utf8_survive_the_writing() {
    for front in [&b"\xef\xbb\xbf"[..], b"/* caf\xe9 */\n"] {
        let folder = Folder::new().with("g.y", [front, SUMS.as_bytes()].concat());
        folder.run(&["explain", "g.y", "--write"]).exits(0);
        assert_eq!(
            std::fs::read(folder.path("g.y")).unwrap(),
            [front, b"%left '+'\n", SUMS.as_bytes()].concat()
        );
    }
}

#[test]
fn a_fix_that_is_not_safe_is_written_only_by_its_number() {
    let folder = Folder::new().with("g.cfg", "S -> a S a | a\n");
    folder.run(&["explain", "g.cfg", "--write"]).exits(2).prints("Fix 1, not safe").says("--fix 1");
    folder.run(&["explain", "g.cfg", "--diff"]).exits(0).says("not shown to keep the language");
    assert_eq!(folder.read("g.cfg"), "S -> a S a | a\n");
    folder.run(&["explain", "g.cfg", "--write", "--fix", "1"]).exits(0);
    assert!(folder.read("g.cfg").starts_with("%right a\n"));
}

#[test]
fn a_fix_that_costs_an_action_is_written_only_by_its_number_and_keeps_its_text() {
    let old = "%%\ns: x {one();} | y {two();};\nx: 'a' {foo();};\ny: 'a' {bar();} | 'b';\n";
    let folder = Folder::new().with("g.y", old);
    let run = folder.run(&["explain", "g.y", "--write"]).exits(2).says("--fix 1");
    assert!(!run.prints("Fix 1, with steps by hand").stdout.contains(", safe"));
    folder.run(&["explain", "g.y", "--diff"]).exits(0).says("by hand");
    assert_eq!(folder.run(&["explain", "g.y", "--json"]).json()["fixes"][0]["writable"], false);
    assert_eq!(folder.read("g.y"), old);
    folder.run(&["explain", "g.y", "--write", "--fix", "1"]).exits(0).says("see line 4");
    assert_eq!(folder.read("g.y"), old.replace("'a' {bar();} |", "/* by hand: y: 'a' {bar();} */"));
}

#[test]
fn only_new_conflicts_are_patched() {
    let old = "%expect 1\n%%\ns: e;\ne: e '+' e | 'n';\n";
    let new = old.replace("s: e;", "s: e | s ';' s;");
    let folder = Folder::new().with("old.y", old).with("g.y", &new);
    folder.run(&["explain", "g.y", "--since", "old.y", "--write"]).exits(0);
    assert_eq!(folder.read("g.y"), new.replace("%%", "%left ';'\n%%"));
    let again = folder.run(&["explain", "g.y", "--since", "old.y", "--write", "--diff"]).exits(0);
    assert_eq!((&*again.stdout, &*again.stderr), ("", ""));
}

#[cfg(feature = "reference")]
#[test]
fn reference_a_patch_applies_with_git_and_with_patch() {
    let crlf = SUMS.replace('\n', "\r\n");
    let contents = [
        [b"\xef\xbb\xbf", SUMS.as_bytes()].concat(),
        [b"/* caf\xe9 */\r\n", crlf.as_bytes()].concat(),
        SUMS.trim_end().replace('\n', "\r").into_bytes(),
    ];
    for (name, content) in ["g.y", "my g.y", "src/a b/g.y", "q\"é.y"]
        .iter()
        .flat_map(|name| contents.iter().map(move |it| (name, it)))
    {
        let written = Folder::new().with(name, content);
        let diff = written.command(&["explain", name, "--diff"]).output().unwrap().stdout;
        written.run(&["explain", name, "--write"]).exits(0);
        for tool in [&["git", "apply", "fix.diff"][..], &["patch", "-p0", "-i", "fix.diff"]] {
            let folder = Folder::new().with(name, content).with("fix.diff", &diff);
            let mut command = std::process::Command::new(tool[0]);
            let output = command.args(&tool[1..]).current_dir(folder.path("")).output().unwrap();
            assert!(output.status.success(), "{tool:?} on {name}: {output:?}");
            assert_eq!(
                std::fs::read(folder.path(name)).unwrap(),
                std::fs::read(written.path(name)).unwrap()
            );
        }
    }
}

#[cfg(unix)]
#[test]
fn a_patch_names_the_file_itself_and_not_the_way_to_it() {
    let folder = Folder::new().with("src/g.y", SUMS);
    std::os::unix::fs::symlink("src/g.y", folder.path("link.y")).unwrap();
    for name in ["link.y", "src/../src/g.y"] {
        folder.run(&["explain", name, "--diff"]).exits(0).prints("--- ./src/g.y\n");
    }
}

#[test]
fn a_fix_is_checked_against_inputs_and_cases() {
    let folder = Folder::new()
        .with("g.cfg", "S -> a S a | a\n")
        .with("long.txt", "a a a a a")
        .with("g.cases", "=== one\na\n--- accepted\n");
    let args = ["explain", "g.cfg", "--against", "long.txt", "--against", "g.cases"];
    folder
        .run(&args)
        .prints("Of your 2 inputs, it changes 1:")
        .prints("long.txt: 1 tree, then error");
    let against = &folder.run(&[&args[..], &["--json"]].concat()).json()["fixes"][0]["against"];
    assert_eq!((&against["inputs"], &against["changes"][0]["lost"]), (&json!(2), &json!(true)));
}

#[test]
fn new_conflicts_are_traced_to_the_lines_that_bring_them() {
    let old = "%%\ne: e '+' e\n | t\n ;\nt: 'n'\n ;\n";
    let new = "%%\ne: e '+' e\n | '(' e ')'\n | t\n ;\nt: 'n'\n | t '*' t\n ;\n";
    let folder = Folder::new().with("old.y", old).with("g.y", new);
    let args = ["explain", "g.y", "--since", "old.y", "--no-fixes"];
    let run = folder
        .run(&args)
        .prints("1 is new since old.y")
        .prints("The change in line 7 brings 1: | t '*' t");
    assert!(
        !run.stdout.contains("line 3 brings") && !run.stdout.contains("\"+\" has no"),
        "{run:?}"
    );
    let report = folder.run(&[&args[..], &["--json"]].concat()).json();
    assert_eq!(report["changes"], json!([{"line": 7, "lines": 1, "conflicts": 1}]));
    for conflict in report["conflicts"].as_array().unwrap() {
        assert_eq!(conflict["new"], conflict["token"] == "*");
    }
}

#[test]
fn the_bundled_menhir_grammar_without_its_inline_is_told_to_add_it() {
    let whole =
        std::fs::read_to_string(repository().join("grammars/imp-menhir/imp-menhir.mly")).unwrap();
    let folder = Folder::new().with("g.mly", whole.replace("\n%inline ", "\n"));
    let fix = &folder.run(&["explain", "g.mly", "--json"]).json()["fixes"][0];
    assert_eq!((&fix["grammar"], &fix["safety"]), (&json!(whole), &json!("as-declared")));
}

#[test]
fn a_rule_that_the_default_choice_never_reduces_is_warned_of() {
    let folder = Folder::new().with("g.y", "%%\ns: a | b;\na: 'x';\nb: 'x';\n");
    let run = folder.run(&["check", "g.y"]).says("yacc's default choice never reduces `b -> 'x'`");
    assert!(!run.stderr.contains("`a -> 'x'`"), "{run:?}");
}

#[test]
fn a_long_expected_set_is_named_by_its_construct() {
    let words: Vec<String> = (0..200).map(|number| format!("w{number}")).collect();
    let grammar = format!(
        "S -> get Value | get ;\nValue -> ( Value ) | Word\nWord -> {}\n",
        words.join(" | ")
    );
    let folder = Folder::new().with("g.cfg", grammar);
    let args = ["parse", "g.cfg", "--text", "get )"];
    folder.run(&args).says("expected Value (\"(\" \"w0\"").says("and 195 more), or \";\"");
    let report = folder.run(&[&args[..], &["--json"]].concat()).json();
    assert_eq!(report["error"]["expected"].as_array().unwrap().len(), 202);
}

#[cfg(feature = "reference")]
#[test]
fn reference_each_known_grammar_gets_a_safe_fix_that_its_own_tool_accepts() {
    let rows = std::fs::read_to_string(crate::support::shared().join("cases/fixes.jsonl")).unwrap();
    assert!(!rows.trim().is_empty());
    for row in rows.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap()) {
        let name = row["name"].as_str().unwrap();
        let folder = Folder::new().with(name, row["grammar"].as_str().unwrap());
        let fix = &folder.run(&["explain", name, "--json", "--write"]).exits(0).json()["fixes"][0];
        assert_eq!([&fix["lost"], &fix["shift_reduce"], &fix["reduce_reduce"]], [0; 3], "{fix}");
        let (tool, flags) = match name.ends_with(".y") {
            true => ("bison", ["-Werror=conflicts-sr,conflicts-rr", "-oout.c"]),
            false => ("menhir", ["--table", "--explain"]),
        };
        let mut command = std::process::Command::new(tool);
        let run =
            crate::support::Run::of(command.args(flags).arg(name).current_dir(folder.path("")));
        assert!(run.status == 0 && !run.stderr.contains("conflict"), "{run:?}");
        for group in row["groups"].as_array().unwrap() {
            let text = group["text"].as_str().unwrap();
            let grammar: glrdbg_engine::Grammar = glrdbg_engine::ReadOptions::new()
                .token_names(true)
                .read(glrdbg_engine::Source::new(name, folder.read(name)))
                .unwrap();
            let forest = glrdbg_engine::Parser::new(&grammar).unwrap().parse(text).unwrap();
            let [from, to] = ["from", "to"].map(|key| group[key].as_u64().unwrap() as usize);
            let start: usize = text.split(' ').take(from).map(|word| word.len() + 1).sum();
            let end = text.split(' ').take(to).map(|word| word.len() + 1).sum::<usize>() - 1;
            let is_group = |visit| matches!(visit, glrdbg_engine::Visit::Enter(node, _) if node.range() == (start..end));
            assert!(forest.tree().walk().any(is_group), "{name}: {group}");
        }
    }
}
