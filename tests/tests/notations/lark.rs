//! Lark grammars: their terminals, their shaping and their first tree.

use glrdbg_engine::explain::ExplainOptions;
use glrdbg_engine::trace::Trace;
use glrdbg_engine::{
    Engine, Grammar, Limit, Limits, Notation, Parser, ParserOptions, ReadOptions, Source, TableKind,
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

/// A grammar with nothing added, on each general engine: the first tree, or nothing for a rejection.
fn first_tree(notation: Notation, rules: &str, text: &str) -> Option<String> {
    let grammar = ReadOptions::new().notation(notation).read(Source::new("g.lark", rules)).unwrap();
    let [first, others @ ..] =
        [Engine::Auto, Engine::Glr, Engine::Earley, Engine::Cyk].map(|engine| {
            let parser = ParserOptions::new().engine(engine).build(&grammar).unwrap();
            parser.parse(text).ok().map(|forest| forest.tree().to_string())
        });
    assert!(others.iter().all(|other| *other == first), "{rules}");
    first
}

fn assert_answers(notation: Notation, cases: &[(&str, &str, &str)]) {
    for &(rules, text, tree) in cases {
        assert_eq!(
            first_tree(notation, rules, text).unwrap_or_default(),
            tree,
            "{text:?} with\n{rules}"
        );
    }
}

#[test]
fn earley_settles_ties_and_cycles_in_the_order_of_its_chart() {
    assert_answers(
        Notation::LarkEarley,
        &[
            ("start: x x\nx: A+\nA: \"a\"", "aaaa", r#"(start (x "a") (x "a" "a" "a"))"#),
            ("start: a\na: b | X | a\nb: X\nX: \"x\"", "x", r#"(start (a (b "x")))"#),
            (
                "start: x~1..55 \"a\"\n!x: \"a\" | \"a\" \"a\"",
                "aaaaaaaaa",
                r#"(start (x "a" "a") (x "a") (x "a") (x "a") (x "a" "a") (x "a"))"#,
            ),
            ("start: a X\na: | b\nb:\nX: \"x\"", "x", r#"(start (a (b)) "x")"#),
            (
                "start: _C | _C B start+ -> q\n_C: /[a-c]/\nB: /[ab]+/\n%ignore /[ c]+/",
                "cbbc",
                r#"(q "bb" (start))"#,
            ),
            (
                "start.1: A | start A -> q\nA: \"c\"\n%ignore \" \"\n%ignore /c ?/",
                "c cc",
                r#"(q (start "c") "c")"#,
            ),
        ],
    );
}

#[test]
fn text_that_is_skipped_before_the_first_token_has_its_own_reading() {
    assert_answers(
        Notation::LarkEarley,
        &[
            ("start: (NL \"x\")*\nNL: \"\\n\"\n%ignore /\\s+/", "\n", "(start)"),
            ("start: /[ab]/\n%ignore \"ba\"", "ba", ""),
            ("start: B\nB: /[a-c]/\n%ignore B", "ca", r#"(start "a")"#),
        ],
    );
}

#[test]
fn a_keyword_takes_the_place_of_a_pattern_only_as_in_lark() {
    assert_answers(
        Notation::LarkLalr,
        &[
            // The pattern that holds the keyword cannot come next.
            ("start: \"ab\" /[ab]+c?/? | A \"b\"\nA: /a+/", "ab", r#"(start "a")"#),
            ("start: \"ab\"i | A\nA: /[AB]+/", "AB", r#"(start "AB")"#),
            ("start: B | /a./ \"c\"\nB: \"ab\"", "ab", r#"(start "ab")"#),
            ("start: /a(?!b)/ | \"a\" \"b\"", "ab", ""),
            ("start: /[a ]+/ \"b\"\n%ignore \" \"", " b", ""),
            ("start: /[a ]+/ | \"b\" \" \" \"c\"\n%ignore / +/", "b c", ""),
            ("start: /[ab]/ \"c\" | B\nB: \"b\"\n%ignore B", "b", r#"(start "b")"#),
            ("start: /a./ \"c\" | (/.b/)", "ab", r#"(start "ab")"#),
        ],
    );
}

#[test]
fn the_lalr_parser_goes_by_larks_own_table() {
    assert_answers(
        Notation::LarkLalr,
        &[
            ("start: \"a\" \"b\" | \"ab\" x\nx: x \"c\"", "ab", ""),
            // Only in Lark's table can "kk" follow this "w".
            (
                "start: a \"k\" \"k\" | \"x\" \"w\" \"q\"\na: \"x\" b | \"y\"\nb: a \"kk\" | \"w\"",
                "xwkk",
                "",
            ),
            (r#"start: "a"~3..70 "a""#, "aaaaa", ""),
            ("start: y* \"b\"\ny: | \"a\"", "aab", "(start (y) (y))"),
        ],
    );
}

#[test]
fn earley_with_an_indenter_has_a_lexer_without_context() {
    let blocks = "\n%declare _INDENT _DEDENT\n_NL: /\\n */\n%ignore \" \"";
    let answer =
        |rules: &str, text| first_tree(Notation::LarkEarley, &(rules.to_owned() + blocks), text);
    assert_eq!(answer("start: \"if\" /[a-z]+/", "if x").as_deref(), Some(r#"(start "x")"#));
    assert_eq!(answer("start: \"if\" /[a-z]+/", "if if"), None);
    assert_eq!(answer("start: \"a\" \"b\"\nx: x+ | \"ab\"", "ab"), None);
    assert_eq!(answer("start: \"a\" \"b\"\nx: x | \"ab\"", "ab").as_deref(), Some("(start)"));
}

#[test]
fn an_empty_round_ends_a_loop() {
    for (pattern, taken) in [
        ("x(|a)*", "x"),
        ("x(a|b??)*", "xa"),
        ("x(b|(?!c)|a)+", "x"),
        ("x(|a)*b", "xab"),
        ("x((?>c?)|a)*", "x"),
    ] {
        let tree = first_tree(
            Notation::LarkLalr,
            &format!("start: A _R?\nA.2: /{pattern}/\n_R: /.+/"),
            "xab",
        );
        assert_eq!(tree.unwrap(), format!("(start \"{taken}\")"), "{pattern}");
    }
}

#[test]
fn a_template_is_instantiated_once_for_each_terminal() {
    assert_answers(
        Notation::LarkLalr,
        &[
            (
                "!start: one{_C} one{\"d\"}\none{x}: x\n_C: \"c\"",
                "cd",
                r#"(start (one) (one "d"))"#,
            ),
            (
                "start: one{C} one{\"c\"}\none{x}: x\nC: \"c\"",
                "cc",
                r#"(start (one "c") (one "c"))"#,
            ),
        ],
    );
}

#[test]
fn every_tree_is_shaped() {
    let grammar = lark("?start: _items\n_items: e (\",\" e)*\n?e: e \"-\" e -> minus | INT");
    let both = [r#"(minus (minus "1" "2") "3")"#, r#"(minus "1" (minus "2" "3"))"#];
    assert_eq!(trees(&grammar, "1-2-3"), both);
    assert_eq!(trees(&grammar, "0,1-2-3"), both.map(|tree| format!("(start \"0\" {tree})")));
    let forest = Parser::new(&grammar).unwrap().parse("0,1-2-3").unwrap();
    let second = forest.nth(&2.into()).unwrap();
    assert_eq!(second.children().map(|it| it.to_string()).collect::<Vec<_>>(), ["\"0\"", both[1]]);
    let mut cursor = second.cursor();
    assert!(cursor.goto_first_child() && cursor.goto_next_sibling() && cursor.goto_first_child());
    assert_eq!(cursor.node().text(), "1");

    let endless = Parser::new(&lark("start: \"(\" a \")\"\na: _b | INT\n_b: a")).unwrap();
    let found: Vec<_> =
        endless.parse("(1)").unwrap().trees().take(3).map(|it| it.to_string()).collect();
    assert_eq!(
        found,
        [r#"(start (a "1"))"#, r#"(start (a (a "1")))"#, r#"(start (a (a (a "1"))))"#]
    );
}

#[test]
fn a_tree_that_would_print_as_an_earlier_one_keeps_what_tells_it_apart() {
    let grammar = lark("start: _a | _b\n_a: INT\n_b: INT");
    assert_eq!(trees(&grammar, "1"), [r#"(start "1")"#, r#"(start (_b "1"))"#]);
    let grammar = lark("start: a | _b | INT\na: INT\n_b: INT");
    assert_eq!(trees(&grammar, "1")[1..], [r#"(start (_b "1"))"#, r#"(start "1")"#]);
}

#[test]
fn a_chart_that_is_far_larger_than_the_forest_is_given_up() {
    let grammar = lark("start: list (a | b)\n?list: \",\" list | \",\"\na: INT\nb.2: INT");
    let limits = Limits::default().with(Limit::Memory, 1 << 23);
    let parser = ParserOptions::new().limits(limits).build(&grammar).unwrap();
    let text = ",".repeat(10_000) + "1";
    assert_eq!(parser.parse(&text).unwrap().tree().to_string(), r#"(start (list) (b "1"))"#);
}

#[test]
fn generated_sentences_are_those_that_the_lalr_parser_takes() {
    let grammar = lalr("start: walk \".\" \"stop\" | walk \"end\"\nwalk: \"go\" \".\"*");
    let (parser, generator) =
        (Parser::new(&grammar).unwrap(), ExplainOptions::new().generator(&grammar).unwrap());
    let drawn =
        generator.shortest().take(10).chain(generator.random(1, 8).take(20)).map(Result::unwrap);
    for sentence in drawn.chain(generator.covering().unwrap().sentences().iter().cloned()) {
        assert!(parser.parse(&sentence).is_ok(), "{sentence}");
    }
}

#[test]
fn the_fault_of_an_imported_token_has_its_own_file_and_line() {
    for (files, start) in [
        (
            &[("g.lark", "start: A\n%import .m.A"), ("m.lark", "\n\nA: /a*/")],
            "m.lark:3:1: this terminal",
        ),
        (&[("g.lark", "start: B\n%import .m.A -> B"), ("m.lark", "A: C\n\nC: /(/")], "m.lark:3:"),
        (
            &[
                ("g.lark", "start: CR _S\n%import common.CR\n%import common._STRING_INNER -> _S"),
                ("m.lark", ""),
            ],
            "g.lark:3:",
        ),
    ] {
        let message = with_imports(files).unwrap_err().to_string();
        assert!(message.starts_with(start), "{message}");
    }
}
