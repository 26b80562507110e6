//! Settles a grammar's lexical rules: its own or its lexer's, with any overrides on top.

use rustc_hash::FxHashSet;

use super::foreign::{Foreign, left_out};
use super::{ReadOptions, assumptions, detect, keywords, native, spelled};
use crate::error::Error;
use crate::grammar::assumption::Scope;
use crate::grammar::lexicon::{Emit, LexRule, Lexicon};
use crate::grammar::{Draft, Notation, Symbol, TermId};
use crate::source::{Code, Diagnostic, Source};

impl ReadOptions {
    pub(super) fn read_lexers(&self, grammar: &mut Foreign) -> Result<(), Error> {
        let mut overrides = Vec::new();
        let notation = grammar.draft.notation;
        let mut has_lexer = notation.defines_tokens()
            || notation.is_lexer()
            || !grammar.draft.lexicon.rules.is_empty();
        for lexer in &self.lexers {
            if notation == Notation::Antlr && detect::lexer_notation(lexer) == Notation::Antlr {
                continue;
            }
            let source = grammar.draft.add_source(lexer.clone());
            match lexer_notation(lexer)? {
                Notation::Native if cfg!(feature = "native") => overrides.push(source),
                _ if self.token_names => {}
                notation => {
                    self.read_foreign_lexer(grammar, notation, source)?;
                    has_lexer = true;
                }
            }
        }
        let is_spelled = self.token_names || !has_lexer;
        grammar.draft.directives.lacks_lexer =
            !has_lexer && !self.token_names && overrides.is_empty() && notation.is_foreign();
        let known = std::mem::take(&mut grammar.draft.scopes);
        let mut assumed = assumptions::of_code(&grammar.draft, known);
        assumed.retain(|it| !is_spelled || matches!(it.scope, Scope::Productions(_)));
        grammar.draft.assumptions.extend(assumed);
        self.add_own_text(&mut grammar.draft, is_spelled);
        for source in overrides.into_iter().filter(|_| cfg!(feature = "native")) {
            let (rules, external) = native::read_lexer(grammar, source, &self.limits)?;
            put_on_top(&mut grammar.draft.lexicon, rules, &external);
        }
        let lexicon = &mut grammar.draft.lexicon;
        if is_spelled || lexicon.overlaps && notation != Notation::Native {
            lexicon.rules.push(spelled::skip_white_space(&lexicon.rules));
        }
        if self.ignore_case {
            keywords::ignore_case(lexicon);
        }
        Ok(())
    }

    pub(super) fn read_foreign_lexer(
        &self,
        grammar: &mut Foreign,
        notation: Notation,
        source: u32,
    ) -> Result<(), Error> {
        let first_rule = grammar.draft.lexicon.rules.len();
        grammar.encoding.clone_from(&self.encoding);
        let read = match notation {
            #[cfg(feature = "menhir")]
            Notation::Ocamllex => super::ocamllex::read_into(grammar, source, &self.limits),
            #[cfg(feature = "bison")]
            Notation::Flex if super::bison::is_lrlex(&grammar.draft.sources[source as usize]) => {
                super::bison::read_lrlex(grammar, source, &self.limits)
            }
            #[cfg(feature = "bison")]
            Notation::Flex => super::flex::read_into(grammar, source, &self.limits),
            _ => Err(left_out(notation, &grammar.draft.sources[source as usize])),
        };
        if let Some(encoding) = &self.encoding {
            let lexicon = &mut grammar.draft.lexicon;
            lexicon.rules[first_rule..].iter_mut().for_each(|rule| encoding.decode_rule(rule));
            lexicon.counts_characters = true;
        }
        read
    }

    /// The tokens that native overrides give rules to.
    #[cfg(feature = "ebnf")]
    pub(super) fn overridden_names(&self) -> Result<Vec<String>, Error> {
        let overrides =
            self.lexers.iter().filter(|lexer| detect::lexer_notation(lexer) == Notation::Native);
        Ok(overrides
            .map(|lexer| native::declared_names(lexer, &self.limits))
            .collect::<Result<Vec<_>, _>>()?
            .concat())
    }

    fn add_own_text(&self, draft: &mut Draft, is_spelled: bool) {
        let used: FxHashSet<Symbol> =
            draft.rules.iter().flat_map(|rule| &rule.rhs).copied().collect();
        let is_used = |id| used.contains(&Symbol::Term(id));
        if is_spelled {
            // A name that only lends its precedence is no token.
            let is_token = |id| is_used(id) || draft.terminals[id].precedence.is_none();
            let rules = spelled::own_text(draft, self.token_names, is_token);
            draft.lexicon = Lexicon { rules, ..Lexicon::default() };
        } else if self.ignore_case && !draft.notation.defines_tokens() {
            // These are the keywords that the lexer looks up in a table.
            let given: FxHashSet<TermId> = draft.lexicon.rules.iter().filter_map(token).collect();
            let is_keyword = |id| {
                is_used(id) && !given.contains(&id) && !draft.terminals[id].is_lookahead_variant()
            };
            let rules = spelled::own_text(draft, false, is_keyword);
            draft.lexicon.rules.splice(0..0, rules);
        }
    }
}

fn lexer_notation(lexer: &Source) -> Result<Notation, Diagnostic> {
    match detect::lexer_notation(lexer) {
        notation if notation == Notation::Native || notation.is_lexer() => Ok(notation),
        _ => {
            let help = "a lexer is a flex file (`.l`), an ocamllex file (`.mll`) or native `%token` lines (`.glr`)";
            Err(Code::Usage
                .error("this is a grammar, but is given as a lexer")
                .at(lexer.place(0..0))
                .with_help(help))
        }
    }
}

fn token(rule: &LexRule) -> Option<TermId> {
    match rule.emit {
        Emit::Token(id) if id != TermId::INVALID && id != TermId::END => Some(id),
        _ => None,
    }
}

/// Replaces the rules of the tokens that `overrides` give, in their modes. Overrides win ties,
/// except that a keyword still beats a pattern.
fn put_on_top(lexicon: &mut Lexicon, overrides: Vec<LexRule>, external: &[TermId]) {
    let external: FxHashSet<&TermId> = external.iter().collect();
    let replaced: FxHashSet<_> = overrides
        .iter()
        .flat_map(|rule| rule.modes.iter().map(|&mode| (token(rule), mode)))
        .collect();
    lexicon.rules.retain_mut(|rule| {
        let Some(id) = token(rule) else { return true };
        rule.modes.retain(|&mode| !replaced.contains(&(Some(id), mode)));
        !rule.modes.is_empty() && !external.contains(&id)
    });
    let first_pattern = overrides.iter().position(|rule| !keywords::is_keyword(rule));
    let is_raised = |rule: &mut LexRule| {
        first_pattern.is_some() && token(rule).is_some() && keywords::is_keyword(rule)
    };
    let raised: Vec<LexRule> = lexicon.rules.extract_if(.., is_raised).collect();
    let (words, patterns): (Vec<_>, Vec<_>) = overrides.into_iter().partition(keywords::is_keyword);
    lexicon.rules.splice(0..0, words.into_iter().chain(raised).chain(patterns));
}
