//! The three sections of a flex file: definitions, rules, and the user's code.

mod code;
mod definitions;

use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::file::{File, name_length};
use super::options::Options;
use super::patterns::Patterns;
use super::pieces::Definitions;
use crate::error::Error;
use crate::grammar::lexicon::{ModeId, Trigger};
use crate::limits::Limit;
use crate::notation::cursor::Cursor;
use crate::source::Diagnostic;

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
    cursor: Cursor<'s>,
    spec: Spec<'s>,
    definitions: Definitions<'s>,
    /// The rules so far, each once for every condition that it names.
    uses: usize,
}

pub(super) fn read(file: File<'_>) -> Result<Spec<'_>, Error> {
    let (cursor, definitions) = (Cursor::new(file.source, file.index), Definitions::default());
    let mut reader = Reader { file, cursor, spec: Spec::default(), definitions, uses: 0 };
    reader.spec.conditions.insert("INITIAL", false);
    reader.definitions_section()?;
    reader.rules_section()?;
    reader.spec.code.push(reader.cursor.at..file.text().len());
    Ok(reader.spec)
}

impl Reader<'_> {
    fn rules_section(&mut self) -> Result<(), Error> {
        let mut patterns = Patterns::new(self.file, std::mem::take(&mut self.definitions));
        // Each open scope's place, and its conditions with those of the scopes around it.
        let mut scopes: Vec<(usize, Vec<ModeId>)> = Vec::new();
        loop {
            self.file.limits.check(Limit::Nesting, scopes.len(), "the lexer's scopes")?;
            self.cursor.take_while(|c| c.is_ascii_whitespace());
            let is_indented = !matches!(self.cursor.bytes()[self.cursor.at - 1], b'\n' | b'\r');
            let is_entry = self.spec.rules.is_empty() && scopes.is_empty();
            let code = match self.cursor.rest_bytes() {
                [] => break,
                [b'%', b'%', ..] if !is_indented => break,
                [b'%', b'{', ..] => self.code_block()?,
                [b'/', b'*' | b'/', ..] => self.action()?,
                _ if is_indented && is_entry => self.action()?,
                [b'}', ..] if scopes.pop().is_some() => {
                    self.cursor.at += 1;
                    continue;
                }
                _ => {
                    self.rule_or_scope(&mut patterns, &mut scopes)?;
                    continue;
                }
            };
            if is_entry {
                self.spec.entry_code.push(code.clone());
            }
            self.spec.code.push(code);
        }
        match scopes.pop() {
            Some((start, _)) => Err(self.file.fault(
                start..start + 1,
                "this `{` is never closed",
                "end it with `}`",
            )),
            None => self.share_actions(),
        }
    }

    fn rule_or_scope(
        &mut self,
        patterns: &mut Patterns,
        scopes: &mut Vec<(usize, Vec<ModeId>)>,
    ) -> Result<(), Error> {
        let mut conditions = scopes.last().map_or(Vec::new(), |(_, outer)| outer.clone());
        if !self.cursor.rest_bytes().starts_with(b"<<EOF>>") && self.cursor.eat("<") {
            self.condition_list(&mut conditions)?;
            let after_list = self.cursor.at;
            self.cursor.take_while(|c| c.is_ascii_whitespace());
            if let [b'{', inside @ ..] = self.cursor.rest_bytes()
                && (name_length(inside) == 0 || inside.get(name_length(inside)) != Some(&b'}'))
            {
                scopes.push((self.cursor.at, conditions));
                self.cursor.at += 1;
                return Ok(());
            }
            self.cursor.at = after_list;
        }
        let start = self.cursor.at;
        let trigger = if self.cursor.eat("<<EOF>>") {
            Trigger::EndOfInput
        } else {
            let (pattern, end) = patterns.read(start, &self.spec.options)?;
            self.cursor.at = end;
            Trigger::Text(pattern)
        };
        let pattern = start..self.cursor.at;
        let is_block = self.skip_blanks().cursor.rest_bytes().starts_with(b"%{");
        let action = if is_block { self.code_block()? } else { self.action()? };
        self.uses += conditions.len().max(1);
        self.spec.rules.push(Rule { conditions, trigger, pattern, action });
        Ok(self.file.limits.check(Limit::Rules, self.uses, "the lexer")?)
    }

    fn condition_list(&mut self, conditions: &mut Vec<ModeId>) -> Result<(), Error> {
        loop {
            let start = self.skip_blanks().cursor.at;
            if self.cursor.eat("*") {
                conditions.extend((0..self.spec.conditions.len()).map(ModeId::new));
            } else {
                let name = self.name();
                let index = self.spec.conditions.get_index_of(name);
                conditions.push(ModeId::new(index.ok_or_else(|| self.no_condition(start, name))?));
            }
            if self.skip_blanks().cursor.eat(">") {
                conditions.sort_unstable();
                conditions.dedup();
                return Ok(());
            }
            if !self.cursor.eat(",") {
                return Err(self.no_condition(self.cursor.at, ""));
            }
        }
    }

    fn no_condition(&self, at: usize, name: &str) -> Error {
        if name.is_empty() {
            let help = "write a list such as `<A,B>`, or `\"<\"` to match the character";
            return self.file.fault(at..at + 1, "expected start conditions after `<`", help);
        }
        let help = format!("declare it with `%x {name}` or `%s {name}`");
        let fault =
            self.file.undefined(at..at + name.len(), format!("`{name}` is no start condition"));
        fault.suggesting(name, self.spec.conditions.keys().copied(), help).into()
    }

    /// Gives each rule whose action is `|` that of the next.
    fn share_actions(&mut self) -> Result<(), Error> {
        let mut next = None;
        for rule in self.spec.rules.iter_mut().rev() {
            if self.cursor.bytes()[rule.action.clone()].starts_with(b"|") {
                let (message, help) = ("no rule follows this `|`", "write an action here");
                rule.action =
                    next.ok_or_else(|| self.file.fault(rule.action.clone(), message, help))?;
            }
            next = Some(rule.action.clone());
        }
        Ok(())
    }
}
