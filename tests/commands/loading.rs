//! Files as people save them, and arguments as people mistake them.

use crate::support::{Folder, glrdbg};

const CAFE: &str = "S → café S | thé\n";
const SUM_Y: &str = "%token NUM\n%%\nsum: NUM | sum '+' NUM;\n";
const SUM_L: &str = "%%\n[0-9]+ return NUM;\n\"+\" return '+';\n[ \\n] ;\n";

fn encodings(text: &str) -> [Vec<u8>; 4] {
    let marked = format!("\u{feff}{text}");
    [
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
    ]
}

#[test]
fn marks_and_line_ends_give_the_clean_result() {
    for (grammar, input) in encodings(CAFE).into_iter().zip(encodings("café\nthé\n")) {
        let folder = Folder::new().with("g.cfg", grammar).with("in", input);
        let run = folder.run(&["trees", "g.cfg", "in", "--format", "sexp"]).exits(0);
        assert_eq!(run.stdout, "(S \"café\" (S \"thé\"))\n");
    }
}

#[test]
fn offsets_count_decoded_bytes_and_columns_count_characters() {
    for input in encodings("café !") {
        let folder = Folder::new().with("g.cfg", CAFE).with("in", input);
        let error = &folder.run(&["parse", "g.cfg", "in", "--json"]).exits(1).json()["error"];
        assert_eq!((&error["offset"], &error["column"]), (&6.into(), &6.into()));
    }
}

#[test]
fn a_sentence_in_latin1_needs_the_flag_which_leaves_a_utf8_grammar_alone() {
    let folder = Folder::new().with("g.cfg", CAFE).with("in", b"th\xe9");
    for command in ["parse", "trees"] {
        let run = folder.run(&[command, "g.cfg", "in"]).exits(2);
        run.says("is not UTF-8").says("in:1:3").says("--encoding");
        folder.run(&[command, "g.cfg", "in", "--encoding", "latin1"]).exits(0);
    }
    folder.run(&["parse", "g.cfg", "in", "--encoding", "klingon"]).exits(2).says("latin1");
}

#[test]
fn a_bad_byte_in_an_input_gets_one_error() {
    for (input, place) in [
        (&b"[\xff]"[..], "1:2"),
        (b"# coding: latin-1\n\"\xe9\"", "2:2"),
        (b"\"\xef\xbf\xbd\xe9\"", "1:3"),
    ] {
        let run = Folder::new().run_with_stdin(&["parse", "json", "-"], input).exits(2);
        assert_eq!(
            run.says(&format!("<stdin>:{place}"))
                .says("--encoding")
                .stderr
                .matches("error")
                .count(),
            1
        );
    }
}

#[test]
fn utf16_with_no_mark_needs_the_flag() {
    let bare = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let folder = Folder::new().with("g.cfg", bare("S -> a b\n")).with("in", bare("a b"));
    folder.run(&["parse", "g.cfg", "in"]).exits(2).says("--encoding utf-16le");
    folder.run(&["parse", "arith", "in"]).exits(1).says("--encoding utf-16le");
    folder.run(&["parse", "g.cfg", "in", "--encoding", "utf-16le"]).exits(0);
}

#[test]
fn a_bad_byte_in_an_imported_file_is_judged_as_any_other() {
    let parse = |lexer: &[u8]| {
        let folder = Folder::new()
            .with("P.g4", "parser grammar P; options { tokenVocab = L; } s : W EOF ;")
            .with("L.g4", [b"lexer grammar L; // Ren\xe9\n", lexer].concat());
        folder.run(&["parse", "P.g4", "--text", "a"])
    };
    parse(br"W : [a-z\uFDF0-\uFFFD]+ ;").exits(0);
    parse(b"W : L+ ;\nfragment L : [a-z\xe9] ;").exits(2).says("L.g4:3:18").says("--encoding");
}

#[test]
fn a_bad_byte_in_an_automaton_is_harmless_only_in_a_comment() {
    let folder = Folder::new()
        .with("ok.fa", b"# \xe9\nstart p\naccept p\np a -> p")
        .with("bad.fa", b"start p\np \xe9 -> p");
    folder.run(&["regex", "@ok.fa"]).exits(0);
    folder.run(&["regex", "@bad.fa"]).exits(2).says("bad.fa:2:3").says("--encoding");
}

#[test]
fn latin1_is_harmless_only_in_comments_and_actions() {
    let folder = Folder::new()
        .with("ok.y", b"/* Ren\xe9 */\n%%\ns: 'a' { puts(\"\xe9\"); };\n")
        .with("pattern.glr", b"# Ren\xe9\n%token W /[a-z\xe9]+/\ns : W ;\n")
        .with("word.cfg", b"# Ren\xe9\nS -> \"th\xe9\"\n");
    folder.run(&["parse", "ok.y", "--text", "a"]).exits(0);
    folder.run(&["parse", "pattern.glr", "--text", "a"]).exits(2).says("pattern.glr:2:15");
    folder.run(&["parse", "word.cfg", "--text", "thé"]).exits(2).says("word.cfg:2:9");
    folder.run(&["parse", "word.cfg", "--text", "thé", "--encoding", "latin1"]).exits(0);
}

#[test]
fn each_mistaken_argument_is_named() {
    let folder = Folder::new()
        .with("dir/g.cfg", CAFE)
        .with("in.txt", "thé")
        .with("empty.cfg", " \n")
        .with("program", b"\x7fELF\x02\x01\0\0\0\0\xff\xfe");
    let mistakes: [(&[&str], &str); 10] = [
        (&["in.txt", "dir/g.cfg"], "the grammar comes first: dir/g.cfg in.txt"),
        (&["in.txt", "arith"], "swapped"),
        (&["dir", "in.txt"], "name a file in it: dir/g.cfg"),
        (&["arith", "dir"], "the input dir is a folder"),
        (&["empty.cfg", "in.txt"], "empty.cfg is empty"),
        (&["program", "in.txt"], "binary file"),
        (&["arith", "program"], "binary file"),
        (&["arth", "in.txt"], "did you mean arith?"),
        (&["arith", "n + n"], "--text"),
        (&["arith"], "mixed.txt"),
    ];
    for (arguments, message) in mistakes {
        folder.run(&[&["parse"], arguments].concat()).exits(2).says(message);
    }
    folder.run_with_stdin(&["parse", "-", "-"], CAFE).exits(2).says("given twice");
}

#[test]
fn the_lexer_is_the_named_one_or_the_twin_or_the_only_one() {
    let parse = ["parse", "sum.y", "--text", "1 + 2"];
    let folder = Folder::new().with("sum.y", SUM_Y).with("scan.l", SUM_L);
    folder.run(&parse).exits(0);
    let folder = folder.with("other.y", SUM_Y);
    folder.run(&parse).exits(1).says("choose one with --lexer: scan.l");
    folder.run(&[&parse[..], &["--lexer", "scan.l"]].concat()).exits(0);
    let folder = folder.with("sum.l", SUM_L);
    folder.run(&parse).exits(0);
    folder.run(&["parse", "sum.y", "--token-names", "--text", "NUM + NUM"]).exits(0);
}

#[test]
fn a_guessed_lexer_that_is_broken_only_warns() {
    let folder = Folder::new().with("sum.y", SUM_Y).with("scan.l", "%%\n[0- return NUM;\n");
    folder.run(&["parse", "sum.y", "--text", "NUM"]).exits(0).says("scan.l is not used");
    folder.run(&["parse", "sum.y", "--text", "NUM", "--lexer", "scan.l"]).exits(2);
}

#[test]
fn a_file_outranks_a_bundled_name_and_a_folder_does_not() {
    let folder = Folder::new().with("arith", "S -> x").with("json/x", "");
    folder.run(&["parse", "arith", "--text", "x"]).exits(0);
    folder.run(&["parse", "json", "small.json"]).exits(0);
    glrdbg(&["parse", "json", "--start", "pair", "--text", "\"a\": 1"]).exits(0);
}

#[test]
fn a_character_that_the_eye_would_miss_is_named() {
    let folder = Folder::new().with("g.glr", "%skip /[ \\n]/\ns : \"a\"* ;");
    for (text, name) in [("a\r\n", "U+000D"), ("a\u{a0}a", "U+00A0"), ("a\u{200b}", "U+200B")] {
        for command in ["parse", "tokens"] {
            folder.run(&[command, "g.glr", "--text", text]).exits(1).says(name);
        }
    }
    folder.run(&["parse", "g.glr", "--text", "\u{feff}a"]).exits(0);
}

#[test]
fn flags_may_come_before_their_command_and_a_slip_in_its_name_is_told() {
    let run = glrdbg(&["--timeout", "60", "--json", "parse", "arith", "--text", "n"]);
    assert_eq!(run.exits(0).json()["trees"], "1");
    glrdbg(&["prase", "arith", "mixed.txt"]).exits(2).says("did you mean parse?");
}

#[test]
fn under_bytes_every_offset_is_one_of_the_file() {
    let grammar = "s = *%x80-FF \"a\" \"b\"\n";
    let folder = Folder::new()
        .with("g.abnf", grammar)
        .with("good", b"\xff\xe9ab")
        .with("bad", b"\xff\xe9ac");
    let json = |command, input| {
        folder.run(&[command, "g.abnf", input, "--bytes", "--json"]).json_lines().remove(0)
    };
    assert_eq!(json("parse", "bad")["error"]["offset"], 3);
    assert_eq!(json("tokens", "good")["tokens"][3]["offset"], 3);
    assert_eq!(json("trees", "good")["end"], 4);
    let repaired = folder.run(&["parse", "g.abnf", "bad", "--bytes", "--json", "--recover"]).json();
    assert_eq!(repaired["errors"][0]["repairs"][0][0]["offset"], 3);
}

#[test]
fn an_expected_token_is_shown_by_its_alias_or_fixed_text() {
    for (name, grammar) in [
        ("g.y", "%token STOP \"!\"\n%%\ns : 'a' STOP ;\n"),
        ("G.g4", "grammar G; s : 'a' STOP EOF ; STOP : '!' ;"),
        ("g.lark", "start: \"a\" STOP\nSTOP: \"!\"\n"),
    ] {
        let folder = Folder::new().with(name, grammar);
        folder.run(&["parse", name, "--text", "a"]).exits(1).says("expected \"!\"");
        let error = &folder.run(&["parse", name, "--text", "a", "--json"]).json()["error"];
        assert_eq!(error["expected"][0], "STOP");
    }
}

#[test]
fn bison_ranks_only_in_a_glr_parser_and_tells_of_its_predicates() {
    let rules = "%%\ns : p %dprec 2 | q %dprec 1 ;\np : %?{ on } 'a' ;\nq : 'a' ;\n";
    for (head, trees) in [("", "2\n"), ("%glr-parser\n", "1\n")] {
        let folder = Folder::new().with("g.y", head.to_owned() + rules);
        folder.run(&["trees", "g.y", "--text", "a", "--count"]).prints(trees);
        folder.run(&["check", "g.y"]).says("this predicate is taken to hold");
    }
}
