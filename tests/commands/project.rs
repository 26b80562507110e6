//! `glrdbg.toml`, and how much is said of a foreign lexer.

use crate::support::Folder;

const GRAMMAR: &str = "%token A B\n%%\nfirst: A;\nsecond: B;\n";
const LEXER: &str = "%%\na { ONE(); return A; }\nb { TWO(); return B; }\n";

fn project(entry: &str) -> Folder {
    let file = format!(
        "version = 1\n[[grammar]]\npath = \"src/g.y\"\nlexers = [\"lex/scan.l\"]\n{entry}\n"
    );
    Folder::new().with("src/g.y", GRAMMAR).with("lex/scan.l", LEXER).with("glrdbg.toml", file)
}

#[test]
fn the_file_above_the_grammar_gives_flags_and_the_command_line_outranks_it() {
    let folder = project("start = \"second\"\nengine = \"earley\"");
    folder.run(&["parse", "src/g.y", "--text", "b"]).exits(0).prints("(earley)");
    folder
        .run(&["parse", "src/g.y", "--text", "a", "--start", "first", "--engine", "cyk"])
        .prints("(cyk)");
    folder.run(&["tokens", "src/g.y", "--text", "b"]).exits(0).prints("B");
    folder.run(&["src/g.y", "--text", "b"]).exits(0);
    folder.run(&["parse", "src/g.y", "--text", "b", "--no-project"]).exits(1);
}

#[test]
fn each_key_reaches_the_commands_that_have_its_flag() {
    let folder = project("table = 'lr1'\nengine = 'earley'\nencoding = 'latin-1'\nmax = 'rules=1'");
    folder.run(&["check", "src/g.y"]).exits(3).says("rules limit of 1");
    let run =
        |args: &[&str]| folder.run(&[args, &["src/g.y", "--json", "--max", "rules=9"]].concat());
    assert_eq!(run(&["check"]).json()["table"], "lr1");
    assert_eq!(run(&["check", "--table", "slr"]).json()["table"], "slr");
    assert_eq!(run(&["bench", "--text", "a", "--runs", "1"]).json()["table"], "lr1");
    assert_eq!(run(&["parse", "--text", "a", "--bytes"]).json()["engine"], "earley");
}

#[test]
fn windows_separators_work_and_an_entry_without_a_file_is_named() {
    let file = "[[grammar]]\npath = 'src\\gg.y'\n[[grammar]]\npath = '.\\src\\g.y'\nlexers = 'lex\\scan.l'\naccept = ['lex\\scan.l']";
    let run =
        project("").with("glrdbg.toml", file).run(&["parse", "src/g.y", "--text", "a"]).exits(0);
    let run =
        run.says("there is no file src/gg.y").says("glrdbg.toml:2:8").says("did you mean src/g.y?");
    assert!(!run.stderr.contains("`ONE`"), "{run:?}");
    let folder = project("").with("glrdbg.toml", "[[grammar]]\npath = 'src'");
    folder.run(&["check", "src/g.y"]).says("there is no file src");
}

#[test]
fn a_later_version_is_refused_before_its_keys() {
    let folder = project("").with("glrdbg.toml", "version = 2\n[[grammar]]\nnew = 1");
    folder.run(&["check", "src/g.y"]).exits(2).says("this glrdbg reads version 1");
}

#[test]
fn assumptions_take_one_line_outside_check_and_none_once_accepted() {
    let parse = ["parse", "src/g.y", "--text", "a"];
    let run = project("").run(&parse).says("lex/scan.l:2: `ONE`").says("1 more, at lex/scan.l:3");
    assert_eq!(run.stderr.lines().count(), 1, "{run:?}");
    project("").run(&["check", "src/g.y"]).says("`ONE` is not").says("`TWO` is not");
    let folder = project("accept = [\"scan.l:2\", \"scan.l: `TWO`\", \"scan.l:9\"]");
    assert_eq!(folder.run(&parse).exits(0).stderr, "");
    let run = folder
        .run(&["check", "src/g.y", "--json"])
        .says("`scan.l:9` is accepted, but no warning matches");
    assert!(!(run.stderr + &run.stdout).contains("`ONE`"));
}

#[test]
fn a_fault_in_the_file_names_its_place() {
    for (entry, said) in [
        ("strat = \"second\"", "did you mean `start`?"),
        ("table = \"lalala\"", "unknown variant `lalala`"),
        ("ignore-case = \"yes\"", "expected a boolean"),
        ("max = [\"rules=many\"]", "rules takes a whole number"),
        ("lexer = 'x.l'", "did you mean `lexers`?"),
        ("start = [", "error"),
    ] {
        project(entry).run(&["check", "src/g.y"]).exits(2).says(said).says("glrdbg.toml:5:");
    }
}

#[test]
fn a_token_that_only_a_layer_after_the_lexer_gives_is_named_with_its_override() {
    let lexer = "%%\nnot return NOT;\nin return IN;\na return A;\n";
    let line = r#"%token NOT_LA "not"i %before /\s+in\W/i"#;
    for rules in ["s: A NOT_LA IN A;", "s: A NOT_LA IN A | A NOT;"] {
        let folder = Folder::new()
            .with("g.y", format!("%token A NOT NOT_LA IN\n%%\n{rules}"))
            .with("g.l", lexer);
        folder
            .run(&["parse", "g.y", "--text", "a not in a"])
            .exits(1)
            .says("`NOT_LA` would fit")
            .says(line);
        let args = ["parse", "g.y", "--lexer", "g.l", "--lexer", "la.glr", "--text", "a not in a"];
        folder.with("la.glr", line).run(&args).exits(0);
    }
}
