//! JSON to a `serde_json::Value`. All ways share the conversion of strings and numbers.

use glrdbg_engine::{Child, Error, Node, Parser};
use logos::Logos;
use serde_json::{Map, Value};

use crate::Fallible;

lalrpop_util::lalrpop_mod!(generated, "/json.rs");

const TOKENS: &str = r#"
    %skip  /[ \t\n\r]+/
    %token STRING /"([^"\\\x00-\x1f]|\\["\\\/bfnrt]|\\u[0-9a-fA-F]{4})*"/
    %token NUMBER /-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?/
"#;

const LABELLED: &str = r#"
    %flat
    %hide "{" "}" "[" "]" "," ":" NUMBER "true" "false" "null"
    value : "{" (STRING ":" value) ** "," "}" -> object
          | "[" value ** "," "]"              -> array
          | STRING -> string | NUMBER -> number | "true" -> true | "false" -> false | "null" -> null ;
"#;

const LAYERED: &str = r#"
    value    : object | array | STRING | NUMBER | "true" | "false" | "null" ;
    object   : "{" "}" | "{" members "}" ;
    members  : pair | members "," pair ;
    pair     : STRING ":" value ;
    array    : "[" "]" | "[" elements "]" ;
    elements : value | elements "," value ;
"#;

#[derive(Logos, Clone, Copy, Debug)]
#[logos(skip r"[ \t\r\n]+")]
pub enum Token<'t> {
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
    #[token("true")]
    True,
    #[token("false")]
    False,
    #[token("null")]
    Null,
    #[regex(r#""([^"\\\x00-\x1f]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*""#)]
    String(&'t str),
    #[regex(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?")]
    Number(&'t str),
}

pub fn string(quoted: &str) -> String {
    match &quoted[1..quoted.len() - 1] {
        plain if !plain.contains('\\') => plain.to_owned(),
        _ => serde_json::from_str(quoted).unwrap_or_default(),
    }
}

pub fn number(digits: &str) -> Value {
    digits
        .parse::<i64>()
        .map_or_else(|_| digits.parse::<f64>().map_or(Value::Null, Value::from), Value::from)
}

pub fn by_lalrpop(text: &str) -> Fallible<Value> {
    let tokens = Token::lexer(text).spanned().map(|(token, at)| Ok((at.start, token?, at.end)));
    Ok(generated::ValueParser::new().parse(tokens).map_err(|_| "rejected")?)
}

pub fn by_evaluate(text: &str) -> Fallible<Value> {
    let parser = Parser::new(&[TOKENS, LABELLED].concat().parse()?)?;
    // Labels are numbered in the order written.
    Ok(parser.evaluate(
        text,
        #[inline(always)]
        |node, mut children| match node.label_id() {
            Some(0) => {
                let mut object = Map::new();
                while let (Some(Child::Token(key)), Some(Child::Node(value))) =
                    (children.next(), children.next())
                {
                    object.insert(string(key.text()), value);
                }
                Value::Object(object)
            }
            Some(1) => {
                let mut array = Vec::with_capacity(children.len());
                array.extend(children.values());
                Value::Array(array)
            }
            Some(2) => Value::String(string(node.text())),
            Some(3) => number(node.text()),
            Some(4) => Value::Bool(true),
            Some(5) => Value::Bool(false),
            _ => Value::Null,
        },
    )?)
}

pub fn layered_parser() -> Result<Parser, Error> {
    Parser::new(&[TOKENS, LAYERED].concat().parse()?)
}

/// By the first release's means: no shape, no ids, and a vector for each node.
pub fn by_fold(text: &str) -> Fallible<Value> {
    enum Part {
        Mark,
        Value(Value),
        Pair(String, Value),
    }
    let token = |token: Node| match token.name() {
        "STRING" => Part::Value(Value::String(string(token.text()))),
        "NUMBER" => Part::Value(number(token.text())),
        "true" | "false" => Part::Value(Value::Bool(token.name() == "true")),
        "null" => Part::Value(Value::Null),
        _ => Part::Mark,
    };
    let forest = layered_parser()?.parse(text)?;
    let root = forest.tree().fold(token, |node, _, children| {
        let mut parts = children.into_iter().filter(|part| !matches!(part, Part::Mark));
        match (node.name(), parts.next(), parts.next()) {
            ("pair", Some(Part::Value(Value::String(key))), Some(Part::Value(value))) => {
                Part::Pair(key, value)
            }
            ("members", Some(Part::Pair(key, value)), _) => {
                Part::Value(Map::from_iter([(key, value)]).into())
            }
            (
                "members",
                Some(Part::Value(Value::Object(mut object))),
                Some(Part::Pair(key, value)),
            ) => {
                object.insert(key, value);
                Part::Value(object.into())
            }
            ("elements", Some(Part::Value(value)), None) => Part::Value(Value::Array(vec![value])),
            ("elements", Some(Part::Value(Value::Array(mut array))), Some(Part::Value(value))) => {
                array.push(value);
                Part::Value(Value::Array(array))
            }
            (_, Some(only), _) => only,
            ("object", ..) => Part::Value(Map::new().into()),
            _ => Part::Value(Value::Array(Vec::new())),
        }
    });
    match root {
        Part::Value(value) => Ok(value),
        _ => Err("the root is no value".into()),
    }
}

/// serde_json rounds some numbers otherwise than the standard library.
pub fn is_close(one: &Value, other: &Value) -> bool {
    match (one, other) {
        (Value::Number(one), Value::Number(other)) => one
            .as_f64()
            .zip(other.as_f64())
            .is_some_and(|(one, other)| (one - other).abs() <= one.abs() * 1e-12),
        (Value::Array(one), Value::Array(other)) => {
            one.len() == other.len()
                && one.iter().zip(other).all(|(one, other)| is_close(one, other))
        }
        (Value::Object(one), Value::Object(other)) => {
            one.keys().eq(other.keys())
                && one.values().zip(other.values()).all(|(one, other)| is_close(one, other))
        }
        _ => one == other,
    }
}
