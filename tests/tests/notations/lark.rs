//! Lark grammars: their terminals, their shaping and their first tree.

use glrdbg_engine::trace::Trace;
use glrdbg_engine::{
    Engine, Grammar, Notation, Parser, ParserOptions, ReadOptions, Source, TableKind,
};

use super::{error_offset, read, trees, with_imports};

fn read_as(notation: Notation, rules: &str) -> Grammar {
    let text = format!("{rules}\n%import common (CNAME, INT)\n%ignore \" \"\n");
    let read = ReadOptions::new().notation(notation).read(Source::new("g.lark", &*text));
    read.unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn lark(rules: &str) -> Grammar {
    read_as(Notation::Lark, rules)
}

fn lalr(rules: &str) -> Grammar {
    read_as(Notation::LarkLalr, rules)
}

#[test]
fn trees_are_shaped_as_lark_shapes_them() {
    let grammar = lark(
        "?start: _list{item}\n_list{x}: x (\",\" x)*\n?item: INT | sign item | \"nil\" -> none\n!sign: \"-\"",
    );
    assert_eq!(trees(&grammar, "1, -2, nil"), [r#"(start "1" (item (sign "-") "2") (none))"#]);
    assert_eq!(trees(&grammar, "7"), [r#""7""#]);
}

#[test]
fn a_shift_comes_first_and_the_reduction_is_a_further_reading() {
    let found = trees(&lalr("start: e\n?e: e \"-\" e -> minus | INT"), "1-2-3");
    assert_eq!(found[0], r#"(start (minus "1" (minus "2" "3")))"#);
    assert_eq!(found.len(), 2);
}

#[test]
fn priorities_settle_reductions_and_the_default_parser_is_earley() {
    let ranked = lalr("start: a | b\na: INT\nb.2: INT");
    assert_eq!(
        (ranked.notation(), &*trees(&ranked, "1")[0]),
        (Notation::LarkLalr, r#"(start (b "1"))"#)
    );
    let tied = lark("start: a | b\na: INT\nb: INT");
    assert_eq!(
        (tied.notation(), &*trees(&tied, "1")[0]),
        (Notation::LarkEarley, r#"(start (a "1"))"#)
    );
}

#[test]
fn earley_nests_to_the_left() {
    let grammar = lark("start: e | a | b\n?e: e \"-\" e | INT\na: CNAME\nb: CNAME");
    assert_eq!(trees(&grammar, "1-2-3")[0], r#"(start (e (e "1" "2") "3"))"#);
}

#[test]
fn the_lexer_takes_the_first_match_that_can_come_next() {
    let grammar = lalr("start: \"if\" CNAME | CNAME \"=\" INT \"if\" CNAME");
    assert_eq!(trees(&grammar, "if if"), [r#"(start "if")"#]);
    assert_eq!(trees(&grammar, "iffy = 1 iffy"), [r#"(start "iffy" "1" "fy")"#]);
    assert_eq!(error_offset(&lark("start: A\nA: /a|ab/"), "ab"), 1);
}

#[test]
fn python_patterns_keep_their_meaning() {
    let grammar = lark("start: A+\nA: /(?P<q>['`])[a[&&]{,2}(?P=q)/ | /\\<x{/ | /z$/");
    assert_eq!(trees(&grammar, "`[&` <x{ z"), [r#"(start "`[&`" "<x{" "z")"#]);
    assert_eq!(error_offset(&grammar, "z z"), 0);
}

#[test]
fn declared_blocks_follow_the_indentation() {
    let grammar = lark(
        "start: tree\ntree: CNAME _NL [_INDENT tree+ _DEDENT]\n%declare _INDENT _DEDENT\n_NL: /(\\n *)+/",
    );
    assert_eq!(
        trees(&grammar, "a\n  b\n    c\n  d\n"),
        [r#"(start (tree "a" (tree "b" (tree "c")) (tree "d")))"#]
    );
    assert_eq!(error_offset(&grammar, "a\n  b"), 5);
}

#[test]
fn what_an_import_brings_along_is_renamed() {
    const FILES: &[(&str, &str)] = &[
        ("d/g.lark", "%import .m.pair -> start\n%extend start: \"!\""),
        ("d/m.lark", "pair: half half\nhalf: /./\n%import .g.start -> unused"),
    ];
    const SOUND: &[(&str, &str)] = &[FILES[0], ("d/m.lark", "pair: half half\nhalf: /[a-z]/")];
    assert_eq!(
        trees(&with_imports(SOUND).unwrap(), "ab"),
        [r#"(start (m__half "a") (m__half "b"))"#]
    );
    assert_eq!(trees(&with_imports(SOUND).unwrap(), "!"), ["(start)"]);
    assert!(with_imports(FILES).unwrap_err().to_string().contains("`g.lark` imports itself"));
    assert!(
        with_imports(&FILES[..1])
            .unwrap_err()
            .to_string()
            .starts_with("d/g.lark:1:9: cannot find the module `m`")
    );
}

#[test]
fn a_malformed_grammar_has_its_place() {
    for (text, start) in [
        ("start: a\n", "1:8: `a` is not defined"),
        ("start: A\nA: /a*/", "2:1: this terminal matches the empty string"),
        ("start: A\nA: \"a\" A", "2:1: the terminal `A` is recursive"),
        ("start: (\"a\"\n", "1:12: expected `)`"),
        ("start: \"a\"\nstart: \"b\"", "2:1: `start` is defined twice"),
    ] {
        let message = read("g.lark", text).unwrap_err().to_string();
        assert!(message.starts_with(&format!("g.lark:{start}")), "{message}");
    }
}

#[test]
fn large_counts_are_not_multiplied_out() {
    let grammar = crate::read("g.lark", "start: \"a\"~0..255 \"b\"~0..255\n").unwrap();
    assert!(grammar.rules().count() < 2_000);
    assert_eq!(crate::trees(&grammar, &("a".repeat(255) + "bb")), ["(start)"]);
    assert_eq!(crate::error_offset(&grammar, &"a".repeat(256)), 255);
}

#[test]
fn what_the_lalr_parser_loses_is_rejected_everywhere() {
    let shifting = "start: walk \".\" \"stop\"\nwalk: \"go\" \".\"*";
    let merging = "start: \"[\" dot \"=\" \"=\" | \"(\" dot \"==\"\ndot: \".\"";
    for (rules, text, offset, cause) in
        [(shifting, "go.stop", 3, "conflict"), (merging, "[.==", 2, "lexer")]
    {
        let grammar = lalr(rules);
        for engine in [Engine::Auto, Engine::Lr, Engine::Glr, Engine::Earley, Engine::Cyk] {
            let options = ParserOptions::new().engine(engine);
            let parser = options.build(&grammar).unwrap();
            let Err(glrdbg_engine::Error::Syntax(error)) = parser.parse(text) else {
                panic!("{engine}")
            };
            assert_eq!(error.offset(), offset, "{engine}");
            assert!(parser.evaluate(text, |_, _| ()).is_err());
            assert!(!parser.parse_repairing(text).is_ok_and(|it| it.mistakes().is_empty()));
            let mut trace = Trace::new(&parser, text.to_owned()).unwrap();
            trace.seek(usize::MAX);
            assert!(trace.result().unwrap().is_err());
            if engine != Engine::Lr {
                assert!(format!("{error:?}").contains(cause), "{engine}");
                assert!(options.all_readings(true).build(&grammar).unwrap().parse(text).is_ok());
            }
        }
        assert!(
            ParserOptions::new().table(TableKind::Lr0).build(&grammar).unwrap().parse(text).is_ok()
        );
        assert_eq!(trees(&lark(rules), text).len(), 1);
    }
}

#[test]
fn each_pattern_takes_what_python_gives_it() {
    for (pattern, text, taken) in [
        (r"/\w+/", "a½-", Some("a½")),
        (r"/(?a)\w+/", "aé", Some("a")),
        (r"/\s+/", "\u{1f}x", Some("\u{1f}")),
        (r"/\101[\102]\0/", "AB\0x", Some("AB\0")),
        (r"/a++a/", "aaa", None),
        (r"/(?>a|ab)c/", "abc", None),
        (r"/(?>a+)(b)\1/", "abbb", Some("abb")),
        (r"/[ab](?:(?>a*)*+)++/", "baab", Some("baa")),
        (r"/a$/m", "a\r\n", None),
        ("/a # [\n [ ]b/x", "a bc", Some("a b")),
    ] {
        let parser = Parser::new(&lalr(&format!("start: A /.+/s?\nA.2: {pattern}"))).unwrap();
        let first = parser
            .parse(text)
            .map(|it| it.tree().children().next().unwrap().root().text().to_owned());
        assert_eq!(first.ok().as_deref(), taken, "{pattern}");
    }
}

#[test]
fn changes_reach_through_the_library() {
    let binary = lalr("start: INT+\n%import common.DIGIT\n%override DIGIT: /[01]/");
    assert_eq!((trees(&binary, "10 1").len(), error_offset(&binary, "12")), (1, 1));
    let python = lalr(
        "start: (STRING | HEX_NUMBER | DEC_NUMBER)+\n%import python (STRING, HEX_NUMBER, DEC_NUMBER)",
    );
    assert_eq!(trees(&python, "0x1_f 7 rb'\\''"), [r#"(start "0x1_f" "7" "rb'\\''")"#]);
}

#[test]
fn a_terminal_adds_its_priority_under_earley() {
    let grammar = lark("start: a | b\na: CNAME\nb: KEY\nKEY.2: /k/");
    assert_eq!(trees(&grammar, "k")[0], r#"(start (b "k"))"#);
}
