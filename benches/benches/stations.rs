//! Times reading, table building, lexing and parsing apart: `cargo bench -p glrdbg-benches`.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use glrdbg_benches::inputs::{self, text};
use glrdbg_engine::inspect::Automaton;
use glrdbg_engine::{Engine, Grammar, Lexer, ParserOptions, Source, TableKind};

const INPUT_BYTES: usize = 1_000_000;

fn bundled(name: &str) -> Grammar {
    let file = glrdbg_grammars::find(name).expect("a bundled grammar").grammar;
    Grammar::read(Source::new(file.name, file.text)).expect("a sound grammar")
}

fn languages() -> [(&'static str, String); 3] {
    [
        ("json", text(|out| inputs::json_line(INPUT_BYTES, "0]", out))),
        ("sql", text(|out| inputs::sql(INPUT_BYTES, out))),
        ("c11", text(|out| inputs::c11(INPUT_BYTES, out))),
    ]
}

fn tables(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("tables");
    for name in ["sql", "c11"] {
        let grammar = bundled(name);
        group.bench_function(format!("{name}/reading"), |timer| timer.iter(|| bundled(name)));
        group.bench_function(format!("{name}/lexer"), |timer| {
            timer.iter(|| Lexer::new(&grammar).expect("a small lexer"));
        });
        for kind in [TableKind::Lalr, TableKind::Ielr, TableKind::Lr1] {
            group.bench_function(format!("{name}/{kind}"), |timer| {
                timer.iter(|| Automaton::new(&grammar, kind).expect("a small table"));
            });
        }
    }
}

fn lexing(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("lexing");
    for (name, input) in languages() {
        let lexer = Lexer::new(&bundled(name)).expect("a small lexer");
        group.throughput(Throughput::Bytes(input.len() as u64));
        group.bench_function(name, |timer| {
            timer.iter(|| lexer.tokens(&input).expect("a small input").count());
        });
    }
}

/// The parsers pull their tokens from the lexer, so these times hold those of `lexing`.
fn parsing(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("parsing");
    let mut time = |name: &str, grammar: &Grammar, input: &str, engine: Engine| {
        let parser = ParserOptions::new().engine(engine).build(grammar).expect("a small table");
        group.throughput(Throughput::Bytes(input.len() as u64));
        group.bench_function(format!("{name}/{engine}"), |timer| {
            timer.iter(|| parser.parse(input).expect("a sentence"));
        });
    };
    for (name, input) in languages() {
        for engine in [Engine::Auto, Engine::Glr, Engine::Earley] {
            time(name, &bundled(name), &input, engine);
        }
    }
    let triples = "S -> S S S | S S | b".parse().expect("a sound grammar");
    for engine in [Engine::Glr, Engine::Earley, Engine::Cyk] {
        time("triples", &triples, &"b ".repeat(100), engine);
    }
}

criterion_group! {
    name = stations;
    config = Criterion::default().sample_size(20);
    targets = tables, lexing, parsing
}
criterion_main!(stations);
