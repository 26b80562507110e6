//! Answers from parsers that bison built: precedence on every general engine, and the baselines' grammars.
#![cfg(feature = "reference")]

use std::path::{Path, PathBuf};
use std::process::Command;

use glrdbg_engine::{
    Engine, Error, Fallback, Grammar, Parser, ParserOptions, ReadOptions, Source, TableKind,
};
use serde_json::Value;

const ENGINES: [(Engine, Fallback); 7] = [
    (Engine::Auto, Fallback::Glr),
    (Engine::Auto, Fallback::Earley),
    (Engine::Auto, Fallback::Cyk),
    (Engine::Lr, Fallback::Glr),
    (Engine::Glr, Fallback::Glr),
    (Engine::Earley, Fallback::Glr),
    (Engine::Cyk, Fallback::Glr),
];

fn shared(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared").join(path)
}

fn source(path: &str) -> Source {
    Source::new(path, std::fs::read_to_string(shared(path)).expect(path))
}

/// Every tree, or the offset of the error.
fn answer(parser: &Parser, text: &str) -> Result<Vec<String>, u64> {
    match parser.parse(text) {
        Ok(forest) => Ok(forest.trees().take(2).map(|tree| tree.to_string()).collect()),
        Err(Error::Syntax(error)) => Err(error.offset() as u64),
        Err(other) => panic!("{text}: {other}"),
    }
}

#[test]
fn precedence_gives_bisons_answers_on_every_engine() {
    let mut compared = 0;
    for line in source("cases/precedence.jsonl").text().lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let grammar =
            Grammar::read(Source::new("case.y", case["grammar"].as_str().unwrap())).unwrap();
        for table in [TableKind::Ielr, TableKind::Lr1] {
            for (engine, fallback) in ENGINES {
                let options = ParserOptions::new().engine(engine).fallback(fallback).table(table);
                let parser = options.build(&grammar).unwrap();
                for input in case["inputs"].as_array().unwrap() {
                    let text = input["text"].as_str().unwrap();
                    let known = match input["sexp"].as_str() {
                        Some(tree) => Ok(vec![tree.to_owned()]),
                        None => Err(input["offset"].as_u64().unwrap()),
                    };
                    let kind = &case["kind"];
                    assert_eq!(
                        answer(&parser, text),
                        known,
                        "{kind}, {engine}, {fallback}, {table}: {text}"
                    );
                    compared += 1;
                }
            }
        }
    }
    assert!(compared > 0);
}

#[test]
fn the_baselines_run_from_their_own_files() {
    for name in ["json", "expr", "decl"] {
        let options = ReadOptions::new().lexer(source(&format!("peers/{name}.l")));
        let grammar = options.read(source(&format!("peers/{name}.y"))).unwrap();
        assert_eq!(grammar.warnings(), [], "{name}");
        let mut generate = Command::new("python3");
        let made = generate.arg(shared("peers/generate.py")).args([name, "3000"]).output().unwrap();
        assert!(made.status.success(), "{made:?}");
        let text = String::from_utf8(made.stdout).unwrap();

        let parser = |engine| ParserOptions::new().engine(engine).build(&grammar).unwrap();
        let trees = answer(&parser(Engine::Auto), &text).expect(name);
        assert_eq!(trees.len(), 1, "{name}");
        for engine in [Engine::Glr, Engine::Earley] {
            assert_eq!(answer(&parser(engine), &text).as_ref(), Ok(&trees), "{name}, {engine}");
        }
        assert_eq!(answer(&parser(Engine::Auto), &format!("{text}}}")), Err(text.len() as u64));
    }
}
