//! A grammar's lexical rules, compiled: the one source of tokens.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::automaton::dfa::Dfa;
use super::automaton::matcher::Matcher;
use super::bulk::restarts::Restarts;
use super::layout::{BAD_INDENTATION, is_bad_indentation};
use super::pipeline::{TokenSource, first_piece, push_pieces, staged_kinds};
use super::scanner::Scanner;
use super::span::{Batch, TokenSpan};
use super::tokens::TokenList;
use crate::grammar::lexicon::{Emit, ModeId};
use crate::grammar::stages::Stages;
use crate::grammar::{Cfg, TermId};
use crate::limits::{Halt, Limit, Limits};
use crate::source::Place;

/// Building the bulk table costs about as much for each state as scanning this many bytes without it.
const BYTES_TO_REPAY_A_STATE: usize = 256;

#[derive(Clone, Debug)]
pub(crate) struct Tokenizer {
    pub(crate) dfa: Arc<Dfa>,
    restarts: Arc<OnceLock<Option<Restarts>>>,
    optional_end: bool,
    pub(super) stages: Arc<Stages>,
    is_staged: Arc<[bool]>,
    /// For each kind, whether the text may have another token where it cannot come next. It is
    /// empty if that holds for none.
    pub(crate) is_contested: Arc<[bool]>,
    limits: Limits,
}

impl Tokenizer {
    pub(crate) fn new(cfg: &Cfg, dfa: Arc<Dfa>, limits: &Limits) -> Self {
        let stages = &cfg.lexicon.stages;
        Tokenizer {
            restarts: Arc::default(),
            optional_end: cfg.directives.optional_end,
            stages: stages.clone().into(),
            is_staged: staged_kinds(stages, cfg.terminals.len()).into(),
            is_contested: contested_kinds(cfg, &dfa).into(),
            limits: limits.clone(),
            dfa,
        }
    }

    pub(crate) fn with_limits(&self, limits: &Limits) -> Self {
        Tokenizer { limits: limits.clone(), ..self.clone() }
    }

    /// Whether a text's tokens depend on what the parser can take.
    pub(crate) fn asks_parser(&self) -> bool {
        !self.is_contested.is_empty() || self.dfa.has_rivals
    }

    /// `scanned` counts the bytes of the texts before this one, which help to repay the bulk table.
    #[inline(always)]
    pub(crate) fn source<'a>(
        &'a self,
        text: &'a str,
        scanned: usize,
    ) -> Result<TokenSource<'a>, Halt> {
        self.limits.check(Limit::InputBytes, text.len(), "the input")?;
        let table = self.bulk_table(scanned.saturating_add(text.len()));
        let scanner = Scanner::new(&self.dfa, table, text);
        Ok(TokenSource::new(scanner, &self.stages, &self.is_staged, self.optional_end))
    }

    /// The tokens of `text`, with no parser to ask.
    pub(crate) fn usual_tokens(&self, text: &str) -> Result<TokenList, Halt> {
        let mut list = TokenList::default();
        self.finish(self.source(text, 0)?, &mut list).map(|()| list)
    }

    /// Each rule of the initial mode that matches at `offset`, with the end of its match.
    pub(crate) fn matches_at(&self, text: &str, offset: usize) -> Vec<(usize, usize)> {
        let mut all = Vec::new();
        Matcher::new(&self.dfa, text).find_among(
            (ModeId::INITIAL, false),
            offset,
            offset,
            &mut |found| {
                all.push((found.rule, found.end));
                false
            },
        );
        all
    }

    /// Appends the rest of the usual tokens.
    pub(crate) fn finish(&self, mut source: TokenSource, list: &mut TokenList) -> Result<(), Halt> {
        source.fill_list(list, |list| self.limits.check(Limit::Memory, list.bytes(), "the tokens"))
    }

    /// Appends a token that was found elsewhere, as the parser must get it.
    pub(crate) fn push(
        &self,
        kind: TermId,
        text: Range<usize>,
        kinds: &mut Vec<TermId>,
        spans: &mut Vec<TokenSpan>,
    ) {
        push_pieces(&self.stages, (kind, TokenSpan::new(text)), &mut Batch { kinds, spans });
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

    /// Without the compiler, no pattern can be run alone.
    #[cfg(not(feature = "compiler"))]
    pub(crate) fn closest(
        &self,
        _: &Cfg,
        _: &str,
        _: usize,
        _: &[TermId],
    ) -> Option<crate::error::Closest> {
        None
    }

    /// The branch-free table, if `length` bytes repay building it.
    #[inline]
    fn bulk_table(&self, length: usize) -> Option<&Restarts> {
        if let Some(built) = self.restarts.get() {
            return built.as_ref();
        }
        let repays = length / BYTES_TO_REPAY_A_STATE >= self.dfa.state_count();
        repays.then(|| self.restarts.get_or_init(|| Restarts::new(&self.dfa)))?.as_ref()
    }
}

fn contested_kinds(cfg: &Cfg, dfa: &Dfa) -> Vec<bool> {
    let stages = &cfg.lexicon.stages;
    let ends = dfa.modes.iter().filter_map(|mode| mode.end_rule);
    let ends = ends.chain(dfa.at_input_end.values().copied());
    let ends = ends.filter(|_| cfg.directives.optional_end).map(|rule| &dfa.actions[rule]);
    let rules = dfa.actions.iter().filter(|it| it.is_contextual && it.has_rival).chain(ends);
    let scanned = rules.filter_map(|action| match action.emit {
        Emit::Token(kind) => Some(kind),
        _ => None,
    });
    let is_preceded = |&kind: &TermId| stages.inserted_before(kind).next().is_some();
    let mut is_contested = Vec::new();
    for kind in scanned.chain(stages.optional.clone()).chain(cfg.term_ids().filter(is_preceded)) {
        is_contested.resize(cfg.terminals.len(), false);
        is_contested[first_piece(stages, kind).index()] = true;
    }
    is_contested
}
