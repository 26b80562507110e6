//! `Grammar::to_native` keeps every answer.

use glrdbg_engine::{Error, Grammar, Parser, ReadOptions, Source};
use glrdbg_tests::random::{cases_with_precedence, config};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::{answer, bundled, native, plain, read};

fn assert_same_answers<S: AsRef<str>>(grammar: &Grammar, inputs: impl IntoIterator<Item = S>) {
    let text = grammar.to_native().unwrap();
    let [original, copy] = [grammar, &native(&text)].map(|it| Parser::new(it).unwrap());
    for input in inputs {
        let input = input.as_ref();
        assert_eq!(answer(&original, input), answer(&copy, input), "{input:?} with\n{text}");
    }
}

fn with_lexer(grammar: &str, lexer: &str) -> Grammar {
    ReadOptions::new().lexer(Source::new("g.l", lexer)).read(Source::new("g.y", grammar)).unwrap()
}

#[test]
fn bundled_grammars() {
    for example in glrdbg_grammars::all() {
        let inputs = example.inputs.iter().map(|input| input.text);
        assert_same_answers(
            &bundled(example),
            inputs.flat_map(|it| [it, &it[..it.floor_char_boundary(it.len() / 2)]]),
        );
    }
}

#[test]
fn what_only_bison_has() {
    let grammar = r#"%token END 0 NUM "number"
%left '+'
%left "+"
%no-default-prec
%%
top: e END | error ';' ;
e: e '+' e %prec '+' | e "+" e | '(' { } e ')' | NUM | if.then-else ;
if.then-else: '`' '\n' ;
"#;
    let lexer = r#"%%
[0-9]+ return NUM;
"++"   return "+";
[ ]*   ;
.|\n   return yytext[0];
"#;
    let inputs = ["1+2+3", "(1) + `\n", "1 +", ";", "number", "1 ++ 2 ++ 3"];
    assert_same_answers(&with_lexer(grammar, lexer), inputs);
    assert_same_answers(&read("g.y", grammar).unwrap(), inputs);
}

#[test]
fn the_table_goes_with_the_precedence() {
    let grammar =
        read("g.y", "%left 'a'\n%%\nS: 'a' A 'a' | 'b' A 'b'; A: 'a' | 'a' 'a';").unwrap();
    assert_eq!(answer(&Parser::new(&grammar).unwrap(), "baab"), Err(2));
    assert_same_answers(&grammar, ["baab", "aaa", "bab"]);
}

#[test]
fn options_and_overrides_are_carried_too() {
    let grammar =
        "%token PLUS \"+\"\n%token N /[0-9]/\nt : s s ; s : (\"go\" | N \"+\" | \"k\"i)* ;";
    let options = ReadOptions::new()
        .start("s")
        .ignore_case(true)
        .lexer(Source::new("p.glr", "%token N /[0-9]+/"));
    assert_same_answers(&options.read(Source::new("g.glr", grammar)).unwrap(), ["GO12+K", "go+"]);
}

#[test]
fn each_thing_that_cannot_be_carried_is_named() {
    let lexer = "%x S\n%%\nab { yyless(1); return 'a'; }\nc* BEGIN(S);\n<S>b return 'b';\n";
    let Err(Error::Invalid(losses)) = with_lexer("%%\ns: 'a' 'b';", lexer).to_native() else {
        panic!()
    };
    let found: Vec<_> =
        losses.iter().map(|it| (it.place().unwrap().line(), it.message())).collect();
    assert_eq!(
        found,
        [
            (3, "cannot carry over a lexical rule that gives back part of its match"),
            (4, "cannot carry over a lexical rule that acts on an empty match"),
        ]
    );
}

/// A flex pattern that cannot match the empty string.
fn pattern() -> impl Strategy<Value = String> {
    let atoms = &[
        "a",
        "b",
        "\"ab\"",
        "\"/\"",
        "[ab]",
        "[^a]",
        ".",
        "\\n",
        "[]^-]",
        "é",
        "[\\x80-\\xff]",
        "(?i:a)",
    ][..];
    select(atoms).prop_map(str::to_owned).prop_recursive(3, 8, 2, |inner| {
        (inner.clone(), inner, 0..6).prop_map(|(a, b, form)| match form {
            0 => format!("({a}|{b})"),
            1 => format!("({a})*{b}"),
            2 => format!("{a}({b})?"),
            3 => format!("({a})+"),
            4 => format!("({a}){{1,2}}"),
            _ => a + &b,
        })
    })
}

fn lexical_rule() -> impl Strategy<Value = String> {
    let modes = select(&["", "", "<S>", "<*>"][..]);
    let action = select(&["return A;", "return B;", "return '/';", ";", "yymore();"][..]);
    let change =
        select(&["BEGIN(S);", "BEGIN(INITIAL);", "yy_push_state(S);", "yy_pop_state();"][..]);
    (modes, pattern(), pattern(), action, change, 0..9).prop_map(
        |(modes, a, b, action, change, form)| match form {
            0 => format!("{modes}^{a} {action}\n"),
            1 => format!("{modes}{a}/{b} {action}\n"),
            2 => format!("{modes}({a})*({b})? {action}\n"),
            3 | 4 => format!("{modes}{a} {{ {change} {action} }}\n"),
            _ => format!("{modes}{a} {action}\n"),
        },
    )
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn random_grammars(case in cases_with_precedence()) {
        assert_same_answers(&plain(&case.grammar), &case.inputs);
    }

    #[test]
    fn random_lexers(rules in vec(lexical_rule(), 1..7), inputs in vec("[aabbA/é\n^]{0,8}", 12)) {
        let grammar = "%token A B\n%%\ns: %empty | s a | s B | s '/'; a: A;";
        let lexer = format!("%option stack\n%x S\n%%\n{}<*>.|\\n return B;\n", rules.concat());
        assert_same_answers(&with_lexer(grammar, &lexer), &inputs);
    }
}
