//! The bundled grammars' own cases, and files that only the binary decodes.

use crate::support::Folder;

#[test]
fn every_bundled_grammar_passes_its_cases() {
    for example in glrdbg_grammars::all() {
        let folder = Folder::new().with("own.cases", example.cases.text);
        folder.run(&["test", example.name, "own.cases"]).exits(0).prints(" 0 failed");
    }
}

#[test]
fn grammars_in_utf_16_or_with_latin_1_comments_read_as_clean_ones() {
    let grammars = [
        ("g.cfg", "# caf\u{e9}\nS -> a S | b\n"),
        ("g.glr", "# caf\u{e9}\nS : \"a\" S | \"b\" ;\n"),
    ];
    for (name, text) in grammars {
        let latin_1: Vec<u8> = text.chars().map(|c| c as u8).collect();
        let utf_16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [latin_1, utf_16] {
            let run = Folder::new()
                .with(name, bytes)
                .run(&["trees", name, "--text", "ab", "--format", "sexp"]);
            run.exits(0).prints(r#"(S "a" (S "b"))"#);
        }
    }
}

#[test]
fn explain_says_when_larks_two_parsers_differ() {
    let folder = Folder::new()
        .with("g.lark", "start: \"=\" e\n?e: e \"-\" e | /[0-9]/ | \"-\"+ \"x\" \"-\"*");
    let explain =
        |text, more: &[&str]| folder.run(&[&["explain", "g.lark", "--text", text], more].concat());
    explain("=1-2-3", &[]).exits(0).prints("lark-lalr    (e \"1\" (e \"2\" \"3\"))");
    explain("=-x-1", &["--notation", "lark-lalr"]).exits(1).prints("lark-earley  accepts it");
    let differ = |text| explain(text, &["--json"]).json()["parsers_differ"].clone();
    assert_eq!(differ("=1-2-3")["earley"]["tree"], "(e (e \"1\" \"2\") \"3\")");
    let verdict = differ("=-x-1");
    assert!(
        verdict["kind"] == "verdict"
            && verdict["lalr"]["accepted"] == false
            && verdict["column"] == 5
    );
    assert!(differ("=1-2").is_null() && differ("=1-").is_null());
}

#[test]
fn an_optional_end_may_leave_the_end_token_unread() {
    let grammar = "%token EOF $end\n%start s t\ns : \"a\" ;\nt : s EOF ;";
    let folder = Folder::new()
        .with("strict.glr", grammar)
        .with("lax.glr", format!("%optional-end\n{grammar}"));
    folder.run(&["parse", "lax.glr", "--text", "a"]).exits(0);
    folder.run(&["parse", "strict.glr", "--text", "a"]).exits(1);
}
