//! The text of an input that flex's default rule skips.
//!
//! The lexer skips it like any other. It is found afterwards, between the tokens, and only if a byte
//! stands there that the rule can take.

use std::ops::Range;

use super::{Lexer, Parser};
use crate::error::Error;
use crate::forest::Forest;
use crate::grammar::Cfg;
use crate::lexer::{TokenSpan, Tokenizer};
use crate::source::{Code, Diagnostic, Place, quoted, shortened};

const MOST_WARNINGS: usize = 10;
const MOST_CHARACTERS: usize = 40;

impl Parser {
    /// Warnings for the first few stretches of `text` that only flex's default rule matches. White
    /// space gets none. The `forest` of the text, if it has one, saves finding its tokens again.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] and [`Error::Cancelled`].
    pub fn dropped_text(
        &self,
        text: &str,
        forest: Option<&Forest>,
    ) -> Result<Vec<Diagnostic>, Error> {
        let rule = DefaultRule::of(&self.grammar().cfg, self.tokenizer());
        let Some(rule) = rule.filter(|_| self.given.is_none()) else { return Ok(Vec::new()) };
        Ok(match forest.map(Forest::arena).filter(|arena| arena.cuts.is_empty()) {
            Some(arena) => rule.warnings(text, &arena.spans),
            None => rule.warnings(text, &self.tokens(text, self.method())?.flattened().spans),
        })
    }
}

impl Lexer {
    /// Warnings for the first few stretches of `text` that only flex's default rule matches. White
    /// space gets none.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] and [`Error::Cancelled`].
    pub fn dropped_text(&self, text: &str) -> Result<Vec<Diagnostic>, Error> {
        match (&self.parser, DefaultRule::of(&self.grammar.cfg, &self.tokenizer)) {
            (_, None) => Ok(Vec::new()),
            (Some(parser), _) => parser.dropped_text(text, None),
            (None, Some(rule)) => {
                Ok(rule.warnings(text, &self.tokenizer.usual_tokens(text)?.spans))
            }
        }
    }
}

struct DefaultRule<'a> {
    cfg: &'a Cfg,
    tokenizer: &'a Tokenizer,
    /// For each byte, whether the rule may win there.
    may_take: [bool; 256],
}

impl<'a> DefaultRule<'a> {
    /// `None` if there is none, or if other rules leave it nothing.
    fn of(cfg: &'a Cfg, tokenizer: &'a Tokenizer) -> Option<Self> {
        let dfa = &*tokenizer.dfa;
        (0..cfg.lexicon.rules.len()).rfind(|&rule| is_default(cfg, rule))?;
        let mut may_take = [true; 256];
        if !tokenizer.asks_parser() {
            let wins = |state| dfa.accepted(state).is_some_and(|rule| is_default(cfg, rule));
            dfa.states().find(|&state| wins(state))?;
            for byte in 0..0x80 {
                let text = char::from(byte).to_string();
                let mut starts = dfa.modes.iter().flat_map(|mode| mode.starts);
                may_take[usize::from(byte)] = starts.any(|start| wins(dfa.run(start, &text)));
            }
        }
        Some(DefaultRule { cfg, tokenizer, may_take })
    }

    fn warnings(&self, text: &str, tokens: &[TokenSpan]) -> Vec<Diagnostic> {
        let stretches = self.stretches(text, tokens);
        let shown = stretches.iter().take(MOST_WARNINGS);
        let warn = |(index, place): (usize, Place)| {
            let mut message = format!(
                "no rule matches {}, so flex's default rule drops it",
                shortened(&text[place.range()], MOST_CHARACTERS, quoted)
            );
            if index + 1 == MOST_WARNINGS && stretches.len() > MOST_WARNINGS {
                message +=
                    &format!(", and text at {} more places", stretches.len() - MOST_WARNINGS);
            }
            let help = "flex copies such text to the output; `%option nodefault` makes it an error";
            Code::DroppedText.warning(message).at(place).with_help(help)
        };
        Place::all_in(text, shown.cloned()).into_iter().enumerate().map(warn).collect()
    }

    fn stretches(&self, text: &str, tokens: &[TokenSpan]) -> Vec<Range<usize>> {
        let mut stretches: Vec<Range<usize>> = Vec::new();
        let starts = std::iter::once(0).chain(tokens.iter().map(|token| token.range().end));
        let ends = tokens.iter().map(|token| token.range().start).chain([text.len()]);
        let mut gaps = starts.zip(ends).filter_map(|(start, end)| text.as_bytes().get(start..end));
        if !gaps.any(|gap| gap.iter().any(|&byte| self.may_take[usize::from(byte)])) {
            return stretches;
        }
        let skipped = self.tokenizer.skipped(text, tokens.iter().copied());
        for found in skipped.iter().filter(|it| is_default(self.cfg, it.rule)) {
            let range = found.span.range();
            match stretches.last_mut() {
                Some(last) if last.end == range.start => last.end = range.end,
                _ => stretches.push(range),
            }
        }
        stretches
    }
}

fn is_default(cfg: &Cfg, rule: usize) -> bool {
    cfg.lexicon.rules.get(rule).and_then(|rule| rule.pattern()).is_some_and(|it| it.is_default)
}
