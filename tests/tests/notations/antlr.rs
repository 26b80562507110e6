//! ANTLR grammars: their lexer, their levels and their first tree.

use glrdbg_engine::{Engine, Error, Grammar, Limit, Limits, Parser, ParserOptions};
use glrdbg_tests::random::config;
use proptest::collection::vec;
use proptest::prelude::*;

use super::{answer, read, trees, warnings, with_imports};

fn combined(rules: &str) -> Grammar {
    let text = format!("grammar T; {rules} ID : [a-z] ; WS : ' ' -> skip ;");
    read("T.g4", &text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn error(grammar: &Grammar, text: &str) -> String {
    Parser::new(grammar).unwrap().parse(text).unwrap_err().to_string()
}

#[test]
fn the_first_tree_follows_the_order_of_branches_in_every_engine() {
    let (inner, outer) =
        (r#"(t "?" (t "?" (t "a") ":" (t "b")))"#, r#"(t "?" (t "?" (t "a")) ":" (t "b"))"#);
    for (rule, expected) in [
        ("t : '?' t (':' t)? | ID ;", [inner, outer]),
        ("t : '?' t (':' t)?? | ID ;", [outer, inner]),
        ("t : '?' t ':' t | '?' t | ID ;", [outer, inner]),
        ("t : '?' t | '?' t ':' t | ID ;", [inner, outer]),
    ] {
        for engine in [Engine::Auto, Engine::Glr, Engine::Earley, Engine::Cyk] {
            let parser = ParserOptions::new().engine(engine).build(&combined(rule)).unwrap();
            assert_eq!(answer(&parser, "??a:b").unwrap(), expected, "{rule} {engine:?}");
        }
    }
}

#[test]
fn derivations_that_print_alike_are_one_tree() {
    assert_eq!(trees(&combined("s : ID* ID* EOF? ;"), "a b c"), [r#"(s "a" "b" "c")"#]);
    assert_eq!(
        trees(&combined("s : l+ ; l : ID (';' | EOF) ;"), "a;b"),
        [r#"(s (l "a" ";") (l "b"))"#]
    );
}

#[test]
fn a_deep_ambiguity_needs_no_deep_stack() {
    let first = Parser::new(&combined("s : n ID? ; n : '!' n | ID ID? ;"))
        .unwrap()
        .parse(&("!".repeat(50_000) + "a b"))
        .unwrap()
        .tree()
        .to_string();
    assert!(first.contains(r#"(n "a" "b")"#));
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fixity {
    Left,
    Right,
    Prefix,
    Suffix,
}

const SIGNS: [char; 5] = ['+', '*', '!', '^', '%'];

/// Precedence climbing, as ANTLR rewrites the rule. The operator with index 0 binds tightest.
fn climb(operators: &[Fixity], text: &mut &str, least: usize) -> String {
    let operator = |text: &str| SIGNS.iter().position(|&sign| text.starts_with(sign));
    let level = |index| operators.len() - index;
    let first = operator(text);
    *text = &text[1..];
    let mut tree = match first {
        Some(index) => format!("(e \"{}\" {})", SIGNS[index], climb(operators, text, level(index))),
        None => r#"(e "a")"#.to_owned(),
    };
    while let Some(index) = operator(text).filter(|&index| level(index) >= least) {
        *text = &text[1..];
        let operand = match operators[index] {
            Fixity::Suffix => String::new(),
            fixity => format!(
                " {}",
                climb(operators, text, level(index) + usize::from(fixity == Fixity::Left))
            ),
        };
        tree = format!("(e {tree} \"{}\"{operand})", SIGNS[index]);
    }
    tree
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn levels_leave_just_the_tree_of_precedence_climbing(
        operators in vec(prop::sample::select(&[Fixity::Left, Fixity::Right, Fixity::Prefix, Fixity::Suffix][..]), 1..=SIGNS.len()),
        picks in vec(0..SIGNS.len(), 0..12),
    ) {
        let alternatives: String = operators.iter().zip(SIGNS).map(|(fixity, sign)| match fixity {
            Fixity::Left => format!("e '{sign}' e | "),
            Fixity::Right => format!("<assoc=right> e '{sign}' e | "),
            Fixity::Prefix => format!("'{sign}' e | "),
            Fixity::Suffix => format!("e '{sign}' | "),
        }).collect();
        let (mut text, mut needs_operand) = (String::new(), true);
        for index in picks.into_iter().map(|pick| pick % operators.len()) {
            match operators[index] {
                Fixity::Prefix if !needs_operand => continue,
                Fixity::Prefix => {}
                _ if needs_operand => text.push('a'),
                _ => {}
            }
            text.push(SIGNS[index]);
            needs_operand = operators[index] != Fixity::Suffix;
        }
        text.extend(needs_operand.then_some('a'));
        let found = trees(&combined(&format!("e : {alternatives} ID ;")), &text);
        prop_assert_eq!(found, [climb(&operators, &mut text.as_str(), 0)]);
    }
}

#[test]
fn a_recursive_token_nests_to_any_depth() {
    let nest = "<".repeat(300) + &">".repeat(300);
    let grammar = combined("s : N ID ; N : '<' N* '>' ;");
    assert_eq!(trees(&grammar, &format!("{nest}a")), [format!("(s \"{nest}\" \"a\")")]);
}

#[test]
fn a_lexer_that_would_crash_or_loop_names_its_rule() {
    let message = error(&combined("s : .* ; CLOSE : ')' -> popMode ;"), "a)");
    assert!(
        message.starts_with("1:2: the lexer rule `CLOSE` at T.g4:1:21 pops a mode"),
        "{message}"
    );
    let message = error(&combined("s : .* ; DIGITS : [0-9]* ;"), "a1?");
    assert!(
        message.starts_with("1:3: the lexer rule `DIGITS`") && message.contains("empty text"),
        "{message}"
    );
}

#[test]
fn code_and_indirect_left_recursion_are_reported() {
    let grammar = combined("a : b '+' ID | {ok()}? ID ; b : a {act();} ;");
    assert_eq!(trees(&grammar, "x+y"), [r#"(a (b (a "x")) "+" "y")"#]);
    let found = warnings(&grammar).join("\n");
    assert!(
        ["predicate", "action", "indirect left recursion"].iter().all(|it| found.contains(it)),
        "{found}"
    );
}

#[test]
fn further_files_are_found_beside_the_grammar() {
    const FILES: &[(&str, &str)] = &[
        ("d/P.g4", "parser grammar P; options { tokenVocab = L; } import Q; s : t '!' ;"),
        ("d/Q.g4", "parser grammar Q; s : ; t : A ;"),
        ("d/L.g4", "lexer grammar L; A : 'a' ; BANG : '!' ;"),
    ];
    assert_eq!(trees(&with_imports(FILES).unwrap(), "a!"), [r#"(s (t "a") "!")"#]);
    assert!(
        with_imports(&FILES[..2])
            .unwrap_err()
            .to_string()
            .starts_with("d/P.g4:1:42: cannot find the grammar `L`")
    );
}

#[test]
fn a_malformed_grammar_has_its_place() {
    for (text, start) in [
        ("grammar T;\ns : 'a'\nt : 'b' ;", "3:3: expected `;` at the end of `s`"),
        ("grammar T;\ns : \"a\" ;", "2:5: expected a literal in single quotes"),
        ("grammar T;\ns : tt ;", "2:5: `tt` is not defined"),
        ("grammar T;\ns : A ; A : 'a' -> pushMode(M) ;", "2:29: there is no mode `M`"),
        ("grammar T;\ns : A ; A : [z-a] ;", "2:14: this range is empty"),
    ] {
        let message = read("T.g4", text).unwrap_err().to_string();
        assert!(message.starts_with(&format!("T.g4:{start}")), "{message}");
    }
}

#[test]
fn what_antlr_refuses_is_an_error() {
    for (text, part) in [
        ("s : A ; A : F 'a' ; fragment F : 'x'? A | 'b' ;", "is left-recursive"),
        ("s : A ; A : 'b' F* ; fragment F : 'a'* ;", "body can be empty"),
        ("s : A ; A : 'b' ('a' | EOF)+ ;", "body can be `EOF`"),
        ("s : A ; A : 'a' '' ;", "a literal cannot be empty"),
        ("s : A ; A : 'a' [] ;", "a set cannot be empty"),
        (r#"s : '\"' ;"#, "no escape"),
        (r"s : A ; A : [\[] ;", "no escape"),
        (r"s : A ; A : [\p{L}-z] ;", "cannot begin a range"),
        ("s : A ; A : ~B ; B : 'b' ;", "takes no rule"),
        ("parser grammar T; s : A ; A : 'a' ;", "lexer rule in a parser grammar"),
        ("lexer grammar T; s : A ; A : 'a' ;", "parser rule in a lexer grammar"),
        ("grammar T; s : A ; mode M; A : 'a' ;", "mode outside"),
        ("grammar T; channels { C } s : 'a' ;", "channel outside"),
        ("lexer grammar T; A : 'a' ; mode M; fragment B : 'b' ;", "mode with no rules"),
        ("lexer grammar T; A : 'a' ; mode A; B : 'b' ;", "taken by a token"),
        ("lexer grammar T; channels { M } A : 'a' ; mode M; B : 'b' ;", "taken by a mode"),
        ("s : 'a' ; SKIP : ' ' ;", "taken by a constant"),
        ("tokens { b } s : 'a' ;", "no name for a token"),
        ("fragment s : 'a' ;", "no name for a fragment"),
        ("s : 'a' # One | 'b' ;", "only some alternatives"),
        ("s : 'a' # S ;", "taken by the rule `s`"),
        ("s : t # X ; t : 'a' # x ;", "taken by a label in `s`"),
        ("s : t=t ; t : 'a' ;", "taken by a rule"),
        ("s : A ; A : x='a' ;", "expected a name"),
        ("s : ('a' # X) ;", "expected `)`"),
        ("s : A ; A : 'a' | 'b' -> skip ;", "several alternatives"),
        ("s : A ; A : 'a' -> type(B) ;", "there is no token `B`"),
        ("s : A ; A : 'a' -> channel(C) ;", "there is no channel `C`"),
        ("s : “a” ;", "1:5: these quotes are curly"),
        ("s : b’ ;", "1:6: these quotes are curly"),
    ] {
        let message = read("T.g4", text).expect_err(text).to_string();
        assert!(message.contains(part), "{text}: {message}");
    }
    for rule in ["s : s ID? | ID ;", "s : (ID | EOF)+ ;"] {
        assert!(warnings(&combined(rule)).concat().contains("ANTLR refuses"), "{rule}");
    }
}

#[test]
fn surrogate_pairs_and_blocks_are_characters() {
    let grammar =
        combined(r"s : '\uD834\uDD1E' B B ; B : [\p{InLatin_Extended-A}\p{blk=arrows}] ;");
    assert_eq!(trees(&grammar, "𝄞ő→"), [r#"(s "𝄞" "ő" "→")"#]);
    assert!(error(&grammar, "𝄞őé").starts_with("1:3"));
}

#[test]
fn an_associativity_may_be_quoted() {
    let grammar = combined("e : <assoc = 'right'> e '=' e | ID ;");
    assert_eq!(trees(&grammar, "a=b=c"), [r#"(e (e "a") "=" (e (e "b") "=" (e "c")))"#]);
}

#[test]
fn a_vocabulary_adds_no_rules_to_a_grammar_with_a_lexer() {
    let grammar = with_imports(&[
        ("T.g4", "grammar T; options { tokenVocab = L; } s : X | Y ; X : 'x' ;"),
        ("L.g4", "lexer grammar L; X : 'x' ; Y : 'y' ;"),
    ]);
    assert!(error(&grammar.unwrap(), "y").starts_with("1:1"));
}

#[test]
fn a_start_that_other_rules_outreach_is_named() {
    let names_start = |rules| warnings(&combined(rules)).concat().contains("starting from `a`");
    assert!(names_start("a : ID ; b : b ',' a | a ;"));
    assert!(names_start("a : ID ; b : c c ; c : '!' ;"));
    assert!(!names_start("a : b b ; b : ID ; c : b ;"));
}

#[test]
fn an_operator_at_two_levels_has_the_first() {
    let grammar = combined("e : e '+' e | e '+' e | e '+' e | ID ;");
    let first = r#"(e (e (e (e "a") "+" (e "b")) "+" (e "c")) "+" (e "d"))"#;
    assert_eq!(trees(&grammar, "a+b+c+d")[0], first);
}

#[test]
fn a_rule_with_only_operators_loads_and_derives_nothing() {
    let grammar = combined("s : e | ID ; e : e '+' e | '-' e ;");
    assert_eq!(trees(&grammar, "a"), [r#"(s "a")"#]);
    assert!(error(&grammar, "-a").contains("unexpected"));
}

#[test]
fn a_false_predicate_that_is_seen_after_the_choice_fails_the_parse() {
    for rules in [
        "s : ID {false}? ID | ID ID ;",
        "s : {} {false}? ID ID | ID ID ;",
        "s : {false}? ID ID | ID ID | s '+' ;",
    ] {
        let grammar = combined(rules);
        assert!(error(&grammar, "a b").contains("the predicate at T.g4:1:"), "{rules}");
        let general = ParserOptions::new().all_readings(true).build(&grammar).unwrap();
        assert_eq!(answer(&general, "a b").unwrap(), [r#"(s "a" "b")"#]);
    }
    for rules in ["s : ID ID | ID {false}? ID ;", "s : '!'? {false}? ID ID | ID ID ;"] {
        assert_eq!(trees(&combined(rules), "a b"), [r#"(s "a" "b")"#], "{rules}");
    }
}

#[test]
fn labels_and_arguments_that_antlr_refuses_get_a_warning() {
    for (rules, warning) in [
        ("s : x=ID x=t ;", "the label `x` with two types"),
        ("s : x=ID | x+=ID ;", "the label `x` with two types"),
        ("s : x=(ID ID) ;", "no set of tokens"),
        ("s : x=(ID | t) ;", "no set of tokens"),
        ("s : t[1] ;", "it has no parameters"),
        ("s : u ; u[int n] : t ;", "without its arguments"),
    ] {
        let found = warnings(&combined(&format!("{rules} t : ID ;")));
        assert!(found.concat().contains(warning), "{rules}: {found:?}");
    }
    let sound = "s : x=ID # a | x=t[1] WS=(ID | '+') y=(ID) # b ; t[int n] returns [int m] : ID ;";
    assert_eq!(warnings(&combined(sound)), [""; 0]);
}

#[test]
fn a_block_goes_by_its_short_name_too() {
    let grammar = combined(r"s : T ; T : [\p{InGreek}] [\p{InLatin_1_Sup}] [\p{InCJK}] ;");
    assert_eq!(trees(&grammar, "λé字"), [r#"(s "λé字")"#]);
}

#[test]
fn an_error_in_a_list_of_lists_needs_no_forest() {
    let grammar = combined(
        "file : batch* EOF ; batch : stmt+ ; stmt : ID '=' e (';' | EOF) ; e : e '+' e | ID | '(' e ')' ;",
    );
    let limits = Limits::default().with(Limit::Memory, 32 << 20);
    let parser = ParserOptions::new().limits(limits).build(&grammar).unwrap();
    let sound = "a = b + (c); ".repeat(3000);
    assert!(matches!(parser.parse(&sound), Err(Error::Limit(_))));
    for wrong in ["a = (b;", "a = b +", "a = b ? c", "a b"] {
        let Err(Error::Syntax(short)) = parser.parse(wrong) else { panic!("{wrong}") };
        let Err(Error::Syntax(long)) = parser.parse_first(&(sound.clone() + wrong)) else {
            panic!("{wrong}")
        };
        assert_eq!(
            (long.offset() - sound.len(), long.expected()),
            (short.offset(), short.expected())
        );
    }
}

#[test]
fn choices_of_one_character_are_one_set() {
    let letters =
        (0..1600).map(|it| format!("'\\u{:04X}'", 0x4e00 + 2 * it)).collect::<Vec<_>>().join(" | ");
    let grammar = combined(&format!("s : WORD ; WORD : ({letters} | 'A'..'Z')+ ;"));
    let limits = Limits::default().with(Limit::Memory, 100_000);
    let parser = ParserOptions::new().limits(limits).build(&grammar).unwrap();
    assert!(parser.parse("\u{4e00}Q\u{4e02}").is_ok() && parser.parse("\u{4e00}\u{4e01}").is_err());
}
