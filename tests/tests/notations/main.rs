//! What each notation means, and how its reader takes bad and oddly saved files.

mod antlr;
mod antlr_code;
mod builder;
mod bundled;
mod expansion;
mod faults;
mod lark;
mod lexers;
mod mutation;
mod native;
mod plain;
mod round_trip;
mod saved;
mod specifications;
mod yacc;

use glrdbg_engine::{Error, Grammar, Limit, Parser, ReadOptions, Source};

/// Reads `text` as the file `name`.
fn read(name: &str, text: &str) -> Result<Grammar, Error> {
    Grammar::read(Source::new(name, text))
}

fn native(text: &str) -> Grammar {
    read("g.glr", text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn plain(text: &str) -> Grammar {
    read("g.cfg", text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn bundled(example: &glrdbg_grammars::Example) -> Grammar {
    let source = |file: glrdbg_grammars::File| Source::new(file.name, file.text);
    let options =
        example.lexer.map(source).into_iter().fold(ReadOptions::new(), ReadOptions::lexer);
    options.read(source(example.grammar)).unwrap()
}

fn rules(grammar: &Grammar) -> Vec<String> {
    grammar.rules().map(|rule| rule.to_string()).collect()
}

fn warnings(grammar: &Grammar) -> Vec<String> {
    grammar.warnings().iter().map(|warning| warning.message().to_owned()).collect()
}

/// The first trees of `text`, or the offset of its error; with no verdict, its length.
fn answer(parser: &Parser, text: &str) -> Result<Vec<String>, usize> {
    match parser.parse(text) {
        Ok(forest) => Ok(forest.trees().take(50).map(|tree| tree.to_string()).collect()),
        Err(Error::Syntax(error)) => Err(error.offset()),
        Err(Error::Invalid(faults)) if faults[0].code() == glrdbg_engine::Code::NoVerdict => {
            Err(text.len())
        }
        Err(other) => panic!("{other}"),
    }
}

fn trees(grammar: &Grammar, text: &str) -> Vec<String> {
    answer(&Parser::new(grammar).unwrap(), text)
        .unwrap_or_else(|at| panic!("{text:?} fails at {at}"))
}

fn error_offset(grammar: &Grammar, text: &str) -> usize {
    answer(&Parser::new(grammar).unwrap(), text).expect_err(text)
}

/// Reads the first of `files`, which may import the others.
fn with_imports(files: &'static [(&str, &str)]) -> Result<Grammar, Error> {
    let find = move |path: &str| {
        files.iter().find(|file| file.0 == path).map(|&(name, text)| Source::new(name, text))
    };
    ReadOptions::new().imports(move |path| Ok(find(path))).read(Source::new(files[0].0, files[0].1))
}

fn limit(result: Result<Grammar, Error>) -> Limit {
    match result {
        Err(Error::Limit(error)) => error.limit(),
        other => panic!("no limit was reached: {other:?}"),
    }
}
