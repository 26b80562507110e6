//! The three sections of a flex file: definitions, rules, and the user's code.

use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::options::Options;
use super::patterns::{Definitions, Patterns};
use super::{File, name_length};
use crate::error::Error;
use crate::grammar::lexicon::{ModeId, Trigger};
use crate::limits::Limit;
use crate::notation::foreign::c_code::{block_end, literal_end, prologue_end, skip_opaque};
use crate::source::{Diagnostic, did_you_mean};

/// A flex file with its actions still unread.
#[derive(Default)]
pub(super) struct Spec<'s> {
    /// The start conditions, `INITIAL` first, and whether each is exclusive.
    pub(super) conditions: IndexMap<&'s str, bool, FxBuildHasher>,
    pub(super) options: Options,
    pub(super) rules: Vec<Rule>,
    /// The code outside actions, where macros and functions are defined.
    pub(super) code: Vec<Range<usize>>,
    /// The code before the first rule, which runs whenever a token is asked for.
    pub(super) entry_code: Vec<Range<usize>>,
    pub(super) warnings: Vec<Diagnostic>,
}

pub(super) struct Rule {
    /// Sorted. Empty if the rule names none.
    pub(super) conditions: Vec<ModeId>,
    pub(super) trigger: Trigger,
    pub(super) pattern: Range<usize>,
    pub(super) action: Range<usize>,
}

struct Reader<'s> {
    file: File<'s>,
    bytes: &'s [u8],
    at: usize,
    spec: Spec<'s>,
    definitions: Definitions<'s>,
}

pub(super) fn read(file: File<'_>) -> Result<Spec<'_>, Error> {
    let (bytes, definitions) = (file.text().as_bytes(), Definitions::default());
    let mut reader = Reader { file, bytes, at: 0, spec: Spec::default(), definitions };
    reader.spec.conditions.insert("INITIAL", false);
    reader.definitions_section()?;
    reader.rules_section()?;
    reader.spec.code.push(reader.at..bytes.len());
    Ok(reader.spec)
}

impl<'s> Reader<'s> {
    fn definitions_section(&mut self) -> Result<(), Error> {
        loop {
            self.file.limits.poll()?;
            let start = self.at;
            match self.rest() {
                [] => {
                    let help = "the definitions end, and the rules begin, at a line with `%%`";
                    return Err(self.file.fault(start..start, "the lexer has no rules", help));
                }
                [b'%', b'%', ..] => break,
                [b'%', b'{', ..] => self.code_block().map(|code| self.spec.code.push(code))?,
                [b'%', ..] => self.directive()?,
                [b'/', b'*', ..] => self.comment()?,
                [b'/', b'/', ..] | [b'#', ..] => self.at = self.line_end(),
                [b'\n' | b'\r', ..] => self.at += 1,
                [b' ' | b'\t' | b'\x0c', ..] => self.indented_code(),
                _ => self.definition()?,
            }
        }
        self.at = self.line_end();
        Ok(())
    }

    fn indented_code(&mut self) {
        let start = self.at;
        while self.at < self.bytes.len() && !self.at_line_end() {
            self.at = skip_opaque(self.bytes, self.at).unwrap_or(self.at + 1);
        }
        match self.spec.code.last_mut() {
            Some(last) if self.bytes[last.end..start].trim_ascii().is_empty() => last.end = self.at,
            _ => self.spec.code.push(start..self.at),
        }
    }

    fn definition(&mut self) -> Result<(), Error> {
        let (start, end) = (self.at, self.line_end());
        let name = self.name();
        self.skip_blanks();
        let length = self.bytes[self.at..end].trim_ascii_end().len();
        if name.is_empty() || length == 0 {
            let help = "write a name and a pattern, as in `DIGIT [0-9]`; rules come after `%%`";
            return Err(self.file.fault(start..end, "expected a definition or `%%`", help));
        }
        if self.definitions.insert(name, self.at..self.at + length).is_some() {
            let message = format!("`{name}` is defined twice");
            return Err(self.file.fault(
                start..start + name.len(),
                message,
                "rename one of the two",
            ));
        }
        self.at = end;
        Ok(())
    }

    fn directive(&mut self) -> Result<(), Error> {
        let start = self.at;
        self.at += 1;
        let name = self.name().to_ascii_lowercase();
        match name.as_bytes() {
            b"option" => self.options(),
            b"top" => {
                self.skip_blanks();
                let end =
                    block_end(self.bytes, self.at).ok_or_else(|| self.unclosed(start, "%top"))?;
                self.spec.code.push(self.at + 1..end - 1);
                self.at = end;
            }
            [kind @ (b's' | b'x'), ..] => {
                while let name = self.skip_blanks().name()
                    && !name.is_empty()
                {
                    self.spec.conditions.entry(name).or_insert(*kind == b'x');
                    self.take(b",");
                }
            }
            // The type of `yytext`, and the table sizes of the first lex.
            b"pointer" | b"array" | [b'a' | b'c' | b'e' | b'k' | b'n' | b'o' | b'p' | b'r'] => {}
            [b'a' | b'e' | b'k' | b'n' | b'o' | b'p', b'0'..=b'9', ..] => {}
            _ => {
                let help = "flex has `%option`, `%s`, `%x`, `%top`, `%array` and `%pointer`";
                return Err(self.file.fault(start..self.at, "unknown directive", help));
            }
        }
        if !self.skip_blanks().rest().starts_with(b"/*") {
            self.at = self.line_end();
        }
        Ok(())
    }

    fn options(&mut self) {
        while let name = self.skip_blanks().option_word()
            && !name.is_empty()
        {
            let has_value = self.skip_blanks().take(b"=");
            let value = if has_value { self.skip_blanks().option_word() } else { 0..0 };
            let text = |range: &Range<usize>| self.file.text()[range.clone()].trim_matches('"');
            if let Err(near) = self.spec.options.set(text(&name), text(&value)) {
                let message = format!("flex has no option `{}`", text(&name));
                let help = near.map_or("it is ignored".into(), |n| format!("did you mean `{n}`?"));
                self.spec.warnings.push(self.file.warning(name, message, help));
            }
            self.take(b",");
        }
    }

    fn option_word(&mut self) -> Range<usize> {
        let start = self.at;
        if self.rest().starts_with(b"\"") {
            self.at = literal_end(self.bytes, start).unwrap_or_else(|line_end| line_end);
        } else {
            self.skip_while(|byte| byte.is_ascii_alphanumeric() || b"_-+.".contains(&byte));
        }
        start..self.at
    }

    fn rules_section(&mut self) -> Result<(), Error> {
        let mut patterns = Patterns::new(self.file, std::mem::take(&mut self.definitions));
        // Each open scope's place, and its conditions with those of the scopes around it.
        let mut scopes: Vec<(usize, Vec<ModeId>)> = Vec::new();
        loop {
            self.file.limits.check(Limit::Nesting, scopes.len(), "the lexer's scopes")?;
            self.skip_while(|byte| byte.is_ascii_whitespace());
            let is_indented = !matches!(self.bytes[self.at - 1], b'\n' | b'\r');
            let is_entry = self.spec.rules.is_empty() && scopes.is_empty();
            let code = match self.rest() {
                [] => break,
                [b'%', b'%', ..] if !is_indented => break,
                [b'%', b'{', ..] => self.code_block()?,
                [b'/', b'*', ..] => self.comment().and_then(|()| self.action())?,
                [b'/', b'/', ..] => self.action()?,
                _ if is_indented && is_entry => self.action()?,
                [b'}', ..] if scopes.pop().is_some() => {
                    self.at += 1;
                    continue;
                }
                _ => {
                    self.rule_or_scope(&mut patterns, &mut scopes)?;
                    continue;
                }
            };
            self.spec.entry_code.extend(is_entry.then(|| code.clone()));
            self.spec.code.push(code);
        }
        match scopes.pop() {
            Some((start, _)) => Err(self.unclosed(start, "{")),
            None => self.share_actions(),
        }
    }

    fn rule_or_scope(
        &mut self,
        patterns: &mut Patterns,
        scopes: &mut Vec<(usize, Vec<ModeId>)>,
    ) -> Result<(), Error> {
        let mut conditions = scopes.last().map_or(Vec::new(), |(_, outer)| outer.clone());
        if !self.rest().starts_with(b"<<EOF>>") && self.take(b"<") {
            self.condition_list(&mut conditions)?;
            let after_list = self.at;
            self.skip_while(|byte| byte.is_ascii_whitespace());
            if let [b'{', inside @ ..] = self.rest()
                && (name_length(inside) == 0 || inside.get(name_length(inside)) != Some(&b'}'))
            {
                scopes.push((self.at, conditions));
                self.at += 1;
                return Ok(());
            }
            self.at = after_list;
        }
        let start = self.at;
        let trigger = if self.take(b"<<EOF>>") {
            Trigger::EndOfInput
        } else {
            let (pattern, end) = patterns.read(start, &self.spec.options)?;
            self.at = end;
            Trigger::Text(pattern)
        };
        let pattern = start..self.at;
        let is_block = self.skip_blanks().rest().starts_with(b"%{");
        let action = if is_block { self.code_block()? } else { self.action()? };
        self.spec.rules.push(Rule { conditions, trigger, pattern, action });
        Ok(self.file.limits.check(Limit::Rules, self.spec.rules.len(), "the lexer")?)
    }

    fn condition_list(&mut self, conditions: &mut Vec<ModeId>) -> Result<(), Error> {
        loop {
            let start = self.skip_blanks().at;
            if self.take(b"*") {
                conditions.extend((0..self.spec.conditions.len()).map(ModeId::new));
            } else {
                let name = self.name();
                let index = self.spec.conditions.get_index_of(name);
                conditions.push(ModeId::new(index.ok_or_else(|| self.no_condition(start, name))?));
            }
            if self.skip_blanks().take(b">") {
                conditions.sort_unstable();
                conditions.dedup();
                return Ok(());
            }
            if !self.take(b",") {
                return Err(self.no_condition(self.at, ""));
            }
        }
    }

    fn no_condition(&self, at: usize, name: &str) -> Error {
        if name.is_empty() {
            let help = "write a list such as `<A,B>`, or `\"<\"` to match the character";
            return self.file.fault(at..at + 1, "expected start conditions after `<`", help);
        }
        let help = match did_you_mean(name, self.spec.conditions.keys().copied()) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("declare it with `%x {name}` or `%s {name}`"),
        };
        self.file.fault(at..at + name.len(), format!("`{name}` is no start condition"), help)
    }

    /// The rest of the line, and further lines while a brace or a comment is open.
    fn action(&mut self) -> Result<Range<usize>, Error> {
        let start = self.at;
        while self.at < self.bytes.len() && !self.at_line_end() {
            self.at = match self.rest() {
                [b'{', ..] => {
                    block_end(self.bytes, self.at).ok_or_else(|| self.unclosed(self.at, "{"))?
                }
                [b'/', b'*', ..] => self.comment().map(|()| self.at)?,
                _ => skip_opaque(self.bytes, self.at).unwrap_or(self.at + 1),
            };
        }
        Ok(start..self.at)
    }

    /// Gives each rule whose action is `|` that of the next.
    fn share_actions(&mut self) -> Result<(), Error> {
        let mut next = None;
        for rule in self.spec.rules.iter_mut().rev() {
            if self.bytes[rule.action.clone()].starts_with(b"|") {
                let (message, help) = ("no rule follows this `|`", "write an action here");
                rule.action =
                    next.ok_or_else(|| self.file.fault(rule.action.clone(), message, help))?;
            }
            next = Some(rule.action.clone());
        }
        Ok(())
    }

    /// The code between `%{` and `%}`.
    fn code_block(&mut self) -> Result<Range<usize>, Error> {
        let start = self.at;
        self.at = prologue_end(self.bytes, start + 2).ok_or_else(|| self.unclosed(start, "%{"))?;
        let code = start + 2..self.at - 2;
        self.at = self.line_end();
        Ok(code)
    }

    fn comment(&mut self) -> Result<(), Error> {
        let length = memchr::memmem::find(&self.rest()[2..], b"*/");
        self.at += length.ok_or_else(|| self.unclosed(self.at, "/*"))? + "/**/".len();
        Ok(())
    }

    fn unclosed(&self, at: usize, opener: &str) -> Error {
        let closer = match opener {
            "%{" => "%}",
            "/*" => "*/",
            _ => "}",
        };
        let message = format!("this `{opener}` is never closed");
        self.file.fault(at..at + opener.len(), message, format!("end it with `{closer}`"))
    }

    fn rest(&self) -> &'s [u8] {
        &self.bytes[self.at..]
    }

    fn take(&mut self, text: &[u8]) -> bool {
        let found = self.rest().starts_with(text);
        self.at += if found { text.len() } else { 0 };
        found
    }

    fn name(&mut self) -> &'s str {
        let start = self.at;
        self.at += name_length(self.rest());
        &self.file.text()[start..self.at]
    }

    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        self.at += self.rest().iter().take_while(|&&byte| wanted(byte)).count();
    }

    fn skip_blanks(&mut self) -> &mut Self {
        self.skip_while(|byte| matches!(byte, b' ' | b'\t'));
        self
    }

    fn at_line_end(&self) -> bool {
        matches!(self.rest(), [b'\n' | b'\r', ..])
    }

    fn line_end(&self) -> usize {
        memchr::memchr2(b'\n', b'\r', self.rest())
            .map_or(self.bytes.len(), |length| self.at + length)
    }
}
