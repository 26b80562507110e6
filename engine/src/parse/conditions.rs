//! What a verdict rests on besides the rules: code that is not run, a guess, or a part with no formal meaning.

use super::Parser;
use super::observer::NoObserver;
use crate::error::{Error, SyntaxError};
use crate::forest::{Arena, Forest};
use crate::grammar::assumption::{Assumption, Scope};
use crate::grammar::lexicon::LexRule;
use crate::grammar::{Symbol, TermId, characters};
use crate::lexer::{TokenList, TokenSpan};
use crate::source::{Code, Diagnostic};

impl Parser {
    /// What was assumed at the places of the grammar that the parse of `text` reached. If there is
    /// any, the verdict is conditional. `outcome` is what this parser made of `text`.
    ///
    /// ```
    /// # use glrdbg_engine::{Grammar, Parser, Source};
    /// let rules = "grammar G; s : {isNew()}? 'a' | 'b' ;";
    /// let parser = Parser::new(&Grammar::read(Source::new("G.g4", rules))?)?;
    /// assert_eq!(parser.assumed("a", parser.parse("a").as_ref()).len(), 1);
    /// assert_eq!(parser.assumed("b", parser.parse("b").as_ref()).len(), 0);
    /// # Ok::<(), glrdbg_engine::Error>(())
    /// ```
    pub fn assumed(&self, text: &str, outcome: Result<&Forest, &Error>) -> Vec<Diagnostic> {
        let cfg = &*self.grammar().cfg;
        // Fewer readings, or fewer skipped blanks, would not mend an error.
        let (forest, last_offset) = match outcome {
            Ok(forest) => (Some(forest), text.len()),
            Err(Error::Syntax(error)) => (None, error.offset()),
            Err(_) => return Vec::new(),
        };
        let (mut matched, mut used, mut words) = (None, None, None);
        let is_reached = |&(index, it): &(usize, &Assumption)| match &it.scope {
            Scope::Lexer | Scope::Matches(..) if self.given.is_some() => false,
            Scope::Lexer => true,
            Scope::Matches(..) => {
                matched.get_or_insert_with(|| self.matched(text, last_offset))[index]
            }
            Scope::Productions(rules) => forest.is_some_and(|forest| {
                let used = used.get_or_insert_with(|| forest.used_productions());
                rules
                    .iter()
                    .any(|&rule| used[rule.index()] || used[cfg.rules[rule].original.index()])
            }),
            &Scope::Blanks(rule) => forest.is_some_and(|forest| {
                words.get_or_insert_with(|| broken_words(forest)).contains(&Symbol::Nonterm(rule))
            }),
        };
        let reached = cfg.assumptions.iter().enumerate().filter(is_reached);
        reached.map(|(_, it)| it.warning.clone()).collect()
    }

    /// For each assumption, whether a match up to the token at `last_offset` rests on it.
    fn matched(&self, text: &str, last_offset: usize) -> Vec<bool> {
        let cfg = &*self.grammar().cfg;
        let of_rule = |rule: &LexRule| {
            let wanted = |(index, it): (usize, &Assumption)| match &it.scope {
                Scope::Matches(places, class) if places.contains(&rule.span) => {
                    Some((index, class.clone()))
                }
                _ => None,
            };
            Vec::from_iter(cfg.assumptions.iter().enumerate().filter_map(wanted))
        };
        let mut open = Vec::from_iter(cfg.lexicon.rules.iter().map(of_rule));
        let mut is_reached = vec![false; cfg.assumptions.len()];
        self.tokenizer().each_match(text, last_offset, |rule, text| {
            open[rule].retain(|(index, class)| {
                is_reached[*index] |= class.as_ref().is_none_or(|class| {
                    String::from_utf8_lossy(text).chars().any(|c| characters::contains(class, c))
                });
                !is_reached[*index]
            });
        });
        is_reached
    }

    /// The rejection of `text` for `error`; but there is no verdict if a part with no formal meaning could stand before that.
    pub(crate) fn rejection(&self, text: &str, error: SyntaxError) -> Error {
        self.needs_no_prose(text, &error).err().unwrap_or(Error::Syntax(error))
    }

    pub(in crate::parse) fn needs_no_prose(
        &self,
        text: &str,
        error: &SyntaxError,
    ) -> Result<(), Error> {
        let cfg = &*self.grammar().cfg;
        let parts: Vec<TermId> = cfg.term_ids().filter(|&id| cfg.terminals[id].is_prose).collect();
        if parts.is_empty() {
            return Ok(());
        }
        let TokenList { kinds, spans, cuts } = self.tokens(text, self.method())?;
        let mut arena = Arena::over(spans, cuts);
        let (mut run, mut last) = (self.start(self.exact_method(), &mut arena)?, None);
        for (position, &kind) in kinds.iter().enumerate().take(error.token_index() + 1) {
            for &part in &parts {
                last = run.admits(&[part], &mut arena)?.then_some((part, position)).or(last);
            }
            if position < error.token_index() {
                run.feed(&[kind], &mut arena, &mut NoObserver)?;
            }
        }
        let Some((part, position)) = last else { return Ok(()) };
        let (part, offset) = (&cfg.terminals[part], arena.spans[position].range().start);
        let from = crate::source::Place::new(text, offset..offset);
        let message = format!(
            "there is no verdict: `{}` has no formal meaning, and could stand at {from} of the input",
            part.name
        );
        let help = format!("write a rule for it; without it, the input fails at {}", error.place());
        Err(Code::NoVerdict.error(message).at(cfg.place(part.span)).with_help(help).into())
    }
}

/// The rules that spell a word and have blanks between two letters, if every tree has one.
fn broken_words(forest: &Forest) -> Vec<Symbol> {
    let is_letter = |span: &TokenSpan| {
        let text = &forest.text()[span.range()];
        text.chars().nth(1).is_none() && text.starts_with(|c: char| c.is_alphanumeric() || c == '_')
    };
    let gaps =
        forest.arena().spans.array_windows().zip(1..).filter(|([left, right], _)| {
            left.end < right.start && is_letter(left) && is_letter(right)
        });
    let is_word = |symbol| {
        let mut scopes = forest.cfg().assumptions.iter().map(|it| &it.scope);
        scopes.any(|it| matches!(*it, Scope::Blanks(rule) if symbol == Symbol::Nonterm(rule)))
    };
    forest.words_across(&Vec::from_iter(gaps.map(|(_, position)| position)), is_word)
}
