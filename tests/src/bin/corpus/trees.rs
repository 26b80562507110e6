//! Rows of ANTLR and Lark grammars, with the hash of each input's tree in that tool.

use std::collections::HashMap;
use std::fmt::Write;
use std::path::Path;

use glrdbg_engine::{Notation, Parser, ReadOptions, Source, Tree, Visit};
use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::Outcome;
use crate::row::Row;

impl Row<'_> {
    pub fn check_trees(&mut self) -> Outcome<()> {
        let parser = Parser::new(&self.read_options()?.read(self.file(self.text("path")?)?)?)?;
        let mut inputs = Vec::new();
        for (path, hash) in self.facts["trees"].as_object().into_iter().flatten() {
            inputs.push((
                Value::from(path.as_str()),
                String::from_utf8_lossy(&self.input(path)?).into_owned(),
                hash,
            ));
        }
        for case in self.list("texts") {
            inputs.push((
                case["text"].clone(),
                case["text"].as_str().ok_or("an input has no text")?.to_owned(),
                &case["tree"],
            ));
        }
        let (mut unmarked, mut single) = (0, 0);
        for (name, text, hash) in &inputs {
            let text = text.clone() + self.facts["append"].as_str().unwrap_or_default();
            match parser.parse(&text) {
                Err(error) => self.faults.push(format!("{name}: {error}")),
                Ok(forest) => {
                    let alone =
                        parser.parse_within(&text, 0, 0).map(|forest| digest(&forest.tree()));
                    if **hash != digest(&forest.tree()) || !alone.is_ok_and(|it| **hash == it) {
                        self.faults.push(format!("{name}: another tree"));
                    }
                    if self.facts["ambiguous"]
                        .as_array()
                        .is_some_and(|marked| !marked.contains(name))
                    {
                        (unmarked, single) =
                            (unmarked + 1, single + usize::from(!forest.is_ambiguous()));
                    }
                }
            }
        }
        self.seen.push(format!("{} of {} trees", inputs.len() - self.faults.len(), inputs.len()));
        self.seen.extend(
            (unmarked > 0)
                .then(|| format!("one tree for {single} of {unmarked} not marked ambiguous")),
        );
        Ok(())
    }

    /// A further file is found by its name, wherever its repository keeps it.
    fn read_options(&self) -> Outcome<ReadOptions> {
        let file_name = |path: &str| Path::new(path).file_name().map(ToOwned::to_owned);
        let mut files: HashMap<_, Source> = HashMap::new();
        for path in self.list("others").iter().chain(self.list("imports")).filter_map(Value::as_str)
        {
            files.insert(file_name(path), self.file(path)?);
        }
        let options = ReadOptions::new()
            .start(self.text("start")?)
            .imports(move |path| Ok(files.get(&file_name(path)).cloned()));
        Ok(match self.facts["parser"].as_str() {
            Some("lalr") => options.notation(Notation::LarkLalr),
            Some(_) => options.notation(Notation::LarkEarley),
            None => options,
        })
    }
}

/// The SHA-256 of the tree's S-expression, with JSON strings for leaves.
fn digest(tree: &Tree) -> String {
    let mut line = String::new();
    for visit in tree.walk() {
        // Writing to a `String` cannot fail.
        _ = match visit {
            Visit::Enter(node, rule) => write!(line, " ({}", rule.label().unwrap_or(node.name())),
            Visit::Token(token) => write!(line, " {}", Value::from(token.text())),
            Visit::Leave => write!(line, ")"),
        };
    }
    Sha256::digest(&line[1..]).iter().map(|byte| format!("{byte:02x}")).collect()
}
