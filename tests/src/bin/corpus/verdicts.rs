//! Rows of grammars from standards, with texts that they accept and reject.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use glrdbg_engine::{Error, Parser, ReadOptions, Source};
use serde_json::Value;

use crate::Outcome;
use crate::row::Row;

impl Row<'_> {
    pub fn check_verdicts(&mut self) -> Outcome<()> {
        let mut text = String::new();
        for path in self.list("also").iter().chain([&self.facts["path"]]) {
            text += self.file(path.as_str().ok_or("a grammar is no path")?)?.text();
            text.push('\n');
        }
        let source = Source::new(self.text("path")?, text);
        let options =
            if self.is_in_bytes() { ReadOptions::new().bytes() } else { ReadOptions::new() };
        let read = |start: &str| options.clone().start(start).read(source.clone());
        read(self.text("start")?)?;
        self.seen.push("loads".to_owned());

        let mut parsers = HashMap::new();
        for verdict in ["accept", "reject"] {
            let (inputs, before) = (self.list(verdict), self.faults.len());
            for input in inputs {
                let start = input["start"].as_str().unwrap_or(self.text("start")?);
                let parser = match parsers.entry(start) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(place) => place.insert(Parser::new(&read(start)?)?),
                };
                let refusal =
                    match self.input_text(input)?.map(|text| parser.parse(&text).map(drop)) {
                        Some(Ok(())) => None,
                        Some(Err(error @ (Error::Syntax(_) | Error::Invalid(_)))) => {
                            Some(error.to_string())
                        }
                        Some(Err(error)) => return Err(error.into()),
                        None => Some("not UTF-8".to_owned()),
                    };
                if refusal.is_some() != (verdict == "reject") {
                    self.faults
                        .push(format!("{input}: {}", refusal.as_deref().unwrap_or("accepted")));
                }
            }
            if !inputs.is_empty() {
                let right = inputs.len() - (self.faults.len() - before);
                self.seen.push(format!("{verdict}s {right} of {}", inputs.len()));
            }
        }
        Ok(())
    }

    fn is_in_bytes(&self) -> bool {
        self.facts["unit"] == "bytes"
    }

    fn input_text(&self, input: &Value) -> Outcome<Option<String>> {
        let bytes = match input.as_str() {
            Some(path) => self.input(path)?,
            None => input["text"].as_str().ok_or("an input has no text")?.into(),
        };
        Ok(match self.is_in_bytes() {
            true => Some(bytes.into_iter().map(char::from).collect()),
            false => String::from_utf8(bytes).ok(),
        })
    }
}
