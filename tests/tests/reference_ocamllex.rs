//! The ocamllex reader against ocamllex itself, on random lexers.
#![cfg(feature = "reference")]

use std::process::Command;

use glrdbg_engine::{Grammar, Lexer, Source};
use glrdbg_tests::random::config;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

const LEXERS: u32 = 30;
const INPUTS: usize = 25;

/// A pattern that takes at least one character.
fn pattern() -> impl Strategy<Value = String> {
    let atoms =
        ["'a'", "'b'", "\"ab\"", "' '", "_", "['a'-'c']", "[^ 'a']", "(['a'-'c'] # 'b')", "word"];
    let atom = select(atoms.to_vec()).prop_map(String::from);
    let part = prop_oneof![6 => atom.clone(), 1 => Just("eof".to_owned())].prop_recursive(
        2,
        6,
        2,
        |inner| {
            prop_oneof![
                (inner.clone(), inner.clone()).prop_map(|(a, b)| format!("{a} {b}")),
                (inner.clone(), inner.clone()).prop_map(|(a, b)| format!("({a} | {b})")),
                (inner, select(vec!["*", "+", "?"])).prop_map(|(a, repeat)| {
                    match a.contains("eof") {
                        // ocamllex's scanner would take `eof` for ever.
                        true => format!("({a})?"),
                        false => format!("({a}){repeat}"),
                    }
                }),
            ]
        },
    );
    (atom, proptest::option::of(part))
        .prop_map(|(first, rest)| format!("({first} {} 'z'?) as s", rest.unwrap_or_default()))
}

fn lexer() -> impl Strategy<Value = String> {
    let actions = [
        "A",
        "B",
        "C",
        "token lexbuf",
        "comment lexbuf; token lexbuf",
        "D (rest lexbuf)",
        "if s = \"a\" || s = \"ab\" then A else B",
        "match s with \"a\" | \"b\" -> C | \"ab\" -> A | _ -> B",
        "try List.assoc s keywords with Not_found -> C",
        "if String.length s > 1 then A else C",
    ];
    vec((pattern(), select(actions.to_vec())), 1..6).prop_map(|cases| {
        let cases: String = cases.iter().map(|(pattern, action)| format!("| {pattern} {{ {action} }}\n")).collect();
        format!(
            "{{ type t = A | B | C | D of unit | E | EOF\nlet keywords = [\"ab\", A; \"b\", B] }}\nlet word = ['a' 'b']+\n\
             rule token = parse\n{cases}| _ {{ E }}\n| eof {{ EOF }}\n\
             and comment = parse '-' {{ () }} | eof {{ () }} | _ {{ comment lexbuf }}\n\
             and rest = parse ' ' {{ () }} | eof {{ () }} | _ {{ rest lexbuf }}\n"
        )
    })
}

/// Prints a line for each argument: the name and the end of each token.
const DRIVER: &str = r#"{
let name = function A -> "A" | B -> "B" | C -> "C" | D _ -> "D" | _ -> "E"
let rec all lexbuf = match token lexbuf with
  | EOF -> print_newline ()
  | it -> Printf.printf "%s:%d " (name it) (Lexing.lexeme_end lexbuf); all lexbuf
let () = List.iter (fun text -> all (Lexing.from_string text)) (List.tl (Array.to_list Sys.argv))
}"#;

#[test]
fn random_lexers_give_the_tokens_that_ocamllex_gives_or_a_warning() {
    let folder = tempfile::tempdir().expect("a folder");
    let run = |program: &str, args: &[String]| {
        let output = Command::new(program).args(args).current_dir(&folder).output().expect(program);
        assert!(output.status.success(), "{program}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).expect("text")
    };
    let mut runner = TestRunner::new(config(LEXERS));
    let cases = (lexer(), vec("[aabbc][aabbc -]{0,9}", INPUTS));
    let (lexers, mut warned) = (runner.config().cases, 0);
    for _ in 0..lexers {
        let (text, inputs) = cases.new_tree(&mut runner).expect("a case").current();
        let grammar =
            Grammar::read(Source::new("case.mll", &text)).unwrap_or_else(|e| panic!("{e}\n{text}"));
        if !grammar.warnings().is_empty() {
            assert!(grammar.warnings().iter().all(|it| it.place().is_some()), "{text}");
            warned += 1;
            continue;
        }
        std::fs::write(folder.path().join("case.mll"), format!("{text}{DRIVER}")).expect("a file");
        run("ocamllex", &["-q".into(), "case.mll".into()]);
        let answers =
            run("ocaml", &[&["-w".into(), "-a".into(), "case.ml".into()], &inputs[..]].concat());
        assert_eq!(answers.lines().count(), INPUTS);
        let lexer = Lexer::new(&grammar).expect("a small lexer");
        for (input, answer) in inputs.iter().zip(answers.lines()) {
            let tokens = lexer.tokens(input).expect("a short text").map_while(Result::ok);
            let found: String = (tokens.filter(|token| token.kind() != "EOF"))
                .map(|token| format!("{}:{} ", token.kind(), token.range().end))
                .collect();
            assert_eq!(found, answer, "{input:?} with\n{text}");
        }
    }
    assert!(2 * warned < lexers, "{warned} of {lexers} lexers were not compared");
}
