//! Errors, fixes and conversions for the grammars of other tools, in their users' words.

use serde_json::json;

use crate::support::Folder;

const SETS: &str = "grammar g;\ntop : set EOF ;\nset : outside | set '^' set | NAME ;\n\
                    outside : '~' set ;\nNAME : [A-Z] ;\n";

#[test]
fn where_no_token_matches_the_closest_pattern_is_named() {
    let jison = "%lex\n%%\n\"n\" return 'N'\n/lex\n%%\ns : N N ;\n";
    let nested = "grammar g;\ns : (C | NUM)* ;\nC : '(' C* ')' ;\nNUM : [0-9]+ ('.' [0-9]+)? ;\n";
    let modes = "%token A /a(?!a)/\n%mode m { %token B /b/ }\ns : A | B ;";
    for (name, grammar, input, words) in [
        (
            "g.lark",
            "start: C\nC: /--.*\\n/\n",
            "-- x",
            r#"g.lark:2:1 comes closest: it reads "-- x""#,
        ),
        ("g.jison", jison, "nn", "the word boundary that jison implies after a word at 1:2"),
        ("g.g4", nested, "(()", r#"wants "(" or ")" at 1:4, where the input ends"#),
        ("g.g4", nested, "1.x", r#"NUM at g.g4:4:1 comes closest: it reads "1.", and wants [0-9]"#),
        ("g.glr", modes, "aa", "negative look-ahead allows at 1:2"),
        ("g.glr", modes, "b", "it matches in the mode `m`"),
        (
            "g.l",
            "%option nodefault\n%%\nab/c return A;\n",
            "abd",
            r#"wants "c" in its look-ahead at 1:3"#,
        ),
        ("g.ebnf", "s ::= 'begin' 'end'", "begn", r#"it reads "beg", and wants "in""#),
    ] {
        let folder = Folder::new().with(name, grammar);
        for command in ["parse", "explain", "tokens"] {
            let run = folder.run(&[command, name, &format!("--text={input}")]).exits(1);
            if command == "explain" {
                run.prints(words)
            } else {
                run.says(words)
            };
        }
    }
    let folder = Folder::new().with("g.g4", nested);
    let closest = |text| {
        folder.run(&["parse", "g.g4", "--json", "--text", text]).json()["error"]["closest"].take()
    };
    assert_eq!(closest("(\n")["stop"], json!({"offset": 1, "line": 1, "column": 2}));
    assert_eq!(closest("?"), json!(null));
    folder.run(&["parse", "g.g4", "--recover", "--text", "(("]).exits(1).says("comes closest");
}

#[test]
fn curly_quotes_are_named_in_every_notation() {
    for (name, text) in [
        ("g.glr", "s : “a” ;"),
        ("g.g4", "grammar g; s : 'a’ ;"),
        ("g.lark", "start: “a”\n"),
        ("g.y", "%%\ns : ‘a’ ;"),
        ("g.l", "%%\n“+” return PLUS;\n"),
        ("g.mly", "%token A \"a\"\n%start <unit> s\n%%\ns: “a” {()}"),
        ("g.mll", "rule t = parse\n| “a” { A }\n"),
        ("g.abnf", "s = ‘a’\n"),
    ] {
        Folder::new().with(name, text).run(&["check", name]).says("curly");
    }
    Folder::new().with("g.ebnf", "s ::= “a”").run(&["parse", "g.ebnf", "--text", "a"]).exits(0);
}

#[test]
fn antlr_is_explained_by_its_alternatives() {
    let folder = Folder::new().with("g.g4", SETS);
    let state =
        folder.run(&["explain", "g.g4", "--json"]).json()["conflicts"][0]["state"].to_string();
    for flags in [&[][..], &["--state", &state], &["--text", "~A^B"]] {
        let run = folder.run(&[&["explain", "g.g4"], flags].concat());
        let run = run.exits(0).prints("alternative 1 of `outside`: '~' set").prints("ANTLR's");
        assert!(["yacc", "shift", "reduce", "set~"].iter().all(|it| !run.stdout.contains(it)));
    }
    assert!(!folder.run(&["explain", "g.g4", "--json"]).stdout.contains("set~"));
    let run = folder.run(&["explain", "g.g4", "--write"]).exits(0);
    run.prints("drops: ~[X^X], the reading that ANTLR takes today").says("wrote fix 1");
    assert!(folder.read("g.g4").contains("set : '~' set | set '^' set | NAME ;\nNAME"));
}

#[test]
fn a_token_that_takes_the_text_of_another_gets_a_patch_that_was_tried() {
    let words = "ID : [a-z]+ ;\nWS : [ \\n] -> skip ;\n";
    let antlr = |rule: &str, last: &str| format!("grammar g;\n{rule}\n{words}{last}");
    for (name, grammar, input, patched) in [
        ("g.g4", antlr("s : IF ID ;", "IF : 'if' ;\n"), "if a", "IF : 'if' ;\nID :"),
        ("g.g4", antlr("s : ID NL ID ;", "NL : '\\n' ;\n"), "a\nb", "NL : '\\n' ;\nWS :"),
        ("g.g4", antlr("s : 'if' ID ID ;", ""), "if a if", "s : 'if' ID (ID | 'if') ;"),
        ("g.g4", antlr("s : '<' s '>' | ID | '>>' ;", ""), "<<a>>", "| ID | '>' '>' ;"),
        ("g.lark", "start: A | B\nA.2: /1+/\nB: /1+\\.1/\n".to_owned(), "1.1", "B.3: /"),
        ("g.lark", "start: \"a\" \"b\" | W \"!\"\nW.2: /[a-z]/\n".to_owned(), "ab", "\nA.3: \"a\""),
        // To move `VAL` first would leave no `KEY`.
        (
            "g.ebnf",
            "s ::= KEY '=' VAL\nKEY ::= [a-z]+\nVAL ::= [a-z0-9]+".to_owned(),
            "ab=cd",
            "(VAL | KEY)",
        ),
    ] {
        let folder = Folder::new().with(name, &grammar);
        let notation = if name == "g.lark" { &["--notation", "lark-lalr"][..] } else { &[] };
        let run = |flags: &[&str]| {
            folder.run(&[&["explain", name, "--text", input], notation, flags].concat())
        };
        run(&[]).exits(1).prints("Fix 1, tried").prints("The input is then accepted.");
        run(&["--write"]).exits(2).says("add --fix 1");
        assert_eq!(folder.read(name), grammar);
        run(&["--write", "--fix", "1"]).exits(0);
        assert!(folder.read(name).contains(patched), "{}", folder.read(name));
        run(&[]).exits(0);
    }
    let folder = Folder::new()
        .with("P.g4", "parser grammar P;\noptions { tokenVocab = L; }\ns : IF ID ;\n")
        .with("L.g4", format!("lexer grammar L;\n{words}IF : 'if' ;\n"));
    let run = folder.run(&["explain", "P.g4", "--text", "if a", "--write", "--fix", "1"]);
    run.exits(0).prints("in: L.g4").says("wrote fix 1 to L.g4");
    folder.run(&["parse", "P.g4", "--text", "if a"]).exits(0);
}

#[test]
fn a_converted_grammar_gives_the_same_verdicts_and_trees() {
    let antlr = r#"grammar g;
        p : (s ';')* EOF ;
        s : ID '=' e (',' e)* | STR+ ;
        e : e '!' | <assoc=right> e '^' e | '-' e | e ('*' | '/') e | e '+' e | ID ;
        ID : [a-z]+ ;
        STR : '"' ('\\"' | .)*? '"' ;
        C : '/*' .*? '*/' -> skip ;
        L : '//' ~[\n]* ('\n' | EOF) -> channel(HIDDEN) ;"#;
    let lark = r#"?start: item+
?item: CNAME "=" value -> set | "if" pair{CNAME} | _list
_list: "[" [value ("," value)*] "]" | "<" pair{value} ">"
!value: NUMBER | "-" value
pair{x}: x ":" x
%import common (NUMBER, CNAME)
%ignore " "
"#;
    let of_lark = ["a=1.25e3", "if a:b [1,-2] <1:2>", "[]", "a=", "ifa:b"];
    for (name, grammar, flags, inputs) in [
        ("g.g4", antlr, &[][..], &[r#"a=b+c*d^e^-f!,g;/**/"a\"b""";/*x*/// y"#, "", "a=;"][..]),
        ("g.g4", "grammar g;\ne : e '*' e | e '+' e | N ;\nN : [0-9] ;", &[], &["1+2*3+4", "1"]),
        ("g.lark", lark, &["--notation", "lark-earley"], &of_lark),
        ("g.lark", lark, &["--notation", "lark-lalr"], &of_lark),
        ("g.lark", "start: A \"b\"?\nA: /a|ab/\n", &[], &["ab", "abb"]),
        (
            "g.ebnf",
            "s ::= (w - 'if') (',' N)*\nw ::= 'if' | 'a'\nN ::= [0-9]+",
            &[],
            &["a,12", "if"],
        ),
        ("g.abnf", "s = 1*ALPHA *2(\",\" 2DIGIT)\n", &[], &["ab,12", "a,1"]),
    ] {
        let folder = Folder::new().with(name, grammar);
        let native = folder.run(&[&["transform", "native", name], flags].concat()).exits(0).stdout;
        let folder = folder.with("g.glr", &native);
        for input in inputs {
            let trees = |file: &[&str]| {
                folder.run(&[&["trees", "--format", "sexp", "--text", input], file].concat()).stdout
            };
            assert_eq!(trees(&[&[name], flags].concat()), trees(&["g.glr"]), "{input}\n{native}");
        }
    }
}

#[test]
fn what_cannot_be_converted_is_named_with_its_line() {
    for (name, grammar, words, place) in [
        ("g.g4", "grammar g;\ns : C ;\nC : '(' C* ')' ;", "is recursive", "g.g4:3"),
        ("g.lark", "start: a | b\na: \"x\" -> l\nb: \"y\" -> l\n", "the label `l`", "g.lark:3"),
        ("g.lark", "start: A | B\nA.2: /a/\nB: /a+/\n", "wins over a longer match", "g.lark:2"),
        ("g.lark", "start: e\ne: e e | \"x\"\n", "Lark's choice at a conflict", "g.lark:2"),
    ] {
        let notation = if name == "g.lark" { "lark-lalr" } else { "antlr" };
        let folder = Folder::new().with(name, grammar);
        folder
            .run(&["transform", "native", name, "--notation", notation])
            .exits(2)
            .says(words)
            .says(place);
    }
}

#[test]
fn errors_and_repairs_name_a_token_by_its_text() {
    let folder =
        Folder::new().with("K.g4", "grammar K; s : (ID SCOL)+ ; ID : [a-z] ; SCOL : ';' ;");
    folder.run(&["parse", "K.g4", "--text", "a", "--recover"]).says(r#"insert ";""#);
    let run = folder.run(&["parse", "K.g4", "--text", "a;;"]).says(r#"unexpected ";""#);
    run.says("`s` has no EOF, so ANTLR's parser may stop early");
}

#[test]
fn larks_readings_show_the_operators_that_its_trees_drop() {
    let folder = Folder::new()
        .with("c.lark", "?start: start \"+\" start | start \"*\" start | N\nN: /[0-9]/\n")
        .with("q.lark", "start: _x\n_x: \"a\" -> y\n");
    folder
        .run(&["explain", "c.lark", "--text", "1+2*3"])
        .prints("1 + [2 * 3]")
        .prints("[1 + 2] * 3");
    folder.run(&["check", "q.lark"]).exits(2).says("Lark refuses its alias");
}
