//! Reads one `.g4` file.

use regex_syntax::hir::{ClassUnicode, Hir};

use super::code;
use super::scan::Scanner;
use crate::error::Error;
use crate::grammar::document::{Branch, Element, Item, Name, Rule, group};
use crate::grammar::ebnf::Expr;
use crate::limits::{Limit, Limits};
use crate::notation::cursor::Cursor;
use crate::notation::predicates::Predicates;
use crate::source::{Diagnostic, Source, Span};

const CODE: [u8; 2] = *b"{}";
const ARGUMENTS: [u8; 2] = *b"[]";
const ELEMENT_OPTIONS: [u8; 2] = *b"<>";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Kind {
    #[default]
    Combined,
    Lexer,
    Parser,
}

#[derive(Debug, Default)]
pub(super) struct File {
    pub(super) kind: Kind,
    /// Rules that were pasted into a question often lack the header.
    pub(super) name: Option<String>,
    pub(super) base_class: Option<Name>,
    pub(super) vocabulary: Option<Name>,
    pub(super) ignores_case: bool,
    pub(super) imports: Vec<Name>,
    pub(super) tokens: Vec<Name>,
    pub(super) modes: Vec<Name>,
    pub(super) channels: Vec<Name>,
    pub(super) labels: Vec<Label>,
    /// The places of the parser rules that have parameters, and of the calls that have arguments.
    pub(super) with_arguments: Vec<Span>,
    /// The lexer's methods that its code replaces.
    pub(super) overrides: Vec<Name>,
    /// The predicates whose effect is known.
    pub(super) followed: Vec<Span>,
    pub(super) rules: Vec<Rule>,
}

/// That of an element, as in `left=e` or `items+=e`.
#[derive(Debug)]
pub(super) struct Label {
    pub(super) name: Name,
    pub(super) is_list: bool,
    pub(super) atom: Element,
}

pub(super) fn is_token_name(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

pub(super) fn file(
    source: &Source,
    index: u32,
    predicates: &Predicates,
    limits: &Limits,
) -> Result<File, Error> {
    let words = Scanner::new(Cursor::new(source, index))?;
    let (code, followed, labels, with_arguments) = Default::default();
    let mut parser = Parser {
        words,
        predicates,
        limits,
        is_lexical: false,
        code,
        followed,
        labels,
        with_arguments,
    };
    let (mut file, mut mode) = (parser.header()?, None);
    while !parser.words.cursor.rest().is_empty() {
        if parser.words.keyword("mode", char::is_alphabetic)? {
            let name = Some(parser.words.name()?).filter(|name| name.text != "DEFAULT_MODE");
            mode = name.as_ref().map(|name| name.text.clone());
            file.modes.extend(name);
            parser.words.expect(";")?;
        } else if !parser.prequel(&mut file)? {
            file.rules.push(Rule { mode: mode.clone(), ..parser.rule()? });
        }
    }
    let Parser { followed, labels, with_arguments, .. } = parser;
    Ok(File { followed, labels, with_arguments, ..file })
}

struct Parser<'s> {
    words: Scanner<'s>,
    predicates: &'s Predicates<'s>,
    limits: &'s Limits,
    is_lexical: bool,
    /// That of the present rule.
    code: Vec<Span>,
    followed: Vec<Span>,
    labels: Vec<Label>,
    with_arguments: Vec<Span>,
}

impl Parser<'_> {
    fn header(&mut self) -> Result<File, Diagnostic> {
        let kind = match self.words.word() {
            "lexer" => Kind::Lexer,
            "parser" => Kind::Parser,
            _ => Kind::Combined,
        };
        if kind != Kind::Combined {
            self.words.name()?;
        }
        let mut file = File { kind, ..File::default() };
        if self.words.keyword("grammar", |c| c != ':')? {
            file.name = Some(self.words.name()?.text);
            self.words.expect(";")?;
        }
        Ok(file)
    }

    /// Reads options, imports, tokens, channels or a named action, if one is next.
    fn prequel(&mut self, file: &mut File) -> Result<bool, Diagnostic> {
        for (name, value) in self.options()?.unwrap_or_default() {
            match name.text.as_str() {
                "tokenVocab" => file.vocabulary = Some(value),
                "superClass" => file.base_class = Some(value),
                "caseInsensitive" => file.ignores_case = value.text == "true",
                _ => {}
            }
        }
        if self.words.keyword("import", char::is_alphabetic)? {
            loop {
                let label = self.words.name()?;
                file.imports.push(if self.words.eat("=")? { self.words.name()? } else { label });
                if !self.words.eat(",")? {
                    return self.words.expect(";").map(|()| true);
                }
            }
        } else if self.words.keyword("tokens", |c| c == '{')? {
            file.tokens.extend(self.names()?);
        } else if self.words.keyword("channels", |c| c == '{')? {
            file.channels.extend(self.names()?);
        } else if let mut action = self.words
            && self.named_action()?
        {
            // With no scope, it goes into both the lexer and the parser of a combined grammar.
            if file.kind != Kind::Parser && action.eat("@")? && action.word() != "parser" {
                file.overrides.extend(code::overrides(action, self.words.cursor.at));
            }
        } else {
            return Ok(self.words.cursor.rest().is_empty()
                || { self.words }.keyword("mode", char::is_alphabetic)?
                || { self.words }.keyword("options", |c| c == '{')?);
        }
        Ok(true)
    }

    fn names(&mut self) -> Result<Vec<Name>, Diagnostic> {
        self.words.expect("{")?;
        let mut names = Vec::new();
        while !self.words.eat("}")? {
            names.push(self.words.name()?);
            self.words.eat(",")?;
        }
        Ok(names)
    }

    fn options(&mut self) -> Result<Option<Vec<(Name, Name)>>, Diagnostic> {
        if !self.words.keyword("options", |c| c == '{')? {
            return Ok(None);
        }
        self.words.expect("{")?;
        let mut options = Vec::new();
        while !self.words.eat("}")? {
            let name = self.words.name()?;
            self.words.expect("=")?;
            let start = self.words.cursor.at;
            if self.words.is_at("'") {
                self.words.literal()?;
            } else if self.words.bracketed(CODE)?.is_none() {
                self.dotted_name()?;
            }
            let span = self.words.since(start);
            let text = self.words.cursor.text()[span.range()].trim_matches('\'').to_owned();
            options.push((name, Name { text, span }));
            self.words.expect(";")?;
        }
        Ok(Some(options))
    }

    fn dotted_name(&mut self) -> Result<(), Diagnostic> {
        self.words.name()?;
        while self.words.eat(".")? || self.words.eat("::")? || self.words.eat(",")? {
            self.words.name()?;
        }
        Ok(())
    }

    fn named_action(&mut self) -> Result<bool, Diagnostic> {
        let is_next = self.words.eat("@")?;
        if is_next {
            self.dotted_name()?;
            self.words.bracketed(CODE)?.ok_or_else(|| self.words.expected("`{`"))?;
        }
        Ok(is_next)
    }

    fn rule(&mut self) -> Result<Rule, Error> {
        let (start, mut is_fragment) = (self.words.cursor.at, false);
        for modifier in ["public", "private", "protected", "fragment"] {
            is_fragment = self.words.keyword(modifier, char::is_alphabetic)?;
        }
        let name = self.words.name()?;
        self.is_lexical = is_token_name(&name.text);
        if !name.text.starts_with(char::is_alphabetic) {
            let (range, help) = (name.span.range(), "begin it with a letter");
            return Err(self.words.cursor.fault(range, "this is no name for a rule", help).into());
        } else if !self.is_lexical && self.words.bracketed(ARGUMENTS)?.is_some() {
            self.with_arguments.push(name.span);
        }
        let ignores_case = self.rule_prequel()?;
        self.words.expect(":")?;
        let branches = self.branches(0)?;
        if !self.words.eat(";")? {
            return Err(self.words.expected(&format!("`;` at the end of `{}`", name.text)).into());
        }
        let span = self.words.since(start);
        while self.words.keyword("catch", |c| c == '[')?
            || self.words.keyword("finally", |c| c == '{')?
        {
            self.words.bracketed(ARGUMENTS)?;
            self.words.bracketed(CODE)?;
        }
        let (is_lexical, code) = (self.is_lexical, std::mem::take(&mut self.code));
        Ok(Rule { is_lexical, is_fragment, ignores_case, code, ..Rule::new(name, branches, span) })
    }

    /// Reads what stands before a `:`, and gives any `caseInsensitive`.
    fn rule_prequel(&mut self) -> Result<Option<bool>, Diagnostic> {
        let mut ignores_case = None;
        loop {
            let start = self.words.cursor.at;
            if self.words.keyword("returns", |c| c == '[')?
                || self.words.keyword("locals", |c| c == '[')?
            {
                self.words.bracketed(ARGUMENTS)?;
            }
            if self.words.keyword("throws", char::is_alphabetic)? {
                self.dotted_name()?;
            }
            for (name, value) in self.options()?.unwrap_or_default() {
                ignores_case =
                    (name.text == "caseInsensitive").then(|| value.text == "true").or(ignores_case);
            }
            let action = self.words.cursor.at;
            if self.named_action()? {
                self.code.push(self.words.since(action));
            }
            if self.words.cursor.at == start {
                return Ok(ignores_case);
            }
        }
    }

    fn branches(&mut self, depth: usize) -> Result<Vec<Branch>, Error> {
        self.limits.check(Limit::Nesting, depth, "a rule")?;
        let mut branches = Vec::new();
        while branches.is_empty() || self.words.eat("|")? {
            self.branch(Branch::next(&mut branches), depth)?;
        }
        Ok(branches)
    }

    fn branch(&mut self, branch: &mut Branch, depth: usize) -> Result<(), Error> {
        let start = self.words.cursor.at;
        let options = self.words.bracketed(ELEMENT_OPTIONS)?.unwrap_or_default();
        let options = options.replace(|c: char| c.is_whitespace() || c == '\'', "");
        branch.is_right_associative = options.split(',').any(|it| it == "assoc=right");
        while !self.words.cursor.rest().starts_with(['|', ')', ';', '#', '-', ':'])
            && !self.words.cursor.rest().is_empty()
        {
            let (before, code) = (self.words, self.words.cursor.at);
            if self.words.bracketed(CODE)?.is_none() {
                let element = self.element(depth)?;
                let symbol = element.span.range();
                branch.push(element, self.words.since(code).range(), symbol);
                continue;
            }
            if self.words.eat("?")? {
                self.predicate(before, branch, depth);
            }
            self.code.push(self.words.since(code));
            self.words.bracketed(ELEMENT_OPTIONS)?;
        }
        branch.set_span(self.words.since(start));
        if depth == 0 { self.suffix(branch, start).map_err(Error::from) } else { Ok(()) }
    }

    /// Follows the predicate that was read since `start`, if it needs no code to run.
    fn predicate(&mut self, start: Scanner, branch: &mut Branch, depth: usize) {
        let span = self.words.since(start.cursor.at);
        let Some(test) = code::predicate(start, span.range().end, self.is_lexical, self.predicates)
        else {
            // In a group it keeps its place, which tells the readings that rest on it.
            if depth > 0 {
                branch.push(Expr::sequence(Vec::new(), span), span.range(), span.range());
            }
            return;
        };
        self.followed.push(span);
        if test != Hir::empty() {
            branch.push(Expr::leaf(Item::Test(test), span), span.range(), span.range());
        }
    }

    /// Reads the label or the commands after an outermost branch that began at `start`.
    fn suffix(&mut self, branch: &mut Branch, start: usize) -> Result<(), Diagnostic> {
        if !self.is_lexical && self.words.eat("#")? {
            branch.class = Some(self.words.name()?.into());
        }
        branch.range = self.words.since(start).range();
        while self.is_lexical
            && self.words.eat(if branch.commands.is_empty() { "->" } else { "," })?
        {
            let (name, mut argument) = (self.words.name()?, None);
            if self.words.eat("(")? {
                argument = Some(self.words.name()?);
                self.words.expect(")")?;
            }
            branch.commands.push((name, argument));
        }
        Ok(())
    }

    fn element(&mut self, depth: usize) -> Result<Element, Error> {
        let label = self.label();
        let (start, atom) = (self.words.cursor.at, self.atom(depth)?);
        self.labels.extend(label.map(|(name, is_list)| Label {
            name,
            is_list,
            atom: atom.clone(),
        }));
        for (mark, min, max) in [("?", 0, Some(1)), ("*", 0, None), ("+", 1, None)] {
            if self.words.eat(mark)? {
                let is_lazy = self.words.eat("?")?;
                let span = self.words.since(start);
                let repetition = atom.repeat(min, max, span);
                return Ok(if is_lazy {
                    Expr::leaf(Item::Lazy(repetition.into()), span)
                } else {
                    repetition
                });
            }
        }
        Ok(atom)
    }

    /// Reads the `x=` or `x+=` before an element, if one is next. A lexer rule can have none.
    fn label(&mut self) -> Option<(Name, bool)> {
        let mut ahead = self.words;
        let name = (!self.is_lexical && !ahead.word().is_empty()).then(|| ahead.name().ok())??;
        let is_list = ahead.eat("+=").ok()?;
        (is_list || ahead.eat("=").ok()?).then(|| {
            self.words = ahead;
            (name, is_list)
        })
    }

    fn atom(&mut self, depth: usize) -> Result<Element, Error> {
        self.limits.check(Limit::Nesting, depth, "a rule")?;
        let start = self.words.cursor.at;
        let item = if self.words.eat("(")? {
            return self.group(start, depth);
        } else if self.words.eat("~")? {
            Item::Not(self.atom(depth + 1)?.into())
        } else if self.words.eat(".")? {
            Item::Any
        } else if self.words.is_at("'") {
            self.literal_or_range()?
        } else if self.is_lexical && self.words.is_at("[") {
            self.words.set()?
        } else if self.words.word().is_empty() {
            let what = if self.words.is_at("\"") {
                "a literal in single quotes"
            } else {
                "a name, a literal or `(`"
            };
            return Err(self.words.expected(what).into());
        } else {
            let name = self.words.name()?.text;
            if !self.is_lexical
                && !is_token_name(&name)
                && self.words.bracketed(ARGUMENTS)?.is_some()
            {
                self.with_arguments.push(self.words.since(start));
            }
            Item::Name(name)
        };
        let span = self.words.since(start);
        self.words.bracketed(ELEMENT_OPTIONS)?;
        Ok(Expr::leaf(item, span))
    }

    fn group(&mut self, start: usize, depth: usize) -> Result<Element, Error> {
        while self.options()?.is_some() || self.named_action()? {}
        self.words.eat(":")?;
        let branches = self.branches(depth + 1)?;
        self.words.expect(")")?;
        let span = self.words.since(start);
        let group = group(branches, span);
        // A rule's own name in a group is no operand.
        Ok(if group.parts().is_empty() {
            Expr::sequence(vec![group, Expr::sequence(Vec::new(), span)], span)
        } else {
            group
        })
    }

    fn literal_or_range(&mut self) -> Result<Item, Diagnostic> {
        let (start, first) = (self.words.cursor.at, self.words.literal()?);
        if first.is_empty() {
            let (range, help) = (self.words.since(start).range(), "write an empty alternative");
            return Err(self.words.cursor.fault(range, "a literal cannot be empty", help));
        } else if !self.words.eat("..")? {
            return Ok(Item::Points(
                first,
                self.words.cursor.text()[self.words.since(start).range()].to_owned(),
            ));
        }
        match (&first[..], &self.words.literal()?[..]) {
            (&[first], &[last]) if first <= last => {
                Ok(Item::Set(vec![(first, last)], ClassUnicode::empty()))
            }
            _ => Err(self.words.cursor.fault(
                self.words.since(start).range(),
                "this is no range",
                "write one character at each end, the lower first",
            )),
        }
    }
}
