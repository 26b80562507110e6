//! A bison, menhir or ocamllex file that is damaged anywhere is read or refused, and never panics.

use glrdbg_engine::{Error, Lexer, ReadOptions, Source};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};

const BISON: &str = r#"%{ int n ; %} %union { int i ; } %define lr.type ielr %token <i> N 300 "n" END 0
    %left '+' "n" %start s %expect 1 %% s [ r ] : s '+' <i> { $$ = $<i>1 ; } s [ b ] %prec '+' { $r = $[b] ; }
    | %empty | error %?{ ok } _("n") %dprec 1 %merge <f> ; %type <i> s ; %% tail"#;

const MENHIR: &str = r#"%{ open A %} %token <int> N "n" P EOF %left P %nonassoc low %start s %type <int> f ( N ) %%
    s : x = e EOF { x } | f ( list ) ? [@a] { } %inline o : P | "n" { }
    e : N %prec low { } | e o e { } f ( F ) : F ( N P { } | { } ) { } let t == ( a , _ ) = N + ; <T> %%"#;

const OCAMLLEX: &str = r#"{ let t = [ "if" , P ; "é" , N ] ;; let rec f s = try find t s with _ -> N s and g = 1 }
    let d = [ '0' - '9' ] # '5' rule token = parse | ' ' { token lexbuf }
    | ( d + as n ) '\n' ? { if n > 'Z' then N ( n : int ) else begin P end } | [ ^ '"' ] as s { f s }
    | '"' { let s = text 0 lexbuf in N s } | "" eof { EOF }
    and text n = shortest '(' { text ( n + 1 ) lexbuf } | _ { match n with 0 -> ( ) | n -> text ( n - 1 ) lexbuf }"#;

/// `text` with a few words dropped, or replaced by others of its own.
fn damaged(text: &'static str) -> impl Strategy<Value = String> {
    prop::collection::vec(any::<(Index, Option<Index>)>(), 1..4).prop_map(move |changes| {
        let mut words: Vec<&str> = text.split(' ').collect();
        for (place, other) in changes {
            *place.get_mut(&mut words) = other.map_or("", |other| *other.get(&words));
        }
        words.join(" ")
    })
}

fn read(name: &str, grammar: &str, lexer: Option<&str>) -> Result<(), Error> {
    let lexer = lexer.map(|text| Source::new("lexer.mll", text));
    let options = lexer.into_iter().fold(ReadOptions::new(), ReadOptions::lexer);
    let lexer = Lexer::new(&options.read(Source::new(name, grammar))?)?;
    lexer.tokens("1 if \"(é)\" n")?.for_each(drop);
    Ok(())
}

fn assert_placed(outcome: Result<(), Error>) {
    if let Err(Error::Invalid(faults)) = outcome {
        assert!(faults.iter().all(|fault| fault.place().is_some()), "{faults:?}");
    }
}

#[test]
fn the_undamaged_files_are_read() {
    read("g.y", BISON, None).unwrap();
    read("g.mly", MENHIR, Some(OCAMLLEX)).unwrap();
}

proptest! {
    #![proptest_config(Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        cases: 100,
        ..Config::default()
    })]

    #[test]
    fn a_fault_in_a_bison_file_has_a_place(text in damaged(BISON)) {
        assert_placed(read("g.y", &text, None));
    }

    #[test]
    fn a_fault_in_a_menhir_file_has_a_place(text in damaged(MENHIR)) {
        assert_placed(read("g.mly", &text, None));
    }

    #[test]
    fn a_fault_in_an_ocamllex_file_has_a_place(text in damaged(OCAMLLEX)) {
        assert_placed(read("g.mly", MENHIR, Some(&text)));
        assert_placed(read("g.mll", &text, None));
    }
}
