//! The vocabulary, and the lexical rules.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::channels;
use super::commands::{Commands, Effect};
use super::merge::Merged;
use super::parse::{Kind, is_token_name};
use super::patterns::Patterns;
use crate::error::Error;
use crate::grammar::document::{Branch, Element, Item, Rule};
use crate::grammar::ebnf::{Expr, Form};
use crate::grammar::lexicon::{Emit, LexRule, Mode, ModeId, Trigger};
use crate::grammar::{Draft, TermId, Terminal};
use crate::limits::Limits;
use crate::source::{Code, Span};

/// Each token by its name, and by the spelling of its literal.
pub(super) type Vocabulary = FxHashMap<String, TermId>;

/// Also gives the actions that it follows.
pub(super) fn lower(
    grammar: &Merged,
    draft: &mut Draft,
    limits: &Limits,
) -> Result<(Vocabulary, Vec<Span>), Error> {
    let named = grammar.modes.iter().map(|name| name.text.as_str());
    let modes: IndexSet<&str> = std::iter::once("DEFAULT_MODE").chain(named).collect();
    draft.lexicon.modes = modes.iter().copied().map(Mode::new).collect();
    draft.lexicon.is_strict = true;
    let sources = draft.sources.clone();
    let patterns = Patterns::new(grammar, &sources, limits);
    let aliases =
        lexer_rules(grammar).filter_map(|rule| Some((alias(rule)?.1, rule))).rev().collect();
    let commands = Commands { grammar, sources: &sources, modes, followed: Vec::new() };
    let (vocabulary, is_hidden) = Default::default();
    let mut lowering =
        Lowering { grammar, draft, commands, patterns, aliases, vocabulary, is_hidden };
    lowering.parser_tokens()?;
    lowering.is_hidden.resize(lowering.draft.lexicon.rules.len(), None);
    lexer_rules(grammar).try_for_each(|rule| lowering.rule(rule))?;
    channels::carry(lowering.draft, &lowering.is_hidden);
    Ok((lowering.vocabulary, lowering.commands.followed))
}

fn lexer_rules(grammar: &Merged) -> impl DoubleEndedIterator<Item = &Rule> {
    grammar.rules.values().filter(|rule| rule.is_lexical && !rule.is_fragment)
}

/// The literal that is the whole body of `rule`, and its spelling.
fn alias(rule: &Rule) -> Option<(&[u32], &str)> {
    let [Branch { elements, commands, .. }] = &rule.branches[..] else { return None };
    let is_simple = match rule.code[..] {
        [] => commands.len() <= 2 && commands.iter().filter(|it| it.1.is_some()).count() <= 1,
        [code] => commands.is_empty() && code.start > elements.first()?.span.start,
        _ => false,
    };
    match &elements[..] {
        [Expr { form: Form::Leaf(Item::Points(points, spelling)), .. }, rest @ ..]
            if is_simple && rest.iter().all(|it| matches!(it.form, Form::Leaf(Item::Test(_)))) =>
        {
            Some((points, spelling))
        }
        _ => None,
    }
}

fn text(points: &[u32]) -> String {
    points
        .iter()
        .map(|&point| char::from_u32(point).unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

struct Lowering<'a> {
    grammar: &'a Merged,
    draft: &'a mut Draft,
    commands: Commands<'a>,
    patterns: Patterns<'a>,
    aliases: FxHashMap<&'a str, &'a Rule>,
    vocabulary: Vocabulary,
    /// The channel that each rule of the lexicon sets.
    is_hidden: Vec<Option<bool>>,
}

impl Lowering<'_> {
    /// Declares what the parser's rules use. A literal with no alias gets a rule ahead of all others.
    fn parser_tokens(&mut self) -> Result<(), Error> {
        let mut used = Vec::new();
        for rule in self.grammar.rules.values().filter(|rule| !rule.is_lexical) {
            rule.each_item(&mut |item, span| used.push((item, span)));
        }
        for (item, span) in used {
            match item {
                Item::Name(name) if is_token_name(name) && name != "EOF" => {
                    _ = self.named(name, span)
                }
                Item::Points(points, spelling) if !self.vocabulary.contains_key(spelling) => {
                    let id = match self.aliases.get(spelling.as_str()) {
                        Some(rule) => self.named(&rule.name.text, span),
                        None => self.implicit(points, spelling, span)?,
                    };
                    self.vocabulary.insert(spelling.clone(), id);
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn implicit(&mut self, points: &[u32], spelling: &str, span: Span) -> Result<TermId, Error> {
        if self.grammar.kind == Kind::Parser && lexer_rules(self.grammar).next().is_some() {
            let help = "a parser grammar makes no tokens: add such a rule to the lexer, or write a token's name";
            let fault = Code::UndefinedSymbol.error(format!("no lexer rule is just {spelling}"));
            return Err(fault.at(self.draft.place(span)).with_help(help).into());
        }
        let id = self.draft.add_terminal(Terminal::literal(text(points), spelling, span));
        let body = Expr::leaf(Item::Points(points.to_vec(), String::new()), span);
        self.draft.lexicon.rules.push(LexRule::simple(
            self.patterns.token(&[body], None)?.0.hir,
            Emit::Token(id),
            span,
        ));
        Ok(id)
    }

    fn named(&mut self, name: &str, used_at: Span) -> TermId {
        if let Some(&known) = self.vocabulary.get(name) {
            return known;
        }
        let rule = self.grammar.rules.get(name).filter(|rule| !rule.is_fragment);
        let declared = || self.grammar.tokens.iter().find(|it| it.text == name).map(|it| it.span);
        let span = rule.map(|rule| rule.name.span).or_else(declared);
        if span.is_none() {
            let is_fragment = self.grammar.rules.contains_key(name);
            let what = if is_fragment { "is a fragment" } else { "has no rule" };
            let message = format!("the token `{name}` {what}, so it matches nothing");
            let warning = Code::UnmatchedToken.warning(message).at(self.draft.place(used_at));
            let known = lexer_rules(self.grammar).map(|rule| rule.name.text.as_str());
            self.draft.warnings.push(match is_fragment {
                true => warning.with_help("remove the word `fragment`"),
                false => warning.suggesting(name, known, "write a lexer rule for it"),
            });
        }
        let alias = rule.and_then(alias).map(|(points, _)| text(points));
        let id = self
            .draft
            .add_terminal(Terminal { alias, ..Terminal::named(name, span.unwrap_or(used_at)) });
        self.vocabulary.insert(name.to_owned(), id);
        id
    }

    fn rule(&mut self, rule: &Rule) -> Result<(), Error> {
        let modes = &self.commands.modes;
        let mode = rule.mode.as_deref().and_then(|name| modes.get_index_of(name)).unwrap_or(0);
        let branches: Vec<_> =
            rule.branches.iter().map(|branch| (branch, self.commands.of(rule, branch))).collect();
        for branches in branches.chunk_by(|a, b| a.1.is_empty() && b.1.is_empty()) {
            let bodies: Vec<Element> = branches.iter().map(|it| it.0.clone().into_body()).collect();
            let (pattern, takes_empty_input) = self.patterns.token(&bodies, Some(rule))?;
            let Effect { kind, instead, is_hidden, changes } =
                self.commands.effect(&branches[0].1)?;
            let kind = kind.as_ref().unwrap_or(&rule.name);
            let emit = match instead {
                Some(emit) => emit,
                None if is_hidden == Some(true) => Emit::Skip,
                None if kind.text == "EOF" => Emit::Token(TermId::END),
                None => Emit::Token(self.named(&kind.text, kind.span)),
            };
            self.is_hidden.push(is_hidden);
            if let (Emit::Token(id), true, 0) = (emit, takes_empty_input, mode) {
                self.draft.lexicon.of_empty_input.get_or_insert(id);
            }
            if changes.is_empty() && pattern.hir.properties().minimum_len() == Some(0) {
                let warning = Code::EmptyToken
                    .warning(format!("`{}` can match the empty string", rule.name.text));
                let help = "where nothing else matches, ANTLR would give it for ever; here that is an error";
                self.draft
                    .warnings
                    .push(warning.at(self.draft.place(rule.name.span)).with_help(help));
            }
            let (trigger, modes) = (Trigger::Text(pattern), vec![ModeId::new(mode)]);
            self.draft.lexicon.rules.push(LexRule {
                trigger,
                modes,
                emit,
                changes,
                span: rule.name.span,
            });
        }
        Ok(())
    }
}
