//! What the tests of this folder share.

use glrdbg_engine::explain::{ExplainOptions, Verdict};
use glrdbg_engine::{Grammar, Parser, ParserOptions, Source, TableKind};
use glrdbg_tests::compare::{GENERAL, Outcome, TABLES, outcome, parser};

pub fn native(text: &str) -> Grammar {
    Grammar::read(Source::new("test.glr", text)).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

pub fn fault(text: &str) -> String {
    Grammar::read(Source::new("test.glr", text)).expect_err("the grammar has a fault").to_string()
}

/// GLR on each table, and each other engine.
pub fn all_parsers(grammar: &Grammar) -> Vec<Parser> {
    let on_tables = TABLES.map(|table| parser(grammar, GENERAL[0], table));
    on_tables
        .into_iter()
        .chain(GENERAL[1..].iter().map(|&way| parser(grammar, way, TableKind::Auto)))
        .collect()
}

/// What all parsers say of `text`, which must be the same.
#[track_caller]
pub fn agreed(parsers: &[Parser], text: &str) -> Outcome {
    let first = outcome(&parsers[0], text);
    for parser in &parsers[1..] {
        assert_eq!(outcome(parser, text), first, "{parser:?} on {text:?}");
    }
    first
}

#[track_caller]
pub fn trees(grammar: &str, text: &str) -> Vec<String> {
    match agreed(&all_parsers(&native(grammar)), text) {
        Outcome::Accepted { trees, .. } => trees,
        rejected => panic!("{text:?}: {rejected:?}"),
    }
}

#[track_caller]
pub fn error(grammar: &str, text: &str) -> String {
    let parsers = all_parsers(&native(grammar));
    agreed(&parsers, text);
    parsers[0].parse(text).expect_err("it is no sentence").to_string()
}

/// The rules of a plain grammar in the native notation. `ending` goes after each alternative.
pub fn native_rules(
    plain: &str,
    terminal: impl Fn(&str) -> String,
    mut ending: impl FnMut(&str, &[&str]) -> String,
) -> String {
    let mut rule = |line: &str| {
        let words: Vec<&str> = line.split(' ').filter(|&word| word != "ε").collect();
        let symbol = |word: &&str| {
            if word.starts_with(char::is_lowercase) { terminal(word) } else { word.to_string() }
        };
        let body: Vec<String> = words[2..].iter().map(symbol).collect();
        format!("{} : {} {} ;\n", words[0], body.join(" "), ending(words[0], &words[2..]))
    };
    plain.lines().map(&mut rule).collect()
}

pub fn in_quotes(word: &str) -> String {
    format!("\"{word}\"")
}

/// Generated sentences parse, and the example of an ambiguity has several trees.
pub fn assert_examples_parse(grammar: &Grammar) {
    let options = ExplainOptions::new().budget(200);
    let parser = ParserOptions::new().all_readings(true).build(grammar).unwrap();
    let generator = options.generator(grammar).unwrap();
    for sentence in generator.shortest().take(3).chain(generator.random(1, 8).take(2)).flatten() {
        assert!(parser.parse(&sentence).is_ok(), "{sentence:?} was generated");
    }
    for conflict in options.conflicts(grammar).unwrap().conflicts() {
        for example in conflict.examples().iter().filter(|example| !example.needs_token_names()) {
            let forest =
                parser.parse(example.text()).unwrap_or_else(|error| panic!("{example:?}: {error}"));
            assert!(
                forest.is_ambiguous() || conflict.verdict() != Verdict::Ambiguous,
                "{example:?}"
            );
        }
    }
}
