use crate::{Lexer, ReadOptions, Source};

/// The tokens as `KIND(text)`, with `!` for an error, and the reader's warnings.
fn scan_with(grammar: Option<&str>, lexer: &str, text: &str) -> (String, Vec<String>) {
    let lexer = Source::new("x.l", lexer);
    let grammar = match grammar {
        Some(grammar) => ReadOptions::new().lexer(lexer).read(Source::new("x.y", grammar)),
        None => ReadOptions::new().read(lexer),
    };
    let grammar = grammar.unwrap_or_else(|error| panic!("{error}"));
    let lexer = Lexer::new(&grammar).expect("a lexer");
    let tokens = lexer.tokens(text).expect("a short text");
    let shown: Vec<String> =
        tokens.map(|t| t.map_or("!".into(), |t| format!("{}({})", t.kind(), t.text()))).collect();
    let said =
        |w: &crate::Diagnostic| format!("{}: {}", w.place().map_or(0, |p| p.line()), w.message());
    (shown.join(" "), grammar.warnings().iter().map(said).collect())
}

#[track_caller]
fn check(lexer: &str, text: &str, tokens: &str) {
    for line_end in ["\n", "\r\n", "\r"] {
        assert_eq!(
            scan_with(None, &lexer.replace('\n', line_end), text),
            (tokens.into(), Vec::new())
        );
    }
}

#[test]
fn patterns_have_all_of_flexs_operators() {
    check("%%\n[a-z]{-}[aeiou]{+}[0] return C;\n[[:^alpha:]] return O;", "b0-a", "C(b) C(0) O(-)");
    check(
        "%%\n(?i:a(?-i:b))(?#c) return A;\n(?x: x /* y */\n z ) return X;",
        "Ab xz AB",
        "A(Ab) X(xz)",
    );
    check(
        "%%\n(?s:<.>) return T;\n$[a-z]+$ return V;\na^ return A;",
        "<\n>a^$a\n$b",
        "T(<\n>) A(a^) V($a)",
    );
    check(
        "U [\\x80-\\xbf]\n%%\n[\\xc2-\\xdf]{U} return TWO;\n. return ANY;",
        "é中",
        "TWO(é) ANY(中)",
    );
    check(
        "H ^#\nE ;$\n%%\n{H} return H;\n{E} return E;\n. return O;",
        "##;;\n",
        "H(#) O(#) O(;) E(;)",
    );
    check("%option posix-compat\n%%\nab{2} return A;", "abab", "A(abab)");
    check("%%\n[a-z]+/[0-9]+x return A;\n. return O;", "ab12x", "A(ab) O(1) O(2) O(x)");
}

#[test]
fn options_have_many_spellings() {
    for option in
        ["caseless", "yylineno case-insensitive", "nocase-sensitive", "prefix=\"a b\" NoCaseful"]
    {
        check(&format!("%option {option}\n%%\n[^a] return O;\na return A;"), "Ab", "A(A) O(b)");
    }
    check("%option caseless nocaseless\n%%\na return A;", "Aa", "A(a)");
    check("%option nodefault\n%%\na return A;", "a a", "A(a) !");
    assert_eq!(scan_with(None, "%option caseles\n%%\n", "").1, ["1: flex has no option `caseles`"]);
}

#[test]
fn scopes_nest_and_unmarked_ends_cover_the_rest() {
    let lexer = "%x A B\n%%\na BEGIN A;\nb BEGIN(B);\n<A>\n{\n  x return X;\n  <B>{\n    y |\n    z return Y;\n  }\n}\n\
                 <B><<EOF>> return B_END;\n<<EOF>> return END;\n";
    check(lexer, "axy", "X(x) Y(y) END()");
    check(lexer, "bz", "Y(z) B_END()");
}

#[test]
fn returns_are_found_in_macros_and_functions() {
    let lexer = "%{\n#define TOKEN(name) { return T_##name; }\n#if 0\n#define TOKEN(x)\n#endif\n#define N 258\n%}\n%%\n\
                 a TOKEN(A)\nb { return ns::Parser::make_B(loc); };\nc return pass(C);\nd return (int) N;\n\
                 [+-] return *yytext;\n. yyterminate();\n%%\nstatic int pass(int t) { count(); return t; }";
    check(lexer, "abcd-?a", "T_A(a) B(b) C(c) N(d) '-'(-)");
}

#[test]
fn an_action_may_ask_for_the_match_and_the_condition() {
    let lexer = "%s IN\n%%\n[a-z]+ { if (!strcmp(yytext, \"if\")) return IF; return YY_START == IN ? INNER : OUTER; }\n\
                 [][]+ { switch (yytext[0]) { case '[': BEGIN(IN); return OPEN; default: BEGIN(0); } return CLOSE; }";
    check(lexer, "if a[]b][c", "IF(if) OUTER(a) OPEN([]) INNER(b) CLOSE(][) OUTER(c)");
}

#[test]
fn a_rejected_match_goes_to_the_next_best_rule() {
    let lexer =
        "%s T\n%%\nt BEGIN(T);\n[0-9]+ { if (YY_START == T) REJECT; return N; }\n[0-9] return D;";
    check(lexer, "12t34", "N(12) D(3) D(4)");
}

#[test]
fn the_input_can_be_moved() {
    check(
        "%%\na yymore();\nb+ { yyless(yyleng - 1); return B; }\n[b]c return C;",
        "aabbbc",
        "B(aabb) C(bc)",
    );
    let lexer = "%x N\n%%\n[0-9] { unput(yytext[0]); BEGIN(N); }\n<N>[0-9]+ { BEGIN(0); return NUM; }\n=x { yyless(1); return EQ; }\nx return X;";
    check(lexer, "12=x", "NUM(12) EQ(=) X(x)");
}

#[test]
fn counted_comments_nest_and_saved_conditions_come_back() {
    let counted = "%x C\n%%\n<*>\"(*\" { depth++; BEGIN(C); }\n<C>\"*)\" { if (--depth == 0) BEGIN(INITIAL); }\n<C>. ;\na return A;";
    let (tokens, warnings) = scan_with(None, counted, "a(* (* a *) a\n*)a");
    assert_eq!(tokens, "A(a) A(a)");
    assert!(warnings[0].starts_with("4: this action counts a depth down"), "{warnings:?}");
    let saved = "%x C D\n%%\n<INITIAL,D># { caller = YY_START; BEGIN(C); }\n<C>! BEGIN(caller);\nd BEGIN(D);\n<D>a return D_A;\na return A;";
    check(saved, "#!ad#!a", "A(a) D_A(a)");
}

#[test]
fn a_collected_string_has_all_its_text() {
    let lexer = "%x S\n%%\n' BEGIN(S);\n<S>[^'\\n]+ add(yytext);\n<S>' { BEGIN(0); return STR; }\n<S>\\n yyerror(\"no\");";
    check(lexer, "'a b' '\n'", "STR('a b') !");
}

#[test]
fn assumptions_are_told_with_their_lines() {
    let grammar =
        "%define api.token.prefix {T_}\n%token ID NUM BAD WHILE_P END 0\n%%\ns: ID NUM WHILE_P;";
    let lexer = "%%\n[0-9]+ { if (fits()) return T_NUM; return T_BAD; }\n[a-z]+ return lookup(yytext);\n\"/*\" { while (input() != '/'); }\n! return T_END;\n";
    let (tokens, said) = scan_with(Some(grammar), lexer, "a /* 2 */ 1 while ! b");
    assert_eq!(tokens, "ID(a) NUM(1) WHILE_P(while)");
    assert_eq!(
        said,
        [
            "2: this action can end in several ways; assumed that it returns `NUM`",
            "3: this action computes the token that it returns; assumed that it returns `ID`",
            "3: the tokens that no rule returns are assumed to be keywords, spelt as named",
            "4: this action reads input by itself; assumed that it reads to the end of the comment",
        ]
    );
    let typed =
        "%%\n[a-z]+ { int t = keyword(); if (t == T_ID && is_type()) return T_NUM; return t; }";
    assert_eq!(scan_with(Some(grammar), typed, "a while").0, "ID(a) WHILE_P(while)");
    let table =
        "%%\n[a-z]+ return find();\n%%\nstruct row rows[] = { { \"loop\", T_WHILE_P }, { 0, 0 } };";
    assert_eq!(scan_with(Some(grammar), table, "loop while").0, "WHILE_P(loop) ID(while)");
}

#[test]
fn a_keyword_that_is_looked_up_keeps_its_own_switch_of_condition() {
    let grammar = "%token ID NUM BIT K_table K_wire\n%%\ns: ID NUM BIT K_table K_wire;";
    for test in [
        "switch (t) { case K_wire: wires++; break; case K_table: BEGIN(T); break; }",
        "if (t == K_table) BEGIN(T);",
        "if (t != K_table) return t; BEGIN(T);",
    ] {
        let lexer = format!(
            "%s T\n%%\n[A-Za-z]+ {{ int t = find(yytext); {test} return t; }}\n\
             [0-9]+ {{ if (YY_START == T) REJECT; return NUM; }}\n[01] return BIT;"
        );
        assert_eq!(
            scan_with(Some(grammar), &lexer, "a 10 wire Wire 10 table 10").0,
            "ID(a) NUM(10) K_wire(wire) ID(Wire) NUM(10) K_table(table) BIT(1) BIT(0)"
        );
    }
}

#[test]
fn a_table_may_give_the_token_before_its_text() {
    let lexer = "%%\n[a-z]+ return find();\n%%\nstruct row rows[] = { { 4, WHILE, \"loop\" } };";
    let grammar = "%token ID WHILE\n%%\ns: ID WHILE;";
    assert_eq!(scan_with(Some(grammar), lexer, "loop while").0, "WHILE(loop) ID(while)");
}

#[test]
fn a_counted_block_gives_its_token_at_the_outermost_level() {
    let lexer = "%x B\n%%\n\"{\" { depth = 1; BEGIN(B); }\na return A;\n<B>\"{\" depth++;\n\
                 <B>\"}\" { if (--depth == 0) { BEGIN(INITIAL); return CODE; } }\n<B>. add(yytext);";
    assert_eq!(scan_with(None, lexer, "a{a{{}a}a}a{}").0, "A(a) CODE({a{{}a}a}) A(a) CODE({})");
}

#[test]
fn counted_brackets_leave_their_condition_at_the_outermost_level() {
    let lexer = "%x B\n%%\n\\( { n = 1; BEGIN(B); return L; }\na return A;\n<B>a return B_A;\n\
                 <B>\\( { n++; return L; }\n<B>\\) { if (--n == 0) BEGIN(INITIAL); return R; }";
    assert_eq!(scan_with(None, lexer, "((a)a)a").0, "L(() L(() B_A(a) R()) B_A(a) R()) A(a)");
    let arguments =
        "%x V\n%%\nk { n = 1; BEGIN(V); return K; }\n<V>. { if (--n == 0) BEGIN(0); return V_; }";
    assert_eq!(scan_with(None, arguments, "kkkk").0, "K(k) V_(k) K(k) V_(k)");
}

#[test]
fn user_init_picks_the_first_condition() {
    let lexer = "%{\n#define YY_USER_INIT line = 1; BEGIN(HEAD);\n%}\n%x HEAD\n%%\n\
                 <HEAD>a { BEGIN(INITIAL); return FIRST; }\na return A;\nh BEGIN(HEAD);";
    check(lexer, "aaha", "FIRST(a) A(a) FIRST(a)");
}

#[test]
fn faults_name_their_place_and_cause() {
    for (lexer, fault) in [
        ("D [0-9]\n", "2:1: the lexer has no rules"),
        ("%%\n{DIGT} ;", "2:1: `DIGT` is not defined"),
        ("A a{A}\n%%\n{A} ;", "1:4: `A` is defined by itself"),
        ("%x STR\n%%\n<STRG>a ;", "3:2: `STRG` is no start condition; did you mean `STR`?"),
        ("%%\n[z-a] ;", "2:2: this range runs backwards"),
        ("%%\n(a b) ;", "2:1: this `(` is never closed"),
        ("%%\na/b/c ;", "2:4: trailing context cannot start here"),
        ("%%\na { if (x) {\n}", "2:3: this `{` is never closed"),
        ("%%\na |", "2:3: no rule follows this `|`"),
        ("%%\n*a ;", "2:1: expected a pattern"),
    ] {
        let error =
            ReadOptions::new().read(Source::new("x.l", lexer)).expect_err(lexer).to_string();
        assert!(error.starts_with(&format!("x.l:{fault}")), "{error}");
    }
}

#[test]
fn what_doubles_or_nests_without_end_is_bounded() {
    let read = |lexer: String| ReadOptions::new().read(Source::new("x.l", lexer));
    let doubling: String = (1..40).map(|n| format!("D{n} {{D{0}}}{{D{0}}}\n", n - 1)).collect();
    let limits = crate::Limits::default().with(crate::Limit::LexerStates, 1000);
    let refused = ReadOptions::new()
        .limits(limits)
        .read(Source::new("x.l", format!("D0 a\n{doubling}%%\n{{D39}} ;")));
    assert!(matches!(refused, Err(crate::Error::Limit(_))));
    assert!(matches!(read(format!("%%\n{}a ;", "(".repeat(50_000))), Err(crate::Error::Limit(_))));
    let macros: String = (1..40).map(|n| format!("#define M{n} M{0} M{0}\n", n - 1)).collect();
    let deep = format!("{}x{};", "(".repeat(5000), ")".repeat(5000));
    for action in ["M39", &deep, &"if (x) ".repeat(5000)] {
        let grammar = read(format!("%{{\n{macros}%}}\n%%\na {action}")).expect("a lexer");
        assert!(grammar.warnings()[0].message().contains("too intricate"));
    }
}

#[test]
fn a_saved_condition_picks_the_token_of_a_string_that_spans_conditions() {
    let lexer = "%x B Q STOP\n%%\nb' BEGIN(B);\n' BEGIN(Q);\n<B,Q>[^']+ ;\n<B,Q>' { it->was = YYSTATE; BEGIN(STOP); }\n\
        <STOP>\\n' BEGIN(it->was);\n<STOP>.|\\n |\n<STOP><<EOF>> { yyless(0); BEGIN(0); switch (it->was) { case B: return BITS; case Q: return TEXT; } }\n; return ';';";
    check(lexer, "b'01'\n'1';'x'", "BITS(b'01'\n'1') ';'(;) TEXT('x')");
}

#[test]
fn a_token_after_skipped_text_in_a_condition_keeps_its_own_text() {
    check(
        "%x D\n%%\n#d BEGIN(D);\n<D>\" \" ;\n<D>[a-z]+ { BEGIN(0); return NAME; }",
        "#d x",
        "NAME(x)",
    );
    check(
        "%x C\n%%\n# BEGIN(C);\n<C>. ;\n<C>\\n { BEGIN(0); return NL; }\n\\n return NL;",
        "#x\n",
        "NL(\n)",
    );
}

#[test]
fn what_could_steer_the_scanner_and_is_not_followed_is_reported() {
    for (head, action, said) in [
        ("", "ENTER_STRING();", "4: `ENTER_STRING` is not defined in this file"),
        (
            " #include \"own.h\"",
            "enter_string(1);",
            "4: `enter_string` is not defined in this file",
        ),
        ("", "yy_set_bol(1);", "4: `yy_set_bol` is not followed"),
        ("", "yyrestart(next);", "4: `yyrestart` is not followed"),
        ("", "yyleng--;", "4: this action changes `yyleng`"),
        ("", "n = table[yymore(), 2];", "4: `yymore` stands where it is not followed"),
        ("", "while (n--) yy_pop_state();", "4: `yy_pop_state` stands in a loop"),
        ("", "if (n) yyless(n);", "4: `yyless` with a computed length"),
        ("", "unput(yytext[0]);", "4: `unput` is taken to give back"),
        (
            "",
            "yytext[0] = 'b'; if (*yytext == 'a') return B;",
            "4: this action may change `yytext`",
        ),
        (" void restart() { BEGIN(0); }", "", "1: `restart` steers the scanner"),
        (" #define YY_BREAK", "", "1: `YY_BREAK` is not followed"),
        ("", "\n#if LEVEL > 1\nreturn B;\n#endif\n", "5: this file does not decide this test"),
    ] {
        let lexer = format!("{head}\n%%\nb return B;\na+ {{ {action} return A; }}\n");
        let (_, warnings) = scan_with(None, &lexer, "a");
        assert!(warnings.iter().any(|it| it.starts_with(said)), "{lexer}: {warnings:?}");
    }
    check(
        " #define YY_USER_ACTION column += yyleng;\n%%\na { count(yytext); printf(\"a\"); return A; }",
        "a",
        "A(a)",
    );
}
