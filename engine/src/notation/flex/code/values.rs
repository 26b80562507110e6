//! What single words stand for, and how values compare.

use super::path::{Flow, Path, Value};
use super::walk::Walker;
use super::words::{Words, character_value, is_name, number_value};

impl<'a> Walker<'_, 'a> {
    pub(super) fn named(&self, word: &'a str) -> Value<'a> {
        let stem = word
            .strip_prefix("yy")
            .or_else(|| word.strip_prefix(self.program.prefix).filter(|s| *s != word));
        match (word, stem) {
            (_, Some("text" | "get_text")) | ("YYText", _) => Value::Text,
            (_, Some("leng" | "get_leng")) | ("YYLeng", _) => Value::Length(0),
            ("YY_START" | "YYSTATE", _) => Value::Condition,
            ("INITIAL" | "NULL" | "nullptr" | "YY_NULL" | "false", _) => Value::Number(0),
            ("true", _) => Value::Number(1),
            _ if is_name(word) => Value::Name(word),
            _ if word.starts_with('"') => Value::String(word),
            _ => (character_value(word).map(Value::Character))
                .or_else(|| number_value(word).map(Value::Number))
                .unwrap_or_default(),
        }
    }

    /// What is given in place of `value`. If nothing is, notes that it was asked for.
    pub(super) fn settled(&mut self, value: Value<'a>) -> Value<'a> {
        match value {
            Value::FirstByte => {
                self.found.asks_first_byte = true;
                self.given.first_byte.map_or(Value::Unknown, Value::Character)
            }
            Value::Condition => {
                self.found.asks_condition = true;
                self.given.condition.map_or(Value::Unknown, |name| self.named(name))
            }
            Value::Saved(variable) => match self.given.saved {
                Some((given, condition)) if given == variable => self.named(condition),
                _ => {
                    self.found.asks_saved.get_or_insert(variable);
                    Value::Unknown
                }
            },
            _ => value,
        }
    }

    /// `path` as it is if the variable `subject`, whose value it does not know, equals `constant`.
    pub(super) fn suppose(
        &self,
        path: &Path<'a>,
        subject: Words<'a>,
        constant: Value<'a>,
    ) -> Option<Path<'a>> {
        let (&[name], Value::Name(token)) = (subject, constant) else { return None };
        let is_open = path.flow == Flow::Running
            && path.variable(name, self.calls.len()) == Some(Value::Unknown);
        (is_open && (self.given.is_constant)(token))
            .then(|| path.clone().supposing(name, self.calls.len(), token))
    }

    /// `value` as an `unsigned char`.
    pub(super) fn unsigned(&mut self, value: Value<'a>) -> Value<'a> {
        match self.settled(value) {
            Value::Character(byte @ 0x80..) => Value::HighByte(byte),
            Value::Number(number) => Value::Number(number & 0xff),
            _ => value,
        }
    }

    pub(super) fn number(&mut self, value: Value<'a>) -> Option<i64> {
        match self.settled(value) {
            Value::Number(number) => Some(number),
            Value::Character(byte) => Some(byte.cast_signed().into()),
            Value::HighByte(byte) => Some(byte.into()),
            _ => None,
        }
    }

    pub(super) fn are_equal(&mut self, a: Value<'a>, b: Value<'a>) -> Option<bool> {
        if a == Value::Unknown || b == Value::Unknown {
            return None;
        }
        let is_constant = self.given.is_constant;
        match (self.settled(a), self.settled(b)) {
            (Value::Name(a), Value::Name(b)) => {
                (is_constant(a) && is_constant(b)).then_some(a == b)
            }
            (Value::NotZero, Value::Number(0)) | (Value::Number(0), Value::NotZero) => Some(false),
            (Value::Name(name), other) | (other, Value::Name(name)) => {
                // The number of a token or condition is not known, but it is neither 0 nor a character.
                let differs = matches!(other, Value::Number(0) | Value::Character(_));
                (differs && is_constant(name)).then_some(false)
            }
            (a, b) => Some(self.number(a)? == self.number(b)?),
        }
    }
}
