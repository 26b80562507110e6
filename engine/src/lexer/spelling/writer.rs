//! Real text for strings of tokens.

use super::speller::{Reader, Speller, Spelling};
use crate::analysis::yields::{EMPTY_RULE, TOKEN, Yields};
use crate::grammar::{Cfg, TermId};
use crate::lexer::{TokenSpan, Tokenizer};

/// What a token costs that the lexer never gives: an example holds one only if it must.
const UNWRITABLE: u32 = 200 * TOKEN;

/// Among tokens, short and plain ones read best. These costs stay below that of one more token.
const LONGEST_COUNTED: usize = 4;
const ODD_CHARACTERS: u32 = 4;

pub(crate) struct Writer<'a> {
    cfg: &'a Cfg,
    pub(crate) speller: Speller<'a>,
    samples: Vec<Option<String>>,
}

impl<'a> Writer<'a> {
    pub(crate) fn new(cfg: &'a Cfg, tokenizer: &'a Tokenizer, read: Reader<'a>) -> Self {
        let speller = Speller::new(cfg, tokenizer, read);
        let sample = |id| if id == TermId::END { Some(String::new()) } else { speller.sample(id) };
        Writer { cfg, samples: cfg.term_ids().map(sample).collect(), speller }
    }

    /// A short text of the token, unless the lexer never gives it.
    pub(crate) fn sample(&self, token: TermId) -> Option<&str> {
        self.samples[token.index()].as_deref()
    }

    /// Costs by which the best example has the fewest tokens, and then the plainest ones.
    pub(crate) fn yields(&self) -> Yields {
        self.yields_for(self.cfg, |token| token)
    }

    /// The same costs for another grammar, whose tokens `own` turns into this one's.
    pub(crate) fn yields_for(&self, cfg: &Cfg, own: impl Fn(TermId) -> TermId) -> Yields {
        Yields::new(cfg, EMPTY_RULE, |token| match self.sample(own(token)) {
            Some(text) => {
                let is_odd = !text.chars().all(|c| c.is_ascii_graphic() && c != '\'');
                let is_word = text.chars().all(char::is_alphanumeric);
                TOKEN
                    + text.len().min(LONGEST_COUNTED) as u32
                    + ODD_CHARACTERS * u32::from(is_odd)
                    + u32::from(!is_word)
            }
            None => UNWRITABLE,
        })
    }

    /// The tokens by their names, for when no text gives them.
    pub(crate) fn names(&self, tokens: &[TermId]) -> Spelling {
        let (mut text, mut spans) = (String::new(), Vec::new());
        for &token in tokens {
            let terminal = &self.cfg.terminals[token];
            let is_blank = terminal.name.chars().any(|c| c.is_whitespace() || c.is_control());
            text.push_str(if spans.is_empty() { "" } else { " " });
            let start = text.len();
            text.push_str(if is_blank { &terminal.spelling } else { &terminal.name });
            spans.push(TokenSpan::new(start..text.len()));
        }
        Spelling { text, spans }
    }
}
