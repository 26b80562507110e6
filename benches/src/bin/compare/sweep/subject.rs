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
    start: &'a str,
    /// Lark's parser; ANTLR has none to choose.
    parser: Option<&'a str>,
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
        let (name, parser) = (text(&facts["name"])?, facts["parser"].as_str());
        let folder =
            format!("sweep/{}/{}", parser.map_or("antlr", |_| "lark"), name.replace('/', "-"));
        let fetch = |origin: &'a Value, path, folder: &str| {
            let (repository, commit) = (text(&origin["repo"])?, text(&origin["commit"])?);
            shop.published_in(folder, &Published { repository, commit, path })
        };
        for other in list("others").chain(list("imports")) {
            fetch(facts, text(other)?, &folder)?;
        }
        let origin = Some(&facts["inputs"]).filter(|it| it.is_object()).unwrap_or(facts);
        let mut examples: Vec<String> =
            list("texts").filter_map(|case| case["text"].as_str()).map(str::to_owned).collect();
        for path in facts["trees"].as_object().into_iter().flat_map(|trees| trees.keys()) {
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
        let grammar = fetch(facts, text(&facts["path"])?, &folder)?;
        Ok(Subject { name, grammar, start: text(&facts["start"])?, parser, examples })
    }

    /// `command` with this grammar.
    pub fn glrdbg(&self, command: &str, shop: &Workshop) -> Program {
        let notation = self.parser.map(|parser| format!("--notation=lark-{parser}"));
        let program = shop.glrdbg().args(command.split(' ')).arg(&self.grammar);
        program.args(["--start", self.start]).args(notation)
    }

    /// The grammar's own tool, which takes an input as its last argument.
    pub fn tool(&self, shop: &Workshop) -> Result<Program, Fault> {
        match self.parser {
            Some(parser) => lark_parser(&self.grammar, parser, self.start),
            None => antlr_runtime(&self.grammar, self.start, shop),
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
        let mut options =
            ReadOptions::new().start(self.start).imports(move |path| Ok(source(Path::new(path))));
        if self.parser == Some("lalr") {
            options = options.notation(Notation::LarkLalr);
        }
        let text = source(&self.grammar).ok_or_else(|| Fault::Failed("it is no UTF-8".into()))?;
        options.read(text).map_err(|error| Fault::Failed(error.to_string()))
    }
}
