//! The directives of a bison file, which stand before the rules or among them.

use super::Reader;
use super::scan::{Kind, Word};
use super::symbols::{Class, EntryId};
use crate::grammar::{Associativity, DefaultReductions, LrType, Precedence};
use crate::source::{Code, Diagnostic};

#[derive(Clone, Copy)]
enum Directive {
    Declare(Class),
    Level(Associativity),
    Start,
    Define,
    Expect,
    ExpectReduceReduce,
    Glr,
    Skeleton,
    DefaultPrecedence(bool),
    /// Gives symbols a type or code. Only their mention matters, since it can fix their order.
    Annotate,
    /// Concerns only the generated parser, and takes words of these kinds.
    Ignore(&'static [Kind]),
    /// Belongs inside a rule.
    InRule,
}

const FLAG: Directive = Directive::Ignore(&[]);
const TEXT: Directive = Directive::Ignore(&[Kind::Equals, Kind::String]);
const CODE: Directive = Directive::Ignore(&[Kind::Name, Kind::Code]);

/// Old spellings have `_` in place of `-`.
const DIRECTIVES: &[(&str, Directive)] = &[
    ("%token", Directive::Declare(Class::Token)),
    ("%term", Directive::Declare(Class::Token)),
    ("%nterm", Directive::Declare(Class::Nonterminal)),
    ("%left", Directive::Level(Associativity::Left)),
    ("%right", Directive::Level(Associativity::Right)),
    ("%nonassoc", Directive::Level(Associativity::Nonassoc)),
    ("%binary", Directive::Level(Associativity::Nonassoc)),
    ("%precedence", Directive::Level(Associativity::Unspecified)),
    ("%start", Directive::Start),
    ("%define", Directive::Define),
    ("%expect", Directive::Expect),
    ("%expect-rr", Directive::ExpectReduceReduce),
    ("%default-prec", Directive::DefaultPrecedence(true)),
    ("%no-default-prec", Directive::DefaultPrecedence(false)),
    ("%type", Directive::Annotate),
    ("%destructor", Directive::Annotate),
    ("%printer", Directive::Annotate),
    ("%prec", Directive::InRule),
    ("%dprec", Directive::InRule),
    ("%merge", Directive::InRule),
    ("%empty", Directive::InRule),
    ("%code", CODE),
    ("%union", CODE),
    ("%initial-action", CODE),
    ("%param", CODE),
    ("%lex-param", CODE),
    ("%parse-param", CODE),
    ("%defines", TEXT),
    ("%header", TEXT),
    ("%file-prefix", TEXT),
    ("%name-prefix", TEXT),
    ("%output", TEXT),
    ("%language", TEXT),
    ("%require", TEXT),
    ("%skeleton", Directive::Skeleton),
    ("%debug", FLAG),
    ("%error-verbose", FLAG),
    ("%fixed-output-files", FLAG),
    ("%glr-parser", Directive::Glr),
    ("%locations", FLAG),
    ("%no-lines", FLAG),
    ("%nondeterministic-parser", FLAG),
    ("%pure-parser", FLAG),
    ("%token-table", FLAG),
    ("%verbose", FLAG),
    ("%yacc", FLAG),
];

impl<'s> Reader<'s> {
    pub(super) fn declaration(&mut self) -> Result<(), Diagnostic> {
        let (first, word) = (self.words.position(), self.words.advance());
        let name = word.text.replace('_', "-");
        let Some(&(_, directive)) = DIRECTIVES.iter().find(|(known, _)| *known == name) else {
            let help = "remove it if it concerns only the generated code";
            let fault =
                self.words.fault(word.span, format!("bison has no directive `{name}`"), help);
            return Err(fault.suggesting(&name, DIRECTIVES.iter().map(|it| it.0), help));
        };
        match directive {
            Directive::Declare(class) => self.declare(class)?,
            Directive::Level(associativity) => self.precedence_level(associativity)?,
            Directive::Start => self.start_symbols()?,
            Directive::Define => self.define()?,
            Directive::Expect => {
                self.foreign.draft.directives.expect_shift_reduce =
                    Some((self.number()?, word.span));
            }
            Directive::ExpectReduceReduce => {
                self.foreign.draft.directives.expect_reduce_reduce =
                    Some((self.number()?, word.span));
            }
            Directive::Glr => self.is_glr = true,
            Directive::Skeleton => {
                self.words.take(Kind::Equals);
                self.is_glr |=
                    self.words.take(Kind::String).is_some_and(|name| name.text.contains("glr"));
            }
            Directive::DefaultPrecedence(on) => self.default_precedence = on,
            Directive::Annotate => {
                self.words.take(Kind::Code);
                while self.listed_symbol().is_some() {}
            }
            Directive::Ignore(kinds) => {
                while kinds.contains(&self.words.peek().kind) && !self.at_rule_head() {
                    self.words.advance();
                }
            }
            Directive::InRule => {
                let message = format!("`{name}` stands outside a rule");
                return Err(self.words.fault(word.span, message, "move it into an alternative"));
            }
        }
        self.document.declarations.extend(self.words.declaration(first));
        Ok(())
    }

    /// The next symbol of a declaration, past any types.
    fn listed_symbol(&mut self) -> Option<(EntryId, Word<'s>)> {
        while self.words.take(Kind::Tag).is_some() {}
        self.symbol()
    }

    fn declare(&mut self, class: Class) -> Result<(), Diagnostic> {
        let before = self.words.peek().span;
        while let Some((id, word)) = self.listed_symbol() {
            self.classify(id, class, word.span)?;
            if !std::mem::replace(&mut self.symbols[id].declared, true) {
                self.symbols[id].span = word.span;
            }
            self.token_number(id);
            if class == Class::Token
                && word.kind != Kind::String
                && let Some(alias) = self.words.take(Kind::String)
            {
                self.alias(id, alias)?;
            }
        }
        if self.words.peek().span == before {
            Err(self.words.expected("a name to declare"))
        } else {
            Ok(())
        }
    }

    fn token_number(&mut self, id: EntryId) {
        if let Kind::Number(number) = self.words.peek().kind {
            self.words.advance();
            self.symbols[id].ends_input |= number == 0;
            self.symbols[id].number = Some(number);
        }
    }

    fn alias(&mut self, token: EntryId, word: Word<'s>) -> Result<(), Diagnostic> {
        let alias = self.symbols.mention(word);
        let (name, owner) = (&self.symbols[token].spelling, self.symbols[alias].alias_of);
        let clash = match (owner, self.symbols[token].alias) {
            (Some(owner), _) if owner == token => return Ok(()),
            (Some(owner), _) => format!("this alias belongs to `{}`", self.symbols[owner].spelling),
            (None, Some(_)) => format!("`{name}` has an alias already"),
            (None, None) => {
                self.symbols[token].alias = Some(alias);
                self.symbols[alias].alias_of = Some(token);
                let precedence = self.symbols[alias].precedence;
                return precedence.map_or(Ok(()), |level| self.set_precedence(token, level));
            }
        };
        let help = format!("as in bison, it does not stand for `{name}`");
        self.warn(Code::RedefinedSymbol, word.span, clash, help);
        Ok(())
    }

    fn precedence_level(&mut self, associativity: Associativity) -> Result<(), Diagnostic> {
        let before = self.words.peek().span;
        self.levels += 1;
        while let Some((id, Word { span, .. })) = self.listed_symbol() {
            self.classify(id, Class::Token, span)?;
            self.token_number(id);
            let precedence = Precedence { level: self.levels, associativity, span };
            self.set_precedence(self.symbols.resolve(id), precedence)?;
        }
        if self.words.peek().span == before {
            Err(self.words.expected("the tokens of this level"))
        } else {
            Ok(())
        }
    }

    fn set_precedence(&mut self, id: EntryId, precedence: Precedence) -> Result<(), Diagnostic> {
        let Some(other) = self.symbols[id].precedence.replace(precedence) else { return Ok(()) };
        let message = format!("`{}` has a precedence twice", self.symbols[id].spelling);
        let line = self.foreign.draft.place(other.span).line();
        let help = format!("remove this one or that on line {line}; `%prec` gives a rule its own");
        Err(self.words.fault(precedence.span, message, help).with_code(Code::RedefinedSymbol))
    }

    fn start_symbols(&mut self) -> Result<(), Diagnostic> {
        let before = self.words.peek().span;
        while let Some((id, word)) = self.symbol() {
            self.symbols[id].first_use.get_or_insert(word.span);
            self.starts.entry(id).or_insert(word.span);
        }
        if self.words.peek().span == before {
            Err(self.words.expected("the start symbol"))
        } else {
            Ok(())
        }
    }

    fn define(&mut self) -> Result<(), Diagnostic> {
        let variable = self.words.take(Kind::Name).or_else(|| self.words.take(Kind::String));
        let variable = variable.ok_or_else(|| self.words.expected("a variable to define"))?;
        let value = [Kind::Name, Kind::String, Kind::Code]
            .into_iter()
            .find_map(|kind| self.words.take(kind));
        let span = value.unwrap_or(variable).span;
        let value = value.map_or("", bare);
        match bare(variable).replace('_', "-").as_str() {
            "api.token.prefix" | "api.tokens.prefix" => {
                self.foreign.token_prefix = value.to_owned()
            }
            "lr.keep-unreachable-state" | "lr.keep-unreachable-states" => {
                self.foreign.draft.directives.keep_unreachable_states = value != "false";
            }
            "lr.default-reduction" | "lr.default-reductions" => {
                self.foreign.draft.directives.default_reductions = Some(match value {
                    "most" | "all" => DefaultReductions::Most,
                    "consistent" => DefaultReductions::Consistent,
                    "accepting" => DefaultReductions::Accepting,
                    _ => {
                        let help = "write `most`, `consistent` or `accepting`";
                        return Err(self.words.fault(
                            span,
                            "`lr.default-reduction` has no such value",
                            help,
                        ));
                    }
                });
            }
            "parse.lac" if value == "full" => {
                self.foreign.draft.directives.checks_lookahead = true;
            }
            "lr.type" => {
                let lr_type = match value.to_ascii_lowercase().as_str() {
                    "lalr" => LrType::Lalr,
                    "ielr" => LrType::Ielr,
                    "canonical-lr" => LrType::Canonical,
                    _ => {
                        let help = "write `lalr`, `ielr` or `canonical-lr`";
                        return Err(self.words.fault(span, "`lr.type` has no such value", help));
                    }
                };
                self.foreign.draft.directives.lr_type = Some(lr_type);
            }
            _ => {}
        }
        Ok(())
    }
}

/// A value of `%define` without its quotes or braces.
fn bare(word: Word<'_>) -> &str {
    match word.kind {
        Kind::Name => word.text,
        _ => word.text[1..word.text.len() - 1].trim(),
    }
}
