//! The native notation.

use glrdbg_engine::{Grammar, Limit, Notation, Parser, ReadOptions, Source};

use crate::{error_offset, limit, native, read, rules, trees, warnings};

const STATEMENTS: &str = r#"
# Assignments.
%skip  /\s+/
%token NUMBER /[0-9]+/
%token NAME   /[\p{L}_]\w*/
%left  "+" "-"
%left  "*" "/"
%right NEG

program   : statement* ;
statement : NAME "=" expr ";" ;
expr      : expr ("+" | "-" | "*" | "/") expr
          | "-" expr %prec NEG
          | NAME "(" list(expr, ",")? ")"
          | "(" expr ")" | NAME | NUMBER ;
list(item, sep) : item (sep item)* ;
"#;

#[test]
fn the_content_tells_the_notation() {
    assert_eq!(STATEMENTS.parse::<Grammar>().unwrap().notation(), Notation::Native);
}

#[test]
fn precedence_sees_each_operator_of_a_choice() {
    let grammar = ReadOptions::new().start("expr").read(Source::new("g.glr", STATEMENTS)).unwrap();
    let product = r#"(expr (expr "-" (expr "2")) "*" (expr "3"))"#;
    assert_eq!(
        trees(&grammar, "-2*3-4*5"),
        [format!(r#"(expr {product} "-" (expr (expr "4") "*" (expr "5")))"#)]
    );
}

#[test]
fn repetitions_and_instances_are_nodes_named_as_written() {
    let arguments =
        r#"("list(expr, \",\")" (expr "1") ("(\",\" expr)*" "," (expr "é") "," (expr "3")))"#;
    assert_eq!(
        trees(&native(STATEMENTS), "x = f(1, é, 3);"),
        [format!(
            r#"(program (statement* (statement "x" "=" (expr "f" "(" {arguments} ")") ";")))"#
        )]
    );
    assert_eq!(trees(&native(STATEMENTS), ""), ["(program (statement*))"]);
}

#[test]
fn equal_repetitions_are_one_symbol_under_the_first_spelling() {
    let grammar =
        native("s : (a|b)+ \"x\" | ( a # comment\n | b )+ \"y\" ; a : \"a\" ; b : \"b\" ;");
    assert_eq!(grammar.nonterminals().collect::<Vec<_>>(), ["s", "a", "b", "(a|b)+"]);
}

#[test]
fn a_repetition_has_one_reading_for_each_sequence_of_children() {
    assert_eq!(trees(&native(r#"s : ("a" | "a" "a")* ;"#), "aaaaa").len(), 1);
    assert_eq!(trees(&native(r#"s : ("a"? "b"?)+ ;"#), "abab").len(), 1);
    assert_eq!(trees(&native(r#"s : ("a" | two)* ; two : "a" "a" ;"#), "aaaa").len(), 5);
}

#[test]
fn choices_and_options_expand_in_the_order_written() {
    assert_eq!(
        rules(&native("%external A B C\ns : (A | B) C? ; t : ε | %empty A ; s : C? C? A A ;")),
        [
            "s -> A C",
            "s -> A",
            "s -> B C",
            "s -> B",
            "t -> ε",
            "t -> A",
            "s -> C C A A",
            "s -> C A A",
            "s -> A A"
        ]
    );
}

#[test]
fn twenty_options_make_few_rules_and_no_helper_shows() {
    let options: String = ('a'..='t').map(|letter| format!("\"{letter}\"? ")).collect();
    let grammar = native(&format!("s : {options} ;"));
    assert!(grammar.rules().count() < 300);
    assert_eq!(trees(&grammar, "bkt"), [r#"(s "b" "k" "t")"#]);
    assert_eq!(error_offset(&grammar, "kb"), 1);
    let same = native(&format!("s : {} ;", "\"a\"? ".repeat(20)));
    assert_eq!(trees(&same, "aaa"), [r#"(s "a" "a" "a")"#]);
}

#[test]
fn a_sequence_that_two_alternatives_share_is_warned_of_and_counts_once() {
    let options: String = ('a'..='t').map(|letter| format!("\"{letter}\"? ")).collect();
    for other in [r#""c" "d""#.to_owned(), format!("\"z\"? {options}")] {
        let grammar = native(&format!("s : {options} | {other} ;"));
        assert_eq!(warnings(&grammar), ["this alternative repeats a sequence of another"]);
        assert_eq!(trees(&grammar, "cd"), [r#"(s "c" "d")"#]);
    }
}

#[test]
fn templates_take_any_expression_and_may_recur() {
    let grammar =
        native(r#"s : nest("(", "a" | "b" "c", ")") ; nest(l, x, r) : x | l nest(l, x, r) r ;"#);
    let name = r#""nest(\"(\", \"a\" | \"b\" \"c\", \")\")""#;
    assert_eq!(trees(&grammar, "(bc)"), [format!(r#"(s ({name} "(" ({name} "b" "c") ")"))"#)]);
}

#[test]
fn a_bracket_after_a_name_is_a_group_unless_the_name_is_a_template() {
    let grammar = native(r#"s : a("x" | "y") two ("z") ; a : "a" ; two(x) : x x ;"#);
    assert_eq!(trees(&grammar, "ayzz").len(), 1);
}

#[test]
fn what_grows_without_end_meets_a_limit() {
    assert_eq!(
        limit(read("g.glr", r#"s : f("a") ; f(x) : x | f(g(x)) ; g(x) : x ;"#)),
        Limit::Expansions
    );
    assert_eq!(limit(read("g.glr", r#"s : f("a") ; f(x) : x | f(x x) ;"#)), Limit::Expansions);
    assert_eq!(limit(read("g.glr", &format!("s : {} ;", "(".repeat(100_000)))), Limit::Nesting);
    assert_eq!(
        limit(read("g.glr", &format!("%skip /{0}a{1}/", "(".repeat(5_000), ")".repeat(5_000)))),
        Limit::Nesting
    );
    let doubling: String =
        (0..60).map(|n| format!("%fragment F{} /{{F{n}}}{{F{n}}}/\n", n + 1)).collect();
    assert_eq!(limit(read("g.glr", &format!("%fragment F0 /a/\n{doubling}"))), Limit::LexerStates);
}

#[test]
fn literals_beat_patterns_and_the_earlier_pattern_wins() {
    let grammar = native(
        r#"%skip " "
           %token HEX /[a-f]+/
           %token NAME /[a-z]+/
           s : (hex | name | keyword)* ; hex : HEX ; name : NAME ; keyword : "face" ;"#,
    );
    let found = r#"(keyword "face") (hex "faced") (name "faces")"#;
    assert_eq!(
        trees(&grammar, "face faced faces"),
        [format!(r#"(s ("(hex | name | keyword)*" {found}))"#)]
    );
}

#[test]
fn nothing_is_skipped_unless_declared() {
    assert_eq!(error_offset(&native(r#"s : "a" "b" ;"#), "a b"), 1);
}

#[test]
fn a_literal_can_match_in_any_case() {
    assert_eq!(trees(&native(r#"s : "größe"i "GRÖßE"i ;"#), "GRÖßEGröße").len(), 1);
    assert_eq!(trees(&native("%token \"if\"i\ns : \"if\" ;"), "If"), [r#"(s "If")"#]);
    assert_eq!(error_offset(&native(r#"s : "if" ;"#), "If"), 0);
    assert_eq!(warnings(&native(r#"s : "if" | "IF"i ;"#)).len(), 1);
}

#[test]
fn a_token_matches_its_literal_or_else_its_name() {
    let grammar = native("%token PLUS \"+\" MINUS\n%external NEVER\ns : \"+\" PLUS MINUS NEVER? ;");
    assert_eq!(rules(&grammar)[1], "s -> PLUS PLUS MINUS");
    assert_eq!(trees(&grammar, "++MINUS").len(), 1);
    assert_eq!(error_offset(&grammar, "++MINUSNEVER"), 7);
}

#[test]
fn a_lazy_pattern_ends_at_its_first_match() {
    let grammar = native("%token T /<.*?>|x+/\ns : T* ;");
    assert_eq!(trees(&grammar, "<a>xx<b>"), [r#"(s (T* "<a>" "xx" "<b>"))"#]);
}

#[test]
fn fragments_flags_and_slashes_in_patterns() {
    let grammar = native(
        r"%fragment D /[0-9]/
          %fragment L /[a-z]/i
          %token T / {D}{2} [/{] \/ {L} \p{Lu} \x{41} /x
          s : T ;",
    );
    assert_eq!(trees(&grammar, "42{/QÉA").len(), 1);
}

#[test]
fn modes_nest_comments_and_interpolate_strings() {
    let grammar = crate::bundled(glrdbg_grammars::find("imp").unwrap());
    assert_eq!(trees(&grammar, r#"/* a /* b */ c */ print "x ${f("}${1}")} /* y";"#).len(), 1);
    assert_eq!(error_offset(&grammar, "print 1; /* a /* b */"), 9);
}

#[test]
fn conditions_more_and_the_end_of_the_input() {
    let grammar = native(
        r##"%skip /\s/
            %skip /#.*/ %line-start
            %more "@"
            %error "00"
            %token FLOAT /[0-9]+\./
            %token INT /[0-9]+/ %before /\.\./
            %token EOF $end
            s : (INT ".." | FLOAT | "#")* EOF ;"##,
    );
    assert!(trees(&grammar, "# one\n1.. @2. #")[0].ends_with(r##" "1" ".." "@2." "#") "")"##));
    assert_eq!(error_offset(&grammar, "1. 00"), 3);
}

#[test]
fn error_is_the_recovery_token_unless_it_is_defined() {
    assert!(native(r#"s : "a" | error ";" ;"#).has_error_rules());
    assert!(!native("%token error\ns : error ;").has_error_rules());
    assert!(!native(r#"s : error ; error : "e" ;"#).has_error_rules());
}

#[test]
fn start_table_and_names_in_backquotes() {
    let grammar = native("%start `a b`\n%table lr1\nif-stmt.1 : 'x' ;\n`a b` : if-stmt.1 ;");
    assert_eq!(trees(&grammar, "x"), [r#"("a b" (if-stmt.1 "x"))"#]);
    assert_eq!(Parser::new(&grammar).unwrap().table(), Some(glrdbg_engine::TableKind::Lr1));
}
