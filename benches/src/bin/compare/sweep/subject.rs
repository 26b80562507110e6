//! One grammar of the corpus: its files, its inputs and its own tool.

use std::fs;
use std::path::{Path, PathBuf};

use glrdbg_engine::{Grammar, Notation, Parser, ReadOptions, Source};
use serde_json::Value;

use super::shapes::Shapes;
use crate::plan::{Fault, Program};
use crate::rows::own_tools::{antlr_runtime, lark_parser};
use crate::workshop::{Published, Workshop};

const LARGE_BYTES: usize = 1_000_000;
/// The example that is repeated is the longest below this size.
const EXAMPLE_BYTES: usize = 20_000;

pub struct Subject<'a> {
    pub name: &'a str,
    grammar: PathBuf,
    lexer: Option<PathBuf>,
    start: Option<&'a str>,
    /// Which of Lark's parsers, for one of its grammars.
    parser: Option<&'a str>,
    is_in_bytes: bool,
    examples: Vec<String>,
}

pub struct Input {
    pub shape: String,
    pub path: PathBuf,
    /// For a long shape, the same at a tenth of its length.
    pub tenth: Option<PathBuf>,
}

impl<'a> Subject<'a> {
    pub fn new(facts: &'a Value, shop: &Workshop) -> Result<Self, Fault> {
        let text = |value: &'a Value| {
            value.as_str().ok_or_else(|| Fault::Failed("a row of the corpus lacks a key".into()))
        };
        let list = |key| facts[key].as_array().into_iter().flatten();
        let (name, path) = (text(&facts["name"])?, text(&facts["path"])?);
        let kind = path.rsplit('.').next().filter(|it| !it.contains('/')).unwrap_or("other");
        let folder = format!("sweep/{kind}/{}", name.replace('/', "-"));
        let fetch = |origin: &'a Value, path, folder: &str| {
            let (repository, commit) = (text(&origin["repo"])?, text(&origin["commit"])?);
            shop.published_in(folder, &Published { repository, commit, path })
        };
        for other in list("others").chain(list("imports")) {
            fetch(facts, text(other)?, &folder)?;
        }
        let mut grammar = fetch(facts, path, &folder)?;
        for front in list("also") {
            let whole = [fs::read(fetch(facts, text(front)?, &folder)?)?, fs::read(&grammar)?];
            grammar.set_file_name("whole.abnf");
            fs::write(&grammar, whole.join(&b'\n'))?;
        }
        let start = facts["input_start"].as_str().or(facts["start"].as_str());
        let cases = || list("texts").chain(list("accept")).chain(list("inputs"));
        let own = cases().filter(|case| case["start"].as_str().is_none_or(|it| Some(it) == start));
        let mut examples =
            Vec::from_iter(own.filter_map(|it| Some(it["text"].as_str()?.to_owned())));
        let hashed = facts["trees"].as_object().into_iter().flat_map(|trees| trees.keys());
        let origin = Some(&facts["inputs"]).filter(|it| it.is_object()).unwrap_or(facts);
        for path in hashed.map(String::as_str).chain(cases().filter_map(Value::as_str)) {
            examples.extend(fs::read_to_string(fetch(
                origin,
                path,
                &format!("{folder}/examples"),
            )?));
        }
        for example in &mut examples {
            example.push_str(facts["append"].as_str().unwrap_or_default());
        }
        examples.sort_by_key(String::len);
        let lexer = facts["lexer"].as_str().map(|path| fetch(facts, path, &folder)).transpose()?;
        let (parser, is_in_bytes) = (facts["parser"].as_str(), facts["unit"] == "bytes");
        Ok(Subject { name, grammar, lexer, start, parser, is_in_bytes, examples })
    }

    /// `command` with this grammar.
    pub fn glrdbg(&self, command: &str, shop: &Workshop) -> Program {
        let flags = [
            self.parser.map(|parser| format!("--notation=lark-{parser}")),
            self.start.map(|start| format!("--start={start}")),
            self.lexer.as_ref().map(|lexer| format!("--lexer={}", lexer.display())),
            self.is_in_bytes.then(|| "--bytes".to_owned()),
        ];
        shop.glrdbg().args(command.split(' ')).arg(&self.grammar).args(flags.into_iter().flatten())
    }

    /// The grammar's own tool, which takes an input as its last argument. That of bison or menhir would need the
    /// program around the grammar, and a standard has none.
    pub fn tool(&self, shop: &Workshop) -> Result<Program, Fault> {
        let is_antlr = self.grammar.extension().is_some_and(|it| it == "g4");
        match (self.parser, self.start) {
            (Some(parser), Some(start)) => lark_parser(&self.grammar, parser, start),
            (None, Some(start)) if is_antlr => antlr_runtime(&self.grammar, start, shop),
            _ => Err(Fault::Missing("it has no tool that runs alone".to_owned())),
        }
    }

    pub fn inputs(&self) -> Result<Vec<Input>, Fault> {
        let fitting = self.examples.partition_point(|it| it.len() <= EXAMPLE_BYTES);
        let Some(example) = self.examples.get(fitting.saturating_sub(1)) else { return Ok(vec![]) };
        let parser = Parser::new(&self.read()?).map_err(|it| Fault::Failed(it.to_string()))?;
        let Shapes { widest, items, chain, nesting } = Shapes::of(&parser, example);
        let mut inputs = vec![self.smallest_input()?];
        if let Some(pump) = widest {
            inputs
                .push(self.input("1 MB", &pump.apply(example, LARGE_BYTES.div_ceil(pump.len())))?);
        }
        for (shape, pump, times) in
            [("items", items, 3000), ("links", chain, 3000), ("levels", nesting, 300)]
        {
            let Some(pump) = pump else { continue };
            let [tenth, whole] = [times / 10, times]
                .map(|times| self.input(&format!("{times} {shape}"), &pump.apply(example, times)));
            inputs.push(Input { tenth: Some(tenth?.path), ..whole? });
        }
        Ok(inputs)
    }

    pub fn smallest_input(&self) -> Result<Input, Fault> {
        self.input("a few lines", self.examples.first().map_or("", String::as_str))
    }

    fn input(&self, shape: &str, text: &str) -> Result<Input, Fault> {
        let path = self.grammar.with_file_name(format!("{}.txt", shape.replace(' ', "-")));
        fs::write(&path, text)?;
        Ok(Input { shape: shape.to_owned(), path, tenth: None })
    }

    fn read(&self) -> Result<Grammar, Fault> {
        let source =
            |path: &Path| Some(Source::new(path.to_str()?, fs::read_to_string(path).ok()?));
        let options = ReadOptions::new().imports(move |path| Ok(source(Path::new(path))));
        let options = self.start.into_iter().fold(options, ReadOptions::start);
        let mut options =
            self.lexer.as_deref().and_then(source).into_iter().fold(options, ReadOptions::lexer);
        if self.is_in_bytes {
            options = options.bytes();
        }
        if self.parser == Some("lalr") {
            options = options.notation(Notation::LarkLalr);
        }
        let text = source(&self.grammar).ok_or_else(|| Fault::Failed("it is no UTF-8".into()))?;
        options.read(text).map_err(|error| Fault::Failed(error.to_string()))
    }
}
