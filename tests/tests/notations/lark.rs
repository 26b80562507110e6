//! Lark grammars: their terminals, their shaping and their first tree.

use glrdbg_engine::{Grammar, Notation};

use super::{error_offset, read, trees, with_imports};

fn lark(rules: &str) -> Grammar {
    let text = format!("{rules}\n%import common (CNAME, INT)\n%ignore \" \"\n");
    read("g.lark", &text).unwrap_or_else(|error| panic!("{error}\n{text}"))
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
    let found = trees(&lark("start: e\n?e: e \"-\" e -> minus | INT"), "1-2-3");
    assert_eq!(found[0], r#"(start (minus "1" (minus "2" "3")))"#);
    assert_eq!(found.len(), 2);
}

#[test]
fn priorities_settle_reductions_or_else_the_parser_is_earley() {
    let ranked = lark("start: a | b\na: INT\nb.2: INT");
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
    let grammar = lark("start: \"if\" CNAME | CNAME \"=\" INT \"if\" CNAME");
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
