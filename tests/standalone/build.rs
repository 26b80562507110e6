//! Stores parsers of every notation and engine, each with inputs and with this build's answers to them.

#[path = "src/answers.rs"]
mod answers;

use std::fs;
use std::path::Path;

use glrdbg_engine::explain::ExplainOptions;
use glrdbg_engine::{
    Engine, Error, Grammar, Limit, Limits, Parser, ParserOptions, ReadOptions, Source,
};

const SAMPLES: [&[&str]; 9] = [
    &["sample.cfg"],
    &["sample.glr"],
    &["sample.y", "sample.l", "overrides.glr"],
    &["sample.mly", "sample.mll"],
    &["sample.g4"],
    &["sample.lark"],
    &["sample.abnf"],
    &["iso.ebnf"],
    &["w3c.ebnf"],
];

/// They reach what only ANTLR and Lark have: a recursive token, and the tool's own first tree.
const TOOL_INPUTS: [&str; 2] = [
    "if a then if b then c = (* x (* y *) *) 1; else d = 2;",
    "if a then if b then c = 1 + 2 - 3; else d = 2;",
];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=../tests/notations/samples");
    println!("cargo::rerun-if-changed=src/answers.rs");
    let out = Path::new(&std::env::var("OUT_DIR")?).join("parsers");
    if out.exists() {
        fs::remove_dir_all(&out)?;
    }
    for example in glrdbg_grammars::all() {
        let files = [example.grammar].into_iter().chain(example.lexer);
        let grammar = read(files.map(|file| Source::new(file.name, file.text)))?;
        let inputs: Vec<_> = example.inputs.iter().map(|file| file.text.to_owned()).collect();
        store(&out.join(example.name), &Parser::new(&grammar)?, &inputs)?;
    }
    for names in SAMPLES {
        let text = |name| fs::read_to_string(Path::new("../tests/notations/samples").join(name));
        let sources = names.iter().map(|&name| Ok(Source::new(name, text(name)?)));
        let grammar = read(sources.collect::<std::io::Result<Vec<_>>>()?.into_iter())?;
        let generator = ExplainOptions::new().generator(&grammar)?;
        let mut inputs = generator.shortest().step_by(7).take(5).collect::<Result<Vec<_>, _>>()?;
        inputs.extend(TOOL_INPUTS.map(String::from));
        for engine in [Engine::Auto, Engine::Lr, Engine::Glr, Engine::Earley, Engine::Cyk] {
            let parser = ParserOptions::new().engine(engine).build(&grammar)?;
            store(&out.join(format!("{}-{engine}", names[0])), &parser, &inputs)?;
        }
    }
    let lists = "S -> a b S | a c".parse()?;
    let ll = ParserOptions::new().engine(Engine::Ll).lookahead(2).build(&lists)?;
    // The long input goes through the bulk scanner.
    store(&out.join("ll"), &ll, &["a b a c".to_owned(), "a b ".repeat(2500) + "a c"])?;

    let few_states = Limits::default().with(Limit::TableStates, 2);
    let tableless = ParserOptions::new().limits(few_states).build(&lists)?;
    Ok(fs::write(out.with_file_name("tableless"), tableless.to_bytes()?)?)
}

/// The first source is the grammar, and the others are its lexers.
fn read(mut sources: impl Iterator<Item = Source>) -> Result<Grammar, Error> {
    let grammar = sources.next().expect("a grammar");
    sources.fold(ReadOptions::new(), ReadOptions::lexer).read(grammar)
}

/// Each input is also tried with a stray character in its middle, and without its second half.
fn store(
    folder: &Path,
    parser: &Parser,
    inputs: &[String],
) -> Result<(), Box<dyn std::error::Error>> {
    let bytes = parser.to_bytes()?;
    fs::create_dir_all(folder)?;
    fs::write(folder.join("parser"), &bytes)?;
    let variants = inputs.iter().flat_map(|text| {
        let (front, back) = text.split_at(text.floor_char_boundary(text.len() / 2));
        [text.clone(), format!("{front}§{back}"), front.to_owned()]
    });
    for (number, text) in variants.enumerate() {
        fs::write(folder.join(format!("{number}.answers")), answers::answers(parser, &text))?;
        fs::write(folder.join(format!("{number}.input")), text)?;
    }
    // A stored grammar is whole: a full build makes the same lexer and tables of it again.
    let rebuilt = ParserOptions::new()
        .engine(parser.engine())
        .lookahead(2)
        .build(Parser::from_bytes(&bytes)?.grammar())?;
    assert_eq!(rebuilt.to_bytes()?.len(), bytes.len(), "{}", folder.display());
    assert_eq!(answers::answers(&rebuilt, &inputs[0]), answers::answers(parser, &inputs[0]));
    Ok(())
}
