//! Finds the rules among the words of a file that was read without fault.

use super::written::{Part, WrittenAlternative, WrittenRule};
use crate::notation::role::{Role, RoleWord};

pub(super) fn rules(words: &[RoleWord]) -> Vec<WrittenRule> {
    let (mut walker, mut rules) = (Walker { words, at: 0 }, Vec::new());
    while walker.at < words.len() {
        match walker.colon_of_head() {
            Some(colon) => rules.push(walker.rule(colon)),
            None => walker.at += 1,
        }
    }
    rules
}

struct Walker<'w> {
    words: &'w [RoleWord],
    at: usize,
}

impl Walker<'_> {
    fn role(&self, at: usize) -> Role {
        self.words.get(at).map_or(Role::Section, |word| word.role)
    }

    /// The end of the last word that was passed.
    fn end(&self) -> usize {
        self.words[self.at.min(self.words.len()) - 1].range.end
    }

    /// The word after the bracket that closes the one at `open`.
    fn after_brackets(&self, open: usize) -> usize {
        let mut depth = 0;
        for at in open..self.words.len() {
            match self.role(at) {
                Role::Group | Role::Arguments => depth += 1,
                Role::Close if depth == 1 => return at + 1,
                Role::Close => depth -= 1,
                _ => {}
            }
        }
        self.words.len()
    }

    /// Where the colon is, if a rule starts here.
    fn colon_of_head(&self) -> Option<usize> {
        let colon = match (self.role(self.at), self.role(self.at + 1)) {
            (Role::Name, Role::Arguments) => self.after_brackets(self.at + 1),
            (Role::Name, Role::Reference) => self.at + 2,
            (Role::Name, _) => self.at + 1,
            _ => return None,
        };
        (self.role(colon) == Role::Colon).then_some(colon)
    }

    fn rule(&mut self, colon: usize) -> WrittenRule {
        let name = self.words[self.at].range.clone();
        let has_parameters = self.role(self.at + 1) == Role::Arguments;
        let mut alternatives = Vec::new();
        self.at = colon + usize::from(self.role(colon + 1) == Role::LeadingBar);
        while alternatives.is_empty() || self.role(self.at) == Role::Bar {
            alternatives.push(self.alternative());
            while self.role(self.at) == Role::Terminator {
                self.at += 1;
            }
        }
        let (range, colon) = (name.start..self.end(), self.words[colon].range.clone());
        WrittenRule { name, range, colon, has_parameters, alternatives }
    }

    /// Passes over an opener and what follows it.
    fn alternative(&mut self) -> WrittenAlternative {
        let opener = self.words[self.at].range.clone();
        let mut written = WrittenAlternative { opener, ..WrittenAlternative::default() };
        self.at += 1;
        let (first, mut binding, mut operation) = (self.at, None, None);
        while self.colon_of_head().is_none() {
            let role = self.role(self.at);
            if matches!(role, Role::Bar | Role::Terminator | Role::Declaration | Role::Section) {
                break;
            }
            let start = self.words[self.at].range.start;
            self.at = match role {
                Role::Group | Role::Arguments => self.after_brackets(self.at),
                Role::Precedence | Role::Attribute => self.at + 2,
                _ => self.at + 1,
            };
            let range = start..self.end();
            match (role, written.parts.last_mut()) {
                (Role::Name | Role::Literal | Role::Group | Role::Action, _) => {
                    let start = operation.take().unwrap_or(start);
                    let range = start..range.end;
                    let whole = binding.take().unwrap_or(start)..range.end;
                    let is_action = role == Role::Action;
                    written.parts.push(Part { range: whole, symbol: range, is_action });
                }
                (Role::Arguments | Role::Suffix, Some(part)) => {
                    (part.range.end, part.symbol.end) = (range.end, range.end);
                }
                (Role::Reference, Some(part)) => part.range.end = range.end,
                (Role::Binder, _) => binding = written.parts.pop().map(|part| part.range.start),
                (Role::Prefix, _) => operation = operation.or(Some(start)),
                (Role::Infix, _) => {
                    let left = written.parts.pop();
                    (binding, operation) = left.map(|it| (it.range.start, it.symbol.start)).unzip();
                }
                (Role::Empty, _) => written.empty_mark = Some(range),
                (Role::Precedence, _) => written.precedence = Some(range),
                _ => {}
            }
        }
        let start = if self.at > first { self.words[first].range.start } else { self.end() };
        written.range = start..self.end();
        written.action = written.parts.pop_if(|part| part.is_action).map(|part| part.symbol);
        written
    }
}
