//! The engine with no reader and no table builder, on the parsers that `build.rs` stored.
//!
//! ```compile_fail,E0599
//! let _ = glrdbg_engine::Parser::new;
//! ```
//!
//! ```compile_fail,E0432
//! use glrdbg_engine::ReadOptions;
//! ```

#![cfg(any(test, doctest))]

mod answers;

use std::fs;
use std::path::Path;

use glrdbg_engine::{Code, Error, Parser};

const PARSERS: &str = concat!(env!("OUT_DIR"), "/parsers");

#[test]
fn a_stored_parser_gives_the_answers_of_the_full_build() {
    let (mut accepted, mut rejected) = (0, 0);
    for folder in fs::read_dir(PARSERS).unwrap().map(|entry| entry.unwrap().path()) {
        let parser = Parser::from_bytes(&fs::read(folder.join("parser")).unwrap()).unwrap();
        let inputs = (0..).map(|number| folder.join(format!("{number}.input")));
        for input in inputs.take_while(|input| input.exists()) {
            let found = answers::answers(&parser, &fs::read_to_string(&input).unwrap());
            let wanted = fs::read_to_string(input.with_extension("answers")).unwrap();
            assert_eq!(found, wanted, "{}", input.display());
            *if found.starts_with("accepted") { &mut accepted } else { &mut rejected } += 1;
        }
    }
    assert!(accepted > 200 && rejected > 200, "{accepted} accepted, {rejected} rejected");
}

fn refusal<T: std::fmt::Debug>(result: Result<T, Error>) -> String {
    match result {
        Err(Error::Invalid(faults)) if faults[0].code() == Code::StoredParser => {
            faults[0].message().to_owned()
        }
        other => panic!("{other:?}"),
    }
}

#[test]
fn every_changed_bit_and_every_other_length_is_refused() {
    let bytes = fs::read(Path::new(PARSERS).join("calc/parser")).unwrap();
    let changed = |at: usize, bit: usize| {
        let mut damaged = bytes.clone();
        damaged[at] ^= 1 << bit;
        refusal(Parser::from_bytes(&damaged))
    };
    for at in 0..bytes.len() {
        for bit in 0..8 {
            changed(at, bit);
        }
        refusal(Parser::from_bytes(&bytes[..at]));
    }
    refusal(Parser::from_bytes(&[&bytes[..], &[0]].concat()));
    assert_eq!(changed(0, 0), "this is no stored parser");
    assert_eq!(changed(16, 0), "the parser was stored by another version of glrdbg-engine");
    assert_eq!(changed(bytes.len() / 2, 0), "the stored parser is damaged");
}

#[test]
fn a_parser_whose_table_passed_a_limit_parses_and_says_why_it_cannot_repair() {
    let parser =
        Parser::from_bytes(include_bytes!(concat!(env!("OUT_DIR"), "/tableless"))).unwrap();
    assert_eq!(parser.parse("a c").unwrap().tree().to_string(), r#"(S "a" "c")"#);
    assert!(refusal(parser.parse_repairing("a")).starts_with("this call needs an LR table"));
}
