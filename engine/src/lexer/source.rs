//! The one source of tokens, for parsing, errors, recovery, traces, explanations and examples.
//!
//! In bulk it gives whole batches, and asks nothing. Stepwise it gives one token, and asks what the
//! parser expects wherever that decides the token. A [`TokenList`] records the answers, so a replay
//! never lexes again.

use std::sync::OnceLock;

use super::automaton::dfa::Dfa;
use super::bulk::blocks::BLOCK;
use super::bulk::restarts::Restarts;
use super::scanner::Scanner;
use super::span::TokenSpan;
use crate::grammar::{Cfg, TermId};
use crate::limits::{Halt, Limit, Limits};
use crate::source::Place;

/// Building the bulk table costs about as much for each state as scanning this many bytes without it.
const BYTES_TO_REPAY_A_STATE: usize = 256;

/// A grammar's lexical rules, compiled.
#[derive(Debug)]
pub(crate) struct Tokenizer {
    pub(super) dfa: Dfa,
    restarts: OnceLock<Option<Restarts>>,
    /// A sentence may leave the lexer's own end-of-file token unread.
    optional_end: bool,
    limits: Limits,
}

impl Tokenizer {
    pub(crate) fn build(cfg: &Cfg, limits: &Limits) -> Result<Self, Halt> {
        Ok(Tokenizer {
            dfa: Dfa::build(&cfg.lexicon, limits)?,
            restarts: OnceLock::new(),
            optional_end: cfg.directives.optional_end,
            limits: limits.clone(),
        })
    }

    pub(crate) fn source<'a>(&'a self, text: &'a str) -> Result<TokenSource<'a>, Halt> {
        self.limits.check(Limit::InputBytes, text.len(), "the input")?;
        let scanner = Scanner::new(&self.dfa, self.bulk_table(text.len()), text);
        Ok(TokenSource { tokenizer: self, text, scanner, ahead: TokenList::default(), taken: 0 })
    }

    /// Where the string or comment opens that `text` ends in.
    pub(crate) fn last_opener(&self, text: &str) -> Option<Place> {
        Scanner::last_opener(&self.dfa, text).map(|opener| Place::new(text, opener))
    }

    /// The table for long inputs, if one of `length` bytes repays building it.
    fn bulk_table(&self, length: usize) -> Option<&Restarts> {
        let repays = length / BYTES_TO_REPAY_A_STATE >= self.dfa.state_count();
        if length < BLOCK || !repays && self.restarts.get().is_none() {
            return None;
        }
        self.restarts.get_or_init(|| Restarts::new(&self.dfa)).as_ref()
    }
}

/// Tokens that were found.
#[derive(Clone, Debug, Default)]
pub(crate) struct TokenList {
    pub(crate) kinds: Vec<TermId>,
    pub(crate) spans: Vec<TokenSpan>,
    /// The index of a lexer's own end-of-file token, if nobody was asked whether it is read.
    pub(crate) optional_end: Option<usize>,
}

/// The tokens of one text. The last is `$end`.
#[derive(Clone, Debug)]
pub(crate) struct TokenSource<'a> {
    tokenizer: &'a Tokenizer,
    text: &'a str,
    scanner: Scanner<'a>,
    /// The batch that steps are taken from, and how many of it were.
    ahead: TokenList,
    taken: usize,
}

impl TokenSource<'_> {
    /// Appends a batch, and says whether more follow. It does not mix with steps.
    #[inline]
    pub(crate) fn fill(&mut self, kinds: &mut Vec<TermId>, spans: &mut Vec<TokenSpan>) -> bool {
        self.scanner.fill(kinds, spans)
    }

    /// The next token. `$end` comes as often as it is asked for.
    #[inline]
    pub(crate) fn peek(&mut self) -> (TermId, TokenSpan) {
        if self.taken == self.ahead.kinds.len() {
            self.refill();
        }
        (self.ahead.kinds[self.taken], self.ahead.spans[self.taken])
    }

    fn refill(&mut self) {
        self.ahead.kinds.clear();
        self.ahead.spans.clear();
        self.taken = 0;
        self.scanner.fill(&mut self.ahead.kinds, &mut self.ahead.spans);
    }

    /// Takes the next token, whatever the parser expects.
    #[inline]
    pub(crate) fn advance(&mut self) -> (TermId, TokenSpan) {
        let token = self.peek();
        self.taken += usize::from(token.0 != TermId::END);
        token
    }

    /// Takes the next token in its context. `expected` gives the terminals that can stand here.
    pub(crate) fn step(
        &mut self,
        expected: impl FnOnce() -> Result<Vec<TermId>, Halt>,
    ) -> Result<(TermId, TokenSpan), Halt> {
        let token = self.advance();
        if self.is_optional(token) && self.peek().0 == TermId::END {
            // menhir accepts a whole sentence without asking for another token.
            let expected = expected()?;
            if expected.contains(&TermId::END) && !expected.contains(&token.0) {
                return Ok(self.advance());
            }
        }
        Ok(token)
    }

    fn is_optional(&self, (kind, span): (TermId, TokenSpan)) -> bool {
        self.tokenizer.optional_end
            && kind.index() >= TermId::RESERVED
            && span.range().start == self.text.len()
    }

    /// At most `count` tokens, in bulk.
    pub(crate) fn record(mut self, count: usize) -> Result<TokenList, Halt> {
        let mut list = TokenList::default();
        while self.fill(&mut list.kinds, &mut list.spans) && list.kinds.len() < count {
            self.check_size(&list)?;
        }
        list.kinds.truncate(count);
        list.spans.truncate(count);
        let last = list.kinds.len().checked_sub(2);
        list.optional_end = last.filter(|&at| self.is_optional((list.kinds[at], list.spans[at])));
        Ok(list)
    }

    /// All tokens in their contexts. `expected_after` gives the terminals that can follow a prefix.
    pub(crate) fn record_in_context(
        mut self,
        mut expected_after: impl FnMut(&[TermId]) -> Result<Vec<TermId>, Halt>,
    ) -> Result<TokenList, Halt> {
        if !self.tokenizer.optional_end {
            return self.record(usize::MAX);
        }
        let mut list = TokenList::default();
        while list.kinds.last() != Some(&TermId::END) {
            let (kind, span) = self.step(|| expected_after(&list.kinds))?;
            list.kinds.push(kind);
            list.spans.push(span);
            self.check_size(&list)?;
        }
        Ok(list)
    }

    fn check_size(&self, list: &TokenList) -> Result<(), Halt> {
        let bytes = list.kinds.len() * size_of::<(TermId, TokenSpan)>();
        self.tokenizer.limits.check(Limit::Memory, bytes, "the tokens")
    }
}
