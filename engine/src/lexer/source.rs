//! The one source of tokens, for parsing, errors, recovery, traces, explanations and examples.
//!
//! In bulk it gives whole batches, and asks nothing. Stepwise it asks what the parser admits, wherever
//! that decides the token. A [`TokenList`] records the answers, so a replay never lexes again.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::automaton::dfa::Dfa;
use super::bulk::blocks::{BLOCK, scan_short};
use super::bulk::restarts::Restarts;
use super::layout::{BAD_INDENTATION, is_bad_indentation};
use super::pipeline::{Admits, Pipeline, push_pieces, staged_kinds};
use super::scanner::{Scanner, WatchedMatch};
use super::span::{Batch, Skipped, TokenSpan};
use crate::grammar::stages::Stages;
use crate::grammar::{Cfg, TermId};
use crate::limits::{Halt, Limit, Limits};
use crate::source::Place;

/// Building the bulk table costs about as much for each state as scanning this many bytes without it.
const BYTES_TO_REPAY_A_STATE: usize = 256;

/// A grammar's lexical rules, compiled.
#[derive(Clone, Debug)]
pub(crate) struct Tokenizer {
    pub(crate) dfa: Arc<Dfa>,
    restarts: Arc<OnceLock<Option<Restarts>>>,
    /// A sentence may leave the lexer's own end-of-file token unread.
    optional_end: bool,
    pub(super) stages: Arc<Stages>,
    /// For each kind, whether some stage looks at it.
    is_staged: Arc<[bool]>,
    limits: Limits,
}

impl Tokenizer {
    pub(crate) fn new(cfg: &Cfg, dfa: Arc<Dfa>, limits: &Limits) -> Self {
        Tokenizer {
            dfa,
            restarts: Arc::default(),
            optional_end: cfg.directives.optional_end,
            stages: cfg.lexicon.stages.clone().into(),
            is_staged: staged_kinds(&cfg.lexicon.stages, cfg.terminals.len()).into(),
            limits: limits.clone(),
        }
    }

    pub(crate) fn with_limits(&self, limits: &Limits) -> Self {
        Tokenizer { limits: limits.clone(), ..self.clone() }
    }

    pub(crate) fn source<'a>(&'a self, text: &'a str) -> Result<TokenSource<'a>, Halt> {
        let table = if text.len() < BLOCK { None } else { self.bulk_table(text.len()) };
        self.source_of(Scanner::new(&self.dfa, table, text), text)
    }

    /// Appends all tokens of a short text in one go, if nothing in it needs care. `scanned` counts
    /// the bytes of all the texts that this one is among.
    #[inline]
    pub(crate) fn scan_short(
        &self,
        text: &str,
        scanned: usize,
        kinds: &mut Vec<TermId>,
        spans: &mut Vec<TokenSpan>,
    ) -> bool {
        let is_allowed =
            text.len() < BLOCK && text.len() as u64 <= self.limits.get(Limit::InputBytes);
        let table =
            (is_allowed && !self.has_pipeline()).then(|| self.bulk_table(scanned)).flatten();
        table.is_some_and(|table| scan_short(table, &self.dfa, text, &mut Batch { kinds, spans }))
    }

    #[inline]
    fn has_pipeline(&self) -> bool {
        self.stages.asks_parser() || self.stages.layout.is_some() || !self.stages.splits.is_empty()
    }

    /// A source that also records what it skips.
    pub(crate) fn source_with_skipped<'a>(
        &'a self,
        text: &'a str,
    ) -> Result<TokenSource<'a>, Halt> {
        let mut scanner = Scanner::new(&self.dfa, None, text);
        scanner.skipped = Some(Vec::new());
        self.source_of(scanner, text)
    }

    /// A source that also records its [`WatchedMatch`] for the token that starts at `offset`.
    pub(crate) fn source_watching<'a>(
        &'a self,
        text: &'a str,
        offset: usize,
    ) -> Result<TokenSource<'a>, Halt> {
        let mut scanner = Scanner::new(&self.dfa, None, text);
        scanner.watched = offset;
        self.source_of(scanner, text)
    }

    fn source_of<'a>(
        &'a self,
        scanner: Scanner<'a>,
        text: &'a str,
    ) -> Result<TokenSource<'a>, Halt> {
        self.limits.check(Limit::InputBytes, text.len(), "the input")?;
        let pipeline =
            self.has_pipeline().then(|| Pipeline::new(&self.stages, &self.is_staged, text));
        Ok(TokenSource {
            tokenizer: self,
            text,
            scanner,
            pipeline,
            ahead: TokenList::default(),
            taken: 0,
        })
    }

    /// Appends a token that was found elsewhere, as the parser must get it.
    pub(crate) fn push(
        &self,
        kind: TermId,
        text: Range<usize>,
        kinds: &mut Vec<TermId>,
        spans: &mut Vec<TokenSpan>,
    ) {
        push_pieces(&self.stages, kind, TokenSpan::new(text), &mut Batch { kinds, spans });
    }

    pub(crate) fn state_count(&self) -> usize {
        self.dfa.state_count()
    }

    /// Where the string or comment opens that `text` ends in.
    pub(crate) fn last_opener(&self, text: &str) -> Option<Place> {
        Scanner::last_opener(&self.dfa, text).map(|opener| Place::new(text, opener))
    }

    /// Why the text at `range` is no token, unless it is just that no rule matches.
    pub(crate) fn cause(&self, cfg: &Cfg, text: &str, range: Range<usize>) -> Option<String> {
        if is_bad_indentation(
            self.stages.layout.as_ref(),
            &text[..range.start],
            &text[range.clone()],
        ) {
            return Some(BAD_INDENTATION.to_owned());
        }
        let rule_fault = Scanner::rule_fault(&self.dfa, text, range.start)?;
        let rule = cfg.place(cfg.lexicon.rules[rule_fault.rule].span);
        Some(format!("the lexer rule `{}` at {rule} {}", rule.excerpt().marked, rule_fault.what))
    }

    /// The branch-free table, if `length` bytes repay building it.
    #[inline]
    fn bulk_table(&self, length: usize) -> Option<&Restarts> {
        if let Some(built) = self.restarts.get() {
            return built.as_ref();
        }
        let is_possible = !self.stages.asks_parser() && !self.dfa.first_match;
        let repays = length / BYTES_TO_REPAY_A_STATE >= self.dfa.state_count();
        (is_possible && repays)
            .then(|| self.restarts.get_or_init(|| Restarts::new(&self.dfa)))?
            .as_ref()
    }
}

/// Tokens that were found.
#[derive(Clone, Debug, Default)]
pub(crate) struct TokenList {
    pub(crate) kinds: Vec<TermId>,
    pub(crate) spans: Vec<TokenSpan>,
    /// The index of a lexer's own end-of-file token, if nobody was asked whether it is read.
    pub(crate) optional_end: Option<usize>,
    /// The matches that were skipped, if those were asked for.
    pub(crate) skipped: Vec<Skipped>,
    pub(crate) watched_match: Option<WatchedMatch>,
}

/// The tokens of one text. The last is `$end`.
#[derive(Clone, Debug)]
pub(crate) struct TokenSource<'a> {
    tokenizer: &'a Tokenizer,
    text: &'a str,
    scanner: Scanner<'a>,
    pipeline: Option<Pipeline<'a>>,
    /// The batch that steps are taken from, and how many of it were.
    ahead: TokenList,
    taken: usize,
}

impl TokenSource<'_> {
    /// Appends a batch, and says whether more follow. It does not mix with steps.
    #[inline]
    pub(crate) fn fill(&mut self, kinds: &mut Vec<TermId>, spans: &mut Vec<TokenSpan>) -> bool {
        match &mut self.pipeline {
            None => self.scanner.fill(kinds, spans),
            Some(pipeline) => pipeline.fill(&mut self.scanner, &mut Batch { kinds, spans }),
        }
    }

    /// From now on it gives the tokens of `list`.
    pub(crate) fn replay(self, list: TokenList) -> Self {
        TokenSource { ahead: list, taken: 0, ..self }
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
        let mut ahead = std::mem::take(&mut self.ahead);
        ahead.kinds.clear();
        ahead.spans.clear();
        self.fill(&mut ahead.kinds, &mut ahead.spans);
        (self.ahead, self.taken) = (ahead, 0);
    }

    /// Takes the next token, whatever the parser expects.
    #[inline]
    pub(crate) fn advance(&mut self) -> (TermId, TokenSpan) {
        let token = self.peek();
        self.taken += usize::from(token.0 != TermId::END);
        token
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
        Ok(self.finish(list))
    }

    /// Appends the next few tokens to all those so far, and says whether more follow. A token that
    /// `admits` may have decided on comes last.
    pub(crate) fn step(&mut self, list: &mut TokenList, admits: &mut Admits) -> Result<bool, Halt> {
        let TokenList { kinds, spans, .. } = list;
        match self.pipeline.as_mut().filter(|_| self.tokenizer.stages.asks_parser()) {
            Some(pipeline) => pipeline.step(&mut self.scanner, &mut Batch { kinds, spans }, admits),
            None => _ = self.fill(kinds, spans),
        }
        self.check_size(list).map(|()| !self.scanner.finished)
    }

    /// All tokens in their contexts. The prefixes that `admits` is asked about only grow.
    pub(crate) fn record_in_context(mut self, admits: &mut Admits) -> Result<TokenList, Halt> {
        let replayed = std::mem::take(&mut self.ahead);
        let mut list = replayed;
        if list.kinds.is_empty() {
            while self.step(&mut list, admits)? {}
        }
        let mut list = self.finish(list);
        // menhir accepts a whole sentence without asking for another token.
        if let Some(at) = list.optional_end.take()
            && admits(&list.kinds[..at], TermId::END) == Some(true)
            && admits(&list.kinds[..at], list.kinds[at]) == Some(false)
        {
            list.kinds.remove(at);
            list.spans.remove(at);
        }
        Ok(list)
    }

    fn finish(mut self, list: TokenList) -> TokenList {
        let last = list.kinds.len().checked_sub(2);
        let optional_end = last.filter(|&at| self.is_optional((list.kinds[at], list.spans[at])));
        TokenList {
            optional_end,
            watched_match: self.scanner.watched_match,
            skipped: self.scanner.skipped.take().unwrap_or_default(),
            ..list
        }
    }

    fn check_size(&self, list: &TokenList) -> Result<(), Halt> {
        let bytes = list.kinds.len() * size_of::<(TermId, TokenSpan)>();
        self.tokenizer.limits.check(Limit::Memory, bytes, "the tokens")
    }
}
