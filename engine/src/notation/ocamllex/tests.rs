use crate::{Error, Grammar, Lexer, Limit, Limits, ReadOptions, Source};

/// The tokens as `KIND:text`, up to the first error, which is `!`.
fn tokens(grammar: &Grammar, text: &str) -> String {
    let lexer = Lexer::new(grammar).unwrap();
    let mut shown = Vec::new();
    for token in lexer.tokens(text).unwrap() {
        let Ok(token) = token else { return shown.join(" ") + "!" };
        shown.push(format!("{}:{}", token.kind(), token.text()));
    }
    shown.join(" ")
}

fn alone(lexer: &str) -> Grammar {
    Grammar::read(Source::new("l.mll", lexer)).unwrap()
}

fn with(grammar: &str, lexer: &str) -> Grammar {
    ReadOptions::new()
        .lexer(Source::new("l.mll", lexer))
        .read(Source::new("p.mly", grammar))
        .unwrap()
}

/// A lexer that skips spaces, with more cases and entry points.
fn skipping(header: &str, rest: &str) -> Grammar {
    alone(&format!(
        "{{ {header} }} let id = ['a'-'z' 'A'-'Z']+ rule token = parse ' ' {{ token lexbuf }} | {rest}"
    ))
}

fn messages(grammar: &Grammar) -> Vec<&str> {
    grammar.warnings().iter().map(|warning| warning.message()).collect()
}

#[test]
fn patterns_have_ocamllexs_meaning() {
    let grammar = alone(
        r#"(* a (* nested *) "*)" comment *) let digit = ['0'-'9'] let odd = digit # ['0' '2' '4' '6' '8']
        refill { fun k lexbuf -> k lexbuf }
        rule token = parse
        | '\010' | '\x20' { token lexbuf }
        | "if" { IF } | ['a'-'z']+ { Parser.ID (Lexing.lexeme lexbuf) }
        | digit* odd as n { ODD (int_of_string n) } | digit+ { (EVEN) }
        | ''' [^ '''] ''' { begin CHAR end }
        | '+' | '-' as sign '='? { OP sign }
        | eof { EOF } | _ { failwith "no" } { let trailer = () }"#,
    );
    assert_eq!(
        tokens(&grammar, "if iffy\n21 12 '\n' +=-"),
        "IF:if ID:iffy ODD:21 EVEN:12 CHAR:'\n' OP:+= OP:- EOF:"
    );
    assert_eq!(tokens(&grammar, "a ?"), "ID:a!");
    assert_eq!(messages(&grammar), [""; 0]);
}

#[test]
fn shortest_holds_across_the_cases() {
    let grammar = alone(r#"rule token = shortest "ab" { LONG } | 'a' { A } | 'b'+ { B }"#);
    assert_eq!(tokens(&grammar, "abb"), "A:a B:b B:b");
}

#[test]
fn a_second_entry_point_reads_the_rest_of_a_token() {
    for call in [
        "STRING (string b lexbuf)",
        "let s = wrap string lexbuf in Parser.STRING s",
        "string b lexbuf; at lexbuf @@ STRING (contents b)",
    ] {
        let rest = format!(
            r#"'"' {{ {call} }} | id {{ let token = lexeme lexbuf in ID token }}
            and string b = parse '"' {{ () }} | '\\' {{ add (escape lexbuf); string b lexbuf }}
            | eof {{ raise Open }} | _ {{ string b lexbuf }} and escape = parse '"' {{ 1 }} | "" {{ 2 }}"#
        );
        let grammar = skipping("", &rest);
        assert_eq!(tokens(&grammar, r#""a\" \é"x"#), r#"STRING:"a\" \é" ID:x"#, "{call}");
        assert_eq!(tokens(&grammar, r#"x "a"#), "ID:x!");
    }
    let rest = r#"'<' { tag "" lexbuf } and tag s = parse '>' { TAG s } | _ { tag s lexbuf }"#;
    assert_eq!(tokens(&skipping("", rest), "<a b> <>"), "TAG:<a b> TAG:<>");
}

#[test]
fn comments_nest_however_the_depth_is_kept() {
    for (enter, open, close) in [
        ("comment lexbuf; token lexbuf", "comment lexbuf; comment lexbuf", "()"),
        (
            "comment 1 lexbuf; token lexbuf",
            "comment (n+1) lexbuf",
            "if n > 1 then comment (n-1) lexbuf",
        ),
        (
            "comment 0 lexbuf",
            "comment (succ n) lexbuf",
            "if n = 0 then token lexbuf else comment (pred n) lexbuf",
        ),
        (
            "comment lexbuf; token lexbuf",
            "incr n; comment lexbuf",
            "decr n; if !n > 0 then comment lexbuf",
        ),
        (
            "comment [] lexbuf",
            "comment (at :: n) lexbuf",
            "match n with [] -> token lexbuf | _ :: n -> comment n lexbuf",
        ),
    ] {
        let rest = format!(
            r#"id {{ ID }} | "(*" {{ {enter} }} and comment n = parse "(*" {{ {open} }} | "*)" {{ {close} }}
            | '\n' {{ incr line; comment n lexbuf }} | _ {{ comment n lexbuf }}"#
        );
        let grammar = skipping("", &rest);
        assert_eq!(tokens(&grammar, "a (* b\n(* (**) c *) d *)e"), "ID:a ID:e", "{close}");
        assert_eq!(tokens(&grammar, "a (* (* *)"), "ID:a!", "{close}");
    }
}

#[test]
fn a_string_ends_at_the_quote_that_opened_it() {
    let rest = r#"['"' '\''] as q { STRING (string q lexbuf) }
        and string q = parse _ as c { if c = q then "" else string q lexbuf }"#;
    assert_eq!(tokens(&skipping("", rest), r#""a'b" 'c"'"#), r#"STRING:"a'b" STRING:'c"'"#);
}

#[test]
fn keywords_are_found_wherever_they_are_listed() {
    let lookup = "try Hashtbl.find table s with Not_found -> ID s";
    for (header, action) in [
        ("", r#"match s with "if" | "si" -> IF | "do" -> DO | _ -> ID s"#),
        ("", r#"if s = "if" then IF else if s = "do" then DO else ID s"#),
        (r#"let table = make ["if", IF; ("do", fun at -> DO at)]"#, lookup),
        (
            r#"let (table : t) = create 9 let () = add table "if" IF; add table "do" DO let other = ["x", X]"#,
            lookup,
        ),
        (
            r#"let all = [IF, "if"; DO, "do"] let table = create 9 ;; List.iter (fun (t, k) -> add table k t) all"#,
            lookup,
        ),
        (r#"let word = function "if" -> IF | "do" -> DO | s -> ID s"#, "word s"),
        (
            r#"let table = ["if", IF; "do", DO]"#,
            "Option.value ~default:(ID s) (List.assoc_opt s table)",
        ),
    ] {
        let grammar = skipping(header, &format!("id as s {{ {action} }}"));
        assert_eq!(
            tokens(&grammar, "if do x iffy If"),
            "IF:if DO:do ID:x ID:iffy ID:If",
            "{header} {action}"
        );
        assert_eq!(messages(&grammar), [""; 0], "{header} {action}");
    }
    let rest =
        r#"'%' (id as s) { match String.lowercase_ascii s with "left" -> LEFT | _ -> error s }"#;
    assert_eq!(tokens(&skipping("", rest), "%left %LEFT %right"), "LEFT:%left LEFT:%LEFT!");
}

#[test]
fn a_test_for_a_capital_tells_names_apart() {
    for test in [
        "if s.[0] >= 'A' && s.[0] <= 'Z' then UP s else LOW s",
        "match s.[0] with 'A' .. 'Z' -> UP s | _ -> LOW s",
        "if Char.is_uppercase s.[0] then UP s else LOW s",
    ] {
        let header = format!(
            r#"let _words = ["Nat", NAT] let name s = try List.assoc s _words with _ -> {test}"#
        );
        let grammar = skipping(&header, "'_'? id as s { name s }");
        assert_eq!(
            tokens(&grammar, "Nat Ab aB Z _A"),
            "NAT:Nat UP:Ab LOW:aB UP:Z LOW:_A",
            "{test}"
        );
    }
}

#[test]
fn a_handler_does_not_hide_the_call_that_it_guards() {
    let rest = r#"id { ID } | '<' { tag lexbuf; token lexbuf } and tag = parse '>' { () }
            | '"' { let _ = try text lexbuf with Open -> report () in tag lexbuf } | _ { tag lexbuf }
            and text = parse '"' { () } | _ { text lexbuf }"#;
    assert_eq!(tokens(&skipping("", rest), r#"<a ">" b> c"#), "ID:c");
}

#[test]
fn guesses_are_told() {
    let grammar = with(
        "%token IF LOOP \"while\" IDENT N BIG COMMENT %start s %% s: IF LOOP IDENT N BIG {}",
        "rule main = parse ' ' { main lexbuf } | ['a'-'z']+ as s { Keywords.classify s }
        | ['0'-'9']+ { if big lexbuf then BIG else N } | '#' { COMMENT } | '?' { QUERY } | '!' { f () }",
    );
    assert_eq!(tokens(&grammar, "if while ident # 1"), "IF:if LOOP:while IDENT:ident N:1");
    assert_eq!(
        messages(&grammar),
        [
            "this action has an outcome that this file does not show; assumed that it gives `IDENT`, apart from keywords such as `IF`",
            "this action has several outcomes; assumed that it gives `N`",
            "no rule uses `COMMENT`; assumed that the parser never sees it",
            "the grammar has no token `QUERY`; assumed that the text is an error",
            "cannot tell which token this gives; assumed that the text is an error",
        ]
    );
}

#[test]
fn the_input_may_end_in_a_comment_or_an_exception() {
    for (rest, expected) in [
        (r#"'#' [^'\n']* ('\n' | eof) { token lexbuf } | eof { EOF }"#, "ID:a EOF:"),
        (r#"'#' [^'\n']* eof { EOF } | eof { EOF }"#, "ID:a EOF:"),
        (
            r#"'#' { line lexbuf } | eof { EOF } and line = parse eof { EOF } | _ { line lexbuf }"#,
            "ID:a EOF:",
        ),
        (
            r#"'#' { line lexbuf; token lexbuf } | eof { EOF } and line = parse '\n' | eof {} | _ { line lexbuf }"#,
            "ID:a EOF:",
        ),
        (r#"'#' _* { token lexbuf } | eof { raise Eof }"#, "ID:a"),
    ] {
        assert_eq!(
            tokens(&skipping("", &format!("id {{ ID }} | {rest}")), "a # b"),
            expected,
            "{rest}"
        );
    }
    let grammar = with(
        "%token A EOF %start s t %% s: A {} t: s EOF {}",
        "rule token = parse 'a' { A } | eof { EOF }",
    );
    assert_eq!(tokens(&grammar, "a"), "A:a");
}

#[test]
fn faults_name_their_place() {
    for (text, start) in [
        ("", "1:1: expected `let` or `rule`"),
        ("rule t = parse 'a' { (* }", "1:20: this code is never closed"),
        ("rule t = parse 'a'", "1:19: expected an action in braces"),
        (
            "let digit = 'a' rule t = parse digt {}",
            "1:32: the pattern `digt` is not defined; did you mean `digit`?",
        ),
        ("rule t = parse \"ab\" # 'a' {}", "1:21: `#` needs a set of characters on each side"),
        ("rule t = parse [] {}", "1:17: expected a character in single quotes"),
        ("rule t = parse 'ab' {}", "1:16: this character is never closed"),
    ] {
        let fault = Grammar::read(Source::new("l.mll", text)).unwrap_err().to_string();
        assert!(fault.starts_with(&format!("l.mll:{start}")), "{text}: {fault}");
    }
}

#[test]
fn explosive_lexers_reach_a_limit() {
    for text in [
        format!("let a = 'a' {} rule t = parse a {{}}", "let a = a a ".repeat(80)),
        format!("rule t = parse {}", "(".repeat(5000)),
        format!("rule t = parse 'a'{} {{}}", "?".repeat(5000)),
        format!("rule t = parse 'a' {{ {} }}", "(if let x = ".repeat(5000)),
        format!("rule t = parse 'a' {{ {} }}", "let x = ".repeat(50_000)),
    ] {
        let options = ReadOptions::new().limits(Limits::default().with(Limit::Nesting, 50));
        assert!(
            matches!(options.read(Source::new("l.mll", &text)), Err(Error::Limit(_))),
            "{text:.40}"
        );
    }
}

#[test]
fn a_quoted_extension_hides_braces_and_comments() {
    let grammar = skipping("", r#"'a' { ignore {%foo.bar x| } (* |x}; ignore {%%y|"|}; A }"#);
    assert_eq!(tokens(&grammar, "a"), "A:a");
}

#[test]
fn a_module_ends_the_definition_before_it() {
    let header = r#"let words = make ["if", IF] module Words = Map.Make(String) open Printf
        let find s = try Words.find s words with Not_found -> ID s"#;
    assert_eq!(tokens(&skipping(header, "id as s { find s }"), "if x"), "IF:if ID:x");
}
