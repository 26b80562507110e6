//! One grammar from a file, its imports and its `tokenVocab`.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::parse::{File, Kind, Label};
use super::{kinds, parse};
use crate::error::Error;
use crate::grammar::Draft;
use crate::grammar::document::{Name, Rule};
use crate::limits::{Limit, Limits};
use crate::notation::imports::Imports;
use crate::notation::predicates::Predicates;
use crate::source::{Code, Source, Span};

#[derive(Default)]
pub(super) struct Merged {
    pub(super) kind: Kind,
    /// Whether the lexer does, unless a rule says otherwise.
    pub(super) ignores_case: bool,
    pub(super) tokens: Vec<Name>,
    /// The lexer has a `tokenVocab` of its own, which is not read.
    pub(super) borrows_tokens: bool,
    pub(super) modes: Vec<Name>,
    pub(super) channels: Vec<Name>,
    pub(super) labels: Vec<Label>,
    pub(super) with_arguments: FxHashSet<Span>,
    /// Those of the grammars.
    pub(super) names: Vec<String>,
    /// The lexer's `superClass`, and the methods of it that the grammar replaces.
    pub(super) base_class: Option<Name>,
    pub(super) overrides: Vec<Name>,
    /// The code whose effect is known.
    pub(super) followed: FxHashSet<Span>,
    pub(super) rules: IndexMap<String, Rule, FxBuildHasher>,
}

impl Merged {
    pub(super) fn has_token(&self, name: &str) -> bool {
        self.rules.get(name).is_some_and(|rule| rule.is_lexical && !rule.is_fragment)
            || self.tokens.iter().any(|token| token.text == name)
    }
}

pub(super) struct Merger<'a> {
    pub(super) draft: &'a mut Draft,
    pub(super) predicates: &'a Predicates<'a>,
    pub(super) imports: &'a Imports,
    pub(super) limits: &'a Limits,
    pub(super) seen: FxHashSet<String>,
}

impl Merger<'_> {
    /// `lexer` takes the place of any `tokenVocab`.
    pub(super) fn merge(
        &mut self,
        lexer: Option<&Source>,
        needs_lexer: bool,
    ) -> Result<Merged, Error> {
        let root = self.checked(0)?;
        let mut merged =
            Merged { kind: root.kind, ignores_case: root.ignores_case, ..Merged::default() };
        let vocabulary = root.vocabulary.clone();
        self.add(root, &mut merged, 0)?;
        // A vocabulary gives only numbers to a grammar that has a lexer of its own.
        let has_lexer =
            merged.kind != Kind::Parser && merged.rules.values().any(|rule| rule.is_lexical);
        let vocabulary = vocabulary.filter(|_| !has_lexer && merged.kind != Kind::Lexer);
        let lexer = match (lexer, vocabulary) {
            (Some(lexer), _) => Some(self.read(lexer.clone())?),
            (None, Some(name)) => self.open(&name, needs_lexer && merged.kind == Kind::Parser)?,
            (None, None) => None,
        };
        if let Some(mut lexer) = lexer {
            merged.ignores_case |= lexer.ignores_case;
            merged.ignores_case &= lexer.ignores_case || merged.kind != Kind::Parser;
            lexer.rules.retain(|rule| rule.is_lexical);
            self.add(lexer, &mut merged, 0)?;
        }
        Ok(merged)
    }

    /// Adds the rules that are not yet defined, and then those of the imports.
    fn add(&mut self, file: File, merged: &mut Merged, depth: usize) -> Result<(), Error> {
        self.limits.check(Limit::Nesting, depth, "the imports")?;
        merged.tokens.extend(file.tokens);
        merged.modes.extend(file.modes);
        merged.channels.extend(file.channels);
        merged.labels.extend(file.labels);
        merged.with_arguments.extend(file.with_arguments);
        merged.names.extend(file.name);
        merged.overrides.extend(file.overrides);
        merged.followed.extend(file.followed);
        // The options of an import count for nothing, and a combined grammar's are its parser's.
        if depth == 0 && file.kind == Kind::Lexer {
            merged.base_class = file.base_class;
            merged.borrows_tokens = file.vocabulary.is_some();
        }
        for rule in file.rules {
            match merged.rules.get(&rule.name.text) {
                Some(first) if first.span.source == rule.span.source => {
                    let fault = Code::RedefinedSymbol
                        .error(format!("`{}` is defined twice", rule.name.text));
                    let fault =
                        fault.with_related(self.draft.place(first.span), "it first stands here");
                    let help = "join the two, with `|`";
                    return Err(fault.at(self.draft.place(rule.name.span)).with_help(help).into());
                }
                Some(_) => {}
                None => _ = merged.rules.insert(rule.name.text.clone(), rule),
            }
        }
        for name in &file.imports {
            if let Some(imported) = self.open(name, true)? {
                self.add(imported, merged, depth + 1)?;
            }
        }
        Ok(())
    }

    fn open(&mut self, name: &Name, is_needed: bool) -> Result<Option<File>, Error> {
        if !self.seen.insert(name.text.clone()) {
            return Ok(None);
        }
        let file = format!("{}.g4", name.text);
        match self.imports.beside(
            &self.draft.sources[name.span.source as usize],
            &file,
            self.limits,
        )? {
            Some(source) => self.read(source).map(Some),
            None if !is_needed => Ok(None),
            None => {
                let fault = Code::Import.error(format!("cannot find the grammar `{}`", name.text));
                Err(fault
                    .at(self.draft.place(name.span))
                    .with_help(self.imports.advice(&file))
                    .into())
            }
        }
    }

    fn read(&mut self, source: Source) -> Result<File, Error> {
        let index = self.draft.add_source(source);
        self.checked(index)
    }

    fn checked(&self, index: u32) -> Result<File, Error> {
        let source = &self.draft.sources[index as usize];
        let file = parse::file(source, index, self.predicates, self.limits)?;
        kinds::check(&file, source)?;
        Ok(file)
    }
}
