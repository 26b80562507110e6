//! Tokens from another lexer, in the JSON that `glrdbg tokens --json` writes.

use std::ops::Range;
use std::sync::Arc;

use glrdbg_engine::{Code, Diagnostic, Error, Limit, Limits, Parser, Place};
use serde_json::Value;

const FORM: &str = r#"write {"tokens": [{"kind": "NAME", "text": "x", "offset": 0}, …]}, as `glrdbg tokens --json` does"#;
/// The kind of text between tokens.
const SKIPPED: &str = "%skip";

/// The kind and bytes of each token, and the text that they make.
#[derive(Clone)]
pub struct GivenTokens {
    pub text: Arc<str>,
    tokens: Arc<[(String, Range<usize>)]>,
}

impl GivenTokens {
    /// Each token's text goes to its offset, with blanks between; without an offset, after one blank.
    pub fn read(name: &str, json: &str, limits: &Limits) -> Result<Self, Diagnostic> {
        let fault =
            |message: String| Code::BadToken.error(format!("{name}: {message}")).with_help(FORM);
        let value: Value = serde_json::from_str(json).map_err(|error| {
            let before: usize =
                json.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
            let at = json.floor_char_boundary(before + error.column().saturating_sub(1));
            fault(format!("this is no JSON: {error}")).at(Place::new(json, at..at).in_file(name))
        })?;
        let listed = value["tokens"]
            .as_array()
            .ok_or_else(|| fault("there is no list of `tokens`".to_owned()))?;
        if !value["error"].is_null() {
            return Err(fault(format!(
                "the tokens end at their lexer's error, {}",
                value["error"]
            )));
        }
        let (mut text, mut tokens) = (String::new(), Vec::new());
        for (token, number) in listed.iter().zip(1..) {
            let Some((kind, own)) = token["kind"].as_str().zip(token["text"].as_str()) else {
                return Err(fault(format!("token {number} lacks a `kind` or a `text`")));
            };
            let start = match &token["offset"] {
                Value::Null => Some(text.len() as u64 + u64::from(number > 1)),
                offset => offset.as_u64(),
            };
            let room = text.len() as u64..=limits.get(Limit::InputBytes);
            let start = start.filter(|start| room.contains(start)).ok_or_else(|| {
                fault(format!(
                    "the offset of token {number} is not from {} to {}",
                    room.start(),
                    room.end()
                ))
            })? as usize;
            text.extend(std::iter::repeat_n(' ', start - text.len()));
            text.push_str(own);
            if kind != SKIPPED {
                tokens.push((kind.to_owned(), start..text.len()));
            }
        }
        Ok(GivenTokens { text: text.into(), tokens: tokens.into() })
    }

    pub fn give_to(&self, parser: &Parser) -> Result<Parser, Error> {
        parser.with_tokens(self.tokens.iter().map(|(kind, range)| (kind.as_str(), range.clone())))
    }
}
