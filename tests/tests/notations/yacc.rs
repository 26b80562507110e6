//! The answers of bison, flex, menhir and ocamllex where their code or their defaults decide.

use glrdbg_engine::{Engine, Lexer, ParserOptions, TableKind};

use super::*;

const ENGINES: [Engine; 4] = [Engine::Auto, Engine::Glr, Engine::Earley, Engine::Cyk];

fn with_lexer(grammar: &str, lexer: &str) -> Grammar {
    let options = ReadOptions::new().lexer(Source::new("g.l", lexer));
    options.read(Source::new("g.y", grammar)).unwrap()
}

/// The first tree or the offset of the error, on which all engines must agree.
fn first(grammar: &str, text: &str) -> Result<String, usize> {
    let grammar = read("g.y", grammar).unwrap();
    let [auto, others @ ..] = ENGINES.map(|engine| {
        let parser = ParserOptions::new().engine(engine).build(&grammar).unwrap();
        answer(&parser, text).map(|trees| trees[0].replace('"', ""))
    });
    assert!(others.iter().all(|other| *other == auto), "{auto:?} {others:?}");
    auto
}

fn note(name: &str, grammar: &str, text: &str) -> Option<String> {
    let grammar = read(name, grammar).unwrap();
    let by_engine = ENGINES.map(|engine| ParserOptions::new().engine(engine));
    let options = by_engine.into_iter().chain([ParserOptions::new().table(TableKind::Lr1)]);
    let mut notes = options.map(|options| {
        let parser = options.build(&grammar).unwrap();
        let note = parser.tools_rejection(&parser.parse(text).unwrap()).unwrap()?;
        Some(format!("{}: {}", note.place().unwrap(), note.message()))
    });
    let auto = notes.next().unwrap();
    assert!(notes.all(|other| other == auto));
    auto
}

/// The kinds of the tokens, with `!` for an error, and whether the reader warned.
fn kinds(name: &str, lexer: &str, text: &str) -> (String, bool) {
    let grammar = read(name, lexer).unwrap();
    let lexer = Lexer::new(&grammar).unwrap();
    let kinds = lexer.tokens(text).unwrap().map(|token| token.map_or("!", |it| it.kind()));
    (kinds.collect::<Vec<_>>().join(" "), !grammar.warnings().is_empty())
}

#[test]
fn a_character_token_is_one_byte() {
    for literal in ["'ab'", "''", "'é'", r"'\0'", r"'\400'", r"'\n\n'"] {
        assert!(read("g.y", &format!("%%\ns: {literal};")).is_err(), "{literal}");
    }
    assert!(read("g.y", "s: 'ab' 'é';").is_ok(), "rules that were pasted are no file of bison's");
}

#[test]
fn constant_predicates_are_decided() {
    let fails =
        ["0", "false", "!1", "(0)", "0x0L", "FALSE", "1 == 2", "0 && x", "/* no */ 0", "2 < 1"];
    let holds = ["1", "true", "!0", "-1", "(!(0))", "1 != 2", "1 || x", "2 >= 2"];
    for (predicates, is_accepted) in [(&fails[..], false), (&holds, true)] {
        for predicate in predicates {
            let rules = [format!("%?{{ {predicate} }} 'a'"), format!("'a' %?{{{predicate}}}")];
            for rule in rules {
                let grammar = format!("%glr-parser\n%%\ns: {rule} | 'b';");
                assert_eq!(first(&grammar, "a").is_ok(), is_accepted, "{rule}");
                assert_eq!(warnings(&read("g.y", &grammar).unwrap()), [""; 0]);
            }
        }
    }
    for predicate in ["x", "x && 0", "f(0)", "1 << 2", "'a'", "0 + x", "1 ? 0 : 1"] {
        let grammar = read("g.y", &format!("%%\ns: %?{{ {predicate} }} 'a';")).unwrap();
        assert_eq!(warnings(&grammar), ["this predicate is taken to hold"], "{predicate}");
    }
}

#[test]
fn a_rule_that_fails_is_in_no_tree() {
    let grammar = "%%\ns: x 'b' | 'c' { YYABORT; } 'd'; x: { yyerror(\"no\"); YYERROR; } | 'a';";
    assert_eq!(first(grammar, "ab").unwrap(), "(s (x a) b)");
    assert_eq!([first(grammar, "b"), first(grammar, "cd")], [Err(0), Err(0)]);
    let twice = "%%\ns: 'a' { YYERROR; } | 'a';";
    assert_eq!(first(twice, "a").unwrap(), "(s a)");
    assert!(note("g.y", twice, "a").is_some());
}

#[test]
fn a_jump_that_may_not_run_is_reported() {
    let actions = [
        "if (x) YYERROR;",
        "if (x) { f(); YYERROR; }",
        "if (x) f(); else YYABORT;",
        "if (x) return 0; YYABORT;",
        "CHECK(x, YYERROR);",
        "EACH(x) { YYERROR; }",
        "\n#if X\nf(); YYERROR;\n#endif\n",
    ];
    for action in actions {
        let grammar = format!("%%\ns: 'a' {{ {action} }};");
        assert!(first(&grammar, "a").is_ok(), "{action}");
        assert_eq!(warnings(&read("g.y", &grammar).unwrap()).len(), 1, "{action}");
    }
}

#[test]
fn yyaccept_needs_no_lookahead_where_bison_reads_none() {
    let grammar = "%%\ns: 'c' { YYACCEPT; } 'd' | x 'd'; x: 'e' { YYACCEPT; };";
    assert_eq!(first(grammar, "c").unwrap(), "(s c ($@1))");
    assert_eq!(first(grammar, "e").unwrap(), "(s (x e))");
    assert_eq!(first(grammar, "cd").unwrap(), "(s c ($@1) d)");
    assert_eq!(first(&format!("%define lr.type canonical-lr\n{grammar}"), "c"), Err(1));
    let parser = Parser::new(&read("g.y", grammar).unwrap()).unwrap();
    assert!(parser.parse_repairing("c").unwrap().mistakes().is_empty());
    let Err(Error::Syntax(error)) = parser.parse("ce") else { panic!("only a prefix is accepted") };
    assert!(error.to_diagnostic().help().unwrap().contains("stops early"));
}

#[test]
fn lookahead_correction_runs_no_action() {
    let rules = "%define parse.lac full\n%%\ns: x | ; x: { YYACCEPT; } y; y: { YYABORT; };";
    assert_eq!(note("g.y", rules, ""), None);
}

#[test]
fn yyerror_starts_recovery_and_yyabort_ends_it() {
    let grammar = "%%\nall: | all one ';'; one: 'a' | 'b' { YYERROR; } | 'c' { YYABORT; } | error;";
    let parser = Parser::new(&read("g.y", grammar).unwrap()).unwrap();
    let outcome = |text| {
        let recovery = parser.recover(text).unwrap();
        (recovery.errors().len(), recovery.forest().is_some())
    };
    assert_eq!([outcome("b;a;"), outcome("c;a;")], [(1, true), (1, false)]);
    let endless = read("g.y", "%%\ns: x 'a'; x: 'b' | error { YYERROR; };").unwrap();
    assert!(Parser::new(&endless).unwrap().recover("aa").unwrap().forest().is_none());
}

#[test]
fn the_first_tree_is_that_of_the_default_choices() {
    assert_eq!(first("%%\ne: e '+' e | 'n';", "n+n+n").unwrap(), "(e (e n) + (e (e n) + (e n)))");
    assert_eq!(first("%%\ns: b | a; a: 'x'; b: 'x';", "x").unwrap(), "(s (a x))");
    let cyclic =
        "%%\ns: s | 'x' | a; a: 'x' 'x' 'x' | 'y';\ns: 'y' 'z' | b; b: 'w' c; c: ; s: 'w';";
    assert_eq!(first(cyclic, "w").unwrap(), "(s (b w (c)))");
    let listed = trees(&read("g.y", cyclic).unwrap(), "w");
    assert_eq!(listed.iter().collect::<std::collections::BTreeSet<_>>().len(), listed.len());
}

#[test]
fn a_note_names_the_conflict_that_loses_an_input() {
    let rules = "%%\ns: 'a' 'b' 'c' | x 'b' 'd'; x: 'a';";
    assert_eq!(note("g.y", rules, "abc"), None);
    assert_eq!(
        note("g.y", rules, "abd").unwrap(),
        "1:3: bison's own parser would reject this input here: at the conflict on \"b\" at 1:2, \
         it chooses to shift rather than reduce by `x -> 'a'`"
    );
    assert_eq!(note("g.y", &format!("%glr-parser\n{rules}"), "abd"), None);
    let merged = "%%\ns: 'a' x 'c' | 'a' y 'd' | 'b' y 'c' | 'b' x 'd'; x: 'e'; y: 'e';";
    assert!(note("g.y", merged, "aed").unwrap().contains("`x -> 'e'` rather than reduce by `y"));
    assert_eq!(note("g.y", &format!("%define lr.type ielr\n{merged}"), "aed"), None);
    let menhir = "%token A B C D\n%start <unit> s\n%%\ns: A B C {} | x B D {}\nx: A {}";
    assert!(note("g.mly", menhir, "A B D").unwrap().contains("menhir's own parser"));
    assert_eq!(note("g.mly", menhir, "A B C"), None);
}

#[test]
fn the_note_passes_over_conflicts_whose_default_does_no_harm() {
    let rules = "%%\ns: e ';' t ';' e; e: e '+' e | 'n'; t: 'a' 'b' 'c' | x 'b' 'd'; x: 'a';";
    assert!(note("g.y", rules, "n+n+n;abd;n+n+n").unwrap().contains("on \"b\" at 1:8"));
    let three = "%%\ns: x 'b' 'c' | y 'b' 'd' | z 'b' 'e'; x: 'a'; y: 'a'; z: 'a';";
    assert!(note("g.y", three, "abe").unwrap().ends_with("rather than reduce by `z -> 'a'`"));
}

#[test]
fn a_menhir_grammar_on_an_lalr_table_is_ocamlyaccs() {
    let rules = "s: A x C {} | A y D {} | B y C {} | B x D {}\nx: E {}\ny: E {}";
    let grammar = read("g.mly", &format!("%token A B C D E\n%start s\n%%\n{rules}")).unwrap();
    let [menhir, ocamlyacc] = [TableKind::Auto, TableKind::Lalr].map(|table| {
        let parser = ParserOptions::new().table(table).build(&grammar).unwrap();
        parser.tools_rejection(&parser.parse("A E D").unwrap()).unwrap()
    });
    assert!(menhir.is_none() && ocamlyacc.unwrap().message().starts_with("ocamlyacc's"));
}

#[test]
fn flexs_default_rule_drops_text_with_a_warning() {
    let rules = "%x ASIDE\n%%\n[0-9] return N;\n\"(\" BEGIN(ASIDE);\n<ASIDE>\")\" BEGIN(0);\n";
    let dropped = |text: &str| {
        let parser = Parser::new(&with_lexer("%token N\n%%\ns: N N;", rules)).unwrap();
        parser.dropped_text(text, Some(&parser.parse(text).unwrap())).unwrap()
    };
    let text = "1@é (3)\n2";
    let found: Vec<_> = dropped(text).iter().map(|it| &text[it.place().unwrap().range()]).collect();
    assert_eq!(found, ["@é", "3"]);
    let many = dropped(&format!("1{}2", " @".repeat(25)));
    assert!(many.len() == 10 && many[9].message().ends_with("15 more places"));
    let strict = with_lexer("%token N\n%%\ns: N N;", &format!("%option nodefault\n{rules}"));
    assert_eq!(error_offset(&strict, "1@2"), 1);
}

#[test]
fn a_lexer_can_return_a_byte_above_127() {
    let grammar = |action| with_lexer("%%\ns: '\\200';", &format!("%%\n\"->\" return {action};\n"));
    let unsigned =
        [r"(unsigned char) '\200'", r"'\x80' & 0xff", "128", r"static_cast<uint8_t>('\200')"];
    for action in unsigned {
        assert_eq!((trees(&grammar(action), "->").len(), warnings(&grammar(action))), (1, vec![]));
    }
    assert!(warnings(&grammar(r"'\200'"))[0].contains("signed"));
    let each_byte =
        with_lexer("%%\ns: '\\303' '\\251';", "%%\n. return (unsigned char) *yytext;\n");
    assert!(warnings(&each_byte)[0].contains("each byte"));
}

#[test]
fn of_strcmp_only_equality_is_known() {
    let lexer = |test: &str| {
        let rules = format!(
            "%%\n[a-z]+ {{ if ({test}) return A; return B; }}\n\" \" ;\n[A-Z]+ return C;\n"
        );
        kinds("g.l", &rules, "b n N")
    };
    for order in ["< 0", "> 0", "<= 0", ">= 0", "== 1", "!= -1"] {
        assert!(lexer(&format!("strcmp(yytext, \"n\") {order}")).1, "{order}");
    }
    assert!(lexer("strncmp(yytext, \"n\", 1) < 0").1 && lexer("0 > strcasecmp(\"n\", yytext)").1);
    assert_eq!(lexer("strcmp(yytext, \"n\") != 0"), ("A B C".into(), false));
    assert_eq!(lexer("!strcasecmp(yytext, \"N\")"), ("B A C".into(), false));
}

fn ocamllex(header: &str, action: &str, text: &str) -> (String, bool) {
    let rules = format!("| ' ' {{ token lexbuf }} | ['a'-'z']+ as s {{ {action} }}");
    kinds("g.mll", &format!("{{ {header} }}\nrule token = parse {rules}"), text)
}

#[test]
fn of_two_entries_the_one_that_ocaml_finds_counts() {
    let find = "try Hashtbl.find t s with Not_found -> ID";
    let table = "let t = Hashtbl.create 7";
    let rows = r#"["end", A; "end", B]"#;
    let last = [
        format!("{table} let () = List.iter (fun (k, v) -> Hashtbl.add t k v) {rows}"),
        format!(
            "let l = {rows} {table} let () = List.iter (fun (k, v) -> Hashtbl.replace t k v) l"
        ),
        format!(r#"{table} let () = Hashtbl.add t "end" A let () = Hashtbl.replace t "end" B"#),
        format!("let t = Hashtbl.of_seq (List.to_seq {rows})"),
    ];
    for header in &last {
        assert_eq!(ocamllex(header, find, "end x"), ("B ID".into(), false), "{header}");
    }
    let assoc = "try List.assoc s t with Not_found -> ID";
    assert_eq!(ocamllex(&format!("let t = {rows}"), assoc, "end"), ("A".into(), false));
    assert!(
        ocamllex(&format!("let t = Hashtbl.of_seq (List.to_seq (List.rev {rows}))"), find, "").1
    );
}

#[test]
fn an_arm_that_raises_is_an_error_or_a_warning() {
    let exact = [
        r#"match s with "goto" -> failwith "reserved" | "if" -> IF | _ -> ID"#,
        r#"match s with "if" -> IF | "goto" | "const" -> raise (Error s) | _ -> ID"#,
        r#"if s = "goto" then failwith "reserved" else if s = "if" then IF else ID"#,
    ];
    for action in exact {
        assert_eq!(ocamllex("", action, "if x goto"), ("IF ID !".into(), false), "{action}");
    }
    assert!(ocamllex("", r#"if String.length s > 8 then failwith "long" else ID"#, "").1);
    assert!(ocamllex("", r#"match s with "goto" -> warn s; failwith "no" | _ -> ID"#, "").1);
}

#[test]
fn trees_are_listed_where_the_default_choice_leads_to_an_action_that_fails() {
    let rules = "%%\ns: a e; a: b c { YYERROR; } | d 'y'; b: 'x'; d: 'x'; c: 'y'; e: e e | 'n';";
    let parser = glrdbg_engine::Parser::new(&read("p.y", rules).unwrap()).unwrap();
    let forest = parser.parse("xynnn").unwrap();
    let fronts = forest.trees().map(|tree| tree.children().next().unwrap().to_string());
    assert_eq!(fronts.collect::<Vec<_>>(), [r#"(a (d "x") "y")"#; 2]);
}
